//! Splits a text into rows, and removes the tags and entities that appear in lyrics of any format.

use html_escape::decode_html_entities;
use songmap_audio::support::read_clock;

/// The elements of HTML, WebVTT and ChordPro's markup that only style the text in them.
const STYLE_TAGS: [&str; 26] = [
    "a", "b", "big", "br", "c", "center", "div", "em", "font", "h1", "h2", "h3", "h4", "i", "lang",
    "p", "pre", "ruby", "s", "small", "span", "strong", "sub", "sup", "u", "v",
];
/// The BBCode of forums and of Ultimate Guitar.
const BBCODE_TAGS: [&str; 9] = [
    "ch", "tab", "b", "i", "u", "color", "size", "center", "code",
];
const LINE_BREAK_TAGS: [&str; 4] = ["<br>", "<br/>", "<br />", "<BR>"];

/// Splits at every kind of line end. Indentation is kept, since it places the chords.
pub(super) fn split_rows(text: &str) -> Vec<String> {
    const BREAKS: [char; 6] = ['\n', '\r', '\u{B}', '\u{85}', '\u{2028}', '\u{2029}'];
    const ZERO_WIDTH: [char; 2] = ['\u{FEFF}', '\u{200B}'];
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let text = text.replace(ZERO_WIDTH, "");
    let is_space = |letter: char| letter.is_control() || letter == '\u{A0}';
    let clean = |row: &str| row.replace(is_space, " ").trim_end().to_owned();
    let mut rows: Vec<String> = Vec::new();
    for row in text.split(BREAKS).map(clean) {
        // No layout gives a meaning to a wider gap.
        let is_surplus = row.is_empty() && rows.ends_with(&[String::new(), String::new()]);
        rows.extend((!is_surplus).then_some(row));
    }
    rows
}

/// The rows of a text from a web page or a forum, with `<br>` as a line end and no other markup.
pub(super) fn split_marked_up_rows(text: &str) -> Vec<String> {
    let mut text = split_rows(text).join("\n");
    for tag in LINE_BREAK_TAGS {
        text = text.replace(&format!("{tag}\n"), "\n").replace(tag, "\n");
    }
    text = text.replace("</p><p", "\n\n<p");
    // "[b]" may be a chord, so a tag counts only in a text that also closes it.
    for name in BBCODE_TAGS {
        if text.contains(&format!("[/{name}]")) {
            let is_it = |tag: &str| tag.trim_start_matches('/').split('=').next() == Some(name);
            text = without_tags(&text, ['[', ']'], is_it);
        }
    }
    let rows: Vec<String> = text.split('\n').map(without_markup).collect();
    split_rows(&rows.join("\n"))
}

/// Removes styling tags and time stamps in angle brackets, and decodes entities.
pub(super) fn without_markup(row: &str) -> String {
    let is_markup = |tag: &str| is_style_tag(tag) || read_stamp_s(tag).is_some();
    let text = without_tags(&without_ruby_text(row), ['<', '>'], is_markup);
    // Scrapers often escape a text that was escaped already.
    decode_html_entities(&decode_html_entities(&text)).into_owned()
}

/// `tag` is what stands between the angle brackets.
pub(super) fn is_style_tag(tag: &str) -> bool {
    let tag = tag.trim_matches(['/', ' ']).to_lowercase();
    let (name, attributes) = tag.split_once(' ').unwrap_or((&tag, ""));
    let name = name.split('.').next().unwrap_or(name);
    // "<I love you>" is text. Only WebVTT has attributes without "=".
    let has_attributes = attributes.is_empty() || attributes.contains('=');
    STYLE_TAGS.contains(&name) && (has_attributes || ["v", "lang"].contains(&name))
}

/// Ruby text gives the pronunciation of the characters before it.
fn without_ruby_text(row: &str) -> String {
    let mut pieces = row.split("<rt>");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        text += piece.split_once("</rt>").map_or(piece, |(_, after)| after);
    }
    text
}

/// Removes each pair of these brackets whose content is a tag.
pub(super) fn without_tags(
    row: &str,
    [open, close]: [char; 2],
    mut is_tag: impl FnMut(&str) -> bool,
) -> String {
    let mut pieces = row.split(open);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(close).filter(|(tag, _)| is_tag(tag)) {
            Some((_, after)) => text += after,
            None => {
                text.push(open);
                text += piece;
            }
        }
    }
    text
}

/// Trims a text, and makes each run of white space in it one space.
pub(super) fn collapse_spaces(text: &str) -> String {
    // The ideographic space is punctuation in Japanese lyrics.
    let is_space = |letter: char| letter.is_control() || matches!(letter, ' ' | '\u{A0}');
    let words = text.trim().split(is_space).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// `1:02.50`, `01:02,500`, `1:01:02.5`, or `01:02:50` with hundredths after the second colon.
pub(super) fn read_stamp_s(stamp: &str) -> Option<f64> {
    let stamp = stamp.trim().replace(',', ".");
    match stamp.split(':').collect::<Vec<_>>()[..] {
        [_] => None,
        [minutes, seconds, hundredths] if !hundredths.contains('.') => {
            read_clock(&format!("{minutes}:{seconds}.{hundredths}"))
        }
        _ => read_clock(&stamp),
    }
}
