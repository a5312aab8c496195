//! Playing the result: from any place, around a seam, or without end.

use std::sync::Arc;

use super::{Part, Shown};
use crate::app::command::Direction;
use crate::app::state::listening::{JUST_STARTED_S, SLACK_S};
use crate::app::state::{Severity, State};
use crate::arrange::Arrangement;

/// So much is played on each side of a seam: two bars, to get into the music and to hear it go on.
const AROUND_SEAM_S: f64 = 4.0;

impl State {
    fn shown(&self) -> Option<&Shown> {
        self.song.as_ref()?.arranging.shown()
    }

    /// The playhead in the result. `None` while the song itself is on.
    pub fn result_position_s(&self) -> Option<f64> {
        let is_on = Arc::ptr_eq(&self.shown()?.plan, self.player.plan()?);
        is_on.then(|| self.player.plan_position_s())
    }

    fn parts(&self) -> Vec<Part> {
        let level = self.song.as_ref().and_then(|song| song.sections());
        let shown = self.shown().zip(level);
        shown.map_or(Vec::new(), |(shown, level)| shown.parts(level))
    }

    /// The part that plays, or while the song itself does, the first one that holds the playhead's
    /// time.
    pub fn part_here(&self) -> Option<usize> {
        if self.song.as_ref()?.arranging.endless.is_some() {
            return None;
        }
        let parts = self.parts();
        match self.result_position_s() {
            Some(plan_s) => part_at(&parts, plan_s),
            None => (parts.iter()).position(|part| part.in_song.contains(self.here_s())),
        }
    }

    /// How far the playhead is into a part. `None` if it is in another.
    pub(super) fn played_of_part_s(&self, index: usize) -> Option<f64> {
        let part = self.parts()[self.part_here().filter(|&here| here == index)?];
        Some(match self.result_position_s() {
            Some(plan_s) => plan_s - part.place.start_s,
            None => self.player.position_s() - part.in_song.start_s,
        })
    }

    pub(super) fn seek_part(&mut self, index: usize, played_s: f64) {
        let parts = self.parts();
        if let Some(Part { place, .. }) = parts.get(index).or(parts.last()) {
            let latest_s = place.end_s - 2.0 * SLACK_S;
            self.seek_result((place.start_s + played_s).min(latest_s).max(place.start_s));
        }
    }

    /// Returns whether the result is on, and so whether the step was taken there.
    pub(in crate::app::state) fn step_part(&mut self, direction: Direction) -> bool {
        let Some(plan_s) = self.result_position_s() else {
            return false;
        };
        let parts = self.parts();
        let target = part_at(&parts, plan_s).and_then(|index| {
            let stays = direction < 0 && plan_s - parts[index].place.start_s > JUST_STARTED_S;
            parts.get(index.saturating_add_signed(if stays { 0 } else { direction }))
        });
        if let Some(part) = target {
            self.seek_result(part.place.start_s);
        }
        true
    }

    /// Of the result if that is on, and else of the song.
    pub(in crate::app::state) fn go_to_start(&mut self) {
        match self.result_position_s() {
            Some(_) => self.seek_result(0.0),
            None => self.seek(0.0),
        }
    }

    fn seek_result(&mut self, plan_s: f64) {
        let Some(song) = &mut self.song else { return };
        song.arranging.audition_end_s = None;
        if let Some(shown) = song.arranging.shown() {
            self.player.seek_in(shown.plan.clone(), plan_s);
        }
    }

    pub(super) fn hear_result(&mut self, plan_s: f64) {
        self.seek_result(plan_s);
        self.play();
    }

    /// With no index it is the next one, and after the last the first.
    pub(super) fn hear_seam(&mut self, seam: Option<usize>) {
        let Some(song) = &self.song else { return };
        let seams = self.shown().map(|shown| shown.arranged.timed_seams());
        let times_s: Vec<f64> = seams.into_iter().flatten().map(|seam| seam.0).collect();
        let auditioned_s = (song.arranging.audition_end_s).map(|end_s| end_s - AROUND_SEAM_S);
        let after_s = auditioned_s.or(self.result_position_s()).unwrap_or(0.0);
        let next = (times_s.iter()).position(|&time_s| time_s > after_s + SLACK_S);
        let Some(&time_s) = times_s.get(seam.or(next).unwrap_or(0)) else {
            return self.notify(Severity::Hint, "There is no seam to hear.");
        };
        self.hear_result(time_s - AROUND_SEAM_S);
        if let Some(song) = self.song.as_mut() {
            let stops = song.arranging.endless.is_none();
            song.arranging.audition_end_s = stops.then_some(time_s + AROUND_SEAM_S);
        }
    }

    pub(super) fn endless_or_not(&mut self) {
        let here_s = self.here_s();
        let Some(song) = &mut self.song else { return };
        if song.arranging.endless.take().is_some() {
            // The song goes on to its end.
            return self.leave_result();
        }
        let request = Arrangement::Endless {
            seed: fastrand::u64(..),
        };
        match song.arranging.arrange(&request) {
            None => {}
            Some(Err(cause)) => {
                let text = format!("Endless play is not possible: {cause}.");
                self.notify(Severity::Warning, text);
            }
            Some(Ok(mut plans)) => {
                let endless = Shown::new(plans.swap_remove(0), Vec::new());
                // After the last jump there is only the ending.
                let first_s = endless.places_s(here_s).next();
                let start_s = first_s.filter(|&at_s| endless.arranged.next_seam(at_s).is_some());
                song.arranging.endless = Some(endless);
                self.hear_result(start_s.unwrap_or(0.0));
            }
        }
    }

    pub(super) fn leave_result(&mut self) {
        if self.player.plan().is_some() {
            self.player.seek(self.player.position_s());
        }
    }

    pub(super) fn follow_result(&mut self) {
        let position_s = self.result_position_s();
        let Some(song) = &mut self.song else { return };
        let arranging = &mut song.arranging;
        if position_s.is_none() {
            arranging.endless = None;
        }
        let audition = arranging.audition_end_s.zip(position_s);
        if audition.is_some_and(|(end_s, plan_s)| plan_s >= end_s) {
            self.player.pause();
        }
        if audition.is_none() || !self.player.is_playing() {
            arranging.audition_end_s = None;
        }
        if arranging.dragged.is_none() && std::mem::take(&mut arranging.is_cue_due) {
            self.cue_result();
        }
    }

    /// Changes over to a new result where it has the same music, and else at the seam that passes
    /// that by.
    fn cue_result(&mut self) {
        let Some(shown) = self.shown() else {
            return self.leave_result();
        };
        let old_s = self.player.plan_position_s();
        let by_nearness = |a: &f64, b: &f64| (a - old_s).abs().total_cmp(&(b - old_s).abs());
        let same_s = shown.places_s(self.here_s()).min_by(by_nearness);
        let starts_s = shown.plan.places().map(|place| place.start_s);
        let plan_s = same_s.or(starts_s.min_by(by_nearness)).unwrap_or(0.0);
        self.seek_result(plan_s);
    }
}

fn part_at(parts: &[Part], plan_s: f64) -> Option<usize> {
    let begun = parts.partition_point(|part| part.place.start_s <= plan_s + SLACK_S);
    begun.checked_sub(1)
}
