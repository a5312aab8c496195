//! Plots the spectral embedding: the rows of Y as points, coloured by cluster and joined in time.

use std::sync::Arc;

use eframe::egui::{
    Align2, CursorIcon, Id, Painter, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, vec2,
};
use songmap_analysis::form::Section;
use songmap_analysis::numeric::arg_max;
use songmap_audio::support::clock;
use songmap_formats::picture::EmbeddingMap;

use super::plot::CardData;
use crate::app::command::TransportCommand;
use crate::app::drawing::Scene;
use crate::app::widgets::named;
use crate::app::widgets::theme::{bold, tint};

/// Room for the letters around the points.
const MARGIN: f32 = 22.0;
/// The time in which an animated point covers 90% of its distance.
const GLIDE_S: f32 = 0.25;
/// The animation ends within this distance of the target, as a share of the map.
const ARRIVED: f32 = 0.002;
/// The click radius of a point.
const REACH: f32 = 14.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) {
    let CardData {
        song,
        analysis,
        heatmap,
        ..
    } = data;
    let level = &analysis.hierarchy.levels[song.level];
    let map = EmbeddingMap::new(heatmap, level);
    let side = (body.size().min_elem() - 2.0 * MARGIN).max(1.0);
    let to_screen = |place: Vec2| body.center() + 0.5 * side * place;
    let points: Vec<Pos2> = glided(ui, &map).iter().copied().map(to_screen).collect();
    let sections: Vec<&Section> = map
        .spans
        .iter()
        .map(|span| level.at(span.middle_s()))
        .collect();

    let colours = scene.colours;
    let painter = ui.painter_at(body);
    let thread = Stroke::new(1.0, colours.faint.gamma_multiply(0.45));
    painter.extend(
        points
            .windows(2)
            .map(|pair| Shape::line_segment([pair[0], pair[1]], thread)),
    );
    let radius = (side / 55.0).clamp(2.2, 6.0);
    for (&point, section) in points.iter().zip(&sections) {
        painter.circle(
            point,
            radius,
            tint(section.tint),
            Stroke::new(0.6, colours.card),
        );
    }
    letters(&painter, scene, &points, &sections, body.center());
    if let Some(point) = playing(&map, &points, scene.now_s) {
        painter.circle_stroke(point, radius + 3.5, Stroke::new(2.0, colours.text));
    }

    let response = ui.interact(body, ui.scope_id().with("map"), Sense::CLICK);
    let response = named(response, Role::Image, || "The map".into());
    let Some(pointer) = response.hover_pos().filter(|_| !points.is_empty()) else {
        return;
    };
    let nearest = arg_max(points.iter().map(|point| -point.distance(pointer)));
    if points[nearest].distance(pointer) < REACH {
        painter.circle_stroke(
            points[nearest],
            radius + 1.5,
            Stroke::new(1.5, colours.accent),
        );
        let start_s = map.spans[nearest].start_s;
        scene.send_if(
            response.clicked(),
            TransportCommand::PlayFrom(start_s).into(),
        );
        let text = format!("{}, {}", sections[nearest].title(), clock(start_s, 0));
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer(text);
    }
}

/// Advances the animation from the last drawn positions towards the current ones.
fn glided(ui: &Ui, map: &EmbeddingMap) -> Arc<[Vec2]> {
    let id = Id::unique("map");
    let places: Arc<[Vec2]> = map.positions.iter().map(|&[x, y]| vec2(x, y)).collect();
    let before: Option<Arc<[Vec2]>> = ui.data(|data| data.get_temp(id));
    let is_on_way = |before: &Arc<[Vec2]>| {
        let mut ways = before.iter().zip(&*places);
        before.len() == places.len() && ways.any(|(from, to)| (*to - *from).length() > ARRIVED)
    };
    let shown = match before.filter(is_on_way) {
        Some(before) => {
            ui.ctx().request_repaint();
            // Limit the step, since the first frame after an idle period has a long delta time.
            let elapsed_s = ui.input(|input| input.stable_dt).min(0.05);
            let share = 1.0 - 0.1_f32.powf(elapsed_s / GLIDE_S);
            let ways = before.iter().zip(&*places);
            ways.map(|(&from, &to)| from + share * (to - from))
                .collect()
        }
        None => places,
    };
    ui.data_mut(|data| data.insert_temp(id, shown.clone()));
    shown
}

/// Draws each cluster's label just outside its points.
fn letters(painter: &Painter, scene: &Scene, points: &[Pos2], sections: &[&Section], centre: Pos2) {
    /// More would cover each other.
    const MAX: usize = 16;
    const OUTSIDE: f32 = 14.0;
    let mut outermost: Vec<(&str, Pos2)> = Vec::new();
    for (&point, section) in points.iter().zip(sections) {
        match outermost
            .iter_mut()
            .find(|(label, _)| *label == section.label)
        {
            Some((_, furthest)) if furthest.distance(centre) < point.distance(centre) => {
                *furthest = point
            }
            Some(_) => {}
            None => outermost.push((&section.label, point)),
        }
        if outermost.len() > MAX {
            return;
        }
    }
    for (label, point) in outermost {
        let outward = Vec2::angled((point - centre).angle());
        let at = point + OUTSIDE * outward;
        painter.text(
            at,
            Align2::CENTER_CENTER,
            label,
            bold(10.5),
            scene.colours.text,
        );
    }
}

/// The position of the playhead, which moves towards the next point near the end of a row.
fn playing(map: &EmbeddingMap, points: &[Pos2], now_s: f64) -> Option<Pos2> {
    const TRAVEL_S: f64 = 0.5;
    let started = map.spans.partition_point(|span| span.start_s <= now_s);
    let index = started.checked_sub(1)?;
    let Some(next) = map.spans.get(started) else {
        return map.spans[index].contains(now_s).then_some(points[index]);
    };
    let share = (1.0 - (next.start_s - now_s) / TRAVEL_S).max(0.0);
    Some(points[index].lerp(points[started], share as f32))
}
