//! Short texts that the user puts on a bar or a section.

use serde::{Deserialize, Serialize};
use songmap_audio::support::Span;

use super::Level;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Note {
    /// The start of its bar, or any time within its section.
    pub time_s: f64,
    pub is_on_section: bool,
    pub text: String,
}

impl Note {
    /// The note's section, which follows moved boundaries, or the instant of its bar line.
    pub fn span(&self, level: &Level) -> Span {
        if self.is_on_section {
            level.at(self.time_s).span
        } else {
            Span::new(self.time_s, self.time_s)
        }
    }
}

/// The notes, sorted by time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Notes(Vec<Note>);

impl Notes {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn all(&self) -> &[Note] {
        &self.0
    }

    /// The notes within a level, with their spans, sorted by time.
    pub fn placed(&self, level: &Level) -> Vec<(Span, &Note)> {
        let within = self
            .0
            .iter()
            .filter(|note| level.span().contains(note.time_s));
        let mut placed: Vec<_> = within.map(|note| (note.span(level), note)).collect();
        placed.sort_by(|(a, ..), (b, ..)| a.start_s.total_cmp(&b.start_s));
        placed
    }

    /// Replaces `old` with `new`. An empty text only removes `old`.
    pub fn replace(&mut self, old: Option<&Note>, new: Note) {
        self.0.retain(|note| Some(note) != old);
        if !new.text.is_empty() {
            let place = self.0.partition_point(|note| note.time_s <= new.time_s);
            self.0.insert(place, new);
        }
    }
}
