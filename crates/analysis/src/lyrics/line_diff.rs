//! Matches the lines of a text before and after an edit, so that pins can follow their lines.
//!
//! It is a global alignment (Needleman and Wunsch 1970). It keeps a longest common subsequence of
//! unchanged lines, and between those pairs the changed lines that are most similar.

use std::collections::HashMap;

use songmap_audio::support::text::folded;

/// The score of a pair of changed lines runs from 1, with nothing in common, to this.
const MAX_CHANGED_SCORE: u64 = 100;
/// More than any number of changed lines can score together.
const UNCHANGED_SCORE: u64 = 1 << 32;
/// In a text that keeps none of its lines, only lines this similar are the same ones.
const MIN_SCORE_IN_NEW_TEXT: u64 = MAX_CHANGED_SCORE / 2;
/// With more pairs of lines than this, changed lines are paired by position alone, to save time.
const MAX_COMPARED_PAIRS: usize = 250_000;

struct LineProfile {
    /// Equal for lines that differ only in case, accents and punctuation.
    id: usize,
    /// Each pair of adjacent letters, sorted.
    bigrams: Vec<[char; 2]>,
}

#[derive(Clone, Copy)]
enum AlignmentStep {
    Pair,
    SkipOld,
    SkipNew,
}

/// For each old line, the index of the new line that it has become. The indices rise.
pub(super) fn match_lines(old: &[&str], new: &[&str]) -> Vec<Option<usize>> {
    let mut ids = HashMap::new();
    let [old, new] = [old, new].map(|lines| {
        let profiles = lines.iter().map(|line| profile(line, &mut ids));
        profiles.collect::<Vec<_>>()
    });
    let is_new_text = ids.len() == count_distinct(&old) + count_distinct(&new);
    let compares_letters = old.len() * new.len() <= MAX_COMPARED_PAIRS;
    let pair_score = |old: &LineProfile, new: &LineProfile| {
        if old.id == new.id {
            return Some(UNCHANGED_SCORE);
        }
        let score = if compares_letters {
            changed_score(old, new)
        } else {
            1
        };
        (!is_new_text || score >= MIN_SCORE_IN_NEW_TEXT).then_some(score)
    };
    align(&old, &new, pair_score)
}

fn profile(line: &str, ids: &mut HashMap<Vec<char>, usize>) -> LineProfile {
    let letters: Vec<char> = folded(line)
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .collect();
    let mut bigrams: Vec<[char; 2]> = letters.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    bigrams.sort_unstable();
    bigrams.dedup();
    let next_id = ids.len();
    LineProfile {
        id: *ids.entry(letters).or_insert(next_id),
        bigrams,
    }
}

fn count_distinct(lines: &[LineProfile]) -> usize {
    let ids: std::collections::HashSet<usize> = lines.iter().map(|line| line.id).collect();
    ids.len()
}

/// Dice's coefficient of the two lines' bigrams, scaled to the range of scores.
fn changed_score(old: &LineProfile, new: &LineProfile) -> u64 {
    let is_shared = |bigram: &&[char; 2]| new.bigrams.binary_search(bigram).is_ok();
    let shared = old.bigrams.iter().filter(is_shared).count() as u64;
    let total = (old.bigrams.len() + new.bigrams.len()).max(1) as u64;
    1 + (MAX_CHANGED_SCORE - 1) * 2 * shared / total
}

/// Fills the table from the ends of the texts, so that among equal alignments the earliest pairs win.
fn align(
    old: &[LineProfile],
    new: &[LineProfile],
    pair_score: impl Fn(&LineProfile, &LineProfile) -> Option<u64>,
) -> Vec<Option<usize>> {
    let mut steps = vec![vec![AlignmentStep::Pair; new.len()]; old.len()];
    let mut scores_below = vec![0; new.len() + 1];
    for (row, old_line) in old.iter().enumerate().rev() {
        let mut scores = vec![0; new.len() + 1];
        for (column, new_line) in new.iter().enumerate().rev() {
            let paired =
                pair_score(old_line, new_line).map(|score| score + scores_below[column + 1]);
            let [skip_old, skip_new] = [scores_below[column], scores[column + 1]];
            (scores[column], steps[row][column]) = match paired {
                Some(paired) if paired >= skip_old.max(skip_new) => (paired, AlignmentStep::Pair),
                _ if skip_old > skip_new => (skip_old, AlignmentStep::SkipOld),
                _ => (skip_new, AlignmentStep::SkipNew),
            };
        }
        scores_below = scores;
    }

    let mut matches = vec![None; old.len()];
    let (mut row, mut column) = (0, 0);
    while row < old.len() && column < new.len() {
        match steps[row][column] {
            AlignmentStep::Pair => {
                matches[row] = Some(column);
                row += 1;
                column += 1;
            }
            AlignmentStep::SkipOld => row += 1,
            AlignmentStep::SkipNew => column += 1,
        }
    }
    matches
}
