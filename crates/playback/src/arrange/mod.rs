//! Rearranges a song to another length or order, cutting where the music repeats.
//!
//! An [`Arrangement`] is a request. An [`Arranger`], built once per song, answers it with an
//! [`ArrangedPlan`] for the engine. `similarity` and `singer` score a seam, `jumps` lists the
//! candidates, `fit`, `order` and `endless` choose among them, and `align` refines the chosen ones
//! to the sample.
//!
//! Terms: a *jump* goes from one beat to another, and a *seam* is the audible splice that it makes.
//! A *region* is a bar or a few bars, between which only the best jump is kept. A *mark* is a span
//! that the user wants kept or left out. Left-out spans are *gaps*, and *zones* lie between them.

mod align;
mod endless;
mod fit;
mod jumps;
mod order;
mod seam;
mod similarity;
mod singer;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;

pub use fit::PLANS_OFFERED;
use jumps::Jumps;
pub use order::joined;
use seam::Jump;
pub use seam::{Seam, SeamQuality};
use serde::{Deserialize, Serialize};
use similarity::SeamScorer;
use songmap_analysis::features::{FrameFeatures, sounding_spans};
use songmap_analysis::form::Level;
use songmap_analysis::rhythm::BeatGrid;
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::{Progress, Result, Span};

use crate::engine::{Plan, SampleSource};

/// Below this there is no room for an opening and an ending.
const SHORTEST_FIT_S: f64 = 10.0;
/// A plan that starts or ends in the middle of the song does so without a click.
const EDGE_FADE_S: f64 = 0.01;
/// The silence that a fitted version keeps before and after the music.
const SILENCE_BEFORE_S: f64 = 0.3;
const SILENCE_AFTER_S: f64 = 1.0;
const LONGEST_FADE_S: f64 = 4.0;
/// The fade's fraction of the total length.
const FADE_SHARE: f64 = 0.25;

/// A requested arrangement. All times are song times, so it is independent of level and method.
#[derive(Debug, Clone, PartialEq)]
pub enum Arrangement {
    /// Keeps the opening and the ending, and joins them with the least audible seams.
    FitRequest(FitRequest),
    /// Plays these spans in order. Each seam moves to the best nearby beat.
    Order(Vec<Span>),
    /// The start of the song with a fade-out: the fallback if fitting fails.
    Fade { length_s: f64 },
    /// 24 hours of random jumps at the best seams.
    Endless { seed: u64 },
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct FitRequest {
    pub length_s: f64,
    /// Each is played whole at least once.
    pub keep: Vec<Span>,
    pub leave_out: Vec<Span>,
}

/// A plan with its scored seams. Seam n lies between pieces n and n + 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ArrangedPlan {
    pub plan: Plan,
    pub seams: Vec<Seam>,
}

/// Why an arrangement cannot be made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ArrangeError {
    #[error("the song has no steady beat to cut on")]
    NoPulse,
    #[error("nothing in the song repeats closely enough to hide a cut")]
    NothingRepeats,
    #[error("less than {SHORTEST_FIT_S} seconds leave no room for an opening and an ending")]
    TooShort,
    #[error("the result would pass the limit of 4 hours")]
    TooLong,
    #[error("no way through the song has this length")]
    NoRoute,
    #[error("no way through the song has this length and follows the marks")]
    Marks,
    #[error("a fade cannot make the song longer")]
    FadeTooLong,
    #[error("there is nothing to play")]
    Empty,
}

/// Plans arrangements of one song. Building it is slow, so do that off the UI thread, and again
/// when the beats change. Planning is fast enough to follow a drag.
pub struct Arranger {
    song_samples: Arc<dyn SampleSource>,
    /// The maximum duration of a plan.
    pub longest_s: f64,
    /// From the first sound to the last.
    music: Span,
    similarity: SeamScorer,
    jumps: Jumps,
    /// The seams that have been aligned, by the beats that they join.
    aligned: HashMap<(usize, usize), Seam>,
}

impl Arranger {
    /// Seams on the edges of `sections` are preferred.
    pub fn new(
        song_samples: Arc<dyn SampleSource>,
        frames: &FrameFeatures,
        voice: &Arc<VocalFeatures>,
        grid: &BeatGrid,
        sections: &Level,
        progress: &Progress,
    ) -> Result<Self> {
        let sounding = sounding_spans(frames, song_samples.duration_s());
        let music = Span::new(
            sounding.first().map_or(0.0, |span| span.start_s),
            sounding.last().map_or(0.0, |span| span.end_s),
        );
        let similarity = SeamScorer::new(frames, voice, grid, sections, music);
        Ok(Self {
            song_samples,
            longest_s: MAX_DURATION_S,
            music,
            jumps: Jumps::find(&similarity, progress)?,
            similarity,
            aligned: HashMap::new(),
        })
    }

    /// At least one plan, the best first. Only a fit has next best ones. A plan can have poor
    /// seams: see [`ArrangedPlan::quality`].
    pub fn arrange(
        &mut self,
        arrangement: &Arrangement,
    ) -> Result<Vec<ArrangedPlan>, ArrangeError> {
        let only = match arrangement {
            Arrangement::FitRequest(fit) => return self.fit(fit),
            Arrangement::Order(spans) => self.order(spans),
            Arrangement::Fade { length_s } => self.fade(*length_s),
            Arrangement::Endless { seed } => self.endless(*seed),
        };
        Ok(vec![only?])
    }

    fn fade(&self, length_s: f64) -> Result<ArrangedPlan, ArrangeError> {
        self.check_length(length_s)?;
        let spare_s = self.song_samples.duration_s() - length_s;
        if spare_s < 0.0 {
            return Err(ArrangeError::FadeTooLong);
        }
        let start_s = (self.music.start_s - SILENCE_BEFORE_S).clamp(0.0, spare_s);
        let plan = Plan {
            fade_out_s: LONGEST_FADE_S.min(FADE_SHARE * length_s),
            ..Plan::of(Span::new(start_s, start_s + length_s))
        };
        let seams = Vec::new();
        Ok(ArrangedPlan { plan, seams })
    }

    fn check_length(&self, length_s: f64) -> Result<(), ArrangeError> {
        if length_s > self.longest_s {
            Err(ArrangeError::TooLong)
        } else if length_s > 0.0 {
            Ok(())
        } else {
            Err(ArrangeError::Empty)
        }
    }

    fn check_repeats(&self) -> Result<(), ArrangeError> {
        let is_usable = |jump: &Jump| SeamQuality::of(jump.mismatch) != SeamQuality::Poor;
        if self.similarity.beats_s.is_empty() {
            Err(ArrangeError::NoPulse)
        } else if !self.jumps.by_cost.iter().any(is_usable) {
            Err(ArrangeError::NothingRepeats)
        } else {
            Ok(())
        }
    }

    fn seam(&mut self, jump: &Jump) -> Seam {
        let align = || {
            let song_samples = &*self.song_samples;
            // A constant grid fitted to the whole song is more accurate than a few seconds of
            // onsets.
            let near_s = if self.similarity.share_one_grid(jump.beats) {
                jump.to_s
            } else {
                align::by_onsets_s(song_samples, jump.from_s, jump.to_s)
            };
            Seam {
                from_s: jump.from_s,
                to_s: align::by_waveform_s(song_samples, jump.from_s, near_s),
                mismatch: jump.mismatch,
            }
        };
        *self.aligned.entry(jump.beats).or_insert_with(align)
    }

    /// The plan that starts and ends with `ends`, and takes these seams on the way.
    fn through(&self, ends: Span, seams: Vec<Seam>) -> ArrangedPlan {
        let landings_s = seams.iter().map(|seam| seam.to_s);
        let exits_s = seams.iter().map(|seam| seam.from_s);
        let starts_s = [ends.start_s].into_iter().chain(landings_s);
        let pieces = starts_s
            .zip(exits_s.chain([ends.end_s]))
            .map(|(start_s, end_s)| Span::new(start_s, end_s));
        let fade_s = |is_cut: bool| if is_cut { EDGE_FADE_S } else { 0.0 };
        let plan = Plan {
            pieces: pieces.collect(),
            speed: 1.0,
            fade_in_s: fade_s(ends.start_s > 0.0),
            fade_out_s: fade_s(ends.end_s < self.song_samples.duration_s() - EDGE_FADE_S),
        };
        ArrangedPlan { plan, seams }
    }
}

impl ArrangedPlan {
    /// The quality of the worst seam.
    pub fn quality(&self) -> SeamQuality {
        let qualities = self.seams.iter().map(Seam::quality);
        qualities.max().unwrap_or(SeamQuality::Good)
    }

    /// Each seam with its plan time. To audition one, start a few seconds before that.
    pub fn timed_seams(&self) -> impl Iterator<Item = (f64, &Seam)> {
        let times_s = self.plan.places().map(|place| place.end_s);
        times_s.zip(&self.seams)
    }

    /// The jump that comes next, with its plan time.
    pub fn next_seam(&self, plan_s: f64) -> Option<(f64, &Seam)> {
        self.timed_seams().find(|(time_s, _)| *time_s > plan_s)
    }
}
