//! Autoregressive models of zero-mean series, their order chosen by the BIC.

use nalgebra::DMatrix;

/// The paper states no highest order. A window of 100 frames supports few coefficients, and each
/// order of a VAR model has 144.
const MAX_AR_ORDER: usize = 8;
const MAX_VAR_ORDER: usize = 3;
/// The highest order is the series' length over this. Covariances at longer lags are too noisy.
const FRAMES_PER_AR_ORDER: usize = 4;
/// A variance below this is rounding: the series is predicted exactly.
const MIN_VARIANCE: f64 = 1e-12;
/// As a share of the series' energy. It keeps the normal equations solvable where components are
/// constant, and is too small to shrink the coefficients.
const RIDGE: f64 = 1e-9;

/// A model of one order.
struct FittedModel {
    bic: f64,
    coefficients: Vec<f64>,
}

/// Equation 2 by the Levinson-Durbin recursion. A constant or very short series has no
/// coefficients.
pub(super) fn autoregression(series: &[f64]) -> Vec<f64> {
    let len = series.len() as f64;
    let max_order = MAX_AR_ORDER.min(series.len() / FRAMES_PER_AR_ORDER);
    let covariances: Vec<f64> = (0..=max_order)
        .map(|lag| sum_of_products(series, &series[lag..]) / len)
        .collect();

    let mut coefficients: Vec<f64> = Vec::new();
    let mut variance = covariances[0];
    let mut best = FittedModel {
        bic: f64::INFINITY,
        coefficients: Vec::new(),
    };
    for order in 1..=max_order {
        if variance <= MIN_VARIANCE {
            break;
        }
        let predicted = sum_of_products(&coefficients, covariances[..order].iter().rev());
        let reflection = (covariances[order] - predicted) / variance;
        coefficients = coefficients
            .iter()
            .zip(coefficients.iter().rev())
            .map(|(value, mirrored)| value - reflection * mirrored)
            .collect();
        coefficients.push(reflection);
        variance *= 1.0 - reflection * reflection;

        let bic = len * variance.ln() + order as f64 * len.ln();
        if bic < best.bic {
            let coefficients = coefficients.clone();
            best = FittedModel { bic, coefficients };
        }
    }
    best.coefficients
}

fn sum_of_products<'a>(a: &[f64], b: impl IntoIterator<Item = &'a f64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Equation 1, with one row of `series` for each time. Returns vec(A_1 ... A_M), each matrix row
/// by row.
pub(super) fn vector_autoregression(series: &DMatrix<f64>) -> Vec<f64> {
    // An order needs twice as many rows as it has regressors.
    let max_order = MAX_VAR_ORDER.min(series.nrows() / (2 * series.ncols() + 1));
    (1..=max_order)
        .filter_map(|order| least_squares(series, order, max_order))
        .min_by(|a, b| a.bic.total_cmp(&b.bic))
        .map(|best| best.coefficients)
        .unwrap_or_default()
}

/// Fits one order to the rows from `first` on. All orders use the same rows, so that their BICs are
/// comparable.
fn least_squares(series: &DMatrix<f64>, order: usize, first: usize) -> Option<FittedModel> {
    let width = series.ncols();
    let len = series.nrows() - first;
    let targets = series.rows(first, len);
    let past = DMatrix::from_fn(len, order * width, |time, regressor| {
        let lag = 1 + regressor / width;
        series[(first + time - lag, regressor % width)]
    });
    let ridge = RIDGE * series.norm_squared() + MIN_VARIANCE;
    let factorised = |square: DMatrix<f64>| {
        let size = square.nrows();
        (square + DMatrix::identity(size, size) * ridge).cholesky()
    };
    let solution = factorised(past.transpose() * &past)?.solve(&(past.transpose() * targets));
    let residuals = targets - past * &solution;
    let log_spread = factorised(residuals.transpose() * residuals)?.ln_determinant();

    // The solution stacks the transposes of A_1 to A_M, and nalgebra reads them column by column.
    let mut coefficients = Vec::new();
    for lag in 0..order {
        coefficients.extend(solution.rows(lag * width, width).iter());
    }
    let bic = len as f64 * log_spread + coefficients.len() as f64 * (len as f64).ln();
    Some(FittedModel { bic, coefficients })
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
        let mut random = fastrand::Rng::with_seed(1);
        let mut series = vec![0.0; 3];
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
        let mut random = fastrand::Rng::with_seed(2);
        let mut series = DMatrix::zeros(8000, 2);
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
