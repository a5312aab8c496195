//! The user's version of the song: planning it, and keeping what is shown and heard in step with
//! it.

mod changing;
mod hearing;
pub(crate) mod lane;
pub(crate) mod on_matrix;
mod parts;
mod seam;
mod toolbar;

use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::Key;
pub(crate) use parts::{PlayedPart, Shown};
use songmap_analysis::Analysis;
use songmap_analysis::form::Level;
use songmap_audio::support::Span;
use songmap_document::{Effective, Shape, Version};
use songmap_playback::arrange::{Arranged, Arrangement, Arranger, Fit, NoPlan, joined};

use crate::app::background::{Derived, Same};
use crate::app::command::{ArrangeEdit, Command, Mark, PartEdit};
use crate::app::panel::{Desk, Part};
use crate::app::shortcut::{CONTROL, PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, Toolbar};

/// What the planner has to offer for one request.
pub(crate) struct Offers {
    /// The best first.
    pub plans: Result<Vec<Arranged>, NoPlan>,
    /// For a length that is shorter than the song.
    pub fade: Option<Arranged>,
}

impl Offers {
    fn new(arranger: &Mutex<Arranger>, request: &Arrangement) -> Self {
        let mut arranger = arranger.lock().unwrap_or_else(PoisonError::into_inner);
        let fades = match *request {
            Arrangement::Fit(Fit { length_s, .. }) => {
                arranger.arrange(&Arrangement::Fade { length_s })
            }
            _ => Ok(Vec::new()),
        };
        Self {
            plans: arranger.arrange(request),
            fade: fades.unwrap_or_default().pop(),
        }
    }

    pub fn plans(&self) -> &[Arranged] {
        self.plans.as_deref().unwrap_or_default()
    }
}

#[derive(Default)]
pub(crate) struct Arranging {
    arranger: Derived<(Same<Analysis>, Level), Arc<Mutex<Arranger>>>,
    offers: Derived<(Same<Mutex<Arranger>>, Arrangement), Offers>,
    /// Only while the Arrange bar is shown.
    version_shown: Option<Shown>,
    /// The player has yet to change over to it.
    is_cue_due: bool,
    /// It takes the version's place for as long as it plays, and is not kept.
    pub endless: Option<Shown>,
    /// The plan time at which playing around a seam stops.
    audition_end_s: Option<f64>,
}

impl Part for Arranging {
    type Command = ArrangeEdit;
    const HELP_HEADING: &str = "Arrange";

    fn shortcuts() -> Vec<Shortcut> {
        let mark = |mark| ArrangeEdit::Mark(mark, None);
        let on_part = |edit| ArrangeEdit::Part(None, edit);
        vec![
            Shortcut::new("Shift A", "The tools for arranging").on(
                SHIFT,
                Key::A,
                Command::ToolbarOrNot(Toolbar::Arrange),
            ),
            Shortcut::new("Shift K", "Keep this section").on(SHIFT, Key::K, mark(Mark::Keep)),
            Shortcut::plain(Key::X, "Leave this section out", mark(Mark::LeaveOut)),
            Shortcut::new("Shift D", "Double it").on(SHIFT, Key::D, on_part(PartEdit::Double)),
            Shortcut::plain(Key::Delete, "Delete it", on_part(PartEdit::Delete)).on(
                PLAIN,
                Key::Backspace,
                on_part(PartEdit::Delete),
            ),
            Shortcut::new("Ctrl ← →", "Move it earlier or later")
                .on(CONTROL, Key::ArrowLeft, on_part(PartEdit::Step(-1)))
                .on(CONTROL, Key::ArrowRight, on_part(PartEdit::Step(1))),
            Shortcut::new("Shift N", "Hear the next seam").on(
                SHIFT,
                Key::N,
                ArrangeEdit::HearSeam(None),
            ),
            Shortcut::new("Shift E", "Play without end").on(
                SHIFT,
                Key::E,
                ArrangeEdit::EndlessOrNot,
            ),
        ]
    }

    fn apply(&mut self, edit: ArrangeEdit, desk: &mut Desk) {
        match edit {
            _ if !desk.song.is_arranging() => desk
                .shell
                .hint("Press Shift+A or Arrange first, to make your own version of the song."),
            ArrangeEdit::Hear(plan_s) => self.hear_result(plan_s, desk.player),
            ArrangeEdit::HearSeam(seam) => self.hear_seam(seam, desk),
            _ if !self.is_ready() => desk.shell.hint("songmap is still looking for seams."),
            ArrangeEdit::Length(length_s) => self.set_length(length_s, desk),
            ArrangeEdit::TypedLength(text) => self.set_typed_length(&text, desk),
            ArrangeEdit::Choose(index) => {
                self.choose_plan(desk.song, |offers| offers.plans().get(index))
            }
            ArrangeEdit::Fade => self.choose_plan(desk.song, |offers| offers.fade.as_ref()),
            ArrangeEdit::Mark(mark, span) => self.mark(mark, span, desk),
            ArrangeEdit::Part(part, edit) => self.edit_part(part, edit, desk),
            ArrangeEdit::Insert { span, before } => self.insert_part(span, before, desk),
            ArrangeEdit::StartOver => desk
                .song
                .keep(|edits| edits.arrangement = Version::default()),
            ArrangeEdit::EndlessOrNot => self.endless_or_not(desk),
        }
    }

    fn follow(&mut self, desk: &mut Desk) {
        desk.shell.unless_failed(self.arranger.poll());
        if !desk.song.is_arranging() {
            self.version_shown = None;
            self.endless = None;
            return hearing::leave_result(desk.player);
        }
        let is_first = self.version_shown.is_none();
        if self.update_shown(desk.song) {
            // Merely opening the bar disturbs neither the song nor a loop.
            let is_busy =
                *version(desk.song) == Version::default() || desk.player.looped().is_some();
            self.is_cue_due = !(is_first && is_busy);
            self.endless = None;
        }
        self.prepare_arranger(desk);
        self.follow_result(desk);
    }

    fn is_busy(&self) -> bool {
        self.arranger.task().is_some()
    }
}

/// As it is shown, also during a drag.
pub(crate) fn version(song: &OpenSong) -> &Version {
    &song.history.shown().arrangement
}

impl Arranging {
    pub fn shown(&self) -> Option<&Shown> {
        self.endless.as_ref().or(self.version_shown.as_ref())
    }

    pub fn is_ready(&self) -> bool {
        self.arranger.value().is_some()
    }

    pub fn offers(&self) -> Option<&Offers> {
        self.offers.value()
    }

    /// The version's plan. One that had none may have got one since, from a corrected grid.
    pub fn arranged<'a>(&'a self, song: &'a OpenSong) -> Option<&'a Arranged> {
        let best = || {
            self.offers()?
                .plans()
                .first()
                .filter(|_| song.is_arranging())
        };
        version(song).chosen.as_ref().or_else(best)
    }

    /// The length that was asked for, or else the one that came out.
    pub fn length_s(&self, song: &OpenSong) -> f64 {
        match (&version(song).shape, self.arranged(song)) {
            (Shape::LengthS(length_s), _) => *length_s,
            (_, Some(arranged)) => arranged.plan.duration_s(),
            (_, None) => song.whole().end_s,
        }
    }

    pub fn is_faded(&self, song: &OpenSong) -> bool {
        let fade = self.offers().and_then(|offers| offers.fade.as_ref());
        fade.is_some() && fade == self.arranged(song)
    }

    fn offers_for(&mut self, request: Arrangement) -> Option<&Offers> {
        let inputs = (Same(self.arranger.value()?.clone()), request);
        self.offers.compute(inputs, |(arranger, request)| {
            Offers::new(&arranger.0, request)
        });
        self.offers()
    }

    /// Returns whether that changed it.
    fn update_shown(&mut self, song: &OpenSong) -> bool {
        let request = request(version(song), song.whole());
        let asked = match &request {
            Arrangement::Order(spans) => joined(spans, song.whole().end_s),
            _ => Vec::new(),
        };
        self.offers_for(request);
        let old = self.version_shown.as_ref();
        if old.map(|old| (&old.arranged, &old.asked)) == self.arranged(song).zip(Some(&asked)) {
            return false;
        }
        let new = self.arranged(song).cloned();
        self.version_shown = new.map(|arranged| Shown::new(arranged, asked));
        true
    }

    fn prepare_arranger(&mut self, desk: &Desk) {
        let Some(analysis) = desk.song.analysis.clone() else {
            return;
        };
        // Not the slider's level, or every move of it would look for seams again.
        let sections = Effective::usual(&analysis, desk.song.edits())
            .sections_within_tracks()
            .clone();
        let loaded = desk.song.loaded.clone();
        let inputs = (Same(analysis), sections);
        let failure = "The song cannot be arranged";
        self.arranger.ask(
            &desk.shell.context,
            inputs,
            failure,
            move |(analysis, sections), progress| {
                let Analysis { voice, grid, .. } = &*analysis.0;
                let samples = loaded.recording.clone();
                let arranger =
                    Arranger::new(samples, &loaded.frames, voice, grid, &sections, progress)?;
                Ok(Arc::new(Mutex::new(arranger)))
            },
        );
    }
}

fn request(version: &Version, whole: Span) -> Arrangement {
    let order = match &version.shape {
        Shape::Whole => vec![whole],
        Shape::Order(spans) => spans.clone(),
        Shape::LengthS(length_s) => {
            return Arrangement::Fit(Fit {
                length_s: *length_s,
                keep: version.keep.clone(),
                leave_out: version.leave_out.clone(),
            });
        }
    };
    Arrangement::Order(parts::without(order, &version.leave_out))
}
