//! Autoregressive models of zero-mean series, their order chosen by the BIC.

use nalgebra::DMatrix;

const MAX_AR_ORDER: usize = 8;
const MAX_VAR_ORDER: usize = 3;

/// Equation 2 by the Levinson-Durbin recursion. A constant or very short series has no coefficients.
pub(super) fn autoregression(series: &[f64]) -> Vec<f64> {
    let len = series.len() as f64;
    let covariance = |lag: usize| {
        series
            .iter()
            .zip(&series[lag..])
            .map(|(a, b)| a * b)
            .sum::<f64>()
            / len
    };
    let covariances: Vec<f64> = (0..=MAX_AR_ORDER.min(series.len() / 4))
        .map(covariance)
        .collect();
    let (mut coefficients, mut variance) = (Vec::<f64>::new(), covariances[0]);
    let mut best = (f64::INFINITY, Vec::new());
    for order in 1..covariances.len() {
        if variance <= 1e-12 {
            break;
        }
        let predicted: f64 = coefficients
            .iter()
            .zip(covariances[..order].iter().rev())
            .map(|(a, c)| a * c)
            .sum();
        let reflection = (covariances[order] - predicted) / variance;
        let earlier = coefficients
            .iter()
            .zip(coefficients.iter().rev())
            .map(|(a, mirrored)| a - reflection * mirrored);
        coefficients = earlier.chain([reflection]).collect();
        variance *= 1.0 - reflection * reflection;
        let bic = len * variance.ln() + order as f64 * len.ln();
        if bic < best.0 {
            best = (bic, coefficients.clone());
        }
    }
    best.1
}

/// Equation 1 by least squares, one row of `series` a time. Returns vec(A_1 ... A_M), each matrix row by row.
pub(super) fn vector_autoregression(series: &DMatrix<f64>) -> Vec<f64> {
    let width = series.ncols();
    // Every order is judged on the same rows, and needs twice as many of them as it has regressors.
    let max_order = MAX_VAR_ORDER.min(series.nrows() / (2 * width + 1));
    let len = series.nrows() - max_order;
    let targets = series.rows(max_order, len);
    let ridge =
        |size: usize| DMatrix::identity(size, size) * (1e-9 * series.norm_squared() + 1e-12);
    let fit = |order: usize| {
        let past = DMatrix::from_fn(len, order * width, |time, k| {
            series[(max_order + time - 1 - k / width, k % width)]
        });
        let solution = (past.transpose() * &past + ridge(order * width))
            .cholesky()?
            .solve(&(past.transpose() * targets));
        let residuals = targets - past * &solution;
        let spread = (residuals.transpose() * residuals + ridge(width))
            .cholesky()?
            .ln_determinant();
        let bic = len as f64 * spread + (order * width * width) as f64 * (len as f64).ln();
        let entry =
            |k: usize| solution[(k / (width * width) * width + k % width, k / width % width)];
        Some((bic, (0..order * width * width).map(entry).collect()))
    };
    (1..=max_order)
        .filter_map(fit)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(found: &[f64], known: &[f64]) {
        assert!(
            found.len() == known.len()
                && found.iter().zip(known).all(|(a, b)| (a - b).abs() < 0.04),
            "{found:?}"
        );
    }

    #[test]
    fn a_known_ar_process_is_recovered_with_its_order() {
        let (mut random, mut series) = (fastrand::Rng::with_seed(1), vec![0.0; 3]);
        for t in 3..8000 {
            series.push(
                0.6 * series[t - 1] - 0.4 * series[t - 2] + 0.25 * series[t - 3] + random.f64()
                    - 0.5,
            );
        }
        assert_near(&autoregression(&series), &[0.6, -0.4, 0.25]);
    }

    #[test]
    fn a_known_var_process_is_recovered_with_its_order() {
        let known = [0.5, 0.3, -0.2, 0.1, -0.3, 0.0, 0.15, 0.25];
        let (mut random, mut series) = (fastrand::Rng::with_seed(2), DMatrix::zeros(8000, 2));
        for (t, to) in (2..8000).flat_map(|t| [(t, 0), (t, 1)]) {
            let past: f64 = (0..4)
                .map(|k| known[k / 2 * 4 + to * 2 + k % 2] * series[(t - 1 - k / 2, k % 2)])
                .sum();
            series[(t, to)] = past + random.f64() - 0.5;
        }
        assert_near(&vector_autoregression(&series), &known);
    }

    #[test]
    fn flat_and_tiny_series_have_a_defined_result() {
        assert!(autoregression(&[0.0; 50]).is_empty() && autoregression(&[1.0]).is_empty());
        assert!(vector_autoregression(&DMatrix::zeros(3, 12)).is_empty());
        assert!(
            vector_autoregression(&DMatrix::zeros(100, 12))
                .iter()
                .all(|&entry| entry == 0.0)
        );
    }
}
