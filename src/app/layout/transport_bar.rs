//! Draws the transport bar: play, loop, the toolbars' buttons and the volume.

use eframe::egui::{Align, Align2, Button, FontId, Layout, Rect, Role, Sense, Ui, Vec2, vec2};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;

use crate::app::command::{Command, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::panels::Panels;
use crate::app::practice::speed;
use crate::app::song::{OpenSong, RowId, Toolbar};
use crate::app::widgets::slider::Slider;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{Icon, fitted_text, named, paint_icon, text_width};
use crate::app::words::view::line_being_sung;

pub(crate) const HEIGHT: f32 = 34.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panels: &Panels, song: &OpenSong) {
    let size = vec2(ui.available_width(), HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_height(HEIGHT);
        ui.spacing_mut().item_spacing.x = 6.0;
        play_buttons(ui, scene);
        let [now, total] = [scene.now_s, song.whole().end_s].map(|time_s| clock(time_s, 0));
        readout(
            ui,
            scene,
            &format!("{now} / {total}"),
            &format!("{total} / {total}"),
        );
        speed::show(ui, scene, &panels.practice, song);
        scene.add_with_tip(
            ui,
            Button::new("Loop").selected(scene.player.looped().is_some()),
            "Repeat the playing section (L). Or drag across the waveform",
            TransportCommand::ToggleLoop.into(),
        );
        for toolbar in Toolbar::ALL {
            panels.toolbar(toolbar).button(ui, scene, song);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            volume(ui, scene);
            ui.add_space(10.0);
            match line_being_sung(song, scene.player.section_position_s()) {
                Some(line) => sung_line(ui, scene, line),
                None if song.words.is_some() && scene.player.is_playing() => {}
                None => _ = ui.weak(summary(song).unwrap_or_default()),
            }
        });
    });
}

fn play_buttons(ui: &mut Ui, scene: &mut Scene) {
    let step = |by| TransportCommand::StepSection(by).into();
    let (icon, name) = play_icon(scene);
    scene.icon(ui, Icon::Previous, "Previous section (←)", step(-1));
    scene.icon(ui, icon, name, TransportCommand::PlayOrPause.into());
    scene.icon(ui, Icon::Next, "Next section (→)", step(1));
}

fn play_icon(scene: &Scene) -> (Icon, &'static str) {
    if scene.player.is_playing() {
        (Icon::Pause, "Pause (Space)")
    } else {
        (Icon::Play, "Play (Space)")
    }
}

/// Draws only the play button, at the start of another control's line. Returns the rest of the
/// line.
pub(crate) fn play_button_beside(ui: &mut Ui, scene: &mut Scene, line: Rect) -> Rect {
    let rect = Rect::from_min_size(line.min, Vec2::splat(CONTROL_HEIGHT));
    let (icon, name) = play_icon(scene);
    scene.icon_at(ui, rect, icon, name, TransportCommand::PlayOrPause.into());
    line.with_min_x(rect.right() + 12.0)
}

fn sung_line(ui: &mut Ui, scene: &Scene, line: &str) {
    let (response, painter) =
        ui.allocate_painter(vec2(ui.available_width(), CONTROL_HEIGHT), Sense::hover());
    let room = response.rect.shrink2(vec2(12.0, 0.0));
    let font = FontId::proportional(15.0);
    fitted_text(
        &painter,
        room.center(),
        Align2::CENTER_CENTER,
        line,
        font,
        scene.colours.text,
        room.width(),
    );
    named(response, Role::Status, || format!("Sung now: {line}"));
}

/// The number of sections and clusters in the active row, or in the album track that is on screen.
fn summary(song: &OpenSong) -> Option<String> {
    let level = song.sections()?;
    let span = if song.is_zoomed_into_track() {
        song.view
    } else {
        song.whole()
    };
    let count = level
        .sections
        .iter()
        .filter(|section| section.is_music() && span.contains(section.span.middle_s()))
        .count();
    Some(
        if song.shows_tracks() && song.active_row() == RowId::Method {
            counted(count, "track")
        } else {
            format!(
                "{} of {}",
                counted(count, "section"),
                counted(level.clusters_within(span), "kind")
            )
        },
    )
}

/// Draws the volume slider, from right to left.
fn volume(ui: &mut Ui, scene: &mut Scene) {
    const STEPS: u8 = 20;
    let stops: Vec<f32> = (0..=STEPS)
        .map(|step| f32::from(step) / f32::from(STEPS))
        .collect();
    let (_, rect) = ui.allocate_space(vec2(84.0, CONTROL_HEIGHT));
    let current = (scene.shell.preferences.volume * f32::from(STEPS)).round() as usize;
    let slider = Slider::plain("Volume", rect, &stops, current);
    if let Some(stop) = slider.show_plain(ui, scene.colours) {
        scene.send(Command::SetVolume(stops[stop]));
    }
    let (_, rect) = ui.allocate_space(vec2(12.0, CONTROL_HEIGHT));
    paint_icon(
        ui.painter(),
        Icon::Speaker,
        rect.right_center(),
        8.0,
        scene.colours.faint,
    );
}

/// Draws text in the width of `widest`, so that the layout does not move.
fn readout(ui: &mut Ui, scene: &Scene, text: &str, widest: &str) {
    let font = FontId::proportional(13.0);
    let width = text_width(ui.painter(), widest, font.clone()) + 8.0;
    let (response, painter) = ui.allocate_painter(vec2(width, CONTROL_HEIGHT), Sense::hover());
    let centre = response.rect.center();
    painter.text(
        centre,
        Align2::CENTER_CENTER,
        text,
        font,
        scene.colours.text,
    );
    named(response, Role::Status, || text.into());
}
