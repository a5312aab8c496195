//! Files in the shapes that data sets and other programs give them.

use proptest::prelude::*;
use songmap_analysis::form::Level;
use songmap_analysis::testing::level;
use songmap_testing::seeded;

use super::{LoadedAnnotation, parse};

const SONG_S: f64 = 75.0;

const SALAMI: &str = "0.0\tA, a, Intro, (piano\n6.0\ta'\n12.5\tb, B', Verse, piano), (vocal\n20\t(drums\n\
                      30.0\tc\n48.0\tA, a, Outro, vocal)\n75.0\tEnd\n75.0\tSilence";
const BILLBOARD: &str = "# title: Ours\n\n0.0\tA, intro, | C:maj | G:sus4(b7,9) |\n\
                         12.5\tB', verse, | A:min | F:maj | x2, (voice\n# metre: 3/4\n30.0\t| A:min | F:maj |\n\
                         48.0\tA, outro, | C:maj | G:sus4(b7,9) |, voice)\n75.0\tend\n";
const TILIA: &str = "start,end,level,label\n0,12.5,2,A\n12.5,48,2,B'\n48,75,2,A\n\
                     12.5,30,1,b\n30,48,1,c\n0,48,3,First\n";
const AIST: &str = "0\t1250\t\"intro\"\n1250\t4800\t\"chorus A\"\t(-1)\n4800\t7500\t\"ending\"\n";
const INSTANTS: &str = r#"<?xml version="1.0"?><!DOCTYPE sonic-visualiser><sv><data>
    <model id="7" sampleRate="8000" dataset="6"/><dataset id="6">
    <point frame="0" label="A"/><point frame="100000" label="B&apos;"/><point frame="384000" label="A"/>
    </dataset></data></sv>"#;
const REGIONS: &str = r#"<sv><model sampleRate="100" dataset="0"/><dataset id="0">
    <point frame="0" value="1" duration="1250" label="A"/><point frame="1250" value="2" duration="3550" label="B'"/>
    <point frame="4800" value="1" duration="2700" label="A"/></dataset></sv>"#;
const TWO_ANNOTATORS: &str = r#"{"annotations": [
    {"namespace": "beat", "data": [{"time": 1, "duration": 0, "value": NaN}]},
    {"namespace": "segment_open", "annotation_metadata": {"annotator": {"name": "x"}},
     "data": [{"time": 0, "duration": 75, "value": "NaN"}]},
    {"namespace": "segment_open", "annotation_metadata": {"annotator": {"name": "y"}},
     "data": {"time": [0, 12.5, 48], "duration": [12.5, 35.5, 27], "value": ["A", "B'", "A"]}}]}"#;
const LIST: &str = r#"[{"label": "A", "start": 0, "end": 12.5}, {"label": "B'", "start": 12.5, "end": 48},
    {"label": "A", "start": 48, "end": 75}]"#;

fn read(text: &str, duration_s: Option<f64>) -> LoadedAnnotation {
    parse(text.as_bytes(), duration_s, None).unwrap_or_else(|error| panic!("{error}: {text}"))
}

fn form([first, second, third]: [&str; 3]) -> Level {
    level(&[(first, 12.5), (second, 48.0), (third, SONG_S)])
}

fn usual_form() -> Level {
    form(["A", "B'", "A"])
}

#[test]
fn other_programs_files_are_read_without_a_note() {
    for text in [
        SALAMI,
        BILLBOARD,
        TILIA,
        REGIONS,
        LIST,
        &format!(r#"{{"bpm": 90, "segments": {LIST}}}"#),
        "0,12.5,1,\"A\"\n12.5,35.5,2,\"B'\"\n48,27,1,\"A\"\n",
        "0,12.5,1,A\n12.5,48,2,B'\n48,75,1,A\n",
        "0\t-1\t12.5\tA\n12.5\t-1\t35.5\tB'\n48\t-1\t27\tA\n",
        "0 12.5 A\n12.5 35.5 B'\n48 27 A\n",
        "# , Name , Start , End\nR1,A,0,12.5\nR2,B',12.5,48\nR3,A,48,75\n",
        "start;end;form\n0;12.5;\"A\"\n12.5;48;\"B'\"\n48;75;\"A\"",
        "0\tA\n12.5\tB'\n48\tA\n75\tEnd\n75\tSilence",
    ] {
        let annotation = read(text, None);
        assert_eq!(*annotation.hierarchy.chosen(), usual_form(), "{text}");
        assert_eq!(annotation.notes, [""; 0], "{text}");
    }
}

#[test]
fn what_is_mended_or_assumed_leaves_one_note() {
    for (text, labels, note) in [
        (AIST, ["intro", "chorus A", "ending"], "hundredths"),
        (
            "0 12.5 A\n12.5 48 B\n48 75 A\n75 74.98 silence\n",
            ["A", "B", "A"],
            "line 4: a section that ends just before",
        ),
        (
            "#,Name,Start,End\nR1,A,0:00,0:12.5\nM1,in,0:05,\nR2,B,0:12.5,0:48\nR3,A,0:48,1:15\nM2,after,1:20,\n",
            ["A", "B", "A"],
            "2 labels of no length",
        ),
    ] {
        let annotation = read(text, Some(SONG_S + 20.0));
        assert_eq!(*annotation.hierarchy.chosen(), form(labels), "{text}");
        assert!(
            matches!(&annotation.notes[..], [only] if only.contains(note)),
            "{:?}",
            annotation.notes
        );
    }
}

#[test]
fn a_value_is_the_label_only_where_there_is_none() {
    for (text, labels) in [
        ("0,3,12.5\n12.5,40,35.5\n48,3,27\n", ["3", "40", "3"]),
        ("0,1,12.5,A\n12.5,2,35.5\n48,1,27,A\n", ["A", "2", "A"]),
        (
            "TIME,VALUE,DURATION,LABEL\n0,1,12.5,A\n12.5,2,35.5,B\n48,3,27\n",
            ["A", "B", "3"],
        ),
        ("0 12.5 1\n12.5 48 2\n48 75 1\n", ["1", "2", "1"]),
        (
            "0 12.5 1 a\n12.5 48 2 b\n48 75 3 a\n",
            ["1 a", "2 b", "3 a"],
        ),
    ] {
        assert_eq!(*read(text, None).hierarchy.chosen(), form(labels), "{text}");
    }
}

#[test]
fn one_chance_meeting_does_not_turn_ends_into_durations() {
    let annotation = read("0 5 A\n10 20 B\n30 45 C\n", None);
    assert_eq!(annotation.hierarchy.chosen().span().end_s, 45.0);
}

#[test]
fn an_accent_is_the_same_however_it_is_stored() {
    let annotation = read("0 12.5 \u{E9}\n12.5 48 B\n48 75 e\u{301}\n", None);
    assert_eq!(*annotation.hierarchy.chosen(), form(["é", "B", "é"]));
}

#[test]
fn rows_that_tile_in_two_ways_are_refused() {
    let error = parse(b"0,10,10,A\n10,5,5,B\n15,1,9,C\n", None, None).unwrap_err();
    let both = "time, value, duration and time, duration, value";
    assert!(error.to_string().contains(both), "{error}");
}

#[test]
fn lower_levels_are_kept_and_partial_ones_completed() {
    let levels = |text| read(text, None).hierarchy.levels;
    let small = [
        ("a", 6.0),
        ("a'", 12.5),
        ("b", 30.0),
        ("c", 48.0),
        ("a", 75.0),
    ];
    assert_eq!(levels(SALAMI), [usual_form(), level(&small)]);

    let frame = "| C:maj | G:sus4(b7,9) |";
    let verse = "| A:min | F:maj |";
    let lines = [(frame, 12.5), (verse, 30.0), (verse, 48.0), (frame, 75.0)];
    assert_eq!(levels(BILLBOARD), [usual_form(), level(&lines)]);

    let grouped = level(&[("First", 48.0), ("A", 75.0)]);
    let divided = level(&[("A", 12.5), ("b", 30.0), ("c", 48.0), ("A", 75.0)]);
    assert_eq!(levels(TILIA), [grouped, usual_form(), divided]);
}

#[test]
fn the_last_point_lasts_to_the_end_of_the_song() {
    let annotation = read(INSTANTS, Some(SONG_S));
    assert_eq!(*annotation.hierarchy.chosen(), usual_form());
    assert!(annotation.notes.is_empty() && !annotation.is_open_ended);
    assert!(read(INSTANTS, None).is_open_ended);
}

#[test]
fn a_second_annotator_is_mentioned_and_can_be_chosen() {
    let first = read(TWO_ANNOTATORS, None);
    assert_eq!(*first.hierarchy.chosen(), level(&[("NaN", SONG_S)]));
    assert!(first.notes[0].contains("2 annotators (1: x, 2: y)"));

    let choose = |annotator| parse(TWO_ANNOTATORS.as_bytes(), None, Some(annotator));
    let second = choose(1).unwrap();
    assert_eq!(*second.hierarchy.chosen(), usual_form());
    assert_eq!((second.annotator, second.notes.len()), (1, 0));
    assert!(
        choose(2)
            .unwrap_err()
            .to_string()
            .contains("no annotator 3")
    );
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_files_give_an_error_or_levels_that_tile(
        sample in prop::sample::select(&[SALAMI, BILLBOARD, TILIA, AIST, INSTANTS, REGIONS, TWO_ANNOTATORS, LIST][..]),
        changes in prop::collection::vec(
            (any::<prop::sample::Index>(), prop::sample::select(&b"0123456789.,;|\"<>/\n\t e-Aa\xC3"[..])),
            1..6,
        ),
        duration_s in prop::option::of(1.0..100.0),
    ) {
        let mut bytes = sample.as_bytes().to_vec();
        for (location, byte) in changes {
            *location.get_mut(&mut bytes) = byte;
        }
        for level in parse(&bytes, duration_s, None).iter().flat_map(|annotation| &annotation.hierarchy.levels) {
            prop_assert!(level.sections.iter().all(|section| section.span.duration_s() > 0.0));
            prop_assert!(level.sections.windows(2).all(|pair| pair[0].end_s() == pair[1].start_s()));
        }
    }
}
