//! Every level as a thin row. They are one texture, so that a frame costs the same however many
//! sections there are.

use std::f32::consts::FRAC_PI_2;

use eframe::egui::epaint::TextShape;
use eframe::egui::{
    Align2, Color32, CursorIcon, FontId, Id, Mesh, Rect, Role, Sense, TextureId, Ui, pos2, vec2,
};
use songmap_analysis::form::{Hierarchy, Level};
use songmap_audio::support::Span;
use songmap_audio::support::text::counted;
use songmap_formats::picture::{Rgb, TimeAxis, tint_colour};

use super::granularity::level_shares;
use crate::app::command::TimelineCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::named;
use crate::app::widgets::textures::TextureKey;
use crate::app::widgets::theme::{Colours, bold, small};

/// A smaller row or section is drawn without a gap.
const SMALLEST_WITH_EDGE: f32 = 4.0;
/// A lower row has no room for its number.
const LOWEST_NUMBERED: f32 = 9.0;
/// Unselected rows are drawn at this share of their height. Dimming them would muddy their colours.
const RESTING_SHARE: f32 = 0.36;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, best: Option<usize>, lane: Lane) {
    let Some(analysis) = &lane.song.analysis else {
        return;
    };
    let levels = &analysis.hierarchy.levels;
    let rows = rows(&analysis.hierarchy, lane.rect);
    let id = ui.scope_id().with("levels");
    let response = ui.interact(lane.rect.union(lane.gutter), id, Sense::CLICK | Sense::DRAG);
    let response = named(response, Role::List, || "Levels".into());
    let pointer = response.interact_pointer_pos().or(response.hover_pos());
    let pointed = pointer.and_then(|pointer| {
        // A drag goes on above and below the lane.
        let y = pointer.y.clamp(lane.rect.top(), lane.rect.bottom() - 0.01);
        rows.iter().position(|row| y < row.bottom())
    });

    let texture = texture(ui, scene, lane, levels);
    ui.painter()
        .add(mesh(texture, &rows, lane.song.level, pointed));
    paint_numbers(ui, scene, best, lane, levels, &rows);
    paint_caption(ui, scene.colours, lane);

    let Some(index) = pointed else { return };
    let is_pressed = response.interact_pointer_pos().is_some();
    scene.send_if(
        is_pressed && index != lane.song.level,
        TimelineCommand::SetLevel(index).into(),
    );
    let sections = counted(levels[index].sections.len(), "section");
    let kinds = counted(levels[index].kinds(), "kind");
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text_at_pointer(format!("{sections} of {kinds}. Click to show this level."));
}

/// One for each level. They fill `rect`.
fn rows(hierarchy: &Hierarchy, rect: Rect) -> Vec<Rect> {
    let mut rows = Vec::new();
    let mut top = rect.top();
    for share in level_shares(hierarchy) {
        let bottom = top + share * rect.height();
        rows.push(Rect::from_x_y_ranges(rect.x_range(), top..=bottom));
        top = bottom;
    }
    rows
}

/// The part of a row that is coloured.
fn body(row: Rect) -> Rect {
    if row.height() > SMALLEST_WITH_EDGE {
        row.with_max_y(row.bottom() - 1.0)
    } else {
        row
    }
}

/// One line of pixels for each level.
fn texture(ui: &Ui, scene: &mut Scene, lane: Lane, levels: &[Level]) -> TextureId {
    let view = lane.axis.view;
    let [red, green, blue, _] = scene.colours.card.to_array();
    let background = [red, green, blue];
    let width_px = (lane.rect.width() * ui.pixels_per_point()) as usize;
    let key = TextureKey {
        size: [width_px, levels.len()],
        view: [view; 2],
        variant: 0,
    };
    let paint = |[width, height]: [usize; 2]| {
        let mut pixels = vec![background; width * height];
        for (line, level) in pixels.chunks_mut(width).zip(levels) {
            paint_line(level, view, background, line);
        }
        pixels
    };
    scene
        .textures
        .get(ui.ctx(), Id::unique("levels"), key, paint)
}

fn paint_line(level: &Level, view: Span, background: Rgb, line: &mut [Rgb]) {
    let axis = TimeAxis {
        view,
        start_px: 0.0,
        length_px: line.len() as f32,
    };
    for section in &level.sections[level.index_at(view.start_s)..=level.index_at(view.end_s)] {
        let [start, end] = [section.start_s(), section.end_s()]
            .map(|time_s| (axis.px(time_s).round() as usize).min(line.len()));
        line[start..end].fill(tint_colour(section.tint));
        if start > 0 && (end - start) as f32 > SMALLEST_WITH_EDGE {
            line[start] = background;
        }
    }
}

/// Stretches each line of the texture over its row.
fn mesh(texture: TextureId, rows: &[Rect], chosen: usize, pointed: Option<usize>) -> Mesh {
    let mut mesh = Mesh::with_texture(texture);
    for (index, &row) in rows.iter().enumerate() {
        let mut bar = body(row);
        if index == chosen {
            bar = row.expand2(vec2(0.0, 0.5));
        } else if pointed != Some(index) {
            let height = (RESTING_SHARE * row.height())
                .round()
                .max(2.0)
                .min(row.height());
            let top = (bar.center().y - height / 2.0).round();
            bar = bar.with_min_y(top).with_max_y(top + height);
        }
        let v = (index as f32 + 0.5) / rows.len() as f32;
        let line = Rect::from_min_max(pos2(0.0, v), pos2(1.0, v));
        mesh.add_rect_with_uv(bar, line, Color32::WHITE);
    }
    mesh
}

/// Draws each row's number of clusters, and a star at the best level against the reference.
fn paint_numbers(
    ui: &Ui,
    scene: &Scene,
    best: Option<usize>,
    lane: Lane,
    levels: &[Level],
    rows: &[Rect],
) {
    let colours = scene.colours;
    let painter = ui.painter();
    let chosen = lane.song.level;
    let number = |index: usize, font: FontId, colour: Color32| {
        let at = body(rows[index]).left_center() - vec2(8.0, 0.0);
        painter.text(
            at,
            Align2::RIGHT_CENTER,
            levels[index].clusters_within(lane.song.track()),
            font,
            colour,
        );
    };
    for (index, &row) in rows.iter().enumerate() {
        if index != chosen && body(row).height() >= LOWEST_NUMBERED {
            number(index, FontId::proportional(9.5), colours.faint);
        }
        if best == Some(index) {
            let at = body(row).left_center() - vec2(32.0, 1.0);
            painter.text(at, Align2::RIGHT_CENTER, "best ★", small(), colours.warning);
        }
    }
    number(chosen, bold(10.0), colours.text);
}

/// Draws the vertical caption of the numbers, if the lane is high enough.
fn paint_caption(ui: &Ui, colours: Colours, lane: Lane) {
    let painter = ui.painter();
    let word = painter.layout_no_wrap("kinds".into(), small(), colours.faint);
    if word.size().x < lane.rect.height() {
        let corner = lane.gutter.left_center() + vec2(-4.0, word.size().x / 2.0);
        painter.add(TextShape::new(corner, word, colours.faint).with_angle(-FRAC_PI_2));
    }
}
