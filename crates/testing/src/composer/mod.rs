//! Composes and plays songs of known form: the demo, and the songs that the tests analyse.
//!
//! A form is a string with one letter a section: I intro, V verse, C chorus, K chorus a tone up, B
//! bridge, O outro, T twelve bars of blues, and v and c for the verse and the chorus over one riff.
//! No two repeats are identical: ornaments, drum fills, loudness and timing all vary with the seed.

pub mod instruments;
mod score;

use std::path::Path;

use instruments::{Instrument, Mixdown};
use score::{SectionScore, part};

/// A whole bar, in the eighths that notes are measured in.
const BAR: f64 = 8.0;
const OCTAVE: i32 = 12;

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
        mixer: Mixdown::new(rate_hz),
        random: fastrand::Rng::with_seed(seed),
        bar_s: 0.0,
        beat_s: 0.0,
    };
    let mut sections = Vec::new();
    let mut beats_s = Vec::new();
    for (index, letter) in form.char_indices() {
        let part = part(letter);
        let start_s = band.bar_s;
        let visit = form[..index].matches(letter).count();
        band.beat_s = 60.0 / tempos_bpm[index.min(tempos_bpm.len() - 1)];
        for bar in 0..part.chords.len() {
            band.play_bar(&part, bar, visit);
            beats_s.extend((0..4).map(|beat| band.bar_s + f64::from(beat) * band.beat_s));
            band.bar_s += 4.0 * band.beat_s;
        }
        sections.push((start_s, band.bar_s, part.name));
    }
    // The last section rings on for a second.
    let frames = band.mixer.finish(band.bar_s + 1.0);
    if let Some((_, end_s, _)) = sections.last_mut() {
        *end_s = frames.len() as f64 / f64::from(rate_hz);
    }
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
        for &sample in self.frames.as_flattened() {
            writer.write_sample(sample)?;
        }
        writer.finalize()
    }
}

struct Band {
    mixer: Mixdown,
    random: fastrand::Rng,
    /// Where the present bar starts.
    bar_s: f64,
    beat_s: f64,
}

impl Band {
    /// A note on an eighth of the bar, a little late and louder or softer, as a person plays it.
    fn note(&mut self, instrument: Instrument, eighth: f64, eighths: f64, pitch: i32, gain: f64) {
        let start_s = self.bar_s + eighth * self.beat_s / 2.0 + 0.006 * self.random.f64();
        let held_s = eighths * self.beat_s / 2.0;
        let gain = gain * (0.85 + 0.3 * self.random.f64());
        self.mixer
            .add(instrument, start_s, held_s, pitch, gain, &mut self.random);
    }

    /// `visit` counts the times that the part has been played before.
    fn play_bar(&mut self, part: &SectionScore, bar: usize, visit: usize) {
        let chord = part.chords[bar].map(|pitch| pitch + part.transposition);
        let is_last = bar + 1 == part.chords.len();
        // The song ends on one long chord, with no drums.
        let is_ending = is_last && part.name == "outro";

        self.hold_chord(part, chord);
        self.break_chord(part, chord, is_ending);
        self.play_bass(part, chord, is_ending);
        self.sing(part, bar, visit);
        if bar == 0 && part.name != "intro" {
            self.note(Instrument::Cymbal, 0.0, BAR, 0, 0.05);
        }
        if !is_ending {
            self.drum(Instrument::Kick, part.kick, 0.42);
            self.drum(Instrument::Snare, part.snare, 0.17);
            self.drum(Instrument::Hat, part.hat, 0.04);
            if is_last {
                self.play_fill();
            }
        }
    }

    fn hold_chord(&mut self, part: &SectionScore, chord: [i32; 3]) {
        // All chords lie in the octave above this G.
        const LOWEST: i32 = 55;
        for pitch in chord {
            let pitch = LOWEST + (pitch - LOWEST).rem_euclid(OCTAVE);
            self.note(Instrument::Pad, 0.0, BAR, pitch, part.pad);
        }
    }

    fn break_chord(
        &mut self,
        part: &SectionScore,
        [root, third, fifth]: [i32; 3],
        is_ending: bool,
    ) {
        let pitches = [root, third, fifth, root + OCTAVE].map(|pitch| pitch + OCTAVE);
        let count = if is_ending { 1 } else { BAR as usize };
        let eighths = if is_ending { BAR } else { 2.0 };
        for (eighth, &step) in part.broken_chord.iter().enumerate().take(count) {
            self.note(Instrument::Keys, eighth as f64, eighths, pitches[step], 0.1);
        }
    }

    fn play_bass(&mut self, part: &SectionScore, [root, _, fifth]: [i32; 3], is_ending: bool) {
        let pattern = if is_ending { "x" } else { part.bass };
        // The more notes a bar has, the shorter they are.
        let busy_eighths = 12.0 / hits(pattern).count().max(3) as f64 * 0.62;
        let eighths = if is_ending { BAR } else { busy_eighths };
        for eighth in hits(pattern) {
            let is_passing = eighth > 5.0 && self.random.f64() < 0.4;
            let pitch = if is_passing { fifth } else { root };
            self.note(Instrument::Bass, eighth, eighths, pitch - OCTAVE, 0.26);
        }
    }

    fn drum(&mut self, instrument: Instrument, pattern: &str, gain: f64) {
        for eighth in hits(pattern) {
            self.note(instrument, eighth, 1.0, 0, gain);
        }
    }

    /// Three to five sixteenths that swell into the next section.
    fn play_fill(&mut self) {
        for sixteenth in self.random.i32(11..14)..16 {
            let gain = 0.01 * f64::from(sixteenth - 4);
            self.note(Instrument::Snare, f64::from(sixteenth) / 2.0, 0.5, 0, gain);
        }
    }

    fn sing(&mut self, part: &SectionScore, bar: usize, visit: usize) {
        // From the second time round, a long note may be sung as two, and a second voice joins an
        // octave down.
        let second_gain = 0.03 * visit.min(2) as f64;
        let mut eighth = 0.0;
        for &(written, eighths) in part.tune.get(bar).copied().unwrap_or_default() {
            let eighths = f64::from(eighths);
            let is_split = visit > 0 && eighths >= 2.0 && self.random.f64() < 0.25;
            let lengths = if is_split {
                vec![1.0, eighths - 1.0]
            } else {
                vec![eighths]
            };
            let is_rest = written == 0;
            let pitch = written + part.transposition;
            for length in lengths {
                if !is_rest {
                    self.note(part.voice, eighth, length, pitch, 0.17);
                    self.note(
                        Instrument::Flute,
                        eighth,
                        length,
                        pitch - OCTAVE,
                        second_gain,
                    );
                }
                eighth += length;
            }
        }
    }
}

/// The eighths that a pattern marks with an x.
fn hits(pattern: &str) -> impl Iterator<Item = f64> {
    pattern.match_indices('x').map(|(eighth, _)| eighth as f64)
}
