//! The methods' names and parameters.

use std::fmt::Display;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Error, Result};

use crate::graph::Modularity;

/// A way to find the form of a song.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Spectral clustering of a graph of bars that a network helps to build. The most accurate
    #[default]
    Fused,
    /// Spectral clustering of a repetition graph (McFee and Ellis 2014)
    Laplacian,
    /// Nested communities of a repetition graph (de Berardinis et al. 2020)
    Mscom,
    /// MSCOM with weak repeats filtered out first
    Dmscom,
    /// Each beat as a sparse mix of the others (Panagakis et al. 2011)
    L1graph,
    /// Groups given sections by how well they predict each other (Foster et al. 2012)
    Predictive,
}

/// A parameter that some methods have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MethodParameter {
    Neighbours,
    VoteWindow,
    MaxKinds,
    Mu,
    Lambda,
    Step,
    Sparse,
    Modularity,
    Features,
    Graph,
    Smoothing,
    PredictorKind,
    Criterion,
    Nested,
    Tidy,
    Cut,
}

#[doc(hidden)]
impl Method {
    pub fn parameters(self) -> &'static [MethodParameter] {
        use MethodParameter::*;
        match self {
            Self::Fused => &[Cut],
            Self::Laplacian => &[Features, Neighbours, VoteWindow, Mu, MaxKinds, Nested, Tidy],
            Self::Mscom => &[
                Features, Neighbours, VoteWindow, Mu, Sparse, Modularity, Step, Tidy,
            ],
            Self::Dmscom => &[
                Features, Neighbours, VoteWindow, Mu, Sparse, Lambda, Modularity, Step, Tidy,
            ],
            Self::L1graph => &[Features, Graph, Smoothing, MaxKinds, Tidy],
            Self::Predictive => &[Features, PredictorKind, Criterion],
        }
    }

    /// The features that it can work on, its paper's choice first.
    pub fn descriptors(self) -> &'static [Descriptor] {
        use Descriptor::*;
        match self {
            Self::Fused | Self::Laplacian => &[Cqt, Chroma, Mfcc],
            Self::Mscom | Self::Dmscom => &[Chroma, Cqt, Mfcc],
            Self::L1graph => &[Modulations, Mfcc, Chroma],
            Self::Predictive => &[Mfcc, Chroma],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Descriptor {
    Cqt,
    Chroma,
    Mfcc,
    Modulations,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum GraphKind {
    L1,
    Distance,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PredictorKind {
    Mean,
    Ar,
    Var,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Criterion {
    Aic,
    Bic,
}

/// How the default method cuts its graph into levels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cut {
    /// By m eigenvectors into m clusters
    Spectral,
    /// Into communities, by the resistance r
    Communities,
}

/// The parameters of all methods. `None` selects the paper's formula or choice.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// k of the recurrence matrix.
    pub neighbours: Option<usize>,
    /// w of the majority vote: the whole window, in beats.
    pub vote_window: usize,
    /// M, the maximum number of eigenvectors or clusters.
    pub max_kinds: usize,
    /// The weight of repeats against that of the chain of beats.
    pub mu: Option<f32>,
    /// dmscom drops links weaker than the mean link divided by this.
    pub lambda: f32,
    /// The step in the resistance r.
    pub step: f64,
    /// Whether mscom takes the Laplacian method's k and mu, rather than its own denser graph.
    pub sparse: bool,
    pub modularity: Modularity,
    pub features: Option<Descriptor>,
    pub graph: GraphKind,
    /// See [`Self::smoothing_beats`].
    pub smoothing: Option<usize>,
    pub model: PredictorKind,
    pub criterion: Criterion,
    /// Whether laplacian stops at the last level that nests.
    pub nested: bool,
    pub tidy: bool,
    pub cut: Cut,
}

impl Default for Settings {
    fn default() -> Self {
        Self::PAPER
    }
}

impl Settings {
    pub const PAPER: Self = Self {
        neighbours: None,
        vote_window: 17,
        max_kinds: 10,
        mu: None,
        lambda: 4.0,
        step: 0.1,
        sparse: false,
        modularity: Modularity::Plain,
        features: None,
        graph: GraphKind::L1,
        smoothing: None,
        model: PredictorKind::Mean,
        criterion: Criterion::Bic,
        nested: false,
        tidy: false,
        cut: Cut::Spectral,
    };
    // The valid ranges. They leave room to experiment, and bound the running time.
    pub const NEIGHBOURS: RangeInclusive<usize> = 1..=200;
    pub const VOTE_WINDOW: RangeInclusive<usize> = 1..=129;
    pub const MAX_KINDS: RangeInclusive<usize> = 2..=40;
    pub const MU: RangeInclusive<f32> = 0.0..=1.0;
    pub const LAMBDA: RangeInclusive<f32> = 0.1..=100.0;
    pub const SMOOTHING: RangeInclusive<usize> = 0..=32;
    pub const STEP: RangeInclusive<f64> = 0.002..=1.0;

    pub fn descriptor(&self, method: Method) -> Descriptor {
        self.features.unwrap_or(method.descriptors()[0])
    }

    fn is_dense(&self, method: Method) -> bool {
        matches!(method, Method::Mscom | Method::Dmscom) && !self.sparse
    }

    /// The default k. MSCOM's paper gives none. With the Laplacian method's k, a beat keeps about
    /// two repeats, and communities cut across phrases.
    pub fn usual_neighbours(&self, method: Method, beats: usize) -> usize {
        /// The value for a song of eight minutes. A longer recording has more songs, not more
        /// repeats.
        const MAX: usize = 64;
        if self.is_dense(method) {
            ((2.0 * (beats as f64).sqrt()).ceil() as usize).clamp(1, MAX)
        } else {
            neighbour_count(beats)
        }
    }

    /// The default mu, or `None` for the balanced value of equation 7. A small mu keeps the dense
    /// graph's many repeats from breaking the chain of beats.
    pub fn usual_mu(&self, method: Method) -> Option<f32> {
        self.is_dense(method).then_some(0.05)
    }

    /// The radius of l1graph's moving average. The paper's modulations come from wavelets on a
    /// spectrogram with 150 ms steps, and so span seconds. Its other features are not smoothed.
    pub fn smoothing_beats(&self) -> usize {
        // With less, clusters follow the position in the bar. More blurs the boundaries.
        const MODULATIONS_REACH_BEATS: usize = 4;
        let usual = match self.descriptor(Method::L1graph) {
            Descriptor::Modulations => MODULATIONS_REACH_BEATS,
            _ => 0,
        };
        self.smoothing.unwrap_or(usual)
    }

    pub fn check(&self, method: Method) -> Result<()> {
        within(
            "the number of neighbours",
            self.neighbours,
            Self::NEIGHBOURS,
        )?;
        within("the vote window", Some(self.vote_window), Self::VOTE_WINDOW)?;
        within("the most kinds", Some(self.max_kinds), Self::MAX_KINDS)?;
        within("the smoothing", self.smoothing, Self::SMOOTHING)?;
        within("mu", self.mu, Self::MU)?;
        within("lambda", Some(self.lambda), Self::LAMBDA)?;
        within("the step in r", Some(self.step), Self::STEP)?;
        if self.vote_window.is_multiple_of(2) {
            return Err(Error::Options(
                "the vote window must be an odd number of beats".into(),
            ));
        }
        if !method.descriptors().contains(&self.descriptor(method)) {
            let names: Vec<String> = method.descriptors().iter().map(name_of).collect();
            let message = format!(
                "the features of {} are {}",
                name_of(&method),
                names.join(", ")
            );
            return Err(Error::Options(message));
        }
        Ok(())
    }
}

/// McFee and Ellis 2014, section 4.2: k = 1 + ceil(2 log2 n).
pub(super) fn neighbour_count(beats: usize) -> usize {
    1 + (2.0 * (beats.max(1) as f64).log2()).ceil() as usize
}

fn within<T>(name: &str, value: Option<T>, range: RangeInclusive<T>) -> Result<()>
where
    T: PartialOrd + Display,
{
    match value {
        Some(value) if !range.contains(&value) => {
            let (minimum, maximum) = range.into_inner();
            Err(Error::Options(format!(
                "{name} must be from {minimum} to {maximum}, not {value}"
            )))
        }
        _ => Ok(()),
    }
}
