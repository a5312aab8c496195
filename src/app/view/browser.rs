//! The window's own file chooser, for a desktop that offers no dialog.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{Button, Id, ScrollArea, Ui};

use super::Scene;
use super::sheets::{field, set_field};
use crate::app::Command;
use crate::app::state::Purpose;
use crate::audio::has_audio_extension;
use crate::formats::is_annotation;

/// Whether each is a file, and its path. Folders sort first.
type Listing = Arc<Vec<(bool, PathBuf)>>;

fn as_folder(folder: &Path) -> String {
    format!(
        "{}{MAIN_SEPARATOR}",
        folder.to_string_lossy().trim_end_matches(MAIN_SEPARATOR)
    )
}

/// Read once for as long as it stays on screen.
fn listing(ui: &Ui, folder: &Path) -> Listing {
    let (id, frame) = (Id::unique("listing"), ui.ctx().cumulative_pass_nr());
    let kept = ui
        .data(|data| data.get_temp::<(PathBuf, u64, Listing)>(id))
        .filter(|kept| kept.0 == folder && kept.1 + 1 >= frame);
    let listing = kept.map(|kept| kept.2).unwrap_or_else(|| {
        let visible = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let mut entries: Vec<_> = visible
            .map(|entry| (!entry.path().is_dir(), entry.path()))
            .collect();
        entries.sort();
        Arc::new(entries)
    });
    ui.data_mut(|data| data.insert_temp(id, (folder.to_owned(), frame, listing.clone())));
    listing
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, purpose: Purpose) {
    let is_export = !matches!(
        purpose,
        Purpose::Open | Purpose::OpenFolder | Purpose::Compare
    );
    ui.set_width(600.0);
    ui.heading(if is_export { "Export to" } else { "Open" });
    let (start, suggested) = scene.state.suggested_path(purpose);
    let (text, is_entered) = field(ui, "Path", !is_export, || as_folder(&start) + &suggested);
    let typed = text.trim().trim_matches(['"', '\'']);
    let path = typed
        .strip_prefix("~/")
        .zip(std::env::home_dir())
        .map_or(start.join(typed), |(rest, home)| home.join(rest));
    let folder = if path.is_dir() {
        &path
    } else {
        path.parent().unwrap_or(&path)
    };
    let name = if path.is_dir() {
        String::new()
    } else {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };

    let is_wanted = |(is_file, entry): &&(bool, PathBuf)| {
        let is_readable =
            is_annotation(entry) || (purpose == Purpose::Open && has_audio_extension(entry));
        let is_match = entry
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
            .contains(&name.to_lowercase());
        if is_export {
            !is_file
        } else if purpose.wants_folder() {
            is_match && !is_file
        } else {
            is_match && (!is_file || is_readable)
        }
    };
    let (listing, up) = (
        listing(ui, folder),
        folder.parent().map(|parent| (false, parent.to_owned())),
    );
    let entries: Vec<&(bool, PathBuf)> =
        up.iter().chain(listing.iter().filter(is_wanted)).collect();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(280.0)
            .max_height(280.0)
            .show_rows(
                ui,
                ui.spacing().interact_size.y,
                entries.len(),
                |ui, rows| {
                    for (is_file, entry) in entries[rows].iter().copied() {
                        let own = entry.file_name().unwrap_or_default().to_string_lossy();
                        let shown = if Some(entry.as_path()) == folder.parent() {
                            "↑  Up".into()
                        } else {
                            format!("{own}{}", if *is_file { "" } else { " /" })
                        };
                        match ui
                            .add(Button::new(shown).frame_when_inactive(false).truncate())
                            .clicked()
                        {
                            true if *is_file => scene.send(Command::Chosen(purpose, entry.clone())),
                            true => {
                                set_field(ui, as_folder(entry) + if is_export { &name } else { "" })
                            }
                            false => {}
                        }
                    }
                },
            );
    });

    let is_usable = match purpose {
        Purpose::Open => path.exists(),
        Purpose::OpenFolder => path.is_dir(),
        Purpose::Compare => path.is_file(),
        _ if purpose.wants_folder() => !path.is_file(),
        _ => !path.is_dir(),
    };
    // Enter never replaces a file: that takes the button which says so.
    let replaces = is_export && path.is_file();
    scene.send_if(
        is_entered && is_usable && !replaces,
        Command::Chosen(purpose, path.clone()),
    );
    ui.horizontal(|ui| {
        let verb = if replaces {
            "Replace the file"
        } else if is_export {
            "Save"
        } else if path.is_dir() && is_usable {
            "Open this folder"
        } else {
            "Open"
        };
        scene.button_with(
            ui,
            Button::new(verb),
            is_usable,
            "",
            Command::Chosen(purpose, path.clone()),
        );
        scene.button(ui, "Cancel", "", Command::Show(None));
    });
}
