//! Special cases for the tables of the SALAMI, McGill Billboard and RWC data sets.

use super::{AnnotationRow, ParsedAnnotation};

/// How the labels of RWC's AIST annotations begin.
const AIST_WORDS: [&str; 8] = [
    "intro",
    "verse",
    "pre-chorus",
    "chorus",
    "post-chorus",
    "bridge",
    "ending",
    "nothing",
];
/// The usual length of a verse or chorus, in hundredths of a second. These values are implausible
/// as seconds or milliseconds.
const AIST_LENGTHS: std::ops::Range<f64> = 200.0..6000.0;

/// The structural labels on a line of SALAMI or Billboard, without functions and instruments.
struct SalamiLabels<'a> {
    capital: Option<&'a str>,
    small: Option<&'a str>,
    /// Billboard's chords, from the first bar line to the last.
    bars: Option<&'a str>,
    /// "Silence" or "End", which hold on both levels.
    outside: Option<&'a str>,
}

impl<'a> SalamiLabels<'a> {
    fn of(line: &'a str) -> Self {
        let bars = line
            .find('|')
            .zip(line.rfind('|'))
            .filter(|(first, last)| first < last);
        // A chord can hold a comma, and its root is no section's letter.
        let before_bars = &line[..bars.map_or(line.len(), |(first, _)| first)];
        let words = || {
            before_bars
                .split(',')
                .map(|word| word.trim_matches([' ', '\t', '"']))
        };
        let is_outside =
            |word: &&str| word.eq_ignore_ascii_case("silence") || word.eq_ignore_ascii_case("end");
        Self {
            capital: words().find(|word| is_letter(word, char::is_ascii_uppercase)),
            small: words().find(|word| is_letter(word, char::is_ascii_lowercase)),
            bars: bars.map(|(first, last)| &line[first..=last]),
            outside: words().find(is_outside),
        }
    }
}

/// A, A', AA after the alphabet has run out, or A/B for two at once.
fn is_letter(word: &str, has_case: fn(&char) -> bool) -> bool {
    word.split('/').all(|part| {
        let letters = part.trim_end_matches(['\'', '′', '’']);
        (1..=2).contains(&letters.len()) && letters.chars().all(|letter| has_case(&letter))
    })
}

/// Builds two levels: capital letters start the upper level's sections, and small letters or
/// Billboard's chord lines the lower's. `None` if the rows are not in this format.
pub(super) fn salami_levels(rows: &[AnnotationRow]) -> Option<ParsedAnnotation> {
    if rows.iter().any(|row| row.end_s.is_some()) {
        return None;
    }
    let lines: Vec<SalamiLabels> = rows
        .iter()
        .map(|row| SalamiLabels::of(&row.label))
        .collect();
    let has_both =
        |labels: &SalamiLabels| labels.capital.is_some() && labels.small.or(labels.bars).is_some();
    let is_marked = |labels: &&SalamiLabels| {
        let letter = labels.capital.or(labels.small);
        letter.or(labels.bars).or(labels.outside).is_some()
    };
    if !lines.iter().any(has_both) || 2 * lines.iter().filter(is_marked).count() < lines.len() {
        return None;
    }
    let mut upper = Vec::new();
    let mut lower = Vec::new();
    for (row, labels) in rows.iter().zip(&lines) {
        let labelled = |label: &str| AnnotationRow {
            label: label.into(),
            ..row.clone()
        };
        let capital = labels.capital.or(labels.outside);
        upper.extend(capital.map(labelled));
        lower.extend(labels.small.or(labels.bars).or(capital).map(labelled));
    }
    Some(ParsedAnnotation {
        main: upper.clone(),
        levels: vec![upper, lower],
        ..ParsedAnnotation::default()
    })
}

/// Turns RWC's hundredths of a second into seconds, if that is what the rows hold, and then returns
/// a note.
pub(super) fn convert_aist(rows: &mut [AnnotationRow]) -> Option<String> {
    let is_aist = |row: &&AnnotationRow| {
        let label = row.label.trim_start_matches('"').to_lowercase();
        let length = row.end_s.map(|end| end - row.start_s);
        length.is_some_and(|length| AIST_LENGTHS.contains(&length))
            && AIST_WORDS.iter().any(|word| label.starts_with(word))
    };
    let is_whole =
        |row: &AnnotationRow| row.start_s.fract() == 0.0 && row.end_s.map(f64::fract) == Some(0.0);
    if !rows.iter().all(is_whole) || 2 * rows.iter().filter(is_aist).count() <= rows.len() {
        return None;
    }
    for row in rows {
        row.start_s /= 100.0;
        row.end_s = row.end_s.map(|end| end / 100.0);
        // After the label, "(+2)" says that a chorus comes in another key.
        let label = row.label.split('(').next().unwrap_or_default();
        row.label = label.trim_matches([' ', '\t', ',', '"']).to_owned();
    }
    Some("the times were read as hundredths of a second, as RWC's annotations have them".into())
}
