//! The notes, as MIDI pitches. The piece is in C major.

use super::instruments::Instrument;

/// Pitch, or 0 for a rest, and length in eighths.
type MelodyBar = &'static [(i32, u8)];

pub struct SectionScore {
    pub name: &'static str,
    /// Root, third and fifth for each bar.
    pub chords: &'static [[i32; 3]],
    pub tune: &'static [MelodyBar],
    pub voice: Instrument,
    pub transposition: i32,
    pub pad: f64,
    /// Which note of the chord the keys play on each eighth.
    pub broken_chord: &'static [usize],
    /// An x for each eighth that is struck.
    pub bass: &'static str,
    pub kick: &'static str,
    pub snare: &'static str,
    pub hat: &'static str,
}

const C: [i32; 3] = [48, 52, 55];
const D_MINOR: [i32; 3] = [50, 53, 57];
const E_MINOR: [i32; 3] = [52, 55, 59];
const E: [i32; 3] = [52, 56, 59];
const F: [i32; 3] = [53, 57, 60];
const F_MINOR: [i32; 3] = [53, 56, 60];
const G: [i32; 3] = [43, 47, 50];
const A_MINOR: [i32; 3] = [45, 48, 52];
const B_FLAT: [i32; 3] = [46, 50, 53];

const INTRO: SectionScore = SectionScore {
    name: "intro",
    chords: &[C, F, C, G],
    tune: &[],
    voice: Instrument::Flute,
    transposition: 0,
    pad: 0.02,
    broken_chord: &[0, 2, 3, 2, 1, 2, 3, 2],
    bass: "",
    kick: "x...x...",
    snare: "",
    hat: "..x...x.",
};

const VERSE: SectionScore = SectionScore {
    name: "verse",
    chords: &[A_MINOR, E_MINOR, F, C, D_MINOR, A_MINOR, D_MINOR, G],
    tune: &[
        &[(0, 1), (64, 1), (69, 2), (67, 1), (64, 3)],
        &[(0, 1), (64, 1), (67, 2), (64, 1), (59, 3)],
        &[(60, 1), (62, 1), (65, 2), (69, 2), (67, 1), (65, 1)],
        &[(64, 6), (0, 2)],
        &[(0, 1), (62, 1), (65, 2), (69, 3), (65, 1)],
        &[(64, 2), (60, 2), (57, 3), (0, 1)],
        &[(62, 2), (64, 1), (65, 3), (69, 2)],
        &[(67, 4), (0, 2), (69, 1), (71, 1)],
    ],
    broken_chord: &[0, 1, 2, 1, 0, 1, 2, 1],
    bass: "x..x..x.",
    kick: "x..xx...",
    snare: "..x...x.",
    hat: "x.x.x.x.",
    ..INTRO
};

const CHORUS: SectionScore = SectionScore {
    name: "chorus",
    chords: &[C, G, A_MINOR, F, E_MINOR, F, G, C],
    tune: &[
        &[(72, 3), (76, 1), (79, 3), (76, 1)],
        &[(74, 3), (71, 1), (74, 4)],
        &[(72, 2), (76, 2), (81, 3), (79, 1)],
        &[(77, 3), (76, 1), (72, 3), (0, 1)],
        &[(79, 2), (76, 1), (79, 3), (83, 2)],
        &[(81, 3), (79, 1), (77, 2), (72, 2)],
        &[(74, 2), (76, 1), (77, 1), (76, 2), (74, 2)],
        &[(72, 6), (0, 2)],
    ],
    voice: Instrument::Lead,
    pad: 0.05,
    broken_chord: &[3, 2, 1, 3, 2, 1, 3, 2],
    bass: "xxxxxxxx",
    kick: "x.x.x.x.",
    snare: "..x...x.",
    hat: "xxxxxxxx",
    ..INTRO
};

const BRIDGE: SectionScore = SectionScore {
    name: "bridge",
    chords: &[B_FLAT, F, F_MINOR, C, B_FLAT, D_MINOR, E, G],
    tune: &[
        &[(74, 4), (77, 4)],
        &[(81, 6), (77, 2)],
        &[(80, 4), (77, 4)],
        &[(76, 8)],
        &[(70, 4), (74, 4)],
        &[(77, 4), (74, 4)],
        &[(76, 4), (80, 4)],
        &[(79, 6), (0, 2)],
    ],
    voice: Instrument::Keys,
    pad: 0.06,
    broken_chord: &[],
    bass: "x...x...",
    kick: "x.......",
    snare: "....x...",
    hat: "x.x.x.x.",
    ..INTRO
};

const BLUES: SectionScore = SectionScore {
    name: "verse",
    chords: &[C, C, C, C, F, F, C, C, G, F, C, G],
    tune: &[
        CALL, HELD, REST, REST, CALL, HELD, REST, REST, ANSWER, CALL, HELD, REST,
    ],
    ..VERSE
};
const CALL: MelodyBar = &[(0, 1), (67, 1), (70, 2), (72, 1), (70, 1), (67, 2)];
const ANSWER: MelodyBar = &[(74, 2), (74, 1), (72, 2), (70, 1), (67, 2)];
const HELD: MelodyBar = &[(63, 1), (60, 5), (0, 2)];
const REST: MelodyBar = &[];

pub fn part(letter: char) -> SectionScore {
    match letter {
        'I' => INTRO,
        'V' => VERSE,
        'C' => CHORUS,
        'K' => SectionScore {
            transposition: 2,
            ..CHORUS
        },
        'B' => BRIDGE,
        'T' => BLUES,
        'v' | 'c' => SectionScore {
            chords: &[A_MINOR; 8],
            bass: VERSE.bass,
            broken_chord: VERSE.broken_chord,
            ..part(letter.to_ascii_uppercase())
        },
        'O' => SectionScore {
            name: "outro",
            chords: &[F, F_MINOR, C, C],
            bass: "x.......",
            ..INTRO
        },
        _ => panic!("a form has no letter {letter}"),
    }
}
