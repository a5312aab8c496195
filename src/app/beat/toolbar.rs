//! The tools for the tempo, the metre and the downbeat.

use eframe::egui::{Button, CursorIcon, Role, Sense, Stroke, Ui, vec2};
use songmap_analysis::rhythm::{Beat, GridCorrection};

use super::{BeatPanel, TrackBeat};
use crate::app::command::BeatCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::toolbar::{CLOSE_GAP, ToolbarView};
use crate::app::song::OpenSong;
use crate::app::widgets::field::ValueField;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{labelled, named};

const LIGHT_PITCH: f32 = 14.0;
/// Below this width the buttons are closer together, and show symbols in place of words.
const ROOMY_WIDTH: f32 = 1100.0;

impl ToolbarView for BeatPanel {
    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        let is_roomy = ui.available_width() > ROOMY_WIDTH;
        let group_gap = if is_roomy { 24.0 } else { 6.0 };
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        if !is_roomy {
            ui.spacing_mut().button_padding.x = 7.0;
        }
        tempo(ui, scene, self, song, is_roomy);
        ui.add_space(group_gap);
        metre(ui, scene, song);
        ui.add_space(group_gap);
        downbeat(ui, scene, song);
        ui.add_space(group_gap);
        scene.add_enabled(
            ui,
            TrackBeat::of(song).is_corrected(),
            Button::new("Automatic"),
            "Back to the tempo, metre and downbeat that songmap hears",
            BeatCommand::Automatic.into(),
        );
    }
}

fn tempo(ui: &mut Ui, scene: &mut Scene, panel: &BeatPanel, song: &OpenSong, is_roomy: bool) {
    let tempo_bpm = TrackBeat::of(song).tempo_bpm();
    tempo_field(ui, scene, panel.taps.tempo_bpm().or(tempo_bpm));
    ui.weak("bpm ");
    for (name, sign, factor) in [("Halve", "÷2", 0.5), ("Double", "×2", 2.0)] {
        let bpm = factor * tempo_bpm.unwrap_or(0.0);
        let button = Button::new(if is_roomy { name } else { sign });
        let response = ui.add_enabled(GridCorrection::TEMPO_BPM.contains(&bpm), button);
        let response =
            labelled(response, name).on_hover_text(format!("{name} the tempo, to {bpm:.0}"));
        scene.send_if(response.clicked(), BeatCommand::Tempo(bpm).into());
    }
    scene.add_with_tip(
        ui,
        Button::new("Tap").selected(panel.taps.count() > 0),
        "Click along with four beats or more, then stop",
        BeatCommand::Tap.into(),
    );
}

fn tempo_field(ui: &mut Ui, scene: &mut Scene, tempo_bpm: Option<f64>) {
    let field = ValueField {
        name: "Tempo",
        tip: "Type roughly the tempo. The exact one comes from the sound",
        width: 54.0,
    };
    let shown = tempo_bpm.map_or(String::new(), |bpm| format!("{bpm:.1}"));
    if let Some(typed) = field.show(ui, shown) {
        scene.send(BeatCommand::TypedTempo(typed).into());
    }
}

fn metre(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let beat = TrackBeat::of(song);
    ui.weak("in ");
    for beats in GridCorrection::METRES {
        let is_chosen = beat.metre() == Some(beats);
        let mut text = if beats == 2 {
            "2 (6/8)".into()
        } else {
            beats.to_string()
        };
        let name = format!("{beats} beats in a bar");
        let mut tip = name.clone();
        if is_chosen && beat.is_metre_uncertain() {
            text.push('?');
            tip.push_str(". This is a guess: click if it is right");
        }
        let button = Button::new(text)
            .selected(is_chosen)
            .min_size(vec2(CONTROL_HEIGHT, 0.0));
        let response = labelled(ui.add(button), &name).on_hover_text(tip);
        scene.send_if(response.clicked(), BeatCommand::Metre(beats).into());
    }
}

fn downbeat(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let grid = song.grid().filter(|grid| grid.metre().is_some());
    if let Some(grid) = grid {
        lights(ui, scene, &grid.beats, grid.metre().unwrap_or_default());
    }
    scene.add_enabled(
        ui,
        grid.is_some(),
        Button::new("Downbeat here"),
        "Start a bar on the beat at the playhead, and count on from there. Earlier bars stay (D)",
        BeatCommand::DownbeatHere.into(),
    );
}

/// Draws one light for each beat of the bar, to check the grid while listening. Clicking a light
/// makes that beat the downbeat, in earlier bars too.
fn lights(ui: &mut Ui, scene: &mut Scene, beats: &[Beat], metre: u8) {
    let now_s = scene.player.section_position_s();
    let playing = beats
        .partition_point(|beat| beat.time_s <= now_s)
        .saturating_sub(1);
    let lit = beats.get(playing).and_then(|beat| beat.position);
    let (_, area) = ui.allocate_space(vec2(LIGHT_PITCH * f32::from(metre), CONTROL_HEIGHT));
    for position in 1..=metre {
        let left = area.left() + LIGHT_PITCH * f32::from(position - 1);
        let rect = area.with_min_x(left).with_max_x(left + LIGHT_PITCH);
        let name = format!("Make beat {position} the downbeat");
        let response = ui.interact(
            rect,
            ui.scope_id().with(("light", position)),
            Sense::click(),
        );
        let response = named(response, Role::Button, || name.clone());

        let colours = scene.colours;
        let fill = match lit == Some(position) {
            true if position == 1 => colours.accent,
            true => colours.text,
            false => colours.muted(colours.faint, 0.6),
        };
        let ring = if response.hovered() || response.has_focus() {
            Stroke::new(1.5, colours.accent)
        } else {
            Stroke::NONE
        };
        let radius = if position == 1 { 6.0 } else { 4.5 };
        ui.painter().circle(rect.center(), radius, fill, ring);

        if response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(name)
            .clicked()
        {
            let nearest = (0..beats.len())
                .filter(|&beat| beats[beat].position == Some(position))
                .min_by_key(|beat| beat.abs_diff(playing));
            if let Some(beat) = nearest {
                scene.send(BeatCommand::ShiftCount(beats[beat].time_s).into());
            }
        }
    }
}
