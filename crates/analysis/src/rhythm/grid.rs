//! Beats and bars.

use songmap_audio::support::Span;

use crate::numeric::quantile;

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Beat {
    pub time_s: f64,
    /// The position in the bar, 1 for the downbeat; `None` where no metre was found.
    pub position: Option<u8>,
}

#[derive(Debug, Clone, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct BeatGrid {
    pub beats: Vec<Beat>,
    /// The tempo of the longest region with one pulse. `None` if there is no pulse, and the beats
    /// are an even grid.
    pub tempo_bpm: Option<f64>,
    /// Another metre fits nearly as well, or none fits.
    pub has_doubtful_metre: bool,
    /// At most one for each track.
    pub close_calls: Vec<CloseCall>,
}

/// Another reading of a track's beats that is nearly as probable as the one in the grid.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct CloseCall {
    /// A time within the track.
    pub within_s: f64,
    pub alternative: Alternative,
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Alternative {
    /// Another metrical level.
    Tempo { bpm: f64 },
    /// Another bar phase, in which a bar starts at this time. That is `halves_later` half-beats
    /// after a bar line of the grid.
    Downbeat { time_s: f64, halves_later: u8 },
}

impl BeatGrid {
    pub fn times_s(&self) -> Vec<f64> {
        self.beats.iter().map(|beat| beat.time_s).collect()
    }

    /// The tracked beats, without the even grid that fills passages with no pulse.
    pub fn detected_beats(&self) -> Vec<Beat> {
        let has_bars = self.beats.iter().any(|beat| beat.position.is_some());
        let is_detected = |beat: &&Beat| self.has_pulse() && (beat.position.is_some() || !has_bars);
        self.beats.iter().filter(is_detected).copied().collect()
    }

    /// The bar lines. There are none where no metre was found.
    pub fn bars_s(&self) -> Vec<f64> {
        self.beats
            .iter()
            .filter(|beat| beat.position == Some(1))
            .map(|beat| beat.time_s)
            .collect()
    }

    pub fn tempo_bpm(&self) -> Option<f64> {
        self.tempo_bpm
    }

    pub fn has_pulse(&self) -> bool {
        self.tempo_bpm.is_some()
    }

    pub fn is_metre_uncertain(&self) -> bool {
        self.has_doubtful_metre
    }

    /// The median number of beats in a bar.
    pub fn metre(&self) -> Option<u8> {
        let bar_ends = self
            .beats
            .windows(2)
            .filter(|pair| pair[1].position == Some(1))
            .filter_map(|pair| pair[0].position);
        let lengths: Vec<f32> = bar_ends.map(f32::from).collect();
        (!lengths.is_empty()).then(|| quantile(lengths, 0.5) as u8)
    }

    /// The part within a span. One track of a long recording has a tempo and a metre of its own.
    pub fn within(&self, span: Span) -> Self {
        let mut grid = self.clone();
        grid.beats.retain(|beat| span.contains(beat.time_s));
        grid.close_calls.retain(|call| span.contains(call.within_s));
        // A beat on the very end of a whole song does not make it a track.
        let is_track = grid.beats.len() + 1 < self.beats.len();
        if is_track && grid.beats.len() > 1 {
            let pairs = grid.beats.windows(2);
            let lengths_s = pairs.map(|pair| (pair[1].time_s - pair[0].time_s) as f32);
            let usual_s = f64::from(quantile(lengths_s.collect(), 0.5));
            grid.tempo_bpm = self.tempo_bpm.map(|_| 60.0 / usual_s);
        }
        grid
    }

    /// The index of the time in a sorted list that is nearest to `time_s`.
    pub fn nearest(times_s: &[f64], time_s: f64) -> Option<usize> {
        let after = times_s.partition_point(|&other_s| other_s < time_s);
        let candidates = after.saturating_sub(1)..times_s.len().min(after + 1);
        candidates.min_by(|&a, &b| {
            (times_s[a] - time_s)
                .abs()
                .total_cmp(&(times_s[b] - time_s).abs())
        })
    }
}
