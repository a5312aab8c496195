//! Changing the user's version: its length, its marks, and the order of its parts.

use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::{Span, read_clock};
use songmap_document::{Shape, Version};
use songmap_playback::arrange::{Arranged, NoPlan};

use super::parts::without;
use super::{Arranging, Offers, request, version};
use crate::app::command::{Mark, PartEdit};
use crate::app::panel::{Desk, Part};
use crate::app::song::OpenSong;

const SHORTEST_S: f64 = 1.0;

impl Mark {
    pub fn spans(self, version: &Version) -> &[Span] {
        match self {
            Self::Keep => &version.keep,
            Self::LeaveOut => &version.leave_out,
        }
    }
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

impl Arranging {
    /// Plans it anew and takes the best plan. A fade stays for as long as there is no other.
    fn change_version(&mut self, desk: &mut Desk, change: impl FnOnce(&mut Version)) {
        let mut changed = version(desk.song).clone();
        change(&mut changed);
        if changed == *version(desk.song) {
            return;
        }
        let was_faded = self.is_faded(desk.song);
        changed.chosen = None;
        if changed != Version::default() {
            changed.chosen = self
                .offers_for(request(&changed, desk.song.whole()))
                .and_then(|offers| {
                    let fade = offers.fade.as_ref().filter(|_| was_faded);
                    offers.plans().first().or(fade).cloned()
                });
        }
        desk.drag_or_keep(|edits| edits.arrangement = changed);
    }

    pub(super) fn set_typed_length(&mut self, text: &str, desk: &mut Desk) {
        let text = text.replace(',', ".");
        let cause = match read_clock(text.trim().trim_end_matches('s')) {
            Some(length_s) if length_s > MAX_DURATION_S => NoPlan::TooLong.to_string(),
            Some(length_s) if length_s >= SHORTEST_S => return self.set_length(length_s, desk),
            _ => "a length is a second or more, such as 60 or 2:30".into(),
        };
        desk.shell.hint(format!("Nothing was changed: {cause}."));
    }

    pub(super) fn set_length(&mut self, length_s: f64, desk: &mut Desk) {
        if matches!(version(desk.song).shape, Shape::Order(_)) {
            desk.shell
                .hint("A length takes the place of your own order. Ctrl+Z brings that back.");
        }
        let length_s = length_s.clamp(SHORTEST_S, MAX_DURATION_S);
        self.change_version(desk, |version| version.shape = Shape::LengthS(length_s));
    }

    pub(super) fn choose_plan(
        &self,
        song: &mut OpenSong,
        choose: impl FnOnce(&Offers) -> Option<&Arranged>,
    ) {
        let chosen = self.offers().and_then(choose);
        if chosen.is_some() && chosen != self.arranged(song) {
            song.keep(|edits| edits.arrangement.chosen = chosen.cloned());
        }
    }

    pub(super) fn mark(&mut self, mark: Mark, span: Option<Span>, desk: &mut Desk) {
        let Some(span) = span.or(section_here(desk)) else {
            return;
        };
        let is_set = mark.spans(version(desk.song)).contains(&span);
        let has_length = matches!(version(desk.song).shape, Shape::LengthS(_));
        if mark == Mark::Keep && !is_set && !has_length {
            desk.shell
                .hint("It stays whole at any length that you set.");
        }
        self.change_version(desk, |version| {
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
    fn order(&self, song: &OpenSong) -> Vec<Span> {
        let shown = self.version_shown.as_ref().zip(song.sections());
        let parts = shown
            .into_iter()
            .flat_map(|(shown, level)| shown.parts(level));
        parts.map(|part| part.in_song).collect()
    }

    /// The marks have done their work: what they left out is not in the order.
    fn set_order(&mut self, order: Vec<Span>, desk: &mut Desk) {
        self.change_version(desk, |version| {
            version.shape = Shape::Order(order);
            version.keep.clear();
            version.leave_out.clear();
        });
    }

    pub(super) fn edit_part(&mut self, part: Option<usize>, edit: PartEdit, desk: &mut Desk) {
        let old = self.order(desk.song);
        let here = self.part_here(desk.song, desk.player);
        let Some(part) = part.or(here).filter(|&part| part < old.len()) else {
            return desk.shell.hint("Click a section of the arrangement first.");
        };
        let mut order = old.clone();
        let new_index = edit.apply(&mut order, part);
        if order.is_empty() {
            return desk.shell.hint("That is all that is left of the song.");
        } else if order == old {
            return;
        }
        let played_s = (here == Some(part)).then(|| self.played_of_part_s(part, desk));
        self.set_order(order, desk);
        // The playhead goes along, so that the next key means the same part. After one that is
        // gone, the next follows.
        if let Some(played_s) = played_s {
            self.follow(desk);
            match new_index {
                Some(index) => self.seek_part(index, played_s, desk),
                None => self.seek_part(part, 0.0, desk),
            }
        }
    }

    pub(super) fn insert_part(&mut self, span: Option<Span>, before: usize, desk: &mut Desk) {
        if let Some(span) = span.or(section_here(desk)) {
            let mut order = self.order(desk.song);
            order.insert(before.min(order.len()), span);
            self.set_order(order, desk);
        }
    }
}

fn section_here(desk: &Desk) -> Option<Span> {
    Some(desk.song.sections()?.at(desk.player.here_s()).span)
}
