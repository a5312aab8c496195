//! Rendering that needs no window: the palette, the time axis, matrix images, slides, and the
//! typeset chart.

mod axis;
pub mod bidi;
mod canvas;
mod columns;
mod encoding;
mod engraving;
mod features;
mod fonts;
mod heatmap;
mod level_scale;
mod map;
mod marks;
mod palette;
mod print;
mod ramps;
mod sampling;
mod score;
mod shaping;
mod slide;
mod song_sheet;
mod svg;

pub use axis::TimeAxis;
pub use canvas::ImageKind;
pub use columns::ScreenLayout;
pub use encoding::{png_data_url, web_colour};
pub use engraving::with_accidentals;
pub use features::{feature_name, feature_pixels};
pub use heatmap::Heatmap;
pub use level_scale::{LevelScale, Tick};
pub use map::EmbeddingMap;
pub use marks::{Area, Ink, PlacedBlock, Primitive, TextStyle};
pub use palette::{INK, Rgb, tint_colour};
pub use print::{PrintedSong, songs_pdf};
pub use ramps::Background;
pub use score::{ChartOrSheet, Typesetter};
pub use slide::{SlideContent, map_slide, matrix_slide, timeline_slide};
