//! The line of tools that a panel can show under the timeline.

use eframe::egui::Ui;

use super::Scene;
use crate::app::song::OpenSong;

/// Between the buttons of one group, and between groups.
pub(crate) const CLOSE_GAP: f32 = 3.0;

pub(crate) const GROUP_GAP: f32 = 14.0;

type Controls = fn(&mut Ui, &mut Scene, &OpenSong);

/// How a part draws its toolbar.
pub(crate) struct ToolbarView {
    /// What opens it from the transport's line.
    pub button: Controls,
    pub first_half: Controls,
    pub second_half: Controls,
    /// In a narrower window each half takes a line.
    pub one_line_width: f32,
}
