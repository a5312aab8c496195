//! Draws the line between the timeline and the view under it: the tabs, and the menus of the method
//! and of the further views.

use clap::ValueEnum;
use eframe::egui::containers::menu::MenuButton;
use eframe::egui::{Align, Button, Layout, RichText, Ui, vec2};
use songmap_analysis::form::methods::{Method, describe_method};

use crate::app::cards;
use crate::app::command::{Command, CompareCommand};
use crate::app::drawing::Scene;
use crate::app::shell::Toggle;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::CONTROL_HEIGHT;

pub(crate) const HEIGHT: f32 = CONTROL_HEIGHT;

const TABS: [(&str, &str, Toggle); 3] = [
    (
        "Analysis",
        "The matrices that the sections come from (M)",
        Toggle::Matrices,
    ),
    (
        "Chart",
        "The song's chords on one page (Shift+C)",
        Toggle::Chart,
    ),
    ("Words", "The words, with their chords (W)", Toggle::Words),
];

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (name, tip, toggle) in TABS {
            let is_selected = scene.shell.is_on(toggle);
            let tab = Button::new(name)
                .selected(is_selected)
                .frame_when_inactive(is_selected);
            scene.add_with_tip(ui, tab, tip, Command::Toggle(toggle));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let faint = scene.colours.faint;
            let quiet_menu = |text: String| {
                MenuButton::from_button(
                    Button::new(RichText::new(text).color(faint)).frame_when_inactive(false),
                )
            };
            if let Some(analysis) = &song.analysis {
                quiet_menu("More views ▾".into())
                    .ui(ui, |ui| cards::more_views_menu(ui, scene, analysis));
            }
            let (method, _) = describe_method(scene.choice.method);
            quiet_menu(format!("Method: {method} ▾")).ui(ui, |ui| method_menu(ui, scene));
        });
    });
}

fn method_menu(ui: &mut Ui, scene: &mut Scene) {
    for &method in Method::value_variants() {
        let (name, about) = describe_method(method);
        let is_chosen = method == scene.choice.method;
        let colour = if is_chosen {
            scene.colours.text
        } else {
            scene.colours.faint
        };
        let button = Button::new(name)
            .right_text(RichText::new(about).small().color(colour))
            .selected(is_chosen)
            .min_size(vec2(470.0, 0.0));
        scene.add(ui, button, Command::SetMethod(method));
    }
    ui.separator();
    scene.tick(ui, "Parameters", "", Toggle::Parameters);
    scene.item(
        ui,
        "Pin this level as a row, to compare",
        "P",
        CompareCommand::Pin.into(),
    );
    scene.item(ui, "Copy as command", "", Command::CopyCommandLine);
}
