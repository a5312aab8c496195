//! The corrected chords, with the chart and the song sheet that are built from them on demand.

use std::cell::OnceCell;
use std::sync::Arc;

use songmap_analysis::Analysis;
use songmap_analysis::chords::{Harmony, HarmonyEdits, Key};
use songmap_analysis::form::{Level, Notes};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::support::Span;
use songmap_formats::chart::{Chart, SongSheet};

use crate::app::background::ByIdentity;
use crate::app::shell::ChordPlace;

/// Everything that the shown chords depend on.
#[derive(Clone, PartialEq)]
pub(super) struct ChordInputs {
    pub analysis: ByIdentity<Analysis>,
    pub estimated: ByIdentity<Harmony>,
    pub edits: HarmonyEdits,
    pub notes: Notes,
    pub words: Option<ByIdentity<TimedLyrics>>,
    /// The sections of the current track.
    pub level: Level,
}

pub(crate) struct ShownChords {
    inputs: ChordInputs,
    /// With the user's corrections.
    pub harmony: Harmony,
    chart: OnceCell<Arc<Chart>>,
    sheet: OnceCell<Arc<SongSheet>>,
}

impl ShownChords {
    pub(super) fn new(inputs: &ChordInputs) -> Self {
        Self {
            harmony: inputs.edits.applied_to(&inputs.estimated),
            inputs: inputs.clone(),
            chart: OnceCell::new(),
            sheet: OnceCell::new(),
        }
    }

    pub fn level(&self) -> &Level {
        &self.inputs.level
    }

    pub fn chart(&self) -> &Arc<Chart> {
        let ChordInputs {
            analysis,
            estimated,
            edits,
            notes,
            words,
            level,
        } = &self.inputs;
        self.chart.get_or_init(|| {
            let chart = Chart::new(
                level,
                analysis.album_tracks(),
                &analysis.grid,
                estimated,
                edits,
            )
            .with_notes(notes, level);
            Arc::new(
                words
                    .iter()
                    .fold(chart, |chart, lyrics| chart.with_cues(lyrics)),
            )
        })
    }

    /// `None` for a song with no words.
    pub fn sheet(&self) -> Option<&Arc<SongSheet>> {
        let lyrics = self.inputs.words.as_ref()?;
        let sheet = || {
            SongSheet::new(lyrics, self.chart(), self.level(), &self.harmony).with_not_sung(lyrics)
        };
        Some(self.sheet.get_or_init(|| Arc::new(sheet())))
    }

    pub fn key(&self) -> Option<Key> {
        self.harmony.key_in(self.level().span())
    }

    pub fn is_key_corrected(&self) -> bool {
        self.inputs.estimated.key_in(self.level().span()) != self.key()
    }

    /// The bar at this time, with the beats of the chord at that time selected.
    pub(super) fn place_at(&self, time_s: f64) -> Option<ChordPlace> {
        let (part, bar, beats) = self.chart().bar_at(time_s)?;
        let chord_on = |beat: &Span| self.harmony.chord_at(beat.middle_s());
        let chords: Vec<_> = beats.iter().map(chord_on).collect();
        let beat = beats.iter().position(|beat| beat.contains(time_s))?;
        let is_same_chord = |other: usize| {
            let between = &chords[beat.min(other)..=beat.max(other)];
            between.iter().all(|&chord| chord == chords[beat])
        };
        let mut plays = bar.occurrences.clone();
        plays.retain(|play| play.len() == beats.len());
        Some(ChordPlace {
            part: part.name.clone(),
            key: part.key,
            chosen: (0..beats.len()).map(is_same_chord).collect(),
            chords,
            beats: beats.to_vec(),
            plays,
        })
    }
}
