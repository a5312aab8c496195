//! Colours one level to match another, so that they are easy to compare.

use std::collections::{BTreeMap, HashMap};

use super::{Level, Tint};

impl Level {
    /// Gives each label the colour of the cluster in `model` that it overlaps most, matching
    /// greedily one to one. The rest get colours that `model` does not use.
    #[doc(hidden)]
    pub fn colour_like(&mut self, model: &Level) {
        let mut shared_s: BTreeMap<(&str, &str), (f64, Tint)> = BTreeMap::new();
        for section in self.sections.iter().filter(|section| section.is_music()) {
            for other in model
                .overlapping(section.span)
                .filter(|other| other.is_music())
            {
                let pair = shared_s.entry((&section.label, &other.label));
                pair.or_insert((0.0, other.tint)).0 += section.span.overlap_s(other.span);
            }
        }
        let mut claims = Vec::from_iter(shared_s);
        claims.sort_by(|(_, (a_s, _)), (_, (b_s, _))| b_s.total_cmp(a_s));
        let mut tints: HashMap<String, Tint> = HashMap::new();
        for ((label, _), (_, tint)) in claims {
            if !tints.contains_key(label) && tints.values().all(|&taken| taken != tint) {
                tints.insert(label.into(), tint);
            }
        }
        let is_unused = |tint: &Tint| model.sections.iter().all(|other| other.tint != *tint);
        let mut unused = (0..).map(Tint::nth).filter(is_unused);
        for section in self
            .sections
            .iter_mut()
            .filter(|section| section.is_music())
        {
            let tint = tints.entry(section.label.clone());
            section.tint = *tint.or_insert_with(|| unused.next().unwrap_or_default());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::level;

    #[test]
    fn a_label_takes_the_colour_of_its_match_and_no_two_share_one() {
        let model = level(&[("A", 30.0), ("B", 50.0), ("A", 80.0)]);
        let mut reference = level(&[
            ("intro", 8.0),
            ("verse", 31.0),
            ("chorus", 50.0),
            ("verse", 80.0),
        ]);
        reference.colour_like(&model);
        assert_eq!(reference.at(20.0).tint, model.at(20.0).tint);
        assert_eq!(reference.at(40.0).tint, model.at(40.0).tint);
        assert!(
            model
                .sections
                .iter()
                .all(|section| section.tint != reference.at(1.0).tint)
        );
    }
}
