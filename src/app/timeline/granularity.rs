//! Draws the slider from coarse to fine, and the switch between m and r.

use eframe::egui::{
    Align2, Button, CursorIcon, FontId, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui,
    UiBuilder, pos2, vec2,
};
use songmap_analysis::form::methods::{Cut, Method, Settings};

use super::levels::SliderLevels;
use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::drawing::controls::progress;
use crate::app::song::OpenSong;
use crate::app::widgets::slider::Slider;
use crate::app::widgets::theme::{CONTROL_HEIGHT, bold, small};
use crate::app::widgets::{labelled, named, text_width};

/// The line of the rail, and under it the line of its marks.
pub(crate) const HEIGHT: f32 = CONTROL_HEIGHT + MARK_HEIGHT;
const MARK_HEIGHT: f32 = 12.0;
/// The room at the right end, for the switch.
const SWITCH_WIDTH: f32 = 60.0;
/// Keeps "Fine" from being read as the switch's name.
const SWITCH_GAP: f32 = 12.0;
/// The room at each end of the rail, for "Coarse" or "Fine" and half of the thumb.
const END_MARGIN: f32 = 90.0;
/// From an end of the rail to its word: half of a wide thumb.
const WORD_GAP: f32 = 44.0;
const THUMB_HEIGHT: f32 = 22.0;
/// The thumb keeps its width from m = 2 to m = 12.
const MIN_THUMB_WIDTH: f32 = 64.0;
const THUMB_GLIDE_S: f32 = 0.08;
const STOP_RADIUS: f32 = 3.2;
/// Closer stops would merge into a thick line, so they get no dots.
const MIN_STOP_SPACING: f32 = 14.0;

/// `best` is the method's level that scores best against the reference.
pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    levels: Option<SliderLevels>,
    best: Option<usize>,
    rect: Rect,
) {
    let line = rect.with_max_y(rect.top() + CONTROL_HEIGHT);
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("granularity").max_rect(line));
    if scene.awaited.is_some() {
        return progress(ui, scene, line);
    }
    let Some((levels, analysis)) = levels.zip(song.analysis.as_ref()) else {
        return scene.button(ui, "Find the sections", "", Command::Analyse);
    };
    let (mut rail, switch) = line.split_left_right_at_x(line.right() - SWITCH_WIDTH);
    if levels.is_user_made {
        ui.painter().text(
            switch.right_center(),
            Align2::RIGHT_CENTER,
            "mine",
            bold(13.0),
            scene.colours.text,
        );
    } else if analysis.method == Method::Fused {
        cut_switch(ui, scene, switch);
    } else {
        rail = line;
    }
    let slider = Slider {
        name: "Granularity",
        rect: rail.with_max_x(rail.right() - SWITCH_GAP),
        margin: END_MARGIN,
        stops: &levels.scale.positions,
        current: levels.current,
    };
    let (response, wanted) = slider.interact(ui);
    if let Some(index) = wanted {
        scene.send(levels.select(index));
    }
    let position = ui.ctx().animate_value_with_time(
        response.id.with("thumb"),
        slider.stops[levels.current],
        THUMB_GLIDE_S,
    );
    paint_track(ui, scene, &slider, position);
    if !levels.is_user_made {
        marks(ui, scene, &slider, levels, best);
    }
    paint_thumb(
        ui,
        scene,
        &response,
        slider.x(position),
        &levels.name(levels.current),
    );
}

/// Draws the rail with a dot at each level, and the words at its ends.
fn paint_track(ui: &Ui, scene: &Scene, slider: &Slider, position: f32) {
    let colours = scene.colours;
    let painter = ui.painter();
    let passed = colours.muted(colours.text, 0.25);
    slider.paint_rail(painter, position, colours.control, passed);
    let mut last_x = f32::MIN;
    for &stop in slider.stops {
        let x = slider.x(stop);
        if x - last_x >= MIN_STOP_SPACING || stop == 1.0 {
            let fill = if stop <= position {
                passed
            } else {
                colours.muted(colours.faint, 0.5)
            };
            painter.circle_filled(pos2(x, slider.rect.center().y), STOP_RADIUS, fill);
        }
        last_x = x;
    }
    let font = FontId::proportional(13.0);
    painter.text(
        pos2(slider.x(0.0) - WORD_GAP, slider.rect.center().y),
        Align2::RIGHT_CENTER,
        "Coarse",
        font.clone(),
        colours.faint,
    );
    painter.text(
        pos2(slider.x(1.0) + WORD_GAP, slider.rect.center().y),
        Align2::LEFT_CENTER,
        "Fine",
        font,
        colours.faint,
    );
}

/// Draws "Auto" and the star of the best level under the rail. A click goes to that level.
fn marks(ui: &Ui, scene: &mut Scene, slider: &Slider, levels: SliderLevels, best: Option<usize>) {
    let place = |index: usize, text: &str| {
        let size = vec2(
            text_width(ui.painter(), text, small()) + 12.0,
            MARK_HEIGHT + 4.0,
        );
        Rect::from_center_size(
            pos2(
                slider.x(slider.stops[index]),
                slider.rect.bottom() + 0.4 * MARK_HEIGHT,
            ),
            size,
        )
    };
    let automatic = levels.hierarchy.chosen;
    let mut automatic_rect = place(automatic, "Auto");
    let mut best = best.map(|index| (index, place(index, "★ Best")));
    if let Some((index, best_rect)) = &mut best {
        if *index < automatic {
            push_apart(best_rect, &mut automatic_rect);
        } else {
            push_apart(&mut automatic_rect, best_rect);
        }
    }
    let tip = "The level that suits this song best (A)";
    let is_clicked = mark(
        ui,
        scene,
        automatic_rect,
        "Auto",
        automatic == levels.current,
    )
    .on_hover_text(tip)
    .clicked();
    scene.send_if(is_clicked, levels.select(automatic));

    let Some((best, rect)) = best else { return };
    let tip = "The level with the highest sum of F3 and pairwise F against the reference";
    let is_clicked = mark(ui, scene, rect, "★ Best", best == levels.current)
        .on_hover_text(tip)
        .clicked();
    scene.send_if(is_clicked, levels.select(best));
}

/// Moves two marks by equal distances until they no longer overlap.
fn push_apart(left: &mut Rect, right: &mut Rect) {
    let shift = vec2((left.right() - right.left()).max(0.0) / 2.0, 0.0);
    *left = left.translate(-shift);
    *right = right.translate(shift);
}

fn mark(ui: &Ui, scene: &Scene, rect: Rect, text: &str, is_current: bool) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(text), Sense::click());
    let response = named(response, Role::Button, || text.into());
    let colours = scene.colours;
    if response.has_focus() {
        ui.painter().rect_stroke(
            rect,
            4.0,
            Stroke::new(1.0, colours.accent),
            StrokeKind::Inside,
        );
    }
    let ink = if is_current || response.hovered() {
        colours.text
    } else {
        colours.faint
    };
    ui.painter()
        .text(rect.center(), Align2::CENTER_CENTER, text, small(), ink);
    response.on_hover_cursor(CursorIcon::PointingHand)
}

fn paint_thumb(ui: &Ui, scene: &Scene, response: &Response, x: f32, name: &str) {
    let colours = scene.colours;
    let painter = ui.painter();
    let width = (text_width(painter, name, bold(12.0)) + 16.0).max(MIN_THUMB_WIDTH);
    let thumb =
        Rect::from_center_size(pos2(x, response.rect.center().y), vec2(width, THUMB_HEIGHT));
    let ring = if response.has_focus() {
        Stroke::new(2.0, colours.accent)
    } else {
        Stroke::NONE
    };
    painter.rect(
        thumb,
        THUMB_HEIGHT / 2.0,
        colours.text,
        ring,
        StrokeKind::Outside,
    );
    painter.text(
        thumb.center(),
        Align2::CENTER_CENTER,
        name,
        bold(12.0),
        colours.card,
    );
}

fn cut_switch(ui: &mut Ui, scene: &mut Scene, rect: Rect) {
    let settings = scene.choice.settings();
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    let choices = [
        (
            left,
            Cut::Spectral,
            "m",
            "Cut by m eigenvectors into m clusters",
        ),
        (
            right,
            Cut::Communities,
            "r",
            "Cut into communities by the resistance r",
        ),
    ];
    ui.painter().rect_filled(rect, 6.0, scene.colours.control);
    ui.spacing_mut().button_padding.x = 4.0;
    for (half, cut, symbol, name) in choices {
        let button = ui.put(half, Button::new(symbol).selected(settings.cut == cut));
        let is_clicked = labelled(button, name).on_hover_text(name).clicked();
        scene.send_if(
            is_clicked,
            Command::SetSettings(Settings { cut, ..settings }),
        );
    }
}
