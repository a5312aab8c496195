//! The engraved chart: its marks, the playing bar, and clicks on it.

use std::sync::Arc;

use eframe::egui::{
    Color32, CursorIcon, FontId, Painter, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    pos2, vec2,
};

use crate::app::Scene;
use crate::app::chart::{ChordCommand, ShownChords};
use crate::app::song::OpenSong;
use crate::app::transport::TransportCommand;
use crate::app::widgets::one_line_job;
use crate::app::widgets::theme::{Colours, bold, colour, tint};
use crate::app::widgets::{named, text_width};
use crate::chart::{Bar, Chart, Part};
use crate::chords::Notation;
use crate::form::Level;
use crate::picture::{Area, Face, INK, Ink, Mark, Placed, Spread};
use crate::support::Span;

/// Keeps outlines clear of the edges that the page is cut at.
const MARGIN: f32 = 3.0;
/// When the page is scrolled to the playing bar, about so much of what follows is shown too.
const LOOK_AHEAD: f32 = 44.0;

/// Engraving measures every chord, which is too slow for each frame.
struct Engraved {
    chart: Arc<Chart>,
    notation: Notation,
    room: Vec2,
    spread: Spread,
}

fn engraved(ui: &Ui, chart: &Arc<Chart>, notation: Notation, room: Vec2) -> Arc<Engraved> {
    let id = ui.scope_id().with("engraved");
    let known = ui.data(|data| data.get_temp::<Arc<Engraved>>(id));
    let is_current = |known: &Arc<Engraved>| {
        Arc::ptr_eq(&known.chart, chart) && known.notation == notation && known.room == room
    };
    known.filter(is_current).unwrap_or_else(|| {
        let measure = |text: &str, face: Face| text_width(ui.painter(), text, font(face, 1.0));
        let engraved = Arc::new(Engraved {
            chart: chart.clone(),
            notation,
            room,
            spread: Spread::new(chart, notation, room.into(), &measure),
        });
        ui.data_mut(|data| data.insert_temp(id, engraved.clone()));
        engraved
    })
}

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    shown: &ShownChords,
    room: Vec2,
) {
    let chart = shown.chart();
    let notation = scene.parts.chart.notation(song);
    let engraved = engraved(ui, chart, notation, room - Vec2::splat(2.0 * MARGIN));
    let spread = &engraved.spread;
    let (_, page) = ui.allocate_space(vec2(ui.available_width(), spread.height + MARGIN));
    let origin = page.min + Vec2::splat(MARGIN);

    let bars = chart
        .parts
        .iter()
        .flat_map(|part| part.bars().map(move |bar| (part, bar)));
    for (index, ((part, bar), &area)) in bars.zip(&spread.bars).enumerate() {
        let place = BarPlace {
            index,
            part,
            bar,
            rect: on_screen(origin, area),
        };
        place.light(ui, scene);
        if ui.is_rect_visible(place.rect) {
            place.take_clicks(ui, scene, shown.level(), notation);
        }
    }
    for placed in &spread.blocks {
        let area = Area::new(0.0, 0.0, 1.0, placed.block.height);
        if ui.is_rect_visible(on_screen(origin, placed.area(area))) {
            paint(ui.painter(), scene.colours, origin, placed);
        }
    }
    order(ui, scene, chart, spread, origin);
}

fn order(ui: &Ui, scene: &mut Scene, chart: &Chart, spread: &Spread, origin: Pos2) {
    for (index, (step, &area)) in chart.order.iter().zip(&spread.steps).enumerate() {
        let rect = on_screen(origin, area);
        let response = ui.interact(rect, ui.scope_id().with(("step", index)), Sense::CLICK);
        let name = || format!("Step {}: {}", index + 1, chart.parts[step.part].title());
        let response =
            named(response, Role::Button, name).on_hover_cursor(CursorIcon::PointingHand);
        if step.span.contains(scene.state.player.here_s()) {
            let stroke = Stroke::new(2.0, scene.colours.text);
            ui.painter()
                .rect_stroke(rect, 4.0, stroke, StrokeKind::Middle);
        }
        scene.send_if(
            response.clicked(),
            TransportCommand::Seek(step.span.start_s).into(),
        );
    }
}

struct BarPlace<'a> {
    index: usize,
    part: &'a Part,
    bar: &'a Bar,
    rect: Rect,
}

impl BarPlace<'_> {
    /// If it is playing, with a line under the beats that have begun.
    fn light(&self, ui: &Ui, scene: &Scene) {
        let now_s = scene.state.player.here_s();
        let Some(beats) = self.bar.play_at(now_s) else {
            return;
        };
        let colours = scene.colours;
        ui.painter()
            .rect_filled(self.rect, 0.0, colours.muted(colours.accent, 0.72));
        let begun = beats.iter().filter(|beat| beat.start_s <= now_s).count();
        let width = self.rect.width() * begun as f32 / beats.len() as f32;
        let line = Rect::from_min_size(self.rect.left_bottom() - vec2(0.0, 2.0), vec2(width, 2.0));
        ui.painter().rect_filled(line, 0.0, colours.accent);

        // Only when the bar changes, so that one can scroll elsewhere.
        let id = ui.scope_id().with("lit");
        if ui.data(|data| data.get_temp(id)) != Some(self.index) {
            ui.data_mut(|data| data.insert_temp(id, self.index));
            ui.scroll_to_rect(self.rect.expand2(vec2(0.0, LOOK_AHEAD)), None);
        }
    }

    fn take_clicks(&self, ui: &Ui, scene: &mut Scene, level: &Level, notation: Notation) {
        let response = ui.interact(self.rect, ui.scope_id().with(self.index), Sense::CLICK);
        let name = || {
            let chords = self.part.typed(&self.bar.chords, notation);
            format!("Bar of {}: {chords}", self.part.title())
        };
        let response =
            named(response, Role::Button, name).on_hover_cursor(CursorIcon::PointingHand);
        if response.hovered() {
            ui.painter()
                .rect_filled(self.rect, 0.0, scene.colours.text.gamma_multiply(0.07));
        }
        let Some(pointer) = response.interact_pointer_pos() else {
            return;
        };
        let Some(beats) = self.nearest_play(level, scene.state.player.here_s()) else {
            return;
        };
        if response.double_clicked() || response.secondary_clicked() {
            let share = (pointer.x - self.rect.left()) / self.rect.width();
            let beat = ((share * beats.len() as f32) as usize).min(beats.len() - 1);
            scene.send(ChordCommand::Correct(beats[beat].middle_s()).into());
        } else if response.clicked() {
            scene.send(TransportCommand::Seek(beats[0].start_s).into());
        }
    }

    /// Within the playing section, if the bar comes there.
    fn nearest_play(&self, level: &Level, now_s: f64) -> Option<&[Span]> {
        let remoteness = |beats: &[Span]| {
            let middle_s = beats[beats.len() / 2].start_s;
            let is_elsewhere = level.index_at(middle_s) != level.index_at(now_s);
            (is_elsewhere, (1000.0 * (middle_s - now_s).abs()) as u64)
        };
        self.bar
            .plays
            .iter()
            .map(Vec::as_slice)
            .min_by_key(|beats| remoteness(beats))
    }
}

fn on_screen(origin: Pos2, area: Area) -> Rect {
    Rect::from_min_size(
        origin + vec2(area.left, area.top),
        vec2(area.width, area.height),
    )
}

/// Sizes are rounded, since each one takes room in the atlas of glyphs.
fn font(face: Face, scale: f32) -> FontId {
    let size = (2.0 * face.size * scale).floor().max(2.0) / 2.0;
    if face.is_bold {
        bold(size)
    } else {
        FontId::proportional(size)
    }
}

fn ink_colour(ink: Ink, colours: Colours) -> Color32 {
    match ink {
        Ink::Strong => colours.text,
        Ink::Faint => colours.faint,
        Ink::Pale => colours.muted(colours.faint, 0.45),
        Ink::Section(own) => tint(own),
        Ink::OnSection => colour(INK),
    }
}

fn paint(painter: &Painter, colours: Colours, origin: Pos2, placed: &Placed) {
    for mark in &placed.block.marks {
        match *mark {
            Mark::Box { area, radius, ink } => {
                let rect = on_screen(origin, placed.area(area));
                painter.rect_filled(rect, radius * placed.scale, ink_colour(ink, colours));
            }
            Mark::Text {
                ref text,
                left,
                baseline,
                face,
                ink,
            } => {
                let colour = ink_colour(ink, colours);
                let galley =
                    painter.layout_job(one_line_job(text, font(face, placed.scale), colour));
                let first = galley.rows.first().and_then(|row| row.glyphs.first());
                let ascent = first.map_or(0.0, |glyph| glyph.pos.y);
                let start = on_screen(origin, placed.area(Area::new(left, baseline, 0.0, 0.0))).min;
                painter.galley(pos2(start.x, start.y - ascent), galley, colour);
            }
        }
    }
}
