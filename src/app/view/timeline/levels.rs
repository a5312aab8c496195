//! Every level as a thin row. They are one texture, so that a frame costs the same however many sections there are.

use eframe::egui::{
    Align2, Color32, CursorIcon, FontId, Id, Mesh, Rect, Role, Sense, Ui, pos2, vec2,
};

use super::Lane;
use crate::app::Command;
use crate::app::state::Agreement;
use crate::app::view::Scene;
use crate::app::view::textures::Contents;
use crate::app::view::theme::{bold, small};
use crate::app::view::transport::level_shares;
use crate::app::view::widgets::named;
use crate::picture::{Rgb, TimeAxis, tint_colour};
use crate::structure::{Level, Span};
use crate::words::counted;

fn paint_row(level: &Level, view: Span, background: Rgb, row: &mut [Rgb]) {
    let axis = TimeAxis {
        view,
        start_px: 0.0,
        length_px: row.len() as f32,
    };
    for section in &level.sections[level.index_at(view.start_s)..=level.index_at(view.end_s)] {
        let [start, end] = [section.start_s(), section.end_s()]
            .map(|time_s| (axis.px(time_s).round() as usize).min(row.len()));
        row[start..end].fill(tint_colour(section.tint));
        if start > 0 && end - start > 4 {
            row[start] = background;
        }
    }
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let Some(hierarchy) = lane
        .song
        .analysis
        .as_ref()
        .map(|analysis| &analysis.hierarchy)
    else {
        return;
    };
    let (levels, colours, view) = (&hierarchy.levels, scene.colours, lane.axis.view);
    let background = [colours.card.r(), colours.card.g(), colours.card.b()];
    let contents = Contents {
        size: [
            (lane.rect.width() * ui.pixels_per_point()) as usize,
            levels.len(),
        ],
        view: [view; 2],
        variant: background[0].into(),
    };
    let texture = scene.textures.get(
        ui.ctx(),
        Id::unique("levels"),
        contents,
        |[width, height]| {
            let mut pixels = vec![background; width * height];
            pixels
                .chunks_mut(width)
                .zip(levels)
                .for_each(|(row, level)| paint_row(level, view, background, row));
            pixels
        },
    );

    let response = named(
        ui.interact(
            lane.rect.union(lane.gutter),
            ui.scope_id().with("levels"),
            Sense::CLICK | Sense::DRAG,
        ),
        Role::List,
        || "Levels".into(),
    );
    let pointer_y = response
        .interact_pointer_pos()
        .or(response.hover_pos())
        .map(|pointer| pointer.y.clamp(lane.rect.top(), lane.rect.bottom() - 0.01));
    let (mut mesh, mut top, mut pointed, best) = (
        Mesh::with_texture(texture),
        lane.rect.top(),
        None,
        Agreement::best(&lane.song.agreement),
    );
    let mut chosen_row = lane.rect;
    for (index, share) in level_shares(hierarchy).into_iter().enumerate() {
        let row =
            Rect::from_x_y_ranges(lane.rect.x_range(), top..=top + share * lane.rect.height());
        top = row.bottom();
        pointed = pointed.or(pointer_y.filter(|&y| y < row.bottom()).map(|_| index));
        let v = (index as f32 + 0.5) / levels.len() as f32;
        let strength = if index == lane.song.level {
            1.0
        } else if pointed == Some(index) {
            0.7
        } else {
            0.42
        };
        let drawn = row.with_max_y(row.bottom() - if row.height() > 4.0 { 1.0 } else { 0.0 });
        mesh.add_rect_with_uv(
            drawn,
            Rect::from_min_max(pos2(0.0, v), pos2(1.0, v)),
            Color32::WHITE.gamma_multiply(strength),
        );
        if index == lane.song.level {
            chosen_row = drawn;
        } else if drawn.height() >= 9.0 {
            ui.painter().text(
                drawn.left_center() - vec2(8.0, 0.0),
                Align2::RIGHT_CENTER,
                levels[index].kinds(),
                FontId::proportional(9.5),
                colours.faint,
            );
        }
        if best == Some(index) {
            ui.painter().text(
                drawn.left_center() - vec2(32.0, 1.0),
                Align2::RIGHT_CENTER,
                "best ★",
                small(),
                colours.warning,
            );
        }
    }
    ui.painter().add(mesh);
    ui.painter().text(
        chosen_row.left_center() - vec2(8.0, 0.0),
        Align2::RIGHT_CENTER,
        levels[lane.song.level].kinds(),
        bold(10.0),
        colours.text,
    );
    let word = ui
        .painter()
        .layout_no_wrap("kinds".into(), small(), colours.faint);
    if word.size().x < lane.rect.height() {
        let corner = lane.gutter.left_center() + vec2(-4.0, word.size().x / 2.0);
        ui.painter().add(
            eframe::egui::epaint::TextShape::new(corner, word, colours.faint)
                .with_angle(-std::f32::consts::FRAC_PI_2),
        );
    }

    let Some(index) = pointed else { return };
    scene.send_if(
        response.interact_pointer_pos().is_some() && index != lane.song.level,
        Command::SetLevel(index),
    );
    let about = format!(
        "{} of {}. Click to show this level.",
        counted(levels[index].sections.len(), "section"),
        counted(levels[index].kinds(), "kind")
    );
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text_at_pointer(about);
}
