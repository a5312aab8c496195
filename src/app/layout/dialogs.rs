//! Draws the open modal dialog.

use eframe::egui::{Context, Grid, Id, Modal, RichText, ScrollArea, Ui};
use songmap_audio::support::{Span, clock};
use songmap_document::{DraftField, Edits, NamedLoop};

use crate::app::chart::view as chart;
use crate::app::command::{Command, PracticeCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::{DraftText, cancel_button, forget_fields};
use crate::app::editing::dialogs as editing;
use crate::app::files::browser;
use crate::app::shell::{CloseRequest, Dialog, FilePurpose};
use crate::app::state::{State, suggested_path};
use crate::app::widgets::for_this_system;
use crate::app::widgets::theme::bold;
use crate::app::{keys, words};

const MOUSE: &str = "Click a section to hear it, or the waveform to go there. Drag across the waveform to loop that stretch. The wheel \
                     zooms. In a matrix, a click plays the column's time and a Shift-click the row's. In your own row, drag a \
                     boundary; its repeats follow, unless you hold Alt; hold Shift to leave the grid. While arranging, drag sections, right-click them, and click a seam to hear it.";

/// A dialog's margins, and some of the window above and below it.
const DIALOG_MARGIN: f32 = 52.0;

pub(crate) fn show(context: &Context, scene: &mut Scene, state: &State) {
    let Some(dialog) = &scene.shell.dialog else {
        return forget_fields(context);
    };
    let modal = Modal::new(Id::unique(std::mem::discriminant(dialog)))
        .frame(scene.colours.card().inner_margin(18))
        .show(context, |ui| match dialog {
            Dialog::Help => {
                let height = context.content_rect().height() - DIALOG_MARGIN;
                let area = ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height);
                area.show(ui, |ui| help(ui, scene));
            }
            Dialog::Browse(purpose) => {
                browser::show(ui, scene, suggested_path(state, *purpose), *purpose)
            }
            Dialog::Rename(section) => {
                if let Some(level) = scene.song.and_then(|song| song.user_level()) {
                    editing::rename(ui, scene, level, *section);
                }
            }
            Dialog::Note(note) => {
                if let Some(song) = scene.song {
                    editing::note(ui, scene, song, note);
                }
            }
            Dialog::Title => {
                if let Some(song) = scene.song {
                    editing::title(ui, scene, song);
                }
            }
            Dialog::Words => {
                if let Some(song) = scene.song {
                    words::editor::show(ui, scene, song);
                }
            }
            Dialog::Speech(goal, model) => words::dialogs::speech(ui, scene, *goal, model),
            Dialog::NameLoop(span) => name_loop(ui, scene, *span),
            Dialog::Restore(copy) => restore(ui, scene, copy),
            Dialog::Chord(place) => {
                if let Some(song) = scene.song {
                    chart::correction(ui, scene, song, place);
                }
            }
            Dialog::Unsaved(request) => unsaved(ui, scene, request),
            Dialog::Waiting(request) => waiting(ui, scene, state, request),
        });
    // A stray click beside the dialog must not close the editor.
    let is_stray = matches!(dialog, Dialog::Words) && modal.backdrop_response.clicked();
    scene.send_if(modal.should_close() && !is_stray, Command::ShowDialog(None));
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
        scene.button(ui, "Close", "", Command::ShowDialog(None));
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
    let save = draft.submit(PracticeCommand::SaveLoop(NamedLoop { name, span }));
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
        scene.button(ui, other, "", Command::ShowDialog(None));
    });
}

fn unsaved(ui: &mut Ui, scene: &mut Scene, request: &CloseRequest) {
    ui.set_width(440.0);
    ui.heading("Your changes are not saved");
    ui.label("If you go on now, your last changes are lost.");
    ui.horizontal(|ui| {
        scene.button(ui, "Stay", "", Command::ShowDialog(None));
        scene.button(
            ui,
            "Export them…",
            "To a JAMS file. Open it later with the song, to get them all back",
            Command::ChooseFile(FilePurpose::SaveElsewhere),
        );
        scene.button(
            ui,
            "Go on without them",
            "",
            Command::ForceClose(request.clone()),
        );
    });
}

fn waiting(ui: &mut Ui, scene: &mut Scene, state: &State, request: &CloseRequest) {
    ui.set_width(440.0);
    ui.heading(if state.files.delays(request) {
        "An export is still being written"
    } else {
        "Your changes are still being saved"
    });
    ui.label("songmap goes on by itself when that is done.");
    ui.horizontal(|ui| {
        scene.button(ui, "Stay", "", Command::ShowDialog(None));
        scene.button(
            ui,
            "Do not wait",
            "What has not been written yet is lost",
            Command::ForceClose(request.clone()),
        );
    });
}
