//! Colour maps for matrices. Zero has the background colour, positive is a cool grey and negative
//! a dull rose, so that no cell can be taken for a section.

use std::sync::LazyLock;

use super::palette::{Rgb, mix};

/// What a matrix is drawn on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Background {
    Dark,
    Light,
}

/// Colours at even steps from zero outward.
type Anchors = [Rgb; 4];

const DARK_POSITIVE: Anchors = [[17, 19, 25], [68, 77, 98], [142, 153, 180], [228, 234, 247]];
const DARK_NEGATIVE: Anchors = [[17, 19, 25], [68, 44, 52], [122, 76, 84], [178, 120, 126]];
const LIGHT_POSITIVE: Anchors = [
    [246, 247, 250],
    [184, 192, 209],
    [108, 119, 146],
    [34, 41, 62],
];
const LIGHT_NEGATIVE: Anchors = [
    [246, 247, 250],
    [233, 210, 212],
    [204, 158, 163],
    [160, 100, 110],
];

/// From the most negative value, through zero in the middle, to the most positive.
const STEPS: usize = 511;
const ZERO_STEP: f32 = (STEPS / 2) as f32;

pub struct Ramp([Rgb; STEPS]);

static DARK: LazyLock<Ramp> = LazyLock::new(|| Ramp::new(DARK_NEGATIVE, DARK_POSITIVE));
static LIGHT: LazyLock<Ramp> = LazyLock::new(|| Ramp::new(LIGHT_NEGATIVE, LIGHT_POSITIVE));

impl Ramp {
    fn new(negative: Anchors, positive: Anchors) -> Self {
        Self(std::array::from_fn(|step| {
            let strength = step as f32 / ZERO_STEP - 1.0;
            let anchors = if strength < 0.0 { negative } else { positive };
            let place = strength.abs() * (anchors.len() - 1) as f32;
            let lower = (place as usize).min(anchors.len() - 2);
            mix(anchors[lower], anchors[lower + 1], place - lower as f32)
        }))
    }

    /// `strength` is clamped to [-1, 1].
    #[inline]
    pub fn colour(&self, strength: f32) -> Rgb {
        let step = (strength + 1.0) * ZERO_STEP + 0.5;
        self.0[(step as usize).min(STEPS - 1)]
    }
}

impl Background {
    pub fn ramp(self) -> &'static Ramp {
        match self {
            Self::Dark => &DARK,
            Self::Light => &LIGHT,
        }
    }

    /// For silence, which has no row.
    pub(super) fn no_data(self) -> Rgb {
        match self {
            Self::Dark => [52, 54, 62],
            Self::Light => [214, 216, 222],
        }
    }

    /// Fades a colour: grey, and most of the way to the background.
    pub(super) fn unused(self, colour: Rgb) -> Rgb {
        let sum: u16 = colour.iter().copied().map(u16::from).sum();
        mix([(sum / 3) as u8; 3], self.ramp().colour(0.0), 0.72)
    }
}
