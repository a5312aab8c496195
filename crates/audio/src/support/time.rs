//! Time spans, and formatting and parsing of clock times.

#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct Span {
    pub start_s: f64,
    pub end_s: f64,
}

impl Span {
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    /// The span from the start of the first to the end of the last. `spans` must not be empty.
    pub fn around(spans: &[Self]) -> Self {
        Self::new(spans[0].start_s, spans[spans.len() - 1].end_s)
    }

    pub fn duration_s(self) -> f64 {
        self.end_s - self.start_s
    }

    pub fn middle_s(self) -> f64 {
        0.5 * (self.start_s + self.end_s)
    }

    pub fn contains(self, time_s: f64) -> bool {
        (self.start_s..self.end_s).contains(&time_s)
    }

    pub fn shifted(self, by_s: f64) -> Self {
        Self::new(self.start_s + by_s, self.end_s + by_s)
    }

    /// Scales the span by `factor` around `fixed_s`.
    pub fn scaled(self, factor: f64, fixed_s: f64) -> Self {
        Self::new(
            fixed_s + (self.start_s - fixed_s) * factor,
            fixed_s + (self.end_s - fixed_s) * factor,
        )
    }

    /// Whether the spans are sorted and do not overlap.
    pub fn are_in_order(spans: &[Self]) -> bool {
        let edges_s = spans.iter().flat_map(|span| [span.start_s, span.end_s]);
        edges_s.is_sorted()
    }

    /// The intersection, or `None` if it is empty.
    pub fn within(self, other: Self) -> Option<Self> {
        let shared = Self::new(self.start_s.max(other.start_s), self.end_s.min(other.end_s));
        (shared.duration_s() > 0.0).then_some(shared)
    }

    pub fn overlap_s(self, other: Self) -> f64 {
        (self.end_s.min(other.end_s) - self.start_s.max(other.start_s)).max(0.0)
    }
}

/// `m:ss` with some decimals, or `h:mm:ss` from one hour on.
pub fn clock(time_s: f64, decimals: u32) -> String {
    if decimals == 0 {
        // Whole seconds are truncated, as on a player's clock. The microsecond absorbs rounding
        // error.
        return whole_clock((time_s + 1e-6) as u64);
    }
    let ticks_per_s = 10_u64.pow(decimals);
    let ticks = (time_s * ticks_per_s as f64).round() as u64;
    let fraction = ticks % ticks_per_s;
    let width = decimals as usize;
    format!("{}.{fraction:0width$}", whole_clock(ticks / ticks_per_s))
}

fn whole_clock(time_s: u64) -> String {
    let minutes = time_s / 60 % 60;
    let seconds = time_s % 60;
    match time_s / 3600 {
        0 => format!("{minutes}:{seconds:02}"),
        hours => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// Parses `83.5`, `1:23.5` or `0:01:23.5` into seconds.
pub fn read_clock(text: &str) -> Option<f64> {
    let fields: Vec<&str> = text.trim().split(':').collect();
    if fields.len() > 3 {
        return None;
    }
    let mut time_s = 0.0;
    for (index, field) in fields.iter().enumerate() {
        let is_last = index + 1 == fields.len();
        let is_allowed = |symbol: char| symbol.is_ascii_digit() || (is_last && symbol == '.');
        let value: f64 = field.parse().ok()?;
        if !field.chars().all(is_allowed) || (index > 0 && value >= 60.0) {
            return None;
        }
        time_s = 60.0 * time_s + value;
    }
    time_s.is_finite().then_some(time_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_seconds_or_a_clock() {
        for text in ["83.5", "1:23.5", " 0:01:23.50 "] {
            assert_eq!(read_clock(text), Some(83.5));
        }
        for text in ["", "-1", "1:60", "1.5:00", "nan", "1e3", "1:", "1:1:1:1"] {
            assert_eq!(read_clock(text), None, "{text}");
        }
    }

    #[test]
    fn rounding_carries_into_minutes_and_hours() {
        assert_eq!(
            [clock(59.96, 1), clock(59.96, 0), clock(3599.9996, 3)],
            ["1:00.0", "0:59", "1:00:00.000"]
        );
    }
}
