//! Chords in the exports.

use serde_json::{Value, json};
use songmap_analysis::Analysis;
use songmap_analysis::chords::{Naming, Notation};
use songmap_analysis::testing::key;

use super::tests::DEMO;
use super::{Export, Format};
use crate::chart::tests::KnownSong;

const VERSE: &str = "G | D/F# | Em7 | C D | G | D/F# | Em7 | C D";

fn song() -> KnownSong {
    KnownSong::new(
        key("G"),
        &[
            ("verse", VERSE),
            ("chorus", "C | G | Am | D"),
            ("verse", VERSE),
            ("chorus", "C | G | Am | D"),
            ("chorus", "C | G | Am | G"),
        ],
    )
}

fn analysis(song: &KnownSong) -> Analysis {
    let mut analysis = Analysis {
        grid: song.grid.clone(),
        harmony: song.harmony.clone().into(),
        ..DEMO.clone()
    };
    analysis.info.artist = None;
    analysis
}

fn written(song: &KnownSong, format: Format, notation: Notation) -> String {
    let analysis = analysis(song);
    let export = Export {
        user_sections: Some(songmap_analysis::form::Hierarchy::flat(song.level.clone())),
        notation,
        ..Export::new(&analysis, format)
    };
    let mut bytes = Vec::new();
    export.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_chart_has_each_kind_once_with_its_repeats_and_endings() {
    let expected = "\
There and Back
Key of G major, 120 bpm, in 4

Order: verse, chorus, verse, chorus x2

[verse]
|: G       |  D/F#    |  Em7     |  C . D . :| x2

[chorus]
                                 1. 2.______
|  C       |  G       |  Am      |  D       |
                                 3._________
                                 |  G       |

Chords are suggestions: trust your ears.
";
    assert_eq!(
        written(&song(), Format::Chart, Notation::default()),
        expected
    );
}

#[test]
fn chordpro_has_the_shapes_for_a_capo_and_no_label_breaks_out() {
    let song = KnownSong::new(key("Bb"), &[("x}\n{new_song} [C]", "Bb | Gm | Eb F | Bb")]);
    let notation = Notation {
        naming: Naming::Capo(3),
        semitones: 0,
    };
    let expected = "\
{title: There and Back}
{key: G}
{capo: 3}
{tempo: 120}
{time: 4/4}
{comment: Order: x) (new_song) (C)}

{start_of_grid: x) (new_song) (C)}
| G . . . | Em . . . | C . D . | G . . . |
{end_of_grid}

{comment_italic: Chords are suggestions: trust your ears.}
";
    assert_eq!(written(&song, Format::Chordpro, notation), expected);
}

#[test]
fn json_and_jams_stay_at_the_pitch_of_the_record() {
    let notation = Notation {
        naming: Naming::Numerals,
        semitones: 2,
    };
    let read =
        |format| -> Value { serde_json::from_str(&written(&song(), format, notation)).unwrap() };
    let document = read(Format::Json);
    assert_eq!(document["key"], "G major");
    assert_eq!(
        document["chords"][1],
        json!({ "start": 2.0, "end": 4.0, "label": "D:maj/3", "name": "D/F#" })
    );
    let jams = read(Format::Jams);
    let [.., chords, keys] = &jams["annotations"].as_array().unwrap()[..] else {
        panic!("{jams}");
    };
    assert!(chords["namespace"] == "chord" && chords["data"][2]["value"] == "E:min7");
    assert!(keys["namespace"] == "key_mode" && keys["data"][0]["value"] == "G:major");
}

#[test]
fn halves_are_joined_and_what_differs_stands_under_its_bar() {
    let song = KnownSong::new(
        key("C"),
        &[
            ("A", "C | G | Am | F"),
            ("A", "Dm | Em | F | Gsus4"),
            ("B", "F | C | G | G"),
            ("A", "C | E | Am | F | Dm | Em | F | G"),
            ("B", "F | C | G | G | Bb"),
            ("B", "Gb | Db | Ab | Ab"),
        ],
    );
    let expected = "\
Order: A, B, A, B, B'

[A]
|  C       |  G       |  Am      |  F       |
             (2nd: E)
|  Dm      |  Em      |  F       |  Gsus4   |

[B]
|  F       |  C       |  G       |  G       |
2nd only___
|  Bb      |

[B']
|  Gb      |  Db      |  Ab      |  Ab      |
";
    let chart = written(&song, Format::Chart, Notation::default());
    assert!(chart.contains(expected), "{chart}");
}

#[test]
fn chordpro_gets_only_notes_that_it_knows_and_any_name_as_it_is() {
    let song = KnownSong::new(key("F#"), &[("=1+1", "F# | G#/C | C#/F | Fdim")]);
    let text = written(&song, Format::Chordpro, Notation::default());
    assert!(
        text.contains("| G#/C . . . | C#/F . . . | Fdim . . . |"),
        "{text}"
    );
    assert!(text.contains("label=\"=1+1\""), "{text}");
}
