//! What players call the sections: Verse 1, Chorus. A letter beside a name would read as a chord.

use crate::form::Role;

/// A section of the song, and the written part that it plays.
pub(super) struct Entry<'a> {
    pub part: usize,
    pub label: &'a str,
    pub role: Option<Role>,
}

/// One for each entry, in order. Verses are counted through the song. Other roles get a number only
/// where they have several parts. With no role, the label stands.
pub(super) fn names(entries: &[Entry]) -> Vec<String> {
    let name = |(index, entry): (usize, &Entry)| {
        let Some(role) = entry.role else {
            return entry.label.to_owned();
        };
        let mut alike: Vec<usize> = Vec::new();
        let identity = |index: usize| {
            if role == Role::Verse {
                index
            } else {
                entries[index].part
            }
        };
        for other in (0..entries.len()).filter(|&other| entries[other].role == Some(role)) {
            if !alike.contains(&identity(other)) {
                alike.push(identity(other));
            }
        }
        let number = alike
            .iter()
            .take_while(|&&other| other != identity(index))
            .count()
            + 1;
        let (initial, rest) = role.name().split_at(1);
        let word = initial.to_uppercase() + rest;
        if alike.len() > 1 {
            format!("{word} {number}")
        } else {
            word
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
