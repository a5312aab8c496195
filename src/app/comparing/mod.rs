//! The comparison panel: a reference annotation with its scores, and pinned levels.

pub(crate) mod view;

use std::path::PathBuf;

use eframe::egui::Key;
use songmap_analysis::Analysis;
use songmap_analysis::eval::{aligned, boundaries, l_measure, pairwise};
use songmap_analysis::form::{Hierarchy, Level, LevelEdit};
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Progress, Result};
use songmap_document::{EditStore, Edits};
use songmap_formats::{LoadedAnnotation, read_annotator, read_for};

use crate::app::background::{ByIdentity, Derived, Task};
use crate::app::command::CompareCommand;
use crate::app::editing;
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::{Dialog, Severity, file_name};
use crate::app::shortcut::Shortcut;
use crate::app::song::{MAX_REFERENCE_ROWS, OpenSong, PinnedLevel, Reference, RowId};
use crate::app::timeline::levels::level_name;

const MAX_PINS: usize = 4;
/// The number of the reader's warnings that fit in one message.
const MAX_NOTES: usize = 4;

/// One level's F-measures against the reference.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LevelScores {
    pub within_half_s: f64,
    pub within_3_s: f64,
    pub pairwise: f64,
}

impl LevelScores {
    /// The index of the level with the highest sum of the 3 s boundary and the pairwise F-measures.
    pub fn best(levels: &[Self]) -> Option<usize> {
        (!levels.is_empty()).then(|| {
            songmap_analysis::numeric::arg_max(
                levels.iter().map(|level| level.within_3_s + level.pairwise),
            )
        })
    }

    fn of_each(levels: &[Level], reference: &Level, progress: &Progress) -> Result<Vec<Self>> {
        let truth = aligned(reference, reference.span());
        let trims_ends = true;
        let score = |level| {
            progress.check()?;
            let level = aligned(level, reference.span());
            Ok(Self {
                within_half_s: boundaries(&truth, &level, 0.5, trims_ends).f,
                within_3_s: boundaries(&truth, &level, 3.0, trims_ends).f,
                pairwise: pairwise(&truth, &level).f,
            })
        };
        levels.iter().map(score).collect()
    }
}

/// A hierarchy's scores against the reference.
struct HierarchyScores {
    levels: Vec<LevelScores>,
    l_measure: f64,
}

impl HierarchyScores {
    fn new(levels: &[Level], reference: &Hierarchy, progress: &Progress) -> Result<Self> {
        Ok(Self {
            levels: LevelScores::of_each(levels, reference.chosen(), progress)?,
            l_measure: l_measure(reference, levels).f,
        })
    }
}

/// The contents of an annotation file.
struct AnnotationFile {
    path: PathBuf,
    sections: Option<LoadedAnnotation>,
    /// Set if the file is a copy of edits that has more than sections.
    edits: Option<Edits>,
}

#[derive(Default)]
pub(crate) struct ComparisonPanel {
    reading: Option<Task<AnnotationFile>>,
    scores: Derived<(ByIdentity<Analysis>, Hierarchy), HierarchyScores>,
    user_scores: Derived<[Hierarchy; 2], HierarchyScores>,
    /// Keyed by the pinned levels and the reference's.
    pin_scores: Derived<(Vec<ByIdentity<Level>>, Level), Vec<LevelScores>>,
    /// The main row that the other rows' colours were last matched to.
    matched_to: Option<Level>,
}

impl Panel for ComparisonPanel {
    type Command = CompareCommand;
    const HELP_HEADING: &str = "Files and more";

    fn shortcuts() -> Vec<Shortcut> {
        vec![Shortcut::plain(
            Key::P,
            "Pin this level to compare",
            CompareCommand::Pin,
        )]
    }

    fn apply(&mut self, command: CompareCommand, context: &mut PanelContext) {
        match command {
            CompareCommand::Read(path) => self.read(path, None, context),
            CompareCommand::ChooseAnnotator(annotator) => {
                if let Some(reference) = &context.song.reference {
                    self.read(reference.path.clone(), Some(annotator), context);
                }
            }
            CompareCommand::Pin => {
                pin(context);
                self.matched_to = None;
            }
            CompareCommand::Remove(row) => self.remove(row, context),
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        if let Some(contents) = context
            .shell
            .report_failure(Task::take_outcome(&mut self.reading))
        {
            show(contents, context);
            self.matched_to = None;
        }
        self.score(context);
        self.match_colours(context.song);
    }

    fn is_busy(&self) -> bool {
        let is_scoring = self.scores.task().is_some()
            || self.user_scores.task().is_some()
            || self.pin_scores.task().is_some();
        is_scoring || self.reading.is_some()
    }
}

impl ComparisonPanel {
    /// The scores of each of the method's levels. Empty until they are computed.
    pub fn level_scores(&self) -> &[LevelScores] {
        self.scores.fresh().map_or(&[], |card| &card.levels)
    }

    /// A row's scores against the reference, once they are computed.
    pub fn row_scores(&self, song: &OpenSong, row: RowId) -> Option<LevelScores> {
        let scores = match row {
            RowId::Method => self.level_scores().get(song.level),
            RowId::Mine => self
                .user_scores
                .fresh()?
                .levels
                .get(song.edits().sections.as_ref()?.chosen),
            RowId::Pinned(index) => self.pin_scores.fresh()?.get(index),
            RowId::Reference(_) => None,
        };
        scores.copied()
    }

    /// Colours the reference and the pinned rows like the main row.
    fn match_colours(&mut self, song: &mut OpenSong) {
        let is_compared = song.reference.is_some() || !song.pins.is_empty();
        let model = song
            .row(song.main_row())
            .filter(|&model| is_compared && Some(model) != self.matched_to.as_ref());
        let Some(model) = model.cloned() else { return };
        if let Some(reference) = &mut song.reference {
            for level in reference.shown_levels() {
                reference.coloured[level].colour_like(&model);
            }
        }
        for pin in &mut song.pins {
            pin.coloured.colour_like(&model);
        }
        self.matched_to = Some(model);
    }

    fn score(&mut self, context: &mut PanelContext) {
        let song = &*context.song;
        let Some((analysis, reference)) = song.analysis.clone().zip(song.reference.as_ref()) else {
            self.scores = Derived::default();
            self.user_scores = Derived::default();
            self.pin_scores = Derived::default();
            return;
        };
        let egui = &context.shell.egui;
        let failure = "The levels cannot be scored";
        let inputs = (ByIdentity(analysis), reference.hierarchy.clone());
        self.scores
            .request(egui, inputs, failure, |(analysis, truth), progress| {
                HierarchyScores::new(&analysis.hierarchy.levels, &truth, progress)
            });
        if let Some(user_levels) = song.edits().sections.clone() {
            let inputs = [user_levels, reference.hierarchy.clone()];
            self.user_scores
                .request(egui, inputs, failure, |[hierarchy, truth], progress| {
                    HierarchyScores::new(&hierarchy.levels, &truth, progress)
                });
        }
        let pins = song.pins.iter().map(|pin| ByIdentity(pin.level.clone()));
        let inputs = (pins.collect(), reference.hierarchy.chosen().clone());
        self.pin_scores
            .request(egui, inputs, failure, |(pins, truth), progress| {
                let levels: Vec<Level> = pins.iter().map(|pin| Level::clone(pin)).collect();
                LevelScores::of_each(&levels, &truth, progress)
            });
        context.shell.report_failure(self.pin_scores.poll());
        context.shell.report_failure(self.scores.poll());
        context.shell.report_failure(self.user_scores.poll());
    }

    fn read(&mut self, path: PathBuf, annotator: Option<usize>, context: &PanelContext) {
        let failure = format!("{} cannot be read", file_name(&path));
        let duration_s = context.song.whole().end_s;
        self.reading = Some(Task::start(&context.shell.egui, failure, move |_| {
            let edits = EditStore::read_copy(&path, duration_s).filter(has_more_than_sections);
            let sections = match annotator {
                _ if edits.as_ref().is_some_and(|copy| copy.sections.is_none()) => None,
                Some(annotator) => Some(read_annotator(&path, Some(duration_s), annotator)?),
                None => Some(read_for(&path, Some(duration_s))?),
            };
            Ok(AnnotationFile {
                path,
                sections,
                edits,
            })
        }));
    }

    fn remove(&mut self, row: RowId, context: &mut PanelContext) {
        let song = &mut *context.song;
        song.active = song.main_row();
        match row {
            RowId::Pinned(index) if index < song.pins.len() => drop(song.pins.remove(index)),
            RowId::Reference(_) => {
                song.reference = None;
                self.reading = None;
            }
            RowId::Mine => {
                editing::apply_edit(song, LevelEdit::Discard);
                context
                    .shell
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

fn show(contents: AnnotationFile, context: &mut PanelContext) {
    if let Some(copy) = contents.edits {
        context.shell.dialog = Some(Dialog::Restore(Box::new(copy)));
    }
    let Some(annotation) = contents.sections else {
        return;
    };
    let mut notes = annotation.notes[..annotation.notes.len().min(MAX_NOTES)].to_vec();
    let count = annotation.hierarchy.levels.len();
    if count > MAX_REFERENCE_ROWS {
        notes.push(format!(
            "{MAX_REFERENCE_ROWS} of its {count} levels are shown, and all count for L"
        ));
    }
    if !notes.is_empty() {
        let text = format!("{}: {}.", file_name(&contents.path), notes.join("; "));
        context.shell.notify(Severity::Warning, text);
    }
    context.song.reference = Some(Reference {
        path: contents.path,
        coloured: annotation.hierarchy.levels.clone(),
        hierarchy: annotation.hierarchy,
        annotators: annotation.annotators,
        annotator: annotation.annotator,
    });
}

fn pin(context: &mut PanelContext) {
    let song = &mut *context.song;
    let Some((analysis, level)) = song.analysis.as_ref().zip(song.row(RowId::Method).cloned())
    else {
        return;
    };
    if song.pins.len() == MAX_PINS {
        return context.shell.hint(format!(
            "{MAX_PINS} rows are pinned already. Remove one first."
        ));
    }
    let name = format!(
        "{} {}",
        name_of(&analysis.method),
        level_name(song, song.level)
    );
    song.pins.push(PinnedLevel {
        name,
        coloured: level.clone(),
        level: level.into(),
    });
}
