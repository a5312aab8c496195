//! The arrangement settings that are stored with a song.

use serde::{Deserialize, Serialize};
use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::Span;
use songmap_playback::arrange::ArrangedPlan;
use songmap_playback::engine::Practice;

use super::{is_default, is_valid_span};

/// The user's arrangement of a song. The default is the unedited song.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ArrangementEdits {
    pub shape: ArrangementTarget,
    #[serde(skip_serializing_if = "is_default")]
    pub keep: Vec<Span>,
    #[serde(skip_serializing_if = "is_default")]
    pub leave_out: Vec<Span>,
    /// The chosen plan, if any. It is never replanned automatically, because the user may have cut
    /// a video to it.
    pub chosen: Option<ArrangedPlan>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ArrangementTarget {
    #[default]
    Whole,
    LengthS(f64),
    /// Clips in an order chosen by the user.
    Order(Vec<Span>),
}

impl ArrangementEdits {
    pub(super) fn is_valid(&self) -> bool {
        let has_valid_shape = match &self.shape {
            ArrangementTarget::Whole => true,
            ArrangementTarget::LengthS(length_s) => 0.0 < *length_s && *length_s <= MAX_DURATION_S,
            ArrangementTarget::Order(spans) => spans.iter().all(is_valid_span),
        };
        let is_playable = |chosen: &ArrangedPlan| {
            // Sliding seams can take an order a little past the limit of length, and that is no
            // damage.
            let fastest = *Practice::SPEEDS.end();
            chosen.plan.check(fastest).is_ok() && chosen.seams.len() + 1 == chosen.plan.pieces.len()
        };
        has_valid_shape
            && self.keep.iter().chain(&self.leave_out).all(is_valid_span)
            && self.chosen.as_ref().is_none_or(is_playable)
    }
}
