//! Draws the arrangement's clips, which can be played, dragged, doubled and deleted.

use eframe::egui::{
    CursorIcon, DragAndDrop, LayerId, Mesh, Order, Rect, Response, Role, Sense, Stroke, Ui, vec2,
};
use songmap_analysis::form::{Level, Section};
use songmap_audio::support::{Span, clock};

use super::DraggedClip;
use crate::app::arranging::{ArrangementPanel, Clip};
use crate::app::command::{ArrangeCommand, ClipEdit};
use crate::app::drawing::blocks::{NARROWEST_BLOCK, SectionBlock};
use crate::app::drawing::lane::Lane;
use crate::app::drawing::{Scene, blocks};
use crate::app::widgets::named;
use crate::app::widgets::theme::tint;

/// A drop this far above or below the row still counts.
const DROP_REACH: f32 = 40.0;

/// A copy of the section that contains `in_song`, moved to `span`.
fn placed(level: &Level, in_song: Span, span: Span) -> Section {
    Section {
        span,
        uncertainty: 0.0,
        ..level.at(in_song.middle_s()).clone()
    }
}

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &ArrangementPanel,
    lane: Lane,
    level: &Level,
    clips: &[Clip],
) {
    let is_editable = panel.endless.is_none();
    let sense = if is_editable {
        Sense::CLICK | Sense::DRAG
    } else {
        Sense::CLICK
    };
    let here = panel.clip_at_playhead(lane.song, scene.player);
    let section_of = |clip: &Clip| placed(level, clip.in_song, clip.in_plan);
    let sections: Vec<Section> = clips.iter().map(section_of).collect();
    let mut stripes = Mesh::default();
    let mut blocks = Vec::new();
    for (index, (clip, section)) in clips.iter().zip(&sections).enumerate() {
        let rect = Rect::from_x_y_ranges(lane.x_range(clip.in_plan), lane.rect.y_range());
        if rect.intersect(lane.rect).width() < NARROWEST_BLOCK {
            stripes.add_colored_rect(rect, tint(section.tint));
            continue;
        }
        let [start, end] = [clip.in_song.start_s, clip.in_song.end_s].map(|at_s| clock(at_s, 0));
        let words = format!("{}, {start} to {end} of the song", section.title());
        let id = ui.scope_id().with(("part", index));
        let response = ui.interact(rect.intersect(lane.rect), id, sense);
        let response = named(response, Role::Button, || {
            format!("Part {}: {words}", index + 1)
        });
        blocks.push(SectionBlock {
            section,
            role: section.role,
            rect,
            colour: tint(section.tint),
            is_hovered: response.hovered(),
            outline: (here == Some(index)).then_some(scene.colours.text),
            first_words: None,
        });
        let hear = ArrangeCommand::PlayFrom(clip.in_plan.start_s).into();
        scene.send_if(response.clicked(), hear);
        if is_editable {
            gestures(scene, &response, index, clip);
        }
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(words);
    }
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 2.0)));
    blocks::paint(&painter, &blocks, lane.rect);
    painter.add(stripes);
    if is_editable {
        show_drag(ui, scene, lane, level, clips);
    }
}

fn gestures(scene: &mut Scene, response: &Response, index: usize, clip: &Clip) {
    response.dnd_set_drag_payload(DraggedClip {
        span: clip.in_song,
        clip: Some(index),
    });
    response.context_menu(|ui| {
        for (text, edit) in [
            ("Double it", ClipEdit::Double),
            ("Delete it", ClipEdit::Delete),
        ] {
            let command = ArrangeCommand::Clip(Some(index), edit).into();
            scene.item(ui, text, "", command);
        }
    });
}

/// Draws the dragged section and its insertion point, and handles the drop.
fn show_drag(ui: &Ui, scene: &mut Scene, lane: Lane, level: &Level, clips: &[Clip]) {
    let dragged = DragAndDrop::payload::<DraggedClip>(ui.ctx());
    let Some((dragged, pointer)) = dragged.zip(ui.ctx().pointer_interact_pos()) else {
        return;
    };
    let layer = LayerId::new(Order::Tooltip, ui.scope_id().with("carried"));
    let painter = ui.ctx().layer_painter(layer);
    let mut faint = painter.clone();
    faint.set_opacity(0.8);
    let section = placed(level, dragged.span, dragged.span);
    let rect = Rect::from_center_size(pointer - vec2(0.0, 20.0), vec2(84.0, 28.0));
    let block = SectionBlock {
        section: &section,
        role: section.role,
        rect,
        colour: tint(section.tint),
        is_hovered: false,
        outline: Some(scene.colours.card),
        first_words: None,
    };
    blocks::paint(&faint, &[block], rect);
    if !lane.rect.y_range().expand(DROP_REACH).contains(pointer.y) {
        return;
    }

    let time_s = lane.axis.time_s(pointer.x);
    let before = clips.partition_point(|clip| clip.in_plan.middle_s() < time_s);
    let gap_s = clips[..before]
        .last()
        .map_or(0.0, |clip| clip.in_plan.end_s);
    let stroke = Stroke::new(4.0, scene.colours.text);
    painter.vline(lane.axis.px(gap_s), lane.rect.y_range().expand(6.0), stroke);
    let edit = match dragged.clip {
        Some(clip) => ArrangeCommand::Clip(Some(clip), ClipEdit::MoveBefore(before)),
        None => ArrangeCommand::Insert {
            span: Some(dragged.span),
            before,
        },
    };
    let is_dropped = ui.input(|input| input.pointer.primary_released());
    scene.send_if(is_dropped, edit.into());
}
