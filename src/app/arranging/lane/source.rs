//! Draws the arrangement over the song's timeline: seams as arcs, marks, and dimmed unplayed spans.

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{
    Button, Color32, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2,
};
use songmap_audio::support::Span;

use super::DraggedClip;
use crate::app::arranging::seam::TAG_HEIGHT;
use crate::app::arranging::{ArrangementPanel, arrangement_edits, seam};
use crate::app::command::{ArrangeCommand, SectionMark};
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::OpenSong;
use crate::app::widgets::named;

pub(crate) const ARCS_HEIGHT: f32 = 44.0;
/// A cubic Bézier curve with both control points at one height peaks at this share of it.
const PEAK_SHARE: f32 = 0.75;

pub(crate) fn arcs(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, lane: Lane) {
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 3.0)));
    let highest = lane.rect.height() - 0.5 * TAG_HEIGHT;
    let mut tags: Vec<(Rect, String, seam::DrawnSeam)> = Vec::new();
    for jump in seam::jumps(scene, panel) {
        let colour = seam::colour(scene.colours, jump.seam.quality());
        let [from, to] = [jump.seam.from_s, jump.seam.to_s]
            .map(|time_s| pos2(lane.axis.px(time_s), lane.rect.bottom()));
        let mut text = jump.seam.quality().name().to_owned();
        if jump.times > 1 {
            text += &format!(" ×{}", jump.times);
        }
        // Use the highest arc whose label covers no other.
        let tag_at = |height| seam::tag_rect(ui, &text, from.lerp(to, 0.5) - vec2(0.0, height));
        let is_free = |height: &f32| !tags.iter().any(|(tag, ..)| tag.intersects(tag_at(*height)));
        let heights = [highest, highest - TAG_HEIGHT - 1.0];
        let height = heights.into_iter().find(is_free).unwrap_or(highest);
        let lift = vec2(0.0, height / PEAK_SHARE);
        painter.add(CubicBezierShape::from_points_stroke(
            [from, from - lift, to - lift, to],
            false,
            Color32::TRANSPARENT,
            Stroke::new(2.0, colour),
        ));
        painter.circle_filled(from, 3.0, colour);
        let head = [vec2(-5.0, -5.0), vec2(5.0, -5.0), vec2(0.0, 3.0)];
        let head = head.map(|corner| to + corner).to_vec();
        painter.add(Shape::convex_polygon(head, colour, Stroke::NONE));
        let tag = tag_at(height);
        tags.push((tag, text, jump));
    }
    for (rect, text, jump) in tags {
        if lane.rect.contains(rect.center()) {
            let id = ui.scope_id().with(("arc", jump.index));
            let response = ui.interact(rect, id, Sense::CLICK);
            let colour = seam::colour(scene.colours, jump.seam.quality());
            seam::paint_tag(ui, scene, &response, &text, colour);
            seam::interact(scene, response, "Arc of seam", jump.index, jump.seam);
        }
    }
}

/// Dims what is not played. `lane` covers the rows of sections and the waveform.
pub(crate) fn veil(ui: &Ui, scene: &Scene, panel: &ArrangementPanel, lane: Lane) {
    let Some(shown) = panel.shown().filter(|_| panel.endless.is_none()) else {
        return;
    };
    let painter = ui.painter_at(lane.rect.expand(2.0));
    for span in shown.unplayed(lane.song.whole()) {
        let rect = Rect::from_x_y_ranges(lane.x_range(span), lane.rect.y_range().expand(2.0));
        painter.rect_filled(rect, 0.0, scene.colours.card.gamma_multiply(0.56));
    }
}

pub(crate) fn marks(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, lane: Lane) {
    // Endless play ignores the marks.
    if panel.endless.is_some() {
        return;
    }
    let painter = ui.painter_at(lane.rect.expand(2.0));
    for (mark, word, colour) in [
        (SectionMark::Keep, "keep", scene.colours.accent),
        (SectionMark::LeaveOut, "leave out", scene.colours.error),
    ] {
        for (index, &span) in mark.spans(arrangement_edits(lane.song)).iter().enumerate() {
            let rect = Rect::from_x_y_ranges(lane.x_range(span), lane.rect.y_range());
            painter.rect_stroke(rect, 5.0, Stroke::new(2.0, colour), StrokeKind::Inside);
            let centre = rect.center_bottom() - vec2(0.0, 0.5 * TAG_HEIGHT + 4.0);
            if !lane.rect.contains(centre) {
                continue;
            }
            let mut text = format!("{word} ×");
            if seam::tag_rect(ui, &text, centre).width() > rect.width() {
                text = "×".into();
            }
            let id = ui.scope_id().with((word, index));
            let response = ui.interact(seam::tag_rect(ui, &text, centre), id, Sense::click());
            seam::paint_tag(ui, scene, &response, &text, colour);
            let name = format!("Remove the mark: {word}");
            let response = named(response, Role::Button, || name.clone()).on_hover_text(name);
            let unmark = ArrangeCommand::SectionMark(mark, Some(span)).into();
            scene.send_if(response.clicked(), unmark);
        }
    }
}

/// Makes a section draggable into the arrangement, and gives it a context menu.
pub(crate) fn section_gestures(
    scene: &mut Scene,
    song: &OpenSong,
    response: &Response,
    span: Span,
) {
    response.dnd_set_drag_payload(DraggedClip { span, clip: None });
    response.context_menu(|ui| {
        for (mark, text) in [
            (SectionMark::Keep, "Keep it"),
            (SectionMark::LeaveOut, "Leave it out"),
        ] {
            let button =
                Button::new(text).selected(mark.spans(arrangement_edits(song)).contains(&span));
            let command = ArrangeCommand::SectionMark(mark, Some(span)).into();
            scene.add(ui, button, command);
        }
        let append = ArrangeCommand::Insert {
            span: Some(span),
            before: usize::MAX,
        };
        scene.item(ui, "Add it at the end", "", append.into());
    });
}
