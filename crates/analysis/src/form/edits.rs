//! The changes that can be made to one level of the user's own sections.

use std::collections::BTreeMap;

use super::colours::claim_role_hues;
use super::labels::{has_letter, letter};
use super::roles::role_named_by;
use super::{Level, Role, Section, Tint};

/// The minimum duration after an edit: one frame of the evaluation measures, and less than any
/// beat.
pub(super) const SHORTEST_S: f64 = 0.1;

#[derive(Debug, Clone, PartialEq)]
pub enum SectionEdit {
    /// Moves the start of a section.
    MoveBoundary {
        section: usize,
        to_s: f64,
    },
    Split {
        at_s: f64,
    },
    /// Joins a section to the one before it.
    Join {
        section: usize,
    },
    /// A name that is in use makes the section a repeat of the others with that name.
    Rename {
        section: usize,
        label: String,
        repeats_too: bool,
    },
    /// Adopts another level's clusters, and keeps as many of the current labels as possible.
    Regroup(Level),
}

impl SectionEdit {
    /// Applies the edit. An invalid edit changes nothing.
    pub fn applied_to(&self, level: &Level) -> Level {
        let mut level = level.clone();
        match self {
            Self::MoveBoundary { section, to_s } => move_boundary(&mut level, *section, *to_s),
            Self::Split { at_s } => split(&mut level, *at_s),
            Self::Join { section } => join(&mut level, *section),
            Self::Rename { label, .. } if label.trim().is_empty() => {}
            Self::Rename {
                section,
                label,
                repeats_too,
            } => rename(&mut level, *section, label.trim(), *repeats_too),
            Self::Regroup(groups) => regroup(&mut level, groups),
        }
        level
    }
}

fn move_boundary(level: &mut Level, section: usize, to_s: f64) {
    if !(1..level.sections.len()).contains(&section) || !to_s.is_finite() {
        return;
    }
    let earliest_s = level.sections[section - 1].span.start_s + SHORTEST_S;
    let latest_s = level.sections[section].span.end_s - SHORTEST_S;
    if earliest_s <= latest_s {
        let boundary_s = to_s.clamp(earliest_s, latest_s);
        level.sections[section - 1].span.end_s = boundary_s;
        level.sections[section].span.start_s = boundary_s;
    }
}

fn split(level: &mut Level, at_s: f64) {
    let index = level.index_at(at_s);
    let whole = level.sections[index].span;
    if at_s - whole.start_s >= SHORTEST_S && whole.end_s - at_s >= SHORTEST_S {
        let mut second = level.sections[index].clone();
        second.span.start_s = at_s;
        level.sections[index].span.end_s = at_s;
        level.sections.insert(index + 1, second);
    }
}

fn join(level: &mut Level, section: usize) {
    if (1..level.sections.len()).contains(&section) {
        let joined = level.sections.remove(section);
        level.sections[section - 1].span.end_s = joined.span.end_s;
    }
}

fn regroup(level: &mut Level, groups: &Level) {
    let old = level.clone();
    let mut names = inherited_names(&old, groups);
    for (index, section) in old.sections.iter().enumerate() {
        let group = groups.at(section.span.middle_s());
        // Silence belongs to no group, and no music joins it.
        if section.is_music() && group.is_music() {
            let name = names
                .entry(group.label())
                .or_insert_with(|| unused_letter(&[&old, level]));
            rename(level, index, name, false);
        }
    }
}

/// Assigns the labels of `level` to the clusters of `groups`, greedily by overlap. No label is used
/// twice.
fn inherited_names<'a>(level: &Level, groups: &'a Level) -> BTreeMap<&'a str, String> {
    let mut overlaps_s: BTreeMap<(&str, &str), f64> = BTreeMap::new();
    for section in level.sections.iter().filter(|section| section.is_music()) {
        let group = groups.at(section.span.middle_s()).label();
        *overlaps_s.entry((group, section.label())).or_default() += section.span.duration_s();
    }
    let mut longest_first: Vec<_> = overlaps_s.into_iter().collect();
    longest_first.sort_by(|(_, a_s), (_, b_s)| b_s.total_cmp(a_s));
    let mut names = BTreeMap::new();
    for ((group, label), _) in longest_first {
        if names.values().all(|name| name != label) {
            names.entry(group).or_insert(label.to_owned());
        }
    }
    names
}

fn rename(level: &mut Level, index: usize, label: &str, repeats_too: bool) {
    let Some(old) = level.sections.get(index).cloned() else {
        return;
    };
    let mut renamed = Vec::new();
    let mut others = Vec::new();
    for (place, section) in level.sections.iter_mut().enumerate() {
        if place == index || (repeats_too && section.label == old.label) {
            renamed.push(section);
        } else {
            others.push(&*section);
        }
    }

    let namesake = others.iter().find(|section| section.label == label);
    // A new name overrules the suggested role. A repeat of a chorus is a chorus, but one of the
    // intro is no intro.
    let role = namesake
        .and_then(|namesake| namesake.role)
        .filter(|role| !matches!(role, Role::Intro | Role::Outro));
    let tint = match namesake {
        Some(namesake) => namesake.tint,
        None if !Section::new(old.span, label).is_music() => Tint::Grey,
        None => unused_tint(label, old.tint, &others),
    };
    for section in renamed {
        if section.label != label {
            section.label = label.into();
            section.role = role;
        }
        section.tint = tint;
    }
    claim_role_hues(level);
}

/// A colour for a new label that none of the sections has. It is that of the role that the label
/// names, or else the section's old colour if that is free.
fn unused_tint(label: &str, old: Tint, sections: &[&Section]) -> Tint {
    let is_free =
        |&tint: &Tint| tint != Tint::Grey && sections.iter().all(|section| section.tint != tint);
    let role = role_named_by(label);
    let kept = role.is_none().then_some(old);
    kept.into_iter()
        .chain(Tint::choices_for(role))
        .find(is_free)
        .unwrap_or_default()
}

fn unused_letter(levels: &[&Level]) -> String {
    let sections = || levels.iter().flat_map(|level| &level.sections);
    let is_free = |letter: &String| sections().all(|section| !has_letter(&section.label, letter));
    (0..).map(letter).find(is_free).unwrap_or_default()
}

impl Level {
    /// The first letter that no label contains.
    #[doc(hidden)]
    pub fn unused_letter(&self) -> String {
        unused_letter(&[self])
    }
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use songmap_audio::support::Span;

    use super::*;

    pub fn start() -> Level {
        let section = |(index, label): (usize, &str)| {
            Section::new(
                Span::new(index as f64 * 10.0, index as f64 * 10.0 + 10.0),
                label,
            )
        };
        Level::named(
            ["A", "B", "A", "B"]
                .into_iter()
                .enumerate()
                .map(section)
                .collect(),
        )
    }

    #[test]
    fn renaming_all_repeats_keeps_their_colour_and_renaming_one_gives_it_another() {
        let rename = |repeats_too| {
            SectionEdit::Rename {
                section: 1,
                label: " chorus ".into(),
                repeats_too,
            }
            .applied_to(&start())
        };
        let all = rename(true);
        let one = rename(false);
        assert_eq!(
            (all.sections[3].label(), all.sections[3].tint),
            ("chorus", start().sections[3].tint)
        );
        assert_eq!(
            (one.sections[1].label(), one.sections[3].label()),
            ("chorus", "B")
        );
        assert_eq!(
            (one.sections[1].tint, one.unused_letter().as_str()),
            (Tint::choices_for(Some(Role::Chorus)).nth(1).unwrap(), "C")
        );
    }

    #[test]
    fn sections_that_are_named_one_by_one_end_up_in_the_hues_of_their_roles() {
        let mut level = start();
        for (section, label) in ["Chorus", "Verse", "Chorus", "Verse"]
            .into_iter()
            .enumerate()
        {
            let rename = SectionEdit::Rename {
                section,
                label: label.into(),
                repeats_too: false,
            };
            level = rename.applied_to(&level);
        }
        assert_eq!(level.sections[0].tint, Tint::of_role(Role::Chorus));
        assert_eq!(level.sections[1].tint, Tint::of_role(Role::Verse));
    }

    #[test]
    fn a_new_letter_is_not_one_that_is_divided_or_joined() {
        let level = crate::testing::level(&[("A1", 1.0), ("B+D", 2.0), ("C2", 3.0)]);
        assert_eq!(level.unused_letter(), "E");
    }

    #[test]
    fn roles_are_copied_and_last_until_their_section_is_renamed() {
        let mut found = start();
        let suggested = [
            Some(Role::Intro),
            Some(Role::Chorus),
            Some(Role::Verse),
            Some(Role::Chorus),
        ];
        for (section, role) in found.sections.iter_mut().zip(suggested) {
            section.role = role;
        }
        let roles_after = |edit: SectionEdit| -> Vec<_> {
            edit.applied_to(&found)
                .sections
                .iter()
                .map(Section::role)
                .collect()
        };
        let rename = |section, label: &str| SectionEdit::Rename {
            section,
            label: label.into(),
            repeats_too: false,
        };
        assert_eq!(roles_after(SectionEdit::Regroup(start())), suggested);
        assert_eq!(
            roles_after(rename(1, "solo"))[1..],
            [None, Some(Role::Verse), Some(Role::Chorus)]
        );
        assert_eq!(
            (
                roles_after(rename(2, "B"))[2],
                roles_after(rename(3, "A"))[3]
            ),
            (Some(Role::Chorus), None)
        );
    }

    #[test]
    fn regrouping_keeps_the_users_names() {
        let mut mine = start();
        for (section, label) in mine
            .sections
            .iter_mut()
            .zip(["verse", "hook", "verse", "verse"])
        {
            section.label = label.into();
        }
        let regrouped = SectionEdit::Regroup(start()).applied_to(&mine);
        assert_eq!(
            regrouped
                .sections
                .iter()
                .map(Section::label)
                .collect::<Vec<_>>(),
            ["verse", "hook", "verse", "hook"]
        );
    }

    pub fn any_edit() -> impl Strategy<Value = SectionEdit> {
        let time_s = || prop_oneof![8 => -5.0..45.0, 1 => Just(f64::NAN), 1 => Just(10.0)];
        prop_oneof![
            4 => (0..8_usize, time_s()).prop_map(|(section, to_s)| SectionEdit::MoveBoundary { section, to_s }),
            4 => time_s().prop_map(|at_s| SectionEdit::Split { at_s }),
            3 => (0..8_usize).prop_map(|section| SectionEdit::Join { section }),
            3 => (0..8_usize, "[AB c]{0,2}", any::<bool>()).prop_map(|(section, label, repeats_too)| SectionEdit::Rename { section, label, repeats_too }),
            1 => Just(SectionEdit::Regroup(start())),
        ]
    }

    proptest! {
        #![proptest_config(songmap_testing::seeded(200))]
        #[test]
        fn any_edits_leave_the_song_tiled(series in prop::collection::vec(any_edit(), 0..30)) {
            let mut level = start();
            for edit in &series {
                level = edit.applied_to(&level);
                crate::testing::assert_tiled(&level, 40.0);
            }
        }
    }
}
