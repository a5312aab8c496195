//! A slider whose stops may lie anywhere along it, with words at some of them.

use eframe::egui::accesskit::Action;
use eframe::egui::{
    Align2, EventFilter, FontId, Key, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, WidgetInfo,
    pos2, vec2,
};

use super::theme::Colours;
use crate::app::Scene;
use crate::support::numeric::arg_max;

/// Room at each end for the knob.
const END_MARGIN: f32 = 10.0;
const RAIL_RADIUS: f32 = 2.5;
/// Dots that stood closer would run together.
const CLOSEST_DOTS: f32 = 6.0;
/// Words go below and above the rail in turn, so that neighbours do not collide.
const WORD_OFFSETS: [f32; 2] = [15.0, -16.0];

/// `stops` are shares of its length. Returns the stop that the user moved it to.
pub(crate) fn slider(
    ui: &mut Ui,
    scene: &Scene,
    rect: Rect,
    name: &str,
    stops: &[f32],
    present: usize,
    marks: &[(usize, &str)],
) -> Option<usize> {
    let slider = Slider {
        rail: rect.shrink2(vec2(END_MARGIN, 0.0)),
        stops,
        present,
        marks,
        colours: scene.colours,
    };
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, present as f64, name));

    slider.paint_rail(ui.painter());
    if !slider.is_plain() {
        slider.paint_marks(ui.painter());
    }
    slider.paint_knob(ui.painter(), response.has_focus() || response.hovered());

    let stepped = present.checked_add_signed(steps_asked(ui, &response));
    let wanted = match response.interact_pointer_pos() {
        Some(pointer) => Some(slider.nearest_stop(pointer.x)),
        None => stepped.filter(|&stop| stop < stops.len()),
    };
    // Where words name the slider already, a tooltip would only get in the way of a drag.
    if slider.is_plain() {
        response.on_hover_text(name);
    }
    wanted.filter(|&stop| stop != present)
}

/// By the arrow keys or by a screen reader. To the right is positive.
fn steps_asked(ui: &Ui, response: &Response) -> isize {
    let has_focus = response.has_focus();
    if has_focus {
        // Or they would move the focus on.
        let arrows = EventFilter {
            horizontal_arrows: true,
            ..Default::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    }
    ui.input(|input| {
        let count = |key, action| {
            let presses = if has_focus { input.num_presses(key) } else { 0 };
            (presses + input.num_accesskit_action_requests(response.id, action)) as isize
        };
        count(Key::ArrowRight, Action::Increment) - count(Key::ArrowLeft, Action::Decrement)
    })
}

struct Slider<'a> {
    rail: Rect,
    stops: &'a [f32],
    present: usize,
    marks: &'a [(usize, &'a str)],
    colours: Colours,
}

impl Slider<'_> {
    /// A slider with no marks is a small, quiet one, with no words beside it.
    fn is_plain(&self) -> bool {
        self.marks.is_empty()
    }

    fn at(&self, stop: usize) -> Pos2 {
        let x = self.rail.left() + self.stops[stop] * self.rail.width();
        pos2(x, self.rail.center().y)
    }

    fn nearest_stop(&self, x: f32) -> usize {
        arg_max((0..self.stops.len()).map(|stop| -(self.at(stop).x - x).abs()))
    }

    fn paint_rail(&self, painter: &Painter) {
        let middle = self.rail.center().y;
        let up_to = |x: f32| {
            let across = self.rail.left() - 2.0..=x + 2.0;
            Rect::from_x_y_ranges(across, middle - RAIL_RADIUS..=middle + RAIL_RADIUS)
        };
        let Colours {
            control,
            faint,
            accent,
            ..
        } = self.colours;
        let fill = if self.is_plain() { faint } else { accent };
        painter.rect_filled(up_to(self.rail.right()), RAIL_RADIUS, control);
        painter.rect_filled(up_to(self.at(self.present).x), RAIL_RADIUS, fill);
    }

    /// A dot on each inner stop, and the words.
    fn paint_marks(&self, painter: &Painter) {
        let Colours { card, faint, .. } = self.colours;
        for stop in 1..self.stops.len() - 1 {
            if self.at(stop).x - self.at(stop - 1).x > CLOSEST_DOTS {
                let colour = if stop < self.present { card } else { faint };
                painter.circle_filled(self.at(stop), 1.3, colour);
            }
        }
        for (&(stop, word), &offset) in self.marks.iter().zip(WORD_OFFSETS.iter().cycle()) {
            let at = self.at(stop) + vec2(0.0, offset);
            painter.text(
                at,
                Align2::CENTER_CENTER,
                word,
                FontId::proportional(9.5),
                faint,
            );
        }
    }

    fn paint_knob(&self, painter: &Painter, is_lit: bool) {
        let radius = if self.is_plain() { 6.0 } else { 9.0 };
        let ring = if is_lit {
            Stroke::new(2.0, self.colours.accent)
        } else {
            Stroke::NONE
        };
        painter.circle(self.at(self.present), radius, self.colours.text, ring);
    }
}
