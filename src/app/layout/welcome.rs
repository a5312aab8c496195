//! Draws the welcome screen, which is shown when no song is open.

use eframe::egui::{Align2, Button, Rect, RichText, Sense, Ui, vec2};
use songmap_analysis::form::{Role, Tint};
use songmap_audio::AudioSource;
use songmap_formats::picture::INK;

use super::header::recent_button;
use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::drawing::controls::progress;
use crate::app::shell::{FilePurpose, desktop};
use crate::app::widgets::theme::{bold, colour, tint};

const WIDTH: f32 = 440.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene) {
    let recent = &scene.shell.preferences.recent;
    ui.add_space(((ui.available_height() - 330.0 - 26.0 * recent.len() as f32) / 2.0).max(0.0));
    ui.vertical_centered(|ui| {
        emblem(ui);
        ui.add_space(8.0);
        ui.label(RichText::new("songmap").font(bold(32.0)));
        ui.label(
            RichText::new("See the form of a song: its verses and choruses, and what repeats.")
                .size(15.0),
        );
        ui.add_space(12.0);
        if scene.awaited.is_some() {
            let (_, rect) = ui.allocate_space(vec2(WIDTH, 40.0));
            return progress(ui, scene, rect);
        }
        ui.allocate_ui(vec2(328.0, 40.0), |ui| {
            ui.horizontal(|ui| {
                let large =
                    |text: RichText| Button::new(text.size(15.0)).min_size(vec2(160.0, 40.0));
                let open = large(RichText::new("Open a song…").color(scene.colours.card))
                    .fill(scene.colours.accent);
                scene.add_with_tip(ui, open, "Ctrl+O", Command::ChooseFile(FilePurpose::Open));
                scene.add(
                    ui,
                    large("Play the demo".into()),
                    Command::OpenSong {
                        source: AudioSource::Demo,
                        plays: true,
                    },
                );
            });
        });
        let invitation = if desktop::can_drop_files() {
            "or drop songs or a folder here:"
        } else {
            "songmap reads"
        };
        ui.weak(format!("{invitation} MP3, M4A, FLAC, WAV, AIFF, Ogg, Opus"));
        ui.add_space(14.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = 26.0;
        ui.set_max_width(WIDTH);
        if !recent.is_empty() {
            ui.label(RichText::new("RECENT").small().weak());
        }
        for song in recent {
            let button = Button::new(&song.title)
                .frame_when_inactive(false)
                .truncate();
            recent_button(ui, scene, button, song);
        }
    });
}

/// A little timeline, which says what the program does faster than words.
fn emblem(ui: &mut Ui) {
    const ROLES: [Role; 4] = [Role::Intro, Role::Verse, Role::Chorus, Role::Bridge];
    /// Each section's cluster and length.
    const FORM: [(usize, f32); 7] = [
        (0, 1.0),
        (1, 2.0),
        (2, 2.0),
        (1, 2.0),
        (2, 2.0),
        (3, 1.5),
        (2, 2.0),
    ];
    let (response, painter) = ui.allocate_painter(vec2(WIDTH, 40.0), Sense::hover());
    let mut corner = response.rect.min;
    for (cluster, length) in FORM {
        let rect = Rect::from_min_size(corner, vec2(length * WIDTH / 12.5, 40.0));
        painter.rect_filled(
            rect.shrink2(vec2(1.5, 0.0)),
            6.0,
            tint(Tint::of_role(ROLES[cluster])),
        );
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            ["A", "B", "C", "D"][cluster],
            bold(16.0),
            colour(INK),
        );
        corner = rect.right_top();
    }
}
