//! Decodes an annotation's text, and parses times.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use songmap_audio::support::{Error, Result};

use super::values::MIN_TIME_S;

/// The text with plain line ends, and a note if its encoding had to be assumed.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<String>)> {
    let (encoding, mark_length) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    // Old DOS programs end a file with Ctrl+Z.
    let text = text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches(['\u{1A}', '\0'])
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    if text.contains('\0') {
        return Err(Error::Annotation(
            "this is not a text file in UTF-8, UTF-16 or Windows-1252".into(),
        ));
    } else if is_malformed {
        let index = text.lines().position(|line| line.contains('\u{FFFD}'));
        let line = index.unwrap_or(0) + 1;
        return Err(Error::Annotation(format!(
            "line {line}: the text is not valid {}",
            encoding.name()
        )));
    }
    let note = (encoding == WINDOWS_1252).then(|| {
        "the file is not Unicode and was read as Windows-1252: check accented letters".into()
    });
    Ok((text, note))
}

/// For a file with no byte order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // An annotation is mostly digits, so as UTF-16 it has a zero in most of every other byte.
    let is_mostly_zero = |offset: usize| {
        let every_other = bytes.iter().skip(offset).step_by(2);
        4 * every_other.filter(|&&byte| byte == 0).count() > bytes.len()
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Seconds, m:ss.s or h:mm:ss.s, with a decimal point or comma. The error is the cause.
pub(super) fn parse_time_s(cell: &str) -> Result<f64, String> {
    // Enough to find the cell by, where it is a whole line of something else.
    const SHOWN_CHARS: usize = 40;

    let cell = cell.trim();
    let shown: String = cell.chars().take(SHOWN_CHARS).collect();
    if cell.is_empty() {
        return Err("a time is missing".into());
    }
    if cell.matches('.').count() == 2 && cell.chars().all(|c| c.is_ascii_digit() || c == '.') {
        let remedy = "export the times in seconds or minutes and seconds";
        return Err(format!("\"{shown}\" is in bars and beats; {remedy}"));
    }
    let number = cell.strip_suffix('s').unwrap_or(cell).trim_end();
    let number = number.replace(',', ".");
    let parts: Vec<&str> = number.split(':').collect();
    let mut time_s = 0.0;
    for (index, part) in parts.iter().enumerate() {
        let value: f64 = part.parse().unwrap_or(f64::NAN);
        let is_seconds = index + 1 == parts.len();
        if parts.len() > 3 || !value.is_finite() || (!is_seconds && value.fract() != 0.0) {
            return Err(format!("\"{shown}\" is not a time"));
        }
        if value < MIN_TIME_S || (part.starts_with('-') && parts.len() > 1) {
            return Err(format!("the time {shown} is negative"));
        }
        if index > 0 && value > 60.0 {
            return Err(format!("\"{shown}\" has more than 60 minutes or seconds"));
        }
        time_s = time_s * 60.0 + value.max(0.0);
    }
    Ok(time_s)
}
