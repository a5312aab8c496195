//! Applies the user's edits to an analysis. The window, the song list and all exports get their
//! sections, beats and chords from here.

use songmap_analysis::Analysis;
use songmap_analysis::chords::Harmony;
use songmap_analysis::form::{Hierarchy, Level};
use songmap_analysis::rhythm::{GridCorrection, TrackCorrection};
use songmap_audio::support::Span;
use songmap_formats::{Export, ExportVariant, Format};

use super::{Edits, SpeedAndPitch};

#[derive(Clone, Copy)]
pub struct ResolvedTrack<'a> {
    pub analysis: &'a Analysis,
    pub edits: &'a Edits,
    /// The index of the selected level.
    pub level: usize,
    /// Whether the user's sections, if there are any, replace that level.
    pub uses_user_sections: bool,
}

impl<'a> ResolvedTrack<'a> {
    /// Selects the level that a song opens at: the tracks of an album, and otherwise the automatic
    /// level.
    pub fn at_default_level(analysis: &'a Analysis, edits: &'a Edits) -> Self {
        Self {
            analysis,
            edits,
            level: analysis.tracks.unwrap_or(analysis.hierarchy.chosen),
            uses_user_sections: true,
        }
    }

    fn user_sections(self) -> Option<&'a Level> {
        self.edits.level().filter(|_| self.uses_user_sections)
    }

    pub fn sections(self) -> &'a Level {
        let estimated = &self.analysis.hierarchy.levels[self.level];
        if self.uses_user_sections {
            self.edits.sections_or(estimated)
        } else {
            estimated
        }
    }

    /// Like [`Self::sections`], but never the level of whole tracks, which is useless for a chart
    /// or an arrangement.
    pub fn sections_within_tracks(self) -> &'a Level {
        match self.user_sections() {
            None if self.analysis.tracks == Some(self.level) => self.analysis.hierarchy.chosen(),
            _ => self.sections(),
        }
    }

    /// The silence between two tracks belongs to the first.
    pub fn track_at(self, time_s: f64) -> Span {
        let tracks = &self.analysis.track_spans;
        let started = tracks.partition_point(|track| track.start_s <= time_s);
        tracks[started.saturating_sub(1)]
    }

    pub fn correction_of(self, track: Span) -> GridCorrection {
        let corrections = self.edits.corrections();
        corrections.of_track(track, &self.analysis.track_spans)
    }

    /// Returns the edits with one track's beat correction replaced.
    pub fn corrected(self, track: Span, correction: GridCorrection) -> Edits {
        let mut edits = self.edits.clone();
        if self.analysis.track_spans.len() == 1 {
            edits.grid = correction;
            return edits;
        }
        edits
            .track_grids
            .retain(|correction| !track.contains(correction.within_s));
        let without = ResolvedTrack {
            edits: &edits,
            ..self
        };
        if without.correction_of(track) != correction {
            let within_s = track.middle_s();
            edits.track_grids.push(TrackCorrection {
                within_s,
                correction,
            });
        }
        edits
    }

    /// Assembles an export. A chart covers `charted`, and is written at the playback pitch.
    pub fn export(
        self,
        format: Format,
        detected_harmony: &'a Harmony,
        charted: Span,
    ) -> Export<'a> {
        let edits = self.edits;
        let user_sections = if format.is_chart() {
            Some(Hierarchy::flat(
                self.sections_within_tracks().fitted(charted),
            ))
        } else {
            edits.sections.clone().filter(|_| self.uses_user_sections)
        };
        let info = &self.analysis.info;
        Export {
            analysis: self.analysis,
            format,
            level: self.level,
            user_sections,
            detected_harmony,
            edits: &edits.harmony,
            notation: edits.notation(),
            notes: &edits.notes,
            pitch: SpeedAndPitch {
                speed: 1.0,
                ..edits.playback
            }
            .practice(),
            lyrics: edits.lyrics_or_found(info),
            title: edits.title_or_tag(info),
            artist: edits.artist_or_tag(info),
            matrix: None,
            variant: ExportVariant::Standard,
        }
    }
}
