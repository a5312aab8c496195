//! Which stretch of the song is on screen: zooming, the pieces of a long recording, and following
//! the playhead.

use super::{OpenSong, RowId, State};
use crate::form::Level;
use crate::support::Span;

/// A playhead that has moved further in one frame was sent there.
const SEEK_S: f64 = 1.0;
/// The share of a new page that lies before the playhead.
const PAGE_LEAD: f64 = 0.05;

impl OpenSong {
    /// In an album, concert or mix: the level whose sections are its pieces.
    pub fn tracks_level(&self) -> Option<usize> {
        self.analysis.as_ref()?.tracks
    }

    pub fn shows_tracks(&self) -> bool {
        self.tracks_level() == Some(self.level)
    }

    pub(super) fn tracks(&self) -> Option<&Level> {
        let analysis = self.analysis.as_ref()?;
        Some(&analysis.hierarchy.levels[analysis.tracks?])
    }

    fn automatic_level(&self) -> usize {
        let analysis = self.analysis.as_ref();
        analysis.map_or(0, |analysis| analysis.hierarchy.chosen)
    }

    pub fn is_zoomed_into_track(&self) -> bool {
        let piece = self.tracks().map(|pieces| pieces.at(self.view.middle_s()));
        piece.is_some_and(|piece| self.within_song(piece.span) == self.view)
    }

    fn show_everywhere(&mut self, span: Span) {
        self.view = self.within_song(span);
        self.matrix_view = [self.view; 2];
    }

    /// Into the piece at this time, showing its own sections; in a single song, into the section.
    pub(super) fn zoom_into(&mut self, time_s: f64) {
        let Some(level) = self.tracks().or(self.sections()) else {
            return;
        };
        self.show_everywhere(level.at(time_s).span);
        if self.shows_tracks() {
            self.level = self.automatic_level();
            self.active = RowId::Method;
        }
    }

    /// Takes back all that `zoom_into` did, unless the user has changed it since.
    pub(super) fn show_whole(&mut self) {
        if self.matrix_view == [self.view; 2] || self.tracks().is_some() {
            self.matrix_view = [self.whole(); 2];
        }
        self.view = self.whole();
        if self.level == self.automatic_level() {
            self.level = self.tracks_level().unwrap_or(self.level);
        }
    }

    /// Turns the page when the playhead leaves the view. Someone who has scrolled away is left
    /// there, until they seek.
    fn follow(&mut self, time_s: f64) {
        let before_s = std::mem::replace(&mut self.followed_s, time_s);
        let is_followed = self.view.contains(before_s) || (time_s - before_s).abs() > SEEK_S;
        if self.view.contains(time_s) || !is_followed {
            return;
        }
        if self.is_zoomed_into_track() {
            self.zoom_into(time_s);
        } else {
            let start_s = time_s - PAGE_LEAD * self.view.duration_s();
            self.view = self.within_song(self.view.shifted(start_s - self.view.start_s));
        }
    }
}

impl State {
    /// The enlarged matrix if there is one, and else the timeline.
    pub(super) fn zoom(&mut self, factor: f64) {
        let time_s = self.player.position_s();
        let Some(song) = &mut self.song else { return };
        let zoomed = |view: Span| {
            let fixed_s = if view.contains(time_s) {
                time_s
            } else {
                view.middle_s()
            };
            song.zoomed(view, factor, fixed_s)
        };
        match self.enlarged {
            Some(_) => song.matrix_view = song.matrix_view.map(zoomed),
            None => song.view = zoomed(song.view),
        }
    }

    pub(super) fn zoom_here_or_out(&mut self) {
        let time_s = self.here_s();
        match &mut self.song {
            Some(song) if song.view == song.whole() => song.zoom_into(time_s),
            Some(song) => song.show_whole(),
            None => {}
        }
    }

    pub(super) fn follow_playback(&mut self) {
        if self.player.is_playing() && self.player.is_at_end() {
            self.player.pause();
        }
        let time_s = self.here_s();
        if let Some(song) = &mut self.song {
            song.follow(time_s);
        }
    }
}
