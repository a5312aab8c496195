//! Draws the waveform's envelope in the colours of its sections.

use eframe::egui::{Mesh, Rect, Role, Sense, Ui};
use songmap_audio::support::Span;

use crate::app::beat::markers;
use crate::app::command::TransportCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::fade::Fade;
use crate::app::drawing::lane::Lane;
use crate::app::song::Toolbar;
use crate::app::widgets::named;

/// Grid lines that are closer than this would hide the waveform.
const CLOSEST_LINES: f32 = 6.0;
/// A narrower section cannot spare a hairline at its start.
const NARROWEST_WITH_EDGE: f32 = 6.0;
/// The sum of the top and bottom margins.
const MARGINS: f32 = 10.0;
/// Below 1, so that quiet passages still have a shape.
const LEVEL_EXPONENT: f32 = 0.8;
/// How far the colours are blended into the card, so that the sections stand out.
const MUTING: f32 = 0.14;
/// The height of the line under the sung stretches.
const SUNG_LINE: f32 = 2.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    ui.painter().add(bars(scene, lane));
    sung_stretches(ui, scene, lane);
    if lane.song.toolbar == Some(Toolbar::Grid) {
        grid_lines(ui, scene, lane);
    }
    seek_or_loop(ui, scene, lane);
    markers::show(ui, scene, lane);
}

/// Builds one vertical bar for each point of the width.
fn bars(scene: &Scene, lane: Lane) -> Mesh {
    let level = lane.song.sections();
    let row = lane.song.active_row();
    let mut mesh = Mesh::default();
    let mut last_span = None;
    for column in 0..lane.rect.width() as u16 {
        let x = lane.rect.left() + f32::from(column);
        let mut colour = scene.colours.faint;
        if let Some(level) = level {
            let time_s = lane.time_s(x + 0.5);
            let section = level.at(time_s);
            let is_edge = last_span.is_some_and(|last| last != section.span);
            last_span = Some(section.span);
            if is_edge && lane.x_range(section.span).span() > NARROWEST_WITH_EDGE {
                continue;
            }
            colour = scene
                .colours
                .muted(Fade::colour(scene.fade, row, section, time_s), MUTING);
        }
        mesh.add_colored_rect(bar(lane, x), colour);
    }
    mesh
}

/// A bar covers twice its own width of audio, which smooths the envelope. Silence is a thin line.
fn bar(lane: Lane, x: f32) -> Rect {
    let recording = &lane.song.loaded.recording;
    let level = recording.level(lane.time_s(x - 0.5), lane.time_s(x + 1.5));
    let half = 0.5 + 0.5 * (lane.rect.height() - MARGINS) * level.powf(LEVEL_EXPONENT);
    let middle = lane.rect.center().y;
    Rect::from_x_y_ranges(x..=x + 1.0, middle - half..=middle + half)
}

/// Underlines the spans with detected singing.
fn sung_stretches(ui: &Ui, scene: &Scene, lane: Lane) {
    let Some(analysis) = &lane.song.analysis else {
        return;
    };
    let under = lane.rect.bottom() - SUNG_LINE..=lane.rect.bottom();
    let colour = scene.colours.muted(scene.colours.faint, 0.4);
    let mut mesh = Mesh::default();
    for &stretch in &analysis.voice.stretches {
        if stretch.overlap_s(lane.axis.view) > 0.0 {
            let line = Rect::from_x_y_ranges(lane.x_range(stretch), under.clone());
            mesh.add_colored_rect(line, colour);
        }
    }
    ui.painter_at(lane.rect).add(mesh);
}

/// A click seeks, and a drag draws a loop.
fn seek_or_loop(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let id = ui.scope_id().with("waveform");
    let response = ui.interact(lane.rect, id, Sense::CLICK | Sense::DRAG);
    let response = named(response, Role::Canvas, || "Waveform".into());
    let Some(pointer) = response.interact_pointer_pos() else {
        return;
    };
    scene.send_if(
        response.clicked(),
        TransportCommand::Seek(lane.time_s(pointer.x)).into(),
    );
    // egui clears the press origin before the frame in which the drag ends, so store it.
    if let Some(origin) = ui
        .input(|input| input.pointer.press_origin())
        .filter(|_| response.dragged())
    {
        let origin_s = lane.snapped_s(ui, origin.x, &lane.song.beats_s());
        ui.data_mut(|data| data.insert_temp(response.id, origin_s));
    }
    let Some(origin_s) = ui
        .data(|data| data.get_temp::<f64>(response.id))
        .filter(|_| response.dragged() || response.drag_stopped())
    else {
        return;
    };
    let time_s = lane.snapped_s(ui, pointer.x, &lane.song.beats_s());
    let range = Span::new(origin_s.min(time_s), origin_s.max(time_s));
    ui.painter_at(lane.rect).rect_filled(
        Rect::from_x_y_ranges(lane.x_range(range), lane.rect.y_range()),
        0.0,
        scene.colours.accent.gamma_multiply(0.3),
    );
    scene.send_if(
        response.drag_stopped(),
        TransportCommand::Loop(range).into(),
    );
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
