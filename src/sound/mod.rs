//! Making sound: the `engine` computes it, the `player` sends it to the device, `render` to a file.

pub(crate) mod encode;
pub(crate) mod engine;
#[cfg(feature = "gui")]
pub(crate) mod player;
pub(crate) mod render;
