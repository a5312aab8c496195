//! Other rows beside the method's: a reference with its scores, and pinned levels.

pub(crate) mod view;

use std::path::PathBuf;

use eframe::egui::Key;
use songmap_analysis::Analysis;
use songmap_analysis::eval::{aligned, boundaries, l_measure, pairwise};
use songmap_analysis::form::{Hierarchy, Level, LevelEdit};
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Progress, Result};
use songmap_document::{Edits, Store};
use songmap_formats::{Reading, read_annotator, read_for};

use crate::app::background::{Derived, Same, Task};
use crate::app::command::CompareCommand;
use crate::app::editing;
use crate::app::panel::{Desk, Part};
use crate::app::shell::{Severity, Sheet, file_name};
use crate::app::shortcut::Shortcut;
use crate::app::song::{MAX_REFERENCE_ROWS, NamedLevel, Reference, RowId};

const MAX_PINS: usize = 4;
/// Of the things that had to be mended in a file, a message has room for this many.
const MAX_NOTES: usize = 4;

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
            songmap_analysis::numeric::arg_max(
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

/// How a hierarchy agrees with the reference.
struct Scorecard {
    levels: Vec<Agreement>,
    l_measure: f64,
}

impl Scorecard {
    fn new(levels: &[Level], reference: &Hierarchy, progress: &Progress) -> Result<Self> {
        Ok(Self {
            levels: Agreement::of_each(levels, reference.chosen(), progress)?,
            l_measure: l_measure(reference, levels).f,
        })
    }
}

/// What an annotation's file holds.
struct Contents {
    path: PathBuf,
    sections: Option<Reading>,
    /// If it is a copy of someone's edits, with more than sections.
    edits: Option<Edits>,
}

#[derive(Default)]
pub(crate) struct Comparing {
    reading: Option<Task<Contents>>,
    scores: Derived<(Same<Analysis>, Hierarchy), Scorecard>,
    own_scores: Derived<[Hierarchy; 2], Scorecard>,
}

impl Part for Comparing {
    type Command = CompareCommand;
    const HELP_HEADING: &str = "Files and more";

    fn shortcuts() -> Vec<Shortcut> {
        vec![Shortcut::plain(
            Key::P,
            "Pin this level to compare",
            CompareCommand::Pin,
        )]
    }

    fn apply(&mut self, command: CompareCommand, desk: &mut Desk) {
        match command {
            CompareCommand::Read(path) => self.read(path, None, desk),
            CompareCommand::ChooseAnnotator(annotator) => {
                if let Some(reference) = &desk.song.reference {
                    self.read(reference.path.clone(), Some(annotator), desk);
                }
            }
            CompareCommand::Pin => pin(desk),
            CompareCommand::Remove(row) => self.remove(row, desk),
        }
    }

    fn follow(&mut self, desk: &mut Desk) {
        if let Some(contents) = desk
            .shell
            .unless_failed(Task::take_outcome(&mut self.reading))
        {
            show(contents, desk);
        }
        self.score(desk);
        let song = &mut *desk.song;
        if let Some((model, reference)) = song
            .row(song.main_row())
            .cloned()
            .zip(song.reference.as_mut())
        {
            for level in reference.shown_levels() {
                reference.coloured[level].colour_like(&model);
            }
        }
    }

    fn is_busy(&self) -> bool {
        self.reading.is_some() || self.scores.task().is_some() || self.own_scores.task().is_some()
    }
}

impl Comparing {
    /// With the reference, for each level. Empty until it is worked out.
    pub fn agreement(&self) -> &[Agreement] {
        self.scores.fresh().map_or(&[], |card| &card.levels)
    }

    fn score(&mut self, desk: &mut Desk) {
        let song = &*desk.song;
        let Some((analysis, reference)) = song.analysis.clone().zip(song.reference.as_ref()) else {
            self.scores = Derived::default();
            self.own_scores = Derived::default();
            return;
        };
        let context = &desk.shell.context;
        let failure = "The levels cannot be scored";
        let inputs = (Same(analysis), reference.hierarchy.clone());
        self.scores
            .ask(context, inputs, failure, |(analysis, truth), progress| {
                Scorecard::new(&analysis.0.hierarchy.levels, &truth, progress)
            });
        if let Some(own) = song.edits().sections.clone() {
            let inputs = [own, reference.hierarchy.clone()];
            self.own_scores
                .ask(context, inputs, failure, |[own, truth], progress| {
                    Scorecard::new(&own.levels, &truth, progress)
                });
        }
        desk.shell.unless_failed(self.scores.poll());
        desk.shell.unless_failed(self.own_scores.poll());
    }

    fn read(&mut self, path: PathBuf, annotator: Option<usize>, desk: &Desk) {
        let failure = format!("{} cannot be read", file_name(&path));
        let duration_s = desk.song.whole().end_s;
        self.reading = Some(Task::start(&desk.shell.context, failure, move |_| {
            let edits = Store::read_copy(&path, duration_s).filter(has_more_than_sections);
            let sections = match annotator {
                _ if edits.as_ref().is_some_and(|copy| copy.sections.is_none()) => None,
                Some(annotator) => Some(read_annotator(&path, Some(duration_s), annotator)?),
                None => Some(read_for(&path, Some(duration_s))?),
            };
            Ok(Contents {
                path,
                sections,
                edits,
            })
        }));
    }

    fn remove(&mut self, row: RowId, desk: &mut Desk) {
        let song = &mut *desk.song;
        song.active = song.main_row();
        match row {
            RowId::Pinned(index) if index < song.pins.len() => drop(song.pins.remove(index)),
            RowId::Reference(_) => {
                song.reference = None;
                self.reading = None;
            }
            RowId::Mine => {
                editing::keep(song, LevelEdit::Discard);
                desk.shell
                    .hint("Your sections were deleted. Ctrl+Z brings them back.");
            }
            _ => {}
        }
    }
}

fn has_more_than_sections(copy: &Edits) -> bool {
    let sections = copy.sections.clone();
    *copy
        != Edits {
            sections,
            ..Edits::default()
        }
}

fn show(contents: Contents, desk: &mut Desk) {
    if let Some(copy) = contents.edits {
        desk.shell.sheet = Some(Sheet::Restore(Box::new(copy)));
    }
    let Some(reading) = contents.sections else {
        return;
    };
    let mut notes = reading.notes[..reading.notes.len().min(MAX_NOTES)].to_vec();
    let count = reading.hierarchy.levels.len();
    if count > MAX_REFERENCE_ROWS {
        notes.push(format!(
            "{MAX_REFERENCE_ROWS} of its {count} levels are shown, and all count for L"
        ));
    }
    if !notes.is_empty() {
        let text = format!("{}: {}.", file_name(&contents.path), notes.join("; "));
        desk.shell.notify(Severity::Warning, text);
    }
    desk.song.reference = Some(Reference {
        path: contents.path,
        coloured: reading.hierarchy.levels.clone(),
        hierarchy: reading.hierarchy,
        annotators: reading.annotators,
        annotator: reading.annotator,
    });
}

fn pin(desk: &mut Desk) {
    let song = &mut *desk.song;
    let Some((analysis, level)) = song.analysis.as_ref().zip(song.row(RowId::Method).cloned())
    else {
        return;
    };
    if song.pins.len() == MAX_PINS {
        return desk.shell.hint(format!(
            "{MAX_PINS} rows are pinned already. Remove one first."
        ));
    }
    let name = format!("{} {}", name_of(&analysis.method), level.kinds());
    song.pins.push(NamedLevel { name, level });
}
