//! Decodes tag text whose declared encoding may be wrong.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use crate::support::text::one_line;

/// Cleans a tag to one line of limited length. `None` if it is empty or garbled.
pub(super) fn tag_text(text: &str) -> Option<String> {
    const MAX_CHARS: usize = 300;
    let line: String = one_line(text).chars().take(MAX_CHARS).collect();
    let is_readable = !line.is_empty() && !line.contains(char::REPLACEMENT_CHARACTER);
    is_readable.then_some(line)
}

/// Joins the distinct values of one tag, such as two artists.
pub(super) fn join_values(values: &[&str]) -> Option<String> {
    let mut distinct: Vec<&str> = Vec::new();
    for value in values.iter().map(|value| value.trim()) {
        if !value.is_empty() && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    tag_text(&distinct.join(", "))
}

/// Whether a tag with this key holds lyrics: `LYRICS`, `UNSYNCED LYRICS`, ffmpeg's `lyrics-eng` and
/// the like.
pub(super) fn is_lyrics_key(key: &str) -> bool {
    let key = key
        .to_lowercase()
        .replace("unsync", "sync")
        .replace([' ', '_'], "");
    let name = key.split(['-', ':']).next().unwrap_or_default();
    ["lyrics", "lyric", "syncedlyrics", "synclyrics", "uslt"].contains(&name)
}

/// Re-decodes text that was read as Latin-1. Taggers often store their system's code page there.
pub(super) fn fix_encoding(text: &str) -> String {
    let bytes: Result<Vec<u8>, _> = text.chars().map(u8::try_from).collect();
    bytes.map_or_else(|_| text.into(), |bytes| decode_legacy_text(&bytes))
}

pub(super) fn decode_legacy_text(bytes: &[u8]) -> String {
    /// Western European words have at most this many accented letters in a row.
    const LONGEST_WESTERN_RUN: usize = 2;
    /// ¡ and ¿, which may be repeated for emphasis.
    const SPANISH_OPENING_MARKS: [u8; 2] = [0xA1, 0xBF];
    const MIN_LEAD_SHARE: f32 = 0.15;
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    // A title is often too short for the detector, so the clear cases come first.
    let is_western = |run: &[u8]| {
        let is_opening_marks = run.iter().all(|byte| SPANISH_OPENING_MARKS.contains(byte));
        run.len() <= LONGEST_WESTERN_RUN || is_opening_marks
    };
    if bytes.split(u8::is_ascii).all(is_western) {
        return WINDOWS_1252.decode_without_bom_handling(bytes).0.into();
    }
    // Kana and the common kanji start with bytes that other encodings hardly use.
    let leads = bytes.iter().filter(|byte| (0x81..=0x9F).contains(*byte));
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    if let Some(text) =
        japanese.filter(|_| MIN_LEAD_SHARE * bytes.len() as f32 <= leads.count() as f32)
    {
        return text.into();
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let is_mostly_ascii = 2 * bytes.iter().filter(|byte| byte.is_ascii()).count() > bytes.len();
    if encoding == WINDOWS_1252 && !is_mostly_ascii {
        // Windows-1252 is only the detector's fallback, so the encoding is unknown.
        return char::REPLACEMENT_CHARACTER.into();
    }
    encoding.decode_without_bom_handling(bytes).0.into()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, UTF_8, WINDOWS_1251};

    use super::*;

    #[test]
    fn a_tag_that_claims_latin_1_is_read_as_what_it_is() {
        let cases = [
            (
                WINDOWS_1252,
                &[
                    "It’s Late – Live",
                    "Mötley Crüe",
                    "Coração",
                    "Æ",
                    "¿Qué?",
                    "¡¡¡Mañana!!!",
                ][..],
            ),
            (UTF_8, &["Café", "夜"]),
            (
                WINDOWS_1251,
                &["Белая ночь", "Песня о друге", "Зимний вечер"],
            ),
            (SHIFT_JIS, &["夜の海", "銅の鈴", "上を向いて歩こう"]),
            (GBK, &["月亮代表我的心"]),
        ];
        for (encoding, titles) in cases {
            for title in titles {
                let claimed: String = encoding
                    .encode(title)
                    .0
                    .iter()
                    .copied()
                    .map(char::from)
                    .collect();
                assert_eq!(fix_encoding(&claimed), *title);
            }
        }
        assert_eq!(fix_encoding("Уже Юникод"), "Уже Юникод");
    }
}
