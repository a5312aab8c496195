//! The four matrices, or one of them enlarged, and the strip of YYᵀ for every m.

mod plot;
mod seams;
mod strip;

use eframe::egui::{Align2, Button, FontId, Mesh, Rect, Ui, UiBuilder, Vec2, pos2, vec2};

use super::Scene;
use super::theme::{GAP, bold, colour, small};
use super::widgets::{Icon, fitted_text, labelled, text_width};
use crate::analysis::Analysis;
use crate::app::Command;
use crate::app::state::{OpenSong, Toggle};
use crate::methods::MatrixKind;
use crate::picture::Heatmap;

const SHOWN: [MatrixKind; 4] = [
    MatrixKind::Recurrence,
    MatrixKind::Affinity,
    MatrixKind::Eigenvectors,
    MatrixKind::Similarity,
];
/// With less room than this the page scrolls.
const LEAST_HEIGHT: f32 = 220.0;
const STRIP_HEIGHT: f32 = 72.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, room: f32) {
    let has_strip = scene.state.enlarged.is_none() && room > 360.0;
    let height = (room - if has_strip { STRIP_HEIGHT + GAP } else { 0.0 }).max(LEAST_HEIGHT);
    let (_, area) = ui.allocate_space(vec2(ui.available_width(), height - 0.5));
    let kinds = scene
        .state
        .enlarged
        .as_ref()
        .map_or(&SHOWN[..], std::slice::from_ref);
    let width = (area.width() + GAP) / kinds.len() as f32 - GAP;
    for (index, &kind) in kinds.iter().enumerate() {
        let rect = Rect::from_min_size(
            area.min + vec2(index as f32 * (width + GAP), 0.0),
            vec2(width, area.height()),
        );
        ui.painter().rect_filled(rect, 8.0, scene.colours.card);
        if let Some(analysis) = &song.analysis {
            card(
                &mut ui.new_child(
                    UiBuilder::new()
                        .id_salt(kind)
                        .max_rect(rect.shrink2(vec2(12.0, 8.0))),
                ),
                scene,
                song,
                analysis,
                kind,
            );
        }
    }
    if let Some(analysis) = song.analysis.as_ref().filter(|_| has_strip) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), STRIP_HEIGHT));
        strip::show(ui, scene, song, analysis, rect);
    }
}

fn card(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, analysis: &Analysis, slot: MatrixKind) {
    let (rect, colours, is_enlarged) =
        (ui.max_rect(), scene.colours, scene.state.enlarged.is_some());
    let is_filtered = slot == MatrixKind::Recurrence && scene.state.is_on(Toggle::Filtered);
    let has_sameness = slot == MatrixKind::Similarity && analysis.evidence.sameness.is_some();
    let is_sameness = has_sameness && scene.state.is_on(Toggle::Sameness);
    let kind = if is_filtered {
        MatrixKind::Filtered
    } else if is_sameness {
        MatrixKind::Sameness
    } else {
        slot
    };
    let heatmap = Heatmap::new(
        analysis.evidence.matrix(kind),
        &analysis.hierarchy,
        song.level,
    );

    let mut corner = Rect::from_min_size(rect.right_top() - vec2(18.0, 0.0), Vec2::splat(22.0));
    let (icon, name) = if is_enlarged {
        (Icon::Close, "Back to all four (Esc)".into())
    } else {
        (Icon::Enlarge, format!("Enlarge {}", heatmap.matrix.title))
    };
    scene.icon_at(ui, corner, icon, &name, Command::Enlarge(Some(slot)));
    (
        ui.spacing_mut().interact_size.y,
        ui.spacing_mut().button_padding,
    ) = (20.0, vec2(4.0, 1.0));
    let mut switch =
        |ui: &mut Ui, scene: &mut Scene, text: &str, is_on: bool, name: &str, command: Command| {
            corner = Rect::from_min_size(corner.min - vec2(32.0, 0.0), vec2(28.0, 22.0));
            scene.send_if(
                labelled(ui.put(corner, Button::new(text).selected(is_on)), name)
                    .on_hover_text(name)
                    .clicked(),
                command,
            );
        };
    if slot == MatrixKind::Recurrence {
        switch(
            ui,
            scene,
            "R′",
            is_filtered,
            "Keep only the repeats that last",
            Command::Toggle(Toggle::Filtered),
        );
    }
    if has_sameness {
        switch(
            ui,
            scene,
            "%",
            is_sameness,
            "The model's chance that two bars are the same section",
            Command::Toggle(Toggle::Sameness),
        );
    }
    if song.matrix_view != [song.whole(); 2] && (is_enlarged || slot == MatrixKind::Affinity) {
        switch(
            ui,
            scene,
            "all",
            false,
            "Show the whole matrix",
            Command::SetMatrixView(song.whole(), song.whole()),
        );
    }
    let (title, room) = (heatmap.title(), corner.left() - rect.left() - 4.0);
    let font = [14.0, 12.0]
        .map(bold)
        .into_iter()
        .find(|font| text_width(ui.painter(), &title, font.clone()) <= room)
        .unwrap_or(bold(11.0));
    fitted_text(
        ui.painter(),
        rect.left_top() + vec2(0.0, 11.0),
        Align2::LEFT_CENTER,
        &title,
        font,
        colours.text,
        room,
    );

    let hint = if is_enlarged {
        "  The wheel zooms, a drag moves. Click to hear the column, Shift-click the row."
    } else {
        ""
    };
    let caption = ui.painter().layout(
        format!("{}{hint}", heatmap.matrix.caption),
        FontId::proportional(11.5),
        colours.faint,
        rect.width(),
    );
    ui.painter()
        .galley(rect.left_top() + vec2(0.0, 24.0), caption, colours.faint);
    // Narrow cards all keep room for a second line, so that the four plots stay in line.
    let body = rect.with_min_y(rect.top() + if rect.width() < 290.0 { 59.0 } else { 46.0 });
    if heatmap.shape().0 < 2 || heatmap.shape().1 == 0 {
        ui.painter().text(
            body.center(),
            Align2::CENTER_CENTER,
            "Too little sound to compare.",
            small(),
            colours.faint,
        );
        return;
    }
    let frame = plot::show(
        ui,
        scene,
        song,
        &heatmap,
        kind,
        body.with_max_y(body.bottom() - 16.0),
    );
    colour_scale(
        ui,
        scene,
        &heatmap,
        Rect::from_x_y_ranges(frame.x_range(), rect.bottom() - 10.0..=rect.bottom() - 4.0),
    );
}

fn colour_scale(ui: &Ui, scene: &Scene, heatmap: &Heatmap, rect: Rect) {
    let ((low, high), scale) = (heatmap.range(), heatmap.scale());
    let text = |value: f32| {
        format!("{value:.2}")
            .trim_end_matches(".00")
            .replace('-', "−")
    };
    let font = FontId::proportional(9.5);
    let left = ui
        .painter()
        .text(
            rect.left_center(),
            Align2::LEFT_CENTER,
            text(low),
            font.clone(),
            scene.colours.faint,
        )
        .right()
        + 5.0;
    let right = ui
        .painter()
        .text(
            rect.right_center(),
            Align2::RIGHT_CENTER,
            text(high),
            font,
            scene.colours.faint,
        )
        .left()
        - 5.0;
    let mut mesh = Mesh::default();
    for share in (0..48_u8).map(|step| f32::from(step) / 48.0) {
        let corner = pos2(left + share * (right - left), rect.top());
        mesh.add_colored_rect(
            Rect::from_min_size(corner, vec2((right - left) / 48.0, rect.height())),
            colour(scale(share + 1.0 / 96.0)),
        );
    }
    ui.painter().add(mesh);
}
