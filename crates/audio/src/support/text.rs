//! Small helpers for text that people read.

use std::ops::RangeInclusive;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
/// The word that the command line uses for a choice.
pub fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}

/// "1 section", "2 sections".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text with line breaks, tabs and other control characters turned into spaces.
pub fn one_line(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
        " ",
    )
    .trim()
    .to_owned()
}

/// "1st", "2nd", "11th".
pub fn ordinal(number: usize) -> String {
    let ending = match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}

/// Removes case and accents, so that "cafe" matches "Café".
pub fn folded(text: &str) -> String {
    let letters = text.nfkd().filter(|&letter| !is_combining_mark(letter));
    letters.flat_map(char::to_lowercase).collect()
}

/// Decodes text in Unicode or a detected legacy encoding. `None` for binary data.
pub fn decode_any(bytes: &[u8]) -> Option<String> {
    // In UTF-16, at least the spaces and line breaks contain a zero byte. One stray zero is not
    // enough.
    const MAX_BYTES_PER_ZERO: usize = 64;
    let guess = || {
        let zeros = |offset: usize| {
            bytes
                .iter()
                .skip(offset)
                .step_by(2)
                .filter(|&&byte| byte == 0)
                .count()
        };
        let has_inner_zero = bytes.windows(2).any(|pair| pair[0] == 0 && pair[1] != 0);
        if has_inner_zero && (zeros(0) + zeros(1)) * MAX_BYTES_PER_ZERO >= bytes.len() {
            return if zeros(1) > zeros(0) {
                UTF_16LE
            } else {
                UTF_16BE
            };
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        match detector.guess(None, Utf8Detection::Allow) {
            guess if [EUC_JP, BIG5, EUC_KR].contains(&guess) && is_gbk_with_kana(bytes) => GBK,
            guess => guess,
        }
    };
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(), 0));
    let text =
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])?;
    // Old DOS programs end a file with Ctrl+Z.
    let text = text.trim_end_matches(['\0', '\u{1A}']);
    let is_binary = text.contains(|letter: char| letter < '\u{8}');
    (!is_binary).then(|| text.into())
}

/// Detects Japanese lyrics with a Chinese translation in GBK, as Chinese sites serve them.
///
/// The detector takes them for EUC-JP, which has kana at the same bytes. Decoded as EUC-JP, the
/// Chinese is invalid or forms runs of kanji that are rare in Japanese.
fn is_gbk_with_kana(bytes: &[u8]) -> bool {
    const KANA: RangeInclusive<char> = 'ぁ'..='ヶ';
    const KANJI: RangeInclusive<char> = '\u{4E00}'..='\u{9FFF}';
    /// Big5 that is read as GBK has many characters from here.
    const PRIVATE_USE: RangeInclusive<char> = '\u{E000}'..='\u{F8FF}';
    const MIN_KANA_SHARE: f64 = 0.1;
    /// Japanese compounds are shorter, but for a few names.
    const MIN_CHINESE_RUN: usize = 6;
    const MIN_CHINESE_SHARE: f64 = 0.3;
    let decoded = |encoding: &'static Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes)
    };
    let count = |text: &str, range: RangeInclusive<char>| {
        text.matches(|letter| range.contains(&letter)).count() as f64
    };
    let Some(as_gbk) = decoded(GBK).filter(|text| count(text, PRIVATE_USE) == 0.0) else {
        return false;
    };
    let has_chinese = |as_japanese: &str| {
        let runs = as_japanese.split(|letter| !KANJI.contains(&letter));
        let lengths = runs.map(|run| run.chars().count());
        let in_long_runs: usize = lengths.filter(|&length| length >= MIN_CHINESE_RUN).sum();
        in_long_runs as f64 > MIN_CHINESE_SHARE * count(as_japanese, KANJI)
    };
    let has_kana = count(&as_gbk, KANA) > MIN_KANA_SHARE * count(&as_gbk, KANJI);
    has_kana && decoded(EUC_JP).is_none_or(|text| has_chinese(&text))
}
