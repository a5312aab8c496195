//! A slider whose stops may lie anywhere along it, with words at some of them.

use eframe::egui::accesskit::Action;
use eframe::egui::{
    Align2, EventFilter, FontId, Key, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::Scene;

/// `stops` are shares of its length. Returns the stop that the user moved it to.
pub(super) fn slider(
    ui: &mut Ui,
    scene: &Scene,
    rect: Rect,
    name: &str,
    stops: &[f32],
    present: usize,
    marks: &[(usize, &str)],
) -> Option<usize> {
    let (colours, painter, rail) = (scene.colours, ui.painter(), rect.shrink2(vec2(10.0, 0.0)));
    // A slider with no marks is a small, quiet one, with no words beside it.
    let is_plain = marks.is_empty();
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, present as f64, name));
    let at = |stop: usize| pos2(rail.left() + stops[stop] * rail.width(), rail.center().y);
    let bar = |end_x: f32| {
        Rect::from_x_y_ranges(
            rail.left() - 2.0..=end_x + 2.0,
            rail.center().y - 2.5..=rail.center().y + 2.5,
        )
    };
    painter.rect_filled(bar(rail.right()), 2.5, colours.control);
    painter.rect_filled(
        bar(at(present).x),
        2.5,
        if is_plain {
            colours.faint
        } else {
            colours.accent
        },
    );
    for stop in (1..stops.len() - 1).filter(|&stop| !is_plain && at(stop).x - at(stop - 1).x > 6.0)
    {
        painter.circle_filled(
            at(stop),
            1.3,
            if stop < present {
                colours.card
            } else {
                colours.faint
            },
        );
    }
    for (row, &(stop, word)) in marks.iter().enumerate() {
        painter.text(
            at(stop) + vec2(0.0, [15.0, -16.0][row % 2]),
            Align2::CENTER_CENTER,
            word,
            FontId::proportional(9.5),
            colours.faint,
        );
    }
    let ring = if response.has_focus() || response.hovered() {
        Stroke::new(2.0, colours.accent)
    } else {
        Stroke::NONE
    };
    painter.circle(
        at(present),
        if is_plain { 6.0 } else { 9.0 },
        colours.text,
        ring,
    );

    let mut wanted = response.interact_pointer_pos().map(|pointer| {
        crate::numeric::arg_max((0..stops.len()).map(|stop| -(at(stop).x - pointer.x).abs()))
    });
    let has_focus = response.has_focus();
    if has_focus {
        let arrows = EventFilter {
            horizontal_arrows: true,
            ..Default::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    }
    let steps = ui.input(|input| {
        let count = |key, action| {
            (usize::from(has_focus) * input.num_presses(key)
                + input.num_accesskit_action_requests(response.id, action)) as isize
        };
        (
            count(Key::ArrowRight, Action::Increment),
            count(Key::ArrowLeft, Action::Decrement),
        )
    });
    wanted = wanted.or(present
        .checked_add_signed(steps.0 - steps.1)
        .filter(|&stop| stop < stops.len()));
    // Where words name the slider already, a tooltip would only get in the way of a drag.
    if is_plain {
        response.on_hover_text(name);
    }
    wanted.filter(|&stop| stop != present)
}
