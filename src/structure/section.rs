//! One labelled stretch of a song.

/// The label of a stretch with no sound.
pub(crate) const SILENCE: &str = "silence";
/// The label of a stretch that an annotation leaves out.
pub(crate) const UNLABELLED: &str = "(gap)";

#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Span {
    pub start_s: f64,
    pub end_s: f64,
}

impl Span {
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    /// From the start of the first to the end of the last. There must be one.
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

    #[cfg(feature = "gui")]
    pub fn shifted(self, by_s: f64) -> Self {
        Self::new(self.start_s + by_s, self.end_s + by_s)
    }

    /// Longer or shorter by a factor, with one time staying where it is.
    #[cfg(feature = "gui")]
    pub fn scaled(self, factor: f64, fixed_s: f64) -> Self {
        Self::new(
            fixed_s + (self.start_s - fixed_s) * factor,
            fixed_s + (self.end_s - fixed_s) * factor,
        )
    }

    /// Whether none runs backwards, and each starts no earlier than the one before it ends.
    pub fn are_in_order(spans: &[Self]) -> bool {
        let edges_s = spans.iter().flat_map(|span| [span.start_s, span.end_s]);
        edges_s.is_sorted()
    }

    pub fn overlap_s(self, other: Self) -> f64 {
        (self.end_s.min(other.end_s) - self.start_s.max(other.start_s)).max(0.0)
    }
}

/// The part that a section seems to play in a song of verses and choruses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// What comes before the first verse or chorus.
    Intro,
    /// A repeated section that leads to a chorus.
    Verse,
    /// The repeated section that the song turns around.
    Chorus,
    /// A contrasting section in the later part of the song.
    Bridge,
    /// What follows the last verse or chorus.
    Outro,
    /// What leads from a verse into a chorus.
    PreChorus,
    /// A solo, break or interlude.
    Instrumental,
}

impl Role {
    #[cfg(any(test, feature = "gui"))]
    pub(crate) const ALL: [Self; 7] = [
        Self::Intro,
        Self::Verse,
        Self::Chorus,
        Self::Bridge,
        Self::Outro,
        Self::PreChorus,
        Self::Instrumental,
    ];

    /// The role as one lower-case word, as it is written to files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intro => "intro",
            Self::Verse => "verse",
            Self::Chorus => "chorus",
            Self::Bridge => "bridge",
            Self::Outro => "outro",
            Self::PreChorus => "pre-chorus",
            Self::Instrumental => "instrumental",
        }
    }
}

/// A section's place in the palette.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize, serde::Deserialize)]
pub(crate) enum Tint {
    #[default]
    Grey,
    /// Shade 0 is the hue itself.
    Colour { hue: usize, shade: usize },
}

impl Tint {
    pub const HUES: usize = 10;

    /// Hues come round again, in another shade, when they run out.
    pub fn nth(index: usize) -> Self {
        Self::Colour {
            hue: index % Self::HUES,
            shade: index / Self::HUES,
        }
    }
}

/// A labelled stretch of a song. Within a level, equal labels mean the same music.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    pub(crate) span: Span,
    pub(crate) label: String,
    pub(crate) role: Option<Role>,
    pub(crate) tint: Tint,
    /// Of the boundary at its start: 0 is sure, and 1 is as likely wrong as not.
    pub(crate) doubt: f32,
}

impl Section {
    pub(crate) fn new(span: Span, label: impl Into<String>) -> Self {
        Self {
            span,
            label: label.into(),
            role: None,
            tint: Tint::Grey,
            doubt: 0.0,
        }
    }

    /// Where it starts, in seconds.
    pub fn start_s(&self) -> f64 {
        self.span.start_s
    }

    /// Where it ends, in seconds.
    pub fn end_s(&self) -> f64 {
        self.span.end_s
    }

    /// A letter such as `A`, a phrase such as `A2`, `silence`, or whatever an annotation called it.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The suggested role, if the method suggests one.
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    pub(crate) fn is_music(&self) -> bool {
        self.label != SILENCE && self.label != UNLABELLED
    }

    /// The label with the role beside it.
    pub(crate) fn title(&self) -> String {
        match self.role {
            Some(role) => format!("{} {}", self.label, role.name()),
            None => self.label.clone(),
        }
    }
}

/// `m:ss` with some decimals, or `h:mm:ss` from one hour on.
pub(crate) fn clock(time_s: f64, decimals: u32) -> String {
    if decimals == 0 {
        // Whole seconds count up like a player's clock. A microsecond makes up for rounding.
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

/// The seconds in `83.5`, `1:23.5` or `0:01:23.5`.
pub(crate) fn read_clock(text: &str) -> Option<f64> {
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
