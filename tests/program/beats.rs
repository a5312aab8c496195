//! Beats, bars and tempo, against a band that knows where it played them.

use serde_json::Value;

use super::Folder;
use super::grooves::*;

/// The program's result for what a band played.
struct BeatResult {
    folder: Folder,
    truth: Vec<(f64, u64)>,
    result: Value,
}

impl BeatResult {
    fn of(band: &mut GrooveBand) -> Self {
        Self::of_sound(band.record(), band)
    }

    fn of_sound(frames: Vec<[f32; 2]>, band: &GrooveBand) -> Self {
        let folder = Folder::new();
        folder.wav("song.wav", RATE_HZ, frames);
        Self {
            result: folder.json("$SONGMAP analyze song.wav -f json"),
            truth: band.beats.clone(),
            folder,
        }
    }

    fn again_with(&mut self, flags: &str) -> &Self {
        let script = format!("$SONGMAP analyze song.wav -f json {flags}");
        self.result = self.folder.json(&script);
        self
    }

    fn tempo_bpm(&self) -> f64 {
        self.result["tempo"].as_f64().unwrap()
    }

    fn beats(&self) -> Vec<(f64, Option<u64>)> {
        let beats = self.result["beats"].as_array().unwrap().iter();
        beats
            .map(|beat| (beat["time"].as_f64().unwrap(), beat["position"].as_u64()))
            .collect()
    }

    /// The share of the true beats that were found, with their positions.
    fn share_within(&self, tolerance_s: f64) -> f64 {
        let beats = self.beats();
        let is_found = |(true_s, position): &&(f64, u64)| {
            let is_it = |beat: &(f64, Option<u64>)| {
                (beat.0 - true_s).abs() <= tolerance_s && beat.1 == Some(*position)
            };
            beats.iter().any(is_it)
        };
        self.truth.iter().filter(is_found).count() as f64 / self.truth.len() as f64
    }
}

#[test]
fn every_style_gets_its_exact_tempo_its_metre_and_beats_on_the_onsets() {
    for (name, groove, bpm) in [
        ("ballad", POP, 64.0),
        ("pop", POP, 121.37),
        ("fast pop", POP, 180.0),
        ("drum and bass", BREAKBEAT, 174.0),
        ("ska", SKA, 160.0),
        ("shuffle", SHUFFLE, 110.0),
        ("waltz", WALTZ, 168.0),
        ("6/8", SIX_EIGHT, 60.0),
        ("5/4", FIVE, 140.0),
        ("7/4", SEVEN, 124.0),
    ] {
        let bars = (50.0 * bpm / 60.0) as usize / groove.beats;
        let result = BeatResult::of(GrooveBand::new().play(groove, bpm, bars));
        assert!(
            (result.tempo_bpm() - bpm).abs() < 0.05,
            "{name}: {}",
            result.tempo_bpm()
        );
        assert_eq!(result.result["metre"], groove.beats, "{name}");
        assert_eq!(result.result["metre_is_doubtful"], false, "{name}");
        assert!(
            result.share_within(0.004) > 0.97,
            "{name}: {:?}",
            result.beats()
        );
        for pair in result.beats()[1..].windows(2) {
            assert!(
                (pair[1].0 - pair[0].0 - 60.0 / bpm).abs() < 0.0015,
                "{name}: {pair:?}"
            );
        }
    }
}

#[test]
fn the_grid_runs_on_through_a_break_and_an_odd_bar() {
    let mut band = GrooveBand::new();
    band.play(POP, 128.0, 12).play(BREAK, 128.0, 8);
    band.play(POP, 128.0, 12).play(HALF_BAR, 128.0, 1);
    let result = BeatResult::of(band.play(POP, 128.0, 12));
    assert!(result.share_within(0.004) > 0.96, "{:?}", result.beats());
}

#[test]
fn after_a_change_of_tempo_the_beat_follows_and_the_tempo_is_one_that_was_played() {
    for (first_bpm, second_bpm) in [(100.0, 132.0), (120.0, 90.0), (140.0, 126.0)] {
        let result = BeatResult::of(
            GrooveBand::new()
                .play(POP, first_bpm, 24)
                .play(POP, second_bpm, 12),
        );
        assert!(
            (result.tempo_bpm() - first_bpm).abs() < 0.05,
            "{}",
            result.tempo_bpm()
        );
        assert!(
            result.share_within(0.01) > 0.95,
            "{first_bpm}: {:?}",
            result.beats()
        );
    }
}

#[test]
fn a_band_that_drifts_is_followed() {
    let mut band = GrooveBand::new();
    for bar in 0..36 {
        band.play(
            POP,
            116.0 + 0.15 * f64::from(bar) + 2.5 * (0.4 * f64::from(bar)).sin(),
            1,
        );
    }
    let result = BeatResult::of(&mut band);
    assert!(result.share_within(0.006) > 0.97, "{:?}", result.beats());
}

#[test]
fn applause_after_a_song_has_no_bars() {
    let mut band = GrooveBand::new();
    let mut frames = band.play(POP, 112.0, 24).record();
    let mut random = fastrand::Rng::with_seed(4);
    let mut level = 0.0;
    for _ in 0..45 * RATE_HZ {
        level = 0.995 * level + 0.2 * random.f32() * f32::from(random.u32(..500) == 0);
        frames.push([level * (random.f32() - 0.5); 2]);
    }
    let result = BeatResult::of_sound(frames, &band);
    assert!(result.share_within(0.01) > 0.97, "{:?}", result.beats());
    let mut after = result.beats();
    after.retain(|beat| beat.0 > band.now_s + 10.0);
    assert!(
        after.len() > 60 && after.iter().all(|beat| beat.1.is_none()),
        "{after:?}"
    );
}

#[test]
fn a_bare_click_has_a_doubtful_metre() {
    let click = Groove {
        beats: 1,
        snare: "x",
        ..BREAK
    };
    let mut band = GrooveBand::new();
    let one_beat = band
        .play(click, 120.0, 1)
        .record()
        .split_off(RATE_HZ as usize * 3 / 10);
    let mut result = BeatResult::of_sound(one_beat.repeat(80), &band);
    assert_eq!(result.result["metre_is_doubtful"], true);
    assert_eq!(
        result.again_with("--metre 3").result["metre_is_doubtful"],
        false
    );
}

#[test]
fn the_user_has_the_last_word() {
    let mut result = BeatResult::of(GrooveBand::new().play(POP, 124.6, 24));
    for (hint_bpm, exact_bpm) in [(60, 62.3), (245, 249.2), (120, 124.6), (30, 31.15)] {
        let found_bpm = result
            .again_with(&format!("--tempo {hint_bpm}"))
            .tempo_bpm();
        assert!(
            (found_bpm - exact_bpm).abs() < 0.05,
            "{hint_bpm}: {found_bpm}"
        );
    }
    assert!((result.again_with("--tempo 143").tempo_bpm() / 143.0 - 1.0).abs() < 0.15);
    for metre in [2, 3, 5, 7] {
        assert_eq!(
            result.again_with(&format!("--metre {metre}")).result["metre"],
            metre
        );
    }

    let second_beat_s = result.truth[21].0;
    for beat in &mut result.truth {
        beat.1 = (beat.1 + 2) % 4 + 1;
    }
    let flags = format!("--downbeat 0:{:.2}", second_beat_s + 0.1);
    assert!(result.again_with(&flags).share_within(0.004) > 0.97);

    for (flags, code, cause) in [
        ("--tempo 1000", 2, "from 25 to 400"),
        ("--tempo nan", 2, "from 25 to 400"),
        ("--metre 6", 2, "2 (for 6/8 too)"),
        ("--downbeat 1:75", 2, "seconds or m:ss"),
        ("--downbeat 9:00", 1, "past the song's end"),
    ] {
        let ran = result
            .folder
            .shell(&format!("$SONGMAP analyze song.wav {flags}"));
        assert!(ran.code == code && ran.stderr.contains(cause), "{ran:?}");
    }
}

#[test]
fn every_downbeat_holds_from_there_on() {
    let mut result = BeatResult::of(GrooveBand::new().play(POP, 120.0, 24));
    // The user hears a bar of two after beat 32, and a bar of three after beat 66.
    let bar_starts = [0, 34, 69];
    for (index, beat) in result.truth.iter_mut().enumerate() {
        let start = bar_starts.iter().rfind(|&&start| start <= index).unwrap();
        beat.1 = ((index - start) % 4 + 1) as u64;
    }
    let [first_s, second_s, third_s] = bar_starts.map(|beat| result.truth[beat].0);
    let flags = format!("--downbeat {third_s} --downbeat {first_s} --downbeat {second_s}");
    assert!(
        result.again_with(&flags).share_within(0.004) > 0.98,
        "{:?}",
        result.beats()
    );
    let recorded = &result.result["parameters"]["downbeat"];
    assert_eq!(*recorded, serde_json::json!([first_s, second_s, third_s]));
}
