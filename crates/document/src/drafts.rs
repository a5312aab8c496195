//! Text that the user has typed into a field, and has neither saved nor discarded yet.

use serde::{Deserialize, Serialize};
use songmap_audio::support::Span;

/// The text field that a draft belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DraftField {
    Lyrics,
    Title,
    Artist,
    /// It is offered for the next new note at any time, since the user will not find its bar again.
    NewNote,
    /// The note with this time in seconds.
    NoteAt(f64),
    /// The name of the section that holds this time.
    SectionNameAt(f64),
    LoopName,
    /// The dialog that corrects a chord of the bar that holds this time.
    ChordAt(f64),
    /// The chart's own field on the bar that holds this time.
    BarChordsAt(f64),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Draft {
    field: DraftField,
    text: String,
    /// A hash of the saved text that it started from.
    base: String,
}

/// At most one for each field.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Drafts(Vec<Draft>);

fn hash(text: &str) -> String {
    blake3::hash(text.as_bytes()).to_hex()[..16].into()
}

impl Drafts {
    fn find(&self, field: DraftField) -> Option<&Draft> {
        self.0.iter().find(|draft| draft.field == field)
    }

    pub fn get(&self, field: DraftField) -> Option<&str> {
        Some(&self.find(field)?.text)
    }

    /// The field of a section or a bar. It finds an earlier draft, also if the span has moved since.
    pub fn field_in(&self, span: Span, field_at: fn(f64) -> DraftField) -> DraftField {
        use DraftField::{BarChordsAt, ChordAt, SectionNameAt};
        let is_within = |field: &DraftField| match *field {
            SectionNameAt(time_s) | ChordAt(time_s) | BarChordsAt(time_s) => {
                span.contains(time_s) && field_at(time_s) == *field
            }
            _ => false,
        };
        let mut fields = self.0.iter().map(|draft| draft.field);
        fields.find(is_within).unwrap_or(field_at(span.middle_s()))
    }

    /// Whether the field's saved text has changed since its draft was begun.
    pub fn is_outdated(&self, field: DraftField, saved: &str) -> bool {
        self.find(field)
            .is_some_and(|draft| draft.base != hash(saved))
    }

    /// A text that equals the saved one is no draft.
    pub fn set(&mut self, field: DraftField, text: &str, saved: &str) {
        match self.0.iter_mut().find(|draft| draft.field == field) {
            _ if text == saved => self.remove(field),
            Some(draft) => draft.text = text.into(),
            None => self.0.push(Draft {
                field,
                text: text.into(),
                base: hash(saved),
            }),
        }
    }

    pub fn remove(&mut self, field: DraftField) {
        self.0.retain(|draft| draft.field != field);
    }

    /// Merges another window's changes since `base`, field by field. Returns whether both windows
    /// changed the same draft, in which case this one is kept.
    pub(super) fn merge(&mut self, base: &Self, theirs: &Self) -> bool {
        let mut has_clash = false;
        for field in base.0.iter().chain(&theirs.0).map(|draft| draft.field) {
            let [old, their_draft] = [base, theirs].map(|drafts| drafts.find(field));
            let my_draft = self.find(field);
            if their_draft == old || their_draft == my_draft {
                continue;
            }
            if my_draft == old || my_draft.is_none() {
                self.remove(field);
                self.0.extend(their_draft.cloned());
            } else {
                has_clash |= their_draft.is_some();
            }
        }
        has_clash
    }
}
