//! Runs the speech model in the background.

use std::sync::mpsc;
use std::sync::mpsc::Receiver;

use songmap_analysis::lyrics::{Lyrics, TranscribedWord};
use songmap_whisper::{SpeechModel, Transcriber, TranscriptionGoal};

use super::change;
use crate::app::background::Task;
use crate::app::panel::PanelContext;
use crate::app::shell::{Severity, Tab};

pub(crate) struct SpeechTask {
    pub goal: TranscriptionGoal,
    pub task: Task<Lyrics>,
    drafts: Receiver<Lyrics>,
    /// The transcript so far.
    pub(super) draft: Option<Lyrics>,
}

impl SpeechTask {
    /// `None` until the song is analysed, since the model is given only the singing.
    pub(super) fn start(
        goal: TranscriptionGoal,
        model: SpeechModel,
        context: &mut PanelContext,
    ) -> Option<Self> {
        let voice = context.song.analysis.as_ref()?.voice.clone();
        let loaded = context.song.loaded.clone();
        context.shell.dialog = None;
        context.shell.preferences.speech_model = model.to_string();
        context.shell.show_tab(Tab::Words);
        let (sender, drafts) = mpsc::channel();
        let task = Task::start(
            &context.shell.egui,
            "The words cannot be heard",
            move |progress| {
                loaded.info.check_unchanged(&loaded.source, progress)?;
                let transcriber = Transcriber {
                    model: &model,
                    source: &loaded.source,
                    voice: &voice,
                    goal,
                };
                let found =
                    |heard: &[TranscribedWord]| _ = sender.send(Lyrics::draft(heard, &voice));
                Ok(Lyrics::draft(
                    &transcriber.transcribe(progress, &found)?,
                    &voice,
                ))
            },
        );
        Some(Self {
            goal,
            task,
            drafts,
            draft: None,
        })
    }

    /// Collects partial and final results, and empties `slot` when the task ends.
    pub(super) fn poll(slot: &mut Option<Self>, context: &mut PanelContext) {
        let Some(task) = slot else { return };
        let goal = task.goal;
        if let Some(draft) = task
            .drafts
            .try_iter()
            .last()
            .filter(|_| goal == TranscriptionGoal::Transcript)
        {
            task.draft = Some(draft);
        }
        let Some(outcome) = task.task.outcome() else {
            return;
        };
        *slot = None;
        match context.shell.report_failure(Some(outcome)) {
            None => {}
            Some(draft) if draft.heard.is_empty() => context
                .shell
                .notify(Severity::Warning, "No words are heard in this song."),
            Some(draft) if goal == TranscriptionGoal::Transcript => {
                change(context.song, |lyrics| *lyrics = draft)
            }
            Some(draft) => change(context.song, |lyrics| lyrics.heard = draft.heard),
        }
    }
}
