//! Runs the analysis again when the method, its parameters or the edits change.

use std::sync::Arc;

use songmap_analysis::form::methods::{Method, Settings};
use songmap_analysis::rhythm::GridCorrections;
use songmap_analysis::{Analysis, Detail, Options};
use songmap_audio::support::Progress;
use songmap_document::with_user_boundaries;

use super::OpenSong;
use crate::app::shell::{Severity, Shell};

/// More than this leave no room for their letters.
const CROWDED_SECTIONS: usize = 80;

/// The selected method, and each method's parameters. They are kept from song to song.
#[derive(Default)]
pub(crate) struct MethodChoice {
    pub method: Method,
    settings: Vec<(Method, Settings)>,
}

impl MethodChoice {
    /// The window's defaults. For (D)MSCOM they differ from the paper's, whose step in r skips the
    /// first and most useful splits, and whose communities are fragmented.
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

    pub fn set_settings(&mut self, settings: Settings) {
        self.settings.retain(|(method, _)| *method != self.method);
        self.settings.push((self.method, settings));
    }
}

/// Everything that the song's analysis depends on.
#[derive(Clone, PartialEq)]
pub(crate) struct AnalysisInputs {
    pub options: Options,
    pub corrections: GridCorrections,
}

impl OpenSong {
    /// The inputs of the analysis on screen.
    pub fn analysed_with(&self) -> Option<&AnalysisInputs> {
        self.analysis_task.inputs()
    }

    /// `None` unless an analysis is under way.
    pub fn analysis_progress(&self) -> Option<&Progress> {
        self.analysis_task.task().map(|task| &*task.progress)
    }

    pub fn analyse_again(&mut self) {
        self.analysis_task.try_again();
    }

    pub(super) fn update_analysis(&mut self, choice: &mut MethodChoice, shell: &mut Shell) {
        let options = Options::new(choice.method, choice.settings());
        let request = AnalysisInputs {
            options: with_user_boundaries(options, self.edits()),
            corrections: self.edits().corrections(),
        };
        let loaded = self.loaded.clone();
        let failure = "The song cannot be analysed";
        self.analysis_task
            .request(&self.context, request, failure, move |request, progress| {
                let song = loaded.song(&request.corrections, progress)?;
                Ok(Arc::new(song.analyze_with(
                    &request.options,
                    Detail::WithMatrices,
                    progress,
                )?))
            });
        let Some(outcome) = self.analysis_task.poll() else {
            return;
        };
        match shell
            .report_failure(Some(outcome))
            .and(self.analysis_task.value())
        {
            Some(analysis) => self.show_analysis(analysis.clone(), shell),
            None => self.cancel_analysis(choice),
        }
    }

    pub fn show_analysis(&mut self, analysis: Arc<Analysis>, shell: &mut Shell) {
        self.level = self.level_in(&analysis);
        let is_first = self.analysis.replace(analysis.clone()).is_none();
        if is_first && let Some((severity, text)) = introduction(&analysis) {
            shell.notify(severity, text);
        }
    }

    /// Cancels the analysis, and resets the controls to match the result on screen.
    pub fn cancel_analysis(&mut self, choice: &mut MethodChoice) {
        self.analysis_task.cancel();
        let Some(AnalysisInputs {
            options,
            corrections,
        }) = self.analysed_with().cloned()
        else {
            return;
        };
        choice.method = options.method;
        choice.set_settings(options.settings);
        if self.edits().corrections() != corrections {
            self.step_history(|history| {
                history.retract(|edits| {
                    edits.grid = corrections.recording;
                    edits.track_grids = corrections.tracks;
                });
            });
        }
    }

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
            "This recording has several tracks. Double-click one to see its sections.",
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
