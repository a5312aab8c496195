//! Draws messages: lasting states as banners under the header, and events as toasts at the bottom.

use eframe::egui::{
    Align, Align2, Area, Color32, Context, Id, Label, Layout, Order, RichText, Stroke, Ui, vec2,
};
use songmap_playback::player::DeviceStatus;

use crate::app::command::{Command, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::controls::progress_bar;
use crate::app::files::Files;
use crate::app::shell::{FilePurpose, Severity};
use crate::app::song::OpenSong;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{Icon, text_width};

fn card(
    ui: &mut Ui,
    scene: &mut Scene,
    colour: Color32,
    text: &str,
    buttons: impl FnOnce(&mut Ui, &mut Scene),
) {
    let frame = scene
        .colours
        .card()
        .inner_margin(vec2(12.0, 4.0))
        .fill(scene.colours.muted(colour, 0.88))
        .stroke(Stroke::new(1.0, scene.colours.muted(colour, 0.4)));
    frame.show(ui, |ui| {
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), CONTROL_HEIGHT),
            Layout::right_to_left(Align::Center),
            |ui| {
                buttons(ui, scene);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(RichText::new(text)).wrap())
                });
            },
        );
    });
}

pub(crate) fn show_banners(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    if let Some(cause) = &song.saving.failure {
        card(
            ui,
            scene,
            scene.colours.error,
            &format!("Your changes are not saved: {cause}."),
            |ui, scene| {
                scene.button(
                    ui,
                    "Save elsewhere…",
                    "To a JAMS file. Open it later with the song, to get them all back",
                    Command::ChooseFile(FilePurpose::SaveElsewhere),
                );
                scene.button(ui, "Try again", "", Command::Save);
            },
        );
    }
    if let DeviceStatus::Missing(cause) = scene.player.device() {
        let outlook = if scene.player.is_playing() {
            "The song goes on as soon as there is one."
        } else {
            "Everything but listening works."
        };
        card(
            ui,
            scene,
            scene.colours.warning,
            &format!("No sound device. {outlook}"),
            |ui, scene| scene.button(ui, "Retry", &cause, TransportCommand::RetrySound.into()),
        );
    }
}

pub(crate) fn show_toasts(context: &Context, scene: &mut Scene, files: &Files) {
    let notices = &scene.shell.notices;
    let exports = files.exports.iter().enumerate();
    let exports: Vec<_> = exports
        .filter_map(|(index, export)| {
            Some((
                index,
                export.shown_as.as_ref()?,
                export.task.progress.stage(),
            ))
        })
        .collect();
    if notices.is_empty() && exports.is_empty() {
        return;
    }
    // Derive the id from the text, so that egui measures the area again when that changes.
    let id = Id::unique(
        notices
            .iter()
            .map(|notice| &notice.text)
            .chain(exports.iter().map(|(_, name, _)| *name))
            .collect::<Vec<_>>(),
    );
    Area::new(id)
        .order(Order::Foreground)
        .anchor(Align2::CENTER_BOTTOM, vec2(0.0, -20.0))
        .show(context, |ui| {
            let widest = notices
                .iter()
                .map(|notice| {
                    text_width(
                        ui.painter(),
                        &notice.text,
                        eframe::egui::FontId::proportional(13.0),
                    )
                })
                .fold(0.0, f32::max);
            let minimum = if exports.is_empty() { 0.0 } else { 620.0 };
            ui.set_width((widest + 72.0).clamp(minimum, 760.0));
            for &(index, name, (stage, fraction)) in &exports {
                let text = format!("Writing {name}");
                ui.push_id(("export", index), |ui| {
                    card(ui, scene, scene.colours.accent, &text, |ui, scene| {
                        let tip = "Stop, and leave any old file as it is";
                        scene.button(ui, "Cancel", tip, Command::CancelExport(index));
                        progress_bar(ui, scene, stage, fraction, 140.0);
                        ui.weak(stage);
                    })
                });
            }
            for (index, notice) in notices.iter().enumerate() {
                let colour = match notice.severity {
                    Severity::Hint => scene.colours.accent,
                    Severity::Warning => scene.colours.warning,
                    Severity::Error => scene.colours.error,
                };
                ui.push_id(index, |ui| {
                    card(ui, scene, colour, &notice.text, |ui, scene| {
                        scene.icon(ui, Icon::Close, "Dismiss", Command::Dismiss(index))
                    })
                });
            }
        });
}
