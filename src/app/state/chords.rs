//! The song's chords: working them out, keeping the chart up to date, and correcting them.

use std::cell::OnceCell;
use std::sync::Arc;

use super::{OpenSong, RowId, Severity, Sheet, State, Task, Toggle};
use crate::analysis::Analysis;
use crate::app::Command;
use crate::chart::{Chart, NO_CHORDS};
use crate::chords::{Chord, Harmony, HarmonyEdits, Key, Naming, Notation};
use crate::form::Level;
use crate::rhythm::GridCorrection;
use crate::support::Span;

/// Chords and keys are at the record's pitch.
#[derive(Clone)]
pub(crate) enum ChordCommand {
    Heard(Arc<Harmony>),
    Name(Naming),
    /// Asks what the chord at this time should be.
    Correct(f64),
    CorrectHere,
    Set(Vec<Span>, Option<Chord>),
    /// Back to what was heard.
    Clear(Vec<Span>),
    /// In place of the key in the header. `None` goes back to what was heard.
    SetKey(Option<Key>),
}

#[derive(Default)]
pub(crate) struct Chords {
    /// The grid that they were last asked for on.
    asked_on: Option<GridCorrection>,
    /// Those of an earlier grid stay until the new ones are there.
    heard: Option<Arc<Harmony>>,
    pub naming: Naming,
    pub shown: Option<ShownChords>,
}

/// The chords as they are on screen, and all that this follows from.
pub(crate) struct ShownChords {
    analysis: Arc<Analysis>,
    heard: Arc<Harmony>,
    edits: HarmonyEdits,
    /// The chart's sections. In a long recording, those of the piece at the playhead.
    pub level: Level,
    /// With the user's corrections.
    pub harmony: Harmony,
    chart: OnceCell<Arc<Chart>>,
}

/// What the sheet for a correction is about: one bar, and its repeats.
#[derive(Clone)]
pub(crate) struct ChordPlace {
    pub part: String,
    pub key: Key,
    /// For each beat.
    pub chords: Vec<Option<Chord>>,
    pub chosen: Vec<bool>,
    pub beats: Vec<Span>,
    /// The beats of each time that the bar is played, this one included.
    pub plays: Vec<Vec<Span>>,
}

impl ShownChords {
    pub fn chart(&self) -> &Arc<Chart> {
        let chart = || Chart::new(&self.level, &self.analysis.grid, &self.heard, &self.edits);
        self.chart.get_or_init(|| Arc::new(chart()))
    }

    pub fn key(&self) -> Option<Key> {
        self.harmony.key_in(self.level.span())
    }

    pub fn is_key_corrected(&self) -> bool {
        self.heard.key_in(self.level.span()) != self.key()
    }

    /// The bar at this time, with the beats of the chord there chosen.
    fn place_at(&self, time_s: f64) -> Option<ChordPlace> {
        let (part, bar, beats) = self.chart().bar_at(time_s)?;
        let chord_on = |beat: &Span| self.harmony.chord_at(beat.middle_s());
        let chords: Vec<_> = beats.iter().map(chord_on).collect();
        let beat = beats.iter().position(|beat| beat.contains(time_s))?;
        let is_same_chord = |other: usize| {
            let between = &chords[beat.min(other)..=beat.max(other)];
            between.iter().all(|&chord| chord == chords[beat])
        };
        let mut plays = bar.plays.clone();
        plays.retain(|play| play.len() == beats.len());
        Some(ChordPlace {
            part: part.title(),
            key: part.key,
            chosen: (0..beats.len()).map(is_same_chord).collect(),
            chords,
            beats: beats.to_vec(),
            plays,
        })
    }
}

impl ChordPlace {
    /// The chosen beats, here or in all repeats.
    pub fn spans(&self, repeats_too: bool) -> Vec<Span> {
        let plays = if repeats_too {
            &self.plays
        } else {
            std::slice::from_ref(&self.beats)
        };
        let beats = plays.iter().flat_map(|play| play.iter().zip(&self.chosen));
        let mut spans: Vec<Span> = beats
            .filter(|(_, is)| **is)
            .map(|(span, _)| *span)
            .collect();
        spans.dedup_by(|next, last| {
            let goes_on = last.end_s == next.start_s;
            if goes_on {
                last.end_s = next.end_s;
            }
            goes_on
        });
        spans
    }
}

impl OpenSong {
    /// How much higher than the record the song is played. Chords and keys are written that much
    /// higher.
    pub fn transposition_semitones(&self) -> i32 {
        self.playback().semitones
    }

    pub fn notation(&self) -> Notation {
        Notation {
            naming: self.chords.naming,
            semitones: self.transposition_semitones(),
        }
    }
}

impl State {
    /// Follows an analysis, so that the timeline never waits for the chords.
    pub(super) fn hear_chords(&mut self) {
        let Some(song) = &mut self.song else { return };
        let grid = song.analysed_correction();
        if song.chords.asked_on.replace(grid) == Some(grid) {
            return;
        }
        let loaded = song.loaded.clone();
        let hear = move |progress: &_| {
            let harmony = loaded.harmony(grid, progress)?;
            Ok(vec![Command::Chords(ChordCommand::Heard(harmony))])
        };
        let failure = "The chords cannot be worked out".into();
        song.tasks.hearing_chords = Some(Task::start(&self.context, failure, hear));
    }

    /// The sections that the chart has, on screen and in exports.
    pub(super) fn chart_level(&self) -> Option<Level> {
        let song = self.song.as_ref()?;
        let own = song
            .row(RowId::Mine)
            .filter(|_| self.is_on(Toggle::ExportMine));
        let level = own.or(if song.shows_tracks() {
            Some(song.analysis.as_ref()?.hierarchy.chosen())
        } else {
            song.row(RowId::Method)
        })?;
        Some(match song.tracks() {
            Some(pieces) => level.fitted(pieces.at(self.here_s()).span),
            None => level.clone(),
        })
    }

    pub(super) fn refresh_chords(&mut self) {
        let Some(level) = self.chart_level() else {
            return;
        };
        let Some(song) = &mut self.song else { return };
        let (Some(analysis), Some(heard)) = (&song.analysis, &song.chords.heard) else {
            return;
        };
        let edits = &song.edits().harmony;
        let is_current = |shown: &ShownChords| {
            Arc::ptr_eq(&shown.analysis, analysis)
                && Arc::ptr_eq(&shown.heard, heard)
                && shown.edits == *edits
                && shown.level == level
        };
        if !song.chords.shown.as_ref().is_some_and(is_current) {
            song.chords.shown = Some(ShownChords {
                analysis: analysis.clone(),
                heard: heard.clone(),
                edits: edits.clone(),
                level,
                harmony: edits.applied_to(heard),
                chart: OnceCell::new(),
            });
        }
    }

    pub(super) fn apply_to_chords(&mut self, command: ChordCommand) {
        let Some(song) = &mut self.song else { return };
        match command {
            ChordCommand::Heard(harmony) => song.chords.heard = Some(harmony),
            ChordCommand::Name(naming) => song.chords.naming = naming,
            ChordCommand::Correct(time_s) => self.ask_for_chord(time_s),
            ChordCommand::CorrectHere => self.ask_for_chord(self.here_s()),
            ChordCommand::Set(spans, chord) => {
                self.correct_chords(&spans, |edits, span| edits.chords.set(span, chord));
            }
            ChordCommand::Clear(spans) => {
                self.correct_chords(&spans, |edits, span| edits.chords.clear(span));
            }
            ChordCommand::SetKey(key) => self.set_key(key),
        }
    }

    fn shown_chords(&self) -> Option<&ShownChords> {
        self.song.as_ref()?.chords.shown.as_ref()
    }

    fn ask_for_chord(&mut self, time_s: f64) {
        self.refresh_chords();
        let Some(shown) = self.shown_chords() else {
            return self.notify(Severity::Hint, "The chords are not there yet.");
        };
        match shown.place_at(time_s) {
            Some(place) => self.sheet = Some(Sheet::Chord(place)),
            None if shown.harmony.chords.is_empty() => self.notify(Severity::Hint, NO_CHORDS),
            None => self.notify(
                Severity::Hint,
                "The chart has no bar here. Click one first.",
            ),
        }
    }

    fn correct_chords(&mut self, spans: &[Span], change: impl Fn(&mut HarmonyEdits, Span)) {
        self.sheet.take_if(|sheet| matches!(sheet, Sheet::Chord(_)));
        self.keep(|kept| {
            for &span in spans {
                change(&mut kept.harmony, span);
            }
        });
    }

    /// A section in another key stays in that.
    fn set_key(&mut self, key: Option<Key>) {
        let Some(shown) = self.shown_chords() else {
            return;
        };
        let whole = shown.level.span();
        let old_key = shown.key();
        let mut keys = shown.harmony.keys.clone();
        keys.retain(|own| Some(own.key) == old_key && own.span.overlap_s(whole) > 0.0);
        self.keep(|kept| match key {
            Some(key) if Some(key) == old_key => {}
            Some(key) => {
                for own in keys {
                    kept.harmony.keys.set(own.span, key);
                }
            }
            None => kept.harmony.keys.clear(whole),
        });
    }
}
