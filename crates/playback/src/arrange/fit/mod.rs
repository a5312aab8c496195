//! Fits the song to a length.

mod rules;
mod search;

use rules::Rules;
use search::Way;

use super::{Arranged, Arranger, Fit, NoPlan, SHORTEST_FIT_S};

/// The best plan and the next best.
pub const PLANS_OFFERED: usize = 4;
/// What speed may take up: just within 3%. More would be heard as another tempo.
const LARGEST_SPEED_CHANGE: f64 = 0.0299;
/// For an ending that had to be trimmed.
const TRIM_FADE_S: f64 = 0.4;
/// A plan this near its length is left at the song's own speed, and so with the song's own samples.
const EXACT_ENOUGH_S: f64 = 0.01;
/// Two ways whose seams all lie this near each other are one choice to a listener.
const SAME_SEAM_S: f64 = 6.0;

impl Arranger {
    pub(super) fn fit(&mut self, fit: &Fit) -> Result<Vec<Arranged>, NoPlan> {
        self.check_length(fit.length_s)?;
        let rules = Rules::new(fit, self.song_samples.duration_s(), self.music);
        let cause = if fit.length_s < SHORTEST_FIT_S {
            Err(NoPlan::TooShort)
        } else {
            self.check_repeats()
        };
        // A length that is near enough the song's own needs no seam, and so neither a beat nor a
        // repeat.
        let ways = search::ways(&self.jumps, &rules, cause.is_ok());

        let mut offered: Vec<(Way, Arranged)> = Vec::new();
        for way in ways {
            if offered.iter().any(|(other, _)| is_same_choice(other, &way)) {
                continue;
            }
            offered.extend(self.at_length(&way, &rules).map(|arranged| (way, arranged)));
            if offered.len() == PLANS_OFFERED {
                break;
            }
        }
        if offered.is_empty() {
            cause?;
            let has_marks = !(fit.keep.is_empty() && fit.leave_out.is_empty());
            return Err(if has_marks {
                NoPlan::Marks
            } else {
                NoPlan::NoWay
            });
        }
        Ok(offered.into_iter().map(|(_, arranged)| arranged).collect())
    }

    /// `None` if aligning the seams has taken the way out of the speed's reach.
    fn at_length(&mut self, way: &Way, rules: &Rules) -> Option<Arranged> {
        let mut seams = Vec::new();
        for leg in way {
            seams.extend(std::iter::repeat_n(self.seam(&leg.jump), leg.times));
        }
        let mut arranged = self.through(rules.ends, seams);
        let plan = &mut arranged.plan;
        let trim_s = plan.duration_s() - rules.longest_s();
        if trim_s > 0.0 {
            let last = plan.pieces.last_mut()?;
            if trim_s > rules.longest_trim_s().min(0.5 * last.duration_s()) {
                return None;
            }
            last.end_s -= trim_s;
            plan.fade_out_s = TRIM_FADE_S;
        }
        let unfitted_s = plan.duration_s();
        if (unfitted_s - rules.length_s).abs() > EXACT_ENOUGH_S {
            plan.speed = unfitted_s / rules.length_s;
        }
        (plan.speed >= 1.0 - LARGEST_SPEED_CHANGE).then_some(arranged)
    }
}

/// A way that only adds seams to a better one is no other choice either.
fn is_same_choice(better: &Way, other: &Way) -> bool {
    let is_in_other = |leg: &search::Leg| {
        other.iter().any(|near| {
            (leg.jump.from_s - near.jump.from_s).abs() < SAME_SEAM_S
                && (leg.jump.to_s - near.jump.to_s).abs() < SAME_SEAM_S
        })
    };
    better.iter().all(is_in_other)
}
