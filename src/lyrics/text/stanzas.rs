//! Writes out what a text only names or counts: "Chorus" for a chorus that stands above, and "x2".

use super::headings::part_named;
use super::rows::Row;
use super::{MAX_LINES, Verse};

#[derive(Clone, Default)]
struct Stanza {
    heading: Option<String>,
    lines: Vec<String>,
    times: usize,
}

pub(super) fn sung(rows: Vec<Row>) -> Vec<Verse> {
    let mut verses = Vec::new();
    for stanza in with_named_repeats(stanzas(rows)) {
        let lines = stanza.lines.iter().enumerate().cycle();
        let count = (stanza.lines.len() * stanza.times.max(1)).min(MAX_LINES - verses.len());
        verses.extend(lines.take(count).map(|(index, text)| Verse {
            text: text.clone(),
            heading: stanza.heading.clone(),
            starts_stanza: index == 0,
            ..Verse::default()
        }));
    }
    verses
}

/// A heading that is followed by an empty line is a stanza with no lines.
fn stanzas(rows: Vec<Row>) -> Vec<Stanza> {
    let mut stanzas = Vec::new();
    let mut open = Stanza::default();
    for row in rows {
        match row {
            Row::Blank => stanzas.push(std::mem::take(&mut open)),
            Row::Heading { name, times } => {
                let next = Stanza {
                    heading: Some(name),
                    lines: Vec::new(),
                    times,
                };
                stanzas.push(std::mem::replace(&mut open, next));
            }
            Row::Words { text, times } => open.lines.extend(vec![text; times]),
            Row::Count(times) => match stanzas.last_mut() {
                Some(last) if open.lines.is_empty() && open.heading.is_none() => last.times = times,
                _ => open.times = times,
            },
        }
    }
    stanzas.push(open);
    stanzas.retain(|stanza| stanza.heading.is_some() || !stanza.lines.is_empty());
    stanzas
}

fn with_named_repeats(stanzas: Vec<Stanza>) -> Vec<Stanza> {
    let mut whole: Vec<Stanza> = Vec::new();
    // In some texts every heading stands apart from its lines.
    let mut are_headings_apart = false;
    let mut stanzas = stanzas.into_iter().take(MAX_LINES).peekable();
    while let Some(mut stanza) = stanzas.next() {
        if let Some(heading) = stanza.heading.as_ref().filter(|_| stanza.lines.is_empty()) {
            let earlier = named_earlier(&whole, heading);
            let is_its_own = |next: &Stanza| {
                let is_written_again =
                    earlier.is_some_and(|earlier| earlier.lines.first() == next.lines.first());
                let is_new = earlier.is_none() && !is_unsung(heading);
                next.heading.is_none() && (is_new || are_headings_apart || is_written_again)
            };
            if let Some(next) = stanzas.next_if(is_its_own) {
                are_headings_apart |= earlier.is_none();
                stanza.lines = next.lines;
                stanza.times = stanza.times.max(next.times);
            } else if let Some(earlier) = earlier {
                stanza.lines = earlier.lines.clone();
                stanza.heading = earlier.heading.clone();
            }
        }
        whole.extend((!stanza.lines.is_empty()).then_some(stanza));
    }
    whole
}

fn is_unsung(heading: &str) -> bool {
    let parts = ["intro", "instrumental", "solo", "interlude", "break"];
    part_named(heading).is_some_and(|part| parts.contains(&part.as_str()))
}

/// The last one with this very heading. Failing that, "Repeat chorus" or "Chorus 2" mean the last
/// chorus, but "Verse 2" is never verse 1.
fn named_earlier<'a>(stanzas: &'a [Stanza], heading: &str) -> Option<&'a Stanza> {
    let plain = |heading: &str| heading.to_lowercase().replace("repeat ", "");
    let last_with = |is_it: &dyn Fn(&str) -> bool| {
        stanzas
            .iter()
            .rfind(|own| own.heading.as_deref().is_some_and(is_it))
    };
    last_with(&|other| plain(other) == plain(heading)).or_else(|| {
        let part = part_named(heading)?;
        let is_verse = ["vers", "couplet", "stro", "estrofa", "куплет"]
            .iter()
            .any(|stem| part.starts_with(stem));
        last_with(&|other| !is_verse && part_named(other).as_ref() == Some(&part))
    })
}
