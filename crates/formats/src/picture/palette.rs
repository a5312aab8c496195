//! Section colours. They are defined in OKLCH, where equal steps look about equal.

use std::sync::LazyLock;

use color::{Oklch, OpaqueColor, Srgb};
use songmap_analysis::form::{Hue, Tint};

pub type Rgb = [u8; 3];

/// Text on any section colour.
pub const INK: Rgb = [20, 22, 28];
pub(super) const WHITE: Rgb = [255; 3];
/// Silence and gaps.
const GREY: Rgb = [150, 154, 163];

/// How far a family's lightest and darkest shades are from its hue's lightness.
const SHADE_LIGHTNESS: f32 = 0.1;
/// A darker colour is too dark for [`INK`], and a lighter one is lost on white.
const MIN_LIGHTNESS: f32 = 0.61;
const MAX_LIGHTNESS: f32 = 0.92;
/// The change of the hue angle from the hue to its darkest shade, which makes shades easier to tell
/// apart.
const SHADE_DEGREES: f32 = 7.0;
/// Each variant's factor on the chroma, and its change of the hue angle. Further variants repeat
/// these.
const VARIANTS: [(f32, f32); 3] = [(1.0, 0.0), (0.55, 14.0), (0.6, -16.0)];
const SHADES: usize = 2 * Tint::MAX_SHADE as usize + 1;

/// Lightness, chroma and hue angle. The roles' hues differ in lightness too, because at equal
/// lightness a red-green colour-blind reader sees chorus and pre-chorus as one colour.
fn oklch(hue: Hue) -> [f32; 3] {
    match hue {
        Hue::Blue => [0.74, 0.12, 250.0],
        Hue::Orange => [0.75, 0.15, 62.0],
        Hue::Green => [0.81, 0.12, 160.0],
        Hue::Purple => [0.67, 0.13, 318.0],
        Hue::Yellow => [0.87, 0.13, 100.0],
        Hue::Coral => [0.69, 0.15, 28.0],
        Hue::Cyan => [0.83, 0.10, 205.0],
        Hue::Violet => [0.69, 0.12, 285.0],
        Hue::Pink => [0.80, 0.10, 355.0],
        Hue::Lime => [0.74, 0.14, 130.0],
        Hue::Slate => [0.72, 0.04, 212.0],
        Hue::Mauve => [0.85, 0.04, 288.0],
        Hue::Sand => [0.78, 0.04, 75.0],
    }
}

/// Every colour, by hue, variant and shade. The waveform looks one up for each pixel column.
static COLOURS: LazyLock<[[[Rgb; SHADES]; VARIANTS.len()]; Hue::ALL.len()]> = LazyLock::new(|| {
    Hue::ALL
        .map(|hue| VARIANTS.map(|variant| std::array::from_fn(|step| shade_of(hue, variant, step))))
});

/// `step` counts the shades from the lightest.
fn shade_of(hue: Hue, (chroma_factor, turn_degrees): (f32, f32), step: usize) -> Rgb {
    let [lightness, chroma, degrees] = oklch(hue);
    let darkness = step as f32 / f32::from(Tint::MAX_SHADE) - 1.0;
    let limit = if darkness < 0.0 {
        MAX_LIGHTNESS
    } else {
        MIN_LIGHTNESS
    };
    // Where one side has less room, the other takes the rest, so that the spread stays the same.
    let other_limit = MIN_LIGHTNESS + MAX_LIGHTNESS - limit;
    let shortfall = (SHADE_LIGHTNESS - (other_limit - lightness).abs()).max(0.0);
    let reach = (SHADE_LIGHTNESS + shortfall).min((limit - lightness).abs());
    to_srgb(
        lightness - darkness * reach,
        chroma * chroma_factor,
        degrees + turn_degrees - darkness * SHADE_DEGREES,
    )
}

/// Reduces the chroma until the colour is within the sRGB gamut.
fn to_srgb(lightness: f32, mut chroma: f32, degrees: f32) -> Rgb {
    loop {
        let channels = OpaqueColor::<Oklch>::new([lightness, chroma, degrees])
            .convert::<Srgb>()
            .components;
        if channels.iter().all(|channel| (0.0..=1.0).contains(channel)) {
            return channels.map(|channel| (255.0 * channel).round() as u8);
        }
        chroma *= 0.97;
    }
}

pub(super) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|channel| {
        let mixed = f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share;
        mixed.round() as u8
    })
}

pub fn tint_colour(tint: Tint) -> Rgb {
    let Tint::Colour {
        hue,
        variant,
        shade,
    } = tint
    else {
        return GREY;
    };
    let step = shade.clamp(-Tint::MAX_SHADE, Tint::MAX_SHADE) + Tint::MAX_SHADE;
    COLOURS[hue as usize][variant % VARIANTS.len()][step as usize]
}

#[cfg(test)]
mod tests {
    use color::{LinearSrgb, Oklab};
    use songmap_analysis::form::Role;

    use super::*;

    /// Normal vision, and the matrices of Machado, Oliveira and Fernandes (2009) for protanopia,
    /// deuteranopia and tritanopia.
    const VISIONS: [[[f32; 3]; 3]; 4] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [
            [0.152, 1.053, -0.205],
            [0.115, 0.786, 0.099],
            [-0.004, -0.048, 1.052],
        ],
        [
            [0.367, 0.861, -0.228],
            [0.280, 0.673, 0.047],
            [-0.012, 0.043, 0.969],
        ],
        [
            [1.256, -0.077, -0.179],
            [-0.078, 0.931, 0.148],
            [0.005, 0.691, 0.304],
        ],
    ];

    fn linear([red, green, blue]: Rgb) -> [f32; 3] {
        OpaqueColor::from_rgb8(red, green, blue)
            .convert::<LinearSrgb>()
            .components
    }

    fn weighted(rgb: Rgb, weights: [f32; 3]) -> f32 {
        linear(rgb)
            .iter()
            .zip(weights)
            .map(|(channel, weight)| channel * weight)
            .sum()
    }

    #[test]
    fn a_label_can_be_read_on_every_colour() {
        let luminance = |rgb: Rgb| weighted(rgb, [0.2126, 0.7152, 0.0722]);
        for &colour in COLOURS.as_flattened().as_flattened().iter().chain([&GREY]) {
            // WCAG's contrast for large text is 3.
            let contrast = (luminance(colour) + 0.05) / (luminance(INK) + 0.05);
            assert!(contrast >= 4.0, "{colour:?}: {contrast}");
        }
    }

    #[test]
    fn the_roles_differ_for_colour_blind_readers() {
        for vision in VISIONS {
            let seen = Role::ALL.map(|role| {
                let rgb = tint_colour(Tint::of_role(role));
                let channels = vision.map(|weights| weighted(rgb, weights).clamp(0.0, 1.0));
                OpaqueColor::<LinearSrgb>::new(channels).convert::<Oklab>()
            });
            for (a, b) in (0..seen.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                // About three times the smallest difference that can be noticed.
                let distance = seen[a].difference(seen[b]);
                assert!(
                    distance > 0.06,
                    "{:?} {:?}: {distance}",
                    Role::ALL[a],
                    Role::ALL[b]
                );
            }
        }
    }
}
