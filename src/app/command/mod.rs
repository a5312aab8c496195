//! Everything that can happen to the window's state. The parts have commands of their own.

mod list;
mod panels;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use list::*;
pub(crate) use panels::*;
use songmap_analysis::form::methods::{MatrixKind, Method, Settings};
use songmap_audio::Source;
use songmap_document::{DraftField, Edits};

use crate::app::loaded::Loaded;
use crate::app::shell::{Card, Departure, Notice, Purpose, Sheet, Toggle};
use crate::app::song::Toolbar;

/// Back or forward.
pub(crate) type Direction = isize;

#[derive(Clone)]
pub(crate) enum Command {
    Part(PartCommand),
    List(ListCommand),

    /// Asks for a file with the system's dialog.
    Choose(Purpose),
    Chosen(Purpose, PathBuf),
    /// A song, a folder or an annotation, whichever it is.
    OpenFile(PathBuf),
    OpenFiles(Vec<PathBuf>),
    OpenSong {
        source: Source,
        plays: bool,
    },
    Opened {
        loaded: Arc<Loaded>,
        plays: bool,
    },
    StopOpening,
    CancelExport(usize),
    Quit,
    /// Goes on, although work is lost by it.
    Regardless(Departure),

    SetMethod(Method),
    SetSettings(Settings),
    CopyCall,
    Analyse,
    Cancel,

    SetVolume(f32),
    Enlarge(Option<Card>),
    /// Shows this matrix on a card, in place of its other ones.
    PickMatrix(Card, MatrixKind),
    Toggle(Toggle),
    /// Shows it in place of any other, or hides it.
    ToolbarOrNot(Toolbar),
    Show(Option<Sheet>),
    Notify(Notice),
    Dismiss(usize),

    /// Keeps what a field holds as a draft, unless that is its saved text.
    SetDraft {
        field: DraftField,
        text: String,
        saved: String,
    },
    /// Applies the text of these fields with a command, which takes the place of their drafts.
    Submit(Vec<DraftField>, Box<Command>),
    /// Closes the sheet, and removes the drafts of these fields.
    Discard(Vec<DraftField>),

    Undo,
    Redo,
    Save,
    SavedElsewhere(Box<Edits>),
    /// Takes over all that was saved elsewhere.
    Restore(Box<Edits>),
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

impl From<BarCommand> for Command {
    fn from(command: BarCommand) -> Self {
        ChordCommand::Bars(command).into()
    }
}

/// Defines `PartCommand`, and the conversion of each panel's command into a [`Command`].
macro_rules! panel_commands {
    ($($panel:ident($command:ident),)*) => {
        #[derive(Clone)]
        pub(crate) enum PartCommand {
            $($panel($command),)*
        }

        $(impl From<$command> for Command {
            fn from(command: $command) -> Self {
                Self::Part(PartCommand::$panel(command))
            }
        })*
    };
}

panel_commands! {
    Transport(TransportCommand),
    Timeline(TimelineCommand),
    Editing(EditCommand),
    BeatTools(GridEdit),
    Wording(WordsCommand),
    Charting(ChordCommand),
    Practising(PracticeEdit),
    Arranging(ArrangeEdit),
    Comparing(CompareCommand),
}
