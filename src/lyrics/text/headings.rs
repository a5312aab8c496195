//! Headings such as `[Verse 2]` and `Chorus:`, and counts such as "x2".

/// What the parts of a song are called. Anything in square brackets is a heading without this.
const PARTS: &str = "intro verse prechorus chorus postchorus refrain hook bridge interlude instrumental solo break \
    outro coda tag ending couplet prérefrain pont strophe vers brücke verso estrofa estribillo coro puente precoro \
    strofa ritornello ponte refrão refrein refräng zwrotka refren куплет припев бридж приспів サビ aメロ bメロ \
    主歌 副歌 후렴 절 פזמון בית";
/// These may stand around such a name.
const QUALIFIERS: &str =
    "repeat final last first second third guitar again i ii iii iv one two three four";
/// No text means more.
const MOST_TIMES: usize = 32;

/// The name of the part that a heading is about, as in "chorus" for "Repeat Chorus 2".
pub(super) fn part_named(heading: &str) -> Option<String> {
    let lower = heading.to_lowercase();
    let words = lower.split(|letter: char| !letter.is_alphabetic());
    let name: String = words
        .filter(|word| !QUALIFIERS.split(' ').any(|known| known == *word))
        .collect();
    PARTS
        .split_whitespace()
        .any(|known| known == name)
        .then_some(name)
}

/// A line's heading, and what follows it.
pub(super) fn split(line: &str) -> Option<(&str, &str)> {
    if let Some((inner, rest)) = line.strip_prefix('[').and_then(|tag| tag.split_once(']')) {
        // After a colon stands who sings it.
        let name = inner.split(':').next().unwrap_or(inner).trim();
        let is_heading = rest.trim_matches([' ', ':']).is_empty() || part_named(name).is_some();
        return is_heading.then_some((name, rest.trim_start_matches([' ', ':'])));
    }
    let (name, rest) = line.split_once([':', '：']).unwrap_or((line, ""));
    let name = name.trim_matches(|sign: char| !sign.is_alphanumeric());
    // "Break" or "Solo" alone may well be sung.
    let is_marked = name != line || name.contains(char::is_numeric) || name == name.to_uppercase();
    let part = part_named(name)?;
    let is_plain_word = ["break", "solo", "tag", "ending"].contains(&part.as_str());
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
        .filter(|times| (2..=MOST_TIMES).contains(times))
}

/// A line without the count at its end, and that count, or else 1.
pub(super) fn without_count(line: &str) -> (String, usize) {
    /// "(repeat 10 times)" has fewer.
    const LONGEST_BYTES: usize = 20;
    let starts = line.char_indices().filter(|&(at, sign)| {
        let follows_space = at == 0 || line[..at].ends_with(' ');
        line.len() - at <= LONGEST_BYTES && (follows_space || matches!(sign, '(' | '['))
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
