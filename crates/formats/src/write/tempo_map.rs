//! Computes the tempo and metre changes that align a DAW's bar lines with the song's, if both start
//! at time 0. A beat is a quarter note.

use songmap_analysis::rhythm::BeatGrid;

use super::pulses::{DEFAULT_METRE, MetricBeat, metric_beats, steady_runs};

pub(super) const TICKS_PER_BEAT: u16 = 960;
/// Beats are given to the millisecond, so less would turn their rounding into changes of tempo.
const TOLERANCE_S: f64 = 0.002;
/// A quarter note at 1200 bpm. Some DAWs have no tempo even that fast.
const SHORTEST_LEAD_IN_S: f64 = 0.05;
/// MIDI's own default, for music with no pulse.
const PLAIN_BEAT_S: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct TempoChange {
    pub tick: u32,
    pub beat_us: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct MetreChange {
    pub tick: u32,
    /// Quarter notes per bar.
    pub count: u8,
}

pub(super) struct TempoMap {
    pub tempos: Vec<TempoChange>,
    pub metres: Vec<MetreChange>,
    /// At least two. The first is at 0, unless there is a bar of one beat before it.
    beats_s: Vec<f64>,
    first_beat_tick: u32,
}

impl TempoMap {
    pub fn new(grid: &BeatGrid) -> Self {
        let beats = from_the_start(metric_beats(grid));
        let mut map = Self {
            tempos: Vec::new(),
            metres: Vec::new(),
            beats_s: beats.iter().map(|beat| beat.time_s).collect(),
            first_beat_tick: 0,
        };
        map.add_short_lead_in();
        map.add_tempos();
        map.add_metres(&beats);
        map
    }

    /// A time on a beat gets that beat's tick exactly.
    pub fn tick_at(&self, time_s: f64) -> u32 {
        if time_s < self.beats_s[0] {
            return (time_s / self.beats_s[0] * f64::from(self.first_beat_tick)).round() as u32;
        }
        let last = self.beats_s.len() - 1;
        let beat = self.beats_s.partition_point(|&beat_s| beat_s <= time_s) - 1;
        let period_s = if beat < last {
            self.beats_s[beat + 1] - self.beats_s[beat]
        } else {
            f64::from(self.tempos[self.tempos.len() - 1].beat_us) / 1e6
        };
        let share = (time_s - self.beats_s[beat]) / period_s;
        self.tick_of(beat) + (share * f64::from(TICKS_PER_BEAT)).round() as u32
    }

    fn tick_of(&self, beat: usize) -> u32 {
        self.first_beat_tick + beat as u32 * u32::from(TICKS_PER_BEAT)
    }

    /// For a first downbeat that comes less than half a beat into the song. It gets a whole beat
    /// before it, since Ardour moves every change of tempo to a quarter note.
    fn add_short_lead_in(&mut self) {
        let lead_in_s = self.beats_s[0];
        if lead_in_s == 0.0 {
            return;
        }
        self.first_beat_tick = TICKS_PER_BEAT.into();
        self.tempos.push(TempoChange {
            tick: 0,
            beat_us: (1e6 * lead_in_s).round() as u32,
        });
        self.metres.push(MetreChange { tick: 0, count: 1 });
    }

    fn add_tempos(&mut self) {
        // Each tempo compensates for the rounding of the previous ones, so that errors do not
        // accumulate.
        let mut reached_us = self.beats_s[0] * 1e6;
        for run in steady_runs(&self.beats_s, TOLERANCE_S, |period_s| period_s) {
            let end_us = self.beats_s[run.first + run.beat_count] * 1e6;
            let beat_us = ((end_us - reached_us) / run.beat_count as f64).round();
            reached_us += beat_us * run.beat_count as f64;
            self.tempos.push(TempoChange {
                tick: self.tick_of(run.first),
                beat_us: beat_us as u32,
            });
        }
    }

    fn add_metres(&mut self, beats: &[MetricBeat]) {
        for (beat, pulse) in beats.iter().enumerate() {
            let metre = MetreChange {
                tick: self.tick_of(beat),
                // The first bar may lack its first beats.
                count: pulse.metre + 1 - pulse.position,
            };
            let goes_on = |last: &MetreChange| last.count == metre.count;
            if (beat == 0 || pulse.position == 1) && !self.metres.last().is_some_and(goes_on) {
                self.metres.push(metre);
            }
        }
    }
}

/// Extends the beats back to time 0 at the opening tempo. The earliest beat is moved to 0, unless
/// it is the song's first downbeat and there is room for a lead-in bar.
fn from_the_start(detected: Vec<MetricBeat>) -> Vec<MetricBeat> {
    let [first, second, ..] = detected[..] else {
        let plain = |position: u8| MetricBeat {
            time_s: f64::from(position - 1) * PLAIN_BEAT_S,
            position,
            metre: DEFAULT_METRE,
        };
        return vec![plain(1), plain(2)];
    };
    let period_s = second.time_s - first.time_s;
    let added = (first.time_s / period_s).round() as i32;
    let earlier = |back: i32| MetricBeat {
        time_s: first.time_s - f64::from(back) * period_s,
        position: (i32::from(first.position) - 1 - back).rem_euclid(first.metre.into()) as u8 + 1,
        metre: first.metre,
    };
    let mut beats: Vec<MetricBeat> = (1..=added).rev().map(earlier).chain(detected).collect();
    let keeps_its_place = added == 0 && first.position == 1 && first.time_s >= SHORTEST_LEAD_IN_S;
    if !keeps_its_place {
        beats[0].time_s = 0.0;
    }
    beats
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use songmap_analysis::rhythm::Beat;
    use songmap_testing::seeded;

    use super::*;

    /// Each passage has the silence before it, its beat period and drift, its metre, and its number
    /// of beats.
    type Stretch = (f64, f64, f64, u8, u8);

    fn grid(first_position: u8, stretches: &[Stretch]) -> BeatGrid {
        let mut beats = Vec::new();
        let mut time_s = 0.0;
        for &(silence_s, period_s, drift_s, metre, count) in stretches {
            time_s += silence_s;
            for beat in 0..count {
                beats.push(Beat {
                    time_s: (time_s * 1000.0).round() / 1000.0,
                    position: Some((beat + first_position - 1) % metre + 1),
                });
                time_s += period_s + drift_s * f64::from(beat);
            }
        }
        BeatGrid {
            beats,
            ..BeatGrid::default()
        }
    }

    /// As a sequencer plays the map.
    fn time_s(map: &TempoMap, tick: u32) -> f64 {
        let ends = map
            .tempos
            .iter()
            .skip(1)
            .map(|next| next.tick)
            .chain([tick]);
        let lasts_s = |(tempo, end): (&TempoChange, u32)| {
            let ticks = end.min(tick).saturating_sub(tempo.tick);
            f64::from(ticks) / 960.0 * f64::from(tempo.beat_us) / 1e6
        };
        map.tempos.iter().zip(ends).map(lasts_s).sum()
    }

    fn is_bar_line(map: &TempoMap, tick: u32) -> bool {
        let metre = map.metres.iter().rfind(|metre| metre.tick <= tick).unwrap();
        (tick - metre.tick).is_multiple_of(960 * u32::from(metre.count))
    }

    #[test]
    fn a_steady_song_has_a_lead_in_and_then_one_tempo_and_one_metre() {
        for (start_s, lead_in) in [(0.2, 1), (1.1, 2), (2.6, 1)] {
            let map = TempoMap::new(&grid(1, &[(start_s, 0.4837, 0.0, 4, 240)]));
            let metres: Vec<_> = map.metres.iter().map(|change| change.count).collect();
            assert_eq!(metres, [lead_in, 4]);
            assert_eq!(map.tempos.len(), 2);
            assert!(map.tempos[1].beat_us.abs_diff(483_700) < 10);
        }
    }

    #[test]
    fn with_no_pulse_times_still_have_their_places() {
        let map = TempoMap::new(&BeatGrid::default());
        assert_eq!(time_s(&map, map.tick_at(100.25)), 100.25);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn every_downbeat_is_on_a_bar_line(
            start_s in 0.0..1.5_f64,
            first_position in 1..3_u8,
            mut stretches in prop::collection::vec(
                (prop_oneof![Just(0.0), 0.0..60.0], 0.2..2.0, -0.001..0.004, 2..8_u8, 2..60_u8),
                1..5,
            ),
        ) {
            stretches[0].0 = start_s.powi(6);
            let grid = grid(first_position, &stretches);
            let map = TempoMap::new(&grid);
            for bar_s in grid.bars_s().into_iter().filter(|&bar_s| bar_s >= SHORTEST_LEAD_IN_S) {
                let tick = map.tick_at(bar_s);
                prop_assert!(is_bar_line(&map, tick), "{bar_s}");
                prop_assert!((time_s(&map, tick) - bar_s).abs() < 0.0021, "{bar_s}");
            }
            prop_assert!(map.metres.windows(2).all(|pair| pair[0].tick < pair[1].tick));
            prop_assert!(map.tempos.iter().all(|tempo| tempo.beat_us < 1 << 24 && tempo.tick % 960 == 0));
        }
    }
}
