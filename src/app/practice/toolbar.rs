//! The tools for playing along.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Button, Grid, PopupCloseBehavior, RichText, Ui, vec2};
use songmap_audio::support::clock;
use songmap_playback::encode::SoundFormat;
use songmap_playback::engine::{CountIn, Mix};

use super::PracticePanel;
use crate::app::command::{Command, Dial, PracticeCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::toolbar::{CLOSE_GAP, GROUP_GAP, ToolbarView};
use crate::app::shell::{FilePurpose, SoundExport};
use crate::app::song::{OpenSong, Toolbar};
use crate::app::widgets::field::ValueField;
use crate::app::widgets::slider::Slider;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{Icon, for_this_system, labelled};

const NO_PULSE: &str = "There is no steady beat to click on";
const VOLUME_STEPS: u8 = 10;
/// A longer name would widen the menu past the window.
const LONGEST_NAME: usize = 40;

impl ToolbarView for PracticePanel {
    fn button(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        let is_practising = song.toolbar == Some(Toolbar::Practise);
        let mut text = RichText::new("Practise");
        // The click and the mix stay on when the bar is closed, and this is where to turn them off.
        if self.has_aids() && !is_practising {
            text = text.color(scene.colours.accent);
        }
        scene.add_with_tip(
            ui,
            Button::new(text).selected(is_practising),
            "Play along: speed, pitch, a click, a trainer and saved loops (Shift+P)",
            Command::ToggleToolbar(Toolbar::Practise),
        );
    }

    /// Speed, pitch and click.
    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        speed(ui, scene, self);
        ui.add_space(GROUP_GAP);
        ui.weak("Pitch ");
        stepper(ui, scene, self, Dial::Semitones, "In semitones (Ctrl ↓ ↑)");
        ui.weak("  cents ");
        stepper(ui, scene, self, Dial::Cents, "In cents (Ctrl Shift ↓ ↑)");
        ui.add_space(GROUP_GAP);
        click(ui, scene, self, song);
        count_in(ui, scene, self, song);
    }

    /// Loops, the mix and the export.
    fn second_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        trainer(ui, scene, self, song);
        ui.menu_button("Loops ▾", |ui| loops(ui, scene, song));
        mix(ui, scene, self, song);
        ui.add_space(GROUP_GAP);
        let take = SoundExport::practised(scene.player);
        let tip = if take == SoundExport::Song {
            "Write the song as you hear it to a WAV file"
        } else {
            "Write one round of the loop to a WAV file, at the speed that you set"
        };
        scene.button(
            ui,
            "Export…",
            tip,
            Command::ChooseFile(FilePurpose::Sound(take, SoundFormat::Wav)),
        );
    }

    fn one_line_width(&self) -> f32 {
        1320.0
    }
}

fn speed(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel) {
    let dial = Dial::Speed;
    let percents: Vec<i32> = dial.range().step_by(dial.step() as usize).collect();
    let last = percents.len() - 1;
    let stops: Vec<f32> = (0..=last).map(|stop| stop as f32 / last as f32).collect();
    let current = percents.partition_point(|&percent| percent < panel.dial(dial, scene.player));
    ui.weak("Speed");
    let (_, rect) = ui.allocate_space(vec2(130.0, CONTROL_HEIGHT));
    let slider = Slider::plain("Speed", rect, &stops, current.min(last));
    if let Some(stop) = slider.show_plain(ui, scene.colours) {
        scene.send(PracticeCommand::Set(dial, percents[stop]).into());
    }
    field(ui, scene, panel, dial, "The pitch is kept (Shift ↓ ↑)");
}

fn field(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, dial: Dial, tip: &str) {
    let field = ValueField {
        name: &format!("The {} in {}", dial.name(), dial.unit()),
        tip,
        width: if dial.unit() == "percent" { 48.0 } else { 38.0 },
    };
    if let Some(typed) = field.show(ui, dial.text(panel.dial(dial, scene.player))) {
        scene.send(PracticeCommand::Type(dial, typed).into());
    }
}

fn stepper(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, dial: Dial, tip: &str) {
    let value = panel.dial(dial, scene.player);
    let step = |ui: &mut Ui, scene: &mut Scene, direction| {
        let (sign, verb, limit) = if direction < 0 {
            ("−", "Lower", *dial.range().start())
        } else {
            ("+", "Raise", *dial.range().end())
        };
        let padding = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 6.0);
        let response = ui.add_enabled(value != limit, Button::new(sign));
        ui.spacing_mut().button_padding.x = padding;
        let response = labelled(response, &format!("{verb} the {}", dial.name()));
        let command = PracticeCommand::Step(dial, direction).into();
        scene.send_if(
            response
                .on_hover_text(for_this_system(ui.ctx(), tip))
                .clicked(),
            command,
        );
    };
    step(ui, scene, -1);
    field(ui, scene, panel, dial, tip);
    step(ui, scene, 1);
}

fn click(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong) {
    let practice = panel.settings(song);
    let tip = if song.has_pulse() {
        "A click on each beat, accented on the bar (K)"
    } else {
        NO_PULSE
    };
    scene.add_enabled(
        ui,
        song.has_pulse() || practice.click,
        Button::new("Click").selected(practice.click),
        tip,
        PracticeCommand::ToggleClick.into(),
    );
    let steps = f32::from(VOLUME_STEPS);
    let stops: Vec<f32> = (0..=VOLUME_STEPS)
        .map(|step| f32::from(step) / steps)
        .collect();
    let current = (practice.click_volume * steps).round() as usize;
    let (_, rect) = ui.allocate_space(vec2(64.0, CONTROL_HEIGHT));
    let slider = Slider::plain("The click's volume", rect, &stops, current);
    if let Some(stop) = slider.show_plain(ui, scene.colours) {
        scene.send(PracticeCommand::ClickVolume(stops[stop]).into());
    }
}

fn count_in(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong) {
    let current = panel.settings(song).count_in;
    let choices = [
        (CountIn::Never, "No count-in"),
        (CountIn::BeforePlaying, "One bar before playing"),
        (CountIn::EachRound, "One bar before each round of a loop"),
    ];
    let button = Button::new("Count-in ▾").selected(current != CountIn::Never);
    MenuButton::from_button(button).ui(ui, |ui| {
        for (count_in, text) in choices {
            let is_possible = song.has_pulse() || count_in == CountIn::Never;
            scene.add_enabled(
                ui,
                is_possible,
                Button::new(text).selected(count_in == current),
                if is_possible { "" } else { NO_PULSE },
                PracticeCommand::CountIn(count_in).into(),
            );
        }
    });
}

fn trainer(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong) {
    let is_on = panel.settings(song).trainer.is_some();
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let button = MenuButton::from_button(Button::new("Trainer ▾").selected(is_on));
    button.config(stays_open).ui(ui, |ui| {
        ui.weak("The loop gets faster each round.");
        Grid::new("trainer").show(ui, |ui| {
            for (dial, text) in [
                (Dial::TrainerStart, "Start at"),
                (Dial::TrainerStep, "Gain each round"),
                (Dial::TrainerGoal, "Up to"),
            ] {
                ui.label(text);
                ui.horizontal(|ui| stepper(ui, scene, panel, dial, "Of the song's own speed"));
                ui.end_row();
            }
        });
        ui.separator();
        let text = if is_on {
            "Stop training"
        } else {
            "Start training"
        };
        if ui.add(Button::new(text).shortcut_text("Shift T")).clicked() {
            scene.send(PracticeCommand::ToggleTrainer.into());
            ui.close();
        }
    });
}

fn loops(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let looped = scene.player.looped();
    for (index, named) in song.edits().loops.iter().enumerate() {
        let [start, end] = [named.span.start_s, named.span.end_s].map(|time_s| clock(time_s, 0));
        let name: String = named.name.chars().take(LONGEST_NAME).collect();
        let button = Button::new(name)
            .shortcut_text(format!("{start} to {end}"))
            .selected(looped == Some(named.span))
            .min_size(vec2(240.0, 0.0));
        let row = |ui: &mut Ui| {
            let play = PracticeCommand::PlayLoop(named.span).into();
            scene.add(ui, button, play);
            let forget = PracticeCommand::ForgetLoop(named.span).into();
            scene.icon(ui, Icon::Close, &format!("Forget {}", named.name), forget);
        };
        ui.push_id(index, |ui| ui.horizontal(row));
    }
    if !song.edits().loops.is_empty() {
        ui.separator();
    }
    let is_saved = (song.edits().loops.iter()).any(|named| looped == Some(named.span));
    let text = match looped {
        Some(_) if is_saved => "Rename this loop…",
        Some(_) => "Save this loop…",
        None => "Save this section as a loop…",
    };
    let name = PracticeCommand::NameLoop.into();
    scene.item(ui, text, "Shift L", name);
}

fn mix(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong) {
    let name = |mix| match mix {
        Mix::Whole => "Whole band",
        Mix::LessSinger => "Less singer",
        Mix::OnlyBass => "Only bass",
    };
    let current = panel.settings(song).mix;
    let button = Button::new(format!("{} ▾", name(current))).selected(current != Mix::Whole);
    MenuButton::from_button(button).ui(ui, |ui| {
        for mix in [Mix::Whole, Mix::LessSinger, Mix::OnlyBass] {
            let is_possible = mix != Mix::LessSinger || song.loaded.is_really_stereo;
            let tip = match mix {
                Mix::LessSinger if is_possible => "Takes out the centre and keeps the bass",
                Mix::LessSinger => "This song is not really stereo, so nothing would be left",
                Mix::Whole | Mix::OnlyBass => "",
            };
            let button = Button::new(name(mix)).selected(mix == current);
            let choose = PracticeCommand::Mix(mix).into();
            scene.add_enabled(ui, is_possible, button, tip, choose);
        }
    });
}
