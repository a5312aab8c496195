//! What lies over the window until it is answered: help, names, and the questions before
//! leaving.

use eframe::egui::{Context, Grid, Id, Modal, RichText, ScrollArea, Ui};
use songmap_audio::support::{Span, clock};
use songmap_document::{DraftField, Edits, NamedLoop};

use crate::app::chart::view as chart;
use crate::app::command::{Command, PracticeEdit};
use crate::app::drawing::Scene;
use crate::app::drawing::sheet_field::{DraftText, cancel_button, forget_fields};
use crate::app::editing::sheets as editing;
use crate::app::files::browser;
use crate::app::shell::{Departure, Purpose, Sheet};
use crate::app::state::{State, suggested_path};
use crate::app::widgets::for_this_system;
use crate::app::widgets::theme::bold;
use crate::app::{keys, words};

const MOUSE: &str = "Click a section to hear it, or the waveform to go there. Drag across the waveform to loop that stretch. The wheel \
                     zooms. In a matrix, a click plays the column's time and a Shift-click the row's. In your own row, drag a \
                     boundary; its repeats follow, unless you hold Alt; hold Shift to leave the grid. While arranging, drag sections, right-click them, and click a seam to hear it.";

/// A sheet's margins, and a little of the window above and below it.
const AROUND_SHEET: f32 = 52.0;

pub(crate) fn show(context: &Context, scene: &mut Scene, state: &State) {
    let Some(sheet) = &scene.shell.sheet else {
        return forget_fields(context);
    };
    let modal = Modal::new(Id::unique(std::mem::discriminant(sheet)))
        .frame(scene.colours.card().inner_margin(18))
        .show(context, |ui| match sheet {
            Sheet::Help => {
                let height = context.content_rect().height() - AROUND_SHEET;
                let area = ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height);
                area.show(ui, |ui| help(ui, scene));
            }
            Sheet::Browse(purpose) => {
                browser::show(ui, scene, suggested_path(state, *purpose), *purpose)
            }
            Sheet::Rename(section) => {
                if let Some(level) = scene.song.and_then(|song| song.mine()) {
                    editing::rename(ui, scene, level, *section);
                }
            }
            Sheet::Note(note) => {
                if let Some(song) = scene.song {
                    editing::note(ui, scene, song, note);
                }
            }
            Sheet::Title => {
                if let Some(song) = scene.song {
                    editing::title(ui, scene, song);
                }
            }
            Sheet::Words => {
                if let Some(song) = scene.song {
                    words::editor::show(ui, scene, song);
                }
            }
            Sheet::Speech(aim, model) => words::sheets::speech(ui, scene, *aim, model),
            Sheet::NameLoop(span) => name_loop(ui, scene, *span),
            Sheet::Restore(copy) => restore(ui, scene, copy),
            Sheet::Chord(place) => {
                if let Some(song) = scene.song {
                    chart::correction(ui, scene, song, place);
                }
            }
            Sheet::Unsaved(departure) => unsaved(ui, scene, departure),
            Sheet::Waiting(departure) => waiting(ui, scene, state, departure),
        });
    // A stray click beside the sheet must not close the editor.
    let is_stray = matches!(sheet, Sheet::Words) && modal.backdrop_response.clicked();
    scene.send_if(modal.should_close() && !is_stray, Command::Show(None));
}

fn help(ui: &mut Ui, scene: &mut Scene) {
    ui.set_width(720.0);
    ui.heading("Sections with one letter and colour are the same music");
    ui.label(for_this_system(ui.ctx(), MOUSE));
    ui.columns(2, |columns| {
        for (index, (title, shortcuts)) in keys::groups().into_iter().enumerate() {
            let ui = &mut columns[index % 2];
            ui.spacing_mut().interact_size.y = 16.0;
            ui.label(
                RichText::new(title)
                    .font(bold(13.0))
                    .color(scene.colours.accent),
            );
            Grid::new(title)
                .spacing([8.0, 3.0])
                .min_col_width(96.0)
                .show(ui, |ui| {
                    for shortcut in shortcuts {
                        let names = for_this_system(ui.ctx(), shortcut.keys);
                        ui.label(RichText::new(names).font(bold(12.0)));
                        ui.label(for_this_system(ui.ctx(), shortcut.meaning));
                        ui.end_row();
                    }
                });
        }
    });
    ui.horizontal(|ui| {
        scene.button(ui, "Close", "", Command::Show(None));
        ui.weak(concat!("songmap ", env!("CARGO_PKG_VERSION")));
    });
}

fn name_loop(ui: &mut Ui, scene: &mut Scene, span: Span) {
    let Some(song) = scene.song else {
        return;
    };
    let [start, end] = [span.start_s, span.end_s].map(|time_s| clock(time_s, 0));
    let suggestion = || {
        let saved = song.edits().loops.iter().find(|named| named.span == span);
        let section = song
            .sections()
            .map(|level| level.at(span.middle_s()).title());
        saved
            .map(|named| named.name.clone())
            .or(section)
            .unwrap_or_default()
    };
    ui.set_width(440.0);
    ui.heading(format!("Name the loop from {start} to {end}"));
    let mut draft = DraftText::new(scene, DraftField::LoopName, suggestion());
    let is_entered = draft.show(ui, scene, "Name");
    let name =
        Some(songmap_audio::support::text::one_line(&draft.text)).filter(|name| !name.is_empty());
    let name = name.unwrap_or(start);
    let save = draft.submit(PracticeEdit::SaveLoop(NamedLoop { name, span }));
    scene.send_if(is_entered, save.clone());
    ui.horizontal(|ui| {
        scene.button(ui, "Save", "", save);
        cancel_button(ui, scene, &[&draft]);
    });
}

fn restore(ui: &mut Ui, scene: &mut Scene, copy: &Edits) {
    ui.set_width(440.0);
    ui.heading("This file holds changes made in songmap");
    let text = "Taking them over replaces all your present changes to this song. Ctrl+Z brings those back.";
    ui.label(for_this_system(ui.ctx(), text));
    ui.horizontal(|ui| {
        let take_over = Command::Restore(Box::new(copy.clone()));
        scene.button(ui, "Take them all over", "", take_over);
        let other = if copy.sections.is_some() {
            "Only compare the sections"
        } else {
            "Cancel"
        };
        scene.button(ui, other, "", Command::Show(None));
    });
}

fn unsaved(ui: &mut Ui, scene: &mut Scene, departure: &Departure) {
    ui.set_width(440.0);
    ui.heading("Your changes are not saved");
    ui.label("If you go on now, your last changes are lost.");
    ui.horizontal(|ui| {
        scene.button(ui, "Stay", "", Command::Show(None));
        scene.button(
            ui,
            "Export them…",
            "To a JAMS file. Open it later with the song, to get them all back",
            Command::Choose(Purpose::SaveElsewhere),
        );
        scene.button(
            ui,
            "Go on without them",
            "",
            Command::Regardless(departure.clone()),
        );
    });
}

fn waiting(ui: &mut Ui, scene: &mut Scene, state: &State, departure: &Departure) {
    ui.set_width(440.0);
    ui.heading(if state.files.hold_back(departure) {
        "An export is still being written"
    } else {
        "Your changes are still being saved"
    });
    ui.label("songmap goes on by itself when that is done.");
    ui.horizontal(|ui| {
        scene.button(ui, "Stay", "", Command::Show(None));
        scene.button(
            ui,
            "Do not wait",
            "What has not been written yet is lost",
            Command::Regardless(departure.clone()),
        );
    });
}
