//! Results as pixels, with no window: the palette, the time axis, the matrices as images, slides,
//! and the engraved chart.

mod axis;
pub(crate) mod bidi;
mod canvas;
mod columns;
mod encoding;
mod engraving;
mod fonts;
mod heatmap;
mod map;
mod marks;
mod palette;
mod print;
mod ramps;
mod score;
mod shaping;
mod slide;
mod song_sheet;
mod svg;

pub(crate) use axis::TimeAxis;
pub(crate) use canvas::Medium;
pub(crate) use columns::Spread;
pub(crate) use encoding::{png_address, web_colour};
pub(crate) use engraving::with_signs;
pub(crate) use heatmap::Heatmap;
pub(crate) use map::Map;
pub(crate) use marks::{Area, Face, Ink, Mark, Placed};
pub(crate) use palette::{INK, Rgb, tint_colour};
pub(crate) use print::{Printed, songs_pdf};
pub(crate) use ramps::Ground;
pub(crate) use score::{Score, Setting};
pub(crate) use slide::{Subject, map_slide, matrix_slide, timeline_slide};
