//! The metronome. It is added after stretching, so it stays sharp and keeps its pitch.

use std::f32::consts::TAU;

use super::{Frame, frames_in};

const CLICK_S: f64 = 0.04;
const DECAY_S: f32 = 0.008;
const BEAT_HZ: f32 = 1320.0;
const BAR_HZ: f32 = 1980.0;
/// A beat's amplitude relative to a downbeat's.
const BEAT_LEVEL: f32 = 0.6;
/// A count-in where no metre was found.
const USUAL_BEATS_PER_BAR: usize = 4;

/// A beat in the spliced audio.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tick {
    pub frame: f64,
    /// 1 for the downbeat.
    pub bar_position: Option<u8>,
}

/// One bar of clicks that leads up to a position in the spliced audio.
pub(super) struct CountInBar {
    pub start: f64,
    pub end: f64,
    pub ticks: Vec<Tick>,
}

impl CountInBar {
    /// Extrapolates the beats after `end` backwards for one bar, so that the music enters on time
    /// even in mid-bar. A beat up to `slack` before `end` counts as on it. `None` if there are no
    /// beats.
    pub fn before(end: f64, ticks: &[Tick], slack: f64) -> Option<Self> {
        /// Enough to hold a whole bar, and few enough to have one tempo.
        const CONTEXT_BEATS: usize = 13;
        let next = ticks.partition_point(|tick| tick.frame < end - slack);
        let first = next.min(ticks.len().saturating_sub(CONTEXT_BEATS));
        let near = &ticks[first..ticks.len().min(first + CONTEXT_BEATS)];
        let period = (near.last()?.frame - near[0].frame) / (near.len() - 1) as f64;
        if !period.is_normal() {
            return None;
        }
        let places = near.iter().filter_map(|tick| tick.bar_position);
        let beats_per_bar = places.max().map_or(USUAL_BEATS_PER_BAR, usize::from) as i64;

        let anchor = ticks[next.min(ticks.len() - 1)];
        let beats_to_music = ((end - slack - anchor.frame) / period).ceil() as i64;
        let anchor_place = i64::from(anchor.bar_position.unwrap_or(1)) - 1;
        let ticks: Vec<Tick> = (beats_to_music - beats_per_bar..beats_to_music)
            .map(|beats| Tick {
                frame: anchor.frame + beats as f64 * period,
                bar_position: Some((anchor_place + beats).rem_euclid(beats_per_bar) as u8 + 1),
            })
            .collect();
        Some(Self {
            start: ticks.first()?.frame.min(end),
            end,
            ticks,
        })
    }
}

pub(super) struct Metronome {
    beat: Vec<f32>,
    bar: Vec<f32>,
    is_bar: bool,
    /// How much of the last click has sounded.
    played: usize,
}

impl Metronome {
    pub fn new(rate_hz: u32) -> Self {
        let len = frames_in(CLICK_S, rate_hz) as usize;
        let ping = |pitch_hz: f32, level: f32| {
            // Songs at the very lowest rates cannot hold the usual pitch.
            let pitch_hz = pitch_hz.min(0.4 * rate_hz as f32);
            (0..len)
                .map(|frame| frame as f32 / rate_hz as f32)
                .map(|time_s| level * (TAU * pitch_hz * time_s).sin() * (-time_s / DECAY_S).exp())
                .collect()
        };
        Self {
            beat: ping(BEAT_HZ, BEAT_LEVEL),
            bar: ping(BAR_HZ, 1.0),
            is_bar: false,
            played: len,
        }
    }

    /// A click that still sounds is not struck again: the beats at both ends of a loop are one
    /// beat.
    pub fn strike(&mut self, tick: Tick) {
        if self.played == self.beat.len() {
            self.played = 0;
            self.is_bar = tick.bar_position == Some(1);
        }
    }

    pub fn add_to(&mut self, output: &mut [Frame], gain: f32) {
        let sound = if self.is_bar { &self.bar } else { &self.beat };
        for (frame, click) in output.iter_mut().zip(&sound[self.played..]) {
            *frame = frame.map(|sample| sample + gain * click);
            self.played += 1;
        }
    }
}
