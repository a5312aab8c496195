//! A labelled section of a song, with its role and colour.

use songmap_audio::support::Span;

use super::Tint;

/// The label of a stretch with no sound.
pub const SILENCE: &str = "silence";
/// The label of a stretch that an annotation leaves out.
pub const UNLABELLED: &str = "(gap)";

/// The part that a section seems to play in a song of verses and choruses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// What comes before the first verse or chorus.
    Intro,
    /// A repeated section that leads to a chorus.
    Verse,
    /// The repeated section that the song turns around.
    Chorus,
    /// A contrasting section in the later part of the song.
    Bridge,
    /// What follows the last verse or chorus.
    Outro,
    /// What leads from a verse into a chorus.
    PreChorus,
    /// A solo, break or interlude.
    Instrumental,
}

impl Role {
    #[doc(hidden)]
    pub const ALL: [Self; 7] = [
        Self::Intro,
        Self::Verse,
        Self::Chorus,
        Self::Bridge,
        Self::Outro,
        Self::PreChorus,
        Self::Instrumental,
    ];

    /// The role as one lower-case word, as it is written to files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intro => "intro",
            Self::Verse => "verse",
            Self::Chorus => "chorus",
            Self::Bridge => "bridge",
            Self::Outro => "outro",
            Self::PreChorus => "pre-chorus",
            Self::Instrumental => "instrumental",
        }
    }
}

/// A labelled stretch of a song. Within a level, equal labels mean the same music.
#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    #[doc(hidden)]
    pub span: Span,
    #[doc(hidden)]
    pub label: String,
    #[doc(hidden)]
    pub role: Option<Role>,
    #[doc(hidden)]
    pub tint: Tint,
    /// The uncertainty of its start boundary, from 0 (confident) to 1 (at the detection threshold).
    #[doc(hidden)]
    pub uncertainty: f32,
}

impl Section {
    #[doc(hidden)]
    pub fn new(span: Span, label: impl Into<String>) -> Self {
        Self {
            span,
            label: label.into(),
            role: None,
            tint: Tint::Grey,
            uncertainty: 0.0,
        }
    }

    /// Where it starts, in seconds.
    pub fn start_s(&self) -> f64 {
        self.span.start_s
    }

    /// Where it ends, in seconds.
    pub fn end_s(&self) -> f64 {
        self.span.end_s
    }

    /// A letter such as `A`, a part of one such as `A2`, joined letters such as `B+C`, `silence`, or
    /// whatever an annotation called it.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The suggested role, if the method suggests one.
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    #[doc(hidden)]
    pub fn is_music(&self) -> bool {
        self.label != SILENCE && self.label != UNLABELLED
    }

    /// The label with the role beside it.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        match self.role {
            Some(role) => format!("{} {}", self.label, role.name()),
            None => self.label.clone(),
        }
    }
}
