//! Shares the evidence for the bar between the repeats of a passage, so that they get their bar
//! lines in the same places.

use crate::numeric::{RowMatrix, add_to, dot, moving_mean};

/// In half-beats. Nearer repeats are neighbouring bars, which the decoder already counts together.
const SHORTEST_LAG: usize = 48;
/// Five minutes at 120 beats a minute. It bounds the cost on a long mix.
const LONGEST_LAG: usize = 1200;
/// Passages are compared over three bars of four on each side.
const CONTEXT_HALVES: usize = 24;
/// The mean cosine of a repeat. Unrelated passages have about 0, since the descriptors are centred.
const MIN_SIMILARITY: f32 = 0.5;

#[derive(Clone, Copy, Default)]
struct Repeat {
    half: usize,
    similarity: f32,
}

/// Averages each row of `evidence` with those of its best earlier and its best later repeat.
/// `descriptors` has a row for each half-beat, which is compared by cosine similarity.
pub(super) fn shared_among_repeats(evidence: &RowMatrix, descriptors: RowMatrix) -> RowMatrix {
    let points = descriptors.centred().unit_rows();
    let mut earlier = vec![Repeat::default(); points.len()];
    let mut later = earlier.clone();
    for lag in SHORTEST_LAG..LONGEST_LAG.min(points.len().saturating_sub(2 * CONTEXT_HALVES)) {
        let pairs = points.iter().zip(points.iter().skip(lag));
        let similarities: Vec<f32> = pairs.map(|(early, late)| dot(early, late)).collect();
        for (half, similarity) in moving_mean(&similarities, CONTEXT_HALVES)
            .into_iter()
            .enumerate()
        {
            if similarity > later[half].similarity {
                later[half] = Repeat {
                    half: half + lag,
                    similarity,
                };
            }
            if similarity > earlier[half + lag].similarity {
                earlier[half + lag] = Repeat { half, similarity };
            }
        }
    }

    RowMatrix::build(evidence.len(), evidence.width, |half, row| {
        let repeats = [earlier[half], later[half]].into_iter();
        let clear = repeats.filter(|repeat| repeat.similarity >= MIN_SIMILARITY);
        let halves: Vec<usize> = clear.map(|repeat| repeat.half).chain([half]).collect();
        for &other in &halves {
            add_to(row, evidence.row(other));
        }
        for sum in row {
            *sum /= halves.len() as f32;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_passage_and_its_repeat_get_the_same_evidence_and_other_music_keeps_its_own() {
        let mut random = fastrand::Rng::with_seed(1);
        let music = RowMatrix::build(200, 12, |_, row| row.fill_with(|| random.f32()));
        let descriptors = music.select((0..200).chain(0..100));
        let evidence = RowMatrix::from_fn(300, 1, |half, _| half as f32);
        let shared = shared_among_repeats(&evidence, descriptors).values;
        assert_eq!([shared[40], shared[240]], [140.0, 140.0]);
        assert_eq!(shared[150], 150.0);
    }
}
