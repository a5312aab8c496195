//! Results as pixels, with no window: the palette, the time axis, the matrices as images, slides,
//! and the engraved chart.

mod axis;
pub mod bidi;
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

pub use axis::TimeAxis;
pub use canvas::Medium;
pub use columns::Spread;
pub use encoding::{png_address, web_colour};
pub use engraving::with_signs;
pub use heatmap::Heatmap;
pub use map::Map;
pub use marks::{Area, Face, Ink, Mark, Placed};
pub use palette::{INK, Rgb, tint_colour};
pub use print::{Printed, songs_pdf};
pub use ramps::Ground;
pub use score::{Score, Setting};
pub use slide::{Subject, map_slide, matrix_slide, timeline_slide};
