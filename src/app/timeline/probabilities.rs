//! Draws the network's boundary probability at each bar line, under the sections.

use eframe::egui::{Align2, FontId, Mesh, Role, Sense, Stroke, Ui, pos2, vec2};
use songmap_analysis::numeric::arg_max;
use songmap_audio::support::clock;

use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::OpenSong;
use crate::app::widgets::named;

pub(crate) const HEIGHT: f32 = 14.0;

pub(crate) fn of(song: &OpenSong) -> &[(f64, f32)] {
    let analysis = song.analysis.as_ref();
    analysis.map_or(&[], |analysis| &analysis.evidence.boundary_probabilities)
}

/// The curve hangs down from the sections, with a peak under each boundary.
pub(crate) fn show(ui: &mut Ui, scene: &Scene, lane: Lane) {
    let all = of(lane.song);
    let index_of = |time_s: f64| all.partition_point(|&(line_s, _)| line_s < time_s);
    let view = lane.axis.view;
    let shown =
        &all[index_of(view.start_s).saturating_sub(1)..all.len().min(index_of(view.end_s) + 1)];

    let top = lane.rect.top();
    let fill = scene.colours.faint;
    let mut mesh = Mesh::default();
    for (index, &(line_s, probability)) in (0..).zip(shown) {
        let x = lane.axis.px(line_s);
        mesh.colored_vertex(pos2(x, top), fill);
        mesh.colored_vertex(pos2(x, top + HEIGHT * probability), fill);
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    let painter = ui.painter_at(lane.rect);
    painter.hline(
        lane.rect.x_range(),
        top + 0.5,
        Stroke::new(1.0, scene.colours.control),
    );
    painter.add(mesh);
    let name_at = lane.gutter.right_center() - vec2(6.0, 0.0);
    ui.painter().text(
        name_at,
        Align2::RIGHT_CENTER,
        "starts",
        FontId::proportional(9.5),
        fill,
    );

    let response = ui.interact(lane.rect, ui.scope_id().with("chances"), Sense::hover());
    let response = named(response, Role::Canvas, || "Chance of a boundary".into());
    if let Some(pointer) = response.hover_pos().filter(|_| !shown.is_empty()) {
        let nearness = |&(line_s, _): &(f64, f32)| -(lane.axis.px(line_s) - pointer.x).abs();
        let (line_s, probability) = shown[arg_max(shown.iter().map(nearness))];
        let percent = 100.0 * probability;
        let time = clock(line_s, 0);
        response.on_hover_text_at_pointer(format!(
            "The chance that a section starts at {time}: {percent:.0}%"
        ));
    }
}
