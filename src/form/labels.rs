//! Letters and colours that stay put from level to level: only what splits off gets new ones.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Draft, Hierarchy, Level, SILENCE, Section, Segment, Tint};

/// A to Z, then AA, AB and so on.
pub(crate) fn letter(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 {
        last.into()
    } else {
        format!("{}{last}", letter(index / 26 - 1))
    }
}

/// Names the drafts, coarse to fine. The letters of the chosen level run in order of appearance.
pub(crate) fn stable_hierarchy(mut drafts: Vec<Draft>, chosen: usize) -> Hierarchy {
    debug_assert!(drafts.iter().all(Draft::is_tiling));
    let mut looks = Looks {
        parents: number_kinds(&mut drafts),
        ..Looks::default()
    };
    let mut name = |index: usize| {
        let draft = &drafts[index];
        let whole = drafts[..index].iter().rfind(|coarser| !coarser.is_phrases);
        let sections = match whole {
            Some(whole) if draft.is_phrases => looks.phrases(draft, whole),
            _ => looks.sections(draft, index <= chosen),
        };
        Level {
            sections,
            parameter: draft.parameter,
        }
    };
    // The chosen level has the first pick of letters and colours.
    let chosen_level = name(chosen);
    let others = (0..drafts.len()).filter(|&index| index != chosen);
    let mut levels: Vec<Level> = others.map(name).collect();
    levels.insert(chosen, chosen_level);
    Hierarchy { levels, chosen }
}

/// Numbers the tracks of a long recording, and starts each one's letters and colours afresh: 1A,
/// 1B, then 2A.
pub(crate) fn letter_by_track(hierarchy: &mut Hierarchy, tracks: usize) {
    let (coarser, finer) = hierarchy.levels.split_at_mut(tracks + 1);
    let tracks = &mut coarser[tracks];
    let mut numbers = HashMap::new();
    for track in tracks.sections.iter_mut().filter(|track| track.is_music()) {
        let next = numbers.len();
        let index = *numbers.entry(track.label.clone()).or_insert(next);
        track.label = (index + 1).to_string();
        track.tint = Tint::nth(index);
    }
    let mut letters_by_track: HashMap<&str, Vec<String>> = HashMap::new();
    let sections = finer.iter_mut().flat_map(|level| &mut level.sections);
    for section in sections.filter(|section| section.is_music()) {
        let track = &tracks.at(section.span.middle_s()).label;
        let old_letter = section.label.trim_end_matches(char::is_numeric);
        let phrase = &section.label[old_letter.len()..];
        let index = rank_among(
            letters_by_track.entry(track).or_default(),
            old_letter.into(),
        );
        let phrase_rank = phrase.parse().map_or(0, |number: usize| number - 1);
        section.tint = Tint::Colour {
            hue: index % Tint::HUES,
            shade: index / Tint::HUES + phrase_rank,
        };
        section.label = format!("{track}{}{phrase}", letter(index));
    }
}

/// An item's place in order of appearance. A new one joins the end.
fn rank_among<T: PartialEq>(seen: &mut Vec<T>, item: T) -> usize {
    if let Some(rank) = seen.iter().position(|known| *known == item) {
        return rank;
    }
    seen.push(item);
    seen.len() - 1
}

/// Makes a kind's number the same on every level. Returns, by number, the kind that each split
/// from.
fn number_kinds(drafts: &mut [Draft]) -> Vec<Option<usize>> {
    let mut parents = Vec::new();
    for index in 0..drafts.len() {
        let overlaps = match index.checked_sub(1) {
            Some(above) => overlaps(&drafts[index], &drafts[above]),
            None => Vec::new(),
        };
        inherit(&mut drafts[index], &overlaps, &mut parents);
    }
    parents
}

/// The pairs of a finer and a coarser kind that share any time, those that share most first.
fn overlaps(finer: &Draft, coarser: &Draft) -> Vec<(usize, usize)> {
    let mut overlaps_s: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for segment in &finer.segments {
        for above in coarser.overlapping(segment.span) {
            if let Some(pair) = segment.kind.zip(above.kind) {
                *overlaps_s.entry(pair).or_default() += segment.span.overlap_s(above.span);
            }
        }
    }
    let mut pairs: Vec<(usize, usize)> = overlaps_s.keys().copied().collect();
    pairs.sort_by(|a, b| overlaps_s[b].total_cmp(&overlaps_s[a]));
    pairs
}

/// Gives each coarser kind's number to the finer kind that overlaps it most. The rest get new ones.
fn inherit(draft: &mut Draft, overlaps: &[(usize, usize)], parents: &mut Vec<Option<usize>>) {
    let mut numbers = BTreeMap::new();
    let mut closest = BTreeMap::new();
    let mut taken = BTreeSet::new();
    for &(kind, above) in overlaps {
        closest.entry(kind).or_insert(above);
        if !numbers.contains_key(&kind) && taken.insert(above) {
            numbers.insert(kind, above);
        }
    }
    for segment in &mut draft.segments {
        let Some(kind) = segment.kind else { continue };
        let number = numbers.entry(kind).or_insert_with(|| {
            parents.push(closest.get(&kind).copied());
            parents.len() - 1
        });
        segment.kind = Some(*number);
    }
}

#[derive(Clone)]
struct Look {
    label: String,
    tint: Tint,
}

impl Look {
    fn on(self, segment: &Segment) -> Section {
        Section {
            span: segment.span,
            label: self.label,
            role: segment.role,
            tint: self.tint,
            doubt: segment.doubt,
        }
    }
}

/// Hands out letters and colours, in the order that kinds are asked for.
#[derive(Default)]
struct Looks {
    parents: Vec<Option<usize>>,
    by_kind: HashMap<usize, Look>,
    shades_used: [usize; Tint::HUES],
}

impl Looks {
    fn of(&mut self, kind: Option<usize>, wants_own_hue: bool) -> Look {
        let Some(kind) = kind else {
            return Look {
                label: SILENCE.into(),
                tint: Tint::Grey,
            };
        };
        if !self.by_kind.contains_key(&kind) {
            let look = Look {
                label: letter(self.by_kind.len()),
                tint: self.new_tint(kind, wants_own_hue),
            };
            self.by_kind.insert(kind, look);
        }
        self.by_kind[&kind].clone()
    }

    /// A hue of its own while there are any left, and then a shade of its parent's.
    fn new_tint(&mut self, kind: usize, wants_own_hue: bool) -> Tint {
        let index = self.by_kind.len();
        let parent = self.parents[kind].and_then(|parent| self.by_kind.get(&parent));
        match parent.map(|parent| parent.tint) {
            Some(Tint::Colour { hue, .. }) if index >= Tint::HUES && !wants_own_hue => {
                self.shades_used[hue] += 1;
                let shade = self.shades_used[hue];
                Tint::Colour { hue, shade }
            }
            _ => Tint::nth(index),
        }
    }

    fn sections(&mut self, draft: &Draft, wants_own_hues: bool) -> Vec<Section> {
        let section = |segment: &Segment| self.of(segment.kind, wants_own_hues).on(segment);
        draft.segments.iter().map(section).collect()
    }

    /// The phrases of A are A1, A2 and so on, in shades of its colour. A section of one phrase
    /// stays as it is.
    fn phrases(&mut self, draft: &Draft, whole: &Draft) -> Vec<Section> {
        let kind_above = |segment: &Segment| whole.at(segment.span.middle_s()).kind;
        // The kinds of phrase within each kind of section.
        let mut families: HashMap<Option<usize>, Vec<Option<usize>>> = HashMap::new();
        let mut ranks = Vec::new();
        for segment in &draft.segments {
            let family = families.entry(kind_above(segment)).or_default();
            ranks.push(rank_among(family, segment.kind));
        }

        let mut sections = Vec::new();
        for (segment, rank) in draft.segments.iter().zip(ranks) {
            let above = kind_above(segment);
            let mut look = self.of(above, false);
            if families[&above].len() > 1
                && let Tint::Colour { shade, .. } = &mut look.tint
            {
                look.label += &(rank + 1).to_string();
                *shade += rank;
            }
            sections.push(look.on(segment));
        }
        sections
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::form::Parameter;
    use crate::support::Span;

    /// One digit a second; a space is silence.
    pub fn draft(kinds: &str) -> Draft {
        let segments = kinds.chars().enumerate().filter_map(|(second, kind)| {
            Some(Segment::new(
                Span::new(second as f64, second as f64 + 1.0),
                Some(kind.to_digit(10)? as usize),
            ))
        });
        Draft::tiling(segments, kinds.len() as f64, Parameter::None).joined()
    }

    fn labels(level: &Level) -> String {
        level
            .sections
            .iter()
            .map(Section::label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn only_what_splits_off_gets_a_new_letter() {
        let phrases = Draft {
            is_phrases: true,
            ..draft("0123334555 ")
        };
        let hierarchy =
            stable_hierarchy(vec![draft("1110001111 "), draft("5227775555 "), phrases], 1);
        let [coarse, fine, phrases] = hierarchy.levels() else {
            panic!()
        };
        assert_eq!(labels(coarse), "A C A silence");
        assert_eq!(labels(fine), "A B C A silence");
        assert_eq!(labels(phrases), "A1 B1 B2 C A2 A3 silence");
        assert_eq!(coarse.at(4.0).tint, fine.at(4.0).tint);
        assert_ne!(coarse.at(1.5).tint, fine.at(1.5).tint);
    }

    #[test]
    fn letters_go_on_past_z() {
        assert_eq!(
            [letter(0), letter(25), letter(26), letter(701), letter(702)],
            ["A", "Z", "AA", "ZZ", "AAA"]
        );
    }
}
