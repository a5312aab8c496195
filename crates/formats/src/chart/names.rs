//! Names sections as musicians do: Verse 1, Chorus. Letters are omitted, since they would look like
//! chords.

use songmap_analysis::form::{Level, Role};
use songmap_audio::support::Span;

/// A section of the song, and the written part that it plays.
pub(super) struct PlayedSection<'a> {
    /// The number of its track, if the recording is an album.
    pub track: Option<&'a str>,
    pub part: usize,
    pub label: &'a str,
    pub role: Option<Role>,
    /// Whether it starts at its part's first bar.
    pub starts_at_top: bool,
}

/// Returns a name for each section. Numbering restarts in each track of an album.
pub(super) fn names(entries: &[PlayedSection]) -> Vec<String> {
    let mut names = Vec::new();
    for song in entries.chunk_by(|last, next| last.track == next.track) {
        for (entry, name) in song.iter().zip(names_in_song(song)) {
            names.push(match entry.track {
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
    // A verse is identified by the entry that it starts at, and any other section by its part.
    let mut identities: Vec<usize> = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        identities.push(match entry.role {
            Some(Role::Verse) if goes_on(index) => identities[index - 1],
            Some(Role::Verse) => index,
            _ => entry.part,
        });
    }
    let name = |(index, entry): (usize, &PlayedSection)| {
        let Some(role) = entry.role else {
            return entry.label.to_owned();
        };
        let mut alike: Vec<usize> = Vec::new();
        for other in (0..entries.len()).filter(|&other| entries[other].role == Some(role)) {
            alike.extend(Some(identities[other]).filter(|index| !alike.contains(index)));
        }
        let number = alike
            .iter()
            .take_while(|&&other| other != identities[index])
            .count()
            + 1;
        let (initial, rest) = role.name().split_at(1);
        let word = initial.to_uppercase() + rest;
        match ('a'..='z')
            .cycle()
            .nth(index.saturating_sub(identities[index]))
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

/// The label of the album track at the middle of `span`, which is its number.
pub(super) fn track_number(tracks: Option<&Level>, span: Span) -> Option<&str> {
    let track = tracks?.at(span.middle_s());
    track.is_music().then_some(track.label())
}
