//! The modal dialogs, and the data that each one shows.

use std::sync::Arc;

use songmap_analysis::chords::{Chord, Key};
use songmap_analysis::form::Note;
use songmap_audio::AudioSource;
use songmap_audio::support::Span;
use songmap_document::Edits;
use songmap_whisper::{SpeechModel, TranscriptionGoal};

use super::FilePurpose;
use crate::app::command::EditScope;
use crate::app::loaded::LoadedSong;

/// A modal dialog.
#[derive(Clone)]
pub(crate) enum Dialog {
    Help,
    /// The window's own file chooser.
    Browse(FilePurpose),
    Rename(usize),
    Note(Note),
    Title,
    NameLoop(Span),
    /// The editor of the lyrics.
    Words,
    Speech(TranscriptionGoal, SpeechModel),
    /// Offers to restore edits that were saved elsewhere.
    Restore(Box<Edits>),
    Chord(ChordPlace),
    /// Asks before changes that could not be saved are lost.
    Unsaved(CloseRequest),
    /// Delays closing until running saves and exports finish.
    Waiting(CloseRequest),
}

/// The bar that the chord dialog corrects, with its repeats.
#[derive(Clone)]
pub(crate) struct ChordPlace {
    pub part: String,
    pub key: Key,
    /// One chord for each beat.
    pub chords: Vec<Option<Chord>>,
    pub chosen: Vec<bool>,
    pub beats: Vec<Span>,
    /// The beats of every occurrence of the bar, including this one.
    pub plays: Vec<Vec<Span>>,
}

impl ChordPlace {
    /// The spans of the selected beats, in this bar or in all its repeats.
    pub fn spans(&self, scope: EditScope) -> Vec<Span> {
        let plays = if scope == EditScope::Repeats {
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

/// An action that closes the open song.
#[derive(Clone)]
pub(crate) enum CloseRequest {
    Quit,
    /// The current song stays open until the new one is decoded.
    Open {
        source: AudioSource,
        plays: bool,
    },
    Show {
        loaded: Arc<LoadedSong>,
        plays: bool,
    },
}
