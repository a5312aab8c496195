//! Splits a line into directional runs in visual order (Unicode Bidirectional Algorithm, UAX #9).

use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};

/// Text of one direction, in logical order.
#[derive(Debug, PartialEq)]
pub struct DirectionalRun<'a> {
    pub text: &'a str,
    pub is_right_to_left: bool,
}

/// Returns the runs from left to right. Arabic and Hebrew are split, since a shaper handles one
/// script at a time.
pub fn visual_runs(line: &str) -> Vec<DirectionalRun<'_>> {
    let run = |text, is_right_to_left| DirectionalRun {
        text,
        is_right_to_left,
    };
    let info = (!line.is_ascii()).then(|| ParagraphBidiInfo::new(line, None));
    let Some(info) = info.filter(ParagraphBidiInfo::has_rtl) else {
        return vec![run(line, false)];
    };
    let (levels, ranges) = info.visual_runs(0..line.len());
    let mut runs = Vec::new();
    for range in ranges {
        if levels[range.start].is_rtl() {
            runs.extend(
                by_script(&line[range])
                    .into_iter()
                    .rev()
                    .map(|text| run(text, true)),
            );
        } else {
            runs.push(run(&line[range], false));
        }
    }
    runs
}

/// Wraps a right-to-left name in direction marks, so that it does not reorder the text after it.
pub fn isolated(name: &str) -> String {
    const LEFT_TO_RIGHT_MARK: char = '\u{200E}';
    if visual_runs(name).iter().any(|run| run.is_right_to_left) {
        format!("{LEFT_TO_RIGHT_MARK}{name}{LEFT_TO_RIGHT_MARK}")
    } else {
        name.into()
    }
}

fn by_script(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut script = None;
    for (index, letter) in text.char_indices() {
        let class = bidi_class(letter);
        if matches!(class, BidiClass::R | BidiClass::AL)
            && script.replace(class).is_some_and(|last| last != class)
        {
            parts.push(&text[start..index]);
            start = index;
        }
    }
    parts.push(&text[start..]);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(line: &str) -> Vec<(&str, bool)> {
        visual_runs(line)
            .iter()
            .map(|run| (run.text, run.is_right_to_left))
            .collect()
    }

    #[test]
    fn digits_keep_their_order_between_words_that_run_leftward() {
        assert_eq!(
            drawn("אבג 123 مرحبا"),
            [(" مرحبا", true), ("123", false), ("אבג ", true)]
        );
        assert_eq!(drawn("אב مر"), [("مر", true), ("אב ", true)]);
        assert_eq!(drawn("Café 1"), [("Café 1", false)]);
    }
}
