//! Lays out the table's columns, and draws the headings that sort it.

use eframe::egui::{Align, Align2, FontId, Rect, Role, Sense, Stroke, StrokeKind, Ui, vec2};

use crate::app::command::{Command, ListCommand, SortColumn};
use crate::app::drawing::Scene;
use crate::app::library::SongList;
use crate::app::widgets::named;
use crate::app::widgets::theme::CONTROL_HEIGHT;

/// On each side of a cell's content.
pub(super) const PADDING: f32 = 8.0;
const NUMBER_WIDTH: f32 = 48.0;
/// A song's place in the set, and the two buttons that move it.
const SET_WIDTH: f32 = 96.0;
/// Room for a heading with its arrow, and for "F♯ major".
const FACT_WIDTH: f32 = 78.0;
/// A fraction of the width that the narrow columns leave. The form gets the rest.
const TITLE_SHARE: f32 = 0.29;
const ARTIST_SHARE: f32 = 0.19;

/// One line of the table.
pub(super) struct TableCells {
    pub number: Rect,
    pub title: Rect,
    pub artist: Rect,
    pub form: Rect,
    pub tempo: Rect,
    pub key: Rect,
    pub length: Rect,
    pub set: Rect,
}

impl TableCells {
    pub fn of(line: Rect) -> Self {
        let wide = line.width() - NUMBER_WIDTH - SET_WIDTH - 3.0 * FACT_WIDTH;
        let mut corner = line.min;
        let mut next = |width: f32| {
            let cell = Rect::from_min_size(corner, vec2(width, line.height()));
            corner = cell.right_top();
            cell.shrink2(vec2(PADDING, 0.0))
        };
        Self {
            number: next(NUMBER_WIDTH),
            title: next(TITLE_SHARE * wide),
            artist: next(ARTIST_SHARE * wide),
            form: next((1.0 - TITLE_SHARE - ARTIST_SHARE) * wide),
            tempo: next(FACT_WIDTH),
            key: next(FACT_WIDTH),
            length: next(FACT_WIDTH),
            set: next(SET_WIDTH),
        }
    }
}

pub(super) fn headings(ui: &mut Ui, scene: &mut Scene, list: &SongList) {
    let (_, line) = ui.allocate_space(vec2(ui.available_width(), CONTROL_HEIGHT));
    let cells = TableCells::of(line);
    for (name, column, cell, side) in [
        ("No.", SortColumn::Number, cells.number, Align::Max),
        ("Title", SortColumn::Title, cells.title, Align::Min),
        ("Artist", SortColumn::Artist, cells.artist, Align::Min),
        ("Tempo", SortColumn::Tempo, cells.tempo, Align::Max),
        ("Key", SortColumn::Key, cells.key, Align::Max),
        ("Length", SortColumn::Length, cells.length, Align::Max),
        ("Set list", SortColumn::Set, cells.set, Align::Min),
    ] {
        let area = cell.expand2(vec2(PADDING, -2.0));
        let response = ui.interact(area, ui.scope_id().with(name), Sense::click());
        let response = named(response, Role::Button, || format!("Sort by {name}"));
        if response.hovered() {
            ui.painter().rect_filled(area, 6.0, scene.colours.control);
        }
        if response.has_focus() {
            let stroke = Stroke::new(1.0, scene.colours.accent);
            ui.painter()
                .rect_stroke(area, 6.0, stroke, StrokeKind::Inside);
        }
        let (text, colour) = match (list.order.column == column, list.order.is_reversed) {
            (true, false) => (format!("{name} ▴"), scene.colours.text),
            (true, true) => (format!("{name} ▾"), scene.colours.text),
            (false, _) => (name.into(), scene.colours.faint),
        };
        let anchor = Align2([side, Align::Center]);
        ui.painter()
            .text(anchor.pos_in_rect(&cell), anchor, text, font(), colour);
        scene.send_if(response.clicked(), Command::List(ListCommand::Sort(column)));
    }
    ui.painter().text(
        cells.form.left_center(),
        Align2::LEFT_CENTER,
        "Form",
        font(),
        scene.colours.faint,
    );
    let stroke = Stroke::new(1.0, scene.colours.control);
    ui.painter().hline(line.x_range(), line.bottom(), stroke);
    ui.add_space(4.0);
}

fn font() -> FontId {
    FontId::proportional(12.0)
}
