//! YYᵀ in small for every m. A click goes to the level that comes nearest.

use eframe::egui::{
    Align2, Color32, CursorIcon, Id, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use crate::analysis::Analysis;
use crate::app::Command;
use crate::app::state::OpenSong;
use crate::app::view::Scene;
use crate::app::view::textures::Contents;
use crate::app::view::theme::{GAP, small};
use crate::app::view::widgets::{WHOLE_TEXTURE, named};
use crate::methods::{Cells, Matrix};
use crate::picture::Heatmap;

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
    let (present, side, whole) = (heatmap.rank, rect.height(), song.whole());
    ui.painter().text(
        rect.left_center() + vec2(12.0, 0.0),
        Align2::LEFT_CENTER,
        "YYᵀ\nby m",
        small(),
        scene.colours.faint,
    );
    let pitch = side + NUMBER_WIDTH + GAP;
    for m in 1..=embedding
        .vectors
        .width
        .min(((rect.width() - LABEL_WIDTH) / pitch) as usize)
    {
        let picture = Rect::from_min_size(
            rect.min + vec2(LABEL_WIDTH + NUMBER_WIDTH + (m - 1) as f32 * pitch, 0.0),
            Vec2::splat(side),
        );
        heatmap.rank = m;
        let contents = Contents {
            size: [(side * ui.pixels_per_point()) as usize; 2],
            view: [whole; 2],
            variant: m,
        };
        let texture = scene
            .textures
            .get(ui.ctx(), Id::unique(("strip", m)), contents, |size| {
                heatmap.pixels(whole, whole, size)
            });
        ui.painter()
            .image(texture, picture, WHOLE_TEXTURE, Color32::WHITE);
        ui.painter().text(
            picture.left_top() - vec2(4.0, 0.0),
            Align2::RIGHT_TOP,
            m,
            small(),
            if m == present {
                scene.colours.text
            } else {
                scene.colours.faint
            },
        );
        if m == present {
            ui.painter().rect_stroke(
                picture,
                2.0,
                Stroke::new(2.5, scene.colours.accent),
                StrokeKind::Inside,
            );
        }
        let response = named(
            ui.interact(picture, ui.scope_id().with(("strip", m)), Sense::CLICK),
            Role::Button,
            || format!("YYᵀ for m = {m}"),
        );
        if response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(format!(
                "With {m} of the eigenvectors. Click for the nearest level."
            ))
            .clicked()
        {
            scene.send(Command::SetLevel(analysis.hierarchy.nearest(m)));
        }
    }
}
