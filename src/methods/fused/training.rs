//! What the fitter needs of this method: its cues for a song, and the likelihood of known boundaries.

use super::Sections;
use super::boundaries::{Boundaries, windows};
use super::cues::survey;
use super::grouping::{Grouping, pair_cues};
use super::lattice::{Lattice, Sums};
use super::roles::chorus_cues;
use super::views::Views;
use crate::error::Result;
use crate::methods::Material;
use crate::numeric::Rows;
use crate::progress::Progress;
use crate::structure::{Level, Span};

/// A lattice with the ways through it that agree with a reference.
pub(crate) struct Lesson {
    lattice: Lattice,
    /// For each place, the reference boundary that it may stand for, counted in order.
    zones: Vec<Option<usize>>,
}

impl Lesson {
    /// A reference boundary is met by the nearest place, or by any within the tolerance.
    pub fn all(material: &Material, reference: &Level, tolerance_s: f64) -> Result<Vec<Self>> {
        let (columns, progress) = (&material.columns, &Progress::default());
        let views = Views::new(&material.frames, columns, progress)?;
        let lesson = |(window, _): (std::ops::Range<usize>, _)| {
            let lattice = Lattice::new(&survey(&views, window.clone(), progress)?, columns, window);
            let last = lattice.places.len() - 1;
            let time_s = |place: usize| columns.sounding[lattice.places[place]].start_s;
            let (mut zones, mut zone, mut free) = (vec![None; last + 1], 0, 1);
            for true_s in reference.sections[1..]
                .iter()
                .map(|section| section.span.start_s)
            {
                let nearest_s = (1..last)
                    .map(|place| (time_s(place) - true_s).abs())
                    .fold(2.0, f64::min);
                let near: Vec<usize> = (free..last)
                    .filter(|&place| (time_s(place) - true_s).abs() <= nearest_s.max(tolerance_s))
                    .collect();
                zone += usize::from(!near.is_empty());
                for place in near {
                    (zones[place], free) = (Some(zone), place + 1);
                }
            }
            (zones[0], zones[last]) = (Some(0), Some(zone + 1));
            Ok(Self { lattice, zones })
        };
        windows(columns.len()).into_iter().map(lesson).collect()
    }

    pub fn weight_count(&self) -> usize {
        self.lattice.place_cues.width + self.lattice.traits.width
    }

    /// The negative log-likelihood of the reference, and its gradient. Zero if no way agrees with the reference.
    pub fn loss(&self, weights: &[f32]) -> (f64, Vec<f64>) {
        let lattice = &self.lattice;
        let agreeing = lattice.sums(weights, |from, to| {
            self.zones[from].is_some_and(|zone| self.zones[to] == Some(zone + 1))
        });
        let mut gradient = vec![0.0; weights.len()];
        if agreeing.total() < -1e5 {
            return (0.0, gradient);
        }
        let all = lattice.sums(weights, |_, _| true);
        for (index, (&(from, to), traits)) in lattice
            .sections
            .iter()
            .zip(lattice.traits.iter())
            .enumerate()
        {
            let chance = |sums: &Sums| {
                crate::numeric::fast_exp(
                    (sums.up_to[from] + sums.scores[index] + sums.on_from[to] - sums.total())
                        .min(0.0),
                )
            };
            let excess = f64::from(chance(&all) - chance(&agreeing));
            if excess.abs() > 1e-6 {
                gradient
                    .iter_mut()
                    .zip(lattice.place_cues.row(to).iter().chain(traits))
                    .for_each(|(sum, &cue)| *sum += excess * f64::from(cue));
            }
        }
        (f64::from(all.total() - agreeing.total()), gradient)
    }
}

/// The sections that the song's weights find, the cues of each ordered pair of them, and each one's cues for a chorus.
pub(crate) fn section_cues(material: &Material) -> Result<(Vec<Span>, Rows, Rows)> {
    let (columns, weights, progress) = (
        &material.columns,
        crate::weights::Weights::fitted(),
        &Progress::default(),
    );
    let views = Views::new(&material.frames, columns, progress)?;
    let boundaries = Boundaries::find(&views, columns, &weights.boundaries, progress)?;
    let sections = Sections::found(columns, &boundaries);
    let chorus = chorus_cues(
        &views,
        &sections,
        &Grouping::new(&views, &boundaries, &sections, &weights.grouping, progress)?,
    );
    let pairs = pair_cues(&views, &boundaries, &sections, progress)?;
    Ok((sections.spans, pairs, chorus))
}
