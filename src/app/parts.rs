//! The parts of the window that work on the open song. Each has a folder with its state, its
//! commands, its keys and its view, and sees no other part.

use std::time::Duration;

use songmap_document::Edits;
use songmap_playback::player::Player;

use super::keys::Shortcut;
use super::shell::Shell;
use super::song::OpenSong;
use super::toolbar::ToolbarView;
use super::{
    Command, arranging, beat, chart, comparing, editing, practice, timeline, transport, words,
};

/// All that a part may touch besides itself.
pub(crate) struct Desk<'a> {
    pub song: &'a mut OpenSong,
    pub player: &'a mut Player,
    pub shell: &'a mut Shell,
}

impl Desk<'_> {
    /// A change that may come from a drag: while the pointer is down it is only shown.
    pub fn drag_or_keep(&mut self, change: impl FnOnce(&mut Edits)) {
        if self.shell.is_pointer_down() {
            self.song.history.drag(change);
        } else {
            self.song.keep(change);
        }
    }
}

/// A part starts afresh with each song.
pub(crate) trait Part: Default {
    type Command;
    /// Where the help sheet lists its keys.
    const HELP_HEADING: &str;

    fn shortcuts() -> Vec<Shortcut>;

    fn apply(&mut self, command: Self::Command, desk: &mut Desk);

    /// Runs after every command and before every frame, so it also follows undo and a new analysis.
    fn follow(&mut self, _: &mut Desk) {}

    fn is_busy(&self) -> bool {
        false
    }

    /// When it needs a frame although nothing else happens.
    fn next_repaint(&self, _: &Shell) -> Option<Duration> {
        None
    }
}

/// Each line is a part's folder, its state, its command, and the name of its toolbar if it has one.
macro_rules! parts {
    ($($folder:ident: $state:ident, $command:ident $(=> $toolbar:ident)?;)*) => {
        #[derive(Default)]
        pub(crate) struct Parts {
            $(pub $folder: $folder::$state,)*
        }

        #[derive(Clone)]
        pub(crate) enum PartCommand {
            $($state($folder::$command),)*
        }

        $(impl From<$folder::$command> for Command {
            fn from(command: $folder::$command) -> Self {
                Self::Part(PartCommand::$state(command))
            }
        })*

        /// A line of tools under the timeline. At most one is shown.
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub(crate) enum Toolbar {
            $($($toolbar,)?)*
        }

        impl Toolbar {
            pub const ALL: &[Self] = &[$($(Self::$toolbar,)?)*];

            pub fn view(self) -> ToolbarView {
                match self {
                    $($(Self::$toolbar => $folder::TOOLBAR,)?)*
                }
            }
        }

        impl Parts {
            pub fn shortcuts() -> Vec<(&'static str, Vec<Shortcut>)> {
                vec![$(($folder::$state::HELP_HEADING, $folder::$state::shortcuts()),)*]
            }

            pub fn apply(&mut self, command: PartCommand, desk: &mut Desk) {
                match command {
                    $(PartCommand::$state(command) => self.$folder.apply(command, desk),)*
                }
            }

            pub fn follow(&mut self, desk: &mut Desk) {
                $(self.$folder.follow(desk);)*
            }

            pub fn is_busy(&self) -> bool {
                $(self.$folder.is_busy())||*
            }

            pub fn next_repaint(&self, shell: &Shell) -> Option<Duration> {
                [$(self.$folder.next_repaint(shell),)*].into_iter().flatten().min()
            }
        }
    };
}

parts! {
    transport: Transport, TransportCommand;
    timeline: Timeline, TimelineCommand;
    editing: Editing, EditCommand => Edit;
    beat: BeatTools, GridEdit => Grid;
    words: Wording, WordsCommand;
    chart: Charting, ChordCommand;
    practice: Practising, PracticeEdit => Practise;
    arranging: Arranging, ArrangeEdit => Arrange;
    comparing: Comparing, CompareCommand;
}
