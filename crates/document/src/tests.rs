//! Tests the edit store: every released format, two windows, damage and failed writes.

use std::path::{Path, PathBuf};
use std::{env, fs};

use songmap_analysis::chords::HarmonyEdits;
use songmap_analysis::form::{Hierarchy, Hue, Level, Role, Tint};
use songmap_analysis::rhythm::GridCorrection;
use songmap_analysis::testing::{chord, key, level};
use songmap_audio::support::{Result, Span};
use songmap_audio::{PlayedRange, SongKey};
use songmap_playback::arrange::{ArrangedPlan, Seam};
use songmap_playback::engine::Plan;
use songmap_testing::{assert_passes, child_test, wait_until};

use super::*;

const FORMAT_2: &str = include_str!("../test-data/edits-v2.jams");
const FORMAT_3: &str = include_str!("../test-data/edits-v3.jams");
const FORMAT_4: &str = include_str!("../test-data/edits-v4.jams");

fn without_roles() -> Level {
    level(&[
        ("Intro", 8.25),
        ("Café \"1\"", 30.5),
        ("silence", 34.0),
        ("Intro", 61.000001),
    ])
}

fn only(sections: Level) -> Edits {
    Edits {
        sections: Some(Hierarchy::flat(sections)),
        ..Edits::default()
    }
}

fn first() -> Edits {
    let mut level = without_roles();
    level.sections[1].role = Some(Role::Chorus);
    level.sections[1].tint = Tint::of_role(Role::Chorus);
    only(level)
}

const GRID: GridCorrection = GridCorrection {
    tempo_bpm: Some(174.5),
    metre: Some(3),
    downbeat_s: Some(8.25),
    onward_downbeats_s: Vec::new(),
};

fn version() -> ArrangementEdits {
    let plan = Plan {
        pieces: vec![Span::new(0.0, 20.0), Span::new(40.6, 61.0)],
        speed: 1.01,
        fade_in_s: 0.0,
        fade_out_s: 0.0,
    };
    let seams = vec![Seam {
        from_s: 20.0,
        to_s: 40.6,
        mismatch: 0.25,
    }];
    ArrangementEdits {
        shape: ArrangementTarget::LengthS(40.0),
        keep: Vec::new(),
        leave_out: vec![Span::new(30.5, 34.0)],
        chosen: Some(ArrangedPlan { plan, seams }),
    }
}

fn corrected_chords() -> HarmonyEdits {
    let mut edits = HarmonyEdits::default();
    edits.chords.set(Span::new(8.25, 10.5), chord("Am7/G"));
    edits.chords.set(Span::new(12.0, 13.0), None);
    edits.keys.set(Span::new(0.0, 30.5), key("Em"));
    edits
}

fn save(store: &mut EditStore, kept: &Edits) -> Result<Option<String>> {
    Ok(store.sync(kept, &SongHeading::default())?.warning)
}

impl EditStore {
    /// Fails the test on a warning.
    fn load_edits(&mut self) -> Result<Edits, String> {
        let loaded = self.load()?;
        assert_eq!(loaded.warning, None);
        Ok(loaded.edits)
    }
}

/// What a stored text opens as, and the warning.
fn opened(text: &[u8]) -> Synced {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.jams"), text).unwrap();
    store_in(folder.path()).load().unwrap()
}

fn store_for(folder: &Path, skipped_s: f64, duration_s: f64) -> EditStore {
    let hash = "song".into();
    let played = PlayedRange {
        skipped_s,
        duration_s,
    };
    EditStore::new(folder, SongKey { hash, played })
}

fn store_in(folder: &Path) -> EditStore {
    store_for(folder, 0.0, 61.000001)
}

/// Large enough that writing it takes a while.
fn second() -> Edits {
    only(level(
        &(1..2000)
            .map(|end| ("x", f64::from(end)))
            .collect::<Vec<_>>(),
    ))
}

fn stored_files(folder: &Path) -> Vec<PathBuf> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some())
        .collect()
}

fn store_in_child() -> EditStore {
    let mut store = store_in(Path::new(&env::var("FOLDER").unwrap()));
    store.load().unwrap();
    store
}

#[test]
fn format_1_still_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("song.jams"),
        include_str!("../test-data/edits-v1.jams"),
    )
    .unwrap();
    assert_eq!(store_in(folder.path()).load_edits(), Ok(first()));
}

#[test]
fn two_windows_on_one_song_both_keep_their_work() {
    let folder = tempfile::tempdir().unwrap();
    let [mut one, mut other] = [(); 2].map(|()| store_in(folder.path()));
    assert_eq!(save(&mut one, &first()).unwrap(), None);
    assert!(
        save(&mut other, &second())
            .unwrap()
            .unwrap()
            .contains("Another window")
    );
    assert_eq!(save(&mut other, &second()).unwrap(), None);
    let kept: Vec<Level> = stored_files(folder.path())
        .iter()
        .map(|path| {
            songmap_formats::read_annotation(path)
                .unwrap()
                .chosen()
                .clone()
        })
        .collect();
    assert!(
        kept.len() == 2
            && kept.contains(&without_roles())
            && kept.contains(second().level().unwrap())
    );
}

#[test]
fn changes_to_different_things_are_merged_and_the_loser_of_a_clash_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let [mut one, mut other] = [(); 2].map(|()| store_in(folder.path()));
    let mut faster = Edits::default();
    faster.playback.speed = 1.2;
    let both = Edits {
        playback: faster.playback,
        ..first()
    };
    save(&mut one, &first()).unwrap();
    let synced = other.sync(&faster, &SongHeading::default()).unwrap();
    assert_eq!((synced.edits, synced.warning), (both.clone(), None));
    assert_eq!(
        one.sync(&first(), &SongHeading::default()).unwrap().edits,
        both
    );

    // Taking one change back leaves the other.
    save(&mut other, &first()).unwrap();
    assert_eq!(store_in(folder.path()).load_edits(), Ok(first()));

    let renamed = |label| only(level(&[(label, 61.000001)]));
    assert_eq!(save(&mut other, &renamed("x")).unwrap(), None);
    assert!(
        save(&mut one, &renamed("y"))
            .unwrap()
            .unwrap()
            .contains("changed the sections.")
    );
    let synced = other.sync(&renamed("x"), &SongHeading::default()).unwrap();
    assert_eq!(synced.edits, renamed("y"));
    assert!(synced.warning.unwrap().contains("replaced yours"));
}

#[test]
fn the_same_packets_at_another_rate_or_cut_otherwise_are_another_song() {
    let folder = tempfile::tempdir().unwrap();
    save(&mut store_in(folder.path()), &first()).unwrap();
    let kept = Edits {
        grid: GRID,
        ..Edits::default()
    };
    for (skipped_s, duration_s) in [(0.0, 30.5), (20.0, 61.0)] {
        let mut other = store_for(folder.path(), skipped_s, duration_s);
        assert_eq!(other.load_edits(), Ok(Edits::default()));
        save(&mut other, &kept).unwrap();
        assert_eq!(
            store_for(folder.path(), skipped_s, duration_s).load_edits(),
            Ok(kept.clone())
        );
    }
    // Another container may keep the encoder's delay.
    assert_eq!(
        store_for(folder.path(), 0.025, 61.05).load_edits(),
        Ok(first())
    );
}

#[test]
fn an_old_file_for_another_length_is_read_and_never_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.jams");
    fs::write(&path, FORMAT_2).unwrap();
    let mut shorter = store_for(folder.path(), 0.0, 30.5);
    assert_eq!(shorter.load().unwrap().edits.grid, GRID);
    save(&mut shorter, &Edits::default()).unwrap();
    assert_eq!(
        store_for(folder.path(), 0.0, 30.5).load_edits(),
        Ok(Edits::default())
    );
    assert_eq!(fs::read_to_string(path).unwrap(), FORMAT_2);
}

#[test]
fn format_2_still_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.jams"), FORMAT_2).unwrap();
    let expected = Edits {
        grid: GRID,
        playback: SpeedAndPitch {
            speed: 0.7,
            semitones: -2,
            cents: 15.0,
        },
        loops: vec![NamedLoop {
            name: "Solo".into(),
            span: Span::new(8.25, 16.5),
        }],
        arrangement: version(),
        harmony: corrected_chords(),
        ..first()
    };
    let copy = |duration_s| EditStore::read_copy(&folder.path().join("song.jams"), duration_s);
    assert_eq!((copy(61.0), copy(90.0)), (Some(expected.clone()), None));
    assert_eq!(store_in(folder.path()).load_edits(), Ok(expected));
}

#[test]
fn a_grid_is_stored_without_sections_and_nothing_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = store_in(folder.path());
    let kept = Edits {
        grid: GRID,
        ..Edits::default()
    };
    save(&mut store, &kept).unwrap();
    assert_eq!(store_in(folder.path()).load_edits(), Ok(kept));
    save(&mut store, &Edits::default()).unwrap();
    assert!(stored_files(folder.path()).is_empty());
}

#[test]
fn a_damaged_file_is_reported_and_kept() {
    for text in [
        FORMAT_2[..200].to_owned(),
        FORMAT_2.replace("174.5", "-1"),
        FORMAT_2.replace("\"speed\":1.01", "\"speed\":0"),
        FORMAT_2.replace("\"length_s\":40.0", "\"length_s\":-4"),
        FORMAT_2.replace("\"speed\":0.7", "\"speed\":0"),
        FORMAT_2.replace("\"end_s\":16.5", "\"end_s\":1"),
        FORMAT_2.replace("\"time\":30.5", "\"time\":3.5"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("song.jams"), &text).unwrap();
        let mut store = store_in(folder.path());
        let message = store.load().map_or_else(Some, |loaded| loaded.warning);
        assert!(message.unwrap().contains("damaged"));
        save(&mut store, &first()).unwrap();
        let files = stored_files(folder.path());
        assert!(
            files
                .iter()
                .any(|path| fs::read_to_string(path).unwrap() == text)
        );
    }
}

#[test]
fn a_file_from_a_newer_version_is_left_as_it_is() {
    const NEWER: &str = r#"{"sandbox":{"songmap":{"format":5}}}"#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.jams");
    fs::write(&path, NEWER).unwrap();
    let mut store = store_in(folder.path());
    assert!(store.load_edits().unwrap_err().contains("newer"));
    for kept in [first(), Edits::default()] {
        let error = save(&mut store, &kept).unwrap_err();
        assert!(error.to_string().contains("newer"));
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), NEWER);
    assert_eq!(stored_files(folder.path()), [path]);
}

#[test]
fn a_copy_is_never_written_over_a_song() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.ogg");
    fs::copy(songmap_testing::DEMO, &path).unwrap();
    assert!(EditStore::save_copy(&first(), &SongHeading::default(), &path).is_err());
    assert_eq!(
        fs::read(path).unwrap(),
        fs::read(songmap_testing::DEMO).unwrap()
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_read_only_folder_is_an_error() {
    // Unlike a folder with its permissions taken away, this one stops root too.
    assert!(save(&mut store_in(Path::new("/proc/self")), &first()).is_err());
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_last_version() {
    let folder = tempfile::tempdir().unwrap();
    save(&mut store_in(folder.path()), &first()).unwrap();
    assert_passes(
        child_test("tests::save_with_no_room", "trap '' XFSZ; ulimit -f 8")
            .env("FOLDER", folder.path()),
    );
    assert_eq!(store_in(folder.path()).load_edits(), Ok(first()));
    assert_eq!(
        folder.path().read_dir().unwrap().count(),
        2,
        "only the file and the lock are left"
    );
}

#[test]
#[ignore = "run by a_full_disk_is_an_error_and_leaves_the_last_version"]
fn save_with_no_room() {
    assert!(save(&mut store_in_child(), &second()).is_err());
}

#[test]
fn a_kill_while_saving_leaves_one_whole_version() {
    for delay_ms in 0..12 {
        let folder = tempfile::tempdir().unwrap();
        let mut child = child_test("tests::save_for_a_long_time", "")
            .env("FOLDER", folder.path())
            .spawn()
            .unwrap();
        wait_until("the first save", || {
            folder.path().join("song.jams").exists()
        });
        std::thread::sleep(std::time::Duration::from_millis(delay_ms));
        child.kill().and_then(|()| child.wait()).unwrap();
        let mut store = store_in(folder.path());
        assert!([Ok(first()), Ok(second())].contains(&store.load_edits()));
        assert_eq!(
            save(&mut store, &first()).unwrap(),
            None,
            "the lock died with the process"
        );
    }
}

#[test]
#[ignore = "run by a_kill_while_saving_leaves_one_whole_version"]
fn save_for_a_long_time() {
    let mut store = store_in_child();
    for kept in [first(), second()].iter().cycle().take(10_000) {
        assert_eq!(save(&mut store, kept).unwrap(), None);
    }
}

#[test]
fn format_3_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.jams"), FORMAT_3).unwrap();
    let track = songmap_analysis::rhythm::TrackCorrection {
        within_s: 30.5,
        correction: GRID,
    };
    let loaded = store_in(folder.path()).load().unwrap().edits;
    let mut coarser = level(&[("I", 30.5), ("II", 61.000001)]);
    // Each takes the hue of the section that fills most of it.
    coarser.sections[0].tint = Tint::of_role(Role::Chorus);
    coarser.sections[1].tint = Tint::of_role(Role::Intro);
    let levels = Hierarchy {
        levels: vec![coarser, first().level().unwrap().clone()],
        chosen: 1,
    };
    assert_eq!(
        (loaded.track_grids, loaded.sections),
        (vec![track], Some(levels))
    );
    assert_eq!(
        loaded.harmony.chords.at(14.5),
        songmap_analysis::chords::read_chord("E7#9")
    );
    let lyrics = loaded.lyrics.unwrap();
    assert_eq!(
        (
            &*lyrics.text,
            lyrics.heard[0].start_s,
            lyrics.pins[0].start_s
        ),
        ("[Chorus]\r\nÉté ", 9.5, 9.25)
    );
    assert_eq!(loaded.written_semitones, Some(10));
    assert_eq!(loaded.naming, songmap_analysis::chords::Naming::Capo(2));
    assert_eq!(loaded.notes.all()[0].text, "drums in");
    assert_eq!(
        (loaded.title.unwrap(), loaded.artist.unwrap()),
        ("Mine".into(), "Us".into())
    );
}

#[test]
fn format_4_opens_whole() {
    let loaded = opened(FORMAT_4.as_bytes());
    assert_eq!(loaded.warning, None);
    let downbeats_s: Vec<f64> = loaded.edits.grid.downbeats_s().collect();
    assert_eq!(downbeats_s, [8.25, 20.5, 41.0]);
    let tint = Tint::Colour {
        hue: Hue::Orange,
        variant: 1,
        shade: -3,
    };
    assert_eq!(loaded.edits.level().unwrap().sections[1].tint, tint);
    for (field, text) in [
        (DraftField::Lyrics, "Été\nhiver"),
        (DraftField::Title, "Ti"),
        (DraftField::Artist, "Ar"),
        (DraftField::NewNote, "new"),
        (DraftField::NoteAt(8.25), "drums out"),
        (DraftField::SectionNameAt(32.0), "Bri"),
        (DraftField::LoopName, "Sol"),
        (DraftField::ChordAt(9.0), "F#"),
        (DraftField::BarChordsAt(11.5), "C | G"),
    ] {
        assert_eq!(loaded.edits.drafts.get(field), Some(text));
        assert!(!loaded.edits.drafts.is_outdated(field, ""));
    }
    let lyrics = loaded.edits.lyrics.as_ref().unwrap();
    let lines = lyrics.parse().unwrap().lines;
    assert_eq!(
        (lines.len(), &*lines[lyrics.pins[0].line].text),
        (2, "Embed")
    );

    let folder = tempfile::tempdir().unwrap();
    save(&mut store_in(folder.path()), &loaded.edits).unwrap();
    assert_eq!(store_in(folder.path()).load_edits(), Ok(loaded.edits));
}

#[test]
fn a_pin_of_format_3_stays_on_its_line_although_credits_no_longer_count() {
    let text = r"2 Contributors\nHarbour Lyrics\nCapo 2\nH E\none\ntwo\nthree\nfour\nEmbed";
    let pins = r#"{"line":4,"start_s":9.0},{"line":7,"start_s":20.0}"#;
    let stored = FORMAT_3
        .replace(r"[Chorus]\r\nÉté ", text)
        .replace(r#"{"line":0,"start_s":9.25}"#, pins);
    let lyrics = opened(stored.as_bytes()).edits.lyrics.unwrap();
    let lines = lyrics.parse().unwrap().lines;
    let pinned = lyrics
        .pins
        .iter()
        .map(|pin| (&*lines[pin.line].text, pin.start_s));
    assert_eq!(Vec::from_iter(pinned), [("two", 9.0), ("Embed", 20.0)]);
    assert_eq!(lines.len(), 5);
}

#[test]
fn a_byte_order_mark_costs_nothing() {
    let marked = format!("\u{FEFF}{FORMAT_3}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.as_bytes(), &utf16] {
        let loaded = opened(bytes);
        assert_eq!(
            (loaded.edits, loaded.warning),
            (opened(FORMAT_3.as_bytes()).edits, None)
        );
    }
}

#[test]
fn only_a_bad_value_is_dropped_and_it_is_named() {
    type Loss = fn(&mut Edits);
    let cases: [(&str, &str, &str, Loss); 8] = [
        (r#""capo":2"#, r#""capo":99"#, "naming.capo", |edits| {
            edits.naming = Default::default()
        }),
        (r#""title":"Mine""#, r#""title":7"#, "title", |edits| {
            edits.title = None
        }),
        (
            r#""speed":0.7"#,
            r#""speed":"slow""#,
            "playback.speed",
            |edits| edits.playback.speed = 1.0,
        ),
        (r#""line":0"#, r#""line":-1"#, "lyrics.pins[0]", |edits| {
            edits.lyrics.as_mut().unwrap().pins.clear()
        }),
        (
            r#""start":12.0"#,
            r#""start":99.0"#,
            "harmony.chords[1]",
            |edits| edits.harmony.chords.clear(Span::new(12.0, 13.0)),
        ),
        (r#""chorus""#, "[]", "roles[1]", |edits| {
            edits.sections.as_mut().unwrap().levels[1].sections[1].role = None
        }),
        (
            r#""value":"II""#,
            r#""value":2"#,
            "annotations[1].data[1].value",
            |edits| {
                let section = &mut edits.sections.as_mut().unwrap().levels[0].sections[1];
                section.label = songmap_analysis::form::UNLABELLED.into();
                section.tint = Tint::Grey;
            },
        ),
        (
            r#""time":30.5,"duration":30.5"#,
            r#""time":null,"duration":30.5"#,
            "annotations[1].data[1].time",
            |edits| {
                edits.sections.as_mut().unwrap().levels[0] = level(&[("I", 61.000001)]);
            },
        ),
    ];
    for (good, bad, name, lose) in cases {
        let mut expected = opened(FORMAT_3.as_bytes()).edits;
        lose(&mut expected);
        // This format's colours are derived from the names and roles that are left.
        expected.sections.as_mut().unwrap().recolour();
        let loaded = opened(FORMAT_3.replace(good, bad).as_bytes());
        assert_eq!(loaded.edits, expected, "{bad}");
        let warning = loaded.warning.unwrap();
        assert!(
            warning.contains(&format!("without {name}. The original is kept")),
            "{warning}"
        );
    }
}
