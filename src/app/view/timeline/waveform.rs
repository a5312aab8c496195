//! The sound's level in the colours of its sections.

use eframe::egui::{Mesh, Rect, Role, Sense, Ui};

use super::Lane;
use crate::app::Command;
use crate::app::state::Toolbar;
use crate::app::view::Scene;
use crate::app::view::theme::tint;
use crate::app::view::widgets::named;
use crate::structure::Span;

/// Lines that stand closer would hide the sound.
const CLOSEST_LINES: f32 = 6.0;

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
    if lane.song.toolbar == Some(Toolbar::Grid) {
        grid_lines(ui, scene, lane);
    }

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

/// The bar lines, and the other beats as ticks at the edges, each where there is room.
fn grid_lines(ui: &Ui, scene: &Scene, lane: Lane) {
    let Some(grid) = lane.song.grid() else { return };
    let shown = || {
        grid.beats
            .iter()
            .filter(|beat| lane.axis.view.contains(beat.time_s))
    };
    let room = (lane.rect.width() / CLOSEST_LINES) as usize;
    let has_beats = shown().count() <= room;
    let has_bars = shown().filter(|beat| beat.position == Some(1)).count() <= room;
    let mut mesh = Mesh::default();
    for beat in shown() {
        let x = lane.axis.px(beat.time_s).round();
        let line = Rect::from_x_y_ranges(x..=x + 1.0, lane.rect.y_range());
        if beat.position == Some(1) && has_bars {
            mesh.add_colored_rect(line, scene.colours.text.gamma_multiply(0.55));
        } else if has_beats {
            mesh.add_colored_rect(line.with_max_y(line.top() + 6.0), scene.colours.faint);
            mesh.add_colored_rect(line.with_min_y(line.bottom() - 6.0), scene.colours.faint);
        }
    }
    ui.painter().add(mesh);
}
