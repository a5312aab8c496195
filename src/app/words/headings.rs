//! Names the sections after the headings in the lyrics.

use songmap_analysis::form::{Level, SectionEdit};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::support::Span;

/// A heading this far into a section, and from its end, starts a new one.
const SHORTEST_SECTION_S: f64 = 5.0;

/// The level, cut at a bar line where a heading starts within a section, and renamed. Equal names
/// mean the same music, so "Verse 1" and "Verse 2" both become "Verse".
pub(super) fn named_after_headings(level: &Level, lyrics: &TimedLyrics, bars_s: &[f64]) -> Level {
    let mut level = level.clone();
    for pair in lyrics
        .lines
        .windows(2)
        .filter(|pair| pair[0].heading != pair[1].heading)
    {
        let start_s = pair[1].span.start_s;
        let at_s = bars_s
            .iter()
            .copied()
            .min_by(|a, b| (a - start_s).abs().total_cmp(&(b - start_s).abs()));
        let at_s = at_s.unwrap_or(start_s);
        let Span { start_s, end_s } = level.at(at_s).span;
        if (at_s - start_s).min(end_s - at_s) > SHORTEST_SECTION_S {
            level = SectionEdit::Split { at_s }.applied_to(&level);
        }
    }
    for section in 0..level.sections.len() {
        let lines = &lyrics.lines[lyrics.within(level.sections[section].span)];
        let runs = lines.chunk_by(|one, next| one.heading == next.heading);
        let heading = runs
            .max_by_key(|run| run.len())
            .and_then(|run| run[0].heading.as_deref());
        let name = heading
            .map(|heading| heading.trim_end_matches(|last: char| last.is_numeric() || last == ' '));
        if let Some(label) = name.filter(|name| !name.is_empty()) {
            level = SectionEdit::Rename {
                section,
                label: label.into(),
                repeats_too: false,
            }
            .applied_to(&level);
        }
    }
    level
}
