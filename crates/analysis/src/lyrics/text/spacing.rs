//! Interprets the vertical layout of a plain text: double spacing, and chords above their words.

use super::row::SourceRow;

/// Removes the blank rows that end no stanza, and moves chords onto the words under them.
pub(super) fn resolve(rows: Vec<SourceRow>) -> Vec<SourceRow> {
    let rows = without_double_spacing(rows);
    let rows = with_chords_on_words(rows);
    without_gaps_between_chorded_lines(rows)
}

/// In a text that was copied from a web page, every row may be followed by an empty one. Only a
/// wider gap then ends a stanza.
fn without_double_spacing(rows: Vec<SourceRow>) -> Vec<SourceRow> {
    let has_wide_gaps = rows
        .windows(2)
        .any(|pair| pair.iter().all(SourceRow::is_blank));
    let shows_single_spacing = |pair: &[SourceRow]| match pair {
        [SourceRow::Blank, _] | [_, SourceRow::Blank] => false,
        // A heading may share a row with its first words.
        [SourceRow::Heading { .. }, _] => !has_wide_gaps,
        _ => true,
    };
    let is_single_spaced = rows.windows(2).any(shows_single_spacing);
    let runs = rows.chunk_by(|last, next| last.is_blank() && next.is_blank());
    let runs = runs.filter(|run| is_single_spaced || !run[0].is_blank() || run.len() > 1);
    runs.map(|run| run[0].clone()).collect()
}

fn with_chords_on_words(rows: Vec<SourceRow>) -> Vec<SourceRow> {
    let mut joined: Vec<SourceRow> = Vec::new();
    for mut row in rows {
        if let (Some(SourceRow::Chords(chords)), SourceRow::Text(line)) = (joined.last(), &mut row)
            && line.is_sung
        {
            line.add_chords_above(chords);
            joined.pop();
        }
        joined.push(row);
    }
    joined
}

/// Many chord sheets leave an empty row after each pair of chords and words.
fn without_gaps_between_chorded_lines(rows: Vec<SourceRow>) -> Vec<SourceRow> {
    let has_chords = |row: &SourceRow| row.text().is_some_and(|line| !line.chords.is_empty());
    let shows_single_spacing = |pair: &[SourceRow]| pair.iter().all(has_chords);
    if rows.windows(2).any(shows_single_spacing) {
        return rows;
    }
    // Where only each stanza's first line has chords, the gap before that line does end a stanza.
    let is_spacing = |index: usize| match rows.get(index.wrapping_sub(1)..index + 2) {
        Some([above, SourceRow::Blank, below]) => has_chords(above) && has_chords(below),
        _ => false,
    };
    let kept = (0..rows.len()).filter(|&index| !is_spacing(index));
    kept.map(|index| rows[index].clone()).collect()
}
