//! Results as pixels, with no window: the palette, the time axis, the matrices as images, slides,
//! and the engraved chart.

mod axis;
mod canvas;
#[cfg(feature = "gui")]
mod columns;
#[cfg(feature = "gui")]
mod engraving;
mod fonts;
mod heatmap;
#[cfg(feature = "gui")]
mod map;
#[cfg(feature = "gui")]
mod marks;
mod palette;
#[cfg(feature = "gui")]
mod print;
mod ramps;
mod roles;
mod shaping;
mod slide;

#[cfg(feature = "gui")]
pub(crate) use axis::TimeAxis;
#[cfg(feature = "gui")]
pub(crate) use columns::Spread;
#[cfg(feature = "gui")]
pub(crate) use engraving::with_signs;
pub(crate) use heatmap::Heatmap;
#[cfg(feature = "gui")]
pub(crate) use map::Map;
#[cfg(feature = "gui")]
pub(crate) use marks::{Area, Face, Ink, Mark, Placed};
pub(crate) use palette::tint_colour;
#[cfg(feature = "gui")]
pub(crate) use palette::{INK, Rgb};
#[cfg(feature = "gui")]
pub(crate) use print::chart_pdf;
#[cfg(feature = "gui")]
pub(crate) use ramps::Ground;
pub(crate) use roles::role_names;
pub(crate) use slide::{matrix_slide, timeline_slide};
