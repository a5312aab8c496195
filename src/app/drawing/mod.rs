//! What all views draw with: the [`Scene`], and the controls that send commands through it.

pub(crate) mod blocks;
pub(crate) mod controls;
pub(crate) mod dialog_field;
pub(crate) mod engraved;
pub(crate) mod fade;
pub(crate) mod lane;
pub(crate) mod toolbar;

use fade::Fade;
use songmap_audio::support::Progress;
use songmap_playback::player::Player;

use crate::app::command::Command;
use crate::app::shell::Shell;
use crate::app::song::{MethodChoice, OpenSong};
use crate::app::widgets::textures::Textures;
use crate::app::widgets::theme::Colours;

/// The read-only data that all views share, and the commands that they emit.
///
/// It holds no panel. A panel's views get that panel as an argument.
pub(crate) struct Scene<'a> {
    pub shell: &'a Shell,
    pub player: &'a Player,
    pub song: Option<&'a OpenSong>,
    pub choice: &'a MethodChoice,
    /// The work that the user is waiting for, and can cancel.
    pub awaited: Option<&'a Progress>,
    pub colours: Colours,
    pub fade: Option<Fade<'a>>,
    /// The playhead, read once a frame.
    pub now_s: f64,
    pub textures: &'a mut Textures,
    pub commands: Vec<Command>,
}

impl Scene<'_> {
    pub fn send(&mut self, command: Command) {
        self.commands.push(command);
    }

    pub fn send_if(&mut self, happened: bool, command: Command) {
        self.commands.extend(happened.then_some(command));
    }
}
