//! The chart panel: estimates the chords, keeps the chart up to date, and applies corrections.

pub(crate) mod lane;
mod shown;
mod typing;
pub(crate) mod view;

use std::sync::Arc;

use shown::ChordInputs;
pub(crate) use shown::ShownChords;
use songmap_analysis::chords::{Harmony, HarmonyEdits, Key};
use songmap_analysis::rhythm::GridCorrections;
use songmap_audio::support::Span;
use songmap_formats::chart::NO_CHORDS;
use typing::Typing;

use crate::app::background::{ByIdentity, Derived};
use crate::app::command::{BarCommand, ChordCommand};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::{Dialog, Toggle};
use crate::app::shortcut::{SHIFT, Shortcut};
use crate::app::song::OpenSong;

#[derive(Default)]
pub(crate) struct ChartPanel {
    estimated: Derived<GridCorrections, Arc<Harmony>>,
    shown: Derived<ChordInputs, ShownChords>,
    pub typing: Typing,
}

impl Panel for ChartPanel {
    type Command = ChordCommand;
    const HELP_HEADING: &str = "Correct";

    fn shortcuts() -> Vec<Shortcut> {
        vec![
            Shortcut::plain(
                eframe::egui::Key::H,
                "Correct the chord here",
                ChordCommand::CorrectHere,
            ),
            Shortcut::new("Shift H", "Type into the bars; Tab moves on").on(
                SHIFT,
                eframe::egui::Key::H,
                BarCommand::TypeHere,
            ),
            Shortcut::new("Ctrl C  V", "Copy and paste the chart's bars"),
        ]
    }

    fn apply(&mut self, command: ChordCommand, context: &mut PanelContext) {
        match command {
            ChordCommand::Name(naming) => context.song.edit(|edits| edits.naming = naming),
            ChordCommand::Correct(time_s) => self.ask_for_chord(time_s, context),
            ChordCommand::CorrectHere => {
                self.ask_for_chord(context.player.section_position_s(), context)
            }
            ChordCommand::Set(spans, chord) => {
                correct(context, &spans, |edits, span| edits.chords.set(span, chord))
            }
            ChordCommand::Clear(spans) => {
                correct(context, &spans, |edits, span| edits.chords.clear(span))
            }
            ChordCommand::SetKey(key) => self.set_key(key, context.song),
            ChordCommand::WriteAt(semitones) => context
                .song
                .edit(|edits| edits.written_semitones = semitones),
            ChordCommand::Bars(command) => {
                if let Some(shown) = self.shown.value() {
                    self.typing.apply(command, shown.chart(), context);
                }
            }
        }
    }

    /// Chords are estimated after the analysis, so that they never delay the timeline.
    fn update(&mut self, context: &mut PanelContext) {
        let song = &*context.song;
        let Some((analysis, request)) = song.analysis.as_ref().zip(song.analysed_with()) else {
            return;
        };
        let loaded = song.loaded.clone();
        let estimate = move |corrections, progress: &_| loaded.harmony(&corrections, progress);
        let failure = "The chords cannot be worked out";
        self.estimated.request(
            &context.shell.egui,
            request.corrections.clone(),
            failure,
            estimate,
        );
        context.shell.report_failure(self.estimated.poll());

        let resolved = song.resolved_for_export(context.shell);
        if let Some((resolved, estimated)) = resolved.zip(self.estimated.value()) {
            let inputs = ChordInputs {
                analysis: ByIdentity(analysis.clone()),
                estimated: ByIdentity(estimated.clone()),
                edits: resolved.edits.harmony.clone(),
                notes: resolved.edits.notes.clone(),
                words: song.words.clone().map(ByIdentity),
                level: resolved.sections_within_tracks().fitted(song.track()),
            };
            self.shown.compute(inputs, ShownChords::new);
        }
    }

    fn is_busy(&self) -> bool {
        self.estimated.task().is_some()
    }
}

impl ChartPanel {
    pub fn shown(&self) -> Option<&ShownChords> {
        self.shown.value()
    }

    /// The span of the selected bars, while the chart shows them and they are not the loop already.
    pub fn bars_to_loop(&self, context: &PanelContext) -> Option<Span> {
        let shown = self
            .shown()
            .filter(|_| context.shell.is_on(Toggle::Chart))?;
        let span = self.typing.selected_span(shown.chart());
        span.filter(|&span| context.player.looped() != Some(span))
    }

    #[cfg(test)]
    pub fn set_estimated_chords(&mut self, harmony: Harmony) {
        let corrections = self.estimated.inputs().cloned().unwrap();
        self.estimated = Derived::default();
        self.estimated.compute(corrections, |_| harmony.into());
    }

    fn ask_for_chord(&self, time_s: f64, context: &mut PanelContext) {
        let Some(shown) = self.shown() else {
            return context.shell.hint("The chords are not there yet.");
        };
        match shown.place_at(time_s) {
            Some(place) => context.shell.dialog = Some(Dialog::Chord(place)),
            None if shown.harmony.chords.is_empty() => context.shell.hint(NO_CHORDS),
            None => context
                .shell
                .hint("The chart has no bar here. Click one first."),
        }
    }

    /// Replaces the main key of the current track. Sections in other keys and other tracks keep
    /// theirs.
    fn set_key(&self, key: Option<Key>, song: &mut OpenSong) {
        let Some(shown) = self.shown() else { return };
        let track = song.track();
        let old_key = shown.key();
        let in_old_key = shown
            .harmony
            .keys
            .iter()
            .filter(|key_span| Some(key_span.key) == old_key);
        song.edit(|edits| match key {
            Some(key) if Some(key) == old_key => {}
            Some(key) => {
                for span in in_old_key.filter_map(|key_span| key_span.span.within(track)) {
                    edits.harmony.keys.set(span, key);
                }
            }
            None => edits.harmony.keys.clear(track),
        });
    }
}

fn correct(context: &mut PanelContext, spans: &[Span], change: impl Fn(&mut HarmonyEdits, Span)) {
    context
        .shell
        .dialog
        .take_if(|dialog| matches!(dialog, Dialog::Chord(_)));
    context.song.edit(|edits| {
        for &span in spans {
            change(&mut edits.harmony, span);
        }
    });
}
