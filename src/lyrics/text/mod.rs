//! From a text as people have it to the lines that are sung, in their order.

mod chord_signs;
mod headings;
mod rows;
mod stanzas;
mod timed;

pub(super) use timed::is_timed;

/// However often a text says to repeat itself.
pub(super) const MAX_LINES: usize = 5000;

/// A line of words, as the text gives it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Verse {
    pub text: String,
    /// Such as "Verse 2", on every line that stands under it.
    pub heading: Option<String>,
    pub starts_stanza: bool,
    /// Either all lines of a text have one, or none.
    pub start_s: Option<f64>,
    pub end_s: Option<f64>,
}

pub(crate) fn read_text(text: &str) -> Vec<Verse> {
    let lines = lines_of(text);
    let mut verses = timed::read(&lines).unwrap_or_else(|| stanzas::sung(rows::read(&lines)));
    verses.truncate(MAX_LINES);
    verses
}

/// Without what cannot be seen at their ends.
fn lines_of(text: &str) -> Vec<String> {
    const BREAKS: [char; 6] = ['\n', '\r', '\u{B}', '\u{85}', '\u{2028}', '\u{2029}'];
    let is_unseen = |letter: char| {
        letter.is_whitespace() || letter.is_control() || matches!(letter, '\u{FEFF}' | '\u{200B}')
    };
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.split(BREAKS)
        .map(|line| crate::support::text::one_line(line.trim_matches(is_unseen)))
        .collect()
}

fn has_words(line: &str) -> bool {
    line.chars().any(char::is_alphanumeric)
}
