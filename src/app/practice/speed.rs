//! Draws the speed menu in the transport bar.

use eframe::egui::containers::menu::MenuButton;
use eframe::egui::{Button, RichText, Ui, vec2};

use super::PracticePanel;
use crate::app::command::{Command, Dial, PracticeCommand};
use crate::app::drawing::Scene;
use crate::app::song::{OpenSong, Toolbar};
use crate::app::widgets::labelled;

const USUAL_PERCENTS: [i32; 8] = [50, 60, 70, 80, 90, 100, 110, 125];
/// The width of "100% ▾", so that the layout does not move with the speed.
const WIDTH: f32 = 60.0;

/// Speed and pitch are restored with a song, so values other than the original are highlighted.
pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong) {
    let percent = panel.dial(Dial::Speed, scene.player);
    let playback = song.history.shown().playback;
    let mut text = Dial::Speed.text(percent);
    if playback.semitones != 0 {
        text += &format!("  {}", Dial::Semitones.text(playback.semitones));
    }
    if playback.cents != 0.0 {
        text += &format!(
            "  {}¢",
            Dial::Cents.text(panel.dial(Dial::Cents, scene.player))
        );
    }
    let colour = if text == "100%" {
        scene.colours.faint
    } else {
        scene.colours.accent
    };
    let button = Button::new(RichText::new(format!("{text} ▾")).color(colour))
        .frame_when_inactive(false)
        .min_size(vec2(WIDTH, 0.0));
    let padding = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 5.0);
    let (response, _) =
        MenuButton::from_button(button).ui(ui, |ui| menu(ui, scene, panel, song, percent));
    ui.spacing_mut().button_padding.x = padding;
    labelled(response, &format!("Playing at {text}"))
        .on_hover_text("Slower or faster, with the pitch kept (Shift ↓ ↑)");
}

fn menu(ui: &mut Ui, scene: &mut Scene, panel: &PracticePanel, song: &OpenSong, current: i32) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for percent in USUAL_PERCENTS {
        let button = Button::new(Dial::Speed.text(percent)).selected(percent == current);
        let set = PracticeCommand::Set(Dial::Speed, percent).into();
        scene.add(ui, button, set);
    }
    ui.separator();
    scene.item(
        ui,
        "The song's own speed",
        "0",
        PracticeCommand::ResetSpeed.into(),
    );
    if panel.settings(song).shift() != 0.0 {
        scene.item(
            ui,
            "The song's own pitch",
            "Ctrl 0",
            PracticeCommand::ResetPitch.into(),
        );
    }
    if song.toolbar != Some(Toolbar::Practise) {
        let open = Command::ToggleToolbar(Toolbar::Practise);
        scene.item(ui, "Pitch, click and more…", "Shift P", open);
    }
}
