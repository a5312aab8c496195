//! Section colours.

use songmap_analysis::form::Tint;

pub type Rgb = [u8; 3];

/// Text on any section colour.
pub const INK: Rgb = [20, 22, 28];
pub(super) const WHITE: Rgb = [255; 3];
const BLACK: Rgb = [0; 3];
/// Silence and gaps.
const GREY: Rgb = [150, 154, 163];
/// The first six are Okabe and Ito's set for colour-blind readers, lightened where dark text needs
/// it. The rest differ from them in lightness as well as hue.
const HUES: [Rgb; Tint::HUES] = [
    [230, 159, 0],
    [86, 180, 233],
    [38, 186, 150],
    [218, 130, 180],
    [240, 226, 84],
    [228, 108, 52],
    [140, 132, 240],
    [186, 226, 170],
    [190, 150, 120],
    [205, 210, 250],
    [250, 170, 160],
    [140, 190, 70],
];
/// The fraction of white (positive) or black (negative) to mix in. Light and dark alternate so that
/// adjacent phrases differ, and none is too dark for [`INK`].
const SHADES: [f32; 7] = [0.0, 0.42, -0.2, 0.62, -0.3, 0.22, -0.1];

pub(super) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|channel| {
        let mixed = f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share;
        mixed.round() as u8
    })
}

pub fn tint_colour(tint: Tint) -> Rgb {
    let Tint::Colour { hue, shade } = tint else {
        return GREY;
    };
    let shade = SHADES[shade % SHADES.len()];
    let towards = if shade > 0.0 { WHITE } else { BLACK };
    mix(HUES[hue % Tint::HUES], towards, shade.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_can_be_read_on_every_colour() {
        let luminance = |rgb: Rgb| {
            rgb.iter()
                .zip([0.2126, 0.7152, 0.0722])
                .map(|(&c, weight)| weight * (f32::from(c) / 255.0).powf(2.2))
                .sum::<f32>()
        };
        for tint in (0..Tint::HUES * SHADES.len())
            .map(Tint::nth)
            .chain([Tint::Grey])
        {
            // WCAG's contrast for large text.
            assert!(
                (luminance(tint_colour(tint)) + 0.05) / (luminance(INK) + 0.05) >= 3.0,
                "{tint:?}"
            );
        }
    }
}
