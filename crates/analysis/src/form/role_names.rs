//! Abbreviations of the roles, for narrow sections.

use super::Role;

/// The name and its short forms, the longest first. None is a single letter, which would read as a
/// label.
pub fn role_names(role: Role) -> impl Iterator<Item = &'static str> + Clone {
    let short_forms: &[&str] = match role {
        Role::Intro => &["in"],
        Role::Verse => &["vs"],
        Role::PreChorus => &["pre-ch", "pre", "pc"],
        Role::Chorus => &["chor", "ch"],
        Role::Bridge => &["br"],
        Role::Instrumental => &["instr", "ins"],
        Role::Outro => &["out"],
    };
    std::iter::once(role.name()).chain(short_forms.iter().copied())
}
