//! The commands of each panel.

use std::path::PathBuf;

use songmap_analysis::chords::{Chord, Key, Naming};
use songmap_analysis::form::{LevelEdit, Note, SectionEdit, Side};
use songmap_analysis::lyrics::Pin;
use songmap_audio::support::Span;
use songmap_document::NamedLoop;
use songmap_playback::engine::{CountIn, Mix};
use songmap_whisper::{SpeechModel, TranscriptionGoal};

use super::Direction;
use crate::app::song::RowId;

#[derive(Clone)]
pub(crate) enum TransportCommand {
    PlayOrPause,
    Seek(f64),
    ToStart,
    /// Plays from a time.
    PlayFrom(f64),
    /// Plays a section, and makes its row the active one.
    PlaySection(RowId, usize),
    StepSection(Direction),
    StepBar(Direction),
    NextRepeat,
    NextChorus,
    ToggleLoop,
    Loop(Span),
    /// Moves the loop's start (back) or end (forward) to the playhead.
    LoopEdge(Direction),
    RetrySound,
}

#[derive(Clone)]
pub(crate) enum TimelineCommand {
    /// Selects one of the method's levels.
    SetLevel(usize),
    SetUserLevel(usize),
    StepLevel(Direction),
    AutomaticLevel,
    SetView(Span),
    /// Zooms by a factor around the playhead.
    Zoom(f64),
    /// Zooms into the track at this time, or in a single song into the section.
    ZoomInto(f64),
    ZoomHereOrOut,
    ShowWhole,
    /// Sets the horizontal and the vertical time range of the matrices.
    SetMatrixView(Span, Span),
}

#[derive(Clone)]
pub(crate) enum EditCommand {
    ToggleVisible,
    TakeOver(RowId),
    /// Copies all of the method's levels.
    TakeOverAll,
    Edit(LevelEdit),
    AddLevel(Side),
    /// Previews an edit, which is committed when the pointer is released.
    Drag(SectionEdit, EditScope),
    SplitHere(EditScope),
    JoinHere(EditScope),
    RenameHere,
    /// Moves the start of the playing section by a beat.
    Nudge(Direction, EditScope),
    Regroup,
    /// Asks for a note on the playing bar.
    NoteHere,
    SetNote {
        old: Option<Note>,
        new: Note,
    },
    /// An empty string restores the tag.
    SetTitle {
        title: String,
        artist: String,
    },
}

/// Whether an edit also changes the repeats.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EditScope {
    Repeats,
    OnlyHere,
}

#[derive(Debug, Clone)]
pub(crate) enum BeatCommand {
    Tempo(f64),
    TypedTempo(String),
    Tap,
    Metre(u8),
    /// Shifts the count so that a bar starts at this time. The shift reaches back to the user's
    /// previous downbeat, or else to the start of the track.
    ShiftCount(f64),
    /// Starts a bar on the beat nearest to the playhead, and counts on from there. If the user has
    /// done that already, it is removed.
    DownbeatHere,
    RemoveDownbeat(f64),
    Automatic,
}

#[derive(Clone)]
pub(crate) enum LyricsCommand {
    /// Opens the text for typing.
    Edit,
    /// Opens a pasted text as a draft, so that it is seen before it replaces the words.
    Paste(String),
    SetText(String),
    Read(PathBuf),
    /// Runs the speech model, and downloads it first if necessary.
    RunSpeechModel(TranscriptionGoal, SpeechModel),
    StopSpeechModel,
    /// Plays the line with this index.
    PlayFrom(usize),
    /// Moves a line by dragging, as far as the other pins allow.
    Place(Pin),
    /// Overrules whether the lines with this text are sung.
    SetSung {
        text: String,
        is_sung: bool,
    },
    Unpin,
    ToggleTapping,
    /// The next line starts now.
    Tap,
    OpenSearch,
    /// `None` closes the search.
    Search(Option<String>),
    FindNext,
}

/// Chords and keys are at the record's pitch.
#[derive(Clone)]
pub(crate) enum ChordCommand {
    Name(Naming),
    /// Opens the correction dialog for the chord at this time.
    Correct(f64),
    CorrectHere,
    Set(Vec<Span>, Option<Chord>),
    /// Restores the estimated chords.
    Clear(Vec<Span>),
    /// Replaces the key shown in the header. `None` restores the estimate.
    SetKey(Option<Key>),
    /// Transposes the chart by this many semitones. `None` follows the playback pitch.
    WriteAt(Option<i32>),
    Bars(BarCommand),
}

/// A bar is identified by a time within it, since a correction can change the chart's layout.
#[derive(Clone)]
pub(crate) enum BarCommand {
    Type(f64),
    TypeHere,
    /// Submits the text and moves by this many bars. 0 ends the typing.
    Enter(String, Direction),
    Stop,
    Select(f64),
    SelectUpTo(f64),
    Copy,
    Paste(String),
}

#[derive(Debug, Clone)]
pub(crate) enum PracticeCommand {
    Set(Dial, i32),
    Step(Dial, Direction),
    Type(Dial, String),
    /// Restores the original speed.
    ResetSpeed,
    ResetPitch,
    ToggleClick,
    ClickVolume(f32),
    CountIn(CountIn),
    ToggleTrainer,
    Mix(Mix),
    /// Asks for a name for the loop, or with no loop for the playing section.
    NameLoop,
    SaveLoop(NamedLoop),
    PlayLoop(Span),
    ForgetLoop(Span),
}

/// A number that can be stepped and typed, in the unit that the user sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dial {
    Speed,
    Semitones,
    Cents,
    TrainerStart,
    TrainerStep,
    TrainerGoal,
}

/// Clips and seams are given by index. `None` means the one at the playhead.
#[derive(Clone)]
pub(crate) enum ArrangeCommand {
    Length(f64),
    TypedLength(String),
    Choose(usize),
    Fade,
    /// Toggles a mark on a section.
    SectionMark(SectionMark, Option<Span>),
    Clip(Option<usize>, ClipEdit),
    /// Inserts a span of the song before a clip, or at the end.
    Insert {
        span: Option<Span>,
        before: usize,
    },
    StartOver,
    /// Plays from a time in the arrangement.
    PlayFrom(f64),
    PlaySeam(Option<usize>),
    ToggleEndless,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SectionMark {
    Keep,
    LeaveOut,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ClipEdit {
    Double,
    Delete,
    Step(Direction),
    /// Moves the clip before the one that now has this index, or to the end.
    MoveBefore(usize),
}

#[derive(Clone)]
pub(crate) enum CompareCommand {
    Read(PathBuf),
    ChooseAnnotator(usize),
    Pin,
    Remove(RowId),
}
