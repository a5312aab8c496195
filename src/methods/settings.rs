//! The methods' names and parameters.

use clap::ValueEnum;

use super::repetition::neighbour_count;
use crate::error::{Error, Result};
use crate::graph::Modularity;

/// A way to find the form of a song.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Finds boundaries on bar lines first, then groups whole sections. The most accurate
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
pub(crate) enum Knob {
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
    Model,
    Criterion,
    Nested,
    Tidy,
}

impl Method {
    pub(crate) fn knobs(self) -> &'static [Knob] {
        use Knob::*;
        match self {
            Self::Fused => &[],
            Self::Laplacian => &[Features, Neighbours, VoteWindow, Mu, MaxKinds, Nested, Tidy],
            Self::Mscom => &[
                Features, Neighbours, VoteWindow, Mu, Sparse, Modularity, Step, Tidy,
            ],
            Self::Dmscom => &[
                Features, Neighbours, VoteWindow, Mu, Sparse, Lambda, Modularity, Step, Tidy,
            ],
            Self::L1graph => &[Features, Graph, Smoothing, MaxKinds, Tidy],
            Self::Predictive => &[Features, Model, Criterion],
        }
    }

    /// The features that it can work on, its paper's choice first.
    pub(crate) fn descriptors(self) -> &'static [Descriptor] {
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
pub(crate) enum Descriptor {
    Cqt,
    Chroma,
    Mfcc,
    Modulations,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Links {
    L1,
    Distance,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Model {
    Mean,
    Ar,
    Var,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Criterion {
    Aic,
    Bic,
}

/// `None` leaves a value to the paper's formula or choice.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Settings {
    pub neighbours: Option<usize>,
    pub vote_window: usize,
    pub max_kinds: usize,
    pub mu: Option<f32>,
    pub lambda: f32,
    pub step: f64,
    /// Whether mscom takes the Laplacian method's k and mu, rather than its own denser graph.
    pub sparse: bool,
    pub modularity: Modularity,
    pub features: Option<Descriptor>,
    pub graph: Links,
    pub smoothing: Option<usize>,
    pub model: Model,
    pub criterion: Criterion,
    pub nested: bool,
    pub tidy: bool,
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
        graph: Links::L1,
        smoothing: None,
        model: Model::Mean,
        criterion: Criterion::Bic,
        nested: false,
        tidy: false,
    };
    pub const NEIGHBOURS: std::ops::RangeInclusive<usize> = 1..=200;
    pub const VOTE_WINDOW: std::ops::RangeInclusive<usize> = 1..=129;
    pub const MAX_KINDS: std::ops::RangeInclusive<usize> = 2..=40;
    pub const MU: std::ops::RangeInclusive<f32> = 0.0..=1.0;
    pub const LAMBDA: std::ops::RangeInclusive<f32> = 0.1..=100.0;
    pub const SMOOTHING: std::ops::RangeInclusive<usize> = 0..=32;
    pub const STEP: std::ops::RangeInclusive<f64> = 0.002..=1.0;

    pub fn descriptor(&self, method: Method) -> Descriptor {
        self.features.unwrap_or(method.descriptors()[0])
    }

    fn is_dense(&self, method: Method) -> bool {
        matches!(method, Method::Mscom | Method::Dmscom) && !self.sparse
    }

    /// k, unless it is set. MSCOM's paper gives none. With the Laplacian method's, a beat keeps about two repeats, and
    /// communities cut across phrases.
    pub fn usual_neighbours(&self, method: Method, beats: usize) -> usize {
        /// That of a song of eight minutes. A longer recording has more songs, not more repeats.
        const MOST: usize = 64;
        if self.is_dense(method) {
            ((2.0 * (beats as f64).sqrt()).ceil() as usize).clamp(1, MOST)
        } else {
            neighbour_count(beats)
        }
    }

    /// Mu, unless it is set; `None` balances it. Many dim repeats leave the chain of beats whole.
    pub fn usual_mu(&self, method: Method) -> Option<f32> {
        self.is_dense(method).then_some(0.05)
    }

    /// The beats on each side that l1graph averages a beat with. The paper's modulations come from wavelets on a
    /// spectrogram of 150 ms steps, and so reach over seconds; its other features do not.
    pub fn smoothing_beats(&self) -> usize {
        self.smoothing.unwrap_or(
            if self.descriptor(Method::L1graph) == Descriptor::Modulations {
                4
            } else {
                0
            },
        )
    }

    pub fn check(&self, method: Method) -> Result<()> {
        fn within<T: PartialOrd + std::fmt::Display>(
            name: &str,
            value: Option<T>,
            range: std::ops::RangeInclusive<T>,
        ) -> Result<()> {
            match value.filter(|value| !range.contains(value)) {
                Some(value) => Err(Error::Options(format!(
                    "{name} must be from {} to {}, not {value}",
                    range.start(),
                    range.end()
                ))),
                None => Ok(()),
            }
        }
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
            let names: Vec<String> = method
                .descriptors()
                .iter()
                .map(crate::words::name_of)
                .collect();
            return Err(Error::Options(format!(
                "the features of {} are {}",
                crate::words::name_of(&method),
                names.join(", ")
            )));
        }
        Ok(())
    }
}
