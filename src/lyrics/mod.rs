//! A song's words: reading them as people have them, hearing them, and timing their lines.

mod finding;
mod laying;
mod matching;
mod speech;
mod syllables;
#[cfg(test)]
mod tests;
mod text;
mod transcript;
mod words;

use serde::{Deserialize, Serialize};

pub(crate) use finding::{
    EXTENSIONS as LYRICS_EXTENSIONS, beside_or_tagged, is_lyrics_file, read_lyrics,
};
pub(crate) use speech::{Aim, Listener, PUBLISHED, SpeechModel};
pub(crate) use text::{Verse, read_text};
pub(crate) use words::{Line, Timing, Words};

/// What is kept of a song's words. [`Words`] follows from it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Lyrics {
    /// Exactly as it was typed, with any headings, chords and times.
    pub text: String,
    /// The speech model wrote it, and nobody has corrected it.
    pub is_draft: bool,
    /// What the speech model heard. It times any text, so it outlasts a change of this one.
    pub heard: Vec<HeardWord>,
    /// In the order of the lines, and of time.
    pub pins: Vec<Pin>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct HeardWord {
    /// With the space before it, if it has one.
    pub text: String,
    pub start_s: f64,
}

/// A line that the user has placed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pin {
    /// Among the lines as they are sung, from 0.
    pub line: usize,
    pub start_s: f64,
}

impl Lyrics {
    pub fn typed(text: String) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    /// The newest pin counts: those that it would put out of order go.
    pub fn pin(&mut self, new: Pin) {
        self.pins.retain(|pin| match pin.line.cmp(&new.line) {
            std::cmp::Ordering::Less => pin.start_s < new.start_s,
            std::cmp::Ordering::Equal => false,
            std::cmp::Ordering::Greater => pin.start_s > new.start_s,
        });
        let place = self.pins.partition_point(|pin| pin.line < new.line);
        self.pins.insert(place, new);
    }

    /// Pins go along with their lines, also where lines before them come or go.
    pub fn rewrite(&mut self, text: String) {
        let [old, new] = [&self.text, &text].map(|text| read_text(text));
        let is_same = |(a, b): &(&Verse, &Verse)| a.text == b.text;
        let head = old.iter().zip(&new).take_while(is_same).count();
        let tail = old
            .iter()
            .rev()
            .zip(new.iter().rev())
            .take_while(is_same)
            .count();
        let tail = tail.min(old.len().min(new.len()) - head);
        let is_correction =
            old.len() == new.len() && 2 * old.iter().zip(&new).filter(is_same).count() >= old.len();
        self.pins.retain_mut(|pin| {
            let is_in_tail = pin.line + tail >= old.len();
            let stays = is_correction || pin.line < head || is_in_tail;
            if is_in_tail {
                pin.line = pin.line + new.len() - old.len();
            }
            stays
        });
        self.is_draft &= text == self.text;
        self.text = text;
    }

    /// Whether the values that were read from a file can be used.
    pub fn is_valid(&self) -> bool {
        self.heard.is_sorted_by(|a, b| a.start_s <= b.start_s)
            && self
                .pins
                .is_sorted_by(|a, b| a.line < b.line && a.start_s < b.start_s)
            && self
                .pins
                .iter()
                .all(|pin| pin.start_s >= 0.0 && pin.line < text::MAX_LINES)
    }
}
