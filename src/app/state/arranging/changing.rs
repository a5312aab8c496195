//! Changing the user's version: its length, its marks, and the order of its parts.

use super::Offers;
use super::parts::without;
use crate::app::command::Direction;
use crate::app::state::{Severity, State};
use crate::arrange::{Arranged, NoPlan};
use crate::audio::MAX_DURATION_S;
use crate::document::{Shape, Version};
use crate::support::{Span, read_clock};

const SHORTEST_S: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    Keep,
    LeaveOut,
}

impl Mark {
    pub fn spans(self, version: &Version) -> &[Span] {
        match self {
            Self::Keep => &version.keep,
            Self::LeaveOut => &version.leave_out,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PartEdit {
    Double,
    Delete,
    Step(Direction),
    /// Before the part that has this index now, or to the end.
    MoveBefore(usize),
}

impl PartEdit {
    /// Returns the part's new index, unless it is gone.
    fn apply(self, order: &mut Vec<Span>, part: usize) -> Option<usize> {
        let span = order.remove(part);
        let place = match self {
            Self::Delete => return None,
            Self::Double => {
                order.insert(part, span);
                part
            }
            Self::Step(direction) => part.saturating_add_signed(direction),
            Self::MoveBefore(other) => other - usize::from(other > part),
        };
        let place = place.min(order.len());
        order.insert(place, span);
        Some(place)
    }
}

impl State {
    /// Plans it anew and takes the best plan. A fade stays for as long as there is no other.
    fn change_version(&mut self, change: impl FnOnce(&mut Version)) {
        let Some(song) = &mut self.song else { return };
        let mut version = song.version().clone();
        change(&mut version);
        if version == *song.version() {
            return;
        }
        let was_faded = song.is_faded();
        version.chosen = None;
        if version != Version::default() {
            let request = song.request(&version);
            version.chosen = song.arranging.offers_for(request).and_then(|offers| {
                let fade = offers.fade.as_ref().filter(|_| was_faded);
                offers.plans().first().or(fade).cloned()
            });
        }
        self.set_version(version);
    }

    fn set_version(&mut self, version: Version) {
        let is_held = self.is_pointer_down();
        match &mut self.song {
            Some(song) if is_held => song.arranging.dragged = Some(version),
            _ => self.keep(|kept| kept.arrangement = version),
        }
    }

    pub(in crate::app::state) fn keep_dragged_version(&mut self) {
        let dragged = self.song.as_mut().map(|song| &mut song.arranging.dragged);
        if let Some(version) = dragged.and_then(Option::take) {
            self.set_version(version);
        }
    }

    pub(super) fn set_typed_length(&mut self, text: &str) {
        let text = text.replace(',', ".");
        let cause = match read_clock(text.trim().trim_end_matches('s')) {
            Some(length_s) if length_s > MAX_DURATION_S => NoPlan::TooLong.to_string(),
            Some(length_s) if length_s >= SHORTEST_S => return self.set_length(length_s),
            _ => "a length is a second or more, such as 60 or 2:30".into(),
        };
        self.notify(Severity::Hint, format!("Nothing was changed: {cause}."));
    }

    pub(super) fn set_length(&mut self, length_s: f64) {
        let Some(song) = &self.song else { return };
        if matches!(song.version().shape, Shape::Order(_)) {
            self.notify(
                Severity::Hint,
                "A length takes the place of your own order. Ctrl+Z brings that back.",
            );
        }
        let length_s = length_s.clamp(SHORTEST_S, MAX_DURATION_S);
        self.change_version(|version| version.shape = Shape::LengthS(length_s));
    }

    pub(super) fn choose_plan(&mut self, choose: impl FnOnce(&Offers) -> Option<&Arranged>) {
        let Some(song) = &self.song else { return };
        let chosen = song.arranging.offers.as_ref().and_then(choose);
        if chosen.is_some() && chosen != song.arranged() {
            let chosen = chosen.cloned();
            self.keep(|kept| kept.arrangement.chosen = chosen);
        }
    }

    fn section_here(&self) -> Option<Span> {
        let level = self.song.as_ref()?.sections()?;
        Some(level.at(self.here_s()).span)
    }

    pub(super) fn mark(&mut self, mark: Mark, span: Option<Span>) {
        let Some((song, span)) = self.song.as_ref().zip(span.or(self.section_here())) else {
            return;
        };
        let is_set = mark.spans(song.version()).contains(&span);
        let has_length = matches!(song.version().shape, Shape::LengthS(_));
        if mark == Mark::Keep && !is_set && !has_length {
            self.notify(Severity::Hint, "It stays whole at any length that you set.");
        }
        self.change_version(|version| {
            for spans in [&mut version.keep, &mut version.leave_out] {
                *spans = without(std::mem::take(spans), &[span]);
            }
            match mark {
                _ if is_set => {}
                Mark::Keep => version.keep.push(span),
                Mark::LeaveOut => version.leave_out.push(span),
            }
        });
    }

    /// The stretches of the song that the result is made of.
    fn order(&self) -> Vec<Span> {
        let song = self.song.as_ref();
        let parts = song.and_then(|song| {
            let shown = song.arranging.version_shown.as_ref()?;
            Some(shown.parts(song.sections()?))
        });
        parts.iter().flatten().map(|part| part.in_song).collect()
    }

    /// The marks have done their work: what they left out is not in the order.
    fn set_order(&mut self, order: Vec<Span>) {
        self.change_version(|version| {
            version.shape = Shape::Order(order);
            version.keep.clear();
            version.leave_out.clear();
        });
    }

    pub(super) fn edit_part(&mut self, part: Option<usize>, edit: PartEdit) {
        let old = self.order();
        let Some(part) = part.or(self.part_here()).filter(|&part| part < old.len()) else {
            return self.notify(Severity::Hint, "Click a section of the arrangement first.");
        };
        let mut order = old.clone();
        let new_index = edit.apply(&mut order, part);
        if order.is_empty() {
            return self.notify(Severity::Hint, "That is all that is left of the song.");
        } else if order == old {
            return;
        }
        let played_s = self.played_of_part_s(part);
        self.set_order(order);
        // The playhead goes along, so that the next key means the same part. After one that is
        // gone, the next follows.
        if let Some(played_s) = played_s {
            self.follow_arrangement();
            match new_index {
                Some(index) => self.seek_part(index, played_s),
                None => self.seek_part(part, 0.0),
            }
        }
    }

    pub(super) fn insert_part(&mut self, span: Option<Span>, before: usize) {
        if let Some(span) = span.or(self.section_here()) {
            let mut order = self.order();
            order.insert(before.min(order.len()), span);
            self.set_order(order);
        }
    }
}
