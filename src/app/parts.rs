//! The parts of the window that work on the open song. Each has a folder with its state, its
//! commands, its keys and its view, and sees no other part.

use std::time::Duration;

use super::command::PartCommand;
use super::drawing::toolbar::ToolbarView;
use super::panel::{Desk, Part};
use super::shell::Shell;
use super::shortcut::Shortcut;
use super::song::Toolbar;
use super::{arranging, beat, chart, comparing, editing, practice, timeline, transport, words};

/// Each line gives a panel's folder and its type.
macro_rules! parts {
    ($($folder:ident: $state:ident;)*) => {
        #[derive(Default)]
        pub(crate) struct Parts {
            $(pub $folder: $folder::$state,)*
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
    transport: Transport;
    timeline: Timeline;
    editing: Editing;
    beat: BeatTools;
    words: Wording;
    chart: Charting;
    practice: Practising;
    arranging: Arranging;
    comparing: Comparing;
}

impl Parts {
    pub fn toolbar(&self, toolbar: Toolbar) -> &dyn ToolbarView {
        match toolbar {
            Toolbar::Edit => &self.editing,
            Toolbar::Grid => &self.beat,
            Toolbar::Practise => &self.practice,
            Toolbar::Arrange => &self.arranging,
        }
    }
}
