//! Playing along: speed and pitch, the click, the trainer, and named loops.

use std::ops::RangeInclusive;

use super::{OpenSong, Severity, Sheet, State};
use crate::app::command::Direction;
use crate::document::{NamedLoop, Playback};
use crate::rhythm::BeatGrid;
use crate::sound::engine::{CountIn, Mix, Practice, Trainer};
use crate::support::Span;

/// A number that can be stepped and typed, in the unit that the user sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dial {
    Speed,
    Semitones,
    Cents,
    TrainerStart,
    TrainerStep,
    TrainerGoal,
}

impl Dial {
    pub fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Semitones => "pitch",
            Self::Cents => "fine tuning",
            Self::TrainerStart => "starting speed",
            Self::TrainerStep => "gain each round",
            Self::TrainerGoal => "goal",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Semitones => "semitones",
            Self::Cents => "cents",
            _ => "percent",
        }
    }

    pub fn range(self) -> RangeInclusive<i32> {
        match self {
            Self::Speed | Self::TrainerStart | Self::TrainerGoal => {
                percent(*Practice::SPEEDS.start())..=percent(*Practice::SPEEDS.end())
            }
            Self::Semitones => Practice::SEMITONES,
            Self::Cents => *Practice::CENTS.start() as i32..=*Practice::CENTS.end() as i32,
            Self::TrainerStep => 1..=25,
        }
    }

    /// About the least change that is heard.
    pub fn step(self) -> i32 {
        match self {
            Self::Semitones | Self::TrainerStep => 1,
            _ => 5,
        }
    }

    pub fn text(self, value: i32) -> String {
        match self {
            Self::Semitones | Self::Cents if value == 0 => "0".into(),
            Self::Semitones | Self::Cents => format!("{value:+}").replace('-', "−"),
            _ => format!("{value}%"),
        }
    }

    fn read(self, text: &str) -> Option<i32> {
        let number = text.trim().trim_end_matches('%').trim_end();
        let value = number.replace('−', "-").parse().ok();
        value.filter(|value| self.range().contains(value))
    }

    /// The next whole multiple of the step, so that 72% goes to 70% or 75%.
    fn stepped(self, value: i32, direction: Direction) -> i32 {
        let step = self.step();
        let next = if direction < 0 {
            (value - 1).div_euclid(step)
        } else {
            value.div_euclid(step) + 1
        };
        (next * step).clamp(*self.range().start(), *self.range().end())
    }
}

fn percent(share: f64) -> i32 {
    (100.0 * share).round() as i32
}

#[derive(Debug, Clone)]
pub(crate) enum PracticeEdit {
    Set(Dial, i32),
    Step(Dial, Direction),
    Type(Dial, String),
    /// Back to the song's own speed and pitch.
    Reset,
    ClickOrNot,
    ClickVolume(f32),
    CountIn(CountIn),
    TrainOrNot,
    Mix(Mix),
    /// Asks for a name for the loop, or with no loop for the playing section.
    NameLoop,
    SaveLoop(NamedLoop),
    PlayLoop(Span),
    ForgetLoop(Span),
}

/// The settings that last only while the song is open.
#[derive(Default)]
pub(crate) struct Practising {
    /// Its speed and pitch are not used: those are kept with the song.
    aids: Practice,
    /// Remembered while the trainer is off.
    trainer: Trainer,
    /// While the slider is held. It is kept when that is let go, as one step of undo.
    pub(super) dragged: Option<Playback>,
}

impl OpenSong {
    pub fn playback(&self) -> Playback {
        self.practising.dragged.unwrap_or(self.edits().playback)
    }

    pub fn practice(&self) -> Practice {
        let playback = self.playback();
        Practice {
            speed: playback.speed,
            semitones: playback.semitones,
            cents: playback.cents,
            ..self.practising.aids
        }
    }

    /// Whether anything but speed and pitch makes it sound unlike the song.
    pub fn has_aids(&self) -> bool {
        let aids = self.practising.aids;
        let plain = Practice {
            click_volume: aids.click_volume,
            ..Practice::default()
        };
        aids != plain
    }

    pub fn has_pulse(&self) -> bool {
        self.grid().is_some_and(BeatGrid::has_pulse)
    }
}

impl State {
    /// The speed that is in force, which in a loop may be the trainer's.
    pub fn speed(&self) -> f64 {
        let Some(song) = &self.song else { return 1.0 };
        let practice = song.practice();
        match practice.trainer.zip(self.player.looped()) {
            Some((trainer, _)) => trainer.speed_in(self.player.round()),
            None => practice.speed,
        }
    }

    pub fn dial(&self, dial: Dial) -> i32 {
        let Some(song) = &self.song else { return 0 };
        let trainer = song.practising.trainer;
        match dial {
            Dial::Speed => percent(self.speed()),
            Dial::Semitones => song.playback().semitones,
            Dial::Cents => song.playback().cents.round() as i32,
            Dial::TrainerStart => percent(trainer.start_speed),
            Dial::TrainerStep => percent(trainer.step),
            Dial::TrainerGoal => percent(trainer.goal_speed),
        }
    }

    pub(super) fn practise(&mut self, edit: PracticeEdit) {
        let Some(song) = &mut self.song else { return };
        match edit {
            PracticeEdit::Set(dial, value) => self.turn(dial, value),
            PracticeEdit::Step(dial, direction) => {
                self.turn(dial, dial.stepped(self.dial(dial), direction));
            }
            PracticeEdit::Type(dial, text) => self.turn_to_typed(dial, &text),
            PracticeEdit::Reset => {
                song.practising.aids.trainer = None;
                self.set_playback(Playback::default());
            }
            PracticeEdit::ClickOrNot if !song.has_pulse() && !song.practice().click => {
                self.notify(Severity::Hint, "There is no steady beat to click on.");
            }
            PracticeEdit::ClickOrNot => song.practising.aids.click ^= true,
            PracticeEdit::ClickVolume(volume) => song.practising.aids.click_volume = volume,
            PracticeEdit::CountIn(count_in) => song.practising.aids.count_in = count_in,
            PracticeEdit::TrainOrNot => self.train_or_not(),
            PracticeEdit::Mix(mix) => song.practising.aids.mix = mix,
            PracticeEdit::NameLoop => self.sheet = self.loop_or_section().map(Sheet::NameLoop),
            PracticeEdit::SaveLoop(named) => self.save_loop(named),
            PracticeEdit::PlayLoop(span) => self.play_loop(span),
            PracticeEdit::ForgetLoop(span) => {
                self.keep(|kept| kept.loops.retain(|named| named.span != span));
            }
        }
    }

    fn turn_to_typed(&mut self, dial: Dial, text: &str) {
        if let Some(value) = dial.read(text) {
            return self.turn(dial, value);
        }
        let (least, most) = dial.range().into_inner();
        let name = dial.name();
        let unit = dial.unit();
        self.notify(
            Severity::Hint,
            format!(
                "Nothing was changed: the {name} is a whole number of {unit}, from {least} to {most}."
            ),
        );
    }

    fn turn(&mut self, dial: Dial, value: i32) {
        let Some(song) = &mut self.song else { return };
        let mut playback = song.playback();
        let Practising { aids, trainer, .. } = &mut song.practising;
        let share = f64::from(value) / 100.0;
        match dial {
            Dial::Speed => {
                playback.speed = share;
                // It would overrule the user.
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
        self.set_playback(playback);
    }

    fn set_playback(&mut self, playback: Playback) {
        let is_held = self.is_pointer_down();
        match &mut self.song {
            Some(song) if is_held => song.practising.dragged = Some(playback),
            _ => self.keep(|kept| kept.playback = playback),
        }
    }

    pub(super) fn is_pointer_down(&self) -> bool {
        self.context.input(|input| input.pointer.primary_down())
    }

    pub(super) fn keep_dragged_playback(&mut self) {
        let dragged = self.song.as_ref().and_then(|song| song.practising.dragged);
        if let Some(playback) = dragged {
            self.set_playback(playback);
        }
    }

    fn loop_or_section(&self) -> Option<Span> {
        let song = self.song.as_ref()?;
        let section = song.sections().map(|level| level.at(self.here_s()).span);
        self.player.looped().or(section).or(Some(song.whole()))
    }

    fn train_or_not(&mut self) {
        let Some((span, song)) = self.loop_or_section().zip(self.song.as_mut()) else {
            return;
        };
        let Practising { aids, trainer, .. } = &mut song.practising;
        if aids.trainer.take().is_none() {
            aids.trainer = Some(*trainer);
            self.play_loop(span);
        }
    }

    fn play_loop(&mut self, span: Span) {
        self.player.seek_and_loop(span.start_s, Some(span));
        // A count-in takes its speed from the settings in force when it starts.
        self.tune_player();
        self.play();
    }

    /// Saving a loop again renames it.
    fn save_loop(&mut self, named: NamedLoop) {
        self.sheet = None;
        self.keep(|kept| {
            let loops = &mut kept.loops;
            loops.retain(|other| other.span != named.span);
            let place = loops.partition_point(|other| other.span.start_s <= named.span.start_s);
            loops.insert(place, named);
        });
    }

    pub(super) fn tune_player(&mut self) {
        let Some(song) = &self.song else { return };
        self.player.set_practice(song.practice());
        if let Some(grid) = song.grid() {
            self.player.set_grid(grid);
        }
    }
}
