//! The result's row of sections, which can be played, dragged, doubled and deleted.

use eframe::egui::{
    CursorIcon, DragAndDrop, LayerId, Mesh, Order, Rect, Response, Role, Sense, Stroke, Ui, vec2,
};
use songmap_analysis::form::{Level, Section};
use songmap_audio::support::{Span, clock};

use super::Carried;
use crate::app::arranging::{Arranging, PlayedPart};
use crate::app::command::{ArrangeEdit, PartEdit};
use crate::app::drawing::blocks::{Block, NARROWEST_BLOCK};
use crate::app::drawing::lane::Lane;
use crate::app::drawing::{Scene, blocks};
use crate::app::widgets::named;
use crate::app::widgets::theme::tint;

/// A drop this far above or below the row still counts.
const DROP_REACH: f32 = 40.0;

/// The section that a stretch of the song belongs to, in another place.
fn placed(level: &Level, in_song: Span, span: Span) -> Section {
    Section {
        span,
        doubt: 0.0,
        ..level.at(in_song.middle_s()).clone()
    }
}

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &Arranging,
    lane: Lane,
    level: &Level,
    parts: &[PlayedPart],
) {
    let is_editable = panel.endless.is_none();
    let sense = if is_editable {
        Sense::CLICK | Sense::DRAG
    } else {
        Sense::CLICK
    };
    let here = panel.part_here(lane.song, scene.player);
    let section_of = |part: &PlayedPart| placed(level, part.in_song, part.place);
    let sections: Vec<Section> = parts.iter().map(section_of).collect();
    let mut stripes = Mesh::default();
    let mut blocks = Vec::new();
    for (index, (part, section)) in parts.iter().zip(&sections).enumerate() {
        let rect = Rect::from_x_y_ranges(lane.x_range(part.place), lane.rect.y_range());
        if rect.intersect(lane.rect).width() < NARROWEST_BLOCK {
            stripes.add_colored_rect(rect, tint(section.tint));
            continue;
        }
        let [start, end] = [part.in_song.start_s, part.in_song.end_s].map(|at_s| clock(at_s, 0));
        let words = format!("{}, {start} to {end} of the song", section.title());
        let id = ui.scope_id().with(("part", index));
        let response = ui.interact(rect.intersect(lane.rect), id, sense);
        let response = named(response, Role::Button, || {
            format!("Part {}: {words}", index + 1)
        });
        blocks.push(Block {
            section,
            rect,
            colour: tint(section.tint),
            is_hovered: response.hovered(),
            outline: (here == Some(index)).then_some(scene.colours.text),
            first_words: None,
        });
        let hear = ArrangeEdit::Hear(part.place.start_s).into();
        scene.send_if(response.clicked(), hear);
        if is_editable {
            gestures(scene, &response, index, part);
        }
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(words);
    }
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 2.0)));
    blocks::paint(&painter, &blocks, lane.rect);
    painter.add(stripes);
    if is_editable {
        carry(ui, scene, lane, level, parts);
    }
}

fn gestures(scene: &mut Scene, response: &Response, index: usize, part: &PlayedPart) {
    response.dnd_set_drag_payload(Carried {
        span: part.in_song,
        part: Some(index),
    });
    response.context_menu(|ui| {
        for (text, edit) in [
            ("Double it", PartEdit::Double),
            ("Delete it", PartEdit::Delete),
        ] {
            let command = ArrangeEdit::Part(Some(index), edit).into();
            scene.item(ui, text, "", command);
        }
    });
}

/// Draws a section that is being dragged and the gap that it would go to, and drops it there.
fn carry(ui: &Ui, scene: &mut Scene, lane: Lane, level: &Level, parts: &[PlayedPart]) {
    let carried = DragAndDrop::payload::<Carried>(ui.ctx());
    let Some((carried, pointer)) = carried.zip(ui.ctx().pointer_interact_pos()) else {
        return;
    };
    let layer = LayerId::new(Order::Tooltip, ui.scope_id().with("carried"));
    let painter = ui.ctx().layer_painter(layer);
    let mut faint = painter.clone();
    faint.set_opacity(0.8);
    let section = placed(level, carried.span, carried.span);
    let rect = Rect::from_center_size(pointer - vec2(0.0, 20.0), vec2(84.0, 28.0));
    let block = Block {
        section: &section,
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
    let before = parts.partition_point(|part| part.place.middle_s() < time_s);
    let gap_s = parts[..before].last().map_or(0.0, |part| part.place.end_s);
    let stroke = Stroke::new(4.0, scene.colours.text);
    painter.vline(lane.axis.px(gap_s), lane.rect.y_range().expand(6.0), stroke);
    let edit = match carried.part {
        Some(part) => ArrangeEdit::Part(Some(part), PartEdit::MoveBefore(before)),
        None => ArrangeEdit::Insert {
            span: Some(carried.span),
            before,
        },
    };
    let is_dropped = ui.input(|input| input.pointer.primary_released());
    scene.send_if(is_dropped, edit.into());
}
