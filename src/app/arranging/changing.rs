//! Edits the user's arrangement: its length, its marks and the order of its clips.

use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::{Span, read_clock};
use songmap_document::{ArrangementEdits, ArrangementTarget};
use songmap_playback::arrange::{ArrangeError, ArrangedPlan};

use super::clips::without;
use super::{ArrangementPanel, PlanCandidates, arrangement_edits, request};
use crate::app::command::{ClipEdit, SectionMark};
use crate::app::panel::{Panel, PanelContext};
use crate::app::song::OpenSong;

const SHORTEST_S: f64 = 1.0;

impl SectionMark {
    pub fn spans(self, arrangement: &ArrangementEdits) -> &[Span] {
        match self {
            Self::Keep => &arrangement.keep,
            Self::LeaveOut => &arrangement.leave_out,
        }
    }
}

impl ClipEdit {
    /// Returns the clip's new index, or `None` if it was deleted.
    fn apply(self, order: &mut Vec<Span>, clip: usize) -> Option<usize> {
        let span = order.remove(clip);
        let place = match self {
            Self::Delete => return None,
            Self::Double => {
                order.insert(clip, span);
                clip
            }
            Self::Step(direction) => clip.saturating_add_signed(direction),
            Self::MoveBefore(other) => other - usize::from(other > clip),
        };
        let place = place.min(order.len());
        order.insert(place, span);
        Some(place)
    }
}

impl ArrangementPanel {
    /// Applies `change`, plans again and selects the best plan. A fade is kept only if there is no
    /// other.
    fn change_arrangement(
        &mut self,
        context: &mut PanelContext,
        change: impl FnOnce(&mut ArrangementEdits),
    ) {
        let mut changed = arrangement_edits(context.song).clone();
        change(&mut changed);
        if changed == *arrangement_edits(context.song) {
            return;
        }
        let was_faded = self.is_faded(context.song);
        changed.chosen = None;
        if changed != ArrangementEdits::default() {
            changed.chosen = self
                .candidates_for(request(&changed, context.song.whole()))
                .and_then(|candidates| {
                    let fade = candidates.fade.as_ref().filter(|_| was_faded);
                    candidates.plans().first().or(fade).cloned()
                });
        }
        context.drag_or_edit(|edits| edits.arrangement = changed);
    }

    pub(super) fn set_typed_length(&mut self, text: &str, context: &mut PanelContext) {
        let text = text.replace(',', ".");
        let cause = match read_clock(text.trim().trim_end_matches('s')) {
            Some(length_s) if length_s > MAX_DURATION_S => ArrangeError::TooLong.to_string(),
            Some(length_s) if length_s >= SHORTEST_S => return self.set_length(length_s, context),
            _ => "a length is a second or more, such as 60 or 2:30".into(),
        };
        context.shell.hint(format!("Nothing was changed: {cause}."));
    }

    pub(super) fn set_length(&mut self, length_s: f64, context: &mut PanelContext) {
        if matches!(
            arrangement_edits(context.song).shape,
            ArrangementTarget::Order(_)
        ) {
            context
                .shell
                .hint("A length takes the place of your own order. Ctrl+Z brings that back.");
        }
        let length_s = length_s.clamp(SHORTEST_S, MAX_DURATION_S);
        self.change_arrangement(context, |arrangement| {
            arrangement.shape = ArrangementTarget::LengthS(length_s)
        });
    }

    pub(super) fn choose_plan(
        &self,
        song: &mut OpenSong,
        choose: impl FnOnce(&PlanCandidates) -> Option<&ArrangedPlan>,
    ) {
        let chosen = self.candidates().and_then(choose);
        if chosen.is_some() && chosen != self.arranged(song) {
            song.edit(|edits| edits.arrangement.chosen = chosen.cloned());
        }
    }

    pub(super) fn mark(
        &mut self,
        mark: SectionMark,
        span: Option<Span>,
        context: &mut PanelContext,
    ) {
        let Some(span) = span.or(section_here(context)) else {
            return;
        };
        let is_set = mark.spans(arrangement_edits(context.song)).contains(&span);
        let has_length = matches!(
            arrangement_edits(context.song).shape,
            ArrangementTarget::LengthS(_)
        );
        if mark == SectionMark::Keep && !is_set && !has_length {
            context
                .shell
                .hint("It stays whole at any length that you set.");
        }
        self.change_arrangement(context, |arrangement| {
            for spans in [&mut arrangement.keep, &mut arrangement.leave_out] {
                *spans = without(std::mem::take(spans), &[span]);
            }
            match mark {
                _ if is_set => {}
                SectionMark::Keep => arrangement.keep.push(span),
                SectionMark::LeaveOut => arrangement.leave_out.push(span),
            }
        });
    }

    /// The song's spans that make up the arrangement, in playing order.
    fn order(&self, song: &OpenSong) -> Vec<Span> {
        let shown = self.shown_arrangement.as_ref().zip(song.sections());
        let clips = shown
            .into_iter()
            .flat_map(|(shown, level)| shown.clips(level));
        clips.map(|clip| clip.in_song).collect()
    }

    /// Sets an explicit order. The marks are cleared, since the order already reflects them.
    fn set_order(&mut self, order: Vec<Span>, context: &mut PanelContext) {
        self.change_arrangement(context, |arrangement| {
            arrangement.shape = ArrangementTarget::Order(order);
            arrangement.keep.clear();
            arrangement.leave_out.clear();
        });
    }

    pub(super) fn edit_clip(
        &mut self,
        clip: Option<usize>,
        edit: ClipEdit,
        context: &mut PanelContext,
    ) {
        let old = self.order(context.song);
        let here = self.clip_at_playhead(context.song, context.player);
        let Some(clip) = clip.or(here).filter(|&clip| clip < old.len()) else {
            return context
                .shell
                .hint("Click a section of the arrangement first.");
        };
        let mut order = old.clone();
        let new_index = edit.apply(&mut order, clip);
        if order.is_empty() {
            return context.shell.hint("That is all that is left of the song.");
        } else if order == old {
            return;
        }
        let played_s = (here == Some(clip)).then(|| self.offset_in_clip_s(clip, context));
        self.set_order(order, context);
        // The playhead moves with the clip, so that the next key edits the same one. After a
        // deletion it moves to the next clip.
        if let Some(played_s) = played_s {
            self.update(context);
            match new_index {
                Some(index) => self.seek_clip(index, played_s, context),
                None => self.seek_clip(clip, 0.0, context),
            }
        }
    }

    pub(super) fn insert_clip(
        &mut self,
        span: Option<Span>,
        before: usize,
        context: &mut PanelContext,
    ) {
        if let Some(span) = span.or(section_here(context)) {
            let mut order = self.order(context.song);
            order.insert(before.min(order.len()), span);
            self.set_order(order, context);
        }
    }
}

fn section_here(context: &PanelContext) -> Option<Span> {
    Some(
        context
            .song
            .sections()?
            .at(context.player.section_position_s())
            .span,
    )
}
