//! Draws a thumbnail of the similarity matrix for each of the first levels. A click selects the
//! level.

use eframe::egui::{
    Align2, Color32, CursorIcon, Id, Rect, Role, Sense, Stroke, StrokeKind, TextureId, Ui, Vec2,
    vec2,
};
use songmap_analysis::Analysis;

use super::card::heatmap;
use super::eigenvalues::rank_at;
use crate::app::command::TimelineCommand;
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::textures::TextureKey;
use crate::app::widgets::theme::{GAP, small};
use crate::app::widgets::{WHOLE_TEXTURE, named};

/// The levels from m = 2 to 12.
const MAX_TILES: usize = 11;
const MARGIN: f32 = 6.0;
const NAME_HEIGHT: f32 = 15.0;
/// Larger tiles would draw the eye from the matrices.
const LARGEST_SIDE: f32 = 80.0;

pub(super) fn height(width: f32) -> f32 {
    let side = (width / MAX_TILES as f32 - GAP).min(LARGEST_SIDE);
    side + NAME_HEIGHT + 2.0 * MARGIN
}

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    rect: Rect,
) {
    let colours = scene.colours;
    ui.painter().rect_filled(rect, 8.0, colours.card);
    let tiles = tiles(scene, song, analysis);
    let side = rect.height() - NAME_HEIGHT - 2.0 * MARGIN;
    let pitch = rect.width() / tiles.len().max(1) as f32;
    for (place, (level, name)) in tiles.into_iter().enumerate() {
        let corner = rect.min + vec2((place as f32 + 0.5) * pitch - 0.5 * side, MARGIN + 2.0);
        let picture = Rect::from_min_size(corner, Vec2::splat(side));
        let texture = texture(ui, scene, song, analysis, level, side);
        let response = ui.interact(picture, ui.scope_id().with(("strip", level)), Sense::CLICK);
        let response = named(response, Role::Button, || format!("Similarity at {name}"));

        let painter = ui.painter();
        painter.image(texture, picture, WHOLE_TEXTURE, Color32::WHITE);
        let is_shown = level == song.level;
        if is_shown || response.hovered() {
            let rim = if is_shown {
                colours.text
            } else {
                colours.faint
            };
            painter.rect_stroke(picture, 2.0, Stroke::new(2.0, rim), StrokeKind::Outside);
        }
        let ink = if is_shown {
            colours.text
        } else {
            colours.faint
        };
        let under = picture.center_bottom() + vec2(0.0, 3.0);
        painter.text(under, Align2::CENTER_TOP, &name, small(), ink);
        let is_clicked = response.on_hover_cursor(CursorIcon::PointingHand).clicked();
        scene.send_if(is_clicked, TimelineCommand::SetLevel(level).into());
    }
}

/// The levels that have a picture of their own, with their names.
fn tiles(scene: &Scene, song: &OpenSong, analysis: &Analysis) -> Vec<(usize, String)> {
    let shown = heatmap(
        scene,
        song,
        analysis,
        &analysis.evidence.similarity,
        song.level,
    );
    let mut tiles: Vec<(usize, String)> = Vec::new();
    for (index, level) in analysis.hierarchy.levels.iter().enumerate() {
        if tiles.len() == MAX_TILES || level.parameter.is_phrases() {
            break;
        }
        if level.clusters_within(song.track()) < 2 {
            continue;
        }
        let name = match level.parameter.to_string() {
            name if name.is_empty() => format!("m = {}", rank_at(analysis, &shown, index)),
            name => name,
        };
        // In an album, consecutive levels may be equal within one track.
        match tiles.last_mut().filter(|(_, last)| *last == name) {
            Some((last, _)) if index == song.level => *last = index,
            Some(_) => {}
            None => tiles.push((index, name)),
        }
    }
    tiles
}

fn texture(
    ui: &Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    level: usize,
    side: f32,
) -> TextureId {
    let view = song.track();
    let key = TextureKey {
        size: [(side * ui.pixels_per_point()) as usize; 2],
        view: [view; 2],
        variant: 0,
    };
    let mut tile = heatmap(scene, song, analysis, &analysis.evidence.similarity, level);
    tile.levels = &tile.levels[..=level];
    let paint = |size| tile.pixels(view, view, size);
    scene
        .textures
        .get(ui.ctx(), Id::unique(("strip", level)), key, paint)
}
