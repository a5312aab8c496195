//! The practice panel: speed and pitch, the click, the speed trainer and named loops.

mod dial;
pub(crate) mod loops;
pub(crate) mod speed;
mod toolbar;

use std::path::PathBuf;

use dial::percent;
use eframe::egui::Key;
use songmap_audio::support::Span;
use songmap_document::{Bookmark, NamedLoop, SpeedAndPitch};
use songmap_playback::engine::{Practice, Trainer};
use songmap_playback::player::Player;

use crate::app::command::{Command, Dial, PracticeCommand};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::Dialog;
use crate::app::shortcut::{CONTROL, PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, Toolbar};
use crate::app::transport::loop_or_section;

/// The practice settings that are not stored as edits.
#[derive(Default)]
pub(crate) struct PracticePanel {
    /// Its speed and pitch are unused, since those are stored with the song.
    aids: Practice,
    /// Remembered while the trainer is off.
    trainer: Trainer,
}

impl Panel for PracticePanel {
    type Command = PracticeCommand;
    const HELP_HEADING: &str = "Practise";

    fn shortcuts() -> Vec<Shortcut> {
        use PracticeCommand::*;
        let arrows = |shortcut: Shortcut, modifiers, dial| {
            shortcut.on(modifiers, Key::ArrowDown, Step(dial, -1)).on(
                modifiers,
                Key::ArrowUp,
                Step(dial, 1),
            )
        };
        vec![
            Shortcut::new("Shift P", "The tools for practising").on(
                SHIFT,
                Key::P,
                Command::ToggleToolbar(Toolbar::Practise),
            ),
            arrows(
                Shortcut::new("Shift ↓ ↑", "Slower or faster"),
                SHIFT,
                Dial::Speed,
            ),
            arrows(
                Shortcut::new("Ctrl ↓ ↑", "A semitone down or up"),
                CONTROL,
                Dial::Semitones,
            ),
            arrows(
                Shortcut::new("Ctrl Shift ↓ ↑", "Five cents down or up"),
                CONTROL | SHIFT,
                Dial::Cents,
            ),
            Shortcut::new("0, Ctrl 0", "The song's own speed, or pitch")
                .on(PLAIN, Key::Num0, ResetSpeed)
                .on(CONTROL, Key::Num0, ResetPitch),
            Shortcut::plain(Key::K, "Click on the beats", ToggleClick),
            Shortcut::new("Shift T", "Trainer: faster each round").on(SHIFT, Key::T, ToggleTrainer),
            Shortcut::new("Shift L", "Save this loop").on(SHIFT, Key::L, NameLoop),
        ]
    }

    fn apply(&mut self, edit: PracticeCommand, context: &mut PanelContext) {
        match edit {
            PracticeCommand::Set(dial, value) => self.turn(dial, value, context),
            PracticeCommand::Step(dial, direction) => {
                let value = dial.stepped(self.dial(dial, context.player), direction);
                self.turn(dial, value, context);
            }
            PracticeCommand::Type(dial, text) => self.turn_to_typed(dial, &text, context),
            PracticeCommand::ResetSpeed => {
                self.aids.trainer = None;
                context.song.edit(|edits| edits.playback.speed = 1.0);
            }
            PracticeCommand::ResetPitch => context.song.edit(|edits| {
                edits.playback.semitones = 0;
                edits.playback.cents = 0.0;
            }),
            PracticeCommand::ToggleClick if !context.song.has_pulse() && !self.aids.click => {
                context.shell.hint("There is no steady beat to click on.");
            }
            PracticeCommand::ToggleClick => self.aids.click ^= true,
            PracticeCommand::ClickVolume(volume) => self.aids.click_volume = volume,
            PracticeCommand::CountIn(count_in) => self.aids.count_in = count_in,
            PracticeCommand::ToggleTrainer if self.aids.trainer.is_some() => {
                self.aids.trainer = None
            }
            PracticeCommand::ToggleTrainer => {
                self.aids.trainer = Some(self.trainer);
                self.play_loop(loop_or_section(context), context);
            }
            PracticeCommand::Mix(mix) => self.aids.mix = mix,
            PracticeCommand::NameLoop => {
                context.shell.dialog = Some(Dialog::NameLoop(loop_or_section(context)))
            }
            PracticeCommand::SaveLoop(named) => save_loop(named, context),
            PracticeCommand::PlayLoop(span) => self.play_loop(span, context),
            PracticeCommand::ForgetLoop(span) => {
                context
                    .song
                    .edit(|edits| edits.loops.retain(|named| named.span != span));
            }
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        context.player.set_practice(self.settings(context.song));
        if let Some(grid) = context.song.grid() {
            context.player.set_grid(grid);
        }
    }
}

impl PracticePanel {
    /// Restores the position, the loop and the click from the song's bookmark.
    pub fn resume(&mut self, context: &mut PanelContext) {
        let Some(path) = bookmark_path(context) else {
            return;
        };
        let bookmark = Bookmark::load(&path, context.song.whole());
        self.aids.click = bookmark.click;
        self.aids.click_volume = bookmark.click_volume;
        self.aids.count_in = bookmark.count_in;
        context
            .player
            .seek_and_loop(bookmark.position_s, bookmark.looped);
    }

    pub fn leave(&self, context: &PanelContext) {
        let player = &context.player;
        let position_s = if player.is_at_end() {
            0.0
        } else {
            player.position_s()
        };
        let bookmark = Bookmark::new(position_s, player.looped(), self.aids);
        let path = bookmark_path(context);
        if let Some(path) = path.filter(|path| bookmark != Bookmark::default() || path.exists()) {
            // A failure to save the position should not prevent closing.
            let _ = bookmark.save(&path);
        }
    }

    pub fn settings(&self, song: &OpenSong) -> Practice {
        let SpeedAndPitch {
            speed,
            semitones,
            cents,
        } = song.history.shown().playback;
        Practice {
            speed,
            semitones,
            cents,
            ..self.aids
        }
    }

    /// Whether the click, the count-in, the trainer or the mix is on.
    pub fn has_aids(&self) -> bool {
        let plain = Practice {
            click_volume: self.aids.click_volume,
            ..Practice::default()
        };
        self.aids != plain
    }

    pub fn dial(&self, dial: Dial, player: &Player) -> i32 {
        match dial {
            Dial::Speed => percent(player.speed()),
            Dial::Semitones => player.practice().semitones,
            Dial::Cents => player.practice().cents.round() as i32,
            Dial::TrainerStart => percent(self.trainer.start_speed),
            Dial::TrainerStep => percent(self.trainer.step),
            Dial::TrainerGoal => percent(self.trainer.goal_speed),
        }
    }

    fn turn_to_typed(&mut self, dial: Dial, text: &str, context: &mut PanelContext) {
        if let Some(value) = dial.read(text) {
            return self.turn(dial, value, context);
        }
        let (minimum, maximum) = dial.range().into_inner();
        let name = dial.name();
        let unit = dial.unit();
        context.shell.hint(format!(
            "Nothing was changed: the {name} is a whole number of {unit}, from {minimum} to {maximum}."
        ));
    }

    fn turn(&mut self, dial: Dial, value: i32, context: &mut PanelContext) {
        let mut playback = context.song.history.shown().playback;
        let Self { aids, trainer } = self;
        let share = f64::from(value) / 100.0;
        match dial {
            Dial::Speed => {
                playback.speed = share;
                // The trainer would override the speed that the user sets.
                aids.trainer = None;
            }
            Dial::Semitones => playback.semitones = value,
            Dial::Cents => playback.cents = f64::from(value),
            Dial::TrainerStart => {
                trainer.start_speed = share;
                trainer.goal_speed = trainer.goal_speed.max(share);
            }
            Dial::TrainerStep => trainer.step = share,
            Dial::TrainerGoal => {
                trainer.goal_speed = share;
                trainer.start_speed = trainer.start_speed.min(share);
            }
        }
        aids.trainer = aids.trainer.and(Some(*trainer));
        context.drag_or_edit(|edits| edits.playback = playback);
    }

    fn play_loop(&mut self, span: Span, context: &mut PanelContext) {
        context.player.seek_and_loop(span.start_s, Some(span));
        // A count-in takes its speed from the settings in force when it starts.
        self.update(context);
        context.player.play();
    }
}

fn bookmark_path(context: &PanelContext) -> Option<PathBuf> {
    let key = context.song.loaded.info.key()?;
    Some(Bookmark::path(context.shell.folder.as_ref()?, &key))
}

/// Saving a loop again renames it.
fn save_loop(named: NamedLoop, context: &mut PanelContext) {
    context.shell.dialog = None;
    context.song.edit(|edits| {
        let loops = &mut edits.loops;
        loops.retain(|other| other.span != named.span);
        let place = loops.partition_point(|other| other.span.start_s <= named.span.start_s);
        loops.insert(place, named);
    });
}
