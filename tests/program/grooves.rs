//! A band that plays any metre, bar by bar, and knows where its beats were.

use songmap_testing::composer::instruments::{Instrument, Mixdown};

pub const RATE_HZ: u32 = 22_050;
/// A verse and a chorus, as each bar's root in semitones above C.
const ROOTS: [i32; 16] = [9, 4, 5, 0, 2, 9, 2, 7, 0, 7, 9, 5, 4, 5, 7, 0];

/// Each pattern has an x for every step of the bar that is struck.
#[derive(Clone, Copy)]
pub struct Groove {
    pub beats: usize,
    pub kick: &'static str,
    pub snare: &'static str,
    pub hat: &'static str,
    pub bass: &'static str,
    pub keys: &'static str,
}

pub const POP: Groove = Groove {
    beats: 4,
    kick: "x...xx..",
    snare: "..x...x.",
    hat: "xxxxxxxx",
    bass: "x..xx.x.",
    keys: "x...x...",
};
pub const BREAKBEAT: Groove = Groove {
    kick: "x....x..",
    bass: "x....x..",
    keys: "x.......",
    ..POP
};
pub const SKA: Groove = Groove {
    kick: "x...x...",
    hat: ".x.x.x.x",
    bass: "x.x.x.x.",
    keys: ".x.x.x.x",
    ..POP
};
pub const SHUFFLE: Groove = Groove {
    beats: 4,
    kick: "x.....x.....",
    snare: "...x.....x..",
    hat: "x.xx.xx.xx.x",
    bass: "x..x..x..x..",
    keys: "x....x......",
};
pub const WALTZ: Groove = Groove {
    beats: 3,
    kick: "x..",
    snare: ".xx",
    hat: "...",
    bass: "x..",
    keys: ".xx",
};
pub const SIX_EIGHT: Groove = Groove {
    beats: 2,
    kick: "x.....",
    snare: "...x..",
    hat: "xxxxxx",
    bass: "x..x..",
    keys: "xxxxxx",
};
pub const FIVE: Groove = Groove {
    beats: 5,
    kick: "x.....x...",
    snare: "....x...x.",
    hat: "xxxxxxxxxx",
    bass: "x.....x.x.",
    keys: "x..x..x...",
};
pub const SEVEN: Groove = Groove {
    beats: 7,
    kick: "x...x...x.....",
    snare: "..x...x...x...",
    hat: "xxxxxxxxxxxxxx",
    bass: "x.x.x.x.x.x.x.",
    keys: "x.......x.....",
};
pub const HALF_BAR: Groove = Groove {
    beats: 2,
    kick: "x...",
    snare: "..x.",
    hat: "xxxx",
    bass: "x..x",
    keys: "x...",
};
/// Only the pad, which swells and has no attack.
pub const BREAK: Groove = Groove {
    beats: 4,
    kick: "",
    snare: "",
    hat: "",
    bass: "",
    keys: "",
};

pub struct GrooveBand {
    mixer: Mixdown,
    random: fastrand::Rng,
    bars: usize,
    pub now_s: f64,
    /// Each beat's time and its position in the bar.
    pub beats: Vec<(f64, u64)>,
}

impl GrooveBand {
    pub fn new() -> Self {
        Self {
            mixer: Mixdown::new(RATE_HZ),
            random: fastrand::Rng::with_seed(1),
            bars: 0,
            now_s: 0.3,
            beats: Vec::new(),
        }
    }

    pub fn play(&mut self, groove: Groove, bpm: f64, bars: usize) -> &mut Self {
        for _ in 0..bars {
            self.play_bar(groove, 60.0 / bpm);
        }
        self
    }

    fn play_bar(&mut self, groove: Groove, beat_s: f64) {
        let bar_s = groove.beats as f64 * beat_s;
        let root = ROOTS[self.bars % ROOTS.len()];
        let third = if [2, 4, 9].contains(&root) { 3 } else { 4 };
        let triad = [root, root + third, root + 7].map(|class| 57 + (class + 3) % 12);
        for (instrument, pattern, pitches, held_s, gain) in [
            (Instrument::Kick, groove.kick, &[0][..], 0.2, 0.4),
            (Instrument::Snare, groove.snare, &[0], 0.2, 0.2),
            (Instrument::Hat, groove.hat, &[0], 0.1, 0.04),
            (
                Instrument::Bass,
                groove.bass,
                &[36 + root],
                0.6 * beat_s,
                0.25,
            ),
            (Instrument::Keys, groove.keys, &triad, 0.5 * beat_s, 0.07),
            (Instrument::Pad, "x", &triad, bar_s, 0.03),
        ] {
            for (step, _) in pattern.match_indices('x') {
                let start_s = self.now_s + bar_s * step as f64 / pattern.len() as f64;
                for &pitch in pitches {
                    let gain = gain * (0.85 + 0.3 * self.random.f64());
                    let random = &mut self.random;
                    self.mixer
                        .add(instrument, start_s, held_s, pitch, gain, random);
                }
            }
        }
        for beat in 0..groove.beats {
            self.beats
                .push((self.now_s + beat as f64 * beat_s, beat as u64 + 1));
        }
        self.now_s += bar_s;
        self.bars += 1;
    }

    /// Takes what was played.
    pub fn record(&mut self) -> Vec<[f32; 2]> {
        std::mem::replace(&mut self.mixer, Mixdown::new(RATE_HZ)).finish(self.now_s)
    }
}
