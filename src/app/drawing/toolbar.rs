//! The line of tools that a panel can show under the timeline.

use eframe::egui::Ui;

use super::Scene;
use crate::app::song::OpenSong;

/// Between the buttons of one group, and between groups.
pub(crate) const CLOSE_GAP: f32 = 3.0;

pub(crate) const GROUP_GAP: f32 = 14.0;

/// How a panel draws its toolbar.
pub(crate) trait ToolbarView {
    /// The button in the transport bar that opens the toolbar, if it has one.
    fn button(&self, _: &mut Ui, _: &mut Scene, _: &OpenSong) {}

    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong);

    fn second_half(&self, _: &mut Ui, _: &mut Scene, _: &OpenSong) {}

    /// In a narrower window each half takes a line.
    fn one_line_width(&self) -> f32 {
        0.0
    }
}
