//! Renders the timeline, the matrices and the map as standalone pictures.
//!
//! Positions and sizes are in pixels. Text is vertically centred on its y coordinate.

mod map;
mod matrix;
mod timeline;

use std::ops::Range;

pub use map::map_slide;
pub use matrix::matrix_slide;
use songmap_analysis::Analysis;
use songmap_analysis::chords::Key;
use songmap_analysis::form::{Hierarchy, Level, Notes};
use songmap_audio::support::Span;
pub use timeline::timeline_slide;

use super::canvas::ImageKind;
use super::{Rgb, TimeAxis};

/// For secondary text.
const FAINT: Rgb = [96, 101, 114];
const MARGIN_PX: f32 = 70.0;
/// Font sizes: for a subtitle, for tick labels, and the smallest for names.
const BYLINE_PX: f32 = 30.0;
const TICK_LABEL_PX: f32 = 26.0;
const SMALL_PX: f32 = 24.0;
/// The longest list of parameters fits one line.
const PROVENANCE_PX: f32 = 16.0;

/// What a picture shows.
pub struct SlideContent<'a> {
    pub analysis: &'a Analysis,
    pub title: String,
    pub artist: Option<&'a str>,
    pub level: &'a Level,
    /// The hierarchy that `level` belongs to.
    pub hierarchy: &'a Hierarchy,
    /// Whether the levels are the user's rather than the method's.
    pub is_user_made: bool,
    pub notes: &'a Notes,
    pub key: Option<Key>,
    pub medium: ImageKind,
}

fn middle(px: &Range<f32>) -> f32 {
    0.5 * (px.start + px.end)
}

fn length(px: &Range<f32>) -> f32 {
    px.end - px.start
}

fn extent(axis: TimeAxis, span: Span) -> Range<f32> {
    axis.px(span.start_s)..axis.px(span.end_s)
}
