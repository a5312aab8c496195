//! The few numbers that are fitted to labelled music. `scripts/fit.rs` writes `assets/weights.json`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// The weights of linear models, each in the order of the cues that its module lists.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Weights {
    pub tempo: Vec<f32>,
    pub metre: Vec<f32>,
    pub boundaries: Vec<f32>,
    pub grouping: Vec<f32>,
    pub chorus: Vec<f32>,
    /// The logistic link of `predictive`, by model and features.
    pub links: BTreeMap<String, Vec<f32>>,
}

impl Weights {
    pub fn fitted() -> &'static Self {
        static FITTED: LazyLock<Weights> = LazyLock::new(|| {
            serde_json::from_str(include_str!("../assets/weights.json"))
                .expect("the embedded weights are valid")
        });
        &FITTED
    }
}
