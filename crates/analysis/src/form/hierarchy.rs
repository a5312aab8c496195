//! Levels of sections, from coarse to fine.

use std::collections::{HashMap, HashSet};
use std::fmt;

use songmap_audio::support::Span;

use super::Section;
use super::colours::assign_hues;

/// The setting of a method that gave a level.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum LevelParameter {
    #[default]
    None,
    Eigenvectors(usize),
    Clusters(usize),
    Resistance(f64),
    /// The clusters are phrases, labelled after the section that contains them.
    Phrases,
    HalfPhrases,
}

impl LevelParameter {
    /// The number of eigenvectors that the level was made from.
    pub fn count(self) -> Option<usize> {
        match self {
            Self::Eigenvectors(count) | Self::Clusters(count) => Some(count),
            _ => None,
        }
    }

    pub fn is_phrases(self) -> bool {
        matches!(self, Self::Phrases | Self::HalfPhrases)
    }

    pub fn symbol_and_value(self) -> Option<(&'static str, f64)> {
        match self {
            Self::None | Self::Phrases | Self::HalfPhrases => None,
            Self::Eigenvectors(count) => Some(("m", count as f64)),
            Self::Clusters(count) => Some(("K", count as f64)),
            // Round away the floating-point error of the summed steps.
            Self::Resistance(r) => Some(("r", (r * 1e6).round() / 1e6)),
        }
    }
}

impl fmt::Display for LevelParameter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self, self.symbol_and_value()) {
            (Self::Resistance(r), _) => write!(f, "r = {r:.3}"),
            (_, Some((symbol, value))) => write!(f, "{symbol} = {value}"),
            _ => Ok(()),
        }
    }
}

/// One way to divide a song: sections in order, with no gap and no overlap. There is always at
/// least one.
#[derive(Debug, Clone, PartialEq)]
pub struct Level {
    #[doc(hidden)]
    pub sections: Vec<Section>,
    #[doc(hidden)]
    pub parameter: LevelParameter,
}

impl Level {
    /// A level of named sections, coloured by the roles that the names say, or else in order.
    #[doc(hidden)]
    pub fn named(mut sections: Vec<Section>) -> Self {
        assign_hues(&mut sections);
        Self {
            sections,
            parameter: LevelParameter::None,
        }
    }

    /// The sections, in order of time.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The number of clusters: the distinct labels other than silence.
    pub fn kinds(&self) -> usize {
        self.clusters_within(Span::new(f64::NEG_INFINITY, f64::INFINITY))
    }

    #[doc(hidden)]
    pub fn clusters_within(&self, span: Span) -> usize {
        let music = self.overlapping(span).filter(|section| section.is_music());
        let labels: HashSet<&str> = music.map(Section::label).collect();
        labels.len()
    }

    #[doc(hidden)]
    pub fn overlapping(&self, span: Span) -> impl Iterator<Item = &Section> {
        let from_first = self.sections[self.index_at(span.start_s)..].iter();
        from_first.take_while(move |section| section.span.start_s < span.end_s)
    }

    #[doc(hidden)]
    pub fn span(&self) -> Span {
        Span::new(
            self.sections[0].span.start_s,
            self.sections[self.sections.len() - 1].span.end_s,
        )
    }

    /// Where each section but the first starts.
    #[doc(hidden)]
    pub fn boundaries_s(&self) -> Vec<f64> {
        self.sections[1..].iter().map(Section::start_s).collect()
    }

    #[doc(hidden)]
    pub fn has_boundary_at(&self, time_s: f64) -> bool {
        self.at(time_s).start_s() == time_s
    }

    /// The section at a time; the first or the last one outside the level.
    #[doc(hidden)]
    pub fn index_at(&self, time_s: f64) -> usize {
        self.sections
            .partition_point(|section| section.span.start_s <= time_s)
            .saturating_sub(1)
    }

    #[doc(hidden)]
    pub fn at(&self, time_s: f64) -> &Section {
        &self.sections[self.index_at(time_s)]
    }

    /// For each section, the number of its label in order of appearance. Like mir_eval, this
    /// ignores case.
    #[doc(hidden)]
    pub fn label_numbers(&self) -> Vec<usize> {
        let mut numbers = HashMap::new();
        let number = |section: &Section| {
            let next = numbers.len();
            *numbers.entry(section.label.to_lowercase()).or_insert(next)
        };
        self.sections.iter().map(number).collect()
    }

    /// The same level, cut or stretched at its ends to cover exactly `span`.
    #[doc(hidden)]
    pub fn fitted(&self, span: Span) -> Self {
        // A section that reaches in by less than this only differs in how a file rounds its times.
        const SLIVER_S: f64 = 1e-3;
        let first = self.index_at(span.start_s + SLIVER_S);
        let last = self.index_at(span.end_s - SLIVER_S).max(first);
        let mut sections = self.sections[first..=last].to_vec();
        sections[0].span.start_s = span.start_s;
        sections[last - first].span.end_s = span.end_s;
        Self {
            sections,
            parameter: self.parameter,
        }
    }
}

/// A song's levels from coarse to fine, one of which is chosen. There is always at least one.
#[derive(Debug, Clone, PartialEq)]
pub struct Hierarchy {
    #[doc(hidden)]
    pub levels: Vec<Level>,
    #[doc(hidden)]
    pub chosen: usize,
}

impl Hierarchy {
    #[doc(hidden)]
    pub fn flat(level: Level) -> Self {
        Self {
            levels: vec![level],
            chosen: 0,
        }
    }

    /// Every level, cut or stretched at its ends to cover exactly `span`.
    #[doc(hidden)]
    pub fn fitted(&self, span: Span) -> Self {
        Self {
            levels: self.levels.iter().map(|level| level.fitted(span)).collect(),
            chosen: self.chosen,
        }
    }

    /// The index of the level with this many clusters, or the nearest. Ties go to the one nearest
    /// the chosen level.
    #[doc(hidden)]
    pub fn nearest(&self, kinds: usize) -> usize {
        let distance = |&index: &usize| {
            let in_kinds = self.levels[index].kinds().abs_diff(kinds);
            (in_kinds, index.abs_diff(self.chosen))
        };
        (0..self.levels.len()).min_by_key(distance).unwrap_or(0)
    }

    /// All levels, the coarsest first.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The level that a method chose automatically, or that a file puts first.
    pub fn chosen(&self) -> &Level {
        &self.levels[self.chosen]
    }
}
