//! The chords in `songmap eval`.

use std::path::Path;

use songmap_analysis::chords::{ChordScores, compare_chords};
use songmap_formats::{ChordReading, read_chords};

use super::{Failure, about, fail, report};

#[derive(Default)]
pub(super) struct Outcome {
    /// Where both files have chords.
    pub scores: Option<ChordScores>,
    /// One of the files has nothing but chords, so there are no sections to compare.
    pub is_all: bool,
}

/// `annotator` counts from 0. Broken chords are an error only where there is nothing else to score.
pub(super) fn score(paths: [&Path; 2], annotator: Option<usize>) -> Result<Outcome, Failure> {
    let [truth, found] = paths.map(read_chords);
    if truth.annotations.is_empty() || found.annotations.is_empty() {
        for (reading, path) in [(&truth, paths[0]), (&found, paths[1])] {
            if reading.is_table {
                let note =
                    "it holds chords and the other file none, so they are scored as sections";
                report(about("warning", path, note));
            }
        }
        return Ok(Outcome::default());
    }
    // Two tables can be compared as sections too: that measures where the chords change.
    let is_all = truth.lacks_sections || found.lacks_sections || truth.is_table != found.is_table;
    let is_for_estimate = found.annotations.len() > 1 && truth.annotations.len() == 1;
    let choose = |reading: ChordReading, path: &Path, is_meant: bool| {
        let count = reading.annotations.len();
        // The annotator may be meant for the sections alone.
        let asked = annotator.filter(|_| is_meant && (count > 1 || is_all));
        if annotator.is_none() && count > 1 {
            let note = format!("it has {count} annotations of chords, and the first was read");
            report(about("warning", path, note));
        }
        let index = asked.unwrap_or(0);
        let cause = match reading.annotations.into_iter().nth(index) {
            Some(Ok(chords)) => return Ok(Some(chords)),
            Some(Err(error)) => error.to_string(),
            None => format!(
                "there is no annotator {} of chords: it has {count}",
                index + 1
            ),
        };
        if is_all {
            return Err(fail(path, cause));
        }
        report(about(
            "warning",
            path,
            format!("its chords are not scored: {cause}"),
        ));
        Ok(None)
    };
    let truth = choose(truth, paths[0], !is_for_estimate);
    let found = choose(found, paths[1], is_for_estimate);
    let (Some(truth), Some(found)) = (truth?, found?) else {
        return Ok(Outcome::default());
    };
    // An estimate that has found no chords is scored. A reference with none says nothing.
    if truth.is_empty() {
        return Ok(Outcome::default());
    }
    Ok(Outcome {
        scores: Some(compare_chords(&truth, &found)),
        is_all,
    })
}
