//! The lyrics panel: imports, aligns, pins and searches the song's lyrics.

pub(crate) mod dialogs;
pub(crate) mod editor;
mod headings;
pub(crate) mod lane;
mod transcription;
pub(crate) mod view;

use std::sync::Arc;

use eframe::egui::Key;
use songmap_analysis::lyrics::{Lyrics, Pin, TimedLyrics, read_lyrics};
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::support::text::{counted, folded};
use songmap_document::DraftField;
use songmap_whisper::TranscriptionGoal;
use transcription::SpeechTask;

use crate::app::background::{ByIdentity, Derived, Task};
use crate::app::command::{Command, LyricsCommand};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::{Dialog, Severity, Tab, Toggle, file_name};
use crate::app::shortcut::{CONTROL, Shortcut};
use crate::app::song::OpenSong;

/// While tapping, a line is played from this much before its start.
const RUN_UP_S: f64 = 3.0;

#[derive(Default)]
pub(crate) struct LyricsPanel {
    reading: Option<Task<String>>,
    pub speech_task: Option<SpeechTask>,
    /// The alignment of the lyrics, ignoring the pins.
    aligned: Derived<(Lyrics, ByIdentity<VocalFeatures>), Arc<TimedLyrics>>,
    pinned: Derived<(ByIdentity<TimedLyrics>, Vec<Pin>), Arc<TimedLyrics>>,
    /// While lines are being tapped in, the index of the line that the next tap starts.
    pub next_tapped: Option<usize>,
    pub query: Option<String>,
}

impl Panel for LyricsPanel {
    type Command = LyricsCommand;
    const HELP_HEADING: &str = "Words";

    fn shortcuts() -> Vec<Shortcut> {
        vec![
            Shortcut::plain(Key::W, "The words", Command::Toggle(Toggle::Words)),
            Shortcut::new("Ctrl V", "Paste the words"),
            Shortcut::new("Ctrl F", "Find words").on(CONTROL, Key::F, LyricsCommand::OpenSearch),
            Shortcut::plain(
                Key::I,
                "While tapping lines in: the next starts now",
                LyricsCommand::Tap,
            ),
        ]
    }

    fn apply(&mut self, command: LyricsCommand, context: &mut PanelContext) {
        match command {
            LyricsCommand::Edit => context.shell.dialog = Some(Dialog::Words),
            LyricsCommand::Paste(text) => paste(&text, context),
            LyricsCommand::SetText(text) => self.set_text(text, context),
            LyricsCommand::Read(path) => {
                let failure = format!("{} cannot be read", file_name(&path));
                self.reading = Some(Task::start(&context.shell.egui, failure, move |_| {
                    read_lyrics(&path)
                }));
            }
            LyricsCommand::RunSpeechModel(goal, model) => {
                self.speech_task = SpeechTask::start(goal, model, context)
            }
            LyricsCommand::StopSpeechModel => self.speech_task = None,
            LyricsCommand::PlayFrom(line) => self.play_line(line, context),
            LyricsCommand::Place(pin) => place(pin, context),
            LyricsCommand::SetSung { text, is_sung } => {
                change_lines(context, |lyrics| lyrics.set_sung(&text, is_sung));
            }
            LyricsCommand::Unpin => change(context.song, |lyrics| lyrics.pins.clear()),
            LyricsCommand::ToggleTapping if self.next_tapped.is_some() => self.next_tapped = None,
            LyricsCommand::ToggleTapping => {
                let words = context.song.words.as_ref();
                let begun = |words: &Arc<TimedLyrics>| {
                    words.lines.partition_point(|line| {
                        line.span.start_s < context.player.section_position_s()
                    })
                };
                self.next_tapped = words.map(begun);
                context.player.play();
            }
            LyricsCommand::Tap => self.tap(context),
            LyricsCommand::OpenSearch => {
                context.shell.show_tab(Tab::Words);
                self.query.get_or_insert_default();
                context
                    .shell
                    .egui
                    .memory_mut(|memory| memory.request_focus(view::search_id()));
            }
            LyricsCommand::Search(query) => self.query = query,
            LyricsCommand::FindNext => self.find_next(context),
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        if let Some(text) = context
            .shell
            .report_failure(Task::take_outcome(&mut self.reading))
        {
            self.set_text(text, context);
        }
        SpeechTask::poll(&mut self.speech_task, context);
        self.align(context);
        let duration_s = context.song.whole().end_s;
        let lyrics = context.song.history.shown().lyrics.as_ref();
        let pins = lyrics.map_or(&[][..], |lyrics| &lyrics.pins);
        if let Some(aligned) = self.aligned.fresh() {
            self.pinned.compute(
                (ByIdentity(aligned.clone()), pins.into()),
                |(aligned, pins)| Arc::new(aligned.pinned(pins, duration_s)),
            );
        }
        context.song.words = self
            .pinned
            .value()
            .filter(|words| !words.lines.is_empty())
            .cloned();
        let line_count = context
            .song
            .words
            .as_ref()
            .map_or(0, |words| words.lines.len());
        self.next_tapped
            .take_if(|next| *next >= line_count || !context.shell.is_on(Toggle::Words));
    }

    fn is_busy(&self) -> bool {
        self.reading.is_some() || self.speech_task.is_some() || self.aligned.task().is_some()
    }
}

fn change(song: &mut OpenSong, change: impl FnOnce(&mut Lyrics)) {
    let old = song.lyrics();
    let mut lyrics = old.clone();
    change(&mut lyrics);
    if lyrics != old {
        song.edit(|edits| edits.lyrics = Some(lyrics));
    }
}

/// Applies an edit that may remove lines, and shows a hint if pins were removed with them.
fn change_lines(context: &mut PanelContext, edit: impl FnOnce(&mut Lyrics)) {
    let pins_before = context.song.lyrics().pins.len();
    change(context.song, edit);
    let lost = pins_before - context.song.lyrics().pins.len();
    if lost > 0 {
        context.shell.hint(format!(
            "This removed {} that you had timed. Ctrl+Z takes it back.",
            counted(lost, "line")
        ));
    }
}

fn paste(text: &str, context: &mut PanelContext) {
    if let Some(refusal) = editor::paste_refusal(text) {
        return context.shell.notify(Severity::Error, refusal);
    }
    if context
        .song
        .draft(DraftField::Lyrics)
        .is_some_and(|draft| draft != text)
    {
        context
            .shell
            .hint("This takes the place of your earlier draft. Discard brings that back.");
    }
    context.shell.dialog = Some(Dialog::Words);
    context.song.paste_lyrics_draft(text);
}

fn place(pin: Pin, context: &mut PanelContext) {
    let mut lyrics = context.song.lyrics();
    let line_count = context
        .song
        .words
        .as_ref()
        .map_or(0, |words| words.lines.len());
    let Some(start_s) = lyrics.nearest_free_s(pin, line_count, context.song.whole().end_s) else {
        return context
            .shell
            .hint("There is no room here. Move the next timed line first.");
    };
    lyrics.pin(Pin { start_s, ..pin });
    context.drag_or_edit(|edits| edits.lyrics = Some(lyrics));
}

impl LyricsPanel {
    /// The timed lyrics. Unlike [`OpenSong::words`], they are also given if no line is sung.
    pub fn timed_words(&self) -> Option<&TimedLyrics> {
        self.pinned.value().map(|lyrics| &**lyrics)
    }

    fn align(&mut self, context: &mut PanelContext) {
        let Some(analysis) = &context.song.analysis else {
            return;
        };
        let draft = self
            .speech_task
            .as_ref()
            .and_then(|task| task.draft.clone());
        let lyrics = Lyrics {
            pins: Vec::new(),
            ..draft.unwrap_or_else(|| context.song.lyrics())
        };
        let duration_s = context.song.whole().end_s;
        let inputs = (lyrics, ByIdentity(analysis.voice.clone()));
        self.aligned.request(
            &context.shell.egui,
            inputs,
            "The words cannot be timed",
            move |(lyrics, voice), _| {
                Ok(Arc::new(TimedLyrics::unpinned(&lyrics, &voice, duration_s)))
            },
        );
        context.shell.report_failure(self.aligned.poll());
    }

    /// Replaces the text, and cancels any running transcription, which would overwrite it.
    fn set_text(&mut self, text: String, context: &mut PanelContext) {
        self.speech_task
            .take_if(|task| task.goal == TranscriptionGoal::Transcript);
        context.shell.dialog = None;
        context.shell.show_tab(Tab::Words);
        change_lines(context, |lyrics| lyrics.rewrite(text));
    }

    fn play_line(&mut self, line: usize, context: &mut PanelContext) {
        let Some(played) = context
            .song
            .words
            .as_ref()
            .and_then(|lyrics| lyrics.lines.get(line))
        else {
            return;
        };
        let run_up_s = self.next_tapped.map_or(0.0, |_| RUN_UP_S);
        let start_s = (played.span.start_s - run_up_s).max(0.0);
        context.player.seek_and_loop(
            start_s,
            context
                .player
                .looped()
                .filter(|looped| looped.contains(start_s)),
        );
        context.player.play();
        self.next_tapped = self.next_tapped.map(|_| line);
    }

    fn tap(&mut self, context: &mut PanelContext) {
        let Some(line) = self.next_tapped else {
            return context
                .shell
                .hint("Under Words, choose Timing and then Tap the lines in.");
        };
        let start_s = context.player.position_s();
        change(context.song, |lyrics| lyrics.pin(Pin { line, start_s }));
        self.next_tapped = Some(line + 1);
    }

    pub fn is_found(&self, text: &str) -> bool {
        let query = self.query.as_deref().map_or("", str::trim);
        !query.is_empty() && folded(text).contains(&folded(query))
    }

    /// Seeks to the next matching line, wrapping around.
    fn find_next(&self, context: &mut PanelContext) {
        let lines = context.song.words.iter().flat_map(|lyrics| &lyrics.lines);
        let starts_s: Vec<f64> = lines
            .filter(|line| self.is_found(&line.text))
            .map(|line| line.span.start_s)
            .collect();
        match starts_s
            .iter()
            .find(|&&start_s| start_s > context.player.section_position_s())
            .or(starts_s.first())
        {
            Some(&start_s) => context.player.seek_and_loop(start_s, None),
            None => context
                .shell
                .notify(Severity::Hint, "No line has these words."),
        }
    }
}
