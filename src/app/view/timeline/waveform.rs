//! The sound's level in the colours of its sections.

use eframe::egui::{Mesh, Rect, Role, Sense, Ui};

use super::Lane;
use crate::app::Command;
use crate::app::view::Scene;
use crate::app::view::theme::tint;
use crate::app::view::widgets::named;
use crate::structure::Span;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let (level, recording) = (lane.song.sections(), &lane.song.loaded.recording);
    let playing = level.map(|level| level.index_at(scene.state.here_s()));
    let (mut mesh, mut last_section) = (Mesh::default(), None);
    for x in (0..lane.rect.width() as u16).map(|column| lane.rect.left() + f32::from(column)) {
        let section = level.map(|level| level.index_at(lane.time_s(x + 0.5)));
        // A hairline between sections, where they are wide enough to spare it.
        let is_edge =
            std::mem::replace(&mut last_section, section).is_some_and(|last| Some(last) != section);
        if is_edge
            && level.zip(section).is_some_and(|(level, section)| {
                lane.x_range(level.sections[section].span).span() > 6.0
            })
        {
            continue;
        }
        let colour = level
            .zip(section)
            .map_or(scene.colours.faint, |(level, section)| {
                tint(level.sections[section].tint)
            });
        let half = 0.5
            + 0.5
                * (lane.rect.height() - 6.0)
                * recording
                    .level(lane.time_s(x - 0.5), lane.time_s(x + 1.5))
                    .powf(0.8);
        let middle = lane.rect.center().y;
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(x..=x + 1.0, middle - half..=middle + half),
            scene
                .colours
                .muted(colour, if section == playing { 0.0 } else { 0.35 }),
        );
    }
    ui.painter().add(mesh);

    let response = named(
        ui.interact(
            lane.rect,
            ui.scope_id().with("waveform"),
            Sense::CLICK | Sense::DRAG,
        ),
        Role::Canvas,
        || "Waveform".into(),
    );
    let Some(pointer) = response.interact_pointer_pos() else {
        return;
    };
    scene.send_if(response.clicked(), Command::Seek(lane.time_s(pointer.x)));
    // The press is forgotten by the frame in which the drag ends.
    if let Some(origin) = ui
        .input(|input| input.pointer.press_origin())
        .filter(|_| response.dragged())
    {
        let origin_s = lane.snapped_s(ui, origin.x, true);
        ui.data_mut(|data| data.insert_temp(response.id, origin_s));
    }
    let Some(origin_s) = ui
        .data(|data| data.get_temp::<f64>(response.id))
        .filter(|_| response.dragged() || response.drag_stopped())
    else {
        return;
    };
    let time_s = lane.snapped_s(ui, pointer.x, true);
    let range = Span::new(origin_s.min(time_s), origin_s.max(time_s));
    ui.painter_at(lane.rect).rect_filled(
        Rect::from_x_y_ranges(lane.x_range(range), lane.rect.y_range()),
        0.0,
        scene.colours.accent.gamma_multiply(0.3),
    );
    scene.send_if(response.drag_stopped(), Command::Loop(range));
}
