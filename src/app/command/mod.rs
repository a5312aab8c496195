//! The commands that change the window's state.

mod list;
mod panels;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use list::*;
pub(crate) use panels::*;
use songmap_analysis::form::methods::{MatrixKind, Method, Settings};
use songmap_audio::AudioSource;
use songmap_document::{DraftField, Edits};

use crate::app::loaded::LoadedSong;
use crate::app::shell::{Card, CloseRequest, Dialog, FilePurpose, Notice, Toggle};
use crate::app::song::Toolbar;

/// -1 for backward, 1 for forward.
pub(crate) type Direction = isize;

#[derive(Clone)]
pub(crate) enum Command {
    Panel(PanelCommand),
    List(ListCommand),

    /// Asks for a file with the system's dialog.
    ChooseFile(FilePurpose),
    FileChosen(FilePurpose, PathBuf),
    /// Opens a song, a folder or an annotation, depending on the path.
    OpenFile(PathBuf),
    OpenFiles(Vec<PathBuf>),
    OpenSong {
        source: AudioSource,
        plays: bool,
    },
    Opened {
        loaded: Arc<LoadedSong>,
        plays: bool,
    },
    StopOpening,
    CancelExport(usize),
    Quit,
    /// Closes the song even though work will be lost.
    ForceClose(CloseRequest),

    SetMethod(Method),
    SetSettings(Settings),
    CopyCommandLine,
    Analyse,
    Cancel,

    SetVolume(f32),
    Enlarge(Option<Card>),
    /// Selects which matrix a card shows.
    PickMatrix(Card, MatrixKind),
    Toggle(Toggle),
    /// Shows this toolbar in place of any other, or hides it.
    ToggleToolbar(Toolbar),
    ShowDialog(Option<Dialog>),
    Notify(Notice),
    Dismiss(usize),

    /// Stores a field's text as a draft, unless it equals the saved text.
    SetDraft {
        field: DraftField,
        text: String,
        saved: String,
    },
    /// Runs the command that applies these fields, and removes their drafts in the same undo step.
    Submit(Vec<DraftField>, Box<Command>),
    /// Closes the dialog, and removes the drafts of these fields.
    Discard(Vec<DraftField>),

    Undo,
    Redo,
    Save,
    SavedElsewhere(Box<Edits>),
    /// Replaces all edits with a copy that was saved elsewhere.
    Restore(Box<Edits>),
}

impl Command {
    /// Whether it makes sense while the list of songs covers the open one.
    pub fn is_allowed_in_list(&self) -> bool {
        use Command::*;
        matches!(
            self,
            ChooseFile(_) | ShowDialog(_) | List(_) | Quit | Toggle(self::Toggle::Light)
        )
    }

    pub fn open(source: AudioSource) -> Self {
        Self::OpenSong {
            source,
            plays: false,
        }
    }
}

impl From<BarCommand> for Command {
    fn from(command: BarCommand) -> Self {
        ChordCommand::Bars(command).into()
    }
}

/// Defines `PanelCommand`, and the conversion of each panel's command into a [`Command`].
macro_rules! panel_commands {
    ($($panel:ident($command:ident),)*) => {
        #[derive(Clone)]
        #[allow(clippy::enum_variant_names, reason = "each variant is named after its panel's type")]
        pub(crate) enum PanelCommand {
            $($panel($command),)*
        }

        $(impl From<$command> for Command {
            fn from(command: $command) -> Self {
                Self::Panel(PanelCommand::$panel(command))
            }
        })*
    };
}

panel_commands! {
    TransportPanel(TransportCommand),
    TimelinePanel(TimelineCommand),
    EditingPanel(EditCommand),
    BeatPanel(BeatCommand),
    LyricsPanel(LyricsCommand),
    ChartPanel(ChordCommand),
    PracticePanel(PracticeCommand),
    ArrangementPanel(ArrangeCommand),
    ComparisonPanel(CompareCommand),
}
