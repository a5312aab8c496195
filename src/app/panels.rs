//! Lists the panels, and forwards commands and updates to them.

use std::time::Duration;

use super::command::PanelCommand;
use super::drawing::toolbar::ToolbarView;
use super::panel::{Panel, PanelContext};
use super::shell::Shell;
use super::shortcut::Shortcut;
use super::song::Toolbar;
use super::{arranging, beat, chart, comparing, editing, practice, timeline, transport, words};

/// Each line gives a panel's folder and its type.
macro_rules! panels {
    ($($folder:ident: $state:ident;)*) => {
        #[derive(Default)]
        pub(crate) struct Panels {
            $(pub $folder: $folder::$state,)*
        }

        impl Panels {
            pub fn shortcuts() -> Vec<(&'static str, Vec<Shortcut>)> {
                vec![$(($folder::$state::HELP_HEADING, $folder::$state::shortcuts()),)*]
            }

            pub fn apply(&mut self, command: PanelCommand, context: &mut PanelContext) {
                match command {
                    $(PanelCommand::$state(command) => self.$folder.apply(command, context),)*
                }
            }

            pub fn update(&mut self, context: &mut PanelContext) {
                $(self.$folder.update(context);)*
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

panels! {
    transport: TransportPanel;
    timeline: TimelinePanel;
    editing: EditingPanel;
    beat: BeatPanel;
    words: LyricsPanel;
    chart: ChartPanel;
    practice: PracticePanel;
    arranging: ArrangementPanel;
    comparing: ComparisonPanel;
}

impl Panels {
    pub fn toolbar(&self, toolbar: Toolbar) -> &dyn ToolbarView {
        match toolbar {
            Toolbar::Edit => &self.editing,
            Toolbar::Grid => &self.beat,
            Toolbar::Practise => &self.practice,
            Toolbar::Arrange => &self.arranging,
        }
    }
}
