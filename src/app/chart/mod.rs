//! The song's chords: working them out, keeping the chart up to date, and correcting them.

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

use crate::app::background::{Derived, Same};
use crate::app::command::{BarCommand, ChordCommand};
use crate::app::panel::{Desk, Part};
use crate::app::shell::{Sheet, Toggle};
use crate::app::shortcut::{SHIFT, Shortcut};
use crate::app::song::OpenSong;

#[derive(Default)]
pub(crate) struct Charting {
    heard: Derived<GridCorrections, Arc<Harmony>>,
    shown: Derived<ChordInputs, ShownChords>,
    pub typing: Typing,
}

impl Part for Charting {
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

    fn apply(&mut self, command: ChordCommand, desk: &mut Desk) {
        match command {
            ChordCommand::Name(naming) => desk.song.keep(|edits| edits.naming = naming),
            ChordCommand::Correct(time_s) => self.ask_for_chord(time_s, desk),
            ChordCommand::CorrectHere => self.ask_for_chord(desk.player.here_s(), desk),
            ChordCommand::Set(spans, chord) => {
                correct(desk, &spans, |edits, span| edits.chords.set(span, chord))
            }
            ChordCommand::Clear(spans) => {
                correct(desk, &spans, |edits, span| edits.chords.clear(span))
            }
            ChordCommand::SetKey(key) => self.set_key(key, desk.song),
            ChordCommand::WriteAt(semitones) => {
                desk.song.keep(|edits| edits.written_semitones = semitones)
            }
            ChordCommand::Bars(command) => {
                if let Some(shown) = self.shown.value() {
                    self.typing.apply(command, shown.chart(), desk);
                }
            }
        }
    }

    /// The chords follow an analysis, so that the timeline never waits for them.
    fn follow(&mut self, desk: &mut Desk) {
        let song = &*desk.song;
        let Some((analysis, request)) = song.analysis.as_ref().zip(song.analysed_with()) else {
            return;
        };
        let loaded = song.loaded.clone();
        let hear = move |corrections, progress: &_| loaded.harmony(&corrections, progress);
        let failure = "The chords cannot be worked out";
        self.heard.ask(
            &desk.shell.context,
            request.corrections.clone(),
            failure,
            hear,
        );
        desk.shell.unless_failed(self.heard.poll());

        let effective = song.effective(desk.shell.is_on(Toggle::ExportMine));
        if let Some((effective, heard)) = effective.zip(self.heard.value()) {
            let inputs = ChordInputs {
                analysis: Same(analysis.clone()),
                heard: Same(heard.clone()),
                edits: effective.edits.harmony.clone(),
                notes: effective.edits.notes.clone(),
                words: song.words.clone().map(Same),
                level: effective.sections_within_tracks().fitted(song.track()),
            };
            self.shown.compute(inputs, ShownChords::new);
        }
    }

    fn is_busy(&self) -> bool {
        self.heard.task().is_some()
    }
}

impl Charting {
    pub fn shown(&self) -> Option<&ShownChords> {
        self.shown.value()
    }

    #[cfg(test)]
    pub fn pretend_to_hear(&mut self, harmony: Harmony) {
        let corrections = self.heard.inputs().cloned().unwrap();
        self.heard = Derived::default();
        self.heard.compute(corrections, |_| harmony.into());
    }

    fn ask_for_chord(&self, time_s: f64, desk: &mut Desk) {
        let Some(shown) = self.shown() else {
            return desk.shell.hint("The chords are not there yet.");
        };
        match shown.place_at(time_s) {
            Some(place) => desk.shell.sheet = Some(Sheet::Chord(place)),
            None if shown.harmony.chords.is_empty() => desk.shell.hint(NO_CHORDS),
            None => desk
                .shell
                .hint("The chart has no bar here. Click one first."),
        }
    }

    /// A section in another key stays in that, and so does a neighbouring track in the same one.
    fn set_key(&self, key: Option<Key>, song: &mut OpenSong) {
        let Some(shown) = self.shown() else { return };
        let track = song.track();
        let old_key = shown.key();
        let in_old_key = shown
            .harmony
            .keys
            .iter()
            .filter(|own| Some(own.key) == old_key);
        song.keep(|edits| match key {
            Some(key) if Some(key) == old_key => {}
            Some(key) => {
                for span in in_old_key.filter_map(|own| own.span.within(track)) {
                    edits.harmony.keys.set(span, key);
                }
            }
            None => edits.harmony.keys.clear(track),
        });
    }
}

fn correct(desk: &mut Desk, spans: &[Span], change: impl Fn(&mut HarmonyEdits, Span)) {
    desk.shell
        .sheet
        .take_if(|sheet| matches!(sheet, Sheet::Chord(_)));
    desk.song.keep(|edits| {
        for &span in spans {
            change(&mut edits.harmony, span);
        }
    });
}
