//! A section's colour, as a place in the palette. The RGB values belong to the code that draws.

use serde::{Deserialize, Serialize};

use super::Role;

/// The names are stored with the user's sections, so none may be renamed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Hue {
    Blue,
    Orange,
    Green,
    Purple,
    Yellow,
    Coral,
    Cyan,
    Violet,
    Pink,
    Lime,
    Slate,
    Mauve,
    Sand,
}

impl Hue {
    pub const ALL: [Self; 13] = [
        Self::Blue,
        Self::Orange,
        Self::Green,
        Self::Purple,
        Self::Yellow,
        Self::Coral,
        Self::Cyan,
        Self::Violet,
        Self::Pink,
        Self::Lime,
        Self::Slate,
        Self::Mauve,
        Self::Sand,
    ];

    /// For music without roles. It leaves out the three greyish hues.
    const VIVID: &[Self] = Self::ALL.split_at(10).0;

    /// The hues that are no role's first choice.
    const SPARE: &[Self] = &[
        Self::Cyan,
        Self::Pink,
        Self::Lime,
        Self::Violet,
        Self::Coral,
        Self::Sand,
    ];

    /// A role's hue, followed by related hues for further clusters with that role.
    fn of_role(role: Role) -> &'static [Self] {
        match role {
            Role::Intro => &[Self::Slate, Self::Sand],
            Role::Verse => &[Self::Blue, Self::Violet, Self::Cyan],
            Role::PreChorus => &[Self::Yellow, Self::Lime],
            Role::Chorus => &[Self::Orange, Self::Coral, Self::Pink],
            Role::Bridge => &[Self::Purple, Self::Pink],
            Role::Instrumental => &[Self::Green, Self::Cyan, Self::Lime],
            Role::Outro => &[Self::Mauve, Self::Sand],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
pub enum Tint {
    /// Silence and gaps.
    #[default]
    Grey,
    Colour {
        hue: Hue,
        /// 0, unless a song has more clusters than there are hues. Later variants are paler.
        variant: usize,
        /// From the lightest, `-MAX_SHADE`, to the darkest. 0 is the hue itself.
        shade: i8,
    },
}

impl Tint {
    pub const MAX_SHADE: i8 = 6;

    /// The colour of the cluster with this index, in music without roles.
    pub fn nth(index: usize) -> Self {
        Self::cycle(Hue::VIVID).nth(index).unwrap_or_default()
    }

    /// The colour that a role has in every song.
    pub fn of_role(role: Role) -> Self {
        Self::Colour {
            hue: Hue::of_role(role)[0],
            variant: 0,
            shade: 0,
        }
    }

    /// An endless sequence of colours for clusters with this role, the best first. Those for `None`
    /// cannot be mistaken for a role.
    pub(super) fn choices_for(role: Option<Role>) -> impl Iterator<Item = Self> + use<> {
        Self::cycle(role.map_or(Hue::SPARE, Hue::of_role))
    }

    /// An endless sequence of colours for music without roles.
    pub(super) fn in_order() -> impl Iterator<Item = Self> {
        Self::cycle(Hue::VIVID)
    }

    fn cycle(hues: &'static [Hue]) -> impl Iterator<Item = Self> {
        (0..).flat_map(move |variant| {
            hues.iter().map(move |&hue| Self::Colour {
                hue,
                variant,
                shade: 0,
            })
        })
    }

    pub fn with_shade(self, shade: i8) -> Self {
        match self {
            Self::Grey => Self::Grey,
            Self::Colour { hue, variant, .. } => Self::Colour {
                hue,
                variant,
                shade,
            },
        }
    }

    /// The colour of one of `count` subdivisions, which run evenly from light to dark.
    pub(super) fn subdivided(self, index: usize, count: usize) -> Self {
        if count < 2 {
            return self;
        }
        let from_middle = 2.0 * index as f32 / (count - 1) as f32 - 1.0;
        self.with_shade((from_middle * f32::from(Self::MAX_SHADE)).round() as i8)
    }

    /// Whether the two differ at most in their shade.
    pub fn has_hue_of(self, other: Self) -> bool {
        self.with_shade(0) == other.with_shade(0)
    }
}
