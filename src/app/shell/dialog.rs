//! The modal dialogs, and the data that each one shows.

use std::sync::Arc;

use songmap_analysis::chords::{Chord, Key};
use songmap_analysis::form::Note;
use songmap_audio::Source;
use songmap_audio::support::Span;
use songmap_document::Edits;
use songmap_whisper::{Aim, SpeechModel};

use super::FilePurpose;
use crate::app::loaded::LoadedSong;

/// What can lie over the window.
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
    Speech(Aim, SpeechModel),
    /// Offers to take over what was saved elsewhere.
    Restore(Box<Edits>),
    Chord(ChordPlace),
    /// Asks before changes that could not be saved are lost.
    Unsaved(CloseRequest),
    /// Holds a departure back until the files that are being written are whole.
    Waiting(CloseRequest),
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

/// A step that ends in the open song being closed.
#[derive(Clone)]
pub(crate) enum CloseRequest {
    Quit,
    /// The song that is open stays so until the new one has been read.
    Open {
        source: Source,
        plays: bool,
    },
    Show {
        loaded: Arc<LoadedSong>,
        plays: bool,
    },
}
