//! Draws the granularity slider with a label at each stop, and the switch between m and r.

use eframe::egui::{
    Align2, Button, Color32, Direction, FontId, Layout, Rect, Stroke, StrokeKind, Ui, UiBuilder,
    pos2, vec2,
};
use songmap_analysis::form::methods::{Cut, Method, Settings};
use songmap_analysis::form::{Hierarchy, LevelParameter};
use songmap_audio::support::text::counted;

use crate::app::command::{Command, TimelineCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::controls::progress;
use crate::app::song::OpenSong;
use crate::app::widgets::slider::Slider;
use crate::app::widgets::theme::{CONTROL_HEIGHT, bold, small};
use crate::app::widgets::{labelled, text_width};

pub(crate) const HEIGHT: f32 = 30.0;
const SWITCH_WIDTH: f32 = 58.0;
const AUTO_WIDTH: f32 = 58.0;
/// Room at each end of the rail for half a stop's name.
const END_MARGIN: f32 = 44.0;
const STOP_HEIGHT: f32 = 20.0;
const KNOB_HEIGHT: f32 = 24.0;
const KNOB_GLIDE_S: f32 = 0.08;

/// Each level's share of the slider and of the level rows. Among hundreds of communities one more
/// changes little, so such levels get little room.
pub(crate) fn level_shares(hierarchy: &Hierarchy) -> Vec<f32> {
    const ALL_EQUAL_UP_TO: f32 = 20.0;
    let weight = |level: usize| (ALL_EQUAL_UP_TO / (level + 1) as f32).min(1.0).powi(2);
    let weights: Vec<f32> = (0..hierarchy.levels.len()).map(weight).collect();
    let total: f32 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, best: Option<usize>, song: &OpenSong) {
    let (_, line) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("granularity").max_rect(line));
    if scene.awaited.is_some() {
        return progress(ui, scene, line);
    }
    let Some(analysis) = &song.analysis else {
        return scene.button(ui, "Find the sections", "", Command::Analyse);
    };
    let hierarchy = &analysis.hierarchy;
    let controls = line.shrink2(vec2(0.0, 0.5 * (HEIGHT - CONTROL_HEIGHT)));
    let (left, rest) = controls.split_left_right_at_x(line.left() + SWITCH_WIDTH);
    let (middle, right) = rest.split_left_right_at_x(line.right() - AUTO_WIDTH);
    if let Some(user_levels) = song.user_levels() {
        let text = scene.colours.text;
        ui.painter().text(
            left.center(),
            Align2::CENTER_CENTER,
            "mine",
            bold(13.0),
            text,
        );
        return slider(ui, scene, song, Stops::of_user(user_levels), rest);
    }
    if analysis.method == Method::Fused {
        cut_switch(ui, scene, left);
    } else if let Some((symbol, _)) = hierarchy.chosen().parameter.symbol_and_value() {
        let text = scene.colours.text;
        ui.painter().text(
            left.center(),
            Align2::CENTER_CENTER,
            symbol,
            bold(13.0),
            text,
        );
    }
    let stops = Stops {
        hierarchy,
        current: song.level,
        automatic: Some(hierarchy.chosen),
        best,
        command: TimelineCommand::SetLevel,
    };
    slider(ui, scene, song, stops, middle);
    let centred = Layout::centered_and_justified(Direction::TopDown);
    scene.add_enabled(
        &mut ui.new_child(UiBuilder::new().max_rect(right).layout(centred)),
        song.level != hierarchy.chosen,
        Button::new("Auto"),
        "Back to the ringed level, which suits this song best (A)",
        TimelineCommand::AutomaticLevel.into(),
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
            "Cut by m eigenvectors into m kinds",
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

/// The label of a stop. In an album, m is that of the current track.
fn stop_name(song: &OpenSong, hierarchy: &Hierarchy, index: usize) -> String {
    let level = &hierarchy.levels[index];
    match level.parameter {
        _ if song.user_levels().is_some() => counted(level.sections.len(), "section"),
        _ if song.tracks_level() == Some(index) => "pieces".into(),
        LevelParameter::Phrases => "phrases".into(),
        LevelParameter::HalfPhrases => "halves".into(),
        LevelParameter::Resistance(r) => {
            let decimals = if r.abs() < 2.0 { 2 } else { 1 };
            format!("{r:.decimals$}").replace('-', "−")
        }
        LevelParameter::Eigenvectors(count) | LevelParameter::Clusters(count) => count.to_string(),
        LevelParameter::None => level.clusters_within(song.track()).to_string(),
    }
}

/// The levels that the slider selects from.
#[derive(Clone, Copy)]
struct Stops<'a> {
    hierarchy: &'a Hierarchy,
    current: usize,
    automatic: Option<usize>,
    /// The level that scores best against the reference.
    best: Option<usize>,
    command: fn(usize) -> TimelineCommand,
}

impl<'a> Stops<'a> {
    fn of_user(hierarchy: &'a Hierarchy) -> Self {
        Self {
            hierarchy,
            current: hierarchy.chosen,
            automatic: None,
            best: None,
            command: TimelineCommand::SetUserLevel,
        }
    }
}

fn slider(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, levels: Stops, rect: Rect) {
    let Stops {
        hierarchy,
        current: present,
        automatic,
        best,
        command,
    } = levels;
    let shares = level_shares(hierarchy);
    let travel = (1.0 - shares[shares.len() - 1]).max(1e-6);
    let before = |sum: &mut f32, share: &f32| Some(std::mem::replace(sum, *sum + share) / travel);
    let stops: Vec<f32> = shares.iter().scan(0.0, before).collect();
    let slider = Slider {
        name: "Granularity",
        rect,
        margin: END_MARGIN,
        stops: &stops,
        current: present,
    };
    let (response, wanted) = slider.interact(ui);
    if let Some(stop) = wanted {
        scene.send(command(stop).into());
    }

    let colours = scene.colours;
    let painter = ui.painter();
    let knob_id = response.id.with("knob");
    let share = ui
        .ctx()
        .animate_value_with_time(knob_id, stops[present], KNOB_GLIDE_S);
    slider.paint_rail(painter, share, colours.control, colours.accent);
    let capsule = |name: &str, font: FontId, x: f32, height: f32| {
        let width = (text_width(painter, name, font) + 10.0).max(height);
        Rect::from_center_size(pos2(x, rect.center().y), vec2(width, height))
    };
    let write = |rect: Rect, name: &str, font: FontId, ink: Color32| {
        painter.text(rect.center(), Align2::CENTER_CENTER, name, font, ink);
    };

    // Place the most important labels first.
    let mut taken: Vec<Rect> = Vec::new();
    for stop in automatic.into_iter().chain(best).chain(0..stops.len()) {
        let x = slider.x(stops[stop]);
        if taken
            .iter()
            .any(|other| other.x_range().expand(8.0).contains(x))
        {
            continue;
        }
        let star = if best == Some(stop) { "★ " } else { "" };
        let name = format!("{star}{}", stop_name(song, hierarchy, stop));
        let label = capsule(&name, small(), x, STOP_HEIGHT);
        if taken
            .iter()
            .any(|other| other.expand(6.0).intersects(label))
        {
            continue;
        }
        let is_automatic = Some(stop) == automatic;
        let ring = if is_automatic {
            Stroke::new(1.5, colours.accent)
        } else {
            Stroke::NONE
        };
        painter.rect(
            label,
            STOP_HEIGHT / 2.0,
            colours.card,
            ring,
            StrokeKind::Inside,
        );
        write(
            label,
            &name,
            small(),
            if stop <= present {
                colours.text
            } else {
                colours.faint
            },
        );
        taken.push(label);
    }

    let name = stop_name(song, hierarchy, present);
    let knob = capsule(&name, bold(12.0), slider.x(share), KNOB_HEIGHT);
    let is_ringed = response.has_focus() || Some(present) == automatic;
    let ring = if is_ringed {
        Stroke::new(2.0, colours.accent)
    } else {
        Stroke::NONE
    };
    painter.rect(
        knob,
        KNOB_HEIGHT / 2.0,
        colours.text,
        ring,
        StrokeKind::Outside,
    );
    write(knob, &name, bold(12.0), colours.card);
}
