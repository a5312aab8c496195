//! Plays the song endlessly by taking random jumps at its best seams.

use songmap_audio::support::Span;

use super::seam::Jump;
use super::{ArrangeError, ArrangedPlan, Arranger, SeamQuality};

const LENGTH_S: f64 = 24.0 * 3600.0;
/// Enough for variety, and few enough to align at once.
const JUMPS_USED: usize = 48;
/// Jumps whose ends are this close count as duplicates.
const SAME_JUMP_S: f64 = 6.0;
/// A shorter jump sounds like a stuck record.
const SHORTEST_JUMP_S: f64 = 6.0;
/// The music plays on at least this long between jumps.
const SHORTEST_PIECE_S: f64 = 5.0;
/// The maximum random extra time before the next jump.
const LONGEST_WAIT_S: f64 = 45.0;

impl Arranger {
    pub(super) fn endless(&mut self, seed: u64) -> Result<ArrangedPlan, ArrangeError> {
        self.check_repeats()?;
        let jumps = [SeamQuality::Good, SeamQuality::Fair]
            .into_iter()
            .find_map(|worst| self.circuit(worst))
            .ok_or(ArrangeError::NothingRepeats)?;

        let mut random = fastrand::Rng::with_seed(seed);
        let mut seams = Vec::new();
        let mut here_s = 0.0;
        let mut elapsed_s = 0.0;
        while elapsed_s < LENGTH_S {
            let first_after = |time_s: f64| jumps.partition_point(|jump| jump.from_s < time_s);
            let earliest = first_after(here_s + SHORTEST_PIECE_S).min(jumps.len() - 1);
            let latest = first_after(here_s + SHORTEST_PIECE_S + LONGEST_WAIT_S);
            let jump = jumps[random.usize(earliest..=latest.min(jumps.len() - 1))];
            elapsed_s += jump.from_s - here_s;
            here_s = jump.to_s;
            seams.push(self.seam(&jump));
        }
        Ok(self.through(Span::new(0.0, self.song_samples.duration_s()), seams))
    }

    /// Selects jumps, sorted by their source time. Each lands well before the last source, so that
    /// none is a dead end.
    fn circuit(&self, worst: SeamQuality) -> Option<Vec<Jump>> {
        let mut jumps: Vec<Jump> = Vec::new();
        for jump in &self.jumps.by_cost {
            let is_variant = |other: &Jump| {
                (jump.from_s - other.from_s).abs() < SAME_JUMP_S
                    && (jump.to_s - other.to_s).abs() < SAME_JUMP_S
            };
            if jumps.len() < JUMPS_USED
                && SeamQuality::of(jump.mismatch) <= worst
                && jump.added_s().abs() >= SHORTEST_JUMP_S
                && !jumps.iter().any(is_variant)
            {
                jumps.push(*jump);
            }
        }
        let backwards = jumps.iter().filter(|jump| jump.added_s() > 0.0);
        let last_exit_s = backwards.map(|jump| jump.from_s).reduce(f64::max)?;
        jumps.retain(|jump| {
            jump.from_s <= last_exit_s && jump.to_s + SHORTEST_PIECE_S <= last_exit_s
        });
        jumps.sort_by(|a, b| a.from_s.total_cmp(&b.from_s));
        Some(jumps)
    }
}
