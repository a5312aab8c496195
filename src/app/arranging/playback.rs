//! Plays the arrangement: from any position, around a seam, or endlessly.

use std::sync::Arc;

use songmap_audio::support::lock;
use songmap_playback::arrange::Arrangement;
use songmap_playback::player::Player;

use super::{ArrangementPanel, Clip, ShownArrangement};
use crate::app::command::TransportCommand;
use crate::app::panel::PanelContext;
use crate::app::shell::Severity;
use crate::app::song::OpenSong;
use crate::app::transport::JUST_STARTED_S;

/// The time played on each side of a seam: about two bars.
const AROUND_SEAM_S: f64 = 4.0;

impl ArrangementPanel {
    /// The playhead's position in the arrangement, or `None` while the original song plays.
    pub fn position_s(&self, player: &Player) -> Option<f64> {
        let is_on = Arc::ptr_eq(&self.shown()?.plan, player.plan()?);
        is_on.then(|| player.plan_position_s())
    }

    fn clips(&self, song: &OpenSong) -> Vec<Clip> {
        let shown = self.shown().zip(song.sections());
        shown.map_or(Vec::new(), |(shown, level)| shown.clips(level))
    }

    /// The index of the playing clip. While the original song plays, the first clip that contains
    /// the playhead.
    pub fn clip_at_playhead(&self, song: &OpenSong, player: &Player) -> Option<usize> {
        let clips = self.clips(song);
        match self.position_s(player) {
            _ if self.endless.is_some() => None,
            Some(plan_s) => clip_at(&clips, plan_s),
            None => {
                (clips.iter()).position(|clip| clip.in_song.contains(player.section_position_s()))
            }
        }
    }

    /// The playhead's offset from the start of the clip at `index`.
    pub(super) fn offset_in_clip_s(&self, index: usize, context: &PanelContext) -> f64 {
        let clip = self.clips(context.song)[index];
        match self.position_s(context.player) {
            Some(plan_s) => plan_s - clip.in_plan.start_s,
            None => context.player.position_s() - clip.in_song.start_s,
        }
    }

    pub(super) fn seek_clip(&mut self, index: usize, played_s: f64, context: &mut PanelContext) {
        let clips = self.clips(context.song);
        if let Some(Clip { in_plan: place, .. }) = clips.get(index).or(clips.last()) {
            let latest_s = place.end_s - 2.0 * Player::BOUNDARY_TOLERANCE_S;
            let plan_s = (place.start_s + played_s).min(latest_s).max(place.start_s);
            self.seek_arrangement(plan_s, context.player);
        }
    }

    /// Handles a transport command while the arrangement plays. Returns whether it was handled.
    pub fn handle_transport(
        &mut self,
        step: &TransportCommand,
        context: &mut PanelContext,
    ) -> bool {
        match (step, self.position_s(context.player)) {
            (TransportCommand::ToStart, Some(_)) => self.seek_arrangement(0.0, context.player),
            (&TransportCommand::StepSection(direction), Some(plan_s)) => {
                let clips = self.clips(context.song);
                let target = clip_at(&clips, plan_s).and_then(|index| {
                    let stays =
                        direction < 0 && plan_s - clips[index].in_plan.start_s > JUST_STARTED_S;
                    clips.get(index.saturating_add_signed(if stays { 0 } else { direction }))
                });
                if let Some(clip) = target {
                    self.seek_arrangement(clip.in_plan.start_s, context.player);
                }
            }
            _ => return false,
        }
        true
    }

    fn seek_arrangement(&mut self, plan_s: f64, player: &mut Player) {
        self.audition_end_s = None;
        if let Some(shown) = self.shown() {
            player.seek_in(shown.plan.clone(), plan_s);
        }
    }

    pub(super) fn play_arrangement(&mut self, plan_s: f64, player: &mut Player) {
        self.seek_arrangement(plan_s, player);
        player.play();
    }

    /// Plays around a seam. `None` selects the next one, wrapping around.
    pub(super) fn play_seam(&mut self, seam: Option<usize>, context: &mut PanelContext) {
        let seams = self.shown().map(|shown| shown.arranged.timed_seams());
        let times_s: Vec<f64> = seams
            .into_iter()
            .flatten()
            .map(|(time_s, _)| time_s)
            .collect();
        let auditioned_s = self.audition_end_s.map(|end_s| end_s - AROUND_SEAM_S);
        let after_s = auditioned_s
            .or(self.position_s(context.player))
            .unwrap_or(0.0);
        let next =
            (times_s.iter()).position(|&time_s| time_s > after_s + Player::BOUNDARY_TOLERANCE_S);
        let Some(&time_s) = times_s.get(seam.or(next).unwrap_or(0)) else {
            return context.shell.hint("There is no seam to hear.");
        };
        self.play_arrangement(time_s - AROUND_SEAM_S, context.player);
        self.audition_end_s = self.endless.is_none().then_some(time_s + AROUND_SEAM_S);
    }

    pub(super) fn toggle_endless(&mut self, context: &mut PanelContext) {
        if self.endless.take().is_some() {
            // Switch back to the original song.
            return leave_arrangement(context.player);
        }
        let Some(arranger) = self.arranger.value().cloned() else {
            return;
        };
        let request = Arrangement::Endless {
            seed: fastrand::u64(..),
        };
        let mut arranger = lock(&arranger);
        match arranger.arrange(&request) {
            Err(cause) => context.shell.notify(
                Severity::Warning,
                format!("Endless play is not possible: {cause}."),
            ),
            Ok(mut plans) => {
                let endless = ShownArrangement::new(plans.swap_remove(0), Vec::new());
                // No jump follows a position in the ending, so start from the beginning instead.
                let first_s = endless.places_s(context.player.section_position_s()).next();
                let start_s = first_s.filter(|&at_s| endless.arranged.next_seam(at_s).is_some());
                self.endless = Some(endless);
                self.play_arrangement(start_s.unwrap_or(0.0), context.player);
            }
        }
    }

    pub(super) fn update_playback(&mut self, context: &mut PanelContext) {
        let position_s = self.position_s(context.player);
        if position_s.is_none() {
            self.endless = None;
        }
        let audition = self.audition_end_s.zip(position_s);
        if audition.is_some_and(|(end_s, plan_s)| plan_s >= end_s) {
            context.player.pause();
        }
        if audition.is_none() || !context.player.is_playing() {
            self.audition_end_s = None;
        }
        if !context.song.history.is_dragging() && std::mem::take(&mut self.needs_plan_switch) {
            self.switch_plan(context.player);
        }
    }

    /// Switches the player to a new plan at the same point of the music, or else at the nearest
    /// seam.
    fn switch_plan(&mut self, player: &mut Player) {
        let Some(shown) = self.shown() else {
            return leave_arrangement(player);
        };
        let old_s = player.plan_position_s();
        let by_nearness = |a: &f64, b: &f64| (a - old_s).abs().total_cmp(&(b - old_s).abs());
        let same_s = shown
            .places_s(player.section_position_s())
            .min_by(by_nearness);
        let starts_s = shown.plan.places().map(|place| place.start_s);
        let plan_s = same_s.or(starts_s.min_by(by_nearness)).unwrap_or(0.0);
        self.seek_arrangement(plan_s, player);
    }
}

pub(super) fn leave_arrangement(player: &mut Player) {
    if player.plan().is_some() {
        player.seek(player.position_s());
    }
}

fn clip_at(clips: &[Clip], plan_s: f64) -> Option<usize> {
    let begun =
        clips.partition_point(|clip| clip.in_plan.start_s <= plan_s + Player::BOUNDARY_TOLERANCE_S);
    begun.checked_sub(1)
}
