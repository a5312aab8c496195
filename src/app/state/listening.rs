//! Moving through the song: sections, repeats and loops.

use super::{OpenSong, RowId, Severity, State};
use crate::app::command::Direction;
use crate::form::methods::Cells;
use crate::form::{Level, Role};
use crate::rhythm::BeatGrid;
use crate::support::Span;

/// Positions are rounded to samples, so one just short of a boundary counts as on it.
pub(super) const SLACK_S: f64 = 0.002;
/// Later than this in a section, "back" goes to its own start.
pub(super) const JUST_STARTED_S: f64 = 1.5;
const SHORTEST_LOOP_S: f64 = 0.1;

impl OpenSong {
    /// The point in `repeat` that answers to `time_s` in `section`: as many beats in, and as far
    /// into the beat. Where the recurrence matrix links this beat to one near there, that one is
    /// better.
    fn same_point_s(&self, time_s: f64, section: Span, repeat: Span) -> f64 {
        let by_clock_s = repeat.start_s + (time_s - section.start_s).max(0.0) % repeat.duration_s();
        let Some(matrix) = self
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
                .partition_point(|beat| beat.start_s <= time_s + SLACK_S)
                .saturating_sub(1)
        };
        let beat = beat_at(time_s);
        let first = beat_at(repeat.start_s);
        let last = beat_at(repeat.end_s - 2.0 * SLACK_S);
        // Whole bars are taken off if the repeat is too short.
        let counted = first
            + beat.saturating_sub(beat_at(section.start_s))
                % ((last + 1).saturating_sub(first) / 4 * 4).max(1);
        let Cells::Links(links) = &matrix.cells else {
            return by_clock_s;
        };
        let linked = links
            .row(beat)
            .map(|link| link.0)
            .filter(|other| (first..=last).contains(other) && other.abs_diff(counted) <= 16);
        let target = beats[linked
            .min_by_key(|other| other.abs_diff(counted))
            .unwrap_or(counted)
            .min(beats.len() - 1)];
        let point_s = target.start_s
            + (time_s - beats[beat].start_s).max(0.0) / beats[beat].duration_s()
                * target.duration_s();
        if repeat.contains(point_s + SLACK_S) {
            point_s
        } else {
            by_clock_s
        }
    }

    /// The same point in each other section with this label, starting with the next.
    pub fn repeats_of(&self, time_s: f64) -> Vec<(Span, f64)> {
        let Some(level) = self.sections() else {
            return Vec::new();
        };
        let index = level.index_at(time_s + SLACK_S);
        let section = &level.sections[index];
        let others = level.sections[index + 1..]
            .iter()
            .chain(&level.sections[..index]);
        let repeats = others.filter(|other| other.label == section.label && other.is_music());
        repeats
            .map(|repeat| {
                (
                    repeat.span,
                    self.same_point_s(time_s, section.span, repeat.span),
                )
            })
            .collect()
    }
}

impl State {
    /// The playhead, for finding its section.
    pub fn here_s(&self) -> f64 {
        self.player.position_s() + SLACK_S
    }

    fn sections(&self) -> Option<&Level> {
        self.song.as_ref()?.sections()
    }

    pub(super) fn play(&mut self) {
        if !self.player.is_playing() {
            self.player.play();
        }
    }

    /// Leaving a loop ends it.
    pub(super) fn seek(&mut self, time_s: f64) {
        self.player.set_loop(
            self.player
                .looped()
                .filter(|looped| looped.contains(time_s)),
        );
        self.player.seek(time_s);
    }

    /// A loop goes along to the new section.
    fn go_to(&mut self, section: Span) {
        self.player.set_loop(self.player.looped().map(|_| section));
        self.player.seek(section.start_s);
    }

    pub(super) fn seek_section(&mut self, row: RowId, index: usize) {
        let Some(song) = &mut self.song else { return };
        song.active = row;
        if let Some(span) = song
            .row(row)
            .and_then(|level| level.sections.get(index))
            .map(|section| section.span)
        {
            self.go_to(span);
        }
    }

    pub(super) fn step_section(&mut self, direction: Direction) {
        if self.step_part(direction) {
            return;
        }
        let Some(level) = self.sections() else { return };
        let index = level.index_at(self.here_s());
        let stays =
            direction < 0 && self.here_s() - level.sections[index].span.start_s > JUST_STARTED_S;
        if let Some(section) = level.sections.get(if stays {
            index
        } else {
            index.saturating_add_signed(direction)
        }) {
            self.go_to(section.span);
        }
    }

    pub(super) fn step_bar(&mut self, direction: Direction) {
        let bars_s = self
            .song
            .as_ref()
            .map(|song| song.snap_times_s(false))
            .unwrap_or_default();
        let Some(bar) = BeatGrid::nearest(&bars_s, self.here_s()) else {
            return;
        };
        self.seek(
            bar.checked_add_signed(direction)
                .map_or(0.0, |bar| bars_s[bar.min(bars_s.len() - 1)]),
        );
    }

    pub(super) fn next_repeat(&mut self) {
        let (Some(song), time_s) = (&self.song, self.player.position_s()) else {
            return;
        };
        let Some(&(repeat, point_s)) = song.repeats_of(time_s).first() else {
            return self.notify(
                Severity::Hint,
                "This section does not come again at this level.",
            );
        };
        self.player.jump(point_s - time_s);
        self.player.set_loop(self.player.looped().map(|_| repeat));
    }

    /// By the user's own names if they have a chorus, and else by the suggestions at the automatic
    /// level.
    pub(super) fn next_chorus(&mut self) {
        let Some(song) = &self.song else { return };
        let choruses = |level: &Level| -> Vec<Span> {
            let is_chorus = |label: &str| {
                ["chorus", "refrain"]
                    .iter()
                    .any(|word| label.to_lowercase().starts_with(word))
            };
            level
                .sections
                .iter()
                .filter(|section| section.role == Some(Role::Chorus) || is_chorus(&section.label))
                .map(|section| section.span)
                .collect()
        };
        let named = song
            .sections()
            .filter(|_| song.active_row() != RowId::Method);
        let levels = named.into_iter().chain(
            song.analysis
                .as_ref()
                .map(|analysis| analysis.hierarchy.chosen()),
        );
        let Some(spans) = levels.map(choruses).find(|spans| !spans.is_empty()) else {
            return self.notify(
                Severity::Hint,
                "No chorus is suggested here. Only the Fused method suggests one, in songs that have verses too.",
            );
        };
        // The second half of a chorus is not the next chorus.
        let starts = spans
            .iter()
            .enumerate()
            .filter(|(index, span)| *index == 0 || spans[index - 1].end_s < span.start_s)
            .map(|(_, span)| *span);
        self.go_to(
            starts
                .into_iter()
                .find(|span| span.start_s > self.here_s())
                .unwrap_or(spans[0]),
        );
    }

    pub(super) fn loop_or_not(&mut self) {
        let section = self
            .sections()
            .map(|level| level.at(self.here_s()).span)
            .or(self.song.as_ref().map(OpenSong::whole));
        self.player
            .set_loop(section.filter(|_| self.player.looped().is_none()));
    }

    pub(super) fn set_loop(&mut self, span: Span) {
        if span.duration_s() >= SHORTEST_LOOP_S {
            if !span.contains(self.here_s()) {
                self.player.seek(span.start_s);
            }
            self.player.set_loop(Some(span));
        }
    }

    pub(super) fn move_loop_edge(&mut self, direction: Direction) {
        let Some(song) = &self.song else { return };
        let beats_s = song.snap_times_s(true);
        let now_s = self.player.position_s();
        let time_s = BeatGrid::nearest(&beats_s, now_s).map_or(now_s, |beat| beats_s[beat]);
        let old = self.player.looped().unwrap_or_else(|| {
            song.sections().map_or(song.whole(), |level| {
                level.at(now_s - SLACK_S * direction as f64).span
            })
        });
        self.set_loop(if direction < 0 {
            Span::new(
                time_s,
                song.whole().end_s.min(if self.player.looped().is_some() {
                    old.end_s
                } else {
                    f64::MAX
                }),
            )
        } else {
            Span::new(old.start_s, time_s)
        });
    }
}
