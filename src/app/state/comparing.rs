//! Other rows beside the method's: a reference with its scores, and pinned levels.

use std::path::PathBuf;

use super::files::file_name;
use super::song::NamedLevel;
use super::{RowId, Severity, Sheet, State, Task};
use crate::app::Command;
use crate::document::{Edits, Store};
use crate::eval::{aligned, boundaries, pairwise};
use crate::form::{Edit, Level};
use crate::formats::{Reading, read_annotator, read_for};
use crate::support::text::name_of;
use crate::support::{Progress, Result};

const MAX_PINS: usize = 4;
/// Of the things that had to be mended in a file, a message has room for this many.
const MAX_NOTES: usize = 4;

/// An annotation to compare with.
pub(crate) struct Reference {
    pub path: PathBuf,
    pub level: Level,
    /// The names of all who annotated the song in this file.
    pub annotators: Vec<String>,
    /// Whose sections these are.
    pub annotator: usize,
}

impl Reference {
    pub fn name(&self) -> String {
        file_name(&self.path)
    }
}

/// One level's F-measures against the reference.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Agreement {
    pub within_half_s: f64,
    pub within_3_s: f64,
    pub pairwise: f64,
}

impl Agreement {
    /// The level that does best on boundaries within 3 s and on pairs together.
    pub fn best(levels: &[Self]) -> Option<usize> {
        (!levels.is_empty()).then(|| {
            crate::support::numeric::arg_max(
                levels.iter().map(|level| level.within_3_s + level.pairwise),
            )
        })
    }

    fn of_each(levels: &[Level], reference: &Level, progress: &Progress) -> Result<Vec<Self>> {
        let truth = aligned(reference, reference.span());
        let score = |level| {
            progress.check()?;
            let level = aligned(level, reference.span());
            Ok(Self {
                within_half_s: boundaries(&truth, &level, 0.5, true).f,
                within_3_s: boundaries(&truth, &level, 3.0, true).f,
                pairwise: pairwise(&truth, &level).f,
            })
        };
        levels.iter().map(score).collect()
    }
}

impl State {
    pub(super) fn read_reference(&mut self, path: PathBuf, annotator: Option<usize>) {
        let name = file_name(&path);
        let Some(song) = &mut self.song else {
            return self.notify(
                Severity::Warning,
                format!("{name} is an annotation. Open its song first, then it can be compared."),
            );
        };
        let duration_s = song.whole().end_s;
        let read = move |_: &_| {
            let has_more_than_sections = |copy: &Edits| {
                let only_sections = Edits {
                    sections: copy.sections.clone(),
                    ..Edits::default()
                };
                *copy != only_sections
            };
            let mut commands = Vec::new();
            if let Some(copy) = Store::read_copy(&path, duration_s).filter(has_more_than_sections) {
                let has_sections = copy.sections.is_some();
                commands.push(Command::Show(Some(Sheet::Restore(Box::new(copy)))));
                if !has_sections {
                    return Ok(commands);
                }
            }
            let reading = match annotator {
                Some(annotator) => read_annotator(&path, Some(duration_s), annotator)?,
                None => read_for(&path, Some(duration_s))?,
            };
            commands.push(Command::Compare(path, reading));
            Ok(commands)
        };
        let failure = format!("{name} cannot be read");
        song.tasks.reading_reference = Some(Task::start(&self.context, failure, read));
    }

    pub(super) fn choose_annotator(&mut self, annotator: usize) {
        if let Some(reference) = self.song.as_ref().and_then(|song| song.reference.as_ref()) {
            self.read_reference(reference.path.clone(), Some(annotator));
        }
    }

    pub(super) fn compare(&mut self, path: PathBuf, reading: Reading) {
        let Some(song) = &mut self.song else { return };
        let name = file_name(&path);
        song.reference = Some(Reference {
            path,
            level: reading.hierarchy.chosen().clone(),
            annotators: reading.annotators,
            annotator: reading.annotator,
        });
        let notes = &reading.notes[..reading.notes.len().min(MAX_NOTES)];
        if !notes.is_empty() {
            self.notify(Severity::Warning, format!("{name}: {}.", notes.join("; ")));
        }
        self.score();
    }

    pub(super) fn score(&mut self) {
        let Some(song) = &mut self.song else { return };
        song.agreement.clear();
        song.tasks.scoring = None;
        let (Some(analysis), Some(reference)) = (song.analysis.clone(), &song.reference) else {
            return;
        };
        let reference = reference.level.clone();
        let score = move |progress: &_| {
            let scores = Agreement::of_each(&analysis.hierarchy.levels, &reference, progress)?;
            Ok(vec![Command::Scored(scores)])
        };
        let failure = "The levels cannot be scored".into();
        song.tasks.scoring = Some(Task::start(&self.context, failure, score));
    }

    pub(super) fn pin(&mut self) {
        let Some(song) = &mut self.song else { return };
        let Some((analysis, level)) = song.analysis.as_ref().zip(song.row(RowId::Method).cloned())
        else {
            return;
        };
        if song.pins.len() == MAX_PINS {
            return self.notify(
                Severity::Hint,
                format!("{MAX_PINS} rows are pinned already. Remove one first."),
            );
        }
        song.pins.push(NamedLevel {
            name: format!("{} {}", name_of(&analysis.method), level.kinds()),
            level,
        });
    }

    pub(super) fn remove(&mut self, row: RowId) {
        let Some(song) = &mut self.song else { return };
        song.active = RowId::Method;
        match row {
            RowId::Pinned(index) if index < song.pins.len() => drop(song.pins.remove(index)),
            RowId::Reference => {
                song.reference = None;
                song.tasks.reading_reference = None;
                self.score();
            }
            RowId::Mine => {
                self.edit(&Edit::Discard);
                self.notify(
                    Severity::Hint,
                    "Your sections were deleted. Ctrl+Z brings them back.",
                );
            }
            _ => {}
        }
    }
}
