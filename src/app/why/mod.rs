//! The four matrices, or one of them enlarged, and the strip of YYᵀ for every m.

pub(crate) mod parameters;
mod plot;
mod strip;

use eframe::egui::{Align2, Button, FontId, Mesh, Pos2, Rect, Ui, UiBuilder, Vec2, pos2, vec2};

use super::Scene;
use super::shell::Toggle;
use super::song::OpenSong;
use super::widgets::theme::{GAP, bold, colour, small};
use super::widgets::{Icon, fitted_text, labelled, text_width};
use crate::analysis::Analysis;
use crate::app::Command;
use crate::app::timeline::TimelineCommand;
use crate::form::methods::MatrixKind;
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
/// With less room than this the matrices need all of it.
const LEAST_ROOM_FOR_STRIP: f32 = 360.0;
const CARD_MARGIN: Vec2 = vec2(12.0, 8.0);
/// A narrower card keeps room for a second line of caption, so that the four plots stay in line.
const ONE_LINE_WIDTH: f32 = 290.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, room: f32) {
    let has_strip = scene.shell.enlarged.is_none() && room > LEAST_ROOM_FOR_STRIP;
    let height = (room - if has_strip { STRIP_HEIGHT + GAP } else { 0.0 }).max(LEAST_HEIGHT);
    let (_, area) = ui.allocate_space(vec2(ui.available_width(), height - 0.5));
    let kinds = scene
        .shell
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
            let inside = UiBuilder::new()
                .id_salt(kind)
                .max_rect(rect.shrink2(CARD_MARGIN));
            card(&mut ui.new_child(inside), scene, song, analysis, kind);
        }
    }
    if let Some(analysis) = song.analysis.as_ref().filter(|_| has_strip) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), STRIP_HEIGHT));
        strip::show(ui, scene, song, analysis, rect);
    }
}

/// `slot` is the card's own matrix. A switch may show another in its place.
fn card(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, analysis: &Analysis, slot: MatrixKind) {
    let rect = ui.max_rect();
    let has_sameness = slot == MatrixKind::Similarity && analysis.evidence.sameness.is_some();
    // YYᵀ is that of the whole recording, and says little within one track.
    let is_in_track = song.is_zoomed_into_track();
    let kind = if slot == MatrixKind::Recurrence && scene.shell.is_on(Toggle::Filtered) {
        MatrixKind::Filtered
    } else if has_sameness && (is_in_track || scene.shell.is_on(Toggle::Sameness)) {
        MatrixKind::Sameness
    } else {
        slot
    };
    let matrix = if is_in_track && kind == MatrixKind::Eigenvectors {
        analysis.evidence.eigenvectors_at(song.track().middle_s())
    } else {
        analysis.evidence.matrix(kind)
    };
    let heatmap = Heatmap::new(matrix, &analysis.hierarchy, song.level);

    let mut corner = Corner::new(ui, scene, slot, matrix.title);
    if slot == MatrixKind::Recurrence {
        let name = "Keep only the repeats that last";
        let is_clicked = corner.switch(ui, "R′", kind != slot, name);
        scene.send_if(is_clicked, Command::Toggle(Toggle::Filtered));
    }
    if has_sameness && !is_in_track {
        let name = "The model's chance that two bars are the same section";
        let is_clicked = corner.switch(ui, "%", kind != slot, name);
        scene.send_if(is_clicked, Command::Toggle(Toggle::Sameness));
    }
    let is_zoomed = song.matrix_view != [song.whole(); 2];
    if is_zoomed && (scene.shell.enlarged.is_some() || slot == MatrixKind::Affinity) {
        let is_clicked = corner.switch(ui, "all", false, "Show the whole matrix");
        scene.send_if(
            is_clicked,
            TimelineCommand::SetMatrixView(song.whole(), song.whole()).into(),
        );
    }
    title(
        ui,
        scene,
        &heatmap.title(),
        corner.leftmost.left() - rect.left() - 4.0,
    );
    caption(ui, scene, matrix.caption);

    let head_height = if rect.width() < ONE_LINE_WIDTH {
        59.0
    } else {
        46.0
    };
    let body = rect.with_min_y(rect.top() + head_height);
    let (rows, columns) = heatmap.shape();
    if rows < 2 || columns == 0 {
        let text = "Too little sound to compare.";
        let faint = scene.colours.faint;
        ui.painter()
            .text(body.center(), Align2::CENTER_CENTER, text, small(), faint);
        return;
    }
    let above_scale = body.with_max_y(body.bottom() - 16.0);
    let frame = plot::show(ui, scene, song, &heatmap, kind, above_scale);
    let scale = Rect::from_x_y_ranges(frame.x_range(), rect.bottom() - 10.0..=rect.bottom() - 4.0);
    colour_scale(ui, scene, &heatmap, scale);
}

/// The buttons at a card's top right, laid out from the right.
struct Corner {
    leftmost: Rect,
}

impl Corner {
    /// Starts with the button that enlarges the card, or ends that.
    fn new(ui: &mut Ui, scene: &mut Scene, slot: MatrixKind, title: &str) -> Self {
        let left_top = ui.max_rect().right_top() - vec2(18.0, 0.0);
        let rect = Rect::from_min_size(left_top, Vec2::splat(22.0));
        let (icon, name) = if scene.shell.enlarged.is_some() {
            (Icon::Close, "Back to all four (Esc)".into())
        } else {
            (Icon::Enlarge, format!("Enlarge {title}"))
        };
        scene.icon_at(ui, rect, icon, &name, Command::Enlarge(Some(slot)));
        ui.spacing_mut().interact_size.y = 20.0;
        ui.spacing_mut().button_padding = vec2(4.0, 1.0);
        Self { leftmost: rect }
    }

    /// Returns whether it was clicked.
    fn switch(&mut self, ui: &mut Ui, text: &str, is_on: bool, name: &str) -> bool {
        self.leftmost = Rect::from_min_size(self.leftmost.min - vec2(32.0, 0.0), vec2(28.0, 22.0));
        let response = ui.put(self.leftmost, Button::new(text).selected(is_on));
        labelled(response, name).on_hover_text(name).clicked()
    }
}

/// In the largest size that fits.
fn title(ui: &Ui, scene: &Scene, text: &str, room: f32) {
    let painter = ui.painter();
    let fits = |&size: &f32| text_width(painter, text, bold(size)) <= room;
    let size = [14.0, 12.0].into_iter().find(fits).unwrap_or(11.0);
    let at = ui.max_rect().left_top() + vec2(0.0, 11.0);
    let colour = scene.colours.text;
    fitted_text(
        painter,
        at,
        Align2::LEFT_CENTER,
        text,
        bold(size),
        colour,
        room,
    );
}

fn caption(ui: &Ui, scene: &Scene, text: &str) {
    let mut text = text.to_owned();
    if scene.shell.enlarged.is_some() {
        text += "  The wheel zooms, a drag moves. Click to hear the column, Shift-click the row.";
    }
    let painter = ui.painter();
    let rect = ui.max_rect();
    let faint = scene.colours.faint;
    let galley = painter.layout(text, FontId::proportional(11.5), faint, rect.width());
    painter.galley(rect.left_top() + vec2(0.0, 24.0), galley, faint);
}

/// A bar of the colours, between the values at its ends.
fn colour_scale(ui: &Ui, scene: &Scene, heatmap: &Heatmap, rect: Rect) {
    // Enough to look continuous.
    const STEPS: u8 = 48;
    const GAP_TO_VALUE: f32 = 5.0;
    let write = |value: f32, at: Pos2, align: Align2| {
        let text = format!("{value:.2}");
        let text = text.trim_end_matches(".00").replace('-', "−");
        ui.painter().text(
            at,
            align,
            text,
            FontId::proportional(9.5),
            scene.colours.faint,
        )
    };
    let (low, high) = heatmap.range();
    let left = write(low, rect.left_center(), Align2::LEFT_CENTER).right() + GAP_TO_VALUE;
    let right = write(high, rect.right_center(), Align2::RIGHT_CENTER).left() - GAP_TO_VALUE;

    let scale = heatmap.scale();
    let steps = f32::from(STEPS);
    let size = vec2((right - left) / steps, rect.height());
    let mut mesh = Mesh::default();
    for share in (0..STEPS).map(|step| f32::from(step) / steps) {
        let corner = pos2(left + share * (right - left), rect.top());
        let middle = share + 0.5 / steps;
        mesh.add_colored_rect(Rect::from_min_size(corner, size), colour(scale(middle)));
    }
    ui.painter().add(mesh);
}
