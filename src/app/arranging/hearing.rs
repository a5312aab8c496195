//! Playing the result: from any place, around a seam, or without end.

use std::sync::{Arc, PoisonError};

use songmap_playback::arrange::Arrangement;
use songmap_playback::player::Player;

use super::{Arranging, PlayedPart, Shown};
use crate::app::command::TransportCommand;
use crate::app::panel::Desk;
use crate::app::shell::Severity;
use crate::app::song::OpenSong;
use crate::app::transport::JUST_STARTED_S;

/// So much is played on each side of a seam: two bars, to get into the music and to hear it go on.
const AROUND_SEAM_S: f64 = 4.0;

impl Arranging {
    /// The playhead in the result. `None` while the song itself is on.
    pub fn position_s(&self, player: &Player) -> Option<f64> {
        let is_on = Arc::ptr_eq(&self.shown()?.plan, player.plan()?);
        is_on.then(|| player.plan_position_s())
    }

    fn parts(&self, song: &OpenSong) -> Vec<PlayedPart> {
        let shown = self.shown().zip(song.sections());
        shown.map_or(Vec::new(), |(shown, level)| shown.parts(level))
    }

    /// The part that plays, or while the song itself does, the first one that holds the playhead's
    /// time.
    pub fn part_here(&self, song: &OpenSong, player: &Player) -> Option<usize> {
        let parts = self.parts(song);
        match self.position_s(player) {
            _ if self.endless.is_some() => None,
            Some(plan_s) => part_at(&parts, plan_s),
            None => (parts.iter()).position(|part| part.in_song.contains(player.here_s())),
        }
    }

    /// How far the playhead is into the part that it is in.
    pub(super) fn played_of_part_s(&self, index: usize, desk: &Desk) -> f64 {
        let part = self.parts(desk.song)[index];
        match self.position_s(desk.player) {
            Some(plan_s) => plan_s - part.place.start_s,
            None => desk.player.position_s() - part.in_song.start_s,
        }
    }

    pub(super) fn seek_part(&mut self, index: usize, played_s: f64, desk: &mut Desk) {
        let parts = self.parts(desk.song);
        if let Some(PlayedPart { place, .. }) = parts.get(index).or(parts.last()) {
            let latest_s = place.end_s - 2.0 * Player::SLACK_S;
            let plan_s = (place.start_s + played_s).min(latest_s).max(place.start_s);
            self.seek_result(plan_s, desk.player);
        }
    }

    /// Takes a step within the result, if that is on. Returns whether it did.
    pub fn takes(&mut self, step: &TransportCommand, desk: &mut Desk) -> bool {
        match (step, self.position_s(desk.player)) {
            (TransportCommand::ToStart, Some(_)) => self.seek_result(0.0, desk.player),
            (&TransportCommand::StepSection(direction), Some(plan_s)) => {
                let parts = self.parts(desk.song);
                let target = part_at(&parts, plan_s).and_then(|index| {
                    let stays =
                        direction < 0 && plan_s - parts[index].place.start_s > JUST_STARTED_S;
                    parts.get(index.saturating_add_signed(if stays { 0 } else { direction }))
                });
                if let Some(part) = target {
                    self.seek_result(part.place.start_s, desk.player);
                }
            }
            _ => return false,
        }
        true
    }

    fn seek_result(&mut self, plan_s: f64, player: &mut Player) {
        self.audition_end_s = None;
        if let Some(shown) = self.shown() {
            player.seek_in(shown.plan.clone(), plan_s);
        }
    }

    pub(super) fn hear_result(&mut self, plan_s: f64, player: &mut Player) {
        self.seek_result(plan_s, player);
        player.play();
    }

    /// With no index it is the next one, and after the last the first.
    pub(super) fn hear_seam(&mut self, seam: Option<usize>, desk: &mut Desk) {
        let seams = self.shown().map(|shown| shown.arranged.timed_seams());
        let times_s: Vec<f64> = seams.into_iter().flatten().map(|seam| seam.0).collect();
        let auditioned_s = self.audition_end_s.map(|end_s| end_s - AROUND_SEAM_S);
        let after_s = auditioned_s.or(self.position_s(desk.player)).unwrap_or(0.0);
        let next = (times_s.iter()).position(|&time_s| time_s > after_s + Player::SLACK_S);
        let Some(&time_s) = times_s.get(seam.or(next).unwrap_or(0)) else {
            return desk.shell.hint("There is no seam to hear.");
        };
        self.hear_result(time_s - AROUND_SEAM_S, desk.player);
        self.audition_end_s = self.endless.is_none().then_some(time_s + AROUND_SEAM_S);
    }

    pub(super) fn endless_or_not(&mut self, desk: &mut Desk) {
        if self.endless.take().is_some() {
            // The song goes on to its end.
            return leave_result(desk.player);
        }
        let Some(arranger) = self.arranger.value().cloned() else {
            return;
        };
        let request = Arrangement::Endless {
            seed: fastrand::u64(..),
        };
        let mut arranger = arranger.lock().unwrap_or_else(PoisonError::into_inner);
        match arranger.arrange(&request) {
            Err(cause) => desk.shell.notify(
                Severity::Warning,
                format!("Endless play is not possible: {cause}."),
            ),
            Ok(mut plans) => {
                let endless = Shown::new(plans.swap_remove(0), Vec::new());
                // After the last jump there is only the ending.
                let first_s = endless.places_s(desk.player.here_s()).next();
                let start_s = first_s.filter(|&at_s| endless.arranged.next_seam(at_s).is_some());
                self.endless = Some(endless);
                self.hear_result(start_s.unwrap_or(0.0), desk.player);
            }
        }
    }

    pub(super) fn follow_result(&mut self, desk: &mut Desk) {
        let position_s = self.position_s(desk.player);
        if position_s.is_none() {
            self.endless = None;
        }
        let audition = self.audition_end_s.zip(position_s);
        if audition.is_some_and(|(end_s, plan_s)| plan_s >= end_s) {
            desk.player.pause();
        }
        if audition.is_none() || !desk.player.is_playing() {
            self.audition_end_s = None;
        }
        if !desk.song.history.is_dragging() && std::mem::take(&mut self.is_cue_due) {
            self.cue_result(desk.player);
        }
    }

    /// Changes over to a new result where it has the same music, and else at the seam that passes
    /// that by.
    fn cue_result(&mut self, player: &mut Player) {
        let Some(shown) = self.shown() else {
            return leave_result(player);
        };
        let old_s = player.plan_position_s();
        let by_nearness = |a: &f64, b: &f64| (a - old_s).abs().total_cmp(&(b - old_s).abs());
        let same_s = shown.places_s(player.here_s()).min_by(by_nearness);
        let starts_s = shown.plan.places().map(|place| place.start_s);
        let plan_s = same_s.or(starts_s.min_by(by_nearness)).unwrap_or(0.0);
        self.seek_result(plan_s, player);
    }
}

pub(super) fn leave_result(player: &mut Player) {
    if player.plan().is_some() {
        player.seek(player.position_s());
    }
}

fn part_at(parts: &[PlayedPart], plan_s: f64) -> Option<usize> {
    let begun = parts.partition_point(|part| part.place.start_s <= plan_s + Player::SLACK_S);
    begun.checked_sub(1)
}
