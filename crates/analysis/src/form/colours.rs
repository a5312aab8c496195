//! Gives each cluster of a level its hue: that of its role, or else the next in order.

use std::collections::{HashMap, HashSet};

use super::roles::role_named_by;
use super::{Hierarchy, Level, Role, Section, Tint};
use crate::numeric::arg_max;

/// The sections with one label.
struct Cluster<'a> {
    sections: Vec<&'a mut Section>,
}

impl Cluster<'_> {
    /// The time that it has this role, as suggested by the method or named by the label.
    fn time_as_s(&self, role: Role) -> f64 {
        let named = role_named_by(&self.sections[0].label);
        let with_role = self
            .sections
            .iter()
            .filter(|section| named.or(section.role) == Some(role));
        with_role.map(|section| section.span.duration_s()).sum()
    }

    /// The role that it has longest, with that time.
    fn main_role(&self) -> (Option<Role>, f64) {
        let times_s = Role::ALL.map(|role| self.time_as_s(role));
        let longest = arg_max(times_s);
        (
            (times_s[longest] > 0.0).then_some(Role::ALL[longest]),
            times_s[longest],
        )
    }

    fn set_tint(&mut self, tint: Tint) {
        for section in &mut self.sections {
            section.tint = tint;
        }
    }
}

/// In order of appearance. Silence is left out.
fn clusters<'a>(sections: impl IntoIterator<Item = &'a mut Section>) -> Vec<Cluster<'a>> {
    let mut indices = HashMap::new();
    let mut clusters = Vec::new();
    for section in sections.into_iter().filter(|section| section.is_music()) {
        let index = *indices.entry(section.label.clone()).or_insert_with(|| {
            clusters.push(Cluster {
                sections: Vec::new(),
            });
            clusters.len() - 1
        });
        clusters[index].sections.push(section);
    }
    clusters
}

/// Colours the sections of one track. Of several clusters with one role, the longest gets the
/// role's hue, and the others get related hues.
pub(super) fn assign_hues<'a>(sections: impl IntoIterator<Item = &'a mut Section>) {
    let mut by_role: Vec<_> = clusters(sections)
        .into_iter()
        .map(|cluster| (cluster.main_role(), cluster))
        .collect();
    if by_role.iter().all(|((role, _), _)| role.is_none()) {
        for ((_, cluster), tint) in by_role.iter_mut().zip(Tint::in_order()) {
            cluster.set_tint(tint);
        }
        return;
    }
    // The sort is stable, so the clusters without a role stay in order of appearance.
    by_role.sort_by(|((_, a_s), _), ((_, b_s), _)| b_s.total_cmp(a_s));
    let mut used = HashSet::new();
    let mut choices = HashMap::new();
    for ((role, _), mut cluster) in by_role {
        let choices = choices
            .entry(role.map(Role::name))
            .or_insert_with(|| Tint::choices_for(role));
        cluster.set_tint(choices.find(|&tint| used.insert(tint)).unwrap_or_default());
    }
}

/// Gives a cluster that is named after a role the role's hue, if no other has it. A renamed section
/// may have had to take another, while its former repeats still held that one.
pub(super) fn claim_role_hues(level: &mut Level) {
    let mut used: HashSet<Tint> = level.sections.iter().map(|section| section.tint).collect();
    for mut cluster in clusters(&mut level.sections) {
        let wanted = role_named_by(&cluster.sections[0].label).map(Tint::of_role);
        if let Some(tint) = wanted.filter(|&tint| used.insert(tint)) {
            cluster.set_tint(tint);
        }
    }
}

impl Hierarchy {
    /// Colours the chosen level by its roles and labels, and the other levels to match it.
    #[doc(hidden)]
    pub fn recolour(&mut self) {
        assign_hues(&mut self.levels[self.chosen].sections);
        let model = self.chosen().clone();
        for level in &mut self.levels {
            level.colour_like(&model);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::level;

    #[test]
    fn a_role_has_one_hue_whatever_the_order_and_two_clusters_never_share_one() {
        let verse_first = level(&[
            ("Verse 1", 10.0),
            ("chorus", 20.0),
            ("Verse 2", 50.0),
            ("x", 60.0),
        ]);
        let chorus_first = level(&[("Refrain", 10.0), ("verse", 20.0)]);
        assert_eq!(verse_first.at(15.0).tint, chorus_first.at(5.0).tint);
        // The longer verse has the role's hue.
        assert_eq!(verse_first.at(30.0).tint, chorus_first.at(15.0).tint);
        let role_tints = Role::ALL.map(Tint::of_role);
        let [second_verse, other] = [5.0, 55.0].map(|time_s| verse_first.at(time_s).tint);
        assert!(
            second_verse != other
                && !role_tints.contains(&second_verse)
                && !role_tints.contains(&other)
        );
    }

    #[test]
    fn music_without_roles_gets_its_hues_in_order() {
        let letters = level(&[("B", 10.0), ("A", 50.0), ("B", 60.0), ("C", 70.0)]);
        let tints: Vec<Tint> = letters
            .sections
            .iter()
            .map(|section| section.tint)
            .collect();
        assert_eq!(tints, [0, 1, 0, 2].map(Tint::nth));
    }
}
