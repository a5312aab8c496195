//! The interface of a panel: a feature of the window that works on the open song.

use std::time::Duration;

use songmap_document::Edits;
use songmap_playback::player::Player;

use super::shell::Shell;
use super::shortcut::Shortcut;
use super::song::OpenSong;

/// The state that a panel may change besides its own.
pub(crate) struct PanelContext<'a> {
    pub song: &'a mut OpenSong,
    pub player: &'a mut Player,
    pub shell: &'a mut Shell,
}

impl PanelContext<'_> {
    /// Applies an edit, or only previews it while the pointer is down.
    pub fn drag_or_edit(&mut self, change: impl FnOnce(&mut Edits)) {
        if self.shell.is_pointer_down() {
            self.song.history.drag(change);
        } else {
            self.song.edit(change);
        }
    }
}

/// A panel has its own state, commands and shortcuts. It is reset for each song.
pub(crate) trait Panel: Default {
    type Command;
    /// The heading of its shortcuts in the help dialog.
    const HELP_HEADING: &str;

    fn shortcuts() -> Vec<Shortcut>;

    fn apply(&mut self, command: Self::Command, context: &mut PanelContext);

    /// Updates derived state. Runs after every command and before every frame, so it also covers
    /// undo and new analyses.
    fn update(&mut self, _: &mut PanelContext) {}

    fn is_busy(&self) -> bool {
        false
    }

    /// The time until the panel needs a frame, if there is no input.
    fn next_repaint(&self, _: &Shell) -> Option<Duration> {
        None
    }
}
