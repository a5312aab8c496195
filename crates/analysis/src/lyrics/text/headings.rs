//! Headings such as `[Verse 2]` and `Chorus:`, and counts such as "x2".

/// What the sections of a song are called. Anything in square brackets is a heading without this.
const SECTIONS: &str = "intro verse prechorus chorus postchorus refrain hook bridge interlude instrumental solo break \
    outro coda tag ending couplet prérefrain pont strophe vers brücke verso estrofa estribillo coro puente precoro \
    strofa ritornello ponte refrão refrein refräng zwrotka refren куплет припев бридж приспів サビ aメロ bメロ \
    主歌 副歌 후렴 절 פזמון בית";
/// These may stand around such a name.
const QUALIFIERS: &str =
    "repeat final last first second third guitar again i ii iii iv one two three four";
/// How the names of a verse start.
const VERSE_STEMS: [&str; 5] = ["vers", "couplet", "stro", "estrofa", "куплет"];
const INSTRUMENTAL_SECTIONS: [&str; 5] = ["intro", "instrumental", "solo", "interlude", "break"];
/// A larger number is part of the words.
const MAX_TIMES: usize = 32;

/// The section that a heading names, such as "chorus" for "Repeat Chorus 2".
pub(super) fn section_named(heading: &str) -> Option<String> {
    let lower = heading.to_lowercase();
    let words = lower.split(|letter: char| !letter.is_alphabetic());
    let name: String = words
        .filter(|word| !QUALIFIERS.split(' ').any(|known| known == *word))
        .collect();
    SECTIONS
        .split_whitespace()
        .any(|known| known == name)
        .then_some(name)
}

pub(super) fn is_verse(heading: &str) -> bool {
    let is_it = |section: String| VERSE_STEMS.iter().any(|stem| section.starts_with(stem));
    section_named(heading).is_some_and(is_it)
}

/// Whether a heading names a section that usually has no words.
pub(super) fn is_instrumental(heading: &str) -> bool {
    section_named(heading).is_some_and(|section| INSTRUMENTAL_SECTIONS.contains(&section.as_str()))
}

/// Whether a heading names the section that a song starts with.
pub(super) fn is_opening(heading: &str) -> bool {
    let has_later_number = heading.contains(|digit| ('2'..='9').contains(&digit));
    let is_intro = section_named(heading).is_some_and(|section| section == "intro");
    is_intro || (is_verse(heading) && !has_later_number)
}

/// The heading for a short name of OpenSong or OpenLyrics, such as "Verse 2" for `v2`.
pub(super) fn from_abbreviation(abbreviation: &str) -> String {
    let letters = abbreviation
        .split(|sign: char| !sign.is_alphabetic())
        .next();
    let section = match letters.unwrap_or_default().to_lowercase().as_str() {
        "v" => "Verse",
        "c" => "Chorus",
        "p" => "Pre-chorus",
        "b" => "Bridge",
        "i" => "Intro",
        "e" => "Ending",
        "t" => "Tag",
        _ => return abbreviation.into(),
    };
    let number: String = abbreviation.matches(char::is_numeric).collect();
    format!("{section} {number}").trim_end().into()
}

/// A line's heading, and what follows it.
pub(super) fn split(line: &str) -> Option<(&str, &str)> {
    if let Some((inner, rest)) = line.strip_prefix('[').and_then(|tag| tag.split_once(']')) {
        // After a colon stands who sings it.
        let name = inner.split(':').next().unwrap_or(inner).trim();
        let is_heading = rest.trim_matches([' ', ':']).is_empty() || section_named(name).is_some();
        return is_heading.then_some((name, rest.trim_start_matches([' ', ':'])));
    }
    let (name, rest) = line.split_once([':', '：']).unwrap_or((line, ""));
    let name = name.trim_matches(|sign: char| !sign.is_alphanumeric());
    // "Break" or "Solo" alone may well be sung.
    let is_marked = name != line || name.contains(char::is_numeric) || name == name.to_uppercase();
    let section = section_named(name)?;
    let is_plain_word = ["break", "solo", "tag", "ending"].contains(&section.as_str());
    (is_marked || !is_plain_word).then_some((name, rest.trim()))
}

/// The 2 of `x2`, `2x`, `(×2)` or `[x 2]`.
pub(super) fn count_in(sign: &str) -> Option<usize> {
    let sign = sign
        .trim_matches(['(', ')', '[', ']'])
        .to_lowercase()
        .replace(' ', "");
    let sign = sign.strip_prefix("repeat").unwrap_or(&sign);
    if ["bis", "twice"].contains(&sign) {
        return Some(2);
    }
    let marks = ['x', '×', 'х'];
    let number = sign
        .strip_prefix(marks)
        .or(sign.strip_suffix(marks))
        .or(sign.strip_suffix("times"))?;
    number
        .parse()
        .ok()
        .filter(|times| (2..=MAX_TIMES).contains(times))
}

/// A line without the count at its end, and that count, or else 1.
pub(super) fn without_count(line: &str) -> (String, usize) {
    /// "(repeat 10 times)" has fewer.
    const MAX_COUNT_BYTES: usize = 20;
    let starts = line.char_indices().filter(|&(at, sign)| {
        let follows_space = at == 0 || line[..at].ends_with(' ');
        line.len() - at <= MAX_COUNT_BYTES && (follows_space || matches!(sign, '(' | '['))
    });
    for (at, _) in starts {
        let (text, sign) = line.split_at(at);
        // Without brackets, "twice" or "3 times" are words of the song.
        let is_sign = sign.starts_with(['(', '['])
            || !sign.ends_with(['e', 's'])
            || sign.to_lowercase().starts_with("repeat");
        if let Some(times) = count_in(sign).filter(|_| is_sign) {
            let is_open = |open: char, close: char| text.starts_with(open) && !text.contains(close);
            let closing = if is_open('[', ']') { "]" } else { "" };
            return (
                format!("{}{closing}", text.trim_end_matches([' ', '-', '–', ','])),
                times,
            );
        }
    }
    (line.into(), 1)
}
