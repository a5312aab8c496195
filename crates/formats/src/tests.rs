//! Tests the annotation readers and writers against each other and against hostile input.

use std::sync::LazyLock;

use proptest::prelude::*;
use songmap_analysis::form::{Level, Section};
use songmap_analysis::testing::{assert_tiled, level};
use songmap_analysis::{Analysis, Options, Song};
use songmap_testing::seeded;

use super::{Export, Format};

pub(super) static DEMO: LazyLock<Analysis> = LazyLock::new(|| {
    Song::open(songmap_testing::DEMO)
        .unwrap()
        .analyze(&Options::default())
        .unwrap()
});

fn parse(
    bytes: &[u8],
    duration_s: Option<f64>,
) -> songmap_audio::support::Result<super::LoadedAnnotation> {
    super::read::parse(bytes, duration_s, None)
}

fn read(bytes: impl AsRef<[u8]>) -> Level {
    let bytes = bytes.as_ref();
    parse(bytes, None)
        .unwrap_or_else(|error| panic!("{error}: {}", String::from_utf8_lossy(bytes)))
        .hierarchy
        .chosen()
        .clone()
}

fn written(user_level: &Level, format: Format) -> String {
    let mut bytes = Vec::new();
    Export {
        user_sections: Some(songmap_analysis::form::Hierarchy::flat(user_level.clone())),
        ..Export::new(&DEMO, format)
    }
    .write(&mut bytes)
    .unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn files_as_people_save_them_read_like_a_clean_one() {
    let clean = "start,end,label\n0,12.5,Intro\n12.5,75.25,Café au lait\n75.25,90,Intro\n";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{clean}")
            .encode_utf16()
            .flat_map(to_bytes)
            .collect::<Vec<u8>>()
    };
    let encoded = [
        utf16(u16::to_le_bytes, "\u{FEFF}"),
        utf16(u16::to_be_bytes, "\u{FEFF}"),
        utf16(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    let typed = [
        &format!("\u{FEFF}{clean}"),
        &clean.replace('\n', "\r\n"),
        &clean.replace('\n', "\r"),
        "Start;End;Label\n0;12,5;Intro\n12,5;75,25;Café au lait\n75,25;90;Intro",
        "sep=;\n0;12,5;Intro\n12,5;75,25;Café au lait\n75,25;90;Intro",
        "My song, take 2\n\nLABEL,END,START\nIntro,12.5,0\n,,\n\n\"Café au lait\",\"75,25\",12.5\nIntro,90,75.25\n",
        "Time (s), Duration (s), Label\n1:15.25, 14.75, Intro\n0:00, 12.5, Intro\n0:12.5, 1:02.75, \"Café au lait\"\n",
        "start (ms)\tend (ms)\tname\n0\t12500\tIntro\n12500\t75250\tCafé au lait\n75250\t90000\tIntro\n",
        "# a comment\n0 12.5   Intro\n12.5\t75.25 Café au lait\n  75.25 90 Intro  \n",
        "0,000000\t12,500000\tIntro\n\\\t100,0\t200,0\n12,500000\t75,250000\tCafé au lait\n75,250000\t90,000000\tIntro\n",
        "0.0\tSilence\n0.0\tIntro\n12.5\tCafé au lait\n75.25\tIntro\n90.0\tEnd",
        "0,1,12.5,Intro\n12.5,2,62.75,Café au lait\n75.25,1,14.75,Intro\n",
        "#,Name,Start,End,Length\nR1,Intro,0:00.000,0:12.500,0:12.500\nR2,Café au lait,0:12.500,1:15.250,1:02.750\nR3,Intro,1:15.250,1:30.000,0:14.750\n",
        r#"{"annotations":[{"namespace":"segment_open","data":{"time":[0,12.5,75.25],"duration":[12.5,62.75,14.75],"value":["Intro","Café au lait","Intro"]}}]}"#,
    ];
    let expected = level(&[("Intro", 12.5), ("Café au lait", 75.25), ("Intro", 90.0)]);
    for bytes in encoded
        .iter()
        .map(Vec::as_slice)
        .chain(typed.map(str::as_bytes))
    {
        assert_eq!(read(bytes), expected, "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn broken_and_ambiguous_files_get_their_line_and_cause() {
    let cases = [
        ("0 10 A\n10 2O B\n20 30 C\n", "line 2: \"2O\" is not a time"),
        ("0 10 A\n\n20 15 B\n", "line 3: the section ends at 15 s"),
        (
            "start,end,label\n0,5,12,5,A\n",
            "line 2: there are more cells",
        ),
        (
            "start,end,label\n0,5,\"A\n5,9,B\n",
            "line 2: a quotation mark",
        ),
        (
            "0;999,5;A\n999,5;1.234;B\n",
            "line 2: \"1.234\" is ambiguous",
        ),
        ("0,10,1,A\n10,20,1,B\n", "line 1: it is unclear"),
        (
            "#,Name,Start,End\nR1,Intro,1.1.00,5.1.00\n",
            "line 2: \"1.1.00\" is in bars",
        ),
        ("0 10 A\n-5 0 B\n", "line 2: the time -5 is negative"),
        ("0 NaN A\n5 6 B\n", "line 1: \"NaN\" is not a time"),
        ("n/a\t5.5\tA\n5.5\t9\tB\n", "line 1: \"n/a\" is not a time"),
        (
            "start,end,label\n0,5,A\n#REF!,9,B\n",
            "line 3: \"#REF!\" is not a time",
        ),
        ("0 90000 A\n", "line 1: the time is past the limit"),
        ("{\"annotations\": [\n}", "line 2"),
        ("", "no sections"),
    ];
    for (text, message) in cases {
        let error = parse(text.as_bytes(), None).unwrap_err().to_string();
        assert!(error.contains(message), "{text:?} gave {error}");
    }
}

#[test]
fn gaps_overlaps_and_times_past_the_end_are_mended_with_a_note() {
    let annotation = parse(b"0 10 A\n12 30 B\n15 20 C\n28 50 D\n50 60 E\n", Some(40.0)).unwrap();
    assert_eq!(
        *annotation.hierarchy.chosen(),
        level(&[
            ("A", 10.0),
            ("(gap)", 12.0),
            ("B", 15.0),
            ("C", 20.0),
            ("B", 28.0),
            ("D", 40.0)
        ])
    );
    assert_eq!(annotation.notes.len(), 3);
    assert!(
        annotation.notes[0].starts_with("line 2")
            && annotation.notes[1].starts_with("line 3")
            && annotation.notes[2].contains("past the end")
    );
}

#[test]
fn point_labels_start_sections_and_equal_neighbours_stay_apart() {
    assert_eq!(
        *parse(b"0\t0\tA\n10\t10\tA\n", Some(30.0))
            .unwrap()
            .hierarchy
            .chosen(),
        level(&[("A", 10.0), ("A", 30.0)])
    );
}

#[test]
fn a_label_is_no_formula_and_cue_frames_carry() {
    let user_level = level(&[("=1+1", 59.999), ("say \"hi\"", 70.0)]);
    assert!(
        written(&user_level, Format::Csv).contains(",'=1+1,")
            && written(&user_level, Format::Reaper).contains("R1,'=1+1,")
    );
    assert!(
        written(&user_level, Format::Cue).contains("TITLE \"say 'hi'\"\n    INDEX 01 01:00:00")
    );
}

#[test]
fn a_label_cannot_leave_the_folder_of_sound_files() {
    let folder = tempfile::tempdir().unwrap();
    let user_level = level(&[("../../x", 1.0), (&"長".repeat(200), DEMO.info.duration_s)]);
    Export {
        user_sections: Some(songmap_analysis::form::Hierarchy::flat(user_level.clone())),
        ..Export::new(&DEMO, Format::Wav)
    }
    .save(folder.path(), &Default::default())
    .unwrap();
    assert!(folder.path().join("demo 01 _.._x.wav").is_file());
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

/// What a line of shell prints for an export of the demo with hostile labels, which is in the file
/// `$0`.
fn read_outside(format: Format, script: &str) -> Vec<u8> {
    let labels = ["\"/><a b='&amp;", "two\nlines\0\u{FFFF}", "曲"];
    let user_level = level(&[(labels[0], 10.0), (labels[1], 20.0), (labels[2], 30.0)]);
    let file = tempfile::NamedTempFile::new().unwrap();
    let export = Export {
        user_sections: Some(songmap_analysis::form::Hierarchy::flat(user_level.clone())),
        ..Export::new(&DEMO, format)
    };
    export.save(file.path(), &Default::default()).unwrap();
    songmap_testing::printed(script, file.path())
}

#[test]
fn hostile_labels_stay_text_for_midicsv_and_xmllint() {
    let names = read_outside(
        Format::Rekordbox,
        "for n in 1 2 3; do xmllint --xpath \"string(//POSITION_MARK[$n]/@Name)\" \"$0\"; done",
    );
    let expected = "\"/><a b='&amp;\ntwo lines \u{FFFD}\n曲\n";
    assert_eq!(String::from_utf8(names).unwrap(), expected);

    let markers = read_outside(
        Format::Midi,
        "midicsv \"$0\" | grep -a Marker_t | cut -d, -f4-",
    );
    let markers = String::from_utf8_lossy(&markers);
    let markers: Vec<&str> = markers.lines().collect();
    assert_eq!(markers.len(), 3);
    assert_eq!(markers[0], " \"\"\"/><a b='&amp;\"");
    assert!(markers[1].starts_with(" \"two lines "));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_is_written_is_read_back(sections in prop::collection::vec((r#"[A-Za-z0-9é曲#=+@'"\\;,|-]([A-Za-z0-9 #=;,"\\]{0,6}[a-z1"\\])?"#, 100..400_000_u32), 1..9)) {
        let ends_s = sections.iter().scan(0, |end_ms, (label, length_ms)| {
            *end_ms += length_ms;
            Some((label.as_str(), f64::from(*end_ms) / 1000.0))
        });
        let user_level = level(&ends_s.collect::<Vec<_>>());
        for format in [Format::Json, Format::Jams, Format::Lab, Format::Audacity, Format::Csv, Format::Reaper, Format::Cue, Format::Ffmetadata] {
            let label = |section: &Section| match format {
                Format::Lab => section.label.replace(' ', "_"),
                Format::Cue => section.label.replace('"', "'"),
                _ => section.label.clone(),
            };
let back = read(written(&user_level, format));
let tolerance_s = if format == Format::Cue { 1.0 / 149.0 } else { 1e-9 };
            prop_assert_eq!(back.sections.iter().map(|section| section.label.clone()).collect::<Vec<_>>(), user_level.sections.iter().map(label).collect::<Vec<_>>(), "{:?}", format);
            prop_assert!(back.sections.iter().zip(&user_level.sections).all(|(a, b)| (a.end_s() - b.end_s()).abs() <= tolerance_s), "{:?}", format);
        }
    }

    #[test]
    fn any_rows_come_out_tiled(rows in prop::collection::vec((0..300_u32, 1..100_u32), 1..12)) {
        let text: String = rows.iter().map(|(start, length)| format!("{} {} x\n", f64::from(*start) / 100.0, f64::from(start + length) / 100.0)).collect();
        let level = read(format!("0 0.5 first\n{text}3.9 5 last"));
        assert_tiled(&level, 5.0);
    }

    #[test]
    fn no_bytes_panic_a_reader(format in 0..8_usize, changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..12), noise: Vec<u8>) {
        let format = [Format::Json, Format::Jams, Format::Lab, Format::Audacity, Format::Csv, Format::Reaper, Format::Cue, Format::Ffmetadata][format];
        let mut bytes = written(&level(&[("A", 10.0), ("B b", 20.5), ("A", 31.0)]), format).into_bytes();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = if byte < 128 { b"0123456789.,;:\"\n\t e-"[usize::from(byte) % 20] } else { byte };
        }
        for annotation in [&bytes, &noise].into_iter().flat_map(|bytes| [None, Some(25.0)].map(|duration_s| parse(bytes, duration_s))).flatten() {
            prop_assert!(annotation.hierarchy.levels.iter().flat_map(|level| &level.sections).all(|section| section.span.duration_s() > 0.0));
        }
    }
}
