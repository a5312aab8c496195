//! Random sequences of edits, undos and reopenings, checked against a plain model of what the user
//! has made.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use eframe::egui::Context;
use proptest::prelude::*;
use songmap_analysis::form::Note;
use songmap_analysis::lyrics::Pin;
use songmap_analysis::testing::level;
use songmap_audio::AudioSource;
use songmap_audio::support::{Progress, Span};
use songmap_document::{DraftField, Edits, NamedLoop};
use songmap_playback::player::Player;
use songmap_testing::{seeded, wait_until};

use super::{other_song, rename, replace};
use crate::app::command::{Command, EditCommand, LyricsCommand, PracticeCommand};
use crate::app::loaded::LoadedSong;
use crate::app::shell::{Dialog, Severity};
use crate::app::state::State;

static SONG: LazyLock<Arc<LoadedSong>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let source = AudioSource::File(other_song(folder.path()));
    Arc::new(LoadedSong::read(source, &Progress::default()).unwrap())
});

/// A number in a step picks a line, modulo their count.
#[derive(Debug, Clone, Copy)]
enum UserStep {
    AddNote,
    AddLoop,
    Rename,
    /// In one save: inserts a line at the first place, and corrects the line at the second.
    InsertAndCorrect(usize, usize),
    DeleteLine(usize),
    Pin(usize),
    /// Types a line, and closes the editor with Esc.
    TypeDraft,
    DiscardDraft,
    Undo,
    Redo,
    Reopen,
}

fn any_step() -> impl Strategy<Value = UserStep> {
    use UserStep::*;
    (0..14, 0..50_usize, 0..50_usize).prop_map(|(choice, first, second)| match choice {
        0 => AddNote,
        1 => AddLoop,
        2 => Rename,
        3 | 4 => InsertAndCorrect(first, second),
        5 => DeleteLine(first),
        6..=8 => Pin(first),
        9 => TypeDraft,
        10 => DiscardDraft,
        11 => Undo,
        12 => Redo,
        _ => Reopen,
    })
}

/// What the user has made. Each text is made once, so that it can be traced.
#[derive(Debug, Clone, Default, PartialEq)]
struct UserWork {
    notes_and_loops: BTreeSet<String>,
    first_label: String,
    /// Each with its pin.
    lines: Vec<(String, Option<f64>)>,
    draft: Option<String>,
}

impl UserWork {
    fn in_edits(edits: &Edits) -> Self {
        let notes = edits.notes.all().iter().map(|note| note.text.clone());
        let loops = edits.loops.iter().map(|named| named.name.clone());
        let lyrics = edits.lyrics.clone().unwrap_or_default();
        let pin_of = |line| {
            lyrics
                .pins
                .iter()
                .find(|pin| pin.line == line)
                .map(|pin| pin.start_s)
        };
        let lines = lyrics.text.lines().enumerate();
        Self {
            notes_and_loops: notes.chain(loops).collect(),
            first_label: edits.level().unwrap().sections[0].label.clone(),
            lines: lines
                .map(|(index, text)| (text.into(), pin_of(index)))
                .collect(),
            draft: edits.drafts.get(DraftField::Lyrics).map(String::from),
        }
    }

    fn text(&self) -> String {
        Vec::from_iter(self.lines.iter().map(|(text, _)| text.as_str())).join("\n")
    }

    /// Changes the model, and returns the commands with which the user does the same.
    fn perform(&mut self, step: UserStep, number: usize) -> Vec<Command> {
        let mut random = fastrand::Rng::with_seed(number as u64);
        let new_text: String = std::iter::repeat_with(|| random.lowercase())
            .take(12)
            .collect();
        let place_s = 1.0 + 0.1 * number as f64;
        let line_count = self.lines.len().max(1);
        match step {
            UserStep::AddNote => {
                self.notes_and_loops.insert(new_text.clone());
                let new = Note {
                    time_s: place_s,
                    is_on_section: false,
                    text: new_text,
                };
                vec![EditCommand::SetNote { old: None, new }.into()]
            }
            UserStep::AddLoop => {
                self.notes_and_loops.insert(new_text.clone());
                let span = Span::new(place_s, place_s + 1.0);
                vec![
                    PracticeCommand::SaveLoop(NamedLoop {
                        name: new_text,
                        span,
                    })
                    .into(),
                ]
            }
            UserStep::Rename => {
                self.first_label = new_text;
                vec![rename(0, &self.first_label)]
            }
            UserStep::InsertAndCorrect(inserted, corrected) => {
                if let Some((text, _)) = self.lines.get_mut(corrected % line_count) {
                    text.push('s');
                }
                self.lines
                    .insert(inserted % (self.lines.len() + 1), (new_text, None));
                self.save_text()
            }
            UserStep::DeleteLine(line) if !self.lines.is_empty() => {
                self.lines.remove(line % line_count);
                self.save_text()
            }
            UserStep::Pin(line) if !self.lines.is_empty() => self.pin(line % line_count),
            UserStep::TypeDraft => {
                self.draft = Some(format!("{}\n{new_text}", self.text()));
                let typing = typed(format!("{}\n{new_text}", self.text()));
                vec![
                    LyricsCommand::Edit.into(),
                    typing,
                    Command::ShowDialog(None),
                ]
            }
            UserStep::DiscardDraft => {
                self.draft = None;
                vec![Command::Discard(vec![DraftField::Lyrics])]
            }
            _ => Vec::new(),
        }
    }

    fn save_text(&mut self) -> Vec<Command> {
        self.draft = None;
        let set_text = Box::new(LyricsCommand::SetText(self.text()).into());
        vec![
            Command::ShowDialog(Some(Dialog::Words)),
            typed(self.text()),
            Command::Submit(vec![DraftField::Lyrics], set_text),
        ]
    }

    /// Drags a line past the left edge. Where it lands is the program's choice.
    fn pin(&mut self, line: usize) -> Vec<Command> {
        self.lines[line].1 = Some(f64::NAN);
        vec![LyricsCommand::Place(Pin { line, start_s: 0.0 }).into()]
    }
}

fn typed(text: String) -> Command {
    Command::SetDraft {
        field: DraftField::Lyrics,
        text,
        saved: "the saved text".into(),
    }
}

fn send(state: &mut State, commands: Vec<Command>) {
    state.apply_all(commands);
    wait_until("the work ends", || {
        state.poll();
        !state.is_busy()
    });
}

fn open(folder: &Path) -> State {
    let mut state = State::new(
        Context::default(),
        Player::without_device(),
        Some(folder.into()),
    );
    let loaded = SONG.clone();
    send(
        &mut state,
        vec![Command::Opened {
            loaded,
            plays: false,
        }],
    );
    state
}

fn open_with_sections(folder: &Path) -> State {
    let mut state = open(folder);
    let sections = level(&[("x", 4.0), ("y", SONG.info.duration_s)]);
    send(&mut state, vec![replace(sections)]);
    open(folder)
}

fn work_in(state: &State) -> UserWork {
    UserWork::in_edits(state.song.as_ref().unwrap().edits())
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn nothing_disappears_unless_that_was_the_command(steps in prop::collection::vec(any_step(), 40)) {
        let folder = tempfile::tempdir().unwrap();
        let mut state = open_with_sections(folder.path());
        let mut model = work_in(&state);
        let (mut past, mut future) = (Vec::new(), Vec::new());
        for (number, step) in steps.into_iter().enumerate() {
            match step {
                UserStep::Undo => {
                    future.extend(past.pop().map(|earlier| std::mem::replace(&mut model, earlier)));
                    send(&mut state, vec![Command::Undo]);
                }
                UserStep::Redo => {
                    past.extend(future.pop().map(|later| std::mem::replace(&mut model, later)));
                    send(&mut state, vec![Command::Redo]);
                }
                UserStep::Reopen => {
                    state = open(folder.path());
                    (past, future) = (Vec::new(), Vec::new());
                }
                _ => {
                    let before = model.clone();
                    send(&mut state, model.perform(step, number));
                    let has_no_room = before.lines.iter().skip(1).any(|line| line.1 == Some(0.0));
                    for (line, real) in model.lines.iter_mut().zip(work_in(&state).lines) {
                        if line.1.is_some_and(f64::is_nan) {
                            prop_assert!(real.1.is_some() || has_no_room);
                            line.1 = real.1;
                        }
                    }
                    if model != before {
                        past.push(before);
                        future.clear();
                    }
                }
            }
            prop_assert_eq!(&work_in(&state), &model, "after {:?}", step);
            let shown = state.song.as_ref().unwrap().words.clone().unwrap_or_default();
            prop_assert_eq!(shown.within(Span::new(0.0, f64::MAX)).len(), model.lines.len());
        }
        prop_assert_eq!(work_in(&open(folder.path())), model);
    }

    #[test]
    fn what_two_windows_add_is_stored_or_else_set_aside_with_a_warning(
        steps in prop::collection::vec((0..2_usize, 0..4_usize), 16),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let mut windows = [open_with_sections(folder.path()), open(folder.path())];
        let mut made = BTreeSet::new();
        let mut has_warned = false;
        for (number, (window, choice)) in steps.into_iter().enumerate() {
            let state = &mut windows[window];
            let mut work = work_in(state);
            match choice {
                0 => send(state, work.perform(UserStep::AddNote, number)),
                1 => send(state, work.perform(UserStep::AddLoop, number)),
                2 => send(state, vec![Command::ShowDialog(Some(Dialog::Words))]),
                _ => {
                    work.lines.push((format!("line {number} of mine"), None));
                    send(state, work.save_text());
                }
            }
            made.extend(work.notes_and_loops);
            made.extend(work.lines.into_iter().map(|(text, _)| text));
            has_warned |= state.shell.notices.iter().any(|notice| notice.severity == Severity::Warning);
        }
        let stored = format!("{:?}", work_in(&open(folder.path())));
        let all_files = super::lost_work::files_in(folder.path()).concat();
        for text in made {
            prop_assert!(stored.contains(&text) || (has_warned && all_files.contains(&text)), "{}", text);
        }
    }
}
