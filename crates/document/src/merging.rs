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
        clashes.extend(self.field("sections", sections, |own| &own.sections));
        clashes.extend(self.field("beat", grid, |own| &own.grid));
        clashes.extend(self.field("beat", track_grids, |own| &own.track_grids));
        clashes.extend(self.field("speed", speed, |own| &own.playback.speed));
        clashes.extend(self.field("pitch", semitones, |own| &own.playback.semitones));
        clashes.extend(self.field("pitch", cents, |own| &own.playback.cents));
        clashes.extend(self.field("loops", loops, |own| &own.loops));
        clashes.extend(self.field("arrangement", arrangement, |own| &own.arrangement));
        clashes.extend(self.field("chords", &mut harmony.chords, |own| &own.harmony.chords));
        clashes.extend(self.field("key", &mut harmony.keys, |own| &own.harmony.keys));
        clashes.extend(self.field("notation", naming, |own| &own.naming));
        clashes.extend(self.field("notation", written_semitones, |own| &own.written_semitones));
        clashes.extend(self.field("notes", notes, |own| &own.notes));
        clashes.extend(self.field("title", title, |own| &own.title));
        clashes.extend(self.field("artist", artist, |own| &own.artist));
        clashes.extend(self.field("words", lyrics, |own| &own.lyrics));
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
