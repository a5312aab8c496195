//! The sheets that name a section, write a note and correct the title.

use eframe::egui::{Id, Key, RichText, TextEdit, Ui};

use super::EditCommand;
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;
use crate::app::widgets::sheet_field::field;
use crate::app::widgets::theme::{colour, tint};
use crate::app::{Command, Scene};
use crate::form::{Edit, Level, LevelEdit, Note};
use crate::picture::INK;
use crate::support::clock;
use crate::support::text::one_line;

const WIDTH: f32 = 440.0;

pub(crate) fn rename(ui: &mut Ui, scene: &mut Scene, level: &Level, section: usize) {
    let Some(old) = level.sections.get(section) else {
        return;
    };
    let renaming = |sections: &[usize], label: &str, repeats_too| {
        let rename = |&section: &usize| Edit::Rename {
            section,
            label: one_line(label),
            repeats_too,
        };
        EditCommand::Edit(LevelEdit::Sections(sections.iter().map(rename).collect())).into()
    };
    let edit = |label: &str, repeats_too| renaming(&[section], label, repeats_too);
    let parts = same_parts(level, section);
    let count = level
        .sections
        .iter()
        .filter(|other| other.label == old.label)
        .count();
    ui.set_width(WIDTH);
    ui.heading("Name this section");
    let (label, is_entered) = field(ui, "Name", true, || old.label.clone());
    scene.send_if(is_entered, edit(&label, true));
    ui.horizontal(|ui| {
        if count > 1 {
            scene.button(
                ui,
                &format!("Rename all {count}"),
                "This section and its repeats (Enter)",
                edit(&label, true),
            );
        }
        if parts.len() > 1 {
            let tip = "The same part of each repeat";
            scene.button(
                ui,
                "This part in each",
                tip,
                renaming(&parts, &label, false),
            );
        }
        scene.button(
            ui,
            if count > 1 { "Only this one" } else { "Rename" },
            "",
            edit(&label, false),
        );
        scene.button(ui, "Cancel", "", Command::Show(None));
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
            scene.button_with(
                ui,
                eframe::egui::Button::new(text).fill(tint(other.tint)),
                true,
                "",
                edit(&other.label, false),
            );
        }
        scene.button(
            ui,
            "A new kind",
            "Give it a letter of its own",
            edit(&level.unused_letter(), false),
        );
    });
}

/// Where a split has cut each repeat into parts: the same part of each. Empty otherwise.
fn same_parts(level: &Level, section: usize) -> Vec<usize> {
    let indices: Vec<usize> = (0..level.sections.len()).collect();
    let label = |index: usize| level.sections[index].label();
    let runs = || indices.chunk_by(|&one, &next| label(one) == label(next));
    let Some(own) = runs().find(|run| run.contains(&section) && run.len() > 1) else {
        return Vec::new();
    };
    let alike = runs().filter(|run| run.len() == own.len() && label(run[0]) == label(section));
    alike.map(|run| run[section - own[0]]).collect()
}

pub(crate) fn note(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, old: &Note) {
    ui.set_width(WIDTH);
    ui.heading(format!("A note at {}", clock(old.time_s, 0)));
    let (typed, is_entered) = field(ui, "Note", true, || old.text.clone());
    let section = song.row(song.main_row()).map(|level| level.at(old.time_s));
    let set = |text: &str, is_on_section: bool| {
        // The middle stays within the section when its boundaries move.
        let middle_s = section
            .filter(|_| is_on_section)
            .map(|own| own.span.middle_s());
        let new = Note {
            time_s: middle_s.unwrap_or(old.time_s),
            is_on_section,
            text: one_line(text),
        };
        EditCommand::SetNote {
            old: Some(old.clone()),
            new,
        }
        .into()
    };
    scene.send_if(is_entered, set(&typed, old.is_on_section));
    ui.horizontal(|ui| {
        if !old.is_on_section {
            scene.button(ui, "On this bar", "Enter", set(&typed, false));
        }
        scene.button(ui, "On this section", "", set(&typed, true));
        if !old.text.is_empty() {
            scene.button(ui, "Delete", "", set("", false));
        }
        scene.button(ui, "Cancel", "", Command::Show(None));
    });
}

pub(crate) fn title(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.set_width(WIDTH);
    ui.heading("Title and artist");
    // It goes by the frame, so that a draft does not outlast its sheet.
    let id = Id::unique("artist draft");
    let frame = ui.ctx().cumulative_frame_nr();
    let draft = ui.data(|data| data.get_temp::<(u64, String)>(id));
    let draft = draft.filter(|(drawn, _)| drawn + 1 >= frame);
    let mut artist =
        draft.map_or_else(|| song.artist().unwrap_or_default().into(), |draft| draft.1);
    let (title, _) = field(ui, "Title", true, || song.title());
    let artist_field = TextEdit::singleline(&mut artist)
        .hint_text("Artist")
        .desired_width(f32::INFINITY)
        .margin(6);
    let response = labelled(ui.add(artist_field), "Artist");
    ui.data_mut(|data| data.insert_temp(id, (frame, artist.clone())));
    ui.weak("The song's file is not touched. An empty field goes back to its tag.");

    let save: Command = EditCommand::SetTitle {
        title: one_line(&title),
        artist: one_line(&artist),
    }
    .into();
    let is_typing = response.lost_focus() || ui.ctx().text_edit_focused();
    scene.send_if(
        is_typing && ui.input(|input| input.key_pressed(Key::Enter)),
        save.clone(),
    );
    ui.horizontal(|ui| {
        scene.button(ui, "Save", "", save);
        scene.button(ui, "Cancel", "", Command::Show(None));
    });
}
