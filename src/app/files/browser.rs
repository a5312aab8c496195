//! A built-in file chooser, for desktops that offer no file dialog.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{Button, Id, ScrollArea, Ui};
use songmap_audio::has_audio_extension;
use songmap_document::batch::is_playlist;
use songmap_formats::is_annotation;

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::{scratch_field, set_scratch_field};
use crate::app::shell::FilePurpose;

/// With the field and the buttons, it fits the smallest window.
const LIST_HEIGHT: f32 = 280.0;

/// Folders sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FolderEntry {
    is_file: bool,
    path: PathBuf,
}

#[derive(Clone)]
struct Listing {
    folder: PathBuf,
    /// The last frame in which it was shown.
    frame: u64,
    entries: Arc<Vec<FolderEntry>>,
}

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    suggestion: (PathBuf, String),
    purpose: FilePurpose,
) {
    ui.set_width(600.0);
    ui.heading(if is_export(purpose) {
        "Export to"
    } else {
        "Open"
    });
    let (start, suggested) = suggestion;
    let initial = || as_folder(&start) + &suggested;
    let (text, is_entered) = scratch_field(ui, "Path", !is_export(purpose), initial);
    let path = resolved(&text, &start);
    if path.is_dir() {
        list(ui, scene, purpose, &path, "");
    } else {
        list(
            ui,
            scene,
            purpose,
            path.parent().unwrap_or(&path),
            &name_of(&path),
        );
    }
    buttons(ui, scene, purpose, path, is_entered);
}

fn is_export(purpose: FilePurpose) -> bool {
    !matches!(
        purpose,
        FilePurpose::Open | FilePurpose::OpenFolder | FilePurpose::Compare
    )
}

/// A path may be pasted with its quotes, start at the home folder, or be relative to `start`.
fn resolved(text: &str, start: &Path) -> PathBuf {
    let typed = text.trim().trim_matches(['"', '\'']);
    match (typed.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => start.join(typed),
    }
}

fn as_folder(folder: &Path) -> String {
    let text = folder.to_string_lossy();
    format!("{}{MAIN_SEPARATOR}", text.trim_end_matches(MAIN_SEPARATOR))
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// Lists the parent folder, and the entries that match the purpose and the typed name.
fn list(ui: &mut Ui, scene: &mut Scene, purpose: FilePurpose, folder: &Path, name: &str) {
    let up = folder.parent().map(|parent| FolderEntry {
        is_file: false,
        path: parent.to_owned(),
    });
    let all = entries(ui, folder);
    let wanted = all.iter().filter(|entry| is_wanted(entry, purpose, name));
    let shown: Vec<&FolderEntry> = up.iter().chain(wanted).collect();

    let mut row = |ui: &mut Ui, entry: &FolderEntry| {
        let text = if Some(entry) == up.as_ref() {
            "↑  Up".into()
        } else if entry.is_file {
            name_of(&entry.path)
        } else {
            name_of(&entry.path) + " /"
        };
        let button = Button::new(text).frame_when_inactive(false).truncate();
        if !ui.add(button).clicked() {
            return;
        }
        if entry.is_file {
            scene.send(Command::FileChosen(purpose, entry.path.clone()));
        } else {
            // An export keeps its file name when the folder changes.
            let kept_name = if is_export(purpose) { name } else { "" };
            set_scratch_field(ui, as_folder(&entry.path) + kept_name);
        }
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(LIST_HEIGHT)
            .max_height(LIST_HEIGHT);
        area.show_rows(ui, ui.spacing().interact_size.y, shown.len(), |ui, rows| {
            for entry in &shown[rows] {
                row(ui, entry);
            }
        });
    });
}

fn is_wanted(entry: &FolderEntry, purpose: FilePurpose, name: &str) -> bool {
    if is_export(purpose) {
        return !entry.is_file;
    }
    let is_song = purpose == FilePurpose::Open
        && (has_audio_extension(&entry.path) || is_playlist(&entry.path));
    let is_readable = !purpose.wants_folder() && (is_song || is_annotation(&entry.path));
    let is_match = name_of(&entry.path)
        .to_lowercase()
        .contains(&name.to_lowercase());
    is_match && (!entry.is_file || is_readable)
}

/// Returns a folder's entries, cached while it stays on screen.
fn entries(ui: &Ui, folder: &Path) -> Arc<Vec<FolderEntry>> {
    let id = Id::unique("listing");
    let frame = ui.ctx().cumulative_pass_nr();
    let entries = match ui.data(|data| data.get_temp::<Listing>(id)) {
        Some(kept) if kept.folder == folder && kept.frame + 1 >= frame => kept.entries,
        _ => Arc::new(read_entries(folder)),
    };
    let listing = Listing {
        folder: folder.to_owned(),
        frame,
        entries: entries.clone(),
    };
    ui.data_mut(|data| data.insert_temp(id, listing));
    entries
}

/// Skips hidden and unreadable entries.
fn read_entries(folder: &Path) -> Vec<FolderEntry> {
    let mut entries = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            let path = entry.path();
            let is_file = !path.is_dir();
            entries.push(FolderEntry { is_file, path });
        }
    }
    entries.sort();
    entries
}

fn buttons(ui: &mut Ui, scene: &mut Scene, purpose: FilePurpose, path: PathBuf, is_entered: bool) {
    let is_usable = match purpose {
        FilePurpose::Open => path.exists(),
        FilePurpose::OpenFolder => path.is_dir(),
        FilePurpose::Compare => path.is_file(),
        _ if purpose.wants_folder() => !path.is_file(),
        _ => !path.is_dir(),
    };
    let replaces = is_export(purpose) && path.is_file();
    let verb = if replaces {
        "Replace the file"
    } else if is_export(purpose) {
        "Save"
    } else if path.is_dir() && is_usable {
        "Open this folder"
    } else {
        "Open"
    };
    let choose = Command::FileChosen(purpose, path);
    // Enter never overwrites a file. That needs a click on the button that says so.
    scene.send_if(is_entered && is_usable && !replaces, choose.clone());
    ui.horizontal(|ui| {
        scene.add_enabled(ui, is_usable, Button::new(verb), "", choose);
        scene.button(ui, "Cancel", "", Command::ShowDialog(None));
    });
}
