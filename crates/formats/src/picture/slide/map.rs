//! Renders the embedding map as a standalone picture.

use songmap_analysis::form::Level;
use songmap_audio::support::text::one_line;

use super::{BYLINE_PX, FAINT, MARGIN_PX, PROVENANCE_PX, SlideContent};
use crate::picture::canvas::Canvas;
use crate::picture::svg::Align;
use crate::picture::{EmbeddingMap, Heatmap, INK, Rgb, tint_colour};

const SIZE_PX: u32 = 1440;
const CENTRE_PX: [f32; 2] = [720.0, 780.0];
const REACH_PX: f32 = 510.0;
const PATH: Rgb = [190, 194, 204];
const DOT_PX: f32 = 22.0;
const LABEL_PX: f32 = 44.0;

/// `level` is the method's level, whose clusters came from the eigenvectors.
pub fn map_slide(content: &SlideContent, heatmap: &Heatmap, level: &Level) -> Vec<u8> {
    let mut canvas = Canvas::new(SIZE_PX, SIZE_PX, content.medium);
    let provenance = content.analysis.provenance.describe();
    let song = canvas.shortened(&one_line(&content.title), BYLINE_PX, SIZE_PX as f32 / 2.0);
    let title = heatmap
        .rank()
        .map_or("The map".into(), |rank| format!("The map, m = {rank}"));
    let byline = format!("{song}  ·  Each row of Y is a point, joined in time.");
    canvas.text(&title, (MARGIN_PX, 70.0), Align::Left, 54.0, INK);
    canvas.text(&byline, (MARGIN_PX, 130.0), Align::Left, BYLINE_PX, FAINT);
    canvas.text(
        &provenance,
        (MARGIN_PX, 1418.0),
        Align::Left,
        PROVENANCE_PX,
        FAINT,
    );

    let map = EmbeddingMap::new(heatmap, level);
    let on_slide = |place: &[f32; 2]| [0, 1].map(|axis| CENTRE_PX[axis] + REACH_PX * place[axis]);
    let points: Vec<[f32; 2]> = map.positions.iter().map(on_slide).collect();
    let sections: Vec<_> = map
        .spans
        .iter()
        .map(|span| level.at(span.middle_s()))
        .collect();
    for pair in points.windows(2) {
        canvas.stroke(pair[0], pair[1], 2.0, PATH);
    }
    for (&point, section) in points.iter().zip(&sections) {
        canvas.stroke(point, point, DOT_PX, tint_colour(section.tint));
    }
    let mut labels: Vec<&str> = sections.iter().map(|section| section.label()).collect();
    labels.sort_unstable();
    labels.dedup();
    for label in labels {
        let members: Vec<_> = points
            .iter()
            .zip(&sections)
            .filter(|(_, section)| section.label == label)
            .collect();
        let [x, y] = [0, 1].map(|axis| {
            members.iter().map(|(point, _)| point[axis]).sum::<f32>() / members.len() as f32
        });
        let outward = if y < CENTRE_PX[1] {
            -LABEL_PX
        } else {
            LABEL_PX
        };
        canvas.text(label, (x, y + outward), Align::Centre, LABEL_PX, INK);
    }
    canvas.finish(&provenance)
}
