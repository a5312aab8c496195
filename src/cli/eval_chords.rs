//! The chords in `songmap eval`.

use std::path::Path;

use songmap_analysis::chords::{ChordScores, compare_chords};
use songmap_formats::{ChordAnnotations, read_chords};

use super::{Failure, fail, file_message, report};

#[derive(Default)]
pub(super) struct ChordEvaluation {
    /// Where both files have chords.
    pub scores: Option<ChordScores>,
    /// Whether one of the files has only chords, so that there are no sections to compare.
    pub is_chords_only: bool,
}

/// `annotator` counts from 0. Broken chords are an error only where there is nothing else to score.
pub(super) fn score(
    paths: [&Path; 2],
    annotator: Option<usize>,
) -> Result<ChordEvaluation, Failure> {
    let [annotated, estimated] = paths.map(read_chords);
    if annotated.annotations.is_empty() || estimated.annotations.is_empty() {
        for (reading, path) in [(&annotated, paths[0]), (&estimated, paths[1])] {
            if reading.is_table {
                let note =
                    "it holds chords and the other file none, so they are scored as sections";
                report(file_message("warning", path, note));
            }
        }
        return Ok(ChordEvaluation::default());
    }
    // Two tables can be compared as sections too: that measures where the chords change.
    let is_all = annotated.lacks_sections
        || estimated.lacks_sections
        || annotated.is_table != estimated.is_table;
    let is_for_estimate = estimated.annotations.len() > 1 && annotated.annotations.len() == 1;
    let choose = |reading: ChordAnnotations, path: &Path, is_meant: bool| {
        let count = reading.annotations.len();
        // The annotator may be meant for the sections alone.
        let asked = annotator.filter(|_| is_meant && (count > 1 || is_all));
        if annotator.is_none() && count > 1 {
            let note = format!("it has {count} annotations of chords, and the first was read");
            report(file_message("warning", path, note));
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
        report(file_message(
            "warning",
            path,
            format!("its chords are not scored: {cause}"),
        ));
        Ok(None)
    };
    let annotated = choose(annotated, paths[0], !is_for_estimate);
    let estimated = choose(estimated, paths[1], is_for_estimate);
    let (Some(annotated), Some(estimated)) = (annotated?, estimated?) else {
        return Ok(ChordEvaluation::default());
    };
    // An estimate that has found no chords is scored. A reference with none says nothing.
    if annotated.is_empty() {
        return Ok(ChordEvaluation::default());
    }
    Ok(ChordEvaluation {
        scores: Some(compare_chords(&annotated, &estimated)),
        is_chords_only: is_all,
    })
}
