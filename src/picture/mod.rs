//! Results as pixels, with no window: the palette, the time axis, the matrices as images, and slides.

mod axis;
mod canvas;
mod heatmap;
mod palette;
mod roles;
mod slide;

#[cfg(feature = "gui")]
pub(crate) use axis::TimeAxis;
pub(crate) use heatmap::Heatmap;
pub(crate) use palette::tint_colour;
#[cfg(feature = "gui")]
pub(crate) use palette::{INK, Rgb};
pub(crate) use roles::role_names;
pub(crate) use slide::{matrix_slide, timeline_slide};
