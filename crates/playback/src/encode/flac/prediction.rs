//! Linear prediction by the autocorrelation method, solved with the Levinson-Durbin recursion.

/// The predictor order of libFLAC's and ffmpeg's default levels.
pub(super) const ORDER: usize = 8;
/// The most that FLAC allows.
pub(super) const COEFFICIENT_BITS: u32 = 15;
const MAX_SHIFT: u32 = 15;
/// Sums are kept in this many lanes, which lets the compiler vectorise them.
const LANES: usize = 8;

/// Predicts `x[n]` as `(Σ coefficients[k] · x[n - 1 - k]) >> shift`.
pub(super) struct Predictor {
    pub coefficients: [i32; ORDER],
    pub shift: u32,
}

impl Predictor {
    pub fn fit(samples: &[i32]) -> Self {
        Self::quantised(levinson_durbin(autocorrelation(samples)))
    }

    /// Each rounding error is carried over to the next coefficient.
    fn quantised(exact: [f64; ORDER]) -> Self {
        let limit = f64::from((1 << (COEFFICIENT_BITS - 1)) - 1);
        let largest = exact
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        let fits = |shift: &u32| largest * f64::from(1 << shift) <= limit;
        let shift = (0..=MAX_SHIFT).rfind(fits).unwrap_or(0);
        let mut error = 0.0;
        let coefficients = exact.map(|coefficient| {
            error += coefficient * f64::from(1 << shift);
            let rounded = error.round().clamp(-limit, limit);
            error -= rounded;
            rounded as i32
        });
        Self {
            coefficients,
            shift,
        }
    }

    /// The errors after the first [`ORDER`] samples, with their signs folded in: 0, -1, 1, -2 become
    /// 0, 1, 2, 3. `None` if there are none, or if one needs more bits than a sample has.
    pub fn residual(&self, samples: &[i32], bit_depth: u32) -> Option<Vec<u32>> {
        let mut all_bits = 0;
        let folded_error = |window: &[i32; ORDER + 1]| {
            let newest_first = window[..ORDER].iter().rev().zip(self.coefficients);
            let sum: i64 = newest_first
                .map(|(&sample, weight)| i64::from(sample) * i64::from(weight))
                .sum();
            let error = i64::from(window[ORDER]) - (sum >> self.shift);
            let folded = ((error << 1) ^ (error >> 63)).cast_unsigned();
            all_bits |= folded;
            folded as u32
        };
        let residual: Vec<u32> = samples.array_windows().map(folded_error).collect();
        (!residual.is_empty() && all_bits >> (bit_depth + 1) == 0).then_some(residual)
    }
}

/// At lags 0 to [`ORDER`], under a Welch window.
fn autocorrelation(samples: &[i32]) -> [f64; ORDER + 1] {
    let per_sample = 2.0 / (samples.len() + 1) as f64;
    let windowed = |(&sample, position): (&i32, i32)| {
        let from_middle = f64::from(position) * per_sample - 1.0;
        f64::from(sample) * (1.0 - from_middle * from_middle)
    };
    let mut padded: Vec<f64> = samples.iter().zip(1..).map(windowed).collect();
    padded.extend([0.0; ORDER + LANES]);
    std::array::from_fn(|lag| {
        let [early, late] =
            [&padded[..], &padded[lag..]].map(|samples| samples.as_chunks::<LANES>().0);
        let mut sums = [0.0; LANES];
        for (early, late) in early.iter().zip(late) {
            for lane in 0..LANES {
                sums[lane] += early[lane] * late[lane];
            }
        }
        sums.iter().sum()
    })
}

fn levinson_durbin(autocorrelation: [f64; ORDER + 1]) -> [f64; ORDER] {
    let mut coefficients = [0.0; ORDER];
    let mut error = autocorrelation[0];
    for order in 0..ORDER {
        if error <= 0.0 {
            break;
        }
        let predicted: f64 = (0..order)
            .map(|k| coefficients[k] * autocorrelation[order - k])
            .sum();
        let reflection = (autocorrelation[order + 1] - predicted) / error;
        let previous = coefficients;
        for k in 0..order {
            coefficients[k] -= reflection * previous[order - 1 - k];
        }
        coefficients[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    coefficients
}
