//! Tests charts and chord spelling on songs with known chords.

use proptest::prelude::*;
use songmap_analysis::chords::{
    ChordQuality, ChordSpan, KeySpan, Naming, easiest_capo, engraved, read_chord,
};
use songmap_analysis::rhythm::Beat;
use songmap_analysis::testing::{chord, key, level};
use songmap_testing::seeded;

use super::*;

const BEAT_S: f64 = 0.5;

/// A song in 4/4 with known chords.
pub struct KnownSong {
    pub level: Level,
    pub grid: BeatGrid,
    pub harmony: Harmony,
}

impl KnownSong {
    /// Takes each section's label and bars, such as `C | G Am`. Chords share their bar evenly.
    pub fn new(key: Key, sections: &[(&str, &str)]) -> Self {
        let mut chords = Vec::new();
        let mut ends_s = Vec::new();
        for &(label, bars) in sections {
            for bar in bars.split('|') {
                let names: Vec<&str> = bar.split_whitespace().collect();
                chords.extend((0..4).map(|beat| chord(names[beat * names.len() / 4])));
            }
            ends_s.push((label, chords.len() as f64 * BEAT_S));
        }
        let level = level(&ends_s);
        let beat = |index: usize| Beat {
            time_s: index as f64 * BEAT_S,
            position: Some((index % 4) as u8 + 1),
        };
        let timed = |(index, &chord): (usize, &Option<Chord>)| ChordSpan {
            span: Span::new(beat(index).time_s, beat(index + 1).time_s),
            chord,
        };
        Self {
            grid: BeatGrid {
                beats: (0..chords.len()).map(beat).collect(),
                tempo_bpm: Some(60.0 / BEAT_S),
                ..BeatGrid::default()
            },
            harmony: Harmony {
                uncertain_spans: Vec::new(),
                chords: chords.iter().enumerate().map(timed).collect(),
                keys: vec![KeySpan {
                    span: level.span(),
                    key,
                }],
            },
            level,
        }
    }

    pub fn chart(&self) -> Chart {
        Chart::new(
            &self.level,
            None,
            &self.grid,
            &self.harmony,
            HarmonyEdits::NONE,
        )
    }
}

fn spelled(notation: Notation, tonic: &str, chords: &str) -> String {
    let symbol = |name: &str| notation.symbol(chord(name), key(tonic)).typed();
    chords.split(' ').map(symbol).collect::<Vec<_>>().join(" ")
}

#[test]
fn chords_are_spelled_as_their_key_does() {
    for (tonic, expected) in [
        ("C", "C Eb Ab Bb F#dim C#dim D/F# Fm/Ab"),
        ("E", "F#m G#m C#m B/D# D#dim C D"),
        ("F", "Bb Gm7 Eb Db A/C# C7/Bb"),
        ("Db", "Db Ebm Gb Ab7 Bbm"),
        ("F#", "F# G#m A#m B C# D#m"),
        ("Dm", "Dm Bb A7 C#dim"),
        ("C#m", "C#m G#7 F#m B"),
        ("Ebm", "Ebm Gb Abm Cb Db"),
    ] {
        assert_eq!(spelled(Notation::default(), tonic, expected), expected);
    }
}

#[test]
fn numerals_stay_and_names_move_with_pitch_and_capo() {
    let song = "Bb Gm7 Eb F/A Ab N.C.";
    for (naming, semitones, expected) in [
        (Naming::Names, 2, "C Am7 F G/B Bb N.C."),
        (Naming::Numerals, 0, "I vi7 IV V/7 bVII N.C."),
        (Naming::Numerals, 5, "I vi7 IV V/7 bVII N.C."),
        (Naming::Capo(3), 0, "G Em7 C D/F# F N.C."),
        (Naming::Capo(3), -3, "E C#m7 A B/D# D N.C."),
    ] {
        assert_eq!(
            spelled(Notation { naming, semitones }, "Bb", song),
            expected
        );
    }
}

#[test]
fn the_capo_goes_where_the_chords_are_open() {
    let capo = |bars: &str, semitones: i32| {
        let song = KnownSong::new(Key::C_MAJOR, &[("A", bars)]);
        easiest_capo(&song.harmony, song.level.span(), semitones)
    };
    assert_eq!(capo("G | D | Em | C", 0), 0);
    assert_eq!(capo("Bb | F | Gm | Eb", 0), 3);
    assert_eq!(capo("G | D | Em | C", 1), 1);
}

#[test]
fn every_chord_that_is_written_is_read_back_in_every_key() {
    for (tonic, is_minor) in (0..12).flat_map(|tonic| [(tonic, false), (tonic, true)]) {
        for (root, bass) in (0..12).flat_map(|root| (0..12).map(move |bass| (root, bass))) {
            for quality in ChordQuality::ALL {
                let bass = (bass != root).then_some(bass);
                let chord = Some(Chord {
                    root,
                    quality,
                    bass,
                });
                let typed = Notation::default()
                    .symbol(chord, Key { tonic, is_minor })
                    .typed();
                assert_eq!(read_chord(&typed), Some(chord), "{typed}");
                assert_eq!(read_chord(&engraved(&typed)), Some(chord), "{typed}");
            }
        }
    }
    assert_eq!(chord(" bb min7 "), chord("A#m7"));
    for text in ["", "H", "é", "Cadd", "C8", "Chorus", "C/", "C/E7", "/E"] {
        assert_eq!(read_chord(text), None, "{text}");
    }
}

#[test]
fn any_chord_is_typed_transposed_and_put_into_hartes_syntax() {
    let up = Notation {
        naming: Naming::Names,
        semitones: 2,
    };
    for (typed, written, in_harte) in [
        ("E5", "F#5", "E:5"),
        ("E6", "F#6", "E:maj6"),
        ("E9", "F#9", "E:9"),
        ("Aadd9", "Badd9", "A:maj(9)"),
        ("Am(add9)", "Bmadd9", "A:min(9)"),
        ("Bø7", "C#m7b5", "B:hdim7"),
        ("E+", "F#aug", "E:aug"),
        ("E7sus", "F#7sus4", "E:sus4(b7)"),
        ("E7(♯9)", "F#7#9", "E:7(#9)"),
        ("C6/9/E", "D6/9/F#", "C:maj6(9)/3"),
        ("FΔ9", "Gmaj9", "F:maj9"),
        ("C-Δ", "Dm(maj7)", "C:minmaj7"),
        ("G13b9/Ab", "A13b9/Bb", "G:7(b9,11,13)/b2"),
        ("C°7", "Ddim7", "C:dim7"),
        ("C(b5)", "D(b5)", "C:(1,3,b5)"),
    ] {
        assert_eq!(up.symbol(chord(typed), Key::C_MAJOR).typed(), written);
        assert_eq!(
            chord(written),
            chord(typed).map(|chord| chord.transposed(2))
        );
        assert_eq!(
            songmap_analysis::chords::harte(chord(typed), Key::C_MAJOR),
            in_harte
        );
    }
    assert_eq!(spelled(Notation::default(), "E", "G#/C"), "G#/C");
}

#[test]
fn a_chart_has_two_endings_at_most_and_only_clear_variants() {
    let endings = |song: &KnownSong| -> Vec<String> {
        let chart = song.chart();
        chart
            .bars()
            .filter(|bar| bar.has_bracket())
            .map(ChartBar::ending_label)
            .collect()
    };
    let passes = ["G", "Eb", "G", "Bb"].map(|last| format!("C | F | Am | {last}"));
    let song = KnownSong::new(
        Key::C_MAJOR,
        &passes.each_ref().map(|bars| ("A", bars.as_str())),
    );
    assert_eq!(endings(&song), ["1. 3. 4.", "2."]);

    let held = [
        ("A", "C | F | Am | G"),
        ("B", "D"),
        ("A", "C | F | Am | G | G"),
    ];
    assert_eq!(endings(&KnownSong::new(Key::C_MAJOR, &held)), [""; 0]);

    let mut song = KnownSong::new(
        Key::C_MAJOR,
        &[
            ("A", "N.C. | F | Am | G | Dm | Em | F | G"),
            ("A", "C | Eb | Am | G | Dm | Em | F | G"),
        ],
    );
    let variants = |song: &KnownSong| song.chart().bars().flat_map(|bar| &bar.variations).count();
    assert_eq!(
        (
            song.chart().bars().next().unwrap().chords[0],
            variants(&song)
        ),
        (chord("C"), 1)
    );
    song.harmony.uncertain_spans = vec![Span::new(18.0, 20.0)];
    assert_eq!(variants(&song), 0);
}

#[test]
fn a_seventh_makes_no_repeat_differ_unless_the_user_has_put_it_there() {
    let song = KnownSong::new(
        Key::C_MAJOR,
        &[
            ("A", "C | G | F | C"),
            ("A", "C | G7 | F | C"),
            ("A", "C | G | F | C"),
        ],
    );
    let variations = |chart: Chart| -> Vec<BarVariation> {
        assert_eq!((chart.bars().count(), chart.order[0].times), (4, 3));
        chart
            .bars()
            .flat_map(|bar| bar.variations.clone())
            .collect()
    };
    assert_eq!(variations(song.chart()), []);
    let mut edits = HarmonyEdits::default();
    edits.chords.set(Span::new(10.0, 12.0), chord("G7"));
    let corrected = Chart::new(&song.level, None, &song.grid, &song.harmony, &edits);
    let expected = BarVariation {
        passes: vec![2],
        chords: vec![chord("G7"); 4],
    };
    assert_eq!(variations(corrected), [expected]);
}

#[test]
fn a_piece_of_a_long_recording_has_only_its_own_bars_and_tempo() {
    let mut song = KnownSong::new(Key::C_MAJOR, &[("1A", "C | G"), ("2A", "D | A | E")]);
    song.grid.tempo_bpm = Some(77.0);
    assert_eq!(song.chart().tempo_bpm, Some(77.0));
    song.level.sections.remove(0);
    let chart = song.chart();
    assert_eq!((chart.bars().count(), chart.tempo_bpm), (3, Some(120.0)));
}

#[test]
fn only_an_album_puts_track_numbers_into_the_names() {
    let mut song = KnownSong::new(Key::C_MAJOR, &[("mine", "C | G"), ("7A", "D | A | E")]);
    for section in &mut song.level.sections {
        section.role = Some(Role::Chorus);
    }
    let names = |tracks| {
        let chart = Chart::new(
            &song.level,
            tracks,
            &song.grid,
            &song.harmony,
            HarmonyEdits::NONE,
        );
        Vec::from_iter(chart.order.into_iter().map(|step| step.name))
    };
    let tracks = level(&[("1", 8.0 * BEAT_S), ("2", 20.0 * BEAT_S)]);
    assert_eq!(names(None), ["Chorus 1", "Chorus 2"]);
    assert_eq!(names(Some(&tracks)), ["Track 1 Chorus", "Track 2 Chorus"]);
}

#[test]
fn a_song_with_no_chords_has_no_parts() {
    let mut song = KnownSong::new(Key::C_MAJOR, &[("A", "C | G")]);
    song.harmony = Harmony::default();
    let chart = song.chart();
    assert!(chart.key.is_none() && chart.parts.is_empty() && chart.order.is_empty());
}

/// For each section: its cluster, the number of bars skipped at its start, its length, and a
/// changed bar.
fn sections() -> impl Strategy<Value = Vec<(usize, usize, usize, usize)>> {
    prop::collection::vec((0..3_usize, 0..3_usize, 1..20_usize, 0..30_usize), 1..12)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_bar_of_the_song_is_in_the_chart_once_with_its_chords(sections in sections()) {
        let kinds = [("A", "C G Am F"), ("B", "Dm Dm G G C Am F G"), ("C", "E A B")];
        let texts: Vec<(&str, String)> = sections.iter().map(|&(kind, skipped, length, changed)| {
            let (label, names) = kinds[kind];
            let bars = names.split(' ').cycle().skip(skipped).take(length).enumerate();
            let bars: Vec<&str> = bars.map(|(bar, name)| if bar == changed { "Eb" } else { name }).collect();
            (label, bars.join("|"))
        }).collect();
        let texts: Vec<(&str, &str)> = texts.iter().map(|(label, bars)| (*label, bars.as_str())).collect();
        let song = KnownSong::new(Key::C_MAJOR, &texts);
        let chart = song.chart();

        let mut starts_s = Vec::new();
        for (part, bar) in chart.parts.iter().flat_map(|part| part.bars().map(move |bar| (part, bar))) {
            for play in &bar.occurrences {
                let played: Vec<_> = play.iter().map(|beat| song.harmony.chord_at(beat.middle_s())).collect();
                let is_written = played == bar.chords || bar.variations.iter().any(|variation| variation.chords == played);
                // A third ending is only counted.
                let is_counted = part.remarks.iter().any(|remark| remark.ends_with("longer"));
                prop_assert!(is_written || is_counted);
                starts_s.push(play[0].start_s);
            }
        }
        starts_s.sort_by(f64::total_cmp);
        prop_assert_eq!(starts_s, song.grid.bars_s());
        let mut lines = chart.parts.iter().flat_map(|part| &part.lines);
        prop_assert!(lines.all(|line| !line.bars.is_empty() && line.indent + line.bars.len() <= BARS_IN_LINE));
    }
}
