//! Everything that can happen to the window's state.

use std::path::PathBuf;
use std::sync::Arc;

use super::state::{
    Agreement, ArrangeEdit, ChordCommand, Departure, GridEdit, Loaded, Notice, PracticeEdit,
    Purpose, RowId, Sheet, Toggle, Toolbar,
};
use crate::analysis::Analysis;
use crate::audio::Source;
use crate::document::Edits;
use crate::form::Edit;
use crate::form::methods::{MatrixKind, Method, Settings};
use crate::formats::Reading;
use crate::support::Span;

/// Back or forward.
pub(crate) type Direction = isize;

#[derive(Clone)]
pub(crate) enum Command {
    /// Asks for a file with the system's dialog.
    Choose(Purpose),
    Chosen(Purpose, PathBuf),
    /// A song, a folder or an annotation, whichever it is.
    OpenFile(PathBuf),
    OpenFiles(Vec<PathBuf>),
    List(super::state::ListCommand),
    OpenSong {
        source: Source,
        plays: bool,
    },
    Opened {
        loaded: Arc<Loaded>,
        plays: bool,
    },
    Quit,
    /// Goes on, although work is lost by it.
    Regardless(Departure),

    SetMethod(Method),
    SetSettings(Settings),
    Analyse,
    Analysed(Arc<Analysis>),
    Cancel,
    SetLevel(usize),
    StepLevel(Direction),
    AutomaticLevel,

    PlayOrPause,
    Seek(f64),
    ToStart,
    /// Plays from a time.
    Hear(f64),
    /// Plays a section, whose row becomes the one that keys and loops go by.
    HearSection(RowId, usize),
    StepSection(Direction),
    StepBar(Direction),
    NextRepeat,
    NextChorus,
    LoopOrNot,
    Loop(Span),
    /// Moves the loop's start (back) or end (forward) to the playhead.
    LoopEdge(Direction),
    SetVolume(f32),
    RetrySound,
    Practise(PracticeEdit),

    SetView(Span),
    /// By a factor, around the playhead.
    Zoom(f64),
    /// Into the piece at this time, or in a single song into the section.
    ZoomInto(f64),
    ZoomHereOrOut,
    ShowWhole,
    /// The times across and down.
    SetMatrixView(Span, Span),
    Enlarge(Option<MatrixKind>),
    Toggle(Toggle),
    /// Shows it in place of any other, or hides it.
    ToolbarOrNot(Toolbar),
    Show(Option<Sheet>),
    Notify(Notice),
    Dismiss(usize),

    TakeOver(RowId),
    Edit(Edit),
    /// Shows an edit that is still being dragged.
    Preview(Edit),
    SplitHere,
    JoinHere,
    RenameHere,
    /// Moves the start of the playing section by a beat.
    Nudge(Direction),
    Regroup,
    Grid(GridEdit),
    Arrange(ArrangeEdit),
    Chords(ChordCommand),

    Undo,
    Redo,
    Save,
    /// With a warning, or with the cause of the failure.
    SaveEnded(Box<Edits>, Result<Option<String>, String>),
    SavedElsewhere(Box<Edits>),
    /// Takes over all that was saved elsewhere.
    Restore(Box<Edits>),
    CancelExport(usize),

    Compare(PathBuf, Reading),
    ChooseAnnotator(usize),
    Scored(Vec<Agreement>),
    Pin,
    Remove(RowId),
}

impl Command {
    /// Whether it makes sense while the list of songs covers the open one.
    pub fn suits_list(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Choose(_) | Show(_) | List(_) | Quit | Toggle(self::Toggle::Light)
        )
    }

    pub fn open(source: Source) -> Self {
        Self::OpenSong {
            source,
            plays: false,
        }
    }
}
