//! Fixtures for the tests of this crate and of those that depend on it.

use songmap_audio::support::Span;

use crate::chords::{Chord, ChordQuality, Key, read_chord};
use crate::form::{Level, Section};
use crate::numeric::RowMatrix;
use crate::voice::VocalFeatures;

pub fn assert_tiled(level: &Level, duration_s: f64) {
    assert_eq!(level.span(), Span::new(0.0, duration_s));
    assert!(
        level
            .sections
            .iter()
            .all(|section| section.span.duration_s() > 0.0),
        "{level:?}"
    );
    assert!(
        level
            .sections
            .windows(2)
            .all(|pair| pair[0].end_s() == pair[1].start_s()),
        "{level:?}"
    );
}

/// A level from labels and the times at which they end.
pub fn level(sections: &[(&str, f64)]) -> Level {
    let spans = sections.iter().scan(0.0, |start_s, &(label, end_s)| {
        Some(Section::new(
            Span::new(std::mem::replace(start_s, end_s), end_s),
            label,
        ))
    });
    Level::named(spans.collect())
}

/// Perfect vocal features. Each line has its start, its end and a seed for its word embeddings.
pub fn voice_with_lines(duration_s: f64, lines: &[(f64, f64, u64)]) -> VocalFeatures {
    let step = |time_s: f64| (time_s * crate::features::FRAMES_PER_S / 4.0).round() as usize;
    let mut probabilities = vec![0.0; step(duration_s)];
    let mut words = RowMatrix::zeros(probabilities.len(), 32);
    for &(start_s, end_s, text) in lines {
        let mut random = fastrand::Rng::with_seed(text);
        let steps = step(start_s)..step(end_s);
        probabilities[steps.clone()].fill(1.0);
        words.values[32 * steps.start..32 * steps.end].fill_with(|| random.f32() - 0.5);
    }
    VocalFeatures::new(probabilities, words)
}

pub fn chord(name: &str) -> Option<Chord> {
    read_chord(name).unwrap()
}

/// The key of which this chord is the tonic.
pub fn key(name: &str) -> Key {
    let tonic = chord(name).unwrap();
    Key {
        tonic: tonic.root,
        is_minor: tonic.quality == ChordQuality::Minor,
    }
}
