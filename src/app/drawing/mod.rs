//! What all views draw with: the [`Scene`], and the controls that send commands through it.

pub(crate) mod blocks;
pub(crate) mod controls;
pub(crate) mod engraved;
pub(crate) mod fade;
pub(crate) mod lane;
pub(crate) mod sheet_field;
pub(crate) mod toolbar;

use fade::Fade;

use crate::app::command::Command;
use crate::app::parts::Parts;
use crate::app::shell::Shell;
use crate::app::state::State;
use crate::app::widgets::textures::Textures;
use crate::app::widgets::theme::Colours;

/// What every part of the drawing needs.
pub(crate) struct Scene<'a> {
    pub state: &'a State,
    pub shell: &'a Shell,
    pub parts: &'a Parts,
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
