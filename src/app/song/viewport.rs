//! The visible time range: zooming, the tracks of an album, and following the playhead.

use eframe::egui::{Rangef, Rect};
use songmap_analysis::form::Level;
use songmap_audio::support::Span;
use songmap_formats::picture::TimeAxis;

use super::{OpenSong, RowId};

/// The closest zoom: a few beats.
const SHORTEST_VIEW_S: f64 = 2.0;
/// A playhead that moves further than this in one frame has been moved by a seek.
const SEEK_S: f64 = 1.0;
/// The share of a new page that lies before the playhead.
const PAGE_LEAD: f64 = 0.05;

impl OpenSong {
    /// The track that corrections and the chart are about: the one that is zoomed into, and else the
    /// one that plays. A song is one track.
    pub fn track(&self) -> Span {
        let time_s = self.here_in_track_s();
        self.resolved()
            .map_or(self.whole(), |resolved| resolved.track_at(time_s))
    }

    /// A time within [`Self::track`].
    pub fn here_in_track_s(&self) -> f64 {
        if self.is_zoomed_into_track() {
            self.view.middle_s()
        } else {
            self.followed_s
        }
    }

    /// Shifts and shrinks a view until it lies within the song.
    pub fn within_song(&self, view: Span) -> Span {
        let duration_s = view
            .duration_s()
            .max(SHORTEST_VIEW_S)
            .min(self.whole().end_s);
        let start_s =
            (view.middle_s() - duration_s / 2.0).clamp(0.0, self.whole().end_s - duration_s);
        Span::new(start_s, start_s + duration_s)
    }

    /// The horizontal and the vertical time axis of a matrix that is drawn in `frame`.
    pub fn matrix_axes(&self, frame: Rect) -> [TimeAxis; 2] {
        let axis = |view, range: Rangef| TimeAxis {
            view,
            start_px: range.min,
            length_px: range.span(),
        };
        let [across, down] = self.matrix_view;
        [axis(across, frame.x_range()), axis(down, frame.y_range())]
    }

    /// A view scaled around a time. At the closest zoom it stays where it is.
    pub fn zoomed(&self, view: Span, factor: f64, fixed_s: f64) -> Span {
        self.within_song(view.scaled(factor.max(SHORTEST_VIEW_S / view.duration_s()), fixed_s))
    }

    /// In an album, concert or mix: the level whose sections are its tracks.
    pub fn tracks_level(&self) -> Option<usize> {
        self.analysis.as_ref()?.tracks
    }

    pub fn shows_tracks(&self) -> bool {
        self.tracks_level() == Some(self.level)
    }

    pub fn tracks(&self) -> Option<&Level> {
        let analysis = self.analysis.as_ref()?;
        Some(&analysis.hierarchy.levels[analysis.tracks?])
    }

    pub fn automatic_level(&self) -> usize {
        let analysis = self.analysis.as_ref();
        analysis.map_or(0, |analysis| analysis.hierarchy.chosen)
    }

    pub fn is_zoomed_into_track(&self) -> bool {
        let track = self.tracks().map(|tracks| tracks.at(self.view.middle_s()));
        track.is_some_and(|track| self.within_song(track.span) == self.view)
    }

    fn show_everywhere(&mut self, span: Span) {
        self.view = self.within_song(span);
        self.matrix_view = [self.view; 2];
    }

    /// Zooms into the track at this time and shows its sections. In a single song, zooms into the
    /// section.
    pub fn zoom_into(&mut self, time_s: f64) {
        let Some(level) = self.tracks().or(self.sections()) else {
            return;
        };
        self.show_everywhere(level.at(time_s).span);
        if self.shows_tracks() {
            self.level = self.automatic_level();
            self.active = RowId::Method;
        }
    }

    /// Reverses `zoom_into`, except for what the user has changed since.
    pub fn show_whole(&mut self) {
        if self.matrix_view == [self.view; 2] || self.tracks().is_some() {
            self.matrix_view = [self.whole(); 2];
        }
        self.view = self.whole();
        if self.level == self.automatic_level() {
            self.level = self.tracks_level().unwrap_or(self.level);
        }
    }

    /// Scrolls by a page when the playhead leaves the view. If the user has scrolled away, the view
    /// stays until they seek.
    pub fn follow_playhead(&mut self, time_s: f64) {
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
