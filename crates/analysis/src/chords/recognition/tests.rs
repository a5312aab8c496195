//! Chords and keys of songs whose score is known.

use songmap_testing::composer::instruments::{Instrument, Mixdown};
use songmap_testing::composer::{Composition, compose};

use super::*;
use crate::analysis::Song;
use crate::chords::{ChordQuality, Key};

const RATE_HZ: u32 = 22_050;
/// The composer's verse and chorus, bar by bar.
const SCORE: &str = "Am Em F C Dm Am Dm G C G Am F Em F G C";

fn harmony_of(sound: &Composition) -> Harmony {
    let file = tempfile::NamedTempFile::with_suffix(".wav").unwrap();
    sound.write_wav(file.path()).unwrap();
    let song = Song::open(file.path()).unwrap();
    Harmony::clone(&song.harmony(&Progress::default()).unwrap())
}

/// The triad at a time, named as if the song were this many semitones lower.
fn triad_at(harmony: &Harmony, time_s: f64, semitones: u8) -> String {
    const NOTES: [&str; 12] = [
        "C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B",
    ];
    let mut entries = harmony.chords.iter();
    let entry = entries.find(|entry| entry.span.contains(time_s)).unwrap();
    let Some(chord) = entry.chord else {
        return "none".into();
    };
    let is_minor = matches!(chord.quality, ChordQuality::Minor | ChordQuality::Minor7);
    let root = NOTES[usize::from((chord.root + 12 - semitones) % 12)];
    format!("{root}{}", if is_minor { "m" } else { "" })
}

fn relative_major(key: Key) -> u8 {
    (key.tonic + 3 * u8::from(key.is_minor)) % 12
}

#[test]
fn the_chords_are_the_scores_also_out_of_tune_and_in_another_key() {
    for cents in [0.0_f64, 40.0, -40.0, 200.0] {
        // Played back at another rate, as a tape would be.
        let ratio = (cents / 1200.0).exp2();
        let mut sound = compose("VCVC", &[116.0], RATE_HZ, 5);
        sound.rate_hz = (f64::from(RATE_HZ) * ratio) as u32;
        let harmony = harmony_of(&sound);

        let semitones = (cents / 100.0).round() as u8;
        let second_beats_s = sound.beats_s.iter().skip(1).step_by(4);
        let bars: Vec<String> = second_beats_s
            .map(|time_s| triad_at(&harmony, time_s / ratio + 0.1, semitones))
            .collect();
        assert_eq!(bars.join(" "), [SCORE; 2].join(" "), "{cents} cents");
        let keys = harmony
            .keys
            .iter()
            .map(|key_span| relative_major(key_span.key));
        assert_eq!(keys.collect::<Vec<_>>(), [semitones], "{cents} cents");

        let mut pairs = harmony.chords.windows(2);
        assert!(pairs.all(|pair| pair[0].span.end_s == pair[1].span.start_s));
        assert_eq!(harmony.chords[0].span.start_s, 0.0);
    }
}

#[test]
fn the_key_changes_where_the_chorus_goes_up() {
    let sound = compose("VCVCKK", &[116.0], RATE_HZ, 5);
    let keys = harmony_of(&sound).keys;
    let scales: Vec<u8> = keys
        .iter()
        .map(|key_span| relative_major(key_span.key))
        .collect();
    assert_eq!(scales, [0, 2]);
    let (change_s, ..) = sound.sections[4];
    assert!((keys[1].span.start_s - change_s).abs() < 0.1, "{keys:?}");
}

#[test]
fn drums_alone_and_noise_have_no_chords_and_no_key() {
    const SECONDS: u32 = 30;
    let mut random = fastrand::Rng::with_seed(1);
    let mut mixer = Mixdown::new(RATE_HZ);
    for beat in 0..2 * SECONDS {
        let start_s = 0.5 * f64::from(beat);
        let drum = [Instrument::Kick, Instrument::Snare][beat as usize % 2];
        mixer.add(drum, start_s, 0.2, 0, 0.3, &mut random);
        mixer.add(Instrument::Hat, start_s + 0.25, 0.1, 0, 0.05, &mut random);
    }
    let drums = mixer.finish(f64::from(SECONDS));
    let noise = (0..SECONDS * RATE_HZ).map(|_| [random.f32() - 0.5; 2]);
    for frames in [drums, noise.collect()] {
        let sound = Composition {
            rate_hz: RATE_HZ,
            frames,
            sections: Vec::new(),
            beats_s: Vec::new(),
        };
        assert_eq!(harmony_of(&sound), Harmony::default());
    }
}
