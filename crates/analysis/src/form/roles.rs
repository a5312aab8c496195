//! The names of the roles, and the spans that have one.

use songmap_audio::support::Span;

use super::{Level, Role, Section};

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

/// The role that a label such as "Verse 2" or "pre chorus" names, if any.
pub(super) fn role_named_by(label: &str) -> Option<Role> {
    let letters: String = label
        .chars()
        .filter(|letter| letter.is_alphabetic())
        .collect();
    match letters.to_lowercase().as_str() {
        "refrain" => Some(Role::Chorus),
        "prechorus" => Some(Role::PreChorus),
        "inst" | "solo" | "interlude" => Some(Role::Instrumental),
        name => Role::ALL.into_iter().find(|role| role.name() == name),
    }
}

/// A stretch of the song with one role, such as a whole verse.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RoleSpan {
    pub span: Span,
    pub role: Role,
}

/// The level's roles. Subdivisions of one letter, such as A1 and A2, share a span, but two
/// choruses in a row stay two.
pub fn role_spans(level: &Level) -> Vec<RoleSpan> {
    let continues = |last: &Section, next: &Section| {
        last.role == next.role && last.label != next.label && last.tint.has_hue_of(next.tint)
    };
    let role_span = |run: &[Section]| {
        Some(RoleSpan {
            span: Span::new(run[0].start_s(), run[run.len() - 1].end_s()),
            role: run[0].role?,
        })
    };
    level
        .sections
        .chunk_by(continues)
        .filter_map(role_span)
        .collect()
}
