//! Small pieces that several parts of the window use.

pub(crate) mod engraved;
pub(crate) mod field;
pub(crate) mod sheet_field;
pub(crate) mod slider;
pub(crate) mod textures;
pub(crate) mod theme;

use eframe::egui::epaint::text::{LayoutJob, TextFormat, TextWrapping};
use eframe::egui::{
    self, Align2, Button, Color32, FontId, Painter, Pos2, Rect, Response, Role, Sense, Shape,
    Stroke, Ui, Vec2, WidgetInfo, pos2, vec2,
};
use songmap_formats::picture::bidi::visual_runs;

use super::Scene;
use super::keys::for_this_system;
use super::shell::Toggle;
use super::widgets::theme::CONTROL_HEIGHT;
use crate::app::Command;

pub(crate) const WHOLE_TEXTURE: Rect = Rect {
    min: Pos2::ZERO,
    max: pos2(1.0, 1.0),
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Icon {
    Play,
    Pause,
    Previous,
    Next,
    Speaker,
    Close,
    Enlarge,
}

pub(crate) fn paint_icon(
    painter: &Painter,
    icon: Icon,
    centre: Pos2,
    radius: f32,
    colour: Color32,
) {
    let at =
        |(x, y): (f32, f32)| centre + vec2(if icon == Icon::Previous { -x } else { x }, y) * radius;
    let fill = |points: &[(f32, f32)]| {
        painter.add(Shape::convex_polygon(
            points.iter().copied().map(at).collect(),
            colour,
            Stroke::NONE,
        ))
    };
    let line = |points: &[(f32, f32)]| {
        painter.add(Shape::line(
            points.iter().copied().map(at).collect(),
            Stroke::new(1.5, colour),
        ))
    };
    let bar = |left: f32, right: f32| {
        painter.rect_filled(
            Rect::from_two_pos(at((left, -0.9)), at((right, 0.9))),
            1.0,
            colour,
        )
    };
    let _ = match icon {
        Icon::Play => [fill(&[(-0.6, -1.0), (1.0, 0.0), (-0.6, 1.0)]); 2],
        Icon::Pause => [bar(-0.75, -0.2), bar(0.2, 0.75)],
        Icon::Previous | Icon::Next => [
            fill(&[(-0.9, -0.9), (0.5, 0.0), (-0.9, 0.9)]),
            bar(0.55, 0.9),
        ],
        Icon::Speaker => [
            fill(&[(-0.9, -0.35), (-0.3, -0.35), (-0.3, 0.35), (-0.9, 0.35)]),
            fill(&[(0.4, -0.9), (0.4, 0.9), (-0.7, 0.0)]),
        ],
        Icon::Close => [
            line(&[(-0.7, -0.7), (0.7, 0.7)]),
            line(&[(-0.7, 0.7), (0.7, -0.7)]),
        ],
        Icon::Enlarge => [
            line(&[(0.05, -0.8), (0.8, -0.8), (0.8, -0.05)]),
            line(&[(-0.8, 0.05), (-0.8, 0.8), (-0.05, 0.8)]),
        ],
    };
}

/// Gives a painted area its name for screen readers and tests.
pub(crate) fn named(response: Response, role: Role, name: impl Fn() -> String) -> Response {
    response.widget_info(|| WidgetInfo::labeled(role, response.enabled(), name()));
    response
}

/// The same for a widget that has a role already.
pub(crate) fn labelled(response: Response, name: &str) -> Response {
    response
        .ctx
        .accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

impl Scene<'_> {
    pub(crate) fn icon_at(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        icon: Icon,
        name: &str,
        command: Command,
    ) {
        let response = named(
            ui.interact(rect, ui.scope_id().with(name), Sense::click()),
            Role::Button,
            || name.into(),
        );
        let is_main = matches!(icon, Icon::Play | Icon::Pause);
        let radius = rect.height() / 2.0;
        if is_main || response.hovered() || response.has_focus() {
            ui.painter().circle_filled(
                rect.center(),
                radius,
                if is_main {
                    self.colours.text
                } else {
                    self.colours.control
                },
            );
        }
        if response.has_focus() {
            ui.painter().circle_stroke(
                rect.center(),
                radius,
                Stroke::new(2.0, self.colours.accent),
            );
        }
        paint_icon(
            ui.painter(),
            icon,
            rect.center(),
            0.48 * radius,
            if is_main {
                self.colours.card
            } else {
                self.colours.text
            },
        );
        self.send_if(response.on_hover_text(name).clicked(), command);
    }

    pub(crate) fn icon(&mut self, ui: &mut Ui, icon: Icon, name: &str, command: Command) {
        let side = CONTROL_HEIGHT
            + if matches!(icon, Icon::Play | Icon::Pause) {
                6.0
            } else {
                0.0
            };
        let (_, rect) = ui.allocate_space(Vec2::splat(side));
        self.icon_at(ui, rect, icon, name, command);
    }

    pub(crate) fn button(&mut self, ui: &mut Ui, text: &str, tip: &str, command: Command) {
        self.button_with(ui, Button::new(text), true, tip, command);
    }

    pub(crate) fn button_with(
        &mut self,
        ui: &mut Ui,
        button: Button,
        is_enabled: bool,
        tip: &str,
        command: Command,
    ) {
        let response = ui.add_enabled(is_enabled, button);
        let response = if tip.is_empty() {
            response
        } else {
            let tip = for_this_system(ui.ctx(), tip);
            response.on_hover_text(&tip).on_disabled_hover_text(tip)
        };
        self.send_if(response.clicked(), command);
    }

    /// A line of a menu, with its key.
    pub(crate) fn item(&mut self, ui: &mut Ui, text: &str, key: &str, command: Command) {
        let key = for_this_system(ui.ctx(), key);
        self.button_with(ui, Button::new(text).shortcut_text(key), true, "", command);
    }

    pub(crate) fn tick(&mut self, ui: &mut Ui, text: &str, key: &str, toggle: Toggle) {
        let mark = if self.state.shell.is_on(toggle) {
            "☑"
        } else {
            "☐"
        };
        self.item(ui, &format!("{mark}  {text}"), key, Command::Toggle(toggle));
    }
}

/// For text of the user's, which may run from right to left. egui turns a whole section or none.
pub(crate) fn one_line_job(text: &str, font: FontId, colour: Color32) -> LayoutJob {
    let format = TextFormat::simple(font, colour);
    let mut job = LayoutJob {
        break_on_newline: false,
        ..LayoutJob::default()
    };
    for run in visual_runs(text) {
        // With no space at all before it, a section would be joined to the last.
        job.append(run.text, f32::MIN_POSITIVE, format.clone());
    }
    job
}

/// Paints one line, cut with an ellipsis where it is wider than `room`.
pub(crate) fn fitted_text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
    room: f32,
) -> Rect {
    let job = LayoutJob {
        wrap: TextWrapping::truncate_at_width(room),
        ..one_line_job(text, font, colour)
    };
    let galley = painter.layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, colour);
    rect
}

pub(crate) fn text_width(painter: &Painter, text: &str, font: FontId) -> f32 {
    let job = one_line_job(text, font, Color32::PLACEHOLDER);
    painter.layout_job(job).size().x
}

/// Takes the wheel and the pinch from the page while the pointer is over `rect`: the factor on the
/// time shown, and the sideways movement in points.
pub(crate) fn take_wheel(ui: &Ui, rect: Rect) -> Option<(f64, f32, Pos2)> {
    let pointer = ui
        .ctx()
        .pointer_hover_pos()
        .filter(|_| ui.rect_contains_pointer(rect))?;
    let (scroll, pinch) = ui.input_mut(|input| {
        (
            std::mem::take(&mut input.smooth_scroll_delta),
            input.zoom_delta(),
        )
    });
    (scroll != Vec2::ZERO || pinch != 1.0).then(|| {
        (
            f64::from((-scroll.y / 180.0).exp() / pinch),
            scroll.x,
            pointer,
        )
    })
}

/// The stage of the work under way, its progress, and a way to stop it.
pub(crate) fn progress(ui: &mut Ui, scene: &mut Scene, rect: Rect) {
    let Some(awaited) = scene.state.awaited() else {
        return;
    };
    let (stage, fraction) = awaited.stage();
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let ui = &mut ui.new_child(
        egui::UiBuilder::new()
            .max_rect(Rect::from_center_size(
                rect.center(),
                vec2(rect.width().min(440.0), CONTROL_HEIGHT),
            ))
            .layout(layout),
    );
    let (_, words) = ui.allocate_space(vec2(170.0, CONTROL_HEIGHT));
    ui.painter().text(
        words.right_center(),
        Align2::RIGHT_CENTER,
        format!("{stage}…"),
        FontId::proportional(13.0),
        scene.colours.text,
    );
    /// What the button takes.
    const CANCEL_WIDTH: f32 = 76.0;
    let width = (ui.available_width() - CANCEL_WIDTH).clamp(20.0, 170.0);
    progress_bar(ui, scene, stage, fraction, width);
    scene.button(ui, "Cancel", "Stop this work", Command::Cancel);
}

pub(crate) fn progress_bar(ui: &mut Ui, scene: &Scene, name: &str, fraction: f32, width: f32) {
    let (response, painter) = ui.allocate_painter(vec2(width, 6.0), Sense::hover());
    painter.rect_filled(response.rect, 3.0, scene.colours.control);
    painter.rect_filled(
        response
            .rect
            .with_max_x(response.rect.left() + 6.0 + (width - 6.0) * fraction),
        3.0,
        scene.colours.accent,
    );
    named(response, Role::ProgressIndicator, || name.into());
}
