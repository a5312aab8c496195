//! The line under the timeline: play, loop, the slider, volume.

use eframe::egui::{Align, Align2, Button, FontId, Layout, RichText, Role, Sense, Ui, vec2};

use super::TransportCommand;
use crate::app::comparing::Agreement;
use crate::app::parts::Toolbar;
use crate::app::practice::speed;
use crate::app::song::OpenSong;
use crate::app::timeline::TimelineCommand;
use crate::app::widgets::slider::slider;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{Icon, named, paint_icon, progress, text_width};
use crate::app::{Command, Scene};
use crate::form::Hierarchy;
use crate::support::clock;
use crate::support::text::counted;

/// From this width on there is room for more words.
const WIDE: f32 = 1300.0;
/// Below this width the buttons move closer and the level goes unnamed, to leave the slider its
/// room.
const TIGHT: f32 = 1020.0;

/// Each level's share of the slider and of the level rows. Among hundreds of communities one more
/// changes little, so such levels get little room.
pub(crate) fn level_shares(hierarchy: &Hierarchy) -> Vec<f32> {
    const ALL_EQUAL_UP_TO: usize = 16;
    let count = hierarchy.levels.len();
    let weights: Vec<f32> = (0..count)
        .map(|level| {
            (ALL_EQUAL_UP_TO as f32 / (level + 1) as f32)
                .min(1.0)
                .powi(2)
        })
        .collect();
    let total: f32 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let is_wide = ui.available_width() > WIDE;
    let is_tight = ui.available_width() < TIGHT;
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 36.0),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.set_min_height(36.0);
            ui.spacing_mut().item_spacing.x = if is_tight { 3.0 } else { 6.0 };
            if is_tight {
                ui.spacing_mut().button_padding.x = 7.0;
            }
            let player = &scene.state.player;
            scene.icon(
                ui,
                Icon::Previous,
                "Previous section (←)",
                TransportCommand::StepSection(-1).into(),
            );
            let (icon, name) = if player.is_playing() {
                (Icon::Pause, "Pause (Space)")
            } else {
                (Icon::Play, "Play (Space)")
            };
            scene.icon(ui, icon, name, TransportCommand::PlayOrPause.into());
            scene.icon(
                ui,
                Icon::Next,
                "Next section (→)",
                TransportCommand::StepSection(1).into(),
            );
            let [now, total] = [scene.now_s, song.whole().end_s].map(|time_s| clock(time_s, 0));
            readout(
                ui,
                scene,
                &format!("{now} / {total}"),
                &format!("{total} / {total}"),
            );
            speed::show(ui, scene, song);
            let looping = Button::new("Loop").selected(player.looped().is_some());
            scene.button_with(
                ui,
                looping,
                true,
                "Repeat the playing section (L). Or drag across the waveform",
                TransportCommand::LoopOrNot.into(),
            );
            for toolbar in Toolbar::ALL {
                (toolbar.view().button)(ui, scene, song);
            }

            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let volume = scene.shell.preferences.volume;
                let (_, rect) =
                    ui.allocate_space(vec2(if is_wide { 90.0 } else { 56.0 }, CONTROL_HEIGHT));
                let stops: Vec<f32> = (0..=20_u8).map(|step| f32::from(step) / 20.0).collect();
                if let Some(stop) = slider(
                    ui,
                    scene,
                    rect,
                    "Volume",
                    &stops,
                    (volume * 20.0).round() as usize,
                    &[],
                ) {
                    scene.send(Command::SetVolume(stops[stop]));
                }
                let (_, rect) =
                    ui.allocate_space(vec2(if is_wide { 36.0 } else { 16.0 }, CONTROL_HEIGHT));
                paint_icon(
                    ui.painter(),
                    Icon::Speaker,
                    rect.right_center() - vec2(2.0, 0.0),
                    8.0,
                    scene.colours.faint,
                );

                match &song.analysis {
                    _ if scene.state.awaited().is_some() => {
                        progress(ui, scene, ui.available_rect_before_wrap())
                    }
                    Some(analysis) => {
                        granularity(ui, scene, song, &analysis.hierarchy, is_wide, is_tight)
                    }
                    None => scene.button(ui, "Find the sections", "", Command::Analyse),
                }
            });
        },
    );
}

/// Text in a place as wide as its widest form, so that nothing beside it moves.
fn readout(ui: &mut Ui, scene: &Scene, text: &str, widest: &str) {
    let font = FontId::proportional(13.0);
    let (response, painter) = ui.allocate_painter(
        vec2(
            text_width(ui.painter(), widest, font.clone()) + 8.0,
            CONTROL_HEIGHT,
        ),
        Sense::hover(),
    );
    painter.text(
        response.rect.center(),
        Align2::CENTER_CENTER,
        text,
        font,
        scene.colours.text,
    );
    named(response, Role::Status, || text.into());
}

/// From right to left.
fn granularity(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    hierarchy: &Hierarchy,
    is_wide: bool,
    is_tight: bool,
) {
    scene.button_with(
        ui,
        Button::new("Auto"),
        song.level != hierarchy.chosen,
        "Back to the level that suits this song best (A)",
        TimelineCommand::AutomaticLevel.into(),
    );
    let level = &hierarchy.levels[song.level];
    let parameter = Some(level.parameter.to_string())
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| counted(level.kinds(), "kind"));
    let text = if song.shows_tracks() {
        let pieces = level.sections.iter().filter(|piece| piece.is_music());
        counted(pieces.count(), "piece")
    } else if is_wide {
        format!(
            "{parameter}  ·  {}",
            counted(level.sections.len(), "section")
        )
    } else {
        parameter
    };
    if is_wide {
        readout(ui, scene, &text, "r = -0.000  ·  000 sections");
    } else if !is_tight {
        readout(ui, scene, &text, "r = -0.000");
    }
    ui.label(RichText::new("fine").small().weak());
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        if is_wide {
            ui.add_space((0.5 * (ui.available_width() - 640.0)).max(12.0));
            ui.label("Granularity ");
        } else {
            ui.add_space(10.0);
        }
        ui.label(RichText::new("coarse").small().weak());
        let shares = level_shares(hierarchy);
        let travel = 1.0 - shares[shares.len() - 1];
        let stops: Vec<f32> = shares
            .iter()
            .scan(0.0, |sum, share| {
                Some(std::mem::replace(sum, *sum + share) / travel.max(1e-6))
            })
            .collect();
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), CONTROL_HEIGHT));
        let marks = [
            (Some(hierarchy.chosen), "auto"),
            (song.tracks_level(), "pieces"),
            (
                Agreement::best(scene.parts.comparing.agreement())
                    .filter(|&best| best != hierarchy.chosen),
                "best",
            ),
        ];
        let marks: Vec<(usize, &str)> = marks
            .into_iter()
            .filter_map(|(stop, word)| Some((stop?, word)))
            .collect();
        if let Some(stop) = slider(ui, scene, rect, "Granularity", &stops, song.level, &marks) {
            scene.send(TimelineCommand::SetLevel(stop).into());
        }
    });
}
