//! Letters and colours that stay put from level to level: only what splits off gets new ones.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Draft, Hierarchy, Level, SILENCE, Section, Tint};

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
    // From here on a kind's number is the same on every level. `parents[kind]` is what it split from.
    let mut parents: Vec<Option<usize>> = Vec::new();
    for index in 0..drafts.len() {
        let (coarser, rest) = drafts.split_at_mut(index);
        inherit(&mut rest[0], coarser.last(), &mut parents);
    }

    let mut looks = Looks {
        parents,
        ..Looks::default()
    };
    let mut order: Vec<usize> = (0..drafts.len()).collect();
    order.sort_by_key(|&index| index != chosen);
    let mut levels: Vec<(usize, Level)> = Vec::new();
    for index in order {
        let draft = &drafts[index];
        let whole = drafts[..index]
            .iter()
            .rfind(|coarser| !coarser.is_phrases)
            .filter(|_| draft.is_phrases);
        let sections = match whole {
            Some(whole) => looks.phrases(draft, whole),
            None => looks.sections(draft, index <= chosen),
        };
        levels.push((
            index,
            Level {
                sections,
                parameter: draft.parameter,
            },
        ));
    }
    levels.sort_by_key(|(index, _)| *index);
    Hierarchy {
        levels: levels.into_iter().map(|(_, level)| level).collect(),
        chosen,
    }
}

/// Numbers the pieces of a long recording, and starts each one's letters and colours afresh: 1A, 1B, then 2A.
pub(crate) fn letter_by_piece(hierarchy: &mut Hierarchy, pieces: usize) {
    let (coarser, finer) = hierarchy.levels.split_at_mut(pieces + 1);
    let pieces = &mut coarser[pieces];
    let mut numbers = HashMap::new();
    for piece in pieces.sections.iter_mut().filter(|piece| piece.is_music()) {
        let next = numbers.len();
        let index = *numbers.entry(piece.label.clone()).or_insert(next);
        piece.label = (index + 1).to_string();
        piece.tint = Tint::nth(index);
    }
    let mut letters_by_piece: HashMap<&str, Vec<String>> = HashMap::new();
    let sections = finer.iter_mut().flat_map(|level| &mut level.sections);
    for section in sections.filter(|section| section.is_music()) {
        let piece = &pieces.at(section.span.middle_s()).label;
        let old_letter = section.label.trim_end_matches(char::is_numeric);
        let phrase = &section.label[old_letter.len()..];
        let letters = letters_by_piece.entry(piece).or_default();
        let index = letters
            .iter()
            .position(|known| known == old_letter)
            .unwrap_or(letters.len());
        if index == letters.len() {
            letters.push(old_letter.into());
        }
        section.tint = Tint::Colour {
            hue: index % Tint::HUES,
            shade: index / Tint::HUES + phrase.parse().map_or(0, |number: usize| number - 1),
        };
        section.label = format!("{piece}{}{phrase}", letter(index));
    }
}

/// Gives each coarser kind's number to the finer kind that overlaps it most, the greatest overlaps first.
fn inherit(draft: &mut Draft, coarser: Option<&Draft>, parents: &mut Vec<Option<usize>>) {
    let mut overlaps_s: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for piece in &draft.pieces {
        for above in coarser
            .into_iter()
            .flat_map(|coarser| coarser.overlapping(piece.span))
        {
            if let Some(pair) = piece.kind.zip(above.kind) {
                *overlaps_s.entry(pair).or_default() += piece.span.overlap_s(above.span);
            }
        }
    }
    let mut pairs: Vec<_> = overlaps_s.into_iter().collect();
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut numbers, mut closest, mut taken) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
    for ((kind, above), _) in pairs {
        closest.entry(kind).or_insert(above);
        if !numbers.contains_key(&kind) && taken.insert(above) {
            numbers.insert(kind, above);
        }
    }
    for kind in draft
        .pieces
        .iter_mut()
        .filter_map(|piece| piece.kind.as_mut())
    {
        *kind = *numbers.entry(*kind).or_insert_with(|| {
            parents.push(closest.get(kind).copied());
            parents.len() - 1
        });
    }
}

#[derive(Default)]
struct Looks {
    parents: Vec<Option<usize>>,
    by_kind: HashMap<usize, (String, Tint)>,
    shades_used: [usize; Tint::HUES],
}

impl Looks {
    /// A new kind gets a hue of its own while there are any left, and then a shade of its parent's.
    fn of(&mut self, kind: usize, wants_own_hue: bool) -> (String, Tint) {
        let index = self.by_kind.len();
        let parent = self.parents[kind].and_then(|parent| self.by_kind.get(&parent));
        let tint = match parent {
            _ if self.by_kind.contains_key(&kind) => return self.by_kind[&kind].clone(),
            Some(&(_, Tint::Colour { hue, .. })) if index >= Tint::HUES && !wants_own_hue => {
                self.shades_used[hue] += 1;
                Tint::Colour {
                    hue,
                    shade: self.shades_used[hue],
                }
            }
            _ => Tint::nth(index),
        };
        self.by_kind
            .entry(kind)
            .or_insert((letter(index), tint))
            .clone()
    }

    fn sections(&mut self, draft: &Draft, wants_own_hues: bool) -> Vec<Section> {
        let section = |piece: &super::Piece| {
            let (label, tint) = piece.kind.map_or((SILENCE.into(), Tint::Grey), |kind| {
                self.of(kind, wants_own_hues)
            });
            Section {
                span: piece.span,
                label,
                role: piece.role,
                tint,
                doubt: piece.doubt,
            }
        };
        draft.pieces.iter().map(section).collect()
    }

    /// The phrases of A are A1, A2 and so on, in shades of its colour. A section of one phrase stays as it is.
    fn phrases(&mut self, draft: &Draft, whole: &Draft) -> Vec<Section> {
        let mut families: HashMap<Option<usize>, Vec<Option<usize>>> = HashMap::new();
        let mut sections = Vec::new();
        let wholes: Vec<_> = draft
            .pieces
            .iter()
            .map(|piece| whole.at(piece.span.middle_s()).kind)
            .collect();
        for (piece, above) in draft.pieces.iter().zip(&wholes) {
            let family = families.entry(*above).or_default();
            if !family.contains(&piece.kind) {
                family.push(piece.kind);
            }
        }
        for (piece, above) in draft.pieces.iter().zip(&wholes) {
            let (mut label, mut tint) =
                above.map_or((SILENCE.into(), Tint::Grey), |kind| self.of(kind, false));
            if let (family @ [_, _, ..], Tint::Colour { shade, .. }) =
                (&families[above][..], &mut tint)
            {
                let rank = family
                    .iter()
                    .position(|&kind| kind == piece.kind)
                    .unwrap_or(0);
                label += &(rank + 1).to_string();
                *shade += rank;
            }
            sections.push(Section {
                span: piece.span,
                label,
                role: piece.role,
                tint,
                doubt: piece.doubt,
            });
        }
        sections
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::super::{Parameter, Piece, Span};
    use super::*;

    /// One digit a second; a space is silence.
    pub fn draft(kinds: &str) -> Draft {
        let pieces = kinds.chars().enumerate().filter_map(|(second, kind)| {
            Some(Piece::new(
                Span::new(second as f64, second as f64 + 1.0),
                Some(kind.to_digit(10)? as usize),
            ))
        });
        Draft::tiling(pieces, kinds.len() as f64, Parameter::None).joined()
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
