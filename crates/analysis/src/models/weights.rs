//! The weights of the linear models, by feature name. `training/train` writes
//! `weights/weights.json`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weights {
    /// The logistic link of `predictive`, by model and features.
    pub links: BTreeMap<String, NamedWeights>,
}

/// One weight for each feature.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct NamedWeights(pub BTreeMap<String, f32>);

impl Weights {
    pub fn fitted() -> &'static Self {
        static FITTED: LazyLock<Weights> = LazyLock::new(|| {
            serde_json::from_str(include_str!("../../weights/weights.json"))
                .expect("the embedded weights are valid")
        });
        &FITTED
    }
}

impl NamedWeights {
    /// The weights in the order of `features`. Panics unless the file has exactly these features.
    pub fn ordered(&self, features: &[String]) -> Vec<f32> {
        if let Some(spare) = self.0.keys().find(|name| !features.contains(name)) {
            panic!("the weight \"{spare}\" has no cue");
        }
        let weight = |feature: &String| match self.0.get(feature) {
            Some(&weight) => weight,
            None => panic!("the cue \"{feature}\" has no weight"),
        };
        features.iter().map(weight).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(features: &[&str]) -> Vec<f32> {
        let named: NamedWeights = serde_json::from_str(r#"{"bass": 1, "treble": 2}"#).unwrap();
        named.ordered(
            &features
                .iter()
                .map(|&feature| feature.into())
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn weights_follow_the_order_of_the_code() {
        assert_eq!(order(&["treble", "bass"]), [2.0, 1.0]);
    }

    #[test]
    #[should_panic(expected = "the cue \"middle\" has no weight")]
    fn a_new_cue_fails_at_once() {
        order(&["bass", "middle", "treble"]);
    }

    #[test]
    #[should_panic(expected = "the weight \"treble\" has no cue")]
    fn a_dropped_cue_fails_at_once() {
        order(&["bass"]);
    }
}
