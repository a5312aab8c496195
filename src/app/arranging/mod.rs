//! The arrangement panel: plans a shorter, longer or reordered song, and keeps the view and the
//! player in sync with the plan.

mod changing;
mod clips;
pub(crate) mod lane;
pub(crate) mod on_matrix;
mod playback;
mod seam;
mod toolbar;

use std::sync::{Arc, Mutex};

pub(crate) use clips::{Clip, ShownArrangement};
use eframe::egui::Key;
use songmap_analysis::Analysis;
use songmap_analysis::form::Level;
use songmap_audio::support::{Span, lock};
use songmap_document::{ArrangementEdits, ArrangementTarget, ResolvedTrack};
use songmap_playback::arrange::{
    ArrangeError, ArrangedPlan, Arrangement, Arranger, FitRequest, joined,
};

use crate::app::background::{ByIdentity, Derived};
use crate::app::command::{ArrangeCommand, ClipEdit, Command, SectionMark};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shortcut::{CONTROL, PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, Toolbar};

/// The plans found for one request.
pub(crate) struct PlanCandidates {
    /// Sorted best first.
    pub plans: Result<Vec<ArrangedPlan>, ArrangeError>,
    /// A plain fade-out, if the requested length is shorter than the song.
    pub fade: Option<ArrangedPlan>,
}

impl PlanCandidates {
    fn new(arranger: &Mutex<Arranger>, request: &Arrangement) -> Self {
        let mut arranger = lock(arranger);
        let fades = match *request {
            Arrangement::FitRequest(FitRequest { length_s, .. }) => {
                arranger.arrange(&Arrangement::Fade { length_s })
            }
            _ => Ok(Vec::new()),
        };
        Self {
            plans: arranger.arrange(request),
            fade: fades.unwrap_or_default().pop(),
        }
    }

    pub fn plans(&self) -> &[ArrangedPlan] {
        self.plans.as_deref().unwrap_or_default()
    }
}

#[derive(Default)]
pub(crate) struct ArrangementPanel {
    arranger: Derived<(ByIdentity<Analysis>, Level), Arc<Mutex<Arranger>>>,
    candidates: Derived<(ByIdentity<Mutex<Arranger>>, Arrangement), PlanCandidates>,
    /// `None` while the Arrange toolbar is hidden.
    shown_arrangement: Option<ShownArrangement>,
    /// Whether the player still has to switch to the shown plan.
    needs_plan_switch: bool,
    /// The plan of endless play. It replaces the arrangement while it plays, and is not saved.
    pub endless: Option<ShownArrangement>,
    /// The plan time at which playing around a seam stops.
    audition_end_s: Option<f64>,
}

impl Panel for ArrangementPanel {
    type Command = ArrangeCommand;
    const HELP_HEADING: &str = "Arrange";

    fn shortcuts() -> Vec<Shortcut> {
        let mark = |mark| ArrangeCommand::SectionMark(mark, None);
        let on_clip = |edit| ArrangeCommand::Clip(None, edit);
        vec![
            Shortcut::new("Shift A", "The tools for arranging").on(
                SHIFT,
                Key::A,
                Command::ToggleToolbar(Toolbar::Arrange),
            ),
            Shortcut::new("Shift K", "Keep this section").on(
                SHIFT,
                Key::K,
                mark(SectionMark::Keep),
            ),
            Shortcut::plain(
                Key::X,
                "Leave this section out",
                mark(SectionMark::LeaveOut),
            ),
            Shortcut::new("Shift D", "Double it").on(SHIFT, Key::D, on_clip(ClipEdit::Double)),
            Shortcut::plain(Key::Delete, "Delete it", on_clip(ClipEdit::Delete)).on(
                PLAIN,
                Key::Backspace,
                on_clip(ClipEdit::Delete),
            ),
            Shortcut::new("Ctrl ← →", "Move it earlier or later")
                .on(CONTROL, Key::ArrowLeft, on_clip(ClipEdit::Step(-1)))
                .on(CONTROL, Key::ArrowRight, on_clip(ClipEdit::Step(1))),
            Shortcut::new("Shift N", "Hear the next seam").on(
                SHIFT,
                Key::N,
                ArrangeCommand::PlaySeam(None),
            ),
            Shortcut::new("Shift E", "Play without end").on(
                SHIFT,
                Key::E,
                ArrangeCommand::ToggleEndless,
            ),
        ]
    }

    fn apply(&mut self, edit: ArrangeCommand, context: &mut PanelContext) {
        match edit {
            _ if !context.song.is_arranging() => context
                .shell
                .hint("Press Shift+A or Arrange first, to make your own version of the song."),
            ArrangeCommand::PlayFrom(plan_s) => self.play_arrangement(plan_s, context.player),
            ArrangeCommand::PlaySeam(seam) => self.play_seam(seam, context),
            _ if !self.is_ready() => context.shell.hint("songmap is still looking for seams."),
            ArrangeCommand::Length(length_s) => self.set_length(length_s, context),
            ArrangeCommand::TypedLength(text) => self.set_typed_length(&text, context),
            ArrangeCommand::Choose(index) => {
                self.choose_plan(context.song, |candidates| candidates.plans().get(index))
            }
            ArrangeCommand::Fade => {
                self.choose_plan(context.song, |candidates| candidates.fade.as_ref())
            }
            ArrangeCommand::SectionMark(mark, span) => self.mark(mark, span, context),
            ArrangeCommand::Clip(clip, edit) => self.edit_clip(clip, edit, context),
            ArrangeCommand::Insert { span, before } => self.insert_clip(span, before, context),
            ArrangeCommand::StartOver => context
                .song
                .edit(|edits| edits.arrangement = ArrangementEdits::default()),
            ArrangeCommand::ToggleEndless => self.toggle_endless(context),
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        context.shell.report_failure(self.arranger.poll());
        if !context.song.is_arranging() {
            self.shown_arrangement = None;
            self.endless = None;
            return playback::leave_arrangement(context.player);
        }
        let is_first = self.shown_arrangement.is_none();
        if self.update_shown(context.song) {
            // Opening the toolbar must not interrupt the song or a loop.
            let is_busy = *arrangement_edits(context.song) == ArrangementEdits::default()
                || context.player.looped().is_some();
            self.needs_plan_switch = !(is_first && is_busy);
            self.endless = None;
        }
        self.prepare_arranger(context);
        self.update_playback(context);
    }

    fn is_busy(&self) -> bool {
        self.arranger.task().is_some()
    }
}

/// The arrangement's edits as shown, including a drag in progress.
pub(crate) fn arrangement_edits(song: &OpenSong) -> &ArrangementEdits {
    &song.history.shown().arrangement
}

impl ArrangementPanel {
    pub fn shown(&self) -> Option<&ShownArrangement> {
        self.endless.as_ref().or(self.shown_arrangement.as_ref())
    }

    pub fn is_ready(&self) -> bool {
        self.arranger.value().is_some()
    }

    pub fn candidates(&self) -> Option<&PlanCandidates> {
        self.candidates.value()
    }

    /// The chosen plan, or else the best candidate. A corrected grid can make a plan possible that
    /// was not before.
    pub fn arranged<'a>(&'a self, song: &'a OpenSong) -> Option<&'a ArrangedPlan> {
        let best = || {
            self.candidates()?
                .plans()
                .first()
                .filter(|_| song.is_arranging())
        };
        arrangement_edits(song).chosen.as_ref().or_else(best)
    }

    /// The requested length, or else the length of the plan.
    pub fn length_s(&self, song: &OpenSong) -> f64 {
        match (&arrangement_edits(song).shape, self.arranged(song)) {
            (ArrangementTarget::LengthS(length_s), _) => *length_s,
            (_, Some(arranged)) => arranged.plan.duration_s(),
            (_, None) => song.whole().end_s,
        }
    }

    pub fn is_faded(&self, song: &OpenSong) -> bool {
        let fade = self
            .candidates()
            .and_then(|candidates| candidates.fade.as_ref());
        fade.is_some() && fade == self.arranged(song)
    }

    fn candidates_for(&mut self, request: Arrangement) -> Option<&PlanCandidates> {
        let inputs = (ByIdentity(self.arranger.value()?.clone()), request);
        self.candidates.compute(inputs, |(arranger, request)| {
            PlanCandidates::new(arranger, request)
        });
        self.candidates()
    }

    /// Updates the shown arrangement, and returns whether it changed.
    fn update_shown(&mut self, song: &OpenSong) -> bool {
        let request = request(arrangement_edits(song), song.whole());
        let asked = match &request {
            Arrangement::Order(spans) => joined(spans, song.whole().end_s),
            _ => Vec::new(),
        };
        self.candidates_for(request);
        let old = self.shown_arrangement.as_ref();
        if old.map(|old| (&old.arranged, &old.requested_spans))
            == self.arranged(song).zip(Some(&asked))
        {
            return false;
        }
        let new = self.arranged(song).cloned();
        self.shown_arrangement = new.map(|arranged| ShownArrangement::new(arranged, asked));
        true
    }

    fn prepare_arranger(&mut self, context: &PanelContext) {
        let Some(analysis) = context.song.analysis.clone() else {
            return;
        };
        // Use the default level, so that moving the slider does not repeat the search for seams.
        let sections = ResolvedTrack::at_default_level(&analysis, context.song.edits())
            .sections_within_tracks()
            .clone();
        let loaded = context.song.loaded.clone();
        let inputs = (ByIdentity(analysis), sections);
        let failure = "The song cannot be arranged";
        self.arranger.request(
            &context.shell.egui,
            inputs,
            failure,
            move |(analysis, sections), progress| {
                let Analysis { voice, grid, .. } = &*analysis;
                let samples = loaded.recording.clone();
                let arranger =
                    Arranger::new(samples, &loaded.frames, voice, grid, &sections, progress)?;
                Ok(Arc::new(Mutex::new(arranger)))
            },
        );
    }
}

fn request(arrangement: &ArrangementEdits, whole: Span) -> Arrangement {
    let order = match &arrangement.shape {
        ArrangementTarget::Whole => vec![whole],
        ArrangementTarget::Order(spans) => spans.clone(),
        ArrangementTarget::LengthS(length_s) => {
            return Arrangement::FitRequest(FitRequest {
                length_s: *length_s,
                keep: arrangement.keep.clone(),
                leave_out: arrangement.leave_out.clone(),
            });
        }
    };
    Arrangement::Order(clips::without(order, &arrangement.leave_out))
}
