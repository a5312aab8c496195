//! Colours one level to match another, so that they are easy to compare.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Level, Tint};

/// Two clusters match if their intersection over union exceeds this. It is well above one half, so
/// that a whole chorus does not match the longer of its two halves.
const MATCH_THRESHOLD: f64 = 0.7;
/// The shades for clusters that have no match, the most distinct first.
const SPARE_SHADES: [i8; 7] = [0, -6, 6, -3, 3, -5, 5];

/// The cluster of the model that one label overlaps most.
struct Counterpart {
    label: String,
    tint: Tint,
    intersection_over_union: f64,
}

impl Level {
    /// Gives each label the colour of the cluster in `model` that it matches. A label without a
    /// match gets a free shade of the cluster that it overlaps most.
    #[doc(hidden)]
    pub fn colour_like(&mut self, model: &Level) {
        let mut counterparts = self.counterparts_in(model);
        counterparts.sort_by(|a, b| {
            b.intersection_over_union
                .total_cmp(&a.intersection_over_union)
        });
        let mut used = HashSet::new();
        let mut tints = HashMap::new();
        for counterpart in counterparts {
            let is_match = counterpart.intersection_over_union > MATCH_THRESHOLD;
            let shades = SPARE_SHADES.map(|shade| counterpart.tint.with_shade(shade));
            let mut choices = is_match
                .then_some(counterpart.tint)
                .into_iter()
                .chain(shades);
            let free = choices.find(|&tint| used.insert(tint));
            tints.insert(
                counterpart.label,
                free.unwrap_or(shades[tints.len() % shades.len()]),
            );
        }
        // What is left lies where the model has only silence.
        let mut spare = Tint::choices_for(None);
        for section in self
            .sections
            .iter_mut()
            .filter(|section| section.is_music())
        {
            let tint = tints.entry(section.label.clone());
            section.tint =
                *tint.or_insert_with(|| spare.find(|&tint| used.insert(tint)).unwrap_or_default());
        }
    }

    fn counterparts_in(&self, model: &Level) -> Vec<Counterpart> {
        let mut shared_s: BTreeMap<&str, BTreeMap<&str, f64>> = BTreeMap::new();
        for section in self.sections.iter().filter(|section| section.is_music()) {
            for other in model
                .overlapping(section.span)
                .filter(|other| other.is_music())
            {
                let by_other = shared_s.entry(&section.label).or_default();
                *by_other.entry(&other.label).or_default() += section.span.overlap_s(other.span);
            }
        }
        let durations_s = self.durations_s();
        let model_durations_s = model.durations_s();
        let model_tints: HashMap<&str, Tint> = model
            .sections
            .iter()
            .map(|section| (section.label(), section.tint))
            .collect();
        let counterpart = |(label, by_other): (&str, BTreeMap<&str, f64>)| {
            let (other, overlap_s) = by_other
                .into_iter()
                .max_by(|(_, a_s), (_, b_s)| a_s.total_cmp(b_s))?;
            let union_s = durations_s[label] + model_durations_s[other] - overlap_s;
            Some(Counterpart {
                label: label.into(),
                tint: model_tints[other],
                intersection_over_union: overlap_s / union_s,
            })
        };
        shared_s.into_iter().filter_map(counterpart).collect()
    }

    /// The total duration of each label.
    fn durations_s(&self) -> HashMap<&str, f64> {
        let mut durations_s = HashMap::new();
        for section in &self.sections {
            *durations_s.entry(section.label()).or_default() += section.span.duration_s();
        }
        durations_s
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

    #[test]
    fn a_label_that_spans_two_subdivisions_takes_their_plain_hue() {
        let mut model = level(&[("A", 9.0), ("A", 20.0)]);
        let hue = model.sections[0].tint;
        for (section, (label, shade)) in model.sections.iter_mut().zip([("A1", -6), ("A2", 6)]) {
            section.label = label.into();
            section.tint = hue.with_shade(shade);
        }
        let mut whole = level(&[("chorus", 20.0)]);
        whole.colour_like(&model);
        assert_eq!(whole.sections[0].tint, hue);
    }
}
