//! Opening a song with what the window has stored for it.

use std::path::PathBuf;

use songmap_analysis::rhythm::GridCorrections;
use songmap_audio::support::{Progress, Result};
use songmap_audio::{AudioBlock, AudioSource};
use songmap_document::{EditStore, EditedSong, Synced};

pub(super) struct SongOpener<'a> {
    /// Where the window keeps its data. With none, nothing is read, and the edits are empty.
    pub folder: Option<PathBuf>,
    /// From the flags. They override the stored corrections.
    pub corrections: &'a GridCorrections,
    /// Chooses among the user's levels.
    pub clusters: Option<u32>,
}

impl SongOpener<'_> {
    pub fn open(
        &self,
        source: AudioSource,
        progress: &Progress,
    ) -> Result<(EditedSong, Option<String>)> {
        // The fingerprint is computed only if there is a callback for the samples.
        let mut ignore = |_: &AudioBlock| {};
        let keep = self.folder.as_ref().map(|_| &mut ignore as _);
        self.open_keeping(source, progress, keep)
    }

    /// `keep` sees the decoded sound. Returns the song, and any warning about its stored edits.
    pub fn open_keeping(
        &self,
        source: AudioSource,
        progress: &Progress,
        keep: Option<&mut (dyn FnMut(&AudioBlock) + Send)>,
    ) -> Result<(EditedSong, Option<String>)> {
        let mut warning = None;
        let opened = EditedSong::open(source, keep, progress, |info| {
            let stored = match self.folder.as_ref().zip(info.key()) {
                Some((folder, key)) => EditStore::within(folder, key).read()?,
                None => Synced::default(),
            };
            warning = stored.warning;
            let mut edits = stored.edits;
            if let Some((user_levels, kinds)) = edits.sections.as_mut().zip(self.clusters) {
                user_levels.chosen = user_levels.nearest(kinds as usize);
            }
            let given = &self.corrections.recording;
            edits.grid.tempo_bpm = given.tempo_bpm.or(edits.grid.tempo_bpm);
            edits.grid.metre = given.metre.or(edits.grid.metre);
            if given.downbeat_s.is_some() {
                edits.grid.set_downbeats(given.downbeats_s().collect());
            }
            Ok(edits)
        })?;
        Ok((opened, warning))
    }
}

#[cfg(test)]
mod tests {
    use songmap_analysis::read_frames;
    use songmap_document::{Edits, SongHeading};

    use super::*;

    #[test]
    fn stored_edits_count_only_when_asked_for_and_flags_overrule_them() {
        let folder = tempfile::tempdir().unwrap();
        let demo = || AudioSource::File("assets/demo.ogg".into());
        let progress = &Progress::default();
        let (info, _) = read_frames(&demo(), progress, Some(&mut |_| {})).unwrap();
        let mut stored = Edits {
            title: Some("Mine".into()),
            ..Edits::default()
        };
        stored.grid.tempo_bpm = Some(58.0);
        let mut store = EditStore::within(folder.path(), info.key().unwrap());
        store.sync(&stored, &SongHeading::default()).unwrap();

        let open = |is_asked_for: bool, tempo_bpm: Option<f64>| {
            let mut corrections = GridCorrections::default();
            corrections.recording.tempo_bpm = tempo_bpm;
            let folder = is_asked_for.then(|| folder.path().into());
            let opener = SongOpener {
                folder,
                corrections: &corrections,
                clusters: None,
            };
            let (EditedSong { song, edits }, _) = opener.open(demo(), progress).unwrap();
            (song.cache.grid.tempo_bpm().unwrap().round(), edits.title)
        };
        assert_eq!(open(false, None), (116.0, None));
        assert_eq!(open(true, None), (58.0, stored.title.clone()));
        assert_eq!(open(true, Some(116.0)), (116.0, stored.title));
    }
}
