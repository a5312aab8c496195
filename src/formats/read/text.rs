//! Bytes to text, and text to times.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The text with plain line ends, and a note if its encoding had to be assumed.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<String>)> {
    // Mostly digits, so UTF-16 with no mark has a zero in every other byte.
    let zeros = |offset: usize| {
        bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 4
            > bytes.len()
    };
    let (encoding, mark_length) =
        Encoding::for_bom(bytes).unwrap_or_else(|| match (zeros(0), zeros(1)) {
            (false, true) => (UTF_16LE, 0),
            (true, false) => (UTF_16BE, 0),
            _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
            _ => (WINDOWS_1252, 0),
        });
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
        let line = text
            .lines()
            .position(|line| line.contains('\u{FFFD}'))
            .unwrap_or(0)
            + 1;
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

/// Seconds, m:ss.s or h:mm:ss.s, with a decimal point or comma. The error is the cause.
pub(super) fn parse_time_s(cell: &str) -> Result<f64, String> {
    let cell = cell.trim();
    let shown: String = cell.chars().take(40).collect();
    let number = cell
        .strip_suffix('s')
        .unwrap_or(cell)
        .trim_end()
        .replace(',', ".");
    let parts: Vec<&str> = number.split(':').collect();
    if cell.is_empty() {
        return Err("a time is missing".into());
    } else if cell.matches('.').count() == 2 && cell.chars().all(|c| c.is_ascii_digit() || c == '.')
    {
        return Err(format!(
            "\"{shown}\" is in bars and beats; export the times in seconds or minutes and seconds"
        ));
    }
    let mut time_s = 0.0;
    for (index, part) in parts.iter().enumerate() {
        let value = part
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite() && parts.len() <= 3);
        time_s = match value.filter(|value| index + 1 == parts.len() || value.fract() == 0.0) {
            None => return Err(format!("\"{shown}\" is not a time")),
            // Rounding in other programs leaves starts such as -1e-15.
            Some(value) if value < -1e-6 || (part.starts_with('-') && parts.len() > 1) => {
                return Err(format!("the time {shown} is negative"));
            }
            Some(value) if index > 0 && value > 60.0 => {
                return Err(format!("\"{shown}\" has more than 60 minutes or seconds"));
            }
            Some(value) => time_s * 60.0 + value.max(0.0),
        };
    }
    Ok(time_s)
}
