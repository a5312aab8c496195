//! Running methods, choosing a level, and comparing it with other rows.

use std::sync::Arc;

use super::song::NamedLevel;
use super::{RowId, Severity, State, Task};
use crate::analysis::{Analysis, Options};
use crate::app::Command;
use crate::eval::{aligned, boundaries, pairwise};
use crate::formats::Reading;
use crate::methods::{Method, Settings};
use crate::words::name_of;

const MAX_PINS: usize = 4;
/// More than this leave no room for their letters.
const CROWDED_SECTIONS: usize = 80;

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
            crate::numeric::arg_max(levels.iter().map(|level| level.within_3_s + level.pairwise))
        })
    }
}

impl State {
    /// The paper's step in r skips the first splits, which are the useful ones, and communities come in fragments.
    pub fn default_settings(&self) -> Settings {
        match self.method {
            Method::Mscom | Method::Dmscom => Settings {
                step: 0.01,
                tidy: true,
                ..Settings::PAPER
            },
            _ => Settings::PAPER,
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
            .iter()
            .find(|(method, _)| *method == self.method)
            .map_or(self.default_settings(), |(_, settings)| *settings)
    }

    pub(super) fn set_method(&mut self, method: Method) {
        self.method = method;
        self.analyse();
    }

    pub(super) fn set_settings(&mut self, settings: Settings) {
        self.settings.retain(|(method, _)| *method != self.method);
        self.settings.push((self.method, settings));
        self.analyse();
    }

    pub(super) fn analyse(&mut self) {
        let Some(song) = &self.song else { return };
        let boundaries = song
            .edits
            .level()
            .filter(|_| self.method == Method::Predictive)
            .cloned();
        let (loaded, options) = (
            song.loaded.clone(),
            Options {
                method: self.method,
                boundaries,
                settings: self.settings(),
            },
        );
        let analyse = move |progress: &_| {
            Ok(vec![Command::Analysed(Arc::new(
                loaded
                    .song(progress)?
                    .analyze_with(&options, true, progress)?,
            ))])
        };
        self.analysing = Some(Task::start(
            &self.context,
            "The song cannot be analysed".into(),
            analyse,
        ));
    }

    pub(super) fn show_analysis(&mut self, analysis: Arc<Analysis>) {
        let Some(song) = &mut self.song else { return };
        // After a change of parameters, a level that the user had picked stays picked.
        let picked = song
            .analysis
            .as_ref()
            .filter(|old| old.method == analysis.method && song.level != old.hierarchy.chosen);
        let kinds = picked.map(|old| old.hierarchy.levels[song.level].kinds());
        song.level = kinds.map_or(analysis.hierarchy.chosen, |kinds| {
            analysis.hierarchy.nearest(kinds)
        });
        let (remark, is_crowded) = (
            analysis.remark,
            analysis.hierarchy.chosen().sections.len() > CROWDED_SECTIONS,
        );
        match (song.analysis.replace(analysis), remark) {
            (None, Some(remark)) => self.notify(Severity::Warning, remark),
            (None, None) if is_crowded => self.notify(
                Severity::Hint,
                "This is a long recording. Zoom in with the wheel or +, to read the letters.",
            ),
            _ => {}
        }
        self.score();
    }

    pub(super) fn cancel(&mut self) {
        if self.opening.take().is_none() {
            self.analysing = None;
            self.method = self
                .song
                .as_ref()
                .and_then(|song| song.analysis.as_ref())
                .map_or(self.method, |analysis| analysis.method);
        }
    }

    /// `choose` gets the present level and the automatic one.
    pub(super) fn set_level(&mut self, choose: impl Fn(usize, usize) -> usize) {
        let Some(song) = &mut self.song else { return };
        let Some(hierarchy) = song.analysis.as_ref().map(|analysis| &analysis.hierarchy) else {
            return;
        };
        (song.level, song.active) = (
            choose(song.level, hierarchy.chosen).min(hierarchy.levels.len() - 1),
            RowId::Method,
        );
    }

    pub(super) fn compare(&mut self, name: String, reading: Reading) {
        let Some(song) = &mut self.song else { return };
        song.reference = Some(NamedLevel {
            level: reading.hierarchy.chosen().clone(),
            name: name.clone(),
        });
        if !reading.notes.is_empty() {
            self.notify(
                Severity::Warning,
                format!(
                    "{name}: {}.",
                    reading.notes[..reading.notes.len().min(4)].join("; ")
                ),
            );
        }
        self.score();
    }

    fn score(&mut self) {
        let Some(song) = &mut self.song else { return };
        song.agreement.clear();
        self.scoring = song
            .analysis
            .clone()
            .zip(song.row(RowId::Reference).cloned())
            .map(|(analysis, reference)| {
                Task::start(
                    &self.context,
                    "The levels cannot be scored".into(),
                    move |progress| {
                        let truth = aligned(&reference, reference.span());
                        let score = |level| {
                            let level = progress
                                .check()
                                .map(|()| aligned(level, reference.span()))?;
                            let [within_half_s, within_3_s] = [0.5, 3.0]
                                .map(|window_s| boundaries(&truth, &level, window_s, true).f);
                            Ok(Agreement {
                                within_half_s,
                                within_3_s,
                                pairwise: pairwise(&truth, &level).f,
                            })
                        };
                        Ok(vec![Command::Scored(
                            analysis
                                .hierarchy
                                .levels
                                .iter()
                                .map(score)
                                .collect::<crate::error::Result<_>>()?,
                        )])
                    },
                )
            });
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
                self.score();
            }
            RowId::Mine => {
                self.apply(Command::Edit(crate::structure::Edit::Discard));
                self.notify(
                    Severity::Hint,
                    "Your sections were deleted. Ctrl+Z brings them back.",
                );
            }
            _ => {}
        }
    }
}
