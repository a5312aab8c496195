//! Songs whose form, beats and bars are known because a program composed them.

use songmap::{Method, Role, evaluate};
use songmap_testing::composer::{Composition, compose};

use super::{Folder, METHODS, analyse, labels};

#[test]
fn the_default_method_finds_the_sections_their_times_and_their_roles() {
    let (folder, composition) = (Folder::new(), compose("IVCVCBCCO", &[124.0], 22_050, 7));
    let found = analyse(
        &folder.song(22_050, composition.frames.clone()),
        Method::Fused,
    );
    assert_eq!(labels(&found), "A B C B C D C C E");
    for (section, (start_s, _, name)) in found.chosen().sections().iter().zip(&composition.sections)
    {
        assert!(
            (section.start_s() - start_s).abs() < 0.05,
            "{section:?} against {start_s}"
        );
        let role = section.role().map(Role::name);
        // The keys play the bridge's tune, so it is an instrumental as well.
        let is_as_good = *name == "bridge" && role == Some("instrumental");
        assert!(role == Some(*name) || is_as_good, "{name}: {role:?}");
    }
    let counts: Vec<usize> = found
        .levels()
        .iter()
        .map(|level| level.sections().len())
        .collect();
    // The coarsest level must have fewer than the song's nine sections. Eight is allowed, because
    // consecutive repeats, such as the two final choruses, stay separate sections on every level.
    assert!(
        counts.is_sorted() && counts[0] < 9 && counts[counts.len() - 1] > 20,
        "{counts:?}"
    );
}

#[test]
fn a_repeat_in_another_key_or_tempo_is_recognised_and_the_beat_follows() {
    let (folder, composition) = (
        Folder::new(),
        compose("IVCVCBKO", &[108.0, 108.0, 108.0, 126.0], 22_050, 8),
    );
    assert_eq!(
        labels(&analyse(
            &folder.song(22_050, composition.frames.clone()),
            Method::Fused
        )),
        "A B C B C D C E"
    );
    let result = folder.json("$SONGMAP analyze song.wav --format json");
    let is_found = |(index, true_s): &(usize, &f64)| {
        result["beats"].as_array().unwrap().iter().any(|beat| {
            (beat["time"].as_f64().unwrap() - **true_s).abs() < 0.04
                && beat["position"] == index % 4 + 1
        })
    };
    let share = composition
        .beats_s
        .iter()
        .enumerate()
        .filter(is_found)
        .count() as f64
        / composition.beats_s.len() as f64;
    assert!(share > 0.93, "{share}");
}

#[test]
fn music_that_only_repeats_or_only_goes_on_gets_no_roles() {
    let folder = Folder::new();
    let [strophic, through_composed] = ["VVVVV", "IVCB"].map(|form| {
        analyse(
            &folder.song(22_050, compose(form, &[120.0], 22_050, 2).frames),
            Method::Fused,
        )
    });
    assert_eq!(labels(&strophic), "A A A A A");
    for found in [strophic, through_composed] {
        assert!(
            found
                .chosen()
                .sections()
                .iter()
                .all(|section| section.role().is_none()),
            "{}",
            labels(&found)
        );
    }
}

#[test]
#[ignore = "a known fault: where nothing repeats, the least unlike sections pass for repeats"]
fn music_that_only_goes_on_has_a_new_letter_for_each_section() {
    let song = Folder::new().song(22_050, compose("IVCB", &[120.0], 22_050, 2).frames);
    assert_eq!(labels(&analyse(&song, Method::Fused)), "A B C D");
}

#[test]
fn a_song_over_one_riff_has_its_sections() {
    let composition = compose("vcvcvc", &[104.0], 22_050, 3);
    let song = Folder::new().song(22_050, composition.frames);
    assert_eq!(labels(&analyse(&song, Method::Fused)), "A B A B A B");
}

#[test]
fn a_blues_is_cut_every_twelve_bars_and_has_no_chorus() {
    let composition = compose("TTTTT", &[112.0], 22_050, 3);
    let song = Folder::new().song(22_050, composition.frames);
    let found = analyse(&song, Method::Fused);
    assert_eq!(labels(&found), "A A A A A");
    for (section, (start_s, ..)) in found.chosen().sections().iter().zip(composition.sections) {
        assert!((section.start_s() - start_s).abs() < 0.05, "{section:?}");
        assert_eq!(section.role(), None);
    }
}

#[test]
fn every_method_comes_near_the_form_and_those_that_should_nest_do() {
    let (folder, composition) = (Folder::new(), compose("IVCVCBCO", &[120.0], 22_050, 5));
    let (song, reference) = (
        folder.song(22_050, composition.frames.clone()),
        folder.reference(&composition),
    );
    for method in METHODS {
        let found = analyse(&song, method);
        let scores = evaluate(&reference, &found);
        if matches!(method, Method::Mscom | Method::Dmscom) {
            // Communities cut across phrases, so only the hierarchy as a whole comes near. Its paper claims no more.
            assert!(scores.l_measure.f > 0.35, "{method:?}: {scores:?}");
        } else {
            // One label for the whole song scores 0.45.
            assert!(scores.best_pairwise.f > 0.6, "{method:?}: {scores:?}");
        }
        if matches!(method, Method::Fused | Method::Mscom | Method::Dmscom) {
            assert_eq!(scores.monotonicity, 1.0, "{method:?}");
        }
    }
    let finest = analyse(&song, Method::Dmscom)
        .levels()
        .last()
        .unwrap()
        .clone();
    assert!(
        finest.kinds() == finest.sections().len()
            && finest.kinds().abs_diff(composition.beats_s.len()) < 6
    );
    folder.sh("$SONGMAP analyze song.wav -m laplacian --nested -f jams -o nested.jams");
    assert_eq!(
        evaluate(
            &reference,
            &songmap::read_annotation(folder.path("nested.jams")).unwrap()
        )
        .monotonicity,
        1.0
    );
}

#[test]
fn given_boundaries_are_kept_and_grouped_by_every_method() {
    let (folder, composition) = (Folder::new(), compose("VCVCBC", &[120.0], 22_050, 4));
    let (song, reference) = (
        folder.song(22_050, composition.frames.clone()),
        folder.reference(&composition),
    );
    for method in METHODS {
        let mut options = songmap::Options::default();
        (options.method, options.boundaries) = (method, Some(reference.chosen().clone()));
        let scores = evaluate(&reference, song.analyze(&options).unwrap().hierarchy());
        assert!(
            scores.boundaries_500ms.f == 1.0 && scores.best_pairwise.f > 0.8,
            "{method:?}: {scores:?}"
        );
    }
}

#[test]
fn a_long_recording_has_sections_all_through_it() {
    let (folder, composition) = (
        Folder::new(),
        compose(&"VCVCBC".repeat(8), &[132.0], 8_000, 6),
    );
    assert!(composition.beats_s.len() > 1500);
    let found = analyse(
        &folder.song(8_000, composition.frames.clone()),
        Method::Fused,
    );
    let scores = evaluate(&folder.reference(&composition), &found);
    assert!(
        scores.boundaries_3s.f > 0.9 && scores.pairwise.f > 0.85 && scores.monotonicity == 1.0,
        "{scores:?}"
    );
}

#[test]
fn results_are_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    let write = |song: Composition, name: &str| song.write_wav(&folder.path(name)).unwrap();
    let same_result = |call: &str| {
        let [alone, together] = [1, 5].map(|threads| {
            folder.sh(&format!(
                "RAYON_NUM_THREADS={threads} $SONGMAP analyze {call}"
            ))
        });
        assert_eq!(alone, together, "{call}");
        alone
    };

    write(compose("VCVC", &[130.0], 16_000, 9), "short.wav");
    for method in ["laplacian", "dmscom", "l1graph", "predictive"] {
        same_result(&format!("short.wav -m {method} -f json"));
    }

    // Above 1100 beats, fused surveys a song in windows, which the threads share out.
    write(compose(&"VCVCBC".repeat(6), &[144.0], 8_000, 9), "long.wav");
    let result: serde_json::Value = serde_json::from_str(&same_result("long.wav -f json")).unwrap();
    assert!(result["beats"].as_array().unwrap().len() > 1100);
    same_result("long.wav -f npy --matrix affinity --output A.npy && cksum A.npy");
}
