//! Joins a plan's clips into one signal with crossfades, at the song's own speed.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use songmap_analysis::rhythm::Beat;
use songmap_audio::support::Span;

use super::click::Tick;
use super::crossfade::crossfade;
use super::samples::overlap;
use super::{Frame, Plan, SILENT, SampleSource, frames_in};

/// The whole crossfade spans two periods of the lowest bass note, and is too short to double a
/// note.
const HALF_CROSSFADE_S: f64 = 0.025;
/// Aligning a seam moves it a little off its beat. A beat this near before a piece's edge counts as
/// on the edge.
const BEAT_TOLERANCE_S: f64 = 0.08;

/// A clip's position and length, in frames.
#[derive(Clone, Copy)]
struct ClipFrames {
    in_plan: i64,
    in_song: i64,
    len: i64,
}

pub(super) struct Splicer {
    song_samples: Arc<dyn SampleSource>,
    clips: Vec<ClipFrames>,
    fade_in_frames: i64,
    fade_out_frames: i64,
    /// Caches the last crossfade: the index of the clip it leads into, and its samples.
    mixed_seam: Option<(usize, Vec<Frame>)>,
}

impl Splicer {
    pub fn new(song_samples: Arc<dyn SampleSource>, plan: &Plan) -> Self {
        let frames = |time_s| frames_in(time_s, song_samples.rate_hz());
        let mut in_plan = 0;
        let clip = |piece: &Span| {
            let in_song = frames(piece.start_s);
            let len = (frames(piece.end_s) - in_song).max(0);
            let clip = ClipFrames {
                in_plan,
                in_song,
                len,
            };
            in_plan += len;
            clip
        };
        Self {
            clips: plan.pieces.iter().map(clip).collect(),
            fade_in_frames: frames(plan.fade_in_s * plan.speed),
            fade_out_frames: frames(plan.fade_out_s * plan.speed),
            mixed_seam: None,
            song_samples,
        }
    }

    pub fn len(&self) -> i64 {
        self.clips.last().map_or(0, |clip| clip.in_plan + clip.len)
    }

    /// Maps the song's beats into the spliced audio.
    pub fn ticks(&self, beats: &[Beat]) -> Vec<Tick> {
        let rate_hz = self.song_samples.rate_hz();
        let frame_of = |beat: &Beat| frames_in(beat.time_s, rate_hz);
        let slack = frames_in(BEAT_TOLERANCE_S, rate_hz);
        let mut ticks = Vec::new();
        for clip in &self.clips {
            let [first, end] = [clip.in_song, clip.in_song + clip.len]
                .map(|edge| beats.partition_point(|beat| frame_of(beat) < edge - slack));
            ticks.extend(beats[first..end].iter().map(|beat| Tick {
                frame: (frame_of(beat) - clip.in_song + clip.in_plan) as f64,
                bar_position: beat.position,
            }));
        }
        ticks
    }

    /// Reads from any place. Before and after the plan there is silence.
    pub fn read(&mut self, first: i64, output: &mut [Frame]) {
        output.fill(SILENT);
        let reach = frames_in(HALF_CROSSFADE_S, self.song_samples.rate_hz());
        let end = first + output.len() as i64;
        let near = self.clips_in(first - reach..end + reach);
        for clip in &self.clips[near.clone()] {
            let part = overlap(first, output.len(), clip.in_plan..clip.in_plan + clip.len);
            let into_clip = first + part.start as i64 - clip.in_plan;
            self.song_samples
                .read(clip.in_song + into_clip, &mut output[part]);
        }
        for entered in near.start.max(1)..near.end {
            self.write_crossfade(entered, reach, first, output);
        }
        self.fade(first, output);
    }

    fn clips_in(&self, range: Range<i64>) -> Range<usize> {
        let clips = &self.clips;
        let first = clips.partition_point(|clip| clip.in_plan + clip.len <= range.start);
        first..clips.partition_point(|clip| clip.in_plan < range.end)
    }

    /// Writes the crossfade into cut `entered` over the part of `output` that it covers.
    fn write_crossfade(&mut self, entered: usize, reach: i64, first: i64, output: &mut [Frame]) {
        let left = self.clips[entered - 1];
        let right = self.clips[entered];
        let reach = reach.min(left.len / 2).min(right.len / 2);
        let seam = right.in_plan - reach..right.in_plan + reach;
        let part = overlap(first, output.len(), seam.clone());
        if part.is_empty() || left.in_song + left.len == right.in_song {
            return;
        }
        self.mixed_seam.take_if(|(mixed, _)| *mixed != entered);
        let (_, sound) = self.mixed_seam.get_or_insert_with(|| {
            let [leaving, mut entering] = [left.in_song + left.len, right.in_song].map(|edge| {
                let mut sound = vec![SILENT; 2 * reach as usize];
                self.song_samples.read(edge - reach, &mut sound);
                sound
            });
            crossfade(&leaving, &mut entering);
            (entered, entering)
        });
        let into_seam = (first + part.start as i64 - seam.start) as usize;
        output[part.clone()].copy_from_slice(&sound[into_seam..][..part.len()]);
    }

    fn fade(&self, first: i64, output: &mut [Frame]) {
        let len = self.len();
        let mut scale = |range: Range<i64>, silent_at: i64| {
            let fade_frames = (range.end - range.start) as f32;
            for index in overlap(first, output.len(), range) {
                let share = (first + index as i64 - silent_at).abs() as f32 / fade_frames;
                let gain = (FRAC_PI_2 * share).sin().powi(2);
                output[index] = output[index].map(|sample| sample * gain);
            }
        };
        scale(0..self.fade_in_frames, 0);
        scale(len - self.fade_out_frames..len, len);
    }
}
