//! Turns captions into one cue for each sung line, also where they show a line several times.
//!
//! Rolling captions show a new line under the last one. Paint-on captions add a word at a time.
//! Karaoke captions repeat a line with another word highlighted.

use super::Heuristics;
use super::cues::cue;
use super::markup::{collapse_spaces, without_markup};
use super::row::TextRow;

/// Captions that follow each other within this time leave no gap on the screen.
const MAX_GAP_S: f64 = 0.1;

/// What is on the screen for a while.
pub(super) struct Caption {
    pub start_s: f64,
    pub end_s: f64,
    /// With their markup.
    pub rows: Vec<String>,
}

impl Caption {
    fn plain_rows(&self) -> Vec<String> {
        let rows = self.rows.iter();
        let rows = rows.map(|row| collapse_spaces(&without_markup(row)));
        rows.filter(|row| !row.is_empty()).collect()
    }

    fn text(&self) -> String {
        self.plain_rows().join(" ")
    }

    fn is_momentary(&self) -> bool {
        self.end_s - self.start_s < MAX_GAP_S
    }

    fn follows(&self, last: &Self) -> bool {
        self.start_s - last.end_s < MAX_GAP_S
    }
}

/// The rows of one caption make one line, which was too long for the screen.
pub(super) fn to_cues(mut captions: Vec<Caption>, heuristics: Heuristics) -> Vec<TextRow> {
    captions.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    if heuristics == Heuristics::On {
        // ASS repeats a line on several layers for its outline and its glow.
        captions.dedup_by(|next, last| next.start_s == last.start_s && next.text() == last.text());
        captions = merge_if_usual(unrolled(captions), |last, next| {
            last.rows != next.rows && next.text().starts_with(&last.text())
        });
    }
    let to_cue = |caption: &Caption| cue(&caption.text(), caption.start_s, Some(caption.end_s));
    captions.iter().map(to_cue).collect()
}

/// Merges each caption into the one that it continues, if most captions continue another. A few
/// that do are lines that are sung again.
fn merge_if_usual(
    captions: Vec<Caption>,
    continues: impl Fn(&Caption, &Caption) -> bool,
) -> Vec<Caption> {
    let are_one_line = |last: &Caption, next: &Caption| next.follows(last) && continues(last, next);
    if 2 * captions.chunk_by(are_one_line).count() >= captions.len() {
        return captions;
    }
    let merge = |group: &[Caption]| {
        let last = &group[group.len() - 1];
        Caption {
            start_s: group[0].start_s,
            end_s: last.end_s,
            rows: last.rows.clone(),
        }
    };
    captions.chunk_by(are_one_line).map(merge).collect()
}

/// Leaves each caption only the rows that are new in it, if the captions roll.
fn unrolled(captions: Vec<Caption>) -> Vec<Caption> {
    let shown: Vec<Vec<String>> = captions.iter().map(Caption::plain_rows).collect();
    let with_several_rows = shown.iter().filter(|rows| rows.len() > 1).count();
    let rolled = shown
        .windows(2)
        .filter(|pair| carried_rows(&pair[0], &pair[1]) > 0)
        .count();
    // Ordinary captions may repeat a row by chance, but not often, and none of them is momentary.
    let is_usual = 3 * rolled >= captions.len() || captions.iter().any(Caption::is_momentary);
    if rolled < 2 || 2 * rolled <= with_several_rows || !is_usual {
        return captions;
    }
    let mut lines = Vec::new();
    for (index, caption) in captions.iter().enumerate() {
        let rows = &shown[index];
        let old_count = match index.checked_sub(1) {
            // Between two lines, the last one stands alone for a moment.
            Some(last) if rows.len() == 1 && shown[last].ends_with(rows) => {
                usize::from(caption.is_momentary() || caption.follows(&captions[last]))
            }
            Some(last) => carried_rows(&shown[last], rows),
            None => 0,
        };
        if old_count < rows.len() {
            lines.push(Caption {
                rows: rows[old_count..].to_vec(),
                ..*caption
            });
        }
    }
    lines
}

/// How many of its first rows a caption takes over from the last one. At least one row is new.
fn carried_rows(last: &[String], next: &[String]) -> usize {
    /// Roll-up captions have at most four rows.
    const MAX_CARRIED: usize = 3;
    let counts = 1..next.len().min(MAX_CARRIED + 1);
    let mut longest_first = counts.rev();
    let count = longest_first.find(|&count| last.ends_with(&next[..count]));
    count.unwrap_or(0)
}
