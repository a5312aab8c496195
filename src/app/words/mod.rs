//! The song's words: getting them, timing them, and following them as it plays.

pub(crate) mod editor;
mod headings;
pub(crate) mod lane;
mod listening;
pub(crate) mod sheets;
pub(crate) mod view;

use std::sync::Arc;

use eframe::egui::Key;
use listening::Listening;
use songmap_analysis::lyrics::{Lyrics, Pin, Words, read_lyrics};
use songmap_analysis::voice::Voice;
use songmap_audio::support::text::{counted, folded};
use songmap_document::DraftField;
use songmap_whisper::Aim;

use crate::app::background::{Derived, Same, Task};
use crate::app::command::{Command, WordsCommand};
use crate::app::panel::{Desk, Part};
use crate::app::shell::{Severity, Sheet, Tab, Toggle, file_name};
use crate::app::shortcut::{CONTROL, Shortcut};
use crate::app::song::OpenSong;

/// A line that is to be tapped in is played from so much earlier.
const RUN_UP_S: f64 = 3.0;

#[derive(Default)]
pub(crate) struct Wording {
    reading: Option<Task<String>>,
    pub listening: Option<Listening>,
    /// For the lyrics without their pins.
    laid: Derived<(Lyrics, Same<Voice>), Arc<Words>>,
    pinned: Derived<(Same<Words>, Vec<Pin>), Arc<Words>>,
    /// While lines are tapped in: the one that the next tap starts.
    pub next_tapped: Option<usize>,
    pub query: Option<String>,
}

impl Part for Wording {
    type Command = WordsCommand;
    const HELP_HEADING: &str = "Words";

    fn shortcuts() -> Vec<Shortcut> {
        vec![
            Shortcut::plain(Key::W, "The words", Command::Toggle(Toggle::Words)),
            Shortcut::new("Ctrl V", "Paste the words"),
            Shortcut::new("Ctrl F", "Find words").on(CONTROL, Key::F, WordsCommand::OpenSearch),
            Shortcut::plain(
                Key::I,
                "While tapping lines in: the next starts now",
                WordsCommand::Tap,
            ),
        ]
    }

    fn apply(&mut self, command: WordsCommand, desk: &mut Desk) {
        match command {
            WordsCommand::Edit => desk.shell.sheet = Some(Sheet::Words),
            WordsCommand::Paste(text) => paste(&text, desk),
            WordsCommand::SetText(text) => self.set_text(text, desk),
            WordsCommand::Read(path) => {
                let failure = format!("{} cannot be read", file_name(&path));
                self.reading = Some(Task::start(&desk.shell.context, failure, move |_| {
                    read_lyrics(&path)
                }));
            }
            WordsCommand::Listen(aim, model) => self.listening = Listening::start(aim, model, desk),
            WordsCommand::StopListening => self.listening = None,
            WordsCommand::Hear(line) => self.hear(line, desk),
            WordsCommand::Place(pin) => place(pin, desk),
            WordsCommand::SetSung { text, is_sung } => {
                change_lines(desk, |lyrics| lyrics.set_sung(&text, is_sung));
            }
            WordsCommand::Unpin => change(desk.song, |lyrics| lyrics.pins.clear()),
            WordsCommand::TapOrNot if self.next_tapped.is_some() => self.next_tapped = None,
            WordsCommand::TapOrNot => {
                let words = desk.song.words.as_ref();
                let begun = |words: &Arc<Words>| {
                    words
                        .lines
                        .partition_point(|line| line.span.start_s < desk.player.here_s())
                };
                self.next_tapped = words.map(begun);
                desk.player.play();
            }
            WordsCommand::Tap => self.tap(desk),
            WordsCommand::OpenSearch => {
                desk.shell.show_tab(Tab::Words);
                self.query.get_or_insert_default();
                desk.shell
                    .context
                    .memory_mut(|memory| memory.request_focus(view::search_id()));
            }
            WordsCommand::Search(query) => self.query = query,
            WordsCommand::FindNext => self.find_next(desk),
        }
    }

    fn follow(&mut self, desk: &mut Desk) {
        if let Some(text) = desk
            .shell
            .unless_failed(Task::take_outcome(&mut self.reading))
        {
            self.set_text(text, desk);
        }
        Listening::follow(&mut self.listening, desk);
        self.lay(desk);
        let duration_s = desk.song.whole().end_s;
        let lyrics = desk.song.history.shown().lyrics.as_ref();
        let pins = lyrics.map_or(&[][..], |lyrics| &lyrics.pins);
        if let Some(laid) = self.laid.fresh() {
            self.pinned
                .compute((Same(laid.clone()), pins.into()), |(laid, pins)| {
                    Arc::new(laid.0.pinned(pins, duration_s))
                });
        }
        desk.song.words = self
            .pinned
            .value()
            .filter(|words| !words.lines.is_empty())
            .cloned();
        let line_count = desk
            .song
            .words
            .as_ref()
            .map_or(0, |words| words.lines.len());
        self.next_tapped
            .take_if(|next| *next >= line_count || !desk.shell.is_on(Toggle::Words));
    }

    fn is_busy(&self) -> bool {
        self.reading.is_some() || self.listening.is_some() || self.laid.task().is_some()
    }
}

fn change(song: &mut OpenSong, change: impl FnOnce(&mut Lyrics)) {
    let old = song.lyrics();
    let mut lyrics = old.clone();
    change(&mut lyrics);
    if lyrics != old {
        song.keep(|edits| edits.lyrics = Some(lyrics));
    }
}

/// A change to which lines there are. It says so if pins go with their lines.
fn change_lines(desk: &mut Desk, edit: impl FnOnce(&mut Lyrics)) {
    let pins_before = desk.song.lyrics().pins.len();
    change(desk.song, edit);
    let lost = pins_before - desk.song.lyrics().pins.len();
    if lost > 0 {
        desk.shell.hint(format!(
            "This removed {} that you had timed. Ctrl+Z takes it back.",
            counted(lost, "line")
        ));
    }
}

fn paste(text: &str, desk: &mut Desk) {
    if let Some(refusal) = editor::paste_refusal(text) {
        return desk.shell.notify(Severity::Error, refusal);
    }
    if desk
        .song
        .draft(DraftField::Lyrics)
        .is_some_and(|draft| draft != text)
    {
        desk.shell
            .hint("This takes the place of your earlier draft. Discard brings that back.");
    }
    desk.shell.sheet = Some(Sheet::Words);
    desk.song.paste_lyrics_draft(text);
}

fn place(pin: Pin, desk: &mut Desk) {
    let mut lyrics = desk.song.lyrics();
    let line_count = desk
        .song
        .words
        .as_ref()
        .map_or(0, |words| words.lines.len());
    let Some(start_s) = lyrics.nearest_free_s(pin, line_count, desk.song.whole().end_s) else {
        return desk
            .shell
            .hint("There is no room here. Move the next timed line first.");
    };
    lyrics.pin(Pin { start_s, ..pin });
    desk.drag_or_keep(|edits| edits.lyrics = Some(lyrics));
}

impl Wording {
    /// Also for a text that gives no sung line, unlike the song's own [`OpenSong::words`].
    pub fn timed_words(&self) -> Option<&Words> {
        self.pinned.value().map(|words| &**words)
    }

    fn lay(&mut self, desk: &mut Desk) {
        let Some(analysis) = &desk.song.analysis else {
            return;
        };
        let draft = self
            .listening
            .as_ref()
            .and_then(|listening| listening.draft.clone());
        let lyrics = Lyrics {
            pins: Vec::new(),
            ..draft.unwrap_or_else(|| desk.song.lyrics())
        };
        let duration_s = desk.song.whole().end_s;
        let inputs = (lyrics, Same(analysis.voice.clone()));
        self.laid.ask(
            &desk.shell.context,
            inputs,
            "The words cannot be timed",
            move |(lyrics, voice), _| Ok(Arc::new(Words::unpinned(&lyrics, &voice.0, duration_s))),
        );
        desk.shell.unless_failed(self.laid.poll());
    }

    /// A transcript that is still being made must not replace it.
    fn set_text(&mut self, text: String, desk: &mut Desk) {
        self.listening
            .take_if(|listening| listening.aim == Aim::Transcript);
        desk.shell.sheet = None;
        desk.shell.show_tab(Tab::Words);
        change_lines(desk, |lyrics| lyrics.rewrite(text));
    }

    fn hear(&mut self, line: usize, desk: &mut Desk) {
        let Some(own) = desk
            .song
            .words
            .as_ref()
            .and_then(|words| words.lines.get(line))
        else {
            return;
        };
        let run_up_s = self.next_tapped.map_or(0.0, |_| RUN_UP_S);
        let start_s = (own.span.start_s - run_up_s).max(0.0);
        desk.player.seek_and_loop(
            start_s,
            desk.player
                .looped()
                .filter(|looped| looped.contains(start_s)),
        );
        desk.player.play();
        self.next_tapped = self.next_tapped.map(|_| line);
    }

    fn tap(&mut self, desk: &mut Desk) {
        let Some(line) = self.next_tapped else {
            return desk
                .shell
                .hint("Under Words, choose Timing and then Tap the lines in.");
        };
        let start_s = desk.player.position_s();
        change(desk.song, |lyrics| lyrics.pin(Pin { line, start_s }));
        self.next_tapped = Some(line + 1);
    }

    pub fn is_found(&self, text: &str) -> bool {
        let query = self.query.as_deref().map_or("", str::trim);
        !query.is_empty() && folded(text).contains(&folded(query))
    }

    /// From the playhead on, and round again.
    fn find_next(&self, desk: &mut Desk) {
        let lines = desk.song.words.iter().flat_map(|words| &words.lines);
        let starts_s: Vec<f64> = lines
            .filter(|line| self.is_found(&line.text))
            .map(|line| line.span.start_s)
            .collect();
        match starts_s
            .iter()
            .find(|&&start_s| start_s > desk.player.here_s())
            .or(starts_s.first())
        {
            Some(&start_s) => desk.player.seek_and_loop(start_s, None),
            None => desk
                .shell
                .notify(Severity::Hint, "No line has these words."),
        }
    }
}
