//! Shapes a line of text into glyphs in visual order.

use ab_glyph::{Font, FontArc, GlyphId};
use harfrust::{Direction, FontRef, ShapeOptions, ShaperData, UnicodeBuffer};

use super::fonts::{Fonts, Typeface};
use crate::picture::bidi::visual_runs;

/// From Hebrew to Mongolian, a letter's form or place depends on its neighbours.
const SHAPED_LETTERS: std::ops::Range<char> = '\u{0590}'..'\u{18B0}';

/// Lengths are in ems.
pub(super) struct Glyph {
    pub face: Typeface,
    pub id: GlyphId,
    /// The letter that it stands for, or the first of them.
    pub letter: char,
    pub advance: f32,
    /// The offset from the pen position, with y pointing up.
    pub offset: [f32; 2],
}

pub(super) fn units_per_em(font: &FontArc) -> f32 {
    /// PostScript's, for a font that names none.
    const USUAL: f32 = 1000.0;
    font.units_per_em().unwrap_or(USUAL)
}

pub(super) fn glyphs(fonts: &Fonts, line: &str) -> Vec<Glyph> {
    let mut glyphs = Vec::new();
    for run in visual_runs(line) {
        let with_face = |letter| (letter, fonts.for_letter(letter));
        let letters: Vec<(char, Typeface)> = run.text.chars().map(with_face).collect();
        let mut stretches = Vec::from_iter(letters.chunk_by(|(_, a), (_, b)| a.number == b.number));
        if run.is_right_to_left {
            stretches.reverse();
        }
        for stretch in stretches {
            let (_, face) = &stretch[0];
            let text: String = stretch.iter().map(|(letter, _)| letter).collect();
            let needs_shaping =
                run.is_right_to_left || text.chars().any(|letter| SHAPED_LETTERS.contains(&letter));
            let joined = needs_shaping.then(|| shaped(face, &text, run.is_right_to_left));
            match joined.flatten() {
                Some(joined) => glyphs.extend(joined),
                None => glyphs.extend(text.chars().map(|letter| plain(face, letter))),
            }
        }
    }
    glyphs
}

fn plain(face: &Typeface, letter: char) -> Glyph {
    let id = face.font.glyph_id(letter);
    Glyph {
        face: face.clone(),
        id,
        letter,
        advance: face.font.h_advance_unscaled(id) / units_per_em(&face.font),
        offset: [0.0; 2],
    }
}

fn shaped(face: &Typeface, text: &str, is_right_to_left: bool) -> Option<Vec<Glyph>> {
    let font = FontRef::from_index(face.font.font_data(), face.index_in_file).ok()?;
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(text);
    buffer.set_direction(match is_right_to_left {
        true => Direction::RightToLeft,
        false => Direction::LeftToRight,
    });
    buffer.guess_segment_properties();
    let tables = ShaperData::new(&font);
    let output = tables
        .shaper(&font)
        .build()
        .shape(buffer, ShapeOptions::new());
    let in_ems = |units: i32| units as f32 / units_per_em(&face.font);
    let placed = output.glyph_infos().iter().zip(output.glyph_positions());
    let glyphs = placed.map(|(info, position)| {
        Some(Glyph {
            face: face.clone(),
            id: GlyphId(info.glyph_id as u16),
            letter: text[info.cluster as usize..].chars().next()?,
            advance: in_ems(position.x_advance),
            offset: [position.x_offset, position.y_offset].map(in_ems),
        })
    });
    glyphs.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arabic_runs_leftward_in_its_joined_forms() {
        let fonts = Fonts::new(dejavu::sans::regular());
        let ids = |line| Vec::from_iter(glyphs(&fonts, line).iter().map(|glyph| glyph.id));
        let font = fonts.for_letter('a').font;
        let one_by_one =
            |letters: &str| Vec::from_iter(letters.chars().map(|letter| font.glyph_id(letter)));
        // Unicode's own final, medial and initial forms of beh, hah and meem.
        assert_eq!(
            ids("\u{645}\u{62D}\u{628}"),
            one_by_one("\u{FE90}\u{FEA4}\u{FEE3}")
        );
        assert_eq!(ids("\u{5D0}\u{5D1} 12"), one_by_one("12 \u{5D1}\u{5D0}"));
    }
}
