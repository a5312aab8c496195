//! Draws the arrangement as a second timeline, with its own time axis.

mod clips;
mod source;
mod summary;

use eframe::egui::{
    CursorIcon, Id, Rect, Role, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2,
};
use songmap_audio::support::Span;
use songmap_formats::picture::TimeAxis;
pub(crate) use source::{ARCS_HEIGHT, arcs, marks, section_gestures, veil};

use super::seam::TAG_HEIGHT;
use super::{ArrangementPanel, ShownArrangement, seam};
use crate::app::command::ArrangeCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::{Lane, MARK_SPACING, paint_marks};
use crate::app::song::OpenSong;
use crate::app::widgets::{Icon, named};

const VERDICT_HEIGHT: f32 = 22.0;
const RULER_HEIGHT: f32 = 18.0;
const ROW_HEIGHT: f32 = 36.0;
const GAP: f32 = 4.0;
pub(crate) const HEIGHT: f32 = VERDICT_HEIGHT + RULER_HEIGHT + ROW_HEIGHT + TAG_HEIGHT + 4.0 * GAP;

/// The axis has the song's length, so that a shorter arrangement looks shorter. It is clamped to
/// these multiples of the arrangement's length, which leaves room to drag the end.
const AXIS_OVER_LENGTH: [f64; 2] = [1.2, 8.0];
/// In endless play the view scrolls after this share of its width, to show what comes next.
const PAGE_SHARE: f64 = 0.5;

/// The drag-and-drop payload of a section or a clip.
struct DraggedClip {
    span: Span,
    /// The index of the dragged clip, or `None` for a section from the song's timeline.
    clip: Option<usize>,
}

fn end_id() -> Id {
    Id::unique("end of the arrangement")
}

fn view(ui: &Ui, scene: &Scene, panel: &ArrangementPanel, song: &OpenSong) -> Span {
    let song_s = song.whole().end_s;
    if panel.endless.is_some() {
        let page_s = PAGE_SHARE * song_s;
        let now_s = panel.position_s(scene.player).unwrap_or(0.0);
        return song.whole().shifted((now_s / page_s).floor() * page_s);
    }
    // The axis is frozen during a drag.
    let held = ui.data(|data| data.get_temp(end_id()));
    let view = held.filter(|_| ui.ctx().is_being_dragged(end_id()));
    let view = view.unwrap_or_else(|| {
        let [min_s, max_s] = AXIS_OVER_LENGTH.map(|factor| factor * panel.length_s(song));
        Span::new(0.0, song_s.clamp(min_s, max_s))
    });
    ui.data_mut(|data| data.insert_temp(end_id(), view));
    view
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, whole: Lane) {
    let song = whole.song;
    let axis = TimeAxis {
        view: view(ui, scene, panel, song),
        ..whole.axis
    };
    let mut top = whole.rect.top();
    let [words, times, row, tags] =
        [VERDICT_HEIGHT, RULER_HEIGHT, ROW_HEIGHT, TAG_HEIGHT].map(|height| {
            let heights = top + GAP..=top + GAP + height;
            top = *heights.end();
            Lane {
                song,
                axis,
                rect: Rect::from_x_y_ranges(whole.rect.x_range(), heights.clone()),
                gutter: Rect::from_x_y_ranges(whole.gutter.x_range(), heights),
            }
        });
    let rule = Stroke::new(1.0, scene.colours.control);
    let width = whole.gutter.left()..=whole.rect.right();
    ui.painter().hline(width, whole.rect.top(), rule);
    summary::show(ui, scene, panel, words);
    paint_marks(ui, scene, times, axis.ticks(MARK_SPACING));
    ui.painter().rect_filled(row.rect, 5.0, scene.colours.page);

    // Added before the clips, so that it receives clicks on clips too narrow for their own widget.
    let area = times.rect.union(row.rect);
    let response = ui.interact(area, ui.scope_id().with("result ruler"), Sense::CLICK);
    let response = named(response, Role::Canvas, || "The arrangement's ruler".into());
    let shown = panel.shown();
    let clicked = response
        .interact_pointer_pos()
        .filter(|_| response.clicked());
    if let Some((pointer, shown)) = clicked.zip(shown) {
        let plan_s = axis.time_s(pointer.x);
        let hear = ArrangeCommand::PlayFrom(plan_s).into();
        scene.send_if(plan_s < shown.plan.duration_s(), hear);
    }
    if let Some(level) = song.sections() {
        let clips = shown.map(|shown| shown.clips_near(level, axis.view));
        clips::show(ui, scene, panel, row, level, &clips.unwrap_or_default());
    }
    if let Some(shown) = shown {
        paint_fade(ui, scene, row, shown);
        seams(ui, scene, row, tags, shown);
        playhead(ui, scene, panel, times, row);
    }
    if panel.endless.is_none() && panel.is_ready() {
        end(ui, scene, panel, row);
    }
}

/// Draws the fade-out as a wedge.
fn paint_fade(ui: &Ui, scene: &Scene, row: Lane, shown: &ShownArrangement) {
    let end_s = shown.plan.duration_s();
    let across = row.x_range(Span::new(end_s - shown.plan.fade_out_s, end_s));
    if across.span() >= 2.0 {
        let rect = Rect::from_x_y_ranges(across, row.rect.y_range());
        let corners = vec![rect.left_top(), rect.right_top(), rect.right_bottom()];
        let wedge = Shape::convex_polygon(corners, scene.colours.page, Stroke::NONE);
        ui.painter_at(row.rect).add(wedge);
    }
}

fn seams(ui: &Ui, scene: &mut Scene, row: Lane, tags: Lane, shown: &ShownArrangement) {
    let mut free_x = f32::MIN;
    for (index, (time_s, &seam)) in shown.arranged.timed_seams().enumerate() {
        if !row.axis.view.contains(time_s) {
            continue;
        }
        let x = row.axis.px(time_s);
        let colour = seam::colour(scene.colours, seam.quality());
        let painter = ui.painter();
        painter.vline(x, row.rect.y_range(), Stroke::new(5.0, scene.colours.card));
        painter.vline(
            x,
            row.rect.top()..=tags.rect.top(),
            Stroke::new(2.0, colour),
        );
        let text = seam.quality().name();
        let rect = seam::tag_rect(ui, text, pos2(x, tags.rect.center().y));
        let rect = rect.translate(vec2((tags.rect.right() - rect.right()).min(0.0), 0.0));
        if rect.left() >= free_x {
            free_x = rect.right();
            let response = ui.interact(rect, ui.scope_id().with(("seam", index)), Sense::click());
            seam::paint_tag(ui, scene, &response, text, colour);
            seam::interact(scene, response, "Seam", index, seam);
        }
    }
}

fn playhead(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, times: Lane, row: Lane) {
    let centre = row.gutter.right_center() - vec2(22.0, 0.0);
    let rect = Rect::from_center_size(centre, Vec2::splat(26.0));
    let name = "Play the arrangement from its start";
    scene.icon_at(
        ui,
        rect,
        Icon::Play,
        name,
        ArrangeCommand::PlayFrom(0.0).into(),
    );

    if let Some(plan_s) = panel.position_s(scene.player) {
        let heights = times.rect.bottom() - 4.0..=row.rect.bottom() + 2.0;
        let stroke = Stroke::new(2.0, scene.colours.text);
        ui.painter().vline(row.axis.px(plan_s), heights, stroke);
    }
}

/// Draws the handle that sets the length, in whole seconds.
fn end(ui: &Ui, scene: &mut Scene, panel: &ArrangementPanel, row: Lane) {
    const GRIP_WIDTH: f32 = 14.0;
    let x = row.axis.px(panel.length_s(row.song));
    let grip = Rect::from_x_y_ranges(x..=x + GRIP_WIDTH, row.rect.y_range());
    // The hit area includes the last clip's edge, where people aim.
    let response = ui.interact(grip.with_min_x(x - 0.5 * GRIP_WIDTH), end_id(), Sense::DRAG);
    let response = named(response, Role::Splitter, || "The arrangement's end".into())
        .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text("Drag to make it shorter or longer");
    let fill = if response.hovered() || response.dragged() {
        scene.colours.accent
    } else {
        scene.colours.text
    };
    let shape = grip.shrink2(vec2(3.5, 5.0));
    let rim = Stroke::new(1.0, scene.colours.card);
    ui.painter()
        .rect(shape, 3.5, fill, rim, StrokeKind::Outside);
    let has_moved = response.drag_delta().x != 0.0;
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| has_moved) {
        let length_s = row.axis.time_s(pointer.x - 0.5 * GRIP_WIDTH).round();
        scene.send(ArrangeCommand::Length(length_s).into());
    }
}
