//! The methods, each reading like its paper. All take a [`Material`] and give an [`Outcome`].

mod descriptions;
mod evidence;
pub mod fused;
mod l1graph;
mod laplacian;
mod material;
mod mscom;
pub mod predictive;
mod recipe;
mod repetition;
mod settings;

pub use descriptions::describe_method;
use evidence::Graphs;
pub use evidence::{Cells, Evidence, Matrix, MatrixKind, Spectrum};
pub use material::Material;
pub use recipe::{Recipe, VERSION};
pub use settings::{Criterion, Cut, Descriptor, Knob, Links, Method, Model, Settings};
use songmap_audio::support::{Progress, Result, Span};

use super::Draft;
use crate::numeric::arg_max;

/// One run of a method.
pub struct Job<'a> {
    pub material: &'a Material,
    pub settings: &'a Settings,
    /// Sections to keep and only group.
    pub boundaries: Option<&'a [Span]>,
    /// Whether the matrices will be looked at. If not, what only they need is skipped.
    pub wants_evidence: bool,
    pub progress: &'a Progress,
}

#[derive(Clone)]
pub struct Outcome {
    /// Coarse to fine; at least one.
    pub drafts: Vec<Draft>,
    /// The method's own choice. Without one, the entropy rule chooses.
    pub automatic: Option<usize>,
    /// In an album, concert or mix: the level whose sections are its tracks.
    pub tracks: Option<usize>,
    pub evidence: Evidence,
}

pub fn run(method: Method, job: &Job) -> Result<Outcome> {
    match method {
        Method::Fused => fused::run(job),
        Method::Laplacian => laplacian::run(job),
        Method::Mscom => mscom::run(job, None),
        Method::Dmscom => mscom::run(job, Some(job.settings.lambda)),
        Method::L1graph => l1graph::run(job),
        Method::Predictive => predictive::run(job),
    }
}

/// McFee and Ellis, section 3.3: of the levels whose sections last 10 s on average, the one whose
/// labels have the most entropy. If there is none, the coarsest.
pub fn entropy_rule(drafts: &[Draft]) -> usize {
    // `None` is less than any entropy, and the first of equals wins.
    arg_max(drafts.iter().map(label_entropy))
}

/// `None` for a level whose sections are too short.
fn label_entropy(draft: &Draft) -> Option<f64> {
    const SHORTEST_MEAN_S: f64 = 10.0;
    let durations_s = draft.durations_s();
    let total_s: f64 = durations_s.values().sum();
    let sections = draft
        .segments
        .iter()
        .filter(|segment| segment.kind.is_some());
    if total_s < SHORTEST_MEAN_S * sections.count() as f64 {
        return None;
    }
    let shares = durations_s.values().map(|kind_s| kind_s / total_s);
    Some(shares.map(|share| -share * share.ln()).sum())
}
