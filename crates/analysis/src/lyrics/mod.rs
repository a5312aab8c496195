//! Lyrics: parsing them in many formats, and aligning their lines to the song.
//!
//! Terms: a *row* is a line of the text as typed, and a *line* is one that is sung, with repeats
//! written out. A *pin* is a start time that the user has given to a line. A *transcript* is
//! Whisper's output.

mod alignment;
mod finding;
mod line_diff;
mod matching;
pub mod syllables;
#[cfg(test)]
mod tests;
mod text;
mod transcript;
mod words;

pub use finding::{find_lyrics, is_lyrics_file, read_lyrics};
use line_diff::match_lines;
use serde::{Deserialize, Serialize};
use songmap_audio::support::Result;
use text::{Heuristics, LineOverrides, parse_lyrics};
pub use text::{LyricLine, NotSungLine, ParsedLyrics, check_size, extensions as lyrics_extensions};
pub use words::{TimedLine, TimedLyrics, TimingSource};

/// The stored lyrics of a song. [`TimedLyrics`] is computed from them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lyrics {
    /// Exactly as it was typed, with any headings, chords and times.
    pub text: String,
    /// Whether the text is an uncorrected transcript.
    pub is_draft: bool,
    /// The speech model's transcript. It can time any text, so it is kept when the text changes.
    pub heard: Vec<TranscribedWord>,
    /// Sorted by line, and so by time.
    pub pins: Vec<Pin>,
    #[serde(skip_serializing_if = "LineOverrides::is_empty")]
    pub overrides: LineOverrides,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TranscribedWord {
    /// With the space before it, if it has one.
    pub text: String,
    pub start_s: f64,
}

/// A start time that the user has set for a line.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    /// The index among the sung lines.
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

    /// Adds a pin, and removes any pins that it would put out of order.
    pub fn pin(&mut self, new: Pin) {
        self.pins.retain(|pin| match pin.line.cmp(&new.line) {
            std::cmp::Ordering::Less => pin.start_s < new.start_s,
            std::cmp::Ordering::Equal => false,
            std::cmp::Ordering::Greater => pin.start_s > new.start_s,
        });
        let place = self.pins.partition_point(|pin| pin.line < new.line);
        self.pins.insert(place, new);
    }

    /// The time nearest to a new pin's that leaves all other pins alone, and leaves room for every
    /// line between them and the song's ends. `None` if there is no such time.
    pub fn nearest_free_s(&self, new: Pin, line_count: usize, duration_s: f64) -> Option<f64> {
        /// A line of this length can still be seen in the timeline and dragged.
        const MIN_LINE_S: f64 = 0.5;
        let song_start = Pin {
            line: 0,
            start_s: 0.0,
        };
        let song_end = Pin {
            line: line_count.max(new.line + 1),
            start_s: duration_s,
        };
        let mut pins = self.pins.iter().copied();
        let before = pins.clone().rfind(|pin| pin.line < new.line);
        let before = before.unwrap_or(song_start);
        let after = pins.find(|pin| pin.line > new.line).unwrap_or(song_end);
        let room_per_line_s = (after.start_s - before.start_s) / (after.line - before.line) as f64;
        let line_s = room_per_line_s.min(MIN_LINE_S);
        let earliest_s = before.start_s + line_s * (new.line - before.line) as f64;
        let latest_s = after.start_s - line_s * (after.line - new.line) as f64;
        (line_s > 0.0).then(|| new.start_s.min(latest_s).max(earliest_s))
    }

    /// Parses the text. A transcript has only sung words, so none of it is classified as credits.
    pub fn parse(&self) -> Result<ParsedLyrics> {
        let heuristics = if self.is_draft {
            Heuristics::Off
        } else {
            Heuristics::On
        };
        parse_lyrics(&self.text, heuristics, &self.overrides)
    }

    /// Replaces the text. Each pin stays with its line, unless that line is gone.
    pub fn rewrite(&mut self, text: String) {
        let before = self.parse();
        self.is_draft &= text == self.text;
        self.text = text;
        self.move_pins_from(before);
    }

    /// Overrules whether the lines with this text are sung.
    pub fn set_sung(&mut self, line: &str, is_sung: bool) {
        let before = self.parse();
        self.overrides.set(line, is_sung);
        self.move_pins_from(before);
    }

    /// Up to stored format 3, credits and adverts counted as lines, and so did each row of rolling
    /// captions. A line that the user has pinned stays sung.
    pub fn migrate_from_format_3(&mut self) {
        if self.pins.is_empty() {
            return;
        }
        let before = parse_lyrics(&self.text, Heuristics::Off, &self.overrides);
        if let (Ok(before), Ok(now)) = (&before, self.parse()) {
            for line in self
                .pins
                .iter()
                .filter_map(|pin| before.lines.get(pin.line))
            {
                if now.not_sung.iter().any(|other| other.text == line.text) {
                    self.overrides.set(&line.text, true);
                }
            }
        }
        self.move_pins_from(before);
    }

    /// Renumbers the pins, which count the lines of `before`. They stay as they are if either text
    /// cannot be parsed.
    fn move_pins_from(&mut self, before: Result<ParsedLyrics>) {
        if self.pins.is_empty() {
            return;
        }
        let (Ok(before), Ok(now)) = (before, self.parse()) else {
            return;
        };
        fn texts(parsed: &ParsedLyrics) -> Vec<&str> {
            parsed.lines.iter().map(|line| line.text.as_str()).collect()
        }
        let new_indices = match_lines(&texts(&before), &texts(&now));
        let moved = |pin: &Pin| {
            let line = (*new_indices.get(pin.line)?)?;
            Some(Pin { line, ..*pin })
        };
        self.pins = self.pins.iter().filter_map(moved).collect();
    }

    /// Whether the values that were read from a file can be used.
    pub fn is_valid(&self) -> bool {
        self.heard.is_sorted_by(|a, b| a.start_s <= b.start_s)
            && self
                .pins
                .is_sorted_by(|a, b| a.line < b.line && a.start_s < b.start_s)
            && self.pins.iter().all(|pin| pin.start_s >= 0.0)
    }
}
