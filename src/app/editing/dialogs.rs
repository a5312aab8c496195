//! The dialogs that name a section, write a note and correct the title.

use eframe::egui::{Key, RichText, TextEdit, Ui};
use songmap_analysis::form::{Level, LevelEdit, Note, SectionEdit};
use songmap_audio::support::clock;
use songmap_audio::support::text::one_line;
use songmap_document::DraftField;
use songmap_formats::picture::INK;

use crate::app::command::{Command, EditCommand, EditScope};
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::{DraftText, cancel_button};
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::{colour, tint};

const WIDTH: f32 = 440.0;

pub(crate) fn rename(ui: &mut Ui, scene: &mut Scene, level: &Level, section: usize) {
    let Some(old) = level.sections.get(section) else {
        return;
    };
    let mut draft = DraftText::in_span(
        scene,
        old.span,
        DraftField::SectionNameAt,
        old.label.clone(),
    );
    ui.set_width(WIDTH);
    ui.heading("Name this section");
    let is_entered = draft.show(ui, scene, "Name");
    let label = draft.text.clone();
    let renaming = |sections: &[usize], label: &str, scope| {
        let rename = |&section: &usize| SectionEdit::Rename {
            section,
            label: one_line(label),
            repeats_too: scope == EditScope::Repeats,
        };
        draft.submit(EditCommand::Edit(LevelEdit::Sections(
            sections.iter().map(rename).collect(),
        )))
    };
    let edit = |label: &str, scope| renaming(&[section], label, scope);
    let parts = same_parts(level, section);
    let count = level
        .sections
        .iter()
        .filter(|other| other.label == old.label)
        .count();
    scene.send_if(is_entered, edit(&label, EditScope::Repeats));
    ui.horizontal(|ui| {
        if count > 1 {
            scene.button(
                ui,
                &format!("Rename all {count}"),
                "This section and its repeats (Enter)",
                edit(&label, EditScope::Repeats),
            );
        }
        if parts.len() > 1 {
            let tip = "The same part of each repeat";
            scene.button(
                ui,
                "This part in each",
                tip,
                renaming(&parts, &label, EditScope::OnlyHere),
            );
        }
        scene.button(
            ui,
            if count > 1 { "Only this one" } else { "Rename" },
            "",
            edit(&label, EditScope::OnlyHere),
        );
        cancel_button(ui, scene, &[&draft]);
    });
    ui.separator();
    ui.weak("Or relabel it as a repeat of another:");
    ui.horizontal_wrapped(|ui| {
        let mut seen = std::collections::HashSet::from([&old.label]);
        for other in level
            .sections
            .iter()
            .filter(|other| seen.insert(&other.label))
            .take(30)
        {
            let text =
                RichText::new(other.label.chars().take(24).collect::<String>()).color(colour(INK));
            scene.add(
                ui,
                eframe::egui::Button::new(text).fill(tint(other.tint)),
                edit(&other.label, EditScope::OnlyHere),
            );
        }
        scene.button(
            ui,
            "A new letter",
            "Give it a letter of its own",
            edit(&level.unused_letter(), EditScope::OnlyHere),
        );
    });
}

/// If a split has divided each repeat into subsections, returns the same subsection of each. Empty
/// otherwise.
fn same_parts(level: &Level, section: usize) -> Vec<usize> {
    let indices: Vec<usize> = (0..level.sections.len()).collect();
    let label = |index: usize| level.sections[index].label();
    let runs = || indices.chunk_by(|&one, &next| label(one) == label(next));
    let Some(edited) = runs().find(|run| run.contains(&section) && run.len() > 1) else {
        return Vec::new();
    };
    let alike = runs().filter(|run| run.len() == edited.len() && label(run[0]) == label(section));
    alike.map(|run| run[section - edited[0]]).collect()
}

pub(crate) fn note(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, old: &Note) {
    ui.set_width(WIDTH);
    ui.heading(format!("A note at {}", clock(old.time_s, 0)));
    let field = match old.text.as_str() {
        "" => DraftField::NewNote,
        _ => DraftField::NoteAt(old.time_s),
    };
    let mut draft = DraftText::new(scene, field, old.text.clone());
    let is_entered = draft.show(ui, scene, "Note");
    let typed = draft.text.clone();
    let set = |text: &str, place: &Note| {
        let new = Note {
            text: one_line(text),
            ..place.clone()
        };
        draft.submit(EditCommand::SetNote {
            old: Some(old.clone()),
            new,
        })
    };
    // The middle stays within the section when its boundaries move.
    let section = song.row(song.main_row()).map(|level| level.at(old.time_s));
    let on_section = Note {
        time_s: section.map_or(old.time_s, |section| section.span.middle_s()),
        is_on_section: true,
        text: String::new(),
    };
    let place = if old.is_on_section { &on_section } else { old };
    scene.send_if(is_entered, set(&typed, place));
    ui.horizontal(|ui| {
        if !old.is_on_section {
            scene.button(ui, "On this bar", "Enter", set(&typed, old));
        }
        scene.button(ui, "On this section", "", set(&typed, &on_section));
        if !old.text.is_empty() {
            scene.button(ui, "Delete", "", set("", old));
        }
        cancel_button(ui, scene, &[&draft]);
    });
}

pub(crate) fn title(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.set_width(WIDTH);
    ui.heading("Title and artist");
    let mut title = DraftText::new(scene, DraftField::Title, song.title());
    let mut artist = DraftText::new(
        scene,
        DraftField::Artist,
        song.artist().unwrap_or_default().into(),
    );
    title.show(ui, scene, "Title");
    let artist_field = TextEdit::singleline(&mut artist.text)
        .hint_text("Artist")
        .desired_width(f32::INFINITY)
        .margin(6);
    let response = labelled(ui.add(artist_field), "Artist");
    artist.handle_response(ui, scene, &response);
    ui.weak("The song's file is not touched. An empty field goes back to its tag.");

    let set_title = EditCommand::SetTitle {
        title: one_line(&title.text),
        artist: one_line(&artist.text),
    };
    let fields = vec![DraftField::Title, DraftField::Artist];
    let save = Command::Submit(fields, Box::new(set_title.into()));
    let is_typing = response.lost_focus() || ui.ctx().text_edit_focused();
    scene.send_if(
        is_typing && ui.input(|input| input.key_pressed(Key::Enter)),
        save.clone(),
    );
    ui.horizontal(|ui| {
        scene.button(ui, "Save", "", save);
        cancel_button(ui, scene, &[&title, &artist]);
    });
}
