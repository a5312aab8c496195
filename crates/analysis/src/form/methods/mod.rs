//! The segmentation methods. Each takes a `MethodInput`, and returns a `MethodResult`.
//!
//! Terms: *evidence* is the set of matrices that a result was computed from, which the window
//! displays. *Provenance* records the method and parameters.

mod descriptions;
mod evidence;
mod feature_cache;
pub mod fused;
mod l1graph;
mod laplacian;
mod mscom;
pub mod predictive;
mod recipe;
mod repetition;
mod settings;

pub use descriptions::describe_method;
use evidence::GraphStages;
pub use evidence::{Evidence, EvidenceMatrix, FeatureSeries, MatrixCells, MatrixKind, Spectrum};
pub use feature_cache::FeatureCache;
pub use recipe::{Provenance, VERSION};
pub use settings::{
    Criterion, Cut, Descriptor, GraphKind, Method, MethodParameter, PredictorKind, Settings,
};
use songmap_audio::support::{Progress, Result, Span};

use super::Segmentation;
use crate::numeric::arg_max;

/// The input of one run of a method.
pub(crate) struct MethodInput<'a> {
    pub cache: &'a FeatureCache,
    pub settings: &'a Settings,
    /// Given sections, which the method only clusters.
    pub boundaries: Option<&'a [Span]>,
    /// Whether the matrices will be shown. If not, work that only they need is skipped.
    pub wants_evidence: bool,
    pub progress: &'a Progress,
}

#[derive(Clone)]
pub(crate) struct MethodResult {
    /// The levels from coarse to fine. There is at least one.
    pub segmentations: Vec<Segmentation>,
    /// The index of the level that the method chooses. With `None`, the entropy rule chooses.
    pub automatic: Option<usize>,
    /// In an album, concert or mix, the index of the level whose sections are its tracks.
    pub tracks: Option<usize>,
    pub evidence: Evidence,
}

pub(crate) fn run(method: Method, input: &MethodInput) -> Result<MethodResult> {
    match method {
        Method::Fused => fused::run(input),
        Method::Laplacian => laplacian::run(input),
        Method::Mscom => mscom::run(input, None),
        Method::Dmscom => mscom::run(input, Some(input.settings.lambda)),
        Method::L1graph => l1graph::run(input),
        Method::Predictive => predictive::run(input),
    }
}

/// Chooses a level as in McFee and Ellis, section 3.3: the one with the highest label entropy among
/// those whose sections last at least 10 s on average, or else the coarsest.
pub(crate) fn entropy_rule(segmentations: &[Segmentation]) -> usize {
    // `None` is less than any entropy, and the first of equals wins.
    arg_max(segmentations.iter().map(label_entropy))
}

/// `None` for a level whose sections are too short.
fn label_entropy(segmentation: &Segmentation) -> Option<f64> {
    const SHORTEST_MEAN_S: f64 = 10.0;
    let durations_s = segmentation.durations_s();
    let total_s: f64 = durations_s.values().sum();
    let sections = segmentation
        .segments
        .iter()
        .filter(|segment| segment.cluster.is_some());
    if total_s < SHORTEST_MEAN_S * sections.count() as f64 {
        return None;
    }
    let shares = durations_s.values().map(|cluster_s| cluster_s / total_s);
    Some(shares.map(|share| -share * share.ln()).sum())
}
