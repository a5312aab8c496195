//! Draws the list of songs: its title, search field, Export menu and table.

mod columns;
mod row;
mod set_cell;

use eframe::egui::style::ScrollAnimation;
use eframe::egui::util::IdTypeMap;
use eframe::egui::{
    Align, Align2, Button, FocusDirection, FontId, Id, Key, Label, Layout, Modifiers, Popup,
    ProgressBar, Response, ScrollArea, TextEdit, Ui, vec2,
};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
use songmap_formats::Format;

use super::{SongList, SongRow};
use crate::app::command::{Command, ListCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::controls::progress;
use crate::app::shell::FilePurpose;
use crate::app::widgets::theme::{CONTROL_HEIGHT, GAP, bold};
use crate::app::widgets::{fitted_text, for_this_system, labelled, text_width};

const SEARCH_WIDTH: f32 = 200.0;
/// Below this width the back button drops its text, to leave room for the title.
const ROOMY_HEADING: f32 = 600.0;
const FORMATS: [(&str, Format); 13] = [
    ("Pages that play", Format::Html),
    ("MIDI tempo maps and chords", Format::Midi),
    ("Charts of chords", Format::Chart),
    ("ChordPro", Format::Chordpro),
    ("Pictures of the timelines", Format::Png),
    ("Audacity labels", Format::Audacity),
    ("REAPER regions", Format::Reaper),
    ("Cue sheets", Format::Cue),
    ("Chapters for ffmpeg", Format::Ffmetadata),
    ("Spreadsheets", Format::Csv),
    ("JAMS", Format::Jams),
    ("JSON", Format::Json),
    ("Lab", Format::Lab),
];

pub(crate) fn back_button(ui: &mut Ui, scene: &mut Scene, list: Option<&SongList>) {
    if let Some(list) = list {
        let is_cramped = ui.available_width() < ROOMY_HEADING;
        let text = if is_cramped { "‹" } else { "‹ Songs" };
        let response = labelled(ui.button(text), "Back to the songs");
        let response =
            response.on_hover_text(for_this_system(ui.ctx(), "Back to the list (Ctrl+L)"));
        scene.send_if(
            response.clicked(),
            Command::List(ListCommand::ToggleVisible),
        );
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            ui.spacing_mut().button_padding.x = 6.0;
            for (text, name, direction) in [
                ("▴", "Previous song (Page Up)", -1),
                ("▾", "Next song (Page Down)", 1),
            ] {
                let has_one = list.neighbour(scene.song, direction).is_some();
                let response =
                    labelled(ui.add_enabled(has_one, Button::new(text)), name).on_hover_text(name);
                scene.send_if(
                    response.clicked(),
                    Command::List(ListCommand::Step(direction)),
                );
            }
        });
    }
}

pub(crate) fn export_button(ui: &mut Ui, scene: &mut Scene, list: &SongList) {
    let exportable = list.exportable();
    ui.add_enabled_ui(exportable.is_ok(), |ui| {
        let menu = ui.menu_button("Export ▾", |ui| {
            // So that it fits the smallest window.
            ui.spacing_mut().item_spacing.y = 0.0;
            let export = |format| Command::ChooseFile(FilePurpose::ExportList(format));
            ui.weak(format!(
                "{}, in one file",
                counted(exportable.unwrap_or(0), "song")
            ));
            scene.item(ui, "Set list with its charts", ".pdf", export(Format::Pdf));
            scene.item(
                ui,
                "Playlist",
                ".m3u8",
                Command::ChooseFile(FilePurpose::SaveSet),
            );
            scene.item(
                ui,
                "rekordbox grids and cues",
                ".xml",
                export(Format::Rekordbox),
            );
            ui.separator();
            ui.weak("A file for each song");
            for (name, format) in FORMATS {
                scene.item(
                    ui,
                    name,
                    &format!(".{}", format.extension()),
                    export(format),
                );
            }
        });
        menu.response
            .on_disabled_hover_text(exportable.err().unwrap_or_default());
    });
}

/// Draws the search field, the list's name and its status.
pub(crate) fn heading(ui: &mut Ui, scene: &mut Scene, list: &SongList) {
    let mut query = list.query.clone();
    let field = TextEdit::singleline(&mut query)
        .id(Id::unique("search"))
        .hint_text("Search")
        .background_color(scene.colours.card)
        .desired_width(SEARCH_WIDTH)
        .margin(vec2(10.0, 6.0));
    let response = labelled(ui.add(field), "Search");
    if scene.shell.dialog.is_none()
        && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::F))
    {
        response.request_focus();
    }
    scene.send_if(
        response.changed(),
        Command::List(ListCommand::Search(query)),
    );

    let room = ui.available_rect_before_wrap().shrink2(vec2(GAP, 0.0));
    let status = status(list);
    let font = FontId::proportional(13.0);
    let name = fitted_text(
        ui.painter(),
        room.left_center(),
        Align2::LEFT_CENTER,
        &list.name(),
        bold(18.0),
        scene.colours.text,
        room.width() - 2.0 * GAP - text_width(ui.painter(), &status, font.clone()),
    );
    let at = name.right_center() + vec2(2.0 * GAP, 1.5);
    ui.painter()
        .text(at, Align2::LEFT_CENTER, status, font, scene.colours.faint);
}

fn status(list: &SongList) -> String {
    let mut parts = vec![counted(list.rows.len(), "song")];
    if list.shown.len() < list.rows.len() {
        parts[0] = format!("{} of {}", list.shown.len(), parts[0]);
    }
    if !list.set.is_empty() {
        let total_s = list
            .chosen_rows()
            .filter_map(SongRow::entry)
            .map(|entry| entry.summary.duration_s)
            .sum();
        parts.push(format!(
            "{} in the set, {}",
            list.set.len(),
            clock(total_s, 0)
        ));
    }
    let outcomes = || list.rows.iter().map(|row| &row.outcome);
    let waiting = outcomes().filter(|outcome| outcome.is_none()).count();
    let failed = outcomes()
        .flatten()
        .filter(|outcome| outcome.is_err())
        .count();
    parts.extend((failed > 0).then(|| format!("{failed} unreadable")));
    parts.extend((waiting > 0).then(|| format!("{waiting} still to analyse")));
    parts.join("  ·  ")
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, is_opening: bool, list: &SongList) {
    let has_footer = is_opening || list.exporting.is_some();
    scene.colours.card().show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        ui.spacing_mut().item_spacing.y = 0.0;
        columns::headings(ui, scene, list);
        let footer_height = if has_footer {
            CONTROL_HEIGHT + GAP
        } else {
            0.0
        };
        rows(ui, scene, list, ui.available_height() - footer_height);
        if has_footer {
            ui.add_space(GAP);
            footer(ui, scene, is_opening, list);
        }
    });
}

fn rows(ui: &mut Ui, scene: &mut Scene, list: &SongList, height: f32) {
    if list.shown.is_empty() {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
        ui.put(rect, Label::new("No song matches the search."));
        return;
    }
    let mut takes_focus = is_entered_by_key(ui, scene);
    let area = ScrollArea::vertical().auto_shrink(false).max_height(height);
    area.show_rows(ui, row::HEIGHT, list.shown.len(), |ui, visible| {
        for &index in &list.shown[visible] {
            let response = row::show(ui, scene, list, index);
            if std::mem::take(&mut takes_focus) {
                response.request_focus();
                ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            }
            if has_new_focus(&response) {
                // Only drawn rows can take the focus, so scroll its neighbours into view too.
                let with_neighbours = response.rect.expand2(vec2(0.0, row::HEIGHT));
                ui.scroll_to_rect_animation(with_neighbours, None, ScrollAnimation::none());
            }
        }
    });
}

/// egui's own `gained_focus` misses a focus that the arrows have moved.
fn has_new_focus(response: &Response) -> bool {
    let swap = |data: &mut IdTypeMap| {
        let last = data.get_temp_mut_or(Id::unique("focused song"), None);
        last.replace(response.id) != Some(response.id)
    };
    response.has_focus() && response.ctx.data_mut(swap)
}

/// Whether ↓ should move the focus into the rows. Between rows, egui moves it.
fn is_entered_by_key(ui: &Ui, scene: &Scene) -> bool {
    let focused = ui.memory(|memory| memory.focused());
    let is_outside = focused.is_none_or(|id| id == Id::unique("search"));
    let is_covered = scene.shell.dialog.is_some() || Popup::is_any_open(ui.ctx());
    is_outside && !is_covered && ui.input(|input| input.key_pressed(Key::ArrowDown))
}

fn footer(ui: &mut Ui, scene: &mut Scene, is_opening: bool, list: &SongList) {
    let Some(exporting) = list.exporting.as_ref().filter(|_| !is_opening) else {
        return progress(ui, scene, ui.available_rect_before_wrap());
    };
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let cancel = Command::List(ListCommand::CancelExport);
        scene.add_with_tip(ui, Button::new("Cancel"), "What is written stays", cancel);
        let share = exporting.done() as f32 / exporting.total as f32;
        let bar = ProgressBar::new(share)
            .desired_width(170.0)
            .desired_height(6.0);
        labelled(ui.add(bar.fill(scene.colours.accent)), "Export");
        ui.label(format!(
            "Exported {} of {}",
            exporting.done(),
            exporting.total
        ));
    });
}
