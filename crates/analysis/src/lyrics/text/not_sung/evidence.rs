//! What one row says, by itself, about whether it is sung.

use songmap_audio::support::text::folded;
use unicode_normalization::UnicodeNormalization;

use super::vocabulary::{self as words, has, matches_any};
use crate::lyrics::text::chord_rows::ChordNames;

/// The score from which a row is not sung, wherever it stands.
pub(super) const CERTAIN: u32 = 6;
/// The start of a row says enough about it, and matching phrases in all of a long one is slow.
const MAX_CHARS: usize = 240;
/// A longer row is a paragraph of prose.
const MAX_SUNG_CHARS: usize = 140;
/// "Words and music by" is a long label.
const MAX_LABEL_WORDS: usize = 4;
/// In a script with no capitals, only its shortness marks a name.
const MAX_CASELESS_NAME_CHARS: usize = 12;

/// What a row is, if it is not sung.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Boilerplate {
    /// These also stand in the middle of the lyrics.
    Advert,
    SuggestionHeading,
    /// A fact about the song or the page.
    Detail,
    Credit,
    /// The first thing under the lyrics of a page.
    PageEnd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Casing {
    /// Every Word But the Minor Ones Has a Capital.
    Title,
    Upper,
    /// One word, which has a capital.
    OneWord,
    Sentence,
    /// The script has no capitals.
    Caseless,
}

pub(super) struct RowEvidence {
    /// From 0 for an ordinary line up to [`CERTAIN`].
    pub score: u32,
    pub boilerplate: Boilerplate,
    pub casing: Casing,
    /// Whether it is a bare number, or has the shape `Label: Name` with any label.
    pub is_list_item: bool,
}

impl RowEvidence {
    pub fn of(row: &str) -> Self {
        let text: String = row.chars().take(MAX_CHARS).collect();
        let lower = normalised(&text);
        let row_words = split_words(&lower);
        let field = LabelledRow::parse(&text);
        let certain = certain_boilerplate(&text, &row_words, field.as_ref());
        let credit_score = credit_score(&text, &row_words);
        let field_score = field.as_ref().map_or(0, LabelledRow::score);
        let score = site_word_score(&text, &row_words)
            + shape_score(&text, &row_words)
            + credit_score
            + field_score;
        let probable = if credit_score > 0 {
            Boilerplate::Credit
        } else {
            Boilerplate::Detail
        };
        Self {
            score: certain.map_or(score.min(CERTAIN), |_| CERTAIN),
            boilerplate: certain.unwrap_or(probable),
            casing: casing(&text),
            is_list_item: text.chars().all(char::is_numeric)
                || field.is_some_and(|field| is_name(field.value)),
        }
    }
}

/// In lower case and without accents. Hangul and kana are composed again.
fn normalised(text: &str) -> String {
    folded(text).nfc().collect()
}

fn split_words(text: &str) -> Vec<&str> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect()
}

pub(super) fn casing(text: &str) -> Casing {
    let is_cased = |letter: char| letter.is_uppercase() || letter.is_lowercase();
    let cased_words: Vec<&str> = text
        .split_whitespace()
        .map(|word| word.trim_matches(|sign: char| !sign.is_alphanumeric()))
        .filter(|word| word.starts_with(is_cased))
        .collect();
    let Some(first) = cased_words.first() else {
        return Casing::Caseless;
    };
    let has_capital = |word: &str| word.starts_with(char::is_uppercase);
    // "I" has a capital in any sentence.
    let is_name_part = |word: &&str| has_capital(word) && *word != "I" && !word.starts_with("I'");
    let fits_title = |word: &&str| has_capital(word) || has(words::MINOR_WORDS, word);
    let is_one_word_repeated =
        cased_words.len() > 1 && cased_words.iter().all(|word| word == first);
    if !has_capital(first) || has(words::INTERJECTIONS, &first.to_lowercase()) {
        Casing::Sentence
    } else if cased_words.len() == 1 {
        Casing::OneWord
    } else if is_one_word_repeated {
        Casing::Sentence
    } else if !text.contains(char::is_lowercase) {
        Casing::Upper
    } else if cased_words.iter().all(fits_title) && cased_words[1..].iter().any(is_name_part) {
        Casing::Title
    } else {
        Casing::Sentence
    }
}

/// Whether a text may be the name of a person or a song, or a list of such names.
pub(in crate::lyrics::text) fn is_name(text: &str) -> bool {
    let is_short = |name: &str| name.chars().count() <= MAX_CASELESS_NAME_CHARS;
    match casing(text) {
        Casing::Sentence => false,
        Casing::Caseless => !text.is_empty() && text.split(['/', '、', ',', '，']).all(is_short),
        Casing::Title | Casing::Upper | Casing::OneWord => true,
    }
}

/// Whether the text in a caption's brackets describes a sound, as "upbeat music" does.
pub(in crate::lyrics::text) fn describes_sound(text: &str) -> bool {
    /// Backing vocals stand in brackets too, as in "(I hear the music play)".
    const MAX_WORDS: usize = 3;
    let lower = normalised(text);
    let line_words = split_words(&lower);
    let is_sound = |word: &&str| has(words::SOUNDS, word);
    let is_sentence = line_words
        .iter()
        .any(|word| has("i you we my your the keep", word));
    line_words.len() <= MAX_WORDS && line_words.iter().any(is_sound) && !is_sentence
}

fn certain_boilerplate(
    text: &str,
    row_words: &[&str],
    field: Option<&LabelledRow>,
) -> Option<Boilerplate> {
    let is_one_of = |phrases| matches_any(phrases, row_words);
    let is_capitalised = casing(text) == Casing::Title;
    let is_ticket_advert = is_capitalised && is_one_of(&["see * live"]);
    let is_counted_embed = text.starts_with(char::is_numeric) && text.ends_with("Embed");
    let has_notice = text.contains(['©', '℗', 'ⓒ'])
        || is_one_of(words::NOTICES)
        || words::UNSPACED_NOTICES
            .iter()
            .any(|part| text.contains(part));
    if has_notice || has_address(text, row_words) {
        Some(Boilerplate::Credit)
    } else if is_one_of(words::ADVERTS) || is_ticket_advert {
        Some(Boilerplate::Advert)
    } else if is_one_of(words::SUGGESTION_HEADINGS) {
        Some(Boilerplate::SuggestionHeading)
    } else if is_one_of(words::PAGE_ENDS) || is_counted_embed {
        Some(Boilerplate::PageEnd)
    } else if is_one_of(words::PAGE_HEADERS) || text.ends_with("Read More") || has_fingering(text) {
        Some(Boilerplate::Detail)
    } else {
        field?.certain_boilerplate()
    }
}

fn has_pronoun(row_words: &[&str]) -> bool {
    row_words.iter().any(|word| has(words::PRONOUNS, word))
}

/// The address of a web page or of a mailbox.
fn has_address(text: &str, row_words: &[&str]) -> bool {
    let is_address = |word: &str| {
        let word = word.trim_matches(|sign: char| !sign.is_alphanumeric());
        let host = word.split('/').next().unwrap_or(word);
        let has_domain = host.rsplit_once('.').is_some_and(|(name, ending)| {
            name.ends_with(char::is_alphanumeric) && has(words::TOP_LEVEL_DOMAINS, ending)
        });
        // "I found you on match.com" is sung.
        (has_domain && (host != word || !has_pronoun(row_words)))
            || word.contains("://")
            || word.starts_with("www.")
    };
    text.to_lowercase().split_whitespace().any(is_address)
}

/// A chord with its frets on the six strings, as in "Am x02210" or "G: 3-2-0-0-0-3".
fn has_fingering(text: &str) -> bool {
    const STRINGS: usize = 6;
    let is_fingering = |word: &str| {
        let frets = word.replace(['-', '(', ')', '[', ']'], "");
        let is_fret = |sign: char| sign.is_ascii_digit() || matches!(sign, 'x' | 'X');
        frets.len() == STRINGS && frets.chars().all(is_fret)
    };
    let mut pieces = text
        .split([' ', ':', '='])
        .filter(|piece| piece.len() > 1 || *piece != "-");
    let starts_with_chord = pieces.next().and_then(crate::chords::read_chord).is_some();
    starts_with_chord
        && pieces
            .find(|piece| !piece.is_empty())
            .is_some_and(is_fingering)
}

/// Two points for each of the first two words that belong to pages about songs, and one for a row
/// that ends like a page's title.
fn site_word_score(text: &str, row_words: &[&str]) -> u32 {
    let mut found: Vec<&&str> = row_words
        .iter()
        .filter(|word| has(words::SITE_WORDS, word))
        .collect();
    let has_no_others = !found.is_empty() && found.len() == row_words.len();
    found.dedup();
    let is_page_title = match row_words {
        [.., before, "lyrics"] => !has("my your the these those no her his", before),
        [_, .., last] => has(words::PAGE_TITLE_ENDS, last) && casing(text) == Casing::Title,
        _ => false,
    };
    2 * found.len().min(2) as u32 + u32::from(is_page_title || has_no_others)
}

/// One point for digits, signs or a length that sung lines hardly have, and two for a row that
/// starts like a comment or a table.
fn shape_score(text: &str, row_words: &[&str]) -> u32 {
    let is_odd = |sign: char| sign.is_ascii_digit() || "@$#|®™%·‧›>_=".contains(sign);
    if text.starts_with(['#', '|']) {
        2
    } else {
        u32::from(
            (text.contains(is_odd) && !has_pronoun(row_words))
                || text.chars().count() > MAX_SUNG_CHARS,
        )
    }
}

/// "Written by Ann Lee" scores, but "Written by the hand of fate" hardly does.
fn credit_score(text: &str, row_words: &[&str]) -> u32 {
    let Some(by) = row_words.iter().position(|word| *word == "by") else {
        let (first, name) = text.split_once(' ').unwrap_or_default();
        return 2 * u32::from(
            has(words::BY_IN_OTHER_LANGUAGES, first) && casing(name) == Casing::Title,
        );
    };
    let is_in_credit = |word: &&str| has(words::CONTRIBUTIONS, word) || *word == "and";
    let follows_contribution = by > 0 && has(words::CONTRIBUTIONS, row_words[by - 1]);
    let opens_row = row_words[..by].iter().all(is_in_credit);
    let name = ["by ", "By "]
        .iter()
        .find_map(|by| Some(text.split_once(by)?.1));
    match (name.is_some_and(is_name), follows_contribution, opens_row) {
        (true, true, true) => 4,
        (true, true, false) | (true, false, true) => 2,
        (false, true, _) => 1,
        (true, false, false) => u32::from(name.map(casing) == Some(Casing::Title)),
        _ => 0,
    }
}

/// A row of the shape `Label: value`.
struct LabelledRow<'a> {
    label: Vec<String>,
    /// As in "Arranged by:".
    is_label_a_byline: bool,
    value: &'a str,
}

impl<'a> LabelledRow<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (label, value) = text.split_once([':', '：'])?;
        let label = normalised(label);
        let label = split_words(&label);
        let is_label_a_byline = label.ends_with(&["by"]);
        let is_label = (1..=MAX_LABEL_WORDS).contains(&label.len());
        let named = label
            .into_iter()
            .filter(|word| !has(words::LABEL_JOINERS, word));
        is_label.then(|| Self {
            label: named.map(String::from).collect(),
            is_label_a_byline,
            value: value.trim(),
        })
    }

    fn label_has(&self, list: &str) -> bool {
        self.label.iter().any(|word| has(list, word))
    }

    fn is_label_known(&self) -> bool {
        let lists = [
            words::CREDIT_LABELS,
            words::DETAIL_LABELS,
            words::EVERYDAY_LABELS,
        ];
        let is_known = |word: &String| lists.iter().any(|list| has(list, word));
        !self.label.is_empty() && self.label.iter().all(is_known)
    }

    fn certain_boilerplate(&self) -> Option<Boilerplate> {
        let key = self.value.split(' ').next().unwrap_or_default();
        let is_key = self.value.split(' ').count() <= 2 && crate::chords::read_chord(key).is_some();
        let chords = ChordNames::ENGLISH.read_row(self.value);
        if chords.is_some_and(|chords| chords.len() > 1) && !ChordNames::could_be_words(self.value)
        {
            Some(Boilerplate::Detail)
        } else if !self.is_label_known() {
            None
        } else if self.label_has(words::CREDIT_LABELS) || self.is_label_a_byline {
            Some(Boilerplate::Credit)
        } else if self.label_has(words::DETAIL_LABELS) {
            Some(Boilerplate::Detail)
        } else {
            (is_key || self.value.starts_with(char::is_numeric)).then_some(Boilerplate::Detail)
        }
    }

    /// "Music: Ann Lee" scores, but "Music: it keeps me alive" does not.
    fn score(&self) -> u32 {
        let has_known_word = self.label_has(words::CREDIT_LABELS) || self.is_label_known();
        match (is_name(self.value), has_known_word) {
            (true, true) => 4,
            (true, false) => 1,
            (false, _) => 0,
        }
    }
}
