//! The interface of a panel: a feature of the window that works on the open song.

use std::time::Duration;

use songmap_document::Edits;
use songmap_playback::player::Player;

use super::shell::Shell;
use super::shortcut::Shortcut;
use super::song::OpenSong;

/// All that a part may touch besides itself.
pub(crate) struct PanelContext<'a> {
    pub song: &'a mut OpenSong,
    pub player: &'a mut Player,
    pub shell: &'a mut Shell,
}

impl PanelContext<'_> {
    /// A change that may come from a drag: while the pointer is down it is only shown.
    pub fn drag_or_edit(&mut self, change: impl FnOnce(&mut Edits)) {
        if self.shell.is_pointer_down() {
            self.song.history.drag(change);
        } else {
            self.song.edit(change);
        }
    }
}

/// A part starts afresh with each song.
pub(crate) trait Panel: Default {
    type Command;
    /// Where the help sheet lists its keys.
    const HELP_HEADING: &str;

    fn shortcuts() -> Vec<Shortcut>;

    fn apply(&mut self, command: Self::Command, context: &mut PanelContext);

    /// Runs after every command and before every frame, so it also follows undo and a new analysis.
    fn update(&mut self, _: &mut PanelContext) {}

    fn is_busy(&self) -> bool {
        false
    }

    /// When it needs a frame although nothing else happens.
    fn next_repaint(&self, _: &Shell) -> Option<Duration> {
        None
    }
}
