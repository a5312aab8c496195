//! Applies the user's downbeats to decoded bar positions.
//!
//! A *run* is a sequence of regular bars, between two irregular ones. A downbeat shifts the count
//! through one run after another, so that the irregular bars between them stay. The shift ends
//! where it makes such a bar regular, since that bar was then false, and where the metre changes.

use super::metre::BarPosition;

/// Makes a half-beat a downbeat, and shifts the count before and after it.
pub(super) fn count_around(positions: &mut [BarPosition], downbeat: usize) {
    let shift = positions[downbeat].halves_to_downbeat();
    let is_end_of_shift = |&next: &usize| {
        let (before, after) = (positions[next - 1], positions[next]);
        before.metre != after.metre || before.advanced(1) == after.advanced(shift)
    };
    let start = (1..=downbeat).rfind(is_end_of_shift).unwrap_or(0);
    shift_from(positions, start, downbeat);
}

/// Makes a half-beat a downbeat, and shifts the count after it. The bar before it is cut short.
pub(super) fn count_onward(positions: &mut [BarPosition], downbeat: usize) {
    let is_in_first_bar = downbeat < 2 * usize::from(positions[downbeat].metre);
    let start = if is_in_first_bar { 0 } else { downbeat };
    shift_from(positions, start, downbeat);
}

fn shift_from(positions: &mut [BarPosition], start: usize, downbeat: usize) {
    let shift = positions[downbeat].halves_to_downbeat();
    let is_end_of_shift = |&next: &usize| {
        let (before, after) = (positions[next - 1], positions[next]);
        before.metre != after.metre || before.advanced(shift + 1) == after
    };
    let end = (downbeat + 1..positions.len()).find(is_end_of_shift);
    let end = end.unwrap_or(positions.len());
    for position in &mut positions[start..end] {
        *position = position.advanced(shift);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each digit is a half-beat's place in a bar of two.
    fn after(correct: fn(&mut [BarPosition], usize), halves: &str, downbeat: usize) -> String {
        let position = |digit: u8| BarPosition {
            metre: 2,
            half: digit - b'0',
        };
        let mut positions: Vec<BarPosition> = halves.bytes().map(position).collect();
        correct(&mut positions, downbeat);
        let digits = positions.iter().map(|position| position.half.to_string());
        digits.collect()
    }

    #[test]
    fn a_downbeat_moves_the_whole_count() {
        assert_eq!(after(count_around, "01230123", 2), "23012301");
        assert_eq!(after(count_around, "01230123", 4), "01230123");
        assert_eq!(after(count_around, "01230123", 1), "30123012");
    }

    #[test]
    fn a_downbeat_mends_a_false_odd_bar() {
        assert_eq!(after(count_around, "01230101230123", 8), "01230123012301");
        assert_eq!(after(count_around, "01230101230123", 2), "23012301230123");
        assert_eq!(
            after(count_onward, "0123012301012301", 6),
            "0123010123012301"
        );
    }

    #[test]
    fn an_onward_downbeat_leaves_the_earlier_bars() {
        assert_eq!(after(count_onward, "012301230123", 6), "012301012301");
        assert_eq!(after(count_onward, "012301230123", 8), "012301230123");
    }

    #[test]
    fn the_beats_before_a_downbeat_in_the_first_bar_are_its_pickup() {
        assert_eq!(after(count_onward, "01230123", 2), "23012301");
    }

    #[test]
    fn onward_downbeats_all_hold_and_change_nothing_before_them() {
        let mut random = fastrand::Rng::with_seed(35);
        for _ in 0..200 {
            let mut position = BarPosition { metre: 4, half: 0 };
            let mut next = || {
                let is_irregular = random.f32() < 0.03;
                position = position.advanced(if is_irregular { random.usize(2..8) } else { 1 });
                position
            };
            let mut positions: Vec<BarPosition> = (0..120).map(|_| next()).collect();
            let downbeats = [8..40, 40..80, 80..120].map(|range| random.usize(range));
            for downbeat in downbeats {
                let earlier = positions[..downbeat].to_vec();
                count_onward(&mut positions, downbeat);
                assert_eq!(positions[..downbeat], earlier);
            }
            assert!(downbeats.iter().all(|&half| positions[half].half == 0));
        }
    }
}
