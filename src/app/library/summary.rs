//! What the list knows of one song, and where it gets that.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use songmap_analysis::chords::{Harmony, Key, KeySpan};
use songmap_analysis::form::Level;
use songmap_analysis::rhythm::{BeatGrid, GridCorrections};
use songmap_analysis::{Options, Song, read_frames};
use songmap_audio::support::{Progress, Result, Span};
use songmap_audio::{SongKey, Source};
use songmap_document::{Edits, Effective, Store};

use super::cache::{self, Stamp};
use crate::app::song::OpenSong;

/// The default method's result, with nothing that takes room.
#[derive(Serialize, Deserialize)]
pub(crate) struct Summary {
    stamp: Stamp,
    key: Option<SongKey>,
    corrections: GridCorrections,
    title: String,
    artist: Option<String>,
    /// Those that came with the song.
    lyrics: Option<String>,
    pub duration_s: f64,
    pub skipped_s: f64,
    pub warnings: Vec<String>,
    pub grid: BeatGrid,
    keys: Vec<KeySpan>,
    #[serde(with = "cache::level")]
    sections: Level,
}

/// A song with the user's changes to it.
#[derive(Clone)]
pub(crate) struct Entry {
    pub summary: Arc<Summary>,
    pub edits: Edits,
    /// The one that holds for longest.
    pub key: Option<Key>,
}

impl Entry {
    fn new(summary: Arc<Summary>, edits: Edits) -> Self {
        let whole = Span::new(0.0, summary.duration_s);
        let edits = edits.fitted(whole);
        let heard = Harmony {
            keys: summary.keys.clone(),
            ..Harmony::default()
        };
        let key = edits.harmony.applied_to(&heard).key_in(whole);
        Self {
            summary,
            edits,
            key,
        }
    }

    pub fn sections(&self) -> &Level {
        self.edits.level().unwrap_or(&self.summary.sections)
    }

    pub fn title(&self) -> &str {
        self.edits.title.as_ref().unwrap_or(&self.summary.title)
    }

    pub fn lyrics(&self) -> Option<&str> {
        let own = self
            .edits
            .lyrics
            .as_ref()
            .map(|lyrics| lyrics.text.as_str());
        own.or(self.summary.lyrics.as_deref())
    }

    pub fn artist(&self) -> Option<&str> {
        self.edits
            .artist
            .as_deref()
            .or(self.summary.artist.as_deref())
    }
}

/// Where summaries and the user's changes are found.
pub(super) struct Shelf {
    folder: Option<PathBuf>,
    /// The open song's key and changes, which may not have reached the disk.
    open: Option<(SongKey, Edits)>,
}

impl Shelf {
    pub fn new(folder: Option<&Path>, song: Option<&OpenSong>) -> Self {
        let key = song.and_then(|song| song.loaded.details.key());
        Self {
            folder: folder.map(Path::to_owned),
            open: key.zip(song.map(|song| song.edits().clone())),
        }
    }

    fn edits(&self, key: Option<&SongKey>) -> Edits {
        match (key, &self.open, &self.folder) {
            (Some(key), Some((open, edits)), _) if key == open => edits.clone(),
            (Some(key), _, Some(folder)) => Store::within(folder, key.clone()).peek(),
            _ => Edits::default(),
        }
    }

    /// With no analysis, if neither the file nor its grid has changed since the last one.
    pub fn recall(&self, path: &Path, known: Option<Arc<Summary>>) -> Option<Entry> {
        let summary =
            known.or_else(|| cache::read::<Summary>(self.folder.as_ref()?, path).map(Arc::new))?;
        let edits = self.edits(summary.key.as_ref());
        let holds = summary.stamp == Stamp::of(path) && summary.corrections == edits.corrections();
        holds.then(|| Entry::new(summary, edits))
    }

    /// The song as its file is now.
    pub fn current(&self, path: &Path, known: &Entry, progress: &Progress) -> Result<Entry> {
        let recalled = self.recall(path, Some(known.summary.clone()));
        recalled.map_or_else(|| self.summarise(path, progress), Ok)
    }

    pub fn summarise(&self, path: &Path, progress: &Progress) -> Result<Entry> {
        // Taken first, so that a file which changes meanwhile is read again next time.
        let stamp = Stamp::of(path);
        let source = Source::File(path.into());
        // Only who looks at the samples is given the fingerprint.
        let (details, frames) = read_frames(&source, progress, Some(&mut |_| {}))?;
        let edits = self.edits(details.key().as_ref());
        let song = Song::from_frames(source, details, frames, &edits.corrections(), progress)?;
        let analysis = song.analyze_with(&Options::default(), false, progress)?;
        let summary = Summary {
            stamp,
            key: song.details.key(),
            skipped_s: song.details.skipped_s,
            corrections: edits.corrections(),
            title: songmap_audio::support::text::one_line(&analysis.title()),
            artist: song.details.artist.clone(),
            lyrics: song.details.lyrics.clone(),
            duration_s: song.duration_s(),
            warnings: song.warnings(),
            sections: Effective::usual(&analysis, &Edits::default())
                .sections()
                .clone(),
            grid: analysis.grid,
            keys: song.harmony(progress)?.keys.clone(),
        };
        if let Some(folder) = &self.folder {
            cache::write(folder, path, &summary);
        }
        Ok(Entry::new(Arc::new(summary), edits))
    }
}
