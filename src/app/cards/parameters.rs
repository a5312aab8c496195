//! Draws the controls for the chosen method's parameters.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use eframe::egui::emath::Numeric;
use eframe::egui::{Button, DragValue, RichText, Ui};
use songmap_analysis::form::methods::{
    Criterion, Cut, GraphKind, Method, MethodParameter, PredictorKind, Settings,
};
use songmap_analysis::graph::Modularity;
use songmap_audio::support::text::name_of;

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::shell::Toggle;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::bold;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene) {
    let method = scene.choice.method;
    let old = scene.choice.settings();
    let beats = scene
        .song
        .and_then(|song| song.analysis.as_ref())
        .map_or(0, |analysis| analysis.evidence.recurrence.spans.len());
    let mut new = old;
    scene.colours.card().show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new("Parameters").font(bold(13.0)));
            for &parameter in method.parameters() {
                // Measured ahead, so that a name and its control wrap together.
                if ui.available_size_before_wrap().x < 270.0 {
                    ui.end_row();
                }
                ui.add_space(8.0);
                match parameter {
                    MethodParameter::Features => {
                        new.features = Some(choice(
                            ui,
                            "Features",
                            method.descriptors(),
                            old.descriptor(method),
                        ))
                        .filter(|&descriptor| descriptor != method.descriptors()[0])
                    }
                    MethodParameter::Neighbours => automatic(
                        ui,
                        "k",
                        "How many similar beats each beat may link to",
                        &mut new.neighbours,
                        old.usual_neighbours(method, beats),
                        Settings::NEIGHBOURS,
                    ),
                    MethodParameter::VoteWindow => number(
                        ui,
                        "w",
                        "How many beats a repeat must last",
                        &mut new.vote_window,
                        Settings::VOTE_WINDOW,
                        0.2,
                    ),
                    MethodParameter::MaxKinds => number(
                        ui,
                        "M",
                        "The number of clusters on the finest level",
                        &mut new.max_kinds,
                        Settings::MAX_KINDS,
                        0.1,
                    ),
                    MethodParameter::Mu => automatic(
                        ui,
                        "μ",
                        "The weight of repeats against sequence",
                        &mut new.mu,
                        old.usual_mu(method).unwrap_or(0.5),
                        Settings::MU,
                    ),
                    MethodParameter::Lambda => number(
                        ui,
                        "λ",
                        "Lower drops more of the weak repeats. At the paper's 4, none is dropped",
                        &mut new.lambda,
                        Settings::LAMBDA,
                        0.02,
                    ),
                    MethodParameter::Step => number(
                        ui,
                        "Step in r",
                        "Smaller gives more levels",
                        &mut new.step,
                        Settings::STEP,
                        0.001,
                    ),
                    MethodParameter::Sparse => drop(
                        ui.checkbox(&mut new.sparse, "Sparse")
                            .on_hover_text("Take k and μ as the Laplacian method does"),
                    ),
                    MethodParameter::Modularity => {
                        new.modularity = choice(
                            ui,
                            "Modularity",
                            Modularity::value_variants(),
                            old.modularity,
                        )
                    }
                    MethodParameter::Graph => {
                        new.graph = choice(ui, "Graph", GraphKind::value_variants(), old.graph)
                    }
                    MethodParameter::Smoothing => automatic(
                        ui,
                        "Smoothing",
                        "The beats on each side that a beat is averaged with",
                        &mut new.smoothing,
                        old.smoothing_beats(),
                        Settings::SMOOTHING,
                    ),
                    MethodParameter::PredictorKind => {
                        new.model = choice(ui, "Model", PredictorKind::value_variants(), old.model)
                    }
                    MethodParameter::Criterion => {
                        new.criterion =
                            choice(ui, "Criterion", Criterion::value_variants(), old.criterion)
                    }
                    MethodParameter::Nested => {
                        drop(ui.checkbox(&mut new.nested, "Nested only").on_hover_text(
                            "Stop at the last level that fits inside the one above (LSDM)",
                        ))
                    }
                    MethodParameter::Cut => {
                        new.cut = choice(ui, "Cut", Cut::value_variants(), old.cut)
                    }
                    MethodParameter::Tidy => {
                        drop(ui.checkbox(&mut new.tidy, "Tidy").on_hover_text(
                            "Join fragments to their neighbours and move boundaries to bar lines",
                        ))
                    }
                }
            }
            if method == Method::Fused {
                ui.weak("All else adapts to the song.");
            } else {
                scene.add_enabled(
                    ui,
                    old != Settings::PAPER,
                    Button::new("Paper's values"),
                    "The values that the paper gives",
                    Command::SetSettings(Settings::PAPER),
                );
            }
            let default = scene.choice.default_settings();
            if method.parameters().contains(&MethodParameter::Step) {
                scene.add_enabled(
                    ui,
                    old != default,
                    Button::new("Defaults"),
                    "A finer step than the paper's, and tidied",
                    Command::SetSettings(default),
                );
            }
            scene.button(
                ui,
                "Fold",
                "Hide the parameters",
                Command::Toggle(Toggle::Parameters),
            );
        });
    });
    // The vote needs an odd window: an even one moves on in the direction of the change.
    if new.vote_window.is_multiple_of(2) {
        new.vote_window = if new.vote_window > old.vote_window {
            new.vote_window + 1
        } else {
            new.vote_window - 1
        };
    }
    scene.send_if(new != old, Command::SetSettings(new));
}

fn number<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    value: &mut T,
    range: RangeInclusive<T>,
    speed: f64,
) {
    ui.label(name).on_hover_text(tip);
    labelled(
        ui.add(
            DragValue::new(value)
                .range(range)
                .speed(speed)
                .update_while_editing(false),
        ),
        name,
    )
    .on_hover_text(tip);
}

/// Draws a number that follows the paper's formula until the user sets it.
fn automatic<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    value: &mut Option<T>,
    start: T,
    range: RangeInclusive<T>,
) {
    let speed = (range.end().to_f64() - range.start().to_f64()) / 500.0;
    match value {
        Some(value) => number(ui, name, tip, value, range, speed),
        None => drop(ui.label(name).on_hover_text(tip)),
    }
    let button = labelled(
        ui.add(Button::new("auto").selected(value.is_none())),
        &format!("{name} automatic"),
    );
    if button
        .on_hover_text("By the paper's formula. Click to set it yourself")
        .clicked()
    {
        *value = value.xor(Some(start));
    }
}

fn choice<T: ValueEnum + Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    choices: &[T],
    mut value: T,
) -> T {
    ui.label(name);
    let spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 2.0);
    for &choice in choices {
        if ui
            .add(Button::new(name_of(&choice)).selected(choice == value))
            .clicked()
        {
            value = choice;
        }
    }
    ui.spacing_mut().item_spacing.x = spacing;
    ui.add_space(spacing);
    value
}
