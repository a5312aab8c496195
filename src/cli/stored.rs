//! Opening a song with what the window has stored for it.

use crate::analysis::{Song, read_frames};
use crate::audio::Source;
use crate::document::{Edits, Store, data_folder};
use crate::rhythm::{GridCorrection, GridCorrections};
use crate::support::{Progress, Result, Span};

pub(super) struct Opening<'a> {
    /// Without this nothing is read, and the edits are empty.
    pub uses_edits: bool,
    /// From the flags. They overrule the stored grid.
    pub corrections: &'a GridCorrections,
    /// Chooses among the user's levels.
    pub kinds: Option<u32>,
}

impl Opening<'_> {
    pub fn open(&self, source: Source, progress: &Progress) -> Result<(Song, Edits)> {
        if !self.uses_edits {
            return Ok((
                Song::open_with(source, self.corrections, progress)?,
                Edits::default(),
            ));
        }
        // Only who looks at the samples is given the fingerprint.
        let (details, frames) = read_frames(&source, progress, Some(&mut |_| {}))?;
        let stored = match data_folder().zip(details.key()) {
            Some((folder, key)) => Store::within(&folder, key).read()?,
            None => Edits::default(),
        };
        let mut edits = stored.fitted(Span::new(0.0, details.duration_s));
        if let Some((own, kinds)) = edits.sections.as_mut().zip(self.kinds) {
            own.chosen = own.nearest(kinds as usize);
        }
        let given = self.corrections.recording;
        edits.grid = GridCorrection {
            tempo_bpm: given.tempo_bpm.or(edits.grid.tempo_bpm),
            metre: given.metre.or(edits.grid.metre),
            downbeat_s: given.downbeat_s.or(edits.grid.downbeat_s),
        };
        let song = Song::from_frames(source, details, frames, &edits.corrections(), progress)?;
        Ok((song, edits))
    }
}
