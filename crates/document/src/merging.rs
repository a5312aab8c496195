//! Three-way merge of the edits that two windows made to one song.

use super::{Edits, SpeedAndPitch};

/// Applies the changes from `base` to `theirs`.
pub struct Merge<'a> {
    pub base: &'a Edits,
    pub theirs: &'a Edits,
}

impl Merge<'_> {
    /// In a conflict, `mine` wins. Returns the names of the conflicting fields.
    pub fn apply_to(&self, mine: &mut Edits) -> Vec<&'static str> {
        let mut clashes = Vec::new();
        // Every field is named, so that a new one cannot be forgotten here.
        let Edits {
            sections,
            grid,
            track_grids,
            playback:
                SpeedAndPitch {
                    speed,
                    semitones,
                    cents,
                },
            loops,
            arrangement,
            harmony,
            naming,
            written_semitones,
            notes,
            title,
            artist,
            lyrics,
            drafts,
        } = mine;
        clashes.extend(self.field("sections", sections, |edits| &edits.sections));
        clashes.extend(self.field("beat", grid, |edits| &edits.grid));
        clashes.extend(self.field("beat", track_grids, |edits| &edits.track_grids));
        clashes.extend(self.field("speed", speed, |edits| &edits.playback.speed));
        clashes.extend(self.field("pitch", semitones, |edits| &edits.playback.semitones));
        clashes.extend(self.field("pitch", cents, |edits| &edits.playback.cents));
        clashes.extend(self.field("loops", loops, |edits| &edits.loops));
        clashes.extend(self.field("arrangement", arrangement, |edits| &edits.arrangement));
        clashes.extend(self.field("chords", &mut harmony.chords, |edits| &edits.harmony.chords));
        clashes.extend(self.field("key", &mut harmony.keys, |edits| &edits.harmony.keys));
        clashes.extend(self.field("notation", naming, |edits| &edits.naming));
        clashes.extend(self.field("notation", written_semitones, |edits| {
            &edits.written_semitones
        }));
        clashes.extend(self.field("notes", notes, |edits| &edits.notes));
        clashes.extend(self.field("title", title, |edits| &edits.title));
        clashes.extend(self.field("artist", artist, |edits| &edits.artist));
        clashes.extend(self.field("words", lyrics, |edits| &edits.lyrics));
        let drafts_clash = drafts.merge(&self.base.drafts, &self.theirs.drafts);
        clashes.extend(drafts_clash.then_some("draft"));
        clashes.dedup();
        clashes
    }

    fn field<T: Clone + PartialEq>(
        &self,
        name: &'static str,
        mine: &mut T,
        of: impl Fn(&Edits) -> &T,
    ) -> Option<&'static str> {
        let [base, theirs] = [self.base, self.theirs].map(of);
        if mine == base {
            mine.clone_from(theirs);
        }
        (theirs != base && theirs != mine).then_some(name)
    }
}
