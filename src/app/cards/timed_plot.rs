//! What the plots along the timeline share: their frame, the playhead, and the click that plays.

use eframe::egui::{Rect, Response, Role, Sense, Stroke, Ui};
use songmap_formats::picture::TimeAxis;

use crate::app::command::TransportCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::axis_within;
use crate::app::song::OpenSong;
use crate::app::widgets::named;
use crate::app::widgets::theme::CARD_MARGIN;

#[derive(Clone, Copy)]
pub(super) struct TimedPlot {
    pub axis: TimeAxis,
    pub frame: Rect,
}

impl TimedPlot {
    /// A plot in the body of an enlarged card, exactly under the timeline.
    pub fn under_timeline(scene: &Scene, song: &OpenSong, body: Rect) -> Self {
        let axis = axis_within(body.expand2(CARD_MARGIN).x_range(), scene, song);
        Self {
            axis,
            frame: body.with_min_x(axis.start_px),
        }
    }

    /// Draws the playhead, and plays from where the plot is clicked. Call this last.
    pub fn finish(self, ui: &Ui, scene: &mut Scene, name: &str) -> Response {
        let stroke = Stroke::new(1.5, scene.colours.text);
        ui.painter_at(self.frame)
            .vline(self.axis.px(scene.now_s), self.frame.y_range(), stroke);
        let response = ui.interact(self.frame, ui.scope_id().with(name), Sense::CLICK);
        let response = named(response, Role::Image, || name.into());
        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
        {
            scene.send(TransportCommand::PlayFrom(self.axis.time_s(pointer.x)).into());
        }
        response
    }
}
