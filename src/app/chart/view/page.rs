//! Draws the engraved chart, highlights the playing bar, and handles clicks.

use eframe::egui::{CursorIcon, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};
use songmap_analysis::chords::Notation;
use songmap_analysis::form::Level;
use songmap_audio::support::Span;
use songmap_formats::chart::{Chart, ChartBar, ChartPart};

use super::field;
use crate::app::chart::{ChartPanel, ShownChords};
use crate::app::command::{BarCommand, ChordCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::engraved::{EngravedPage, SharedScore, keep_in_view};
use crate::app::song::OpenSong;
use crate::app::widgets::{click_modifiers, named};

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &ChartPanel,
    song: &OpenSong,
    shown: &ShownChords,
    room: Vec2,
) {
    let chart = shown.chart();
    let notation = song.notation();
    let page = EngravedPage::place(ui, SharedScore::Chart(chart.clone()), notation, room);
    let bars = chart
        .parts
        .iter()
        .flat_map(|part| part.bars().map(move |bar| (part, bar)));
    let selected = panel
        .typing
        .selected(chart)
        .filter(|range| range.start() != range.end());
    let mut typed = None;
    for (index, (part, bar)) in bars.enumerate() {
        let place = BarPlace {
            index,
            part,
            bar,
            rect: page.rect_of(index),
        };
        place.highlight(ui, scene);
        if selected
            .as_ref()
            .is_some_and(|range| range.contains(&index))
        {
            ui.painter()
                .rect_filled(place.rect, 0.0, scene.colours.accent.gamma_multiply(0.25));
        }
        if ui.is_rect_visible(place.rect) {
            place.take_clicks(ui, scene, shown.level(), notation);
        }
        if panel
            .typing
            .field_s
            .is_some_and(|time_s| bar.occurrence_at(time_s).is_some())
        {
            typed = Some(place);
        }
    }
    page.paint(ui, scene.colours);
    order(ui, scene, chart, &page);
    if let Some(place) = typed {
        field::show(
            ui,
            scene,
            panel,
            place.rect,
            Span::around(&place.bar.occurrences[0]),
            place.part.typed(&place.bar.chords, notation.with_names()),
        );
    }
}

fn order(ui: &Ui, scene: &mut Scene, chart: &Chart, page: &EngravedPage) {
    for (index, step) in chart.order.iter().enumerate() {
        let rect = page.rect_of_step(index);
        let response = ui.interact(rect, ui.scope_id().with(("step", index)), Sense::CLICK);
        let name = || format!("Step {}: {}", index + 1, step.name);
        let response =
            named(response, Role::Button, name).on_hover_cursor(CursorIcon::PointingHand);
        if step.span.contains(scene.player.section_position_s()) {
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
    part: &'a ChartPart,
    bar: &'a ChartBar,
    rect: Rect,
}

impl BarPlace<'_> {
    /// Highlights the bar while it plays, and underlines the beats that have started.
    fn highlight(&self, ui: &Ui, scene: &Scene) {
        let now_s = scene.player.section_position_s();
        let Some(beats) = self.bar.occurrence_at(now_s) else {
            return;
        };
        let colours = scene.colours;
        ui.painter()
            .rect_filled(self.rect, 0.0, colours.muted(colours.accent, 0.72));
        let begun = beats.iter().filter(|beat| beat.start_s <= now_s).count();
        let width = self.rect.width() * begun as f32 / beats.len() as f32;
        let line = Rect::from_min_size(self.rect.left_bottom() - vec2(0.0, 2.0), vec2(width, 2.0));
        ui.painter().rect_filled(line, 0.0, colours.accent);

        keep_in_view(ui, self.rect);
    }

    fn take_clicks(&self, ui: &Ui, scene: &mut Scene, level: &Level, notation: Notation) {
        let response = ui.interact(self.rect, ui.scope_id().with(self.index), Sense::CLICK);
        let name = || {
            let chords = self.part.typed(&self.bar.chords, notation);
            format!("Bar of {}: {chords}", self.part.name)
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
        let Some(beats) = self.nearest_play(level, scene.player.section_position_s()) else {
            return;
        };
        let middle_s = Span::around(beats).middle_s();
        if response.double_clicked() {
            scene.send(BarCommand::Type(middle_s).into());
        } else if response.clicked() && click_modifiers(ui).shift {
            scene.send(BarCommand::SelectUpTo(middle_s).into());
        } else if response.secondary_clicked() {
            let share = (pointer.x - self.rect.left()) / self.rect.width();
            let beat = ((share * beats.len() as f32) as usize).min(beats.len() - 1);
            scene.send(ChordCommand::Correct(beats[beat].middle_s()).into());
        } else if response.clicked() {
            scene.send(BarCommand::Select(middle_s).into());
            scene.send(TransportCommand::Seek(beats[0].start_s).into());
        }
    }

    /// The occurrence of the bar nearest to the playhead, preferring the playing section.
    fn nearest_play(&self, level: &Level, now_s: f64) -> Option<&[Span]> {
        let remoteness = |beats: &[Span]| {
            let middle_s = beats[beats.len() / 2].start_s;
            let is_elsewhere = level.index_at(middle_s) != level.index_at(now_s);
            (is_elsewhere, (1000.0 * (middle_s - now_s).abs()) as u64)
        };
        self.bar
            .occurrences
            .iter()
            .map(Vec::as_slice)
            .min_by_key(|beats| remoteness(beats))
    }
}
