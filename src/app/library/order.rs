//! Filters and sorts the list.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use songmap_analysis::chords::{Key, Notation, key_name};
use songmap_audio::support::text::folded;

use super::{LibraryEntry, SongList, SongRow};
use crate::app::command::SortColumn;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct SortOrder {
    pub column: SortColumn,
    pub is_reversed: bool,
}

#[derive(PartialEq, PartialOrd)]
enum SortKey {
    Number(f64),
    Text(String),
}

impl SortOrder {
    pub(super) fn after_click_on(self, column: SortColumn) -> Self {
        let is_reversed = self.column == column && !self.is_reversed;
        Self {
            column,
            is_reversed,
        }
    }

    fn value(self, list: &SongList, index: usize) -> Option<SortKey> {
        let row = &list.rows[index];
        let summary = || row.entry().map(|entry| &entry.summary);
        Some(match self.column {
            SortColumn::Number => SortKey::Number(index as f64),
            SortColumn::Title => SortKey::Text(folded(&row.title())),
            SortColumn::Artist => SortKey::Text(folded(row.entry()?.artist.as_ref()?)),
            SortColumn::Tempo => SortKey::Number(summary()?.grid.tempo_bpm()?),
            SortColumn::Key => SortKey::Number(place_on_circle(row.entry()?.key?)),
            SortColumn::Length => SortKey::Number(summary()?.duration_s),
            SortColumn::Set => SortKey::Number(list.place_in_set(index)? as f64),
        })
    }

    /// Missing values sort last in both directions.
    fn compare(self, one: &Option<SortKey>, other: &Option<SortKey>) -> Ordering {
        let rising = one.partial_cmp(other).unwrap_or(Ordering::Equal);
        let by_value = if self.is_reversed {
            rising.reverse()
        } else {
            rising
        };
        one.is_none().cmp(&other.is_none()).then(by_value)
    }
}

/// The key's position on the circle of fifths, from C major and A minor, so that neighbours mix
/// well.
fn place_on_circle(key: Key) -> f64 {
    f64::from(2 * key.sharps().rem_euclid(12) + i8::from(key.is_minor))
}

impl SongRow {
    pub(super) fn new(
        path: PathBuf,
        outcome: Option<Result<LibraryEntry, String>>,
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
            search_text: words,
        }
    }
}

impl SongList {
    pub(super) fn filter_and_sort(&mut self) {
        let query = folded(&self.query);
        let mut words: Vec<&str> = query.split_whitespace().collect();
        let key = take_key(&mut words);
        let matches = |row: &SongRow| {
            let is_in_key = key.is_none() || row.entry().is_some_and(|entry| entry.key == key);
            is_in_key && words.iter().all(|word| row.search_text.contains(word))
        };
        let rows = self.rows.iter().enumerate().filter(|(_, row)| matches(row));
        let mut valued: Vec<_> = rows
            .map(|(index, _)| (self.order.value(self, index), index))
            .collect();
        valued.sort_by(|(one, _), (other, _)| self.order.compare(one, other));
        self.shown = valued.into_iter().map(|(_, index)| index).collect();
    }
}

/// Removes a key such as "a minor" from the query, since "a" alone would match any title.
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
