//! Fits multinomial logistic regression by maximum likelihood, with BFGS.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use songmap_analysis::numeric::{RowMatrix, dot};

const MAX_STEPS: usize = 150;

/// A training example: a choice among options, each a row of features. The probabilities are the
/// softmax of the weighted sums.
pub(super) struct SoftmaxExample {
    pub options: RowMatrix,
    /// The target weight of each option.
    pub targets: Vec<f32>,
}

impl SoftmaxExample {
    /// A binary example, with a target `yes` from 0 to 1. The other option has all-zero features.
    pub fn yes_or_no(features: &[f32], yes: f32, weight: f32) -> Self {
        let options = RowMatrix {
            width: features.len(),
            values: [features, &vec![0.0; features.len()]].concat(),
        };
        Self {
            options,
            targets: vec![weight * yes, weight * (1.0 - yes)],
        }
    }

    fn add_loss(&self, weights: &[f32], (loss, gradient): &mut (f64, Vec<f64>)) {
        let scores: Vec<f64> = self
            .options
            .iter()
            .map(|features| dot(features, weights).into())
            .collect();
        let top = scores.iter().copied().fold(f64::MIN, f64::max);
        let log_total = top
            + scores
                .iter()
                .map(|score| (score - top).exp())
                .sum::<f64>()
                .ln();
        let weight = f64::from(self.targets.iter().sum::<f32>());
        for ((features, score), &truth) in self.options.iter().zip(scores).zip(&self.targets) {
            *loss += f64::from(truth) * (log_total - score);
            let excess = weight * (score - log_total).exp() - f64::from(truth);
            gradient
                .iter_mut()
                .zip(features)
                .for_each(|(sum, &feature)| *sum += excess * f64::from(feature));
        }
    }
}

/// `ridge` is the L2 penalty per unit of the examples' total weight.
pub(super) fn fit_choices(examples: &[SoftmaxExample], ridge: f64) -> Vec<f32> {
    let count = examples[0].options.width;
    let total: f64 = examples
        .iter()
        .flat_map(|example| &example.targets)
        .map(|&weight| f64::from(weight))
        .sum();
    let batch_loss = |batch: &&[SoftmaxExample], weights: &[f32]| {
        let mut sums = (0.0, vec![0.0; count]);
        batch
            .iter()
            .for_each(|example| example.add_loss(weights, &mut sums));
        sums
    };
    minimise(
        &examples.chunks(512).collect::<Vec<_>>(),
        count,
        ridge * total,
        batch_loss,
    )
}

/// Minimises the parts' summed loss plus ridge |w|^2 / 2, from zero. `loss` gives its gradient too.
fn minimise<T: Sync>(
    parts: &[T],
    count: usize,
    ridge: f64,
    loss: impl Fn(&T, &[f32]) -> (f64, Vec<f64>) + Sync,
) -> Vec<f32> {
    let evaluate = |weights: &DVector<f64>| {
        let single = weights.clone().cast::<f32>();
        let losses: Vec<_> = parts
            .par_iter()
            .map(|part| loss(part, single.as_slice()))
            .collect();
        let start = (0.5 * ridge * weights.norm_squared(), weights * ridge);
        losses
            .into_iter()
            .fold(start, |(total, slope), (loss, gradient)| {
                (total + loss, slope + DVector::from_vec(gradient))
            })
    };
    let mut weights = DVector::zeros(count);
    let (mut value, mut gradient) = evaluate(&weights);
    let mut inverse = DMatrix::identity(count, count) / gradient.norm().max(1e-9);
    for _ in 0..MAX_STEPS {
        let direction = -&inverse * &gradient;
        let tries = (0..25)
            .map(|halvings| &direction * 0.5_f64.powi(halvings))
            .map(|step| (evaluate(&(&weights + &step)), step));
        let mut gains = tries.filter(|((next, _), step)| *next < value + 1e-4 * gradient.dot(step));
        let Some(((next_value, next_gradient), step)) = gains.next() else {
            break;
        };
        let change = &next_gradient - &gradient;
        let curvature = step.dot(&change);
        if curvature > 0.0 {
            let left = DMatrix::identity(count, count) - &step * change.transpose() / curvature;
            inverse = &left * inverse * left.transpose() + &step * step.transpose() / curvature;
        }
        weights += step;
        let is_settled = value - next_value < 1e-7 * value.abs();
        (value, gradient) = (next_value, next_gradient);
        if is_settled {
            break;
        }
    }
    // Four significant digits are more than the data supports, and keep the file readable.
    weights
        .iter()
        .map(|weight| format!("{weight:.3e}").parse().unwrap_or(0.0))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_options(random: &mut fastrand::Rng) -> RowMatrix {
        RowMatrix::build(4, 3, |_, features| {
            features.fill_with(|| 4.0 * random.f32() - 2.0)
        })
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_loss() {
        let mut random = fastrand::Rng::with_seed(1);
        let examples = [
            SoftmaxExample {
                options: random_options(&mut random),
                targets: vec![0.0, 0.0, 0.7, 0.0],
            },
            SoftmaxExample::yes_or_no(&[0.5, -1.0, 1.0], 0.3, 2.0),
        ];
        for example in examples {
            let loss_at = |weights: [f32; 3]| {
                let mut sums = (0.0, vec![0.0; 3]);
                example.add_loss(&weights, &mut sums);
                sums
            };
            let weights = [0.4, -0.8, 0.2];
            for (index, slope) in loss_at(weights).1.into_iter().enumerate() {
                let [below, above] = [-0.01, 0.01].map(|step| {
                    let mut moved = weights;
                    moved[index] += step;
                    loss_at(moved).0
                });
                assert!(((above - below) / 0.02 - slope).abs() < 1e-3, "{index}");
            }
        }
    }

    #[test]
    fn the_fitter_finds_the_weights_that_made_the_truth() {
        let hidden = [1.5, -0.7, 0.0];
        let mut random = fastrand::Rng::with_seed(2);
        let example = |_| {
            let options = random_options(&mut random);
            let truth = options
                .iter()
                .map(|features| dot(features, &hidden).exp())
                .collect();
            SoftmaxExample {
                options,
                targets: truth,
            }
        };
        let examples: Vec<SoftmaxExample> = (0..700).map(example).collect();
        for (found, hidden) in fit_choices(&examples, 0.0).into_iter().zip(hidden) {
            assert!((found - hidden).abs() < 0.01, "{found} for {hidden}");
        }
        assert!(
            fit_choices(&examples, 1.0)[0] < 0.75,
            "a ridge shrinks them"
        );
    }
}
