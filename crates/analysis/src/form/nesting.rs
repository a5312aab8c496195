//! Edits the user's hierarchy and keeps it nested: a boundary of one level is a boundary of every
//! finer one.

use super::edits::SHORTEST_S;
use super::{Hierarchy, Level, LevelParameter, SectionEdit};
use crate::rhythm::BeatGrid;

/// MSCOM can give hundreds of levels, which nobody corrects by hand.
const MAX_LEVELS: usize = 20;
/// A finer boundary this near a coarser one is the same boundary, placed a little differently.
const SAME_BOUNDARY_S: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    Coarser,
    Finer,
}

#[derive(Debug, Clone, PartialEq)]
pub enum LevelEdit {
    /// Replaces all levels.
    Replace(Hierarchy),
    Discard,
    /// Inserts a copy of the chosen level, and chooses it.
    Add(Side),
    RemoveChosen,
    /// Applies these edits to the chosen level, in order.
    Sections(Vec<SectionEdit>),
}

impl From<SectionEdit> for LevelEdit {
    fn from(edit: SectionEdit) -> Self {
        Self::Sections(vec![edit])
    }
}

impl LevelEdit {
    /// Applies the edit. `None` means that the user has no levels.
    pub fn applied_to(&self, hierarchy: Option<&Hierarchy>) -> Option<Hierarchy> {
        match self {
            Self::Replace(other) => Some(adopted(other)),
            Self::Discard => None,
            Self::Add(side) => Some(with_copy(hierarchy?.clone(), *side)),
            Self::RemoveChosen => without_chosen(hierarchy?.clone()),
            Self::Sections(edits) => Some(edits.iter().fold(hierarchy?.clone(), edited)),
        }
    }
}

fn adopted(other: &Hierarchy) -> Hierarchy {
    let stride = other.levels.len().div_ceil(MAX_LEVELS);
    let kept = other
        .levels
        .iter()
        .skip(other.chosen % stride)
        .step_by(stride);
    let mut adopted = Hierarchy {
        levels: kept.cloned().collect(),
        chosen: other.chosen / stride,
    };
    for level in &mut adopted.levels {
        level.parameter = LevelParameter::None;
        // The boundaries are now the user's, so none is uncertain.
        for section in &mut level.sections {
            section.uncertainty = 0.0;
        }
    }
    for index in (0..adopted.chosen).rev() {
        let finer_s = adopted.levels[index + 1].boundaries_s();
        snap_boundaries(&mut adopted.levels[index], &finer_s);
    }
    for index in adopted.chosen + 1..adopted.levels.len() {
        let coarser_s = adopted.levels[index - 1].boundaries_s();
        add_boundaries(&mut adopted.levels[index], &coarser_s, SAME_BOUNDARY_S);
    }
    adopted
}

fn with_copy(mut hierarchy: Hierarchy, side: Side) -> Hierarchy {
    if hierarchy.levels.len() < MAX_LEVELS {
        hierarchy
            .levels
            .insert(hierarchy.chosen, hierarchy.chosen().clone());
        hierarchy.chosen += usize::from(side == Side::Finer);
    }
    hierarchy
}

fn without_chosen(mut hierarchy: Hierarchy) -> Option<Hierarchy> {
    hierarchy.levels.remove(hierarchy.chosen);
    hierarchy.chosen = hierarchy.chosen.min(hierarchy.levels.len().checked_sub(1)?);
    Some(hierarchy)
}

/// Edits the chosen level, and adjusts the others to stay nested.
fn edited(mut hierarchy: Hierarchy, edit: &SectionEdit) -> Hierarchy {
    let before = hierarchy.chosen().clone();
    let after = edit.applied_to(&before);
    if let SectionEdit::MoveBoundary { section, .. } = *edit
        && after != before
    {
        let [from_s, to_s] = [&before, &after].map(|level| level.sections[section].start_s());
        for level in &mut hierarchy.levels {
            carry_boundary(level, from_s, to_s);
        }
    }
    let boundaries_s = after.boundaries_s();
    hierarchy.levels[hierarchy.chosen] = after;
    for level in &mut hierarchy.levels[..hierarchy.chosen] {
        keep_boundaries(level, &boundaries_s);
    }
    for level in &mut hierarchy.levels[hierarchy.chosen + 1..] {
        add_boundaries(level, &boundaries_s, SHORTEST_S);
    }
    hierarchy
}

/// Moves a boundary if the level has it, unless that would swallow a section.
fn carry_boundary(level: &mut Level, from_s: f64, to_s: f64) {
    let index = level.index_at(from_s);
    let has_it = index > 0 && level.sections[index].start_s() == from_s;
    if has_it && level.sections[index - 1].start_s() < to_s && to_s < level.sections[index].end_s()
    {
        set_start(level, index, to_s);
    }
}

fn set_start(level: &mut Level, index: usize, start_s: f64) {
    level.sections[index - 1].span.end_s = start_s;
    level.sections[index].span.start_s = start_s;
}

/// Removes every boundary that is not in `allowed_s`.
fn keep_boundaries(level: &mut Level, allowed_s: &[f64]) {
    level.sections.dedup_by(|next, last| {
        let joins = !allowed_s.contains(&next.start_s());
        if joins {
            last.span.end_s = next.end_s();
        }
        joins
    });
}

/// Moves each boundary to the nearest allowed one, and removes the sections that become empty.
fn snap_boundaries(level: &mut Level, allowed_s: &[f64]) {
    if allowed_s.is_empty() {
        return keep_boundaries(level, allowed_s);
    }
    for index in 1..level.sections.len() {
        if let Some(nearest) = BeatGrid::nearest(allowed_s, level.sections[index].start_s()) {
            set_start(level, index, allowed_s[nearest]);
        }
    }
    level
        .sections
        .retain(|section| section.span.duration_s() > 0.0);
}

/// Adds a boundary at each of `wanted_s`. An unwanted boundary within `reach_s` is moved there
/// instead.
fn add_boundaries(level: &mut Level, wanted_s: &[f64], reach_s: f64) {
    for &time_s in wanted_s {
        let index = level.index_at(time_s);
        let span = level.sections[index].span;
        let can_move =
            |edge_s: f64| (edge_s - time_s).abs() < reach_s && !wanted_s.contains(&edge_s);
        if time_s <= span.start_s || time_s >= span.end_s {
            continue;
        } else if index > 0 && can_move(span.start_s) {
            set_start(level, index, time_s);
        } else if index + 1 < level.sections.len() && can_move(span.end_s) {
            set_start(level, index + 1, time_s);
        } else {
            level.sections.insert(index, level.sections[index].clone());
            set_start(level, index + 1, time_s);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use songmap_testing::seeded;

    use super::*;
    use crate::form::edits::tests::{any_edit, start};
    use crate::testing::{assert_tiled, level};

    fn crooked() -> Hierarchy {
        let halves = level(&[("I", 19.0), ("II", 40.0)]);
        let phrases = level(&[("a", 5.0), ("b", 10.2), ("c", 25.0), ("d", 40.0)]);
        Hierarchy {
            levels: vec![halves, start(), phrases],
            chosen: 1,
        }
    }

    fn boundaries_s(hierarchy: &Hierarchy) -> Vec<Vec<f64>> {
        hierarchy.levels.iter().map(Level::boundaries_s).collect()
    }

    #[test]
    fn levels_that_are_taken_over_give_way_to_the_chosen_one() {
        let expected = [
            &[20.0][..],
            &[10.0, 20.0, 30.0],
            &[5.0, 10.0, 20.0, 25.0, 30.0],
        ];
        assert_eq!(boundaries_s(&adopted(&crooked())), expected);
    }

    #[test]
    fn a_boundary_moves_on_every_level_and_swallows_no_phrase() {
        let moved = |to_s| {
            edited(
                adopted(&crooked()),
                &SectionEdit::MoveBoundary { section: 2, to_s },
            )
        };
        let near = [
            &[22.0][..],
            &[10.0, 22.0, 30.0],
            &[5.0, 10.0, 22.0, 25.0, 30.0],
        ];
        assert_eq!(boundaries_s(&moved(22.0)), near);
        assert_eq!(
            boundaries_s(&moved(27.0))[2],
            [5.0, 10.0, 20.0, 25.0, 27.0, 30.0]
        );
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn any_edits_on_any_level_leave_the_levels_nested(
            series in prop::collection::vec((0..3_usize, any_edit()), 0..30),
        ) {
            let mut hierarchy = adopted(&crooked());
            for (chosen, edit) in &series {
                hierarchy.chosen = *chosen;
                let expected = edit.applied_to(hierarchy.chosen());
                hierarchy = edited(hierarchy, edit);
                prop_assert_eq!(hierarchy.chosen(), &expected);
                hierarchy.levels.iter().for_each(|level| assert_tiled(level, 40.0));
                for pair in boundaries_s(&hierarchy).windows(2) {
                    prop_assert!(pair[0].iter().all(|time_s| pair[1].contains(time_s)));
                }
            }
        }
    }
}
