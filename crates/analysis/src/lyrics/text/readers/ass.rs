//! Advanced SubStation Alpha (ASS) and SSA, the subtitle formats of karaoke videos.

use songmap_audio::support::{Error, Result, read_clock};

use super::{LyricsReader, SourceText};
use crate::lyrics::text::cues;
use crate::lyrics::text::markup::without_tags;
use crate::lyrics::text::rolling::{self, Caption};
use crate::lyrics::text::row::SourceRow;

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &["ass", "ssa"],
    recognises: |source| {
        source
            .rows
            .iter()
            .any(|row| is_section(row, "[Script Info]") || is_section(row, "[Events]"))
    },
    read,
};

/// For a file with no `Format:` row.
const USUAL_FORMAT: &str = "Layer,Start,End,Style,Name,MarginL,MarginR,MarginV,Effect,Text";

fn is_section(row: &str, name: &str) -> bool {
    row.eq_ignore_ascii_case(name)
}

struct AssEvent<'a> {
    is_comment: bool,
    effect: &'a str,
    caption: Caption,
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let mut format = USUAL_FORMAT;
    let mut events = Vec::new();
    for row in source
        .rows
        .iter()
        .skip_while(|row| !is_section(row, "[Events]"))
    {
        match row.split_once(':') {
            Some(("Format", names)) => format = names,
            Some((kind @ ("Dialogue" | "Comment"), values)) => {
                let event = parse_event(format, values, kind == "Comment").ok_or_else(|| {
                    Error::Annotation(format!("this event of ASS has no times: {row:.60}"))
                })?;
                events.push(event);
            }
            _ => {}
        }
    }
    // Aegisub's karaoke templates turn each line into a comment, and draw it with many "fx" events.
    let is_line = |event: &AssEvent| match event.effect {
        "karaoke" => true,
        "fx" => false,
        _ => !event.is_comment,
    };
    let captions = events
        .into_iter()
        .filter(is_line)
        .map(|event| event.caption);
    let cues = rolling::to_cues(captions.collect(), source.heuristics);
    Ok(cues::to_rows(cues, source.heuristics))
}

/// The text is the last field, and may hold commas.
fn parse_event<'a>(format: &str, values: &'a str, is_comment: bool) -> Option<AssEvent<'a>> {
    /// The usual format has ten.
    const MAX_FIELDS: usize = 20;
    let names: Vec<&str> = format.split(',').map(str::trim).take(MAX_FIELDS).collect();
    let values: Vec<&str> = values.splitn(names.len(), ',').collect();
    let field = |wanted: &str| {
        let index = names
            .iter()
            .position(|name| name.eq_ignore_ascii_case(wanted))?;
        Some(values.get(index)?.trim())
    };
    Some(AssEvent {
        is_comment,
        effect: field("Effect").unwrap_or_default(),
        caption: Caption {
            start_s: read_clock(field("Start")?)?,
            end_s: read_clock(field("End")?)?,
            rows: text_rows(values.get(names.len() - 1)?),
        },
    })
}

fn text_rows(text: &str) -> Vec<String> {
    let is_drawing = (1..=4).any(|scale| text.contains(&format!("\\p{scale}")));
    if is_drawing {
        return Vec::new();
    }
    let text = without_tags(text, ['{', '}'], |_| true);
    let text = text.replace("\\h", " ").replace("\\n", " ");
    text.split("\\N").map(String::from).collect()
}
