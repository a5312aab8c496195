//! Draws a grid with YYᵀ for each of the first values of m. A click selects the level.

use eframe::egui::{
    Align2, Color32, CursorIcon, Id, Rect, Role, Sense, Stroke, StrokeKind, TextureId, Ui, Vec2,
    vec2,
};
use songmap_analysis::Analysis;
use songmap_analysis::numeric::arg_max;

use super::content::heatmap;
use crate::app::command::TimelineCommand;
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::timeline::levels::level_name;
use crate::app::widgets::textures::TextureKey;
use crate::app::widgets::theme::{GAP, small};
use crate::app::widgets::{WHOLE_TEXTURE, named};

/// The levels from m = 2 to 13.
const MAX_TILES: usize = 12;
const NAME_HEIGHT: f32 = 20.0;

/// The number of columns at which the tiles are largest, and their side then.
fn grid(count: usize, room: Vec2) -> (usize, f32) {
    let side = |columns: usize| {
        let rows = count.div_ceil(columns);
        (room.x / columns as f32 - 2.0 * GAP).min(room.y / rows as f32 - NAME_HEIGHT - GAP)
    };
    let columns = 1 + arg_max((1..=count).map(side));
    (columns, side(columns).floor().max(1.0))
}

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    rect: Rect,
) {
    let colours = scene.colours;
    let tiles = tiles(song, analysis);
    let (columns, side) = grid(tiles.len().max(1), rect.size());
    let pitch = vec2(rect.width() / columns as f32, side + NAME_HEIGHT + GAP);
    for (place, (level, name)) in tiles.into_iter().enumerate() {
        let cell = vec2((place % columns) as f32, (place / columns) as f32);
        let corner = (rect.min + cell * pitch + vec2(0.5 * (pitch.x - side), 0.5 * GAP)).round();
        let picture = Rect::from_min_size(corner, Vec2::splat(side));
        let texture = texture(ui, scene, song, analysis, level, side);
        let response = ui.interact(
            picture,
            ui.scope_id().with(("thumbnail", level)),
            Sense::CLICK,
        );
        let response = named(response, Role::Button, || format!("YYᵀ at {name}"));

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
fn tiles(song: &OpenSong, analysis: &Analysis) -> Vec<(usize, String)> {
    let mut tiles: Vec<(usize, String)> = Vec::new();
    for (index, level) in analysis.hierarchy.levels.iter().enumerate() {
        if tiles.len() == MAX_TILES || level.parameter.is_phrases() {
            break;
        }
        if level.clusters_within(song.track()) < 2 {
            continue;
        }
        let name = level_name(song, index);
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
    let tile = heatmap(scene, song, analysis, &analysis.evidence.similarity, level);

    let paint = |size| tile.pixels(view, view, size);
    scene
        .textures
        .get(ui.ctx(), Id::unique(("thumbnail", level)), key, paint)
}
