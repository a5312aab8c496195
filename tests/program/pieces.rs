//! Albums and hidden tracks: each track is analysed as a separate song.

use songmap::{Hierarchy, Level, Method, Role};
use songmap_testing::composer::compose;

use super::{Folder, analyse};

const RATE_HZ: u32 = 11_025;

/// Composed at another sample rate than it is played at, and so in another key and tempo.
fn song(form: &str, semitones: f64) -> Vec<[f32; 2]> {
    let rate_hz = f64::from(RATE_HZ) / (semitones / 12.0).exp2();
    compose(form, &[120.0], rate_hz as u32, 4).frames
}

fn duration_s(frames: &[[f32; 2]]) -> f64 {
    frames.len() as f64 / f64::from(RATE_HZ)
}

fn form_of(frames: Vec<[f32; 2]>) -> Hierarchy {
    analyse(&Folder::new().song(RATE_HZ, frames), Method::Fused)
}

fn labels(level: &Level) -> Vec<&str> {
    let sections = level.sections().iter();
    sections.map(|section| section.label()).collect()
}

#[test]
fn an_album_has_a_level_of_pieces_each_with_its_own_letters_and_roles() {
    let songs = [0.0, 3.0, -4.0].map(|semitones| song("IVCVCBCVCCO", semitones));
    let found = form_of(songs.concat());

    let pieces = &found.levels()[0];
    assert_eq!(labels(pieces), ["1", "2", "3"]);
    let mut join_s = 0.0;
    for (piece, song) in pieces.sections().iter().zip(&songs) {
        assert!((piece.start_s() - join_s).abs() < 1.0, "{piece:?} {join_s}");
        join_s += duration_s(song);
        let all = found.chosen().sections().iter();
        let sections: Vec<_> = all
            .filter(|section| (piece.start_s()..piece.end_s()).contains(&section.start_s()))
            .collect();
        assert_eq!(sections[0].label(), format!("{}A", piece.label()));
        assert_eq!(sections[0].role(), Some(Role::Intro));
        let choruses = sections
            .iter()
            .filter(|section| section.role() == Some(Role::Chorus));
        assert!(choruses.count() >= 4, "{sections:?}");
    }
}

#[test]
fn hiss_or_a_long_silence_before_a_hidden_track_changes_no_role() {
    let first = song("IVCVCBCO", 0.0);
    let roles = |found: &Hierarchy| -> Vec<_> {
        let sections = found.chosen().sections().iter();
        let early = sections.filter(|section| section.start_s() < duration_s(&first) - 3.0);
        early.map(|section| section.role()).collect()
    };
    let alone = roles(&form_of(first.clone()));
    assert!(alone.contains(&Some(Role::Chorus)));

    let mut random = fastrand::Rng::with_seed(2);
    for (gap_s, gain) in [(180, 0.02), (720, 0.0)] {
        let hiss = (0..gap_s * RATE_HZ).map(|_| [gain * (random.f32() - 0.5); 2]);
        let found = form_of([first.clone(), hiss.collect(), song("VCVC", 3.0)].concat());
        assert_eq!(roles(&found), alone, "{gap_s} s");
        let sections = found.chosen().sections().iter();
        let gaps: Vec<_> = sections
            .filter(|section| section.label() == "silence")
            .collect();
        assert_eq!(gaps.len(), 1, "{gaps:?}");
        let found_s = gaps[0].end_s() - gaps[0].start_s();
        assert!((found_s - f64::from(gap_s)).abs() < 2.0, "{found_s}");
    }
}
