//! Running methods, and choosing a level.

use std::sync::Arc;

use super::{OpenSong, RowId, Severity, State, Task};
use crate::analysis::{Analysis, Options};
use crate::app::Command;
use crate::form::methods::{Method, Settings};
use crate::rhythm::GridCorrection;

/// More than this leave no room for their letters.
const CROWDED_SECTIONS: usize = 80;

/// How the controls stood for an analysis.
#[derive(Clone)]
pub(super) struct Controls {
    method: Method,
    settings: Vec<(Method, Settings)>,
    pub grid: GridCorrection,
}

impl OpenSong {
    /// The level to show a new analysis at.
    fn level_in(&self, new: &Analysis) -> usize {
        let is_zoomed = self.view != self.whole();
        let opening = new
            .tracks
            .filter(|_| !is_zoomed)
            .unwrap_or(new.hierarchy.chosen);
        let Some(old) = self
            .analysis
            .as_ref()
            .filter(|old| old.method == new.method)
        else {
            return opening;
        };
        // After a change of parameters or of the grid, a level that the user had picked stays
        // picked.
        if self.shows_tracks() {
            new.tracks.unwrap_or(opening)
        } else if self.level == old.hierarchy.chosen {
            new.hierarchy.chosen
        } else {
            new.hierarchy
                .nearest(old.hierarchy.levels[self.level].kinds())
        }
    }
}

/// What to say about a song when it is first shown.
fn introduction(analysis: &Analysis) -> Option<(Severity, &'static str)> {
    if let Some(remark) = analysis.remark {
        Some((Severity::Warning, remark))
    } else if analysis.tracks.is_some() {
        Some((
            Severity::Hint,
            "This recording has several pieces. Double-click one to see its sections.",
        ))
    } else if analysis.hierarchy.chosen().sections.len() > CROWDED_SECTIONS {
        Some((
            Severity::Hint,
            "This is a long recording. Zoom in with the wheel or +, to read the letters.",
        ))
    } else {
        None
    }
}

impl State {
    /// The paper's step in r skips the first splits, which are the useful ones, and communities
    /// come in fragments.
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
        let grid = song.edits().grid;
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
        // Moving any control starts the analysis anew, so they still stand as they did for this
        // one.
        song.analysed_with = Some(Controls {
            method: self.method,
            settings: self.settings.clone(),
            grid: song.edits().grid,
        });
        song.level = song.level_in(&analysis);
        let is_first = song.analysis.replace(analysis.clone()).is_none();
        if is_first && let Some((severity, text)) = introduction(&analysis) {
            self.notify(severity, text);
        }
        self.score();
        self.hear_chords();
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
        if song.edits().grid != controls.grid {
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
