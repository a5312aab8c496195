//! Regularises the beat grid for DAWs and DJ software: no gaps, every beat in a bar, and few tempo
//! changes.

use songmap_analysis::rhythm::{Beat, BeatGrid, GridCorrection};

/// For passages in which no bars were detected.
pub(super) const DEFAULT_METRE: u8 = 4;
/// More beats than this between two downbeats are several bars.
const LONGEST_BAR: usize = 7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct MetricBeat {
    pub time_s: f64,
    /// 1 for the downbeat.
    pub position: u8,
    /// The beats in its bar.
    pub metre: u8,
}

/// Beats at one tempo, up to the first of the next run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct TempoRun {
    pub first: usize,
    pub beat_count: usize,
    pub period_s: f64,
}

/// Numbers every beat from the first to the last, counting through breaks. Returns no beats or at
/// least two.
pub(super) fn metric_beats(grid: &BeatGrid) -> Vec<MetricBeat> {
    let beats = without_gaps(grid);
    let mut usual = grid.metre().unwrap_or(DEFAULT_METRE);
    let mut pulses: Vec<MetricBeat> = Vec::with_capacity(beats.len());
    for run in beats.chunk_by(|_, next| next.position != Some(1)) {
        let is_upbeat = run[0].position != Some(1);
        let is_last = pulses.len() + run.len() == beats.len();
        let is_one_bar = !is_upbeat && run.len() <= LONGEST_BAR;
        if is_one_bar && !is_last {
            pulses.extend(bar(run, run.len() as u8, 1));
            continue;
        }
        if let Some(last) = pulses.last().filter(|_| is_one_bar) {
            usual = last.metre;
        }
        let length = usize::from(usual);
        if is_upbeat {
            for beats in run.rchunks(length).rev() {
                pulses.extend(bar(beats, usual, usual + 1 - beats.len() as u8));
            }
        } else {
            for beats in run.chunks(length) {
                let metre = if is_last { usual } else { beats.len() as u8 };
                pulses.extend(bar(beats, metre, 1));
            }
        }
    }
    pulses
}

fn bar(beats: &[Beat], metre: u8, first_position: u8) -> impl Iterator<Item = MetricBeat> {
    let numbered = beats.iter().zip(first_position..);
    numbered.map(move |(beat, position)| MetricBeat {
        time_s: beat.time_s,
        position,
        metre,
    })
}

/// The detected beats, with silent or pulseless gaps filled at the neighbouring tempo.
fn without_gaps(grid: &BeatGrid) -> Vec<Beat> {
    let detected: Vec<&Beat> = grid
        .beats
        .iter()
        .filter(|beat| beat.position.is_some())
        .collect();
    let steps_s: Vec<f64> = detected
        .windows(2)
        .map(|pair| pair[1].time_s - pair[0].time_s)
        .collect();
    let longest_beat_s = 60.0 / GridCorrection::TEMPO_BPM.start();
    let mut beats = Vec::new();
    for (index, &step_s) in steps_s.iter().enumerate() {
        let neighbours = [index.checked_sub(1), Some(index + 1)]
            .into_iter()
            .flatten();
        let nearby_s = neighbours.filter_map(|other| steps_s.get(other).copied());
        let period_s = nearby_s.reduce(f64::max).unwrap_or(step_s);
        let count = (step_s / period_s.min(longest_beat_s)).round();
        beats.push(*detected[index]);
        beats.extend((1..count as u32).map(|added| Beat {
            time_s: detected[index].time_s + step_s * f64::from(added) / count,
            position: None,
        }));
    }
    beats.extend(detected.last().copied().filter(|_| detected.len() > 1));
    beats
}

/// Splits beat times into long constant-tempo runs, in which each beat is within `tolerance_s` of
/// its ideal time. `storable` rounds a period to one that the format can represent.
pub(super) fn steady_runs(
    times_s: &[f64],
    tolerance_s: f64,
    storable: impl Fn(f64) -> f64,
) -> Vec<TempoRun> {
    let mut runs = Vec::new();
    let mut first = 0;
    while first + 1 < times_s.len() {
        let mut run = TempoRun {
            first,
            beat_count: 1,
            period_s: storable(times_s[first + 1] - times_s[first]),
        };
        // The periods that suit every beat so far.
        let mut shortest_s = 0.0_f64;
        let mut longest_s = f64::INFINITY;
        for (beat_count, time_s) in times_s[first..].iter().enumerate().skip(1) {
            let mean_s = (time_s - times_s[first]) / beat_count as f64;
            let slack_s = tolerance_s / beat_count as f64;
            shortest_s = shortest_s.max(mean_s - slack_s);
            longest_s = longest_s.min(mean_s + slack_s);
            if shortest_s > longest_s {
                break;
            }
            let period_s = storable(mean_s);
            if (shortest_s..=longest_s).contains(&period_s) {
                run = TempoRun {
                    first,
                    beat_count,
                    period_s,
                };
            }
        }
        runs.push(run);
        first += run.beat_count;
    }
    runs
}
