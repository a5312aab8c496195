//! Timed Text Markup Language (TTML, formerly DFXP), with Apple Music's names of the sections.

use songmap_audio::support::xml::{XmlElement, XmlNode};
use songmap_audio::support::{Error, Result, read_clock};

use super::{LyricsReader, SourceText};
use crate::lyrics::text::cues::{self, cue};
use crate::lyrics::text::has_words;
use crate::lyrics::text::markup::collapse_spaces;
use crate::lyrics::text::rolling::{self, Caption};
use crate::lyrics::text::row::{SourceRow, TextRow};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &["ttml", "dfxp"],
    recognises: |source| source.xml.as_ref().is_some_and(|root| root.name == "tt"),
    read,
};

/// The specification's default.
const USUAL_FRAMES_PER_S: f64 = 30.0;

/// Collects the paragraphs, both with and without their times.
struct TtmlBody {
    frames_per_s: f64,
    ticks_per_s: f64,
    captions: Vec<Caption>,
    headings: Vec<TextRow>,
    untimed_rows: Vec<SourceRow>,
    has_untimed_line: bool,
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let Some(root) = &source.xml else {
        return Ok(Vec::new());
    };
    let rate = |name| {
        root.attribute(name)?
            .parse()
            .ok()
            .filter(|&rate: &f64| rate > 0.0)
    };
    let mut body = TtmlBody {
        frames_per_s: rate("frameRate").unwrap_or(USUAL_FRAMES_PER_S),
        ticks_per_s: rate("tickRate").unwrap_or(1.0),
        captions: Vec::new(),
        headings: Vec::new(),
        untimed_rows: Vec::new(),
        has_untimed_line: false,
    };
    for element in root.children_named("body") {
        body.add_container(element, 0.0)?;
    }
    if body.has_untimed_line {
        return Ok(body.untimed_rows);
    }
    let mut cues = body.headings;
    cues.extend(rolling::to_cues(body.captions, source.heuristics));
    Ok(cues::to_rows(cues, source.heuristics))
}

impl TtmlBody {
    /// Times count from the start of their container, `origin_s`. Apple's count from the start of
    /// the song, which shows in a first line that does not begin before its container.
    fn add_container(&mut self, container: &XmlElement, origin_s: f64) -> Result<()> {
        let begin_s = self.time_s(container, "begin")?.unwrap_or(0.0);
        let first_child = container.children().next();
        let first_s = first_child.map_or(Ok(None), |child| self.time_s(child, "begin"))?;
        let is_absolute = first_s.is_some_and(|first_s| first_s >= begin_s);
        let origin_s = origin_s + if is_absolute { 0.0 } else { begin_s };

        let section = container.attribute("songPart");
        let section = section.or(container.attribute("song-part"));
        self.untimed_rows
            .push(section.map_or(SourceRow::Blank, SourceRow::heading));
        let first_caption = self.captions.len();
        for child in container.children() {
            match child.name.as_str() {
                "div" => self.add_container(child, origin_s)?,
                "p" => self.add_paragraph(child, origin_s)?,
                _ => {}
            }
        }
        if let Some((name, first)) = section.zip(self.captions.get(first_caption)) {
            self.headings
                .push(cue(&format!("[{name}]"), first.start_s, None));
        }
        Ok(())
    }

    fn add_paragraph(&mut self, paragraph: &XmlElement, origin_s: f64) -> Result<()> {
        let text = sung_text(paragraph);
        let rows: Vec<String> = text.split('\n').map(collapse_spaces).collect();
        let lines = rows.iter().filter(|row| has_words(row));
        self.untimed_rows
            .extend(lines.map(|row| SourceRow::Text(TextRow::new(row))));

        // A paragraph may leave its times to its words.
        let words: Vec<&XmlElement> = paragraph.children_named("span").collect();
        let [first, last] = match words[..] {
            [first, ..] if paragraph.attribute("begin").is_none() => {
                [first, words[words.len() - 1]]
            }
            _ => [paragraph; 2],
        };
        let Some(start_s) = self.time_s(first, "begin")? else {
            self.has_untimed_line |= has_words(&text);
            return Ok(());
        };
        let duration_s = self.time_s(paragraph, "dur")?.unwrap_or(0.0);
        let end_s = self.time_s(last, "end")?.unwrap_or(start_s + duration_s);
        self.captions.push(Caption {
            start_s: origin_s + start_s,
            end_s: origin_s + end_s,
            rows,
        });
        Ok(())
    }

    fn time_s(&self, element: &XmlElement, attribute: &str) -> Result<Option<f64>> {
        let read = |text: &str| {
            let time_s = self
                .read_time_s(text.trim())
                .filter(|time_s| time_s.is_finite());
            time_s.ok_or_else(|| Error::Annotation(format!("{text:?} is not a time of TTML")))
        };
        element.attribute(attribute).map(read).transpose()
    }

    /// A clock time such as `1:02.5` or `00:01:02:15`, or an offset such as `62.5s` or `625000t`.
    fn read_time_s(&self, text: &str) -> Option<f64> {
        if text.matches(':').count() == 3 {
            let (clock, frames) = text.rsplit_once(':')?;
            return Some(read_clock(clock)? + read_clock(frames)? / self.frames_per_s);
        }
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit_s = match &text[number.len()..] {
            "" | "s" => 1.0,
            "ms" => 0.001,
            "m" => 60.0,
            "h" => 3600.0,
            "f" => self.frames_per_s.recip(),
            "t" => self.ticks_per_s.recip(),
            _ => return None,
        };
        Some(read_clock(number)? * unit_s)
    }
}

/// The text in an element, with a line end for each `<br/>`, and without translations and
/// pronunciations.
fn sung_text(element: &XmlElement) -> String {
    let mut text = String::new();
    for node in &element.nodes {
        match node {
            XmlNode::Text(content) => text += &content.replace(['\n', '\r'], " "),
            XmlNode::XmlElement(child) => match (child.name.as_str(), child.attribute("role")) {
                ("br", _) => text.push('\n'),
                ("span", Some("x-translation" | "x-roman")) => {}
                ("span", _) if child.attribute("ruby") == Some("text") => {}
                ("span", Some("x-bg")) => text += &format!(" {}", sung_text(child)),
                ("span", _) => text += &sung_text(child),
                _ => {}
            },
        }
    }
    text
}
