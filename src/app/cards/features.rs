//! Draws the features that the method starts from, one above the other, with time running right.

use eframe::egui::{Align2, Color32, Id, Rect, Ui, pos2, vec2};
use songmap_analysis::form::methods::{Descriptor, FeatureSeries};
use songmap_formats::picture::{feature_name, feature_pixels};

use super::legend;
use super::plot::{self, CardData, label};
use super::timed_plot::TimedPlot;
use crate::app::drawing::Scene;
use crate::app::widgets::WHOLE_TEXTURE;
use crate::app::widgets::textures::TextureKey;

/// The line above each feature, for its name.
const NAME_HEIGHT: f32 = 18.0;
const PITCH_CLASSES: [&str; 12] = [
    "C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B",
];
/// In lower rows the names of the pitch classes would overlap.
const MIN_NAMED_ROW: f32 = 10.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) {
    let features = &data.analysis.evidence.features;
    let is_enlarged = scene.shell.enlarged.is_some();
    let plot = if is_enlarged {
        TimedPlot::under_timeline(scene, data.song, body)
    } else {
        // In the place of a matrix, it takes that matrix's frame and time axis.
        let frame = plot::frame_within(
            body.with_max_y(body.bottom() - legend::HEIGHT),
            plot::EDGE + 1.0,
        );
        let [axis, _] = data.song.matrix_axes(frame);
        plot::time_across(ui, scene, data.song, frame, axis);
        TimedPlot { axis, frame }
    };
    let height = plot.frame.height() / features.len().max(1) as f32;
    for (index, series) in features.iter().enumerate() {
        let corner = plot.frame.min + vec2(0.0, height * index as f32);
        let mut rect = Rect::from_min_size(corner, vec2(plot.frame.width(), height));
        if is_enlarged {
            label(
                ui,
                corner + vec2(0.0, 4.0),
                Align2::LEFT_TOP,
                feature_name(series.descriptor),
                scene.colours.text,
            );
            rect.min.y += NAME_HEIGHT;
            name_pitch_classes(ui, scene, series, rect);
        }
        let pixels = rect.size() * ui.pixels_per_point();
        let key = TextureKey {
            size: [pixels.x as usize, series.rows.width.min(pixels.y as usize)],
            view: [plot.axis.view; 2],
            variant: 0,
        };
        let background = scene.colours.background;
        let paint = |size| feature_pixels(series, plot.axis.view, size, background);
        let texture = scene
            .textures
            .get(ui.ctx(), Id::unique(("features", index)), key, paint);
        ui.painter()
            .image(texture, rect, WHOLE_TEXTURE, Color32::WHITE);
    }
    plot.finish(ui, scene, "Features");
}

fn name_pitch_classes(ui: &Ui, scene: &Scene, series: &FeatureSeries, rect: Rect) {
    let row_height = rect.height() / PITCH_CLASSES.len() as f32;
    if series.descriptor != Descriptor::Chroma || row_height < MIN_NAMED_ROW {
        return;
    }
    for (row, name) in PITCH_CLASSES.into_iter().enumerate() {
        let at = pos2(
            rect.left() - 6.0,
            rect.bottom() - row_height * (row as f32 + 0.5),
        );
        label(ui, at, Align2::RIGHT_CENTER, name, scene.colours.faint);
    }
}
