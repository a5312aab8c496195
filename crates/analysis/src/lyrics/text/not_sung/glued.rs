//! Splits page elements from the lyrics that they are glued to, where a scraper has dropped the
//! line breaks.

use crate::lyrics::text::headings::section_named;

/// Texts of Genius's pages that end up inside other rows.
const SUGGESTIONS: &str = "You might also like";
const TICKETS: &str = "LiveGet tickets";
const EMBED: &str = "Embed";
const READ_MORE: &str = "Read More";
const TITLE_END: &str = " Lyrics";

pub(in crate::lyrics::text) fn split_glued_rows(rows: Vec<String>) -> Vec<String> {
    let first = rows.iter().position(|row| !row.is_empty());
    let last = rows.iter().rposition(|row| !row.is_empty());
    let mut split = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let mut cuts = advert_cuts(row);
        cuts.extend(heading_cut(row));
        cuts.extend(header_cut(row).filter(|_| Some(index) == first));
        cuts.extend(embed_cut(row).filter(|_| Some(index) == last));
        cuts.retain(|&cut| 0 < cut && cut < row.len());
        cuts.extend([0, row.len()]);
        cuts.sort_unstable();
        cuts.dedup();
        split.extend(cuts.windows(2).map(|ends| row[ends[0]..ends[1]].to_owned()));
        split.extend(row.is_empty().then(String::new));
    }
    split
}

/// Whether a text can be the start of another element that follows with no space.
fn is_glued_on(rest: &str) -> bool {
    rest.starts_with(|first: char| first.is_alphanumeric() || "[(\"“'‘¿¡".contains(first))
}

fn advert_cuts(row: &str) -> Vec<usize> {
    let mut cuts = Vec::new();
    if let Some(start) = row.find(SUGGESTIONS) {
        let end = start + SUGGESTIONS.len();
        let is_own_element = !row[..start].ends_with(' ');
        if is_glued_on(&row[end..]) || (end == row.len() && is_own_element) {
            cuts.extend([start, end]);
        }
    }
    if let Some(tickets) = row.find(TICKETS) {
        cuts.extend(row[..tickets].rfind("See "));
        cuts.push(tickets + "Live".len());
    }
    cuts
}

/// Before a heading that is glued to the end of a row.
fn heading_cut(row: &str) -> Option<usize> {
    let (before, heading) = row.strip_suffix(']')?.rsplit_once('[')?;
    section_named(heading.split(':').next()?)?;
    let is_glued =
        before.ends_with(char::is_alphanumeric) || before.trim_end().ends_with(READ_MORE);
    is_glued.then_some(before.len())
}

/// After the page's title, or after the description that follows it.
fn header_cut(row: &str) -> Option<usize> {
    let title_end = row.find(TITLE_END)? + TITLE_END.len();
    let description_end = row.rfind(READ_MORE).map(|start| start + READ_MORE.len());
    description_end.or(is_glued_on(&row[title_end..]).then_some(title_end))
}

/// Before "Embed" and the count of ratings in front of it, as in "12Embed" or "1.2KEmbed".
fn embed_cut(row: &str) -> Option<usize> {
    let before = row
        .strip_suffix(EMBED)
        .filter(|before| !before.ends_with(' '))?;
    let thousands = before
        .strip_suffix('K')
        .filter(|rest| rest.ends_with(char::is_numeric));
    let without_digits = |text| str::trim_end_matches(text, |sign: char| sign.is_ascii_digit());
    let words = match thousands.map(without_digits) {
        Some(rest) => rest.strip_suffix('.').map_or(rest, without_digits),
        None => without_digits(before),
    };
    Some(words.len())
}
