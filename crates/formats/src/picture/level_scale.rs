//! Places a hierarchy's levels along the slider, and lists its boundaries as ticks.

use songmap_analysis::form::{Hierarchy, Level, LevelParameter};

use super::TimeAxis;

/// About the number of distinct phrases in a song. Under r or K, a level with more clusters in each
/// track only separates repeats, and is beyond the slider's useful range.
const MAX_USEFUL_CLUSTERS: usize = 16;
/// The useful range always includes this many levels after the automatic one.
const MIN_FINER_LEVELS: usize = 2;
/// The shares of the slider's length for the levels before and after the useful range.
const COARSE_END_SHARE: f32 = 0.03;
const FINE_END_SHARE: f32 = 0.08;
/// The length of the finest level's ticks, as a share of the coarsest's.
const MIN_TICK_LENGTH: f32 = 0.1;
/// Above 1, so that the first few levels, which matter most, differ most in length.
const TICK_EXPONENT: f32 = 1.8;

#[derive(Default)]
pub struct LevelScale {
    /// Each level's position, from 0 for the coarsest to 1 for the finest.
    pub positions: Vec<f32>,
    /// Sorted by time.
    ticks: Vec<Tick>,
}

/// A boundary of the hierarchy.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tick {
    pub time_s: f64,
    /// The coarsest level that has it.
    pub level: usize,
    /// Up to 1, for a boundary of the coarsest level.
    pub length: f32,
}

impl LevelScale {
    pub fn new(hierarchy: &Hierarchy, track_count: usize) -> Self {
        let positions = positions(hierarchy, track_count);
        let mut ticks = Vec::new();
        for (index, (level, position)) in hierarchy.levels.iter().zip(&positions).enumerate() {
            let length =
                MIN_TICK_LENGTH + (1.0 - MIN_TICK_LENGTH) * (1.0 - position).powf(TICK_EXPONENT);
            let tick = |time_s| Tick {
                time_s,
                level: index,
                length,
            };
            ticks.extend(level.boundaries_s().into_iter().map(tick));
        }
        // The sort is stable, so the coarsest level comes first at each time.
        ticks.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        ticks.dedup_by_key(|tick| tick.time_s);
        Self { positions, ticks }
    }

    /// The ticks on an axis. Of two that are closer than `spacing_px`, only the longer is kept.
    pub fn ticks_on(&self, axis: TimeAxis, spacing_px: f32) -> Vec<Tick> {
        let mut kept: Vec<Tick> = Vec::new();
        for &tick in self
            .ticks
            .iter()
            .filter(|tick| axis.view.contains(tick.time_s))
        {
            let is_close =
                |last: &&mut Tick| axis.px(tick.time_s) - axis.px(last.time_s) < spacing_px;
            match kept.last_mut().filter(is_close) {
                Some(last) if tick.level < last.level => *last = tick,
                Some(_) => {}
                None => kept.push(tick),
            }
        }
        kept
    }
}

/// Spaces the useful levels evenly, and packs the others into the two ends.
fn positions(hierarchy: &Hierarchy, track_count: usize) -> Vec<f32> {
    let levels = &hierarchy.levels;
    let last = levels.len() - 1;
    // Only r and K run on to a single cluster, and to one cluster for each section or beat.
    let is_unbounded = |level: &Level| {
        matches!(
            level.parameter,
            LevelParameter::Resistance(_) | LevelParameter::Clusters(_)
        )
    };
    let is_too_coarse = |level: &&Level| is_unbounded(level) && level.kinds() <= track_count;
    let is_too_fine =
        |level: &Level| is_unbounded(level) && level.kinds() > MAX_USEFUL_CLUSTERS * track_count;
    let first_useful = levels[..hierarchy.chosen]
        .iter()
        .take_while(is_too_coarse)
        .count();
    let last_useful = levels
        .iter()
        .position(is_too_fine)
        .map_or(last, |index| index.saturating_sub(1));
    let last_useful = last_useful
        .max(hierarchy.chosen + MIN_FINER_LEVELS)
        .min(last);

    let useful_step = 1.0 / (last_useful - first_useful).max(1) as f32;
    let step_after = |index: usize| {
        if index < first_useful {
            COARSE_END_SHARE / first_useful as f32
        } else if index < last_useful {
            useful_step
        } else {
            (FINE_END_SHARE / (last - last_useful) as f32).min(useful_step)
        }
    };
    let mut positions = vec![0.0];
    for index in 0..last {
        positions.push(positions[index] + step_after(index));
    }
    let length = positions[last].max(f32::EPSILON);
    positions
        .into_iter()
        .map(|position| position / length)
        .collect()
}

#[cfg(test)]
mod tests {
    use songmap_analysis::testing::level;
    use songmap_audio::support::Span;

    use super::*;

    #[test]
    fn under_r_the_useful_range_has_nearly_all_of_the_slider() {
        let names: Vec<String> = (0..200).map(|cluster| cluster.to_string()).collect();
        let with_clusters = |count: usize| {
            let sections: Vec<_> = (0..200)
                .map(|beat| (names[beat % count].as_str(), beat as f64 + 1.0))
                .collect();
            Level {
                parameter: LevelParameter::Resistance(count as f64),
                ..level(&sections)
            }
        };
        let hierarchy = Hierarchy {
            levels: (1..=200).map(with_clusters).collect(),
            chosen: 4,
        };
        let positions = LevelScale::new(&hierarchy, 1).positions;
        assert!(positions[MAX_USEFUL_CLUSTERS - 1] - positions[1] > 0.88);
        assert!(positions.is_sorted_by(|a, b| a < b) && positions[199] == 1.0);
    }

    #[test]
    fn a_tick_belongs_to_the_coarsest_level_that_has_it_and_hides_shorter_neighbours() {
        let levels = vec![
            level(&[("A", 50.0), ("B", 100.0)]),
            level(&[("A1", 20.0), ("A2", 50.0), ("B", 100.0)]),
            level(&[
                ("A1", 19.0),
                ("A2", 20.0),
                ("A3", 50.0),
                ("B1", 70.0),
                ("B2", 100.0),
            ]),
        ];
        let scale = LevelScale::new(&Hierarchy { levels, chosen: 0 }, 1);
        let axis = TimeAxis {
            view: Span::new(0.0, 100.0),
            start_px: 0.0,
            length_px: 100.0,
        };
        let ticks = scale.ticks_on(axis, 3.0);
        let places: Vec<_> = ticks.iter().map(|tick| (tick.time_s, tick.level)).collect();
        assert_eq!(places, [(20.0, 1), (50.0, 0), (70.0, 2)]);
        assert!(ticks[1].length > ticks[0].length && ticks[0].length > ticks[2].length);
    }
}
