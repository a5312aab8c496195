//! A slider whose stops may lie anywhere along it.

use eframe::egui::accesskit::Action;
use eframe::egui::{
    Color32, EventFilter, Key, Painter, Rect, Response, Sense, Stroke, Ui, WidgetInfo, pos2,
};
use songmap_analysis::numeric::arg_max;

use super::theme::Colours;

const RAIL_RADIUS: f32 = 2.0;

pub(crate) struct Slider<'a> {
    pub name: &'a str,
    pub rect: Rect,
    /// Room at each end for the knob.
    pub margin: f32,
    /// The stops' positions, from 0 to 1.
    pub stops: &'a [f32],
    pub current: usize,
}

impl<'a> Slider<'a> {
    pub fn plain(name: &'a str, rect: Rect, stops: &'a [f32], present: usize) -> Self {
        Self {
            name,
            rect,
            margin: 10.0,
            stops,
            current: present,
        }
    }

    pub fn x(&self, share: f32) -> f32 {
        self.rect.left() + self.margin + share * (self.rect.width() - 2.0 * self.margin)
    }

    /// Handles input. Also returns the stop that the user moved to.
    pub fn interact(&self, ui: &Ui) -> (Response, Option<usize>) {
        let response = ui.interact(
            self.rect,
            ui.scope_id().with(self.name),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::slider(true, self.current as f64, self.name));
        let stepped = self.current.checked_add_signed(steps_asked(ui, &response));
        let nearest = |x: f32| arg_max(self.stops.iter().map(|&stop| -(self.x(stop) - x).abs()));
        let wanted = match response.interact_pointer_pos() {
            Some(pointer) => Some(nearest(pointer.x)),
            None => stepped.filter(|&stop| stop < self.stops.len()),
        };
        (response, wanted.filter(|&stop| stop != self.current))
    }

    pub fn paint_rail(
        &self,
        painter: &Painter,
        filled_share: f32,
        empty: Color32,
        filled: Color32,
    ) {
        let middle = self.rect.center().y;
        for (share, colour) in [(1.0, empty), (filled_share, filled)] {
            let across = self.x(0.0) - RAIL_RADIUS..=self.x(share) + RAIL_RADIUS;
            let rail = Rect::from_x_y_ranges(across, middle - RAIL_RADIUS..=middle + RAIL_RADIUS);
            painter.rect_filled(rail, RAIL_RADIUS, colour);
        }
    }

    /// Draws a small slider without labels. Returns the stop that the user moved to.
    pub fn show_plain(&self, ui: &Ui, colours: Colours) -> Option<usize> {
        const KNOB_RADIUS: f32 = 6.0;
        let (response, wanted) = self.interact(ui);
        let share = self.stops[self.current];
        self.paint_rail(ui.painter(), share, colours.control, colours.faint);
        let is_lit = response.has_focus() || response.hovered();
        let ring = if is_lit {
            Stroke::new(2.0, colours.accent)
        } else {
            Stroke::NONE
        };
        let centre = pos2(self.x(share), self.rect.center().y);
        ui.painter().circle(centre, KNOB_RADIUS, colours.text, ring);
        response.on_hover_text(self.name);
        wanted
    }
}

/// The steps requested by arrow keys or a screen reader. Right is positive.
fn steps_asked(ui: &Ui, response: &Response) -> isize {
    let has_focus = response.has_focus();
    if has_focus {
        // Keep the arrow keys from moving the focus.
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
