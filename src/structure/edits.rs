//! The user's own sections, and every change that can be made to them.

use std::collections::BTreeMap;

use super::labels::letter;
use super::{Level, Role, Section, Span, Tint};

/// No edit leaves a section shorter than this.
const SHORTEST_S: f64 = 0.1;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Edit {
    /// Starts over from another level.
    Replace(Level),
    Discard,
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
    /// Groups the sections as another level does, and keeps as many of their names as it can.
    Regroup(Level),
}

impl Edit {
    pub fn applied_to(&self, level: Option<&Level>) -> Option<Level> {
        match self {
            Self::Replace(other) => Some(Level {
                // The boundaries are the user's now.
                sections: other
                    .sections
                    .iter()
                    .map(|section| Section {
                        doubt: 0.0,
                        ..section.clone()
                    })
                    .collect(),
                parameter: Default::default(),
            }),
            Self::Discard => None,
            _ => level.cloned().map(|mut level| {
                self.change(&mut level);
                level
            }),
        }
    }

    fn change(&self, level: &mut Level) {
        let inner = 1..level.sections.len();
        match *self {
            Self::MoveBoundary { section, to_s }
                if inner.contains(&section) && to_s.is_finite() =>
            {
                let earliest_s = level.sections[section - 1].span.start_s + SHORTEST_S;
                let latest_s = level.sections[section].span.end_s - SHORTEST_S;
                if earliest_s <= latest_s {
                    level.sections[section - 1].span.end_s = to_s.clamp(earliest_s, latest_s);
                    level.sections[section].span.start_s = to_s.clamp(earliest_s, latest_s);
                }
            }
            Self::Split { at_s } => {
                let index = level.index_at(at_s);
                let whole = level.sections[index].clone();
                if at_s - whole.span.start_s >= SHORTEST_S && whole.span.end_s - at_s >= SHORTEST_S
                {
                    level.sections[index].span.end_s = at_s;
                    level.sections.insert(
                        index + 1,
                        Section {
                            span: Span::new(at_s, whole.span.end_s),
                            ..whole
                        },
                    );
                }
            }
            Self::Join { section } if inner.contains(&section) => {
                level.sections[section - 1].span.end_s = level.sections.remove(section).span.end_s;
            }
            Self::Rename {
                section,
                ref label,
                repeats_too,
            } if section < inner.end && !label.trim().is_empty() => {
                rename(level, section, label.trim(), repeats_too);
            }
            Self::Regroup(ref groups) => regroup(level, groups),
            _ => {}
        }
    }
}

fn regroup(level: &mut Level, groups: &Level) {
    let group_of = |section: &Section| groups.at(section.span.middle_s()).label();
    let old = level.clone();
    let mut overlaps_s: BTreeMap<(&str, &str), f64> = BTreeMap::new();
    for section in old.sections.iter().filter(|section| section.is_music()) {
        *overlaps_s
            .entry((group_of(section), section.label()))
            .or_default() += section.span.duration_s();
    }
    let mut pairs: Vec<_> = overlaps_s.into_iter().collect();
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut names: BTreeMap<&str, String> = BTreeMap::new();
    for ((group, label), _) in pairs {
        if names.values().all(|name| name != label) {
            names.entry(group).or_insert(label.into());
        }
    }
    for (index, section) in old.sections.iter().enumerate() {
        // Silence belongs to no group, and no music joins it.
        if !section.is_music() || !groups.at(section.span.middle_s()).is_music() {
            continue;
        }
        let is_free = |letter: &String| {
            old.sections
                .iter()
                .chain(&level.sections)
                .all(|other| other.label != *letter)
        };
        let name = names
            .entry(group_of(section))
            .or_insert_with(|| (0..).map(letter).find(is_free).unwrap_or_default());
        rename(level, index, name, false);
    }
}

fn rename(level: &mut Level, index: usize, label: &str, repeats_too: bool) {
    let old = level.sections[index].clone();
    let is_renamed = |other: usize, section: &Section| {
        other == index || (repeats_too && section.label == old.label)
    };
    let others = || {
        level
            .sections
            .iter()
            .enumerate()
            .filter(|(other, section)| !is_renamed(*other, section))
            .map(|(_, section)| section)
    };
    let is_free =
        |tint: &Tint| *tint != Tint::Grey && others().all(|section| section.tint != *tint);
    let namesake = others().find(|section| section.label == label);
    // A new name overrules the suggested role. A repeat of a chorus is a chorus, but one of the intro is no intro.
    let role = namesake
        .and_then(Section::role)
        .filter(|role| !matches!(role, Role::Intro | Role::Outro));
    let tint = match namesake {
        Some(namesake) => namesake.tint,
        None if !Section::new(old.span, label).is_music() => Tint::Grey,
        None => std::iter::once(old.tint)
            .chain((0..).map(Tint::nth))
            .find(is_free)
            .unwrap_or_default(),
    };
    for (other, section) in level.sections.iter_mut().enumerate() {
        if is_renamed(other, section) {
            section.role = if section.label == label {
                section.role
            } else {
                role
            };
            (section.label, section.tint) = (label.into(), tint);
        }
    }
}

impl Level {
    /// The first letter that no section has.
    pub(crate) fn unused_letter(&self) -> String {
        (0..)
            .map(letter)
            .find(|letter| self.sections.iter().all(|section| section.label != *letter))
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn start() -> Level {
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
            Edit::Rename {
                section: 1,
                label: " chorus ".into(),
                repeats_too,
            }
            .applied_to(Some(&start()))
            .unwrap()
        };
        let (all, one) = (rename(true), rename(false));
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
            (Tint::nth(2), "C")
        );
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
        found
            .sections
            .iter_mut()
            .zip(suggested)
            .for_each(|(section, role)| section.role = role);
        let mine = Edit::Replace(found).applied_to(None);
        let roles_after = |edit: Edit| -> Vec<_> {
            edit.applied_to(mine.as_ref())
                .unwrap()
                .sections
                .iter()
                .map(Section::role)
                .collect()
        };
        let rename = |section, label: &str| Edit::Rename {
            section,
            label: label.into(),
            repeats_too: false,
        };
        assert_eq!(roles_after(Edit::Regroup(start())), suggested);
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
        let regrouped = Edit::Regroup(start()).applied_to(Some(&mine)).unwrap();
        assert_eq!(
            regrouped
                .sections
                .iter()
                .map(Section::label)
                .collect::<Vec<_>>(),
            ["verse", "hook", "verse", "hook"]
        );
    }

    fn any_edit() -> impl Strategy<Value = Edit> {
        let time_s = || prop_oneof![8 => -5.0..45.0, 1 => Just(f64::NAN), 1 => Just(10.0)];
        prop_oneof![
            4 => (0..8_usize, time_s()).prop_map(|(section, to_s)| Edit::MoveBoundary { section, to_s }),
            4 => time_s().prop_map(|at_s| Edit::Split { at_s }),
            3 => (0..8_usize).prop_map(|section| Edit::Join { section }),
            3 => (0..8_usize, "[AB c]{0,2}", any::<bool>()).prop_map(|(section, label, repeats_too)| Edit::Rename { section, label, repeats_too }),
            1 => Just(Edit::Replace(start())),
            1 => Just(Edit::Regroup(start())),
        ]
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn any_edits_leave_the_song_tiled(series in prop::collection::vec(any_edit(), 0..30)) {
            let mut level = start();
            for edit in &series {
                level = edit.applied_to(Some(&level)).unwrap();
                crate::testing::assert_tiled(&level, 40.0);
            }
        }
    }
}
