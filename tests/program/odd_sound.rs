//! Sound that is hardly music, and music that was recorded badly.

use songmap::{Method, evaluate};
use songmap_testing::composer::compose;

use super::{Folder, METHODS, analyse, labels};

const RATE_HZ: u32 = 16_000;
const SECOND: usize = RATE_HZ as usize;

fn mono(seconds: usize, mut sample: impl FnMut(f32) -> f32) -> Vec<[f32; 2]> {
    (0..seconds * SECOND)
        .map(|frame| [sample(frame as f32 / RATE_HZ as f32); 2])
        .collect()
}

#[test]
fn every_method_copes_with_sound_that_has_no_form() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(1);
    let music = compose("V", &[120.0], RATE_HZ, 1).frames;
    let tone = |time_s: f32| 0.5 * (std::f32::consts::TAU * (250.0 * time_s).fract()).sin();
    let cases = [
        ("silence", mono(20, |_| 0.0), Some("silence")),
        ("an offset alone", mono(20, |_| 0.25), Some("silence")),
        ("one sample", vec![[0.5; 2]], None),
        ("one second", music[..SECOND].to_vec(), Some("A")),
        ("a steady tone", mono(40, tone), None),
        ("noise", mono(40, |_| random.f32() - 0.5), None),
        ("an exact loop", music[..2 * SECOND].repeat(25), None),
        ("nothing but NaN", mono(10, |_| f32::NAN), Some("silence")),
    ];
    for (name, frames, expected) in cases {
        let song = folder.song(RATE_HZ, frames);
        for method in METHODS {
            let found = labels(&analyse(&song, method));
            assert!(
                expected.is_none_or(|expected| found == expected),
                "{name}, {method:?}: {found}"
            );
        }
        assert_eq!(
            analyse(&song, Method::Fused).chosen().kinds().max(1),
            1,
            "{name}"
        );
    }
}

#[test]
fn speech_gets_an_even_grid_and_no_roles() {
    let folder = Folder::new();
    folder.sh("head -c 900 \"$(dirname \"$DEMO\")/../LICENSE-MIT\" | espeak-ng -w speech.wav");
    let ran = folder.shell("$SONGMAP analyze speech.wav -f json");
    let result: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(
        ran.stderr.contains("even grid")
            && result["tempo"].is_null()
            && result["sections"][0]["role"].is_null(),
        "{}",
        ran.stderr
    );
    let song = songmap::Song::open(folder.path("speech.wav")).unwrap();
    assert!(
        METHODS
            .into_iter()
            .all(|method| analyse(&song, method).chosen().kinds() > 0)
    );
}

#[test]
fn the_silence_before_a_hidden_track_is_a_section_of_its_own() {
    let first = compose("VC", &[120.0], RATE_HZ, 1).frames;
    let hidden = compose("BC", &[100.0], RATE_HZ, 2).frames;
    let folder = Folder::new();
    let song = folder.song(RATE_HZ, [first, mono(180, |_| 0.0), hidden].concat());
    for method in METHODS {
        for level in analyse(&song, method).levels() {
            let silences: Vec<_> = level
                .sections()
                .iter()
                .filter(|section| section.label() == "silence")
                .collect();
            assert!(
                silences.len() == 1
                    && (silences[0].start_s() - 33.0).abs() < 1.0
                    && (silences[0].end_s() - 213.0).abs() < 0.3,
                "{method:?}: {silences:?}"
            );
        }
    }
}

#[test]
fn gain_offset_an_empty_channel_and_opposite_phase_change_nothing() {
    let folder = Folder::new();
    let music = compose("IVCVCB", &[120.0], RATE_HZ, 3).frames;
    let with = |change: fn([f32; 2]) -> [f32; 2]| {
        analyse(
            &folder.song(RATE_HZ, music.iter().copied().map(change)),
            Method::Fused,
        )
    };
    let plain = with(|frame| frame);
    for changed in [
        with(|frame| frame.map(|x| x / 100.0)),
        with(|frame| frame.map(|x| x + 0.3)),
        with(|[left, _]| [left, 0.0]),
        with(|[left, right]| [left, -right]),
    ] {
        assert_eq!(labels(&changed), labels(&plain));
        assert_eq!(evaluate(&plain, &changed).boundaries_500ms.f, 1.0);
    }
}

#[test]
fn samples_that_are_not_numbers_give_a_warning_and_the_same_form() {
    let folder = Folder::new();
    let mut music = compose("VCVC", &[120.0], RATE_HZ, 3).frames;
    let plain = labels(&analyse(
        &folder.song(RATE_HZ, music.clone()),
        Method::Fused,
    ));
    music[1000] = [f32::NAN, 1e30];
    music[500_000] = [f32::INFINITY, f32::NEG_INFINITY];
    let song = folder.song(RATE_HZ, music);
    assert!(song.warnings()[0].starts_with("4 samples were NaN"));
    assert_eq!(labels(&analyse(&song, Method::Fused)), plain);
    assert!(
        METHODS
            .into_iter()
            .all(|method| analyse(&song, method).chosen().kinds() > 1)
    );
}
