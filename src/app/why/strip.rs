//! YYᵀ in small for every m. A click goes to the level that comes nearest.

use eframe::egui::{
    Align2, Color32, CursorIcon, Id, Rect, Response, Role, Sense, Stroke, StrokeKind, TextureId,
    Ui, Vec2, vec2,
};

use crate::analysis::Analysis;
use crate::app::Scene;
use crate::app::song::OpenSong;
use crate::app::timeline::TimelineCommand;
use crate::app::widgets::textures::Contents;
use crate::app::widgets::theme::{GAP, small};
use crate::app::widgets::{WHOLE_TEXTURE, named};
use crate::form::methods::{Cells, Matrix};
use crate::picture::Heatmap;
use crate::support::Span;

const LABEL_WIDTH: f32 = 52.0;
const NUMBER_WIDTH: f32 = 18.0;

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    rect: Rect,
) {
    let Cells::Eigenvectors(embedding) = &analysis.evidence.eigenvectors.cells else {
        return;
    };
    if embedding.vectors.len() < 2 {
        return;
    }
    let matrix = Matrix {
        cells: Cells::Products(embedding.clone()),
        ..analysis.evidence.eigenvectors.clone()
    };
    let mut heatmap = Heatmap::new(&matrix, &analysis.hierarchy, song.level);
    let present = heatmap.rank;
    let colours = scene.colours;
    let at = rect.left_center() + vec2(12.0, 0.0);
    ui.painter()
        .text(at, Align2::LEFT_CENTER, "YYᵀ\nby m", small(), colours.faint);

    let side = rect.height();
    let pitch = side + NUMBER_WIDTH + GAP;
    let room = ((rect.width() - LABEL_WIDTH) / pitch) as usize;
    for m in 1..=embedding.vectors.width.min(room) {
        let indent = LABEL_WIDTH + NUMBER_WIDTH + (m - 1) as f32 * pitch;
        let picture = Rect::from_min_size(rect.min + vec2(indent, 0.0), Vec2::splat(side));
        heatmap.rank = m;
        let texture = texture(ui, scene, &heatmap, song.whole(), side);
        let painter = ui.painter();
        painter.image(texture, picture, WHOLE_TEXTURE, Color32::WHITE);
        let at = picture.left_top() - vec2(4.0, 0.0);
        let colour = if m == present {
            colours.text
        } else {
            colours.faint
        };
        painter.text(at, Align2::RIGHT_TOP, m, small(), colour);
        if m == present {
            let stroke = Stroke::new(2.5, colours.accent);
            painter.rect_stroke(picture, 2.0, stroke, StrokeKind::Inside);
        }
        if button(ui, picture, m).clicked() {
            scene.send(TimelineCommand::SetLevel(analysis.hierarchy.nearest(m)).into());
        }
    }
}

fn texture(ui: &Ui, scene: &mut Scene, heatmap: &Heatmap, whole: Span, side: f32) -> TextureId {
    let contents = Contents {
        size: [(side * ui.pixels_per_point()) as usize; 2],
        view: [whole; 2],
        variant: heatmap.rank,
    };
    let slot = Id::unique(("strip", heatmap.rank));
    let paint = |size| heatmap.pixels(whole, whole, size);
    scene.textures.get(ui.ctx(), slot, contents, paint)
}

fn button(ui: &Ui, picture: Rect, m: usize) -> Response {
    let response = ui.interact(picture, ui.scope_id().with(("strip", m)), Sense::CLICK);
    let hint = format!("With {m} of the eigenvectors. Click for the nearest level.");
    named(response, Role::Button, || format!("YYᵀ for m = {m}"))
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text(hint)
}
