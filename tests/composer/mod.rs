//! Composes and plays songs of known form: the demo, and the songs that the tests analyse.
//!
//! A form is a string with one letter a section: I intro, V verse, C chorus, K chorus a tone up, B bridge, O outro.
//! No two repeats are identical: ornaments, drum fills, loudness and timing all vary with the seed.

pub mod instruments;
mod score;

use std::path::Path;

use instruments::{Instrument, Mixer};
use score::{Part, part};

pub struct Composition {
    pub rate_hz: u32,
    pub frames: Vec<[f32; 2]>,
    /// Start, end and name.
    pub sections: Vec<(f64, f64, &'static str)>,
    /// Each beat's time; every fourth, from the first, is a downbeat.
    #[allow(dead_code, reason = "not every user of this module looks at beats")]
    pub beats_s: Vec<f64>,
}

/// `tempos_bpm` has one tempo for each section; its last one holds for the rest.
pub fn compose(form: &str, tempos_bpm: &[f64], rate_hz: u32, seed: u64) -> Composition {
    let mut band = Band {
        mixer: Mixer::new(rate_hz),
        random: fastrand::Rng::with_seed(seed),
        bar_s: 0.0,
        beat_s: 0.0,
    };
    let (mut sections, mut beats_s) = (Vec::new(), Vec::new());
    for (index, letter) in form.char_indices() {
        let (part, start_s) = (part(letter), band.bar_s);
        let visit = form[..index].matches(letter).count();
        band.beat_s = 60.0 / tempos_bpm[index.min(tempos_bpm.len() - 1)];
        for bar in 0..part.chords.len() {
            band.play_bar(&part, bar, visit);
            beats_s.extend((0..4).map(|beat| band.bar_s + f64::from(beat) * band.beat_s));
            band.bar_s += 4.0 * band.beat_s;
        }
        sections.push((start_s, band.bar_s, part.name));
    }
    let frames = band.mixer.finish(band.bar_s + 1.0);
    sections
        .last_mut()
        .into_iter()
        .for_each(|last| last.1 = frames.len() as f64 / f64::from(rate_hz));
    Composition {
        rate_hz,
        frames,
        sections,
        beats_s,
    }
}

impl Composition {
    pub fn lab(&self) -> String {
        self.sections
            .iter()
            .map(|(start_s, end_s, name)| format!("{start_s:.3}\t{end_s:.3}\t{name}\n"))
            .collect()
    }

    pub fn write_wav(&self, path: &Path) -> Result<(), hound::Error> {
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: self.rate_hz,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(path, spec)?;
        self.frames
            .iter()
            .flatten()
            .try_for_each(|&sample| writer.write_sample(sample))?;
        writer.finalize()
    }
}

struct Band {
    mixer: Mixer,
    random: fastrand::Rng,
    /// Where the present bar starts.
    bar_s: f64,
    beat_s: f64,
}

impl Band {
    /// A note on an eighth of the bar, a little early or late and louder or softer, as a person plays it.
    fn note(&mut self, instrument: Instrument, eighth: f64, eighths: f64, pitch: i32, gain: f64) {
        let start_s = self.bar_s + eighth * self.beat_s / 2.0 + 0.006 * self.random.f64();
        let gain = gain * (0.85 + 0.3 * self.random.f64());
        self.mixer.add(
            instrument,
            start_s,
            eighths * self.beat_s / 2.0,
            pitch,
            gain,
            &mut self.random,
        );
    }

    fn play_bar(&mut self, part: &Part, bar: usize, visit: usize) {
        let [root, third, fifth] = part.chords[bar].map(|pitch| pitch + part.transposition);
        let is_last = bar + 1 == part.chords.len();
        let (hits, is_ending) = (
            |pattern: &'static str| {
                pattern
                    .char_indices()
                    .filter(|hit| hit.1 == 'x')
                    .map(|hit| hit.0 as f64)
            },
            is_last && part.name == "outro",
        );
        for pitch in [root, third, fifth] {
            self.note(
                Instrument::Pad,
                0.0,
                8.0,
                55 + (pitch - 55).rem_euclid(12),
                part.pad,
            );
        }
        for (eighth, step) in
            part.broken_chord
                .iter()
                .enumerate()
                .take(if is_ending { 1 } else { 8 })
        {
            self.note(
                Instrument::Keys,
                eighth as f64,
                if is_ending { 8.0 } else { 2.0 },
                [root, third, fifth, root + 12][*step] + 12,
                0.1,
            );
        }
        for eighth in hits(if is_ending { "x" } else { part.bass }) {
            let is_passing = eighth > 5.0 && self.random.f64() < 0.4;
            self.note(
                Instrument::Bass,
                eighth,
                if is_ending {
                    8.0
                } else {
                    12.0 / part.bass.matches('x').count().max(3) as f64 * 0.62
                },
                if is_passing { fifth } else { root } - 12,
                0.26,
            );
        }
        self.sing(part, bar, visit);

        if bar == 0 && part.name != "intro" {
            self.note(Instrument::Cymbal, 0.0, 8.0, 0, 0.05);
        }
        for (instrument, pattern, gain) in [
            (Instrument::Kick, part.kick, 0.42),
            (Instrument::Snare, part.snare, 0.17),
            (Instrument::Hat, part.hat, 0.04),
        ] {
            hits(pattern)
                .filter(|_| !is_ending)
                .for_each(|eighth| self.note(instrument, eighth, 1.0, 0, gain));
        }
        if is_last && !is_ending {
            for sixteenth in self.random.i32(11..14)..16 {
                self.note(
                    Instrument::Snare,
                    f64::from(sixteenth) / 2.0,
                    0.5,
                    0,
                    0.01 * f64::from(sixteenth - 4),
                );
            }
        }
    }

    fn sing(&mut self, part: &Part, bar: usize, visit: usize) {
        let mut eighth = 0.0;
        for &(pitch, eighths) in part.tune.get(bar).copied().unwrap_or_default() {
            let (pitch, eighths, is_rest) =
                (pitch + part.transposition, f64::from(eighths), pitch == 0);
            // Second time round, a long note may be sung as two, and a second voice joins an octave down.
            let notes = if visit > 0 && eighths >= 2.0 && self.random.f64() < 0.25 {
                vec![(0.0, 1.0), (1.0, eighths - 1.0)]
            } else {
                vec![(0.0, eighths)]
            };
            for (offset, length) in notes.into_iter().filter(|_| !is_rest) {
                self.note(part.voice, eighth + offset, length, pitch, 0.17);
                self.note(
                    Instrument::Flute,
                    eighth + offset,
                    length,
                    pitch - 12,
                    0.03 * visit.min(2) as f64,
                );
            }
            eighth += eighths;
        }
    }
}
