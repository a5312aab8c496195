//! Stores typed text as a draft in the edits, so that it is saved with every key press.
//!
//! All typing in one dialog is one undo step. Submitting the text replaces that step with the real
//! edit.

use songmap_document::{DraftField, Edits, History};

use super::OpenSong;
use crate::app::shell::Shell;

impl OpenSong {
    pub fn draft(&self, field: DraftField) -> Option<&str> {
        self.edits().drafts.get(field)
    }

    pub fn set_draft(&mut self, field: DraftField, text: &str, saved: &str) {
        let start = self.typing_start();
        self.change_drafts_since(start, |edits| edits.drafts.set(field, text, saved));
        self.typing_start = Some(start);
    }

    /// Starts a new draft of the lyrics. Until the editor closes, discarding it brings back the
    /// one that it replaces.
    pub fn paste_lyrics_draft(&mut self, text: &str) {
        self.draft_before_paste = self.draft(DraftField::Lyrics).map(String::from);
        self.set_draft(DraftField::Lyrics, text, &self.lyrics().text);
    }

    /// The depth of the undo history before the current typing began.
    pub fn typing_start(&self) -> usize {
        self.typing_start.unwrap_or(self.history.depth())
    }

    /// Call this after the typed text was applied, with the [`Self::typing_start`] from before.
    pub fn finish_typing(&mut self, fields: &[DraftField], start: usize) {
        self.change_drafts_since(start, |edits| remove(fields, edits));
    }

    /// Removes drafts in an undo step of its own, so that undo restores the text.
    pub fn discard_drafts(&mut self, fields: &[DraftField]) {
        let saved = self.lyrics().text;
        match self.draft_before_paste.take() {
            Some(earlier) => {
                self.edit(|edits| edits.drafts.set(DraftField::Lyrics, &earlier, &saved))
            }
            None => self.edit(|edits| remove(fields, edits)),
        }
    }

    fn change_drafts_since(&mut self, start: usize, change: impl FnOnce(&mut Edits)) {
        self.step_history(|history| {
            history.change(change);
            history.squash_since(start);
        });
    }

    /// Ends the typing when its field has closed.
    pub(super) fn update_typing(&mut self, shell: &mut Shell) {
        if shell.is_editing_text() {
            return;
        }
        self.draft_before_paste = None;
        if self
            .typing_start
            .take()
            .is_some_and(|start| start < self.history.depth())
        {
            shell.hint("What you typed is kept as a draft. It is there when you open this again.");
        }
    }

    /// Undo or redo. A draft is not on the screen, so a step that changes only that is announced.
    pub fn undo_or_redo(&mut self, step: fn(&mut History<Edits>), shell: &mut Shell) {
        let mut before = self.edits().clone();
        self.step_history(step);
        let has_other_drafts = before.drafts != self.edits().drafts;
        before.drafts = self.edits().drafts.clone();
        if has_other_drafts && before == *self.edits() {
            shell.hint(
                "That changed only your unsaved draft. Ctrl+Z and Ctrl+Y step back and forth.",
            );
        }
    }
}

fn remove(fields: &[DraftField], edits: &mut Edits) {
    for &field in fields {
        edits.drafts.remove(field);
    }
}
