//! Draws every boundary of the hierarchy as a tick: the coarser the level at which it appears, the
//! longer. Those of the current level are strong.

use eframe::egui::{CursorIcon, Mesh, Rect, Role, Sense, Stroke, Ui};

use songmap_audio::support::clock;
use songmap_formats::picture::Tick;

use super::levels::SliderLevels;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::named;

/// Closer ticks would merge into a grey band.
const MIN_SPACING: f32 = 5.0;
/// How far beside a tick a click still hits it.
const REACH: f32 = 8.0;
/// The length of the shortest tick that can be seen.
const MIN_LENGTH: f32 = 3.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, levels: SliderLevels, lane: Lane) {
    let ticks = levels.scale.ticks_on(lane.axis, MIN_SPACING);
    let response = ui.interact(lane.rect, ui.scope_id().with("ticks"), Sense::CLICK);
    let response = named(response, Role::Canvas, || "Boundaries of all levels".into());
    let pointer = response.interact_pointer_pos().or(response.hover_pos());
    let pointed = pointer.and_then(|pointer| {
        let distance = |tick: &&Tick| (lane.axis.px(tick.time_s) - pointer.x).abs();
        let near = ticks.iter().filter(|tick| distance(tick) <= REACH);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    });

    let colours = scene.colours;
    let current = &levels.hierarchy.levels[levels.current];
    let mut mesh = Mesh::default();
    for tick in &ticks {
        let (width, colour) = if pointed == Some(tick) {
            (3.0, colours.text)
        } else if current.has_boundary_at(tick.time_s) {
            (2.0, colours.muted(colours.text, 0.2))
        } else {
            (1.0, colours.muted(colours.faint, 0.35))
        };
        let left = (lane.axis.px(tick.time_s) - width / 2.0).round();
        let bottom = lane.rect.top() + (tick.length * lane.rect.height()).max(MIN_LENGTH).round();
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(left..=left + width, lane.rect.top()..=bottom),
            colour,
        );
    }
    ui.painter().hline(
        lane.rect.x_range(),
        lane.rect.top(),
        Stroke::new(1.0, colours.control),
    );
    ui.painter().add(mesh);

    let Some(tick) = pointed else { return };
    scene.send_if(response.clicked(), levels.select(tick.level));
    let text = format!(
        "The boundary at {} first appears at {}. Click to go there.",
        clock(tick.time_s, 0),
        levels.name(tick.level)
    );
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text_at_pointer(text);
}
