//! Searching and sorting the list.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use songmap_analysis::chords::{Key, Notation, key_name};
use songmap_audio::support::text::folded;

use super::{Entry, Row, SongList};
use crate::app::command::Column;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Order {
    pub column: Column,
    pub is_reversed: bool,
}

#[derive(PartialEq, PartialOrd)]
enum Value {
    Number(f64),
    Text(String),
}

impl Order {
    pub(super) fn after_click_on(self, column: Column) -> Self {
        let is_reversed = self.column == column && !self.is_reversed;
        Self {
            column,
            is_reversed,
        }
    }

    fn value(self, index: usize, row: &Row) -> Option<Value> {
        let summary = || row.entry().map(|entry| &entry.summary);
        Some(match self.column {
            Column::Number => Value::Number(index as f64),
            Column::Title => Value::Text(folded(&row.title())),
            Column::Artist => Value::Text(folded(row.entry()?.artist.as_ref()?)),
            Column::Tempo => Value::Number(summary()?.grid.tempo_bpm()?),
            Column::Key => Value::Number(place_on_circle(row.entry()?.key?)),
            Column::Length => Value::Number(summary()?.duration_s),
        })
    }

    /// What is not known comes last, either way round.
    fn compare(self, one: &Option<Value>, other: &Option<Value>) -> Ordering {
        let rising = one.partial_cmp(other).unwrap_or(Ordering::Equal);
        let by_value = if self.is_reversed {
            rising.reverse()
        } else {
            rising
        };
        one.is_none().cmp(&other.is_none()).then(by_value)
    }
}

/// From C major and A minor on by fifths, so that neighbours in the list mix well.
fn place_on_circle(key: Key) -> f64 {
    f64::from(2 * key.sharps().rem_euclid(12) + i8::from(key.is_minor))
}

impl Row {
    pub(super) fn new(
        path: PathBuf,
        outcome: Option<Result<Entry, String>>,
        folder: Option<&Path>,
    ) -> Self {
        // The folder's own name is in every path, and would match every song.
        let within = folder.and_then(|folder| path.strip_prefix(folder).ok());
        let name = within.unwrap_or(Path::new(path.file_name().unwrap_or_default()));
        let mut words = vec![name.to_string_lossy().into_owned()];
        if let Some(Ok(entry)) = &outcome {
            let summary = &entry.summary;
            words.push(entry.title.clone());
            words.extend(entry.artist.clone());
            words.push(entry.lyrics.clone());
            words.extend(summary.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")));
            words.extend(entry.key.map(|key| Notation::default().tonic_chord(key)));
        }
        let words = folded(&words.join(" "));
        Self {
            path,
            outcome,
            words,
        }
    }
}

impl SongList {
    pub(super) fn arrange(&mut self) {
        let query = folded(&self.query);
        let mut words: Vec<&str> = query.split_whitespace().collect();
        let key = take_key(&mut words);
        let matches = |row: &Row| {
            let is_in_key = key.is_none() || row.entry().is_some_and(|entry| entry.key == key);
            is_in_key && words.iter().all(|word| row.words.contains(word))
        };
        let rows = self.rows.iter().enumerate().filter(|(_, row)| matches(row));
        let mut valued: Vec<_> = rows
            .map(|(index, row)| (self.order.value(index, row), index))
            .collect();
        valued.sort_by(|(one, _), (other, _)| self.order.compare(one, other));
        let mut shown: Vec<usize> = valued.into_iter().map(|(_, index)| index).collect();
        shown.sort_by_key(|&row| self.place_in_set(row).unwrap_or(usize::MAX));
        self.shown = shown;
    }
}

/// Takes out two words such as "a minor", of which the first would be found in any title.
fn take_key(words: &mut Vec<&str>) -> Option<Key> {
    let keys = (0..12).flat_map(|tonic| [false, true].map(|is_minor| Key { tonic, is_minor }));
    for key in keys {
        let name = folded(&key_name(key, " "));
        if let Some(at) = words.windows(2).position(|pair| pair.join(" ") == name) {
            words.drain(at..at + 2);
            return Some(key);
        }
    }
    None
}
