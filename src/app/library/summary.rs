//! Computes the summary that the list shows for one song.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use songmap_analysis::chords::{Harmony, Key, KeySpan};
use songmap_analysis::form::Level;
use songmap_analysis::rhythm::{BeatGrid, GridCorrections};
use songmap_analysis::{Detail, Options};
use songmap_audio::support::{Progress, Result, Span};
use songmap_audio::{AudioInfo, AudioSource, SongKey};
use songmap_document::{EditStore, EditedSong, Edits, ResolvedTrack};

use super::cache;
use super::cache::CacheStamp;
use crate::app::song::OpenSong;

/// The default method's result, without its matrices and features.
#[derive(Serialize, Deserialize)]
pub(crate) struct SongSummary {
    stamp: CacheStamp,
    key: Option<SongKey>,
    corrections: GridCorrections,
    /// The title of the tags, or else the stem.
    title: String,
    artist: Option<String>,
    /// The lyrics from the tags, or from a file beside the song.
    lyrics: Option<String>,
    pub duration_s: f64,
    pub skipped_s: f64,
    /// Whether the file has several tracks, which are then its `sections`.
    pub is_album: bool,
    pub warnings: Vec<String>,
    pub grid: BeatGrid,
    keys: Vec<KeySpan>,
    #[serde(with = "cache::level")]
    sections: Level,
}

/// A summary with the user's edits applied.
#[derive(Clone)]
pub(crate) struct LibraryEntry {
    pub summary: Arc<SongSummary>,
    pub edits: Edits,
    pub title: String,
    pub artist: Option<String>,
    /// Empty if the song has none.
    pub lyrics: String,
    /// The key that lasts longest.
    pub key: Option<Key>,
}

impl LibraryEntry {
    fn new(summary: Arc<SongSummary>, edits: Edits) -> Self {
        let whole = Span::new(0.0, summary.duration_s);
        let edits = edits.fitted(whole);
        let heard = Harmony {
            keys: summary.keys.clone(),
            ..Harmony::default()
        };
        let key = edits.harmony.applied_to(&heard).key_in(whole);
        let tags = AudioInfo {
            title: Some(summary.title.clone()),
            artist: summary.artist.clone(),
            lyrics: summary.lyrics.clone(),
            ..AudioInfo::default()
        };
        Self {
            title: edits.title_or_tag(&tags).unwrap_or_default().into(),
            artist: edits.artist_or_tag(&tags).map(String::from),
            lyrics: edits.lyrics_or_found(&tags).text,
            summary,
            edits,
            key,
        }
    }

    pub fn sections(&self) -> &Level {
        self.edits.sections_or(&self.summary.sections)
    }
}

/// Looks up summaries and edits.
pub(super) struct SummaryStore {
    folder: Option<PathBuf>,
    /// The open song's key and edits, which may not be saved yet.
    open: Option<(SongKey, Edits)>,
}

impl SummaryStore {
    pub fn new(folder: Option<&Path>, song: Option<&OpenSong>) -> Self {
        let key = song.and_then(|song| song.loaded.info.key());
        Self {
            folder: folder.map(Path::to_owned),
            open: key.zip(song.map(|song| song.edits().clone())),
        }
    }

    fn edits(&self, key: Option<&SongKey>) -> Edits {
        match (key, &self.open, &self.folder) {
            (Some(key), Some((open, edits)), _) if key == open => edits.clone(),
            (Some(key), _, Some(folder)) => EditStore::within(folder, key.clone()).peek(),
            _ => Edits::default(),
        }
    }

    /// Returns the cached entry, unless the file or its grid corrections have changed.
    pub fn cached(&self, path: &Path, known: Option<Arc<SongSummary>>) -> Option<LibraryEntry> {
        let summary = known
            .or_else(|| cache::read::<SongSummary>(self.folder.as_ref()?, path).map(Arc::new))?;
        let edits = self.edits(summary.key.as_ref());
        let holds =
            summary.stamp == CacheStamp::of(path) && summary.corrections == edits.corrections();
        holds.then(|| LibraryEntry::new(summary, edits))
    }

    /// Returns an up-to-date entry, analysing the song again if necessary.
    pub fn current(
        &self,
        path: &Path,
        known: &LibraryEntry,
        progress: &Progress,
    ) -> Result<LibraryEntry> {
        let recalled = self.cached(path, Some(known.summary.clone()));
        recalled.map_or_else(|| self.summarise(path, progress), Ok)
    }

    pub fn summarise(&self, path: &Path, progress: &Progress) -> Result<LibraryEntry> {
        // Taken first, so that a file which changes meanwhile is read again next time.
        let stamp = CacheStamp::of(path);
        let source = AudioSource::File(path.into());
        let find_edits = |info: &AudioInfo| Ok(self.edits(info.key().as_ref()));
        let EditedSong { song, edits } =
            EditedSong::open(source, Some(&mut |_| {}), progress, find_edits)?;
        let analysis = song.analyze_with(&Options::default(), Detail::SectionsOnly, progress)?;
        let summary = SongSummary {
            stamp,
            key: song.info.key(),
            is_album: analysis.tracks.is_some(),
            skipped_s: song.info.skipped_s,
            corrections: edits.corrections(),
            title: analysis.source.display_name(song.info.title.as_deref()),
            artist: song.info.artist.clone(),
            lyrics: song.info.lyrics.clone(),
            duration_s: song.duration_s(),
            warnings: song.warnings(),
            sections: ResolvedTrack::at_default_level(&analysis, &Edits::default())
                .sections()
                .clone(),
            grid: analysis.grid,
            keys: song.harmony(progress)?.keys.clone(),
        };
        if let Some(folder) = &self.folder {
            cache::write(folder, path, &summary);
        }
        Ok(LibraryEntry::new(Arc::new(summary), edits))
    }
}
