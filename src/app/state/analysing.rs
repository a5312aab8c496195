//! Running methods, and choosing a level.

use std::sync::Arc;

use super::{RowId, Severity, State, Task};
use crate::analysis::{Analysis, Options};
use crate::app::Command;
use crate::methods::{Method, Settings};
use crate::structure::GridCorrection;

/// More than this leave no room for their letters.
const CROWDED_SECTIONS: usize = 80;

/// How the controls stood for an analysis.
#[derive(Clone)]
pub(super) struct Controls {
    method: Method,
    settings: Vec<(Method, Settings)>,
    pub grid: GridCorrection,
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
        let settings = self.settings();
        let Some(song) = &mut self.song else { return };
        let options = Options {
            method: self.method,
            boundaries: song
                .mine()
                .filter(|_| self.method == Method::Predictive)
                .cloned(),
            settings,
        };
        let loaded = song.loaded.clone();
        let grid = song.kept().grid;
        let analyse = move |progress: &_| {
            let analysis = loaded
                .song(grid, progress)?
                .analyze_with(&options, true, progress)?;
            Ok(vec![Command::Analysed(Arc::new(analysis))])
        };
        let failure = "The song cannot be analysed".into();
        song.tasks.analysing = Some(Task::start(&self.context, failure, analyse));
    }

    pub(super) fn show_analysis(&mut self, analysis: Arc<Analysis>) {
        let Some(song) = &mut self.song else { return };
        // Moving any control starts the analysis anew, so they still stand as they did for this one.
        song.analysed_with = Some(Controls {
            method: self.method,
            settings: self.settings.clone(),
            grid: song.kept().grid,
        });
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
        if self.opening.take().is_some() {
            return;
        }
        if let Some(song) = &mut self.song {
            song.tasks.analysing = None;
        }
        self.show_controls_of_result();
    }

    /// Puts the controls back if the analysis that they asked for has failed or was cancelled.
    pub(super) fn show_controls_of_result(&mut self) {
        let idle_song = self
            .song
            .as_mut()
            .filter(|song| song.tasks.analysing.is_none());
        let Some(song) = idle_song else { return };
        let Some(controls) = song.analysed_with.clone() else {
            return;
        };
        self.method = controls.method;
        self.settings = controls.settings;
        if song.kept().grid != controls.grid {
            // Not through `keep`, which would analyse again.
            song.history.change(|kept| kept.grid = controls.grid);
            self.save();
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
}
