//! Paints a row's sections: their colours, uncertain boundaries and labels.

use eframe::egui::{
    Align2, Color32, FontId, Mesh, Painter, Rect, Shape, Stroke, StrokeKind, Vec2, pos2, vec2,
};
use songmap_analysis::form::{Role, Section, role_names};
use songmap_formats::picture::INK;

use crate::app::widgets::theme::{bold, colour, small};
use crate::app::widgets::{fitted_text, text_width};

/// A boundary is drawn as uncertain from here: halfway between certain and even odds.
const UNCERTAINTY_THRESHOLD: f32 = 0.5;
/// The width of the colour blend on each side of the most uncertain boundary.
const WIDEST_BLUR: f32 = 14.0;

/// A block that has this much height for its label gets a larger font.
const LARGE_LABEL_HEIGHT: f32 = 28.0;

/// A section that is wide enough to be more than a stripe.
pub(crate) struct SectionBlock<'a> {
    pub section: &'a Section,
    /// The role to write beside the label, in a row that has no band of roles.
    pub role: Option<Role>,
    pub rect: Rect,
    pub colour: Color32,
    pub is_hovered: bool,
    /// Set for the playing section and its repeats.
    pub outline: Option<Color32>,
    pub first_words: Option<&'a str>,
}

impl SectionBlock<'_> {
    fn fill(&self) -> Color32 {
        let lift = if self.is_hovered { 0.2 } else { 0.0 };
        self.colour.lerp_to_gamma(Color32::WHITE, lift)
    }

    fn body(&self) -> Rect {
        self.rect.shrink2(vec2(1.0, 0.0))
    }

    fn rounding(&self) -> f32 {
        (self.rect.width() / 6.0).min(5.0)
    }
}

pub(crate) fn has_uncertain_start(section: &Section) -> bool {
    section.uncertainty >= UNCERTAINTY_THRESHOLD && section.start_s() > 0.0
}

pub(crate) fn paint(painter: &Painter, blocks: &[SectionBlock], visible: Rect) {
    for block in blocks {
        painter.rect_filled(block.body(), block.rounding(), block.fill());
    }
    for pair in blocks.windows(2) {
        let are_neighbours = pair[0].section.end_s() == pair[1].section.start_s();
        if are_neighbours && has_uncertain_start(pair[1].section) {
            blur(painter, &pair[0], &pair[1]);
        }
    }
    for block in blocks {
        if let Some(outline) = block.outline {
            let stroke = Stroke::new(2.0, outline);
            painter.rect_stroke(block.body(), block.rounding(), stroke, StrokeKind::Middle);
        }
        paint_label(
            painter,
            first_words(painter, block, block.rect.intersect(visible)),
            block,
        );
    }
}

/// Draws an uncertain boundary as a blend under a dashed line. A certain one is a gap.
fn blur(painter: &Painter, before: &SectionBlock, after: &SectionBlock) {
    let narrower = before.rect.width().min(after.rect.width());
    let reach = (WIDEST_BLUR * after.section.uncertainty).min(narrower / 2.5);
    let top = after.rect.left_top();
    let bottom = after.rect.left_bottom();
    let mut mesh = Mesh::default();
    for (offset, fill) in [(-reach, before.fill()), (reach, after.fill())] {
        mesh.colored_vertex(top + vec2(offset, 0.0), fill);
        mesh.colored_vertex(bottom + vec2(offset, 0.0), fill);
    }
    mesh.add_triangle(0, 1, 2);
    mesh.add_triangle(1, 2, 3);
    painter.add(mesh);
    let stroke = Stroke::new(1.0, colour(INK).gamma_multiply(0.75));
    painter.extend(Shape::dashed_line(&[top, bottom], stroke, 3.0, 3.0));
}

/// Draws the label, and the role beside or under it if there is room.
fn paint_label(painter: &Painter, rect: Rect, block: &SectionBlock) {
    let ink = colour(INK);
    let room = rect.width() - 6.0;
    let label = &block.section.label;
    let fits =
        |text: &str, font: &FontId, room: f32| text_width(painter, text, font.clone()) <= room;
    let largest = if rect.height() >= LARGE_LABEL_HEIGHT {
        16.0
    } else {
        14.0
    };
    let mut fonts = [largest, 12.0].into_iter().map(bold);
    let font = fonts
        .find(|font| fits(label, font, room))
        .unwrap_or(bold(10.0));
    let width = text_width(painter, label, font.clone());

    let write_label =
        |at, align| fitted_text(painter, at, align, label, font.clone(), ink, f32::INFINITY);

    if let Some(role) = block.role {
        if fits(role.name(), &small(), room - width - 16.0) {
            let left = rect.left_center();
            write_label(left + vec2(8.0, 0.0), Align2::LEFT_CENTER);
            painter.text(
                left + vec2(width + 14.0, 1.0),
                Align2::LEFT_CENTER,
                role.name(),
                small(),
                ink,
            );
            return;
        }
        // A whole word in small print reads better than a short form.
        let mut choices =
            role_names(role).flat_map(|name| [(name, small()), (name, FontId::proportional(9.5))]);
        let choice = choices.find(|(name, font)| fits(name, font, room + 2.0));
        if let Some((name, role_font)) =
            choice.filter(|_| width <= room + 3.0 && rect.height() > 24.0)
        {
            let centre = rect.center();
            write_label(centre - vec2(0.0, 6.5), Align2::CENTER_CENTER);
            painter.text(
                centre + vec2(0.0, 7.5),
                Align2::CENTER_CENTER,
                name,
                role_font,
                ink,
            );
            return;
        }
    }
    if width <= room + 3.0 {
        let indent = (0.5 * (rect.width() - width)).min(8.0);
        let left = pos2(rect.left() + indent, rect.center().y);
        write_label(left, Align2::LEFT_CENTER);
    } else if room > 24.0 {
        let left = rect.left_center() + vec2(4.0, 0.0);
        fitted_text(painter, left, Align2::LEFT_CENTER, label, font, ink, room);
    }
}

/// Draws the first lyrics along the bottom if they fit. Returns the room left for the label.
fn first_words(painter: &Painter, block: &SectionBlock, rect: Rect) -> Rect {
    const MIN_SIZE: Vec2 = vec2(90.0, 30.0);
    const HEIGHT: f32 = 12.0;
    let has_room = rect.width() >= MIN_SIZE.x && rect.height() >= MIN_SIZE.y;
    let Some(text) = block.first_words.filter(|_| has_room) else {
        return rect;
    };
    let start = rect.left_bottom() + vec2(8.0, -0.1 * rect.height());
    let ink = colour(INK).gamma_multiply(0.8);
    fitted_text(
        painter,
        start,
        Align2::LEFT_BOTTOM,
        text,
        small(),
        ink,
        rect.width() - 14.0,
    );
    rect.with_max_y(rect.bottom() - HEIGHT)
}

/// A narrower section is only a stripe of colour.
pub(crate) const NARROWEST_BLOCK: f32 = 7.0;
