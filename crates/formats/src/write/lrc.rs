//! Writes the lyrics as LRC, with a timestamp before each line.

use songmap_audio::support::text::one_line;
use songmap_audio::support::{Error, Result};

use super::Export;

/// A longer pause gets an empty line, which clears the player's screen.
const PAUSE_S: f64 = 1.0;

pub(super) fn text(export: &Export) -> Result<String> {
    let lines = export.timed_lyrics().lines;
    if lines.is_empty() {
        return Err(Error::Options(
            "the song has no words: give its lyrics, or transcribe them".into(),
        ));
    }
    let tag = |name: &str, value: &str| {
        format!(
            "[{name}:{}]\n",
            one_line(value).replace('[', "(").replace(']', ")")
        )
    };
    let mut text = tag("ti", &export.name());
    text.extend(export.artist.map(|artist| tag("ar", artist)));
    for (index, line) in lines.iter().enumerate() {
        text += &format!("{}{}\n", stamp(line.span.start_s), line.text);
        if lines
            .get(index + 1)
            .is_none_or(|next| next.span.start_s - line.span.end_s > PAUSE_S)
        {
            text += &format!("{}\n", stamp(line.span.end_s));
        }
    }
    Ok(text)
}

fn stamp(time_s: f64) -> String {
    let hundredths = (100.0 * time_s).round() as u64;
    format!(
        "[{:02}:{:02}.{:02}]",
        hundredths / 6000,
        hundredths / 100 % 60,
        hundredths % 100
    )
}
