//! The user's version of the song: planning it, and keeping what is shown and heard in step with
//! it.

mod changing;
mod hearing;
mod parts;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use changing::{Mark, PartEdit};
pub(crate) use parts::{Part, Shown};

use super::{OpenSong, Severity, State, Task, Toolbar};
use crate::app::Command;
use crate::arrange::{Arranged, Arrangement, Arranger, Fit, NoPlan, joined};
use crate::document::{Shape, Version};
use crate::form::Level;
use crate::rhythm::BeatGrid;
use crate::support::Span;

/// A part or a seam is named by its index. With none, the playhead says which is meant.
#[derive(Clone)]
pub(crate) enum ArrangeEdit {
    Ready(Arc<Mutex<Arranger>>),
    Length(f64),
    TypedLength(String),
    Choose(usize),
    Fade,
    /// Sets a mark, or takes the same mark away.
    Mark(Mark, Option<Span>),
    Part(Option<usize>, PartEdit),
    /// Puts a stretch of the song before a part, or at the end.
    Insert {
        span: Option<Span>,
        before: usize,
    },
    StartOver,
    /// Plays from a time of the result.
    Hear(f64),
    HearSeam(Option<usize>),
    EndlessOrNot,
}

/// What the planner has to offer for one request.
pub(crate) struct Offers {
    request: Arrangement,
    /// The best first.
    pub plans: Result<Vec<Arranged>, NoPlan>,
    /// For a length that is shorter than the song.
    pub fade: Option<Arranged>,
}

#[derive(Default)]
pub(crate) struct Arranging {
    arranger: Option<Arc<Mutex<Arranger>>>,
    /// What the arranger, or the one on its way, was made from.
    basis: Option<(BeatGrid, Level)>,
    pub offers: Option<Offers>,
    /// While the result's end is held. It is kept when that is let go, as one step of undo.
    pub(super) dragged: Option<Version>,
    /// Only while the Arrange bar is shown.
    version_shown: Option<Shown>,
    /// The player has yet to change over to it.
    is_cue_due: bool,
    /// It takes the version's place for as long as it plays, and is not kept.
    pub endless: Option<Shown>,
    /// The plan time at which playing around a seam stops.
    audition_end_s: Option<f64>,
}

impl Arranging {
    pub fn shown(&self) -> Option<&Shown> {
        self.endless.as_ref().or(self.version_shown.as_ref())
    }

    pub fn is_ready(&self) -> bool {
        self.arranger.is_some()
    }

    fn arrange(&self, request: &Arrangement) -> Option<Result<Vec<Arranged>, NoPlan>> {
        let arranger = self.arranger.as_ref()?.lock();
        Some(
            arranger
                .unwrap_or_else(PoisonError::into_inner)
                .arrange(request),
        )
    }

    fn offers_for(&mut self, request: Arrangement) -> Option<&Offers> {
        if self
            .offers
            .as_ref()
            .is_none_or(|old| old.request != request)
        {
            let fade = match request {
                Arrangement::Fit(Fit { length_s, .. }) => {
                    let fades = self.arrange(&Arrangement::Fade { length_s })?;
                    fades.unwrap_or_default().pop()
                }
                _ => None,
            };
            self.offers = Some(Offers {
                plans: self.arrange(&request)?,
                fade,
                request,
            });
        }
        self.offers.as_ref()
    }
}

impl Offers {
    pub fn plans(&self) -> &[Arranged] {
        self.plans.as_deref().unwrap_or_default()
    }
}

impl OpenSong {
    pub fn is_arranging(&self) -> bool {
        self.toolbar == Some(Toolbar::Arrange)
    }

    pub fn version(&self) -> &Version {
        let dragged = self.arranging.dragged.as_ref();
        dragged.unwrap_or(&self.edits().arrangement)
    }

    /// The version's plan. One that had none may have got one since, from a corrected grid.
    pub fn arranged(&self) -> Option<&Arranged> {
        let best = || self.arranging.offers.as_ref()?.plans().first();
        let shown = || best().filter(|_| self.is_arranging());
        self.version().chosen.as_ref().or_else(shown)
    }

    /// The length that was asked for, or else the one that came out.
    pub fn version_length_s(&self) -> f64 {
        match (&self.version().shape, self.arranged()) {
            (Shape::LengthS(length_s), _) => *length_s,
            (_, Some(arranged)) => arranged.plan.duration_s(),
            (_, None) => self.whole().end_s,
        }
    }

    pub fn is_faded(&self) -> bool {
        let fade = (self.arranging.offers.as_ref()).and_then(|offers| offers.fade.as_ref());
        fade.is_some() && fade == self.arranged()
    }

    fn request(&self, version: &Version) -> Arrangement {
        let order = match &version.shape {
            Shape::Whole => vec![self.whole()],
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

    /// Returns whether that changed it.
    fn update_shown(&mut self) -> bool {
        let request = self.request(self.version());
        let asked = match &request {
            Arrangement::Order(spans) => joined(spans, self.whole().end_s),
            _ => Vec::new(),
        };
        self.arranging.offers_for(request);
        let old = self.arranging.version_shown.as_ref();
        if old.map(|old| (&old.arranged, &old.asked)) == self.arranged().zip(Some(&asked)) {
            return false;
        }
        let new = self.arranged().cloned();
        self.arranging.version_shown = new.map(|arranged| Shown::new(arranged, asked));
        true
    }
}

impl State {
    pub(super) fn arrange(&mut self, edit: ArrangeEdit) {
        let Some(song) = &mut self.song else { return };
        match edit {
            ArrangeEdit::Ready(arranger) => {
                song.arranging.arranger = Some(arranger);
                song.arranging.offers = None;
            }
            _ if !song.is_arranging() => self.notify(
                Severity::Hint,
                "Press Shift+A or Arrange first, to make your own version of the song.",
            ),
            ArrangeEdit::Hear(plan_s) => self.hear_result(plan_s),
            ArrangeEdit::HearSeam(seam) => self.hear_seam(seam),
            _ if !song.arranging.is_ready() => {
                self.notify(Severity::Hint, "songmap is still looking for seams.");
            }
            ArrangeEdit::Length(length_s) => self.set_length(length_s),
            ArrangeEdit::TypedLength(text) => self.set_typed_length(&text),
            ArrangeEdit::Choose(index) => self.choose_plan(|offers| offers.plans().get(index)),
            ArrangeEdit::Fade => self.choose_plan(|offers| offers.fade.as_ref()),
            ArrangeEdit::Mark(mark, span) => self.mark(mark, span),
            ArrangeEdit::Part(part, edit) => self.edit_part(part, edit),
            ArrangeEdit::Insert { span, before } => self.insert_part(span, before),
            ArrangeEdit::StartOver => self.keep(|kept| kept.arrangement = Version::default()),
            ArrangeEdit::EndlessOrNot => self.endless_or_not(),
        }
    }

    /// Runs after every command, so it also follows undo, a new analysis and a change of tools.
    pub(super) fn follow_arrangement(&mut self) {
        let Some(song) = &mut self.song else { return };
        if !song.is_arranging() {
            song.arranging.version_shown = None;
            song.arranging.endless = None;
            return self.leave_result();
        }
        let is_first = song.arranging.version_shown.is_none();
        if song.update_shown() {
            // Merely opening the bar disturbs neither the song nor a loop.
            let is_busy = *song.version() == Version::default() || self.player.looped().is_some();
            song.arranging.is_cue_due = !(is_first && is_busy);
            song.arranging.endless = None;
        }
        self.prepare_arranger();
        self.follow_result();
    }

    fn prepare_arranger(&mut self) {
        let Some(song) = &mut self.song else { return };
        let Some(analysis) = &song.analysis else {
            return;
        };
        let sections = song.mine().unwrap_or(analysis.hierarchy.chosen());
        let old = song.arranging.basis.as_ref();
        if old.is_some_and(|(grid, level)| *grid == analysis.grid && level == sections) {
            return;
        }
        let grid = analysis.grid.clone();
        let voice = analysis.voice.clone();
        let sections = sections.clone();
        song.arranging.basis = Some((grid.clone(), sections.clone()));
        let loaded = song.loaded.clone();
        let prepare = move |progress: &_| {
            let song_samples = loaded.recording.clone();
            let arranger = Arranger::new(
                song_samples,
                &loaded.frames,
                &voice,
                &grid,
                &sections,
                progress,
            )?;
            let ready = ArrangeEdit::Ready(Arc::new(Mutex::new(arranger)));
            Ok(vec![Command::Arrange(ready)])
        };
        let failure = "The song cannot be arranged".into();
        song.tasks.finding_seams = Some(Task::start(&self.context, failure, prepare));
    }
}
