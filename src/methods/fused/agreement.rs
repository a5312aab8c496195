//! The same music is cut in the same way wherever it comes: each place shares its chance with its counterparts.

use super::diagonals::Diagonals;

/// Counterparts are alike for this many beats both before and after.
const REACH_BEATS: usize = 8;
/// Closer than this, a match is a riff going round rather than a section coming back.
const APART_BEATS: usize = 32;
/// The likeness at which a counterpart starts to count, and that at which it counts in full.
const LIKENESS: [f32; 2] = [0.6, 0.8];

/// `places` are beats of the matrix behind `diagonals`, each with its chance of being a boundary.
pub(super) fn shared_chances(places: &[usize], chances: &[f32], diagonals: &Diagonals) -> Vec<f32> {
    let likeness = |i: usize, j: usize| {
        if i.min(j) < REACH_BEATS || i.abs_diff(j) < APART_BEATS {
            return 0.0;
        }
        diagonals.mean(i, j, REACH_BEATS).min(diagonals.mean(
            i - REACH_BEATS,
            j - REACH_BEATS,
            REACH_BEATS,
        ))
    };
    let shared = |(&beat, &own): (&usize, &f32)| {
        let alike: Vec<f32> = places.iter().map(|&other| likeness(beat, other)).collect();
        let is_best_nearby = |place: usize| {
            places.iter().zip(&alike).all(|(other, &rival)| {
                other.abs_diff(places[place]) >= APART_BEATS || rival <= alike[place]
            })
        };
        let (mut sum, mut total) = (own, 1.0);
        for place in
            (0..places.len()).filter(|&place| alike[place] > LIKENESS[0] && is_best_nearby(place))
        {
            let weight = ((alike[place] - LIKENESS[0]) / (LIKENESS[1] - LIKENESS[0])).min(1.0);
            sum += weight * chances[place];
            total += weight;
        }
        sum / total
    };
    places.iter().zip(chances).map(shared).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Rows;

    #[test]
    fn only_a_place_inside_a_repeat_shares_its_chance() {
        // Beats 0 to 40 come again at 60.
        let similarity = Rows::build(120, 120, |i, row| {
            (0..120)
                .for_each(|j| row[j] = f32::from(i == j || (i.abs_diff(j) == 60 && i.min(j) < 40)));
        });
        let shared = shared_chances(
            &[20, 40, 80, 100],
            &[0.75, 0.5, 0.25, 0.0],
            &Diagonals::new(&similarity),
        );
        assert_eq!(shared, [0.5, 0.5, 0.5, 0.0]);
    }
}
