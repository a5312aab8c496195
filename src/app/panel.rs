//! The interface of a panel: a feature of the window that works on the open song.

use std::time::Duration;

use songmap_document::Edits;
use songmap_playback::player::Player;

use super::shell::Shell;
use super::shortcut::Shortcut;
use super::song::OpenSong;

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
