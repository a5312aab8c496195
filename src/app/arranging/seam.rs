//! Draws a seam's label, and handles hovering and clicking on it.

use eframe::egui::{
    Align2, Color32, CursorIcon, Pos2, Rect, Response, Role, Stroke, StrokeKind, Ui, vec2,
};
use songmap_audio::support::clock;
use songmap_playback::arrange::{Seam, SeamQuality};

use super::ArrangementPanel;
use crate::app::command::ArrangeCommand;
use crate::app::drawing::Scene;
use crate::app::widgets::theme::{Colours, small};
use crate::app::widgets::{named, text_width};

pub(crate) const TAG_HEIGHT: f32 = 16.0;
/// More seams would overlap. A long arrangement repeats a few distinct jumps.
const MAX_DRAWN: usize = 24;

pub(crate) fn colour(colours: Colours, quality: SeamQuality) -> Color32 {
    match quality {
        SeamQuality::Good => colours.accent,
        SeamQuality::Fair => colours.warning,
        SeamQuality::Poor => colours.error,
    }
}

/// A seam, which may be taken several times.
pub(crate) struct DrawnSeam {
    pub seam: Seam,
    /// The index of its first occurrence.
    pub index: usize,
    pub times: usize,
}

/// The seams to draw on the song's time axis: each distinct one, or in endless play only the next.
pub(crate) fn jumps(scene: &Scene, panel: &ArrangementPanel) -> Vec<DrawnSeam> {
    let Some(shown) = panel.shown() else {
        return Vec::new();
    };
    let mut seams = shown.arranged.timed_seams().enumerate();
    let once = |(index, (_, &seam)): (usize, (f64, &Seam))| DrawnSeam {
        seam,
        index,
        times: 1,
    };
    if panel.endless.is_some() {
        let now_s = panel.position_s(scene.player).unwrap_or(0.0);
        let coming = seams.find(|(_, (time_s, _))| *time_s > now_s);
        return Vec::from_iter(coming.map(once));
    }
    let mut jumps: Vec<DrawnSeam> = Vec::new();
    for jump in seams.map(once) {
        match jumps.iter_mut().find(|other| other.seam == jump.seam) {
            Some(other) => other.times += 1,
            None => jumps.push(jump),
        }
    }
    jumps.truncate(MAX_DRAWN);
    jumps
}

pub(crate) fn tag_rect(ui: &Ui, text: &str, centre: Pos2) -> Rect {
    let width = text_width(ui.painter(), text, small()) + 12.0;
    Rect::from_center_size(centre, vec2(width, TAG_HEIGHT))
}

/// Draws a label in a small coloured frame.
pub(crate) fn paint_tag(ui: &Ui, scene: &Scene, response: &Response, text: &str, colour: Color32) {
    let is_lit = response.hovered() || response.has_focus();
    let fill = scene
        .colours
        .muted(colour, if is_lit { 0.55 } else { 0.82 });
    let stroke = Stroke::new(if response.has_focus() { 2.0 } else { 1.0 }, colour);
    let rect = response.rect;
    let painter = ui.painter();
    painter.rect(rect, 0.5 * TAG_HEIGHT, fill, stroke, StrokeKind::Inside);
    let ink = scene.colours.text;
    painter.text(rect.center(), Align2::CENTER_CENTER, text, small(), ink);
}

/// Adds the accessible name, the tooltip and the click that plays the seam. `kind` distinguishes
/// the places where it is drawn.
pub(crate) fn interact(
    scene: &mut Scene,
    response: Response,
    kind: &str,
    index: usize,
    seam: Seam,
) {
    let [from, to] = [seam.from_s, seam.to_s].map(|time_s| clock(time_s, 0));
    let quality = seam.quality();
    let response = named(response, Role::Button, || {
        format!(
            "{kind} {}, {}: from {from} to {to}",
            index + 1,
            quality.name()
        )
    });
    let verdict = match quality {
        SeamQuality::Good => "Good: it joins two repeats of the same music.",
        SeamQuality::Fair => "Fair: it joins related music.",
        SeamQuality::Poor => "Poor: it is likely to be heard.",
    };
    let response = response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_ui(|ui| {
            ui.label(format!("A jump from {from} to {to}. {verdict}"));
            ui.weak("Click to hear the seconds around it.");
        });
    let hear = ArrangeCommand::PlaySeam(Some(index)).into();
    scene.send_if(response.clicked(), hear);
}
