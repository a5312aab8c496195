//! Names sections as musicians do: Verse 1, Chorus. Letters are omitted, since they would look like
//! chords.

use songmap_analysis::form::Role;

/// A section of the song, and the written part that it plays.
pub(super) struct PlayedSection<'a> {
    pub part: usize,
    pub label: &'a str,
    pub role: Option<Role>,
    /// Whether it starts at its part's first bar.
    pub starts_at_top: bool,
}

impl PlayedSection<'_> {
    /// In an album a label is a track's number and a letter.
    fn track(&self) -> Option<&str> {
        let number = self
            .label
            .trim_end_matches(|letter: char| !letter.is_ascii_digit());
        let letters = &self.label[number.len()..];
        let is_lettered = letters.starts_with(|letter: char| letter.is_ascii_uppercase());
        (is_lettered && number.parse::<usize>().is_ok()).then_some(number)
    }
}

/// Returns a name for each section. Numbering restarts in each track of an album.
pub(super) fn names(entries: &[PlayedSection]) -> Vec<String> {
    let mut names = Vec::new();
    for song in entries.chunk_by(|last, next| last.track() == next.track()) {
        for (entry, name) in song.iter().zip(names_in_song(song)) {
            names.push(match entry.track() {
                Some(track) if entry.role.is_some() => format!("Track {track} {name}"),
                _ => name,
            });
        }
    }
    names
}

/// Verses are numbered through the song, and a continuation in other bars is "1b". Other roles are
/// numbered only if they have several parts. A section without a role keeps its label.
fn names_in_song(entries: &[PlayedSection]) -> Vec<String> {
    let goes_on = |index: usize| {
        let entry = &entries[index];
        let before = entries[..index]
            .last()
            .filter(|before| before.role == Some(Role::Verse));
        entry.role == Some(Role::Verse)
            && before.is_some_and(|before| before.part != entry.part || !entry.starts_at_top)
    };
    let identity = |index: usize| match entries[index].role {
        Some(Role::Verse) => (0..=index).rfind(|&start| !goes_on(start)).unwrap_or(0),
        _ => entries[index].part,
    };
    let name = |(index, entry): (usize, &PlayedSection)| {
        let Some(role) = entry.role else {
            return entry.label.to_owned();
        };
        let mut alike: Vec<usize> = Vec::new();
        for other in (0..entries.len()).filter(|&other| entries[other].role == Some(role)) {
            alike.extend(Some(identity(other)).filter(|index| !alike.contains(index)));
        }
        let number = alike
            .iter()
            .take_while(|&&other| other != identity(index))
            .count()
            + 1;
        let (initial, rest) = role.name().split_at(1);
        let word = initial.to_uppercase() + rest;
        match ('a'..='z')
            .cycle()
            .nth(index.saturating_sub(identity(index)))
        {
            Some(letter) if goes_on(index) => format!("{word} {number}{letter}"),
            _ if alike.len() > 1 || (index + 1 < entries.len() && goes_on(index + 1)) => {
                format!("{word} {number}")
            }
            _ => word,
        }
    };
    entries.iter().enumerate().map(name).collect()
}

/// "Verse 1, 2, 3" for a part that is played under these names.
pub(super) fn joined(names: &[&str]) -> String {
    let mut name = names.first().copied().unwrap_or_default().to_owned();
    for pair in names.windows(2).filter(|pair| pair[0] != pair[1]) {
        name += &format!(", {}", pair[1].rsplit(' ').next().unwrap_or_default());
    }
    name
}
