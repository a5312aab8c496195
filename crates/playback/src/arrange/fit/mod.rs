//! Fits the song to a target length with jumps and a small change of speed.

mod constraints;
mod search;

use constraints::FitConstraints;
use search::Route;

use super::{ArrangeError, ArrangedPlan, Arranger, FitRequest, SHORTEST_FIT_S};

/// The best plan and the next best.
pub const PLANS_OFFERED: usize = 4;
/// Just under 3%. A larger change would sound like another tempo.
const LARGEST_SPEED_CHANGE: f64 = 0.0299;
/// For an ending that had to be trimmed.
const TRIM_FADE_S: f64 = 0.4;
/// Within this error the speed stays at 1, so that the samples are unprocessed.
const EXACT_ENOUGH_S: f64 = 0.01;
/// Routes whose seams are all this close sound the same to a listener.
const SAME_SEAM_S: f64 = 6.0;

impl Arranger {
    pub(super) fn fit(&mut self, fit: &FitRequest) -> Result<Vec<ArrangedPlan>, ArrangeError> {
        self.check_length(fit.length_s)?;
        let constraints = FitConstraints::new(fit, self.song_samples.duration_s(), self.music);
        let cause = if fit.length_s < SHORTEST_FIT_S {
            Err(ArrangeError::TooShort)
        } else {
            self.check_repeats()
        };
        // A length that is near enough the song's own needs no seam, and so neither a beat nor a
        // repeat.
        let routes = search::routes(&self.jumps, &constraints, cause.is_ok());

        let mut offered: Vec<(Route, ArrangedPlan)> = Vec::new();
        for route in routes {
            if offered
                .iter()
                .any(|(other, _)| is_same_choice(other, &route))
            {
                continue;
            }
            offered.extend(
                self.at_length(&route, &constraints)
                    .map(|arranged| (route, arranged)),
            );
            if offered.len() == PLANS_OFFERED {
                break;
            }
        }
        if offered.is_empty() {
            cause?;
            let has_marks = !(fit.keep.is_empty() && fit.leave_out.is_empty());
            return Err(if has_marks {
                ArrangeError::Marks
            } else {
                ArrangeError::NoRoute
            });
        }
        Ok(offered.into_iter().map(|(_, arranged)| arranged).collect())
    }

    /// Builds the plan for a route. `None` if aligning the seams has moved its length out of the
    /// speed's range.
    fn at_length(&mut self, route: &Route, constraints: &FitConstraints) -> Option<ArrangedPlan> {
        let mut seams = Vec::new();
        for edge in route {
            seams.extend(std::iter::repeat_n(self.seam(&edge.jump), edge.times));
        }
        let mut arranged = self.through(constraints.ends, seams);
        let plan = &mut arranged.plan;
        let trim_s = plan.duration_s() - constraints.longest_s();
        if trim_s > 0.0 {
            let last = plan.pieces.last_mut()?;
            if trim_s > constraints.longest_trim_s().min(0.5 * last.duration_s()) {
                return None;
            }
            last.end_s -= trim_s;
            plan.fade_out_s = TRIM_FADE_S;
        }
        let unfitted_s = plan.duration_s();
        if (unfitted_s - constraints.length_s).abs() > EXACT_ENOUGH_S {
            plan.speed = unfitted_s / constraints.length_s;
        }
        (plan.speed >= 1.0 - LARGEST_SPEED_CHANGE).then_some(arranged)
    }
}

/// A route that only adds seams to a better one also counts as the same.
fn is_same_choice(better: &Route, other: &Route) -> bool {
    let is_in_other = |edge: &search::RepeatedJump| {
        other.iter().any(|near| {
            (edge.jump.from_s - near.jump.from_s).abs() < SAME_SEAM_S
                && (edge.jump.to_s - near.jump.to_s).abs() < SAME_SEAM_S
        })
    };
    better.iter().all(is_in_other)
}
