//! Finds the corresponding time in each repeat of a section.

use songmap_analysis::form::methods::MatrixCells;
use songmap_audio::support::Span;
use songmap_playback::player::Player;

use crate::app::song::OpenSong;

/// The time in `repeat` that corresponds to `time_s` in `section`, by counting beats. A nearby link
/// in the recurrence matrix takes precedence.
fn same_point_s(song: &OpenSong, time_s: f64, section: Span, repeat: Span) -> f64 {
    let by_clock_s = repeat.start_s + (time_s - section.start_s).max(0.0) % repeat.duration_s();
    let Some(matrix) = song
        .analysis
        .as_ref()
        .map(|analysis| &analysis.evidence.filtered)
        .filter(|matrix| !matrix.spans.is_empty())
    else {
        return by_clock_s;
    };
    let beats = &matrix.spans;
    let beat_at = |time_s: f64| {
        beats
            .partition_point(|beat| beat.start_s <= time_s + Player::BOUNDARY_TOLERANCE_S)
            .saturating_sub(1)
    };
    let beat = beat_at(time_s);
    let first = beat_at(repeat.start_s);
    let last = beat_at(repeat.end_s - 2.0 * Player::BOUNDARY_TOLERANCE_S);
    // Wrap around by whole bars if the repeat is shorter.
    let counted = first
        + beat.saturating_sub(beat_at(section.start_s))
            % ((last + 1).saturating_sub(first) / 4 * 4).max(1);
    let MatrixCells::Links(links) = &matrix.cells else {
        return by_clock_s;
    };
    let linked = links
        .row(beat)
        .map(|(other, _)| other)
        .filter(|other| (first..=last).contains(other) && other.abs_diff(counted) <= 16);
    let target = beats[linked
        .min_by_key(|other| other.abs_diff(counted))
        .unwrap_or(counted)
        .min(beats.len() - 1)];
    let point_s = target.start_s
        + (time_s - beats[beat].start_s).max(0.0) / beats[beat].duration_s() * target.duration_s();
    if repeat.contains(point_s + Player::BOUNDARY_TOLERANCE_S) {
        point_s
    } else {
        by_clock_s
    }
}

/// The same point in each other section with this label, starting with the next.
pub(crate) fn repeats_of(song: &OpenSong, time_s: f64) -> Vec<(Span, f64)> {
    let Some(level) = song.sections() else {
        return Vec::new();
    };
    let index = level.index_at(time_s + Player::BOUNDARY_TOLERANCE_S);
    let section = &level.sections[index];
    let others = level.sections[index + 1..]
        .iter()
        .chain(&level.sections[..index]);
    let repeats = others.filter(|other| other.label == section.label && other.is_music());
    repeats
        .map(|repeat| {
            (
                repeat.span,
                same_point_s(song, time_s, section.span, repeat.span),
            )
        })
        .collect()
}
