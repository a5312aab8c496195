//! Draws one row of the list.

use eframe::egui::{
    Align2, Color32, FontId, Id, Painter, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, vec2,
};
use songmap_analysis::chords::{engraved, key_name};
use songmap_analysis::form::Level;
use songmap_audio::support::clock;
use songmap_formats::picture::INK;

use super::columns::TableCells;
use super::set_cell;
use crate::app::command::{Command, ListCommand};
use crate::app::drawing::Scene;
use crate::app::library::{LibraryEntry, SongList, SongRow};
use crate::app::widgets::theme::{Colours, bold, colour, tint};
use crate::app::widgets::{fitted_text, named, text_width};

pub(super) const HEIGHT: f32 = 32.0;
const STRIP_HEIGHT: f32 = 18.0;
/// A narrower section has no gap beside it, or there would be more gap than colour.
const NARROWEST_BLOCK: f32 = 4.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, list: &SongList, index: usize) -> Response {
    let row = &list.rows[index];
    let (_, line) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let response = ui.interact(line, Id::unique(("song", index)), Sense::click());
    let response = named(response, Role::Button, || in_words(row));
    let colours = scene.colours;
    let painter = ui.painter();
    if row.is_of(scene.song) {
        painter.rect_filled(line, 6.0, colours.muted(colours.accent, 0.82));
    } else if response.hovered() {
        painter.rect_filled(line, 6.0, colours.muted(colours.control, 0.4));
    }
    if response.has_focus() {
        painter.rect_stroke(
            line,
            6.0,
            Stroke::new(1.5, colours.accent),
            StrokeKind::Inside,
        );
    }

    let cells = TableCells::of(line);
    let strip = Rect::from_center_size(cells.form.center(), vec2(cells.form.width(), STRIP_HEIGHT));
    let title_colour = row.entry().map_or(colours.faint, |_| colours.text);
    figure(
        painter,
        cells.number,
        &(index + 1).to_string(),
        colours.faint,
    );
    words(painter, cells.title, &row.title(), title_colour);
    match &row.outcome {
        Some(Ok(entry)) => {
            form(painter, strip, entry.sections());
            facts(painter, &cells, entry, colours);
        }
        Some(Err(cause)) => words(
            painter,
            cells.artist.union(cells.length),
            cause,
            colours.error,
        ),
        None => {
            painter.rect_filled(strip, 3.0, colours.muted(colours.control, 0.5));
        }
    }
    set_cell::show(ui, scene, list, index, cells.set, &response);
    scene.send_if(response.clicked(), Command::List(ListCommand::Open(index)));
    response.on_hover_ui_at_pointer(|ui| tip(ui, row, colours))
}

fn words(painter: &Painter, cell: Rect, text: &str, colour: Color32) {
    let font = FontId::proportional(13.0);
    fitted_text(
        painter,
        cell.left_center(),
        Align2::LEFT_CENTER,
        text,
        font,
        colour,
        cell.width(),
    );
}

fn figure(painter: &Painter, cell: Rect, text: &str, colour: Color32) {
    let font = FontId::proportional(13.0);
    painter.text(
        cell.right_center(),
        Align2::RIGHT_CENTER,
        text,
        font,
        colour,
    );
}

fn facts(painter: &Painter, cells: &TableCells, entry: &LibraryEntry, colours: Colours) {
    let summary = &entry.summary;
    words(
        painter,
        cells.artist,
        entry.artist.as_deref().unwrap_or_default(),
        colours.faint,
    );
    let tempo = summary
        .grid
        .tempo_bpm()
        .map_or("–".into(), |bpm| format!("{bpm:.0}"));
    figure(painter, cells.tempo, &tempo, colours.text);
    let key = entry
        .key
        .map_or("–".into(), |key| engraved(&key_name(key, " ")));
    figure(painter, cells.key, &key, colours.text);
    let length_colour = if summary.warnings.is_empty() {
        colours.text
    } else {
        colours.warning
    };
    figure(
        painter,
        cells.length,
        &clock(summary.duration_s, 0),
        length_colour,
    );
}

fn form(painter: &Painter, strip: Rect, level: &Level) {
    let x = |time_s: f64| strip.left() + strip.width() * (time_s / level.span().end_s) as f32;
    for section in &level.sections {
        let block =
            Rect::from_x_y_ranges(x(section.start_s())..=x(section.end_s()), strip.y_range());
        if block.width() < NARROWEST_BLOCK {
            painter.rect_filled(block, 0.0, tint(section.tint));
            continue;
        }
        painter.rect_filled(block.shrink2(vec2(0.5, 0.0)), 3.0, tint(section.tint));
        if text_width(painter, &section.label, bold(10.0)) + NARROWEST_BLOCK <= block.width() {
            painter.text(
                block.center(),
                Align2::CENTER_CENTER,
                &section.label,
                bold(10.0),
                colour(INK),
            );
        }
    }
}

fn tip(ui: &mut Ui, row: &SongRow, colours: Colours) {
    ui.label(row.path.to_string_lossy());
    if let Some(Err(cause)) = &row.outcome {
        ui.colored_label(colours.error, cause);
    }
    for warning in row.entry().iter().flat_map(|entry| &entry.summary.warnings) {
        ui.colored_label(colours.warning, warning);
    }
}

/// The row's accessible name.
fn in_words(row: &SongRow) -> String {
    let mut parts = vec![row.title()];
    match &row.outcome {
        Some(Ok(entry)) => {
            let summary = &entry.summary;
            parts.extend(entry.artist.clone());
            parts.extend(summary.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")));
            parts.extend(entry.key.map(|key| engraved(&key_name(key, " "))));
            parts.push(clock(summary.duration_s, 0));
            let labels: Vec<&str> = entry
                .sections()
                .sections
                .iter()
                .map(|section| section.label())
                .collect();
            parts.push(format!("form {}", labels.join(" ")));
            parts.extend(summary.warnings.clone());
        }
        Some(Err(cause)) => parts.push(cause.clone()),
        None => parts.push("not yet analysed".into()),
    }
    parts.join(", ")
}
