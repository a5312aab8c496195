//! Widgets and painting helpers that know nothing of the window's state.

pub(crate) mod field;
mod modifiers;
pub(crate) mod slider;
pub(crate) mod textures;
pub(crate) mod theme;

use eframe::egui::epaint::text::{LayoutJob, TextFormat, TextWrapping};
use eframe::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, Response, Role, Shape, Stroke, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};
pub(crate) use modifiers::{click_modifiers, for_this_system};
use songmap_formats::picture::bidi::visual_runs;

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

/// Sets the accessible name of a widget that already has a role.
pub(crate) fn labelled(response: Response, name: &str) -> Response {
    response
        .ctx
        .accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// Lays out one line of bidirectional text. egui gives each layout section a single direction.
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

/// Consumes wheel and pinch input over `rect`. Returns the zoom factor of the time range, the
/// horizontal scroll in points, and the pointer.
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
