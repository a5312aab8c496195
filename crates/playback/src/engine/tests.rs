//! Tests the engine on tones and drums, by measuring its output.

use std::f64::consts::TAU;
use std::sync::Arc;

use proptest::prelude::*;
use songmap_analysis::rhythm::{Beat, BeatGrid};
use songmap_audio::support::Span;
use songmap_testing::seeded;

use super::*;

const RATE_HZ: u32 = 22_050;
const RATE: f64 = RATE_HZ as f64;
const BEAT_S: f64 = 0.5;

pub struct Samples {
    pub rate_hz: u32,
    pub frames: Vec<Frame>,
}

impl SampleSource for Samples {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn frame_count(&self) -> usize {
        self.frames.len()
    }

    fn copy(&self, first: usize, output: &mut [Frame]) {
        output.copy_from_slice(&self.frames[first..][..output.len()]);
    }
}

fn song_samples(duration_s: f64, mut sound: impl FnMut(f64) -> Frame) -> Arc<Samples> {
    let frames = (0..frames_in(duration_s, RATE_HZ)).map(|frame| sound(frame as f64 / RATE));
    Arc::new(Samples {
        rate_hz: RATE_HZ,
        frames: frames.collect(),
    })
}

fn sine(pitch_hz: f64, time_s: f64) -> f32 {
    0.3 * (TAU * pitch_hz * time_s).sin() as f32
}

fn tone(pitch_hz: f64) -> Arc<Samples> {
    song_samples(6.0, |time_s| [sine(pitch_hz, time_s); 2])
}

fn noise(duration_s: f64) -> Arc<Samples> {
    let mut random = fastrand::Rng::with_seed(1);
    song_samples(duration_s, |_| [random.f32() - 0.5, random.f32() - 0.5])
}

/// A short burst on each beat, on the left only, which leaves the right to the click.
fn drums() -> Arc<Samples> {
    let mut random = fastrand::Rng::with_seed(1);
    song_samples(8.0, |time_s| {
        let level = (-(time_s % BEAT_S) / 0.004).exp() as f32;
        [0.5 * level * (random.f32() - 0.5), 0.0]
    })
}

fn grid() -> BeatGrid {
    let beat = |index: u8| Beat {
        time_s: f64::from(index) * BEAT_S,
        position: Some(index % 4 + 1),
    };
    BeatGrid {
        beats: (0..16).map(beat).collect(),
        tempo_bpm: Some(60.0 / BEAT_S),
        ..BeatGrid::default()
    }
}

fn at_speed(speed: f64) -> Practice {
    Practice {
        speed,
        ..Practice::default()
    }
}

fn engine(song_samples: Arc<Samples>, practice: Practice) -> Engine {
    let plan = Plan::of(Span::new(0.0, song_samples.duration_s()));
    Engine::new(song_samples, &plan, &grid(), practice)
}

fn render_all(engine: &mut Engine, duration_s: f64) -> Vec<Frame> {
    let mut sound = vec![SILENT; frames_in(duration_s, RATE_HZ) as usize];
    let mut done = 0;
    while done < sound.len() {
        let end = sound.len().min(done + 301);
        done += engine.render(&mut sound[done..end]).0;
    }
    sound
}

fn power(sound: &[Frame]) -> f64 {
    let squares = sound.iter().map(|frame| f64::from(frame[0]).powi(2));
    squares.sum::<f64>() / sound.len() as f64
}

/// From the first and the last rising zero crossing.
fn pitch_hz(sound: &[Frame]) -> f64 {
    let crossings: Vec<f64> = (1..sound.len())
        .filter(|&frame| sound[frame - 1][0] < 0.0 && sound[frame][0] >= 0.0)
        .map(|frame| {
            let rise = sound[frame][0] - sound[frame - 1][0];
            frame as f64 - f64::from(sound[frame][0] / rise)
        })
        .collect();
    (crossings.len() - 1) as f64 * RATE / (crossings[crossings.len() - 1] - crossings[0])
}

fn clicks_s(sound: &[Frame]) -> Vec<f64> {
    let mut starts_s: Vec<f64> = Vec::new();
    for frame in (0..sound.len()).filter(|&frame| sound[frame][1].abs() > 0.05) {
        let time_s = frame as f64 / RATE;
        if starts_s.last().is_none_or(|last_s| time_s > last_s + 0.04) {
            starts_s.push(time_s);
        }
    }
    starts_s
}

/// The centre of the drum's energy within 0.1 s of a time.
fn drum_near_s(sound: &[Frame], time_s: f64) -> f64 {
    let frames = ((time_s - 0.1) * RATE) as usize..((time_s + 0.1) * RATE) as usize;
    let energy = |frame: usize| f64::from(sound[frame][0] - sound[frame][1]).powi(2);
    let moment: f64 = frames
        .clone()
        .map(|frame| energy(frame) * frame as f64)
        .sum();
    moment / frames.map(energy).sum::<f64>() / RATE
}

fn assert_times(found_s: &[f64], expected_s: impl IntoIterator<Item = f64>) {
    let expected_s: Vec<f64> = expected_s.into_iter().collect();
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() < 0.001;
    assert!(
        found_s.len() == expected_s.len() && found_s.iter().zip(&expected_s).all(is_near),
        "{found_s:?}, not {expected_s:?}"
    );
}

#[test]
fn at_full_speed_the_samples_are_the_song_s_own_even_after_a_change() {
    let song = noise(3.0);
    let mut engine = engine(song.clone(), Practice::default());
    assert!(render_all(&mut engine, 1.0) == song.frames[..22_050]);
    engine.set_practice(at_speed(0.5));
    render_all(&mut engine, 1.0);
    engine.set_practice(Practice::default());
    assert!(render_all(&mut engine, 1.5)[11_025..] == song.frames[44_100..]);
}

#[test]
fn the_pitch_is_right_within_five_cents() {
    let cases = [
        (0.4, 0, 0.0),
        (0.7, 0, 0.0),
        (1.5, 0, 0.0),
        (1.0, 12, 0.0),
        (1.0, -12, 0.0),
        (1.0, 0, 30.0),
        (0.7, -2, 0.0),
        (0.5, 7, -20.0),
        (0.4, 12, 0.0),
        (1.5, -12, 0.0),
    ];
    let mut wrong = Vec::new();
    for (speed, semitones, cents) in cases {
        for tone_hz in [55.0, 82.4, 110.0, 196.0, 440.0, 1760.0] {
            let practice = Practice {
                semitones,
                cents,
                ..at_speed(speed)
            };
            let sound = render_all(&mut engine(tone(tone_hz), practice), 2.0);
            let error_cents =
                1200.0 * (pitch_hz(&sound[8000..]) / tone_hz).log2() - 100.0 * practice.shift();
            if error_cents.abs() > 5.0 {
                wrong.push((speed, semitones, tone_hz, error_cents.round()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn the_click_falls_on_the_stretched_drums_and_marks_the_bar() {
    for (speed, semitones) in [
        (0.4, 0),
        (0.7, 0),
        (0.7, -5),
        (1.0, 7),
        (1.5, 0),
        (1.0, -12),
        (0.5, 12),
    ] {
        let practice = Practice {
            click: true,
            semitones,
            ..at_speed(speed)
        };
        let sound = render_all(&mut engine(drums(), practice), 3.9 / speed);
        let clicks_s = clicks_s(&sound);
        assert_times(
            &clicks_s,
            (0..8).map(|beat| f64::from(beat) * BEAT_S / speed),
        );
        for &click_s in &clicks_s[1..] {
            let off_s = drum_near_s(&sound, click_s) - click_s;
            assert!(off_s.abs() < 0.010, "{off_s} s at {speed}");
        }
        let click = |beat: usize| power(&sound[(clicks_s[beat] * RATE) as usize + 200..][..400]);
        assert!(click(4) > 1.5 * click(3));
    }
}

#[test]
fn a_loop_keeps_time_for_twenty_rounds() {
    let practice = Practice {
        click: true,
        ..at_speed(0.7)
    };
    let mut engine = engine(drums(), practice);
    engine.set_loop(Some(Span::new(1.0, 2.0)));
    engine.seek(1.0);
    let sound = render_all(&mut engine, 20.9 / 0.7);
    assert_times(
        &clicks_s(&sound),
        (0..42).map(|beat| f64::from(beat) * BEAT_S / 0.7),
    );
    let drift_s = drum_near_s(&sound, 20.5 / 0.7) - drum_near_s(&sound, 0.5 / 0.7) - 20.0 / 0.7;
    assert!(drift_s.abs() < 0.002, "{drift_s}");
}

#[test]
fn loops_and_changes_neither_click_nor_drop_out() {
    let mut engine = engine(tone(101.0), at_speed(0.7));
    engine.set_loop(Some(Span::new(0.5, 1.113)));
    let mut sound = render_all(&mut engine, 3.0);
    let leaps = [1.0, 0.5, 1.5, 1.0, 0.4];
    let drag = (0..60).map(|step| 0.4 + f64::from(step) * 0.01);
    for (speed, duration_s) in leaps
        .map(|speed| (speed, 0.21))
        .into_iter()
        .chain(drag.map(|speed| (speed, 0.016)))
    {
        engine.set_practice(at_speed(speed));
        sound.extend(render_all(&mut engine, duration_s));
    }
    let steady = &sound[4000..];
    let steps = steady
        .windows(2)
        .map(|pair| (pair[1][0] - pair[0][0]).abs());
    // The tone itself moves by up to 0.009 a sample; a hard cut would move by up to 0.6.
    let largest_step = steps.fold(0.0, f32::max);
    assert!(largest_step < 0.025, "{largest_step}");
    let weakest = steady.chunks_exact(441).map(power).fold(1.0, f64::min);
    assert!(weakest > 0.2 * power(&tone(101.0).frames), "{weakest}");
}

#[test]
fn a_change_of_pitch_is_there_in_the_next_frames() {
    let mut engine = engine(tone(440.0), at_speed(0.7));
    render_all(&mut engine, 1.0);
    engine.set_practice(Practice {
        semitones: 1,
        ..at_speed(0.7)
    });
    let heard_hz = pitch_hz(&render_all(&mut engine, 0.04)[440..]);
    assert!((heard_hz - 466.2).abs() < 4.0, "{heard_hz}");
}

#[test]
fn the_trainer_gains_each_round_up_to_its_goal() {
    let trainer = Trainer {
        start_speed: 0.85,
        ..Trainer::default()
    };
    let practice = Practice {
        click: true,
        trainer: Some(trainer),
        ..Practice::default()
    };
    let mut engine = engine(drums(), practice);
    engine.set_loop(Some(Span::new(0.0, BEAT_S)));
    let clicks_s = clicks_s(&render_all(&mut engine, 2.9));
    let rounds_s: Vec<f64> = clicks_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert_times(
        &rounds_s,
        [0.85, 0.9, 0.95, 1.0, 1.0].map(|speed| BEAT_S / speed),
    );
}

#[test]
fn a_count_in_is_one_bar_of_clicks_before_each_round() {
    let practice = Practice {
        count_in: CountIn::EachRound,
        ..at_speed(0.5)
    };
    let mut engine = engine(drums(), practice);
    engine.set_loop(Some(Span::new(2.0, 3.0)));
    engine.start(2.0);
    let (_, stamp) = engine.render(&mut [SILENT]);
    assert!(stamp.is_counting_in && stamp.plan_s == 2.0);
    let sound = render_all(&mut engine, 11.5);
    assert_times(&clicks_s(&sound), [0.0, 1.0, 2.0, 3.0, 6.0, 7.0, 8.0, 9.0]);
    assert!(sound[..3 * 22_050].iter().all(|frame| frame[0] == frame[1]));
    for beat_s in [4.0, 5.0, 10.0, 11.0] {
        assert!((drum_near_s(&sound, beat_s) - beat_s).abs() < 0.015);
    }
}

#[test]
fn a_seam_keeps_the_loudness_of_like_and_of_unlike_sounds() {
    let mut plan = Plan::of(Span::new(0.0, 1.0));
    plan.pieces.push(Span::new(3.0, 4.0));
    for song in [tone(400.0), noise(4.0)] {
        let mut engine = Engine::new(song.clone(), &plan, &grid(), Practice::default());
        let sound = render_all(&mut engine, 2.0);
        let seam_db = 10.0 * (power(&sound[21_800..22_300]) / power(&song.frames)).log10();
        assert!(seam_db.abs() < 0.6, "{seam_db}");
        assert!(sound[23_000..] == song.frames[67_100..88_200]);
    }
}

#[test]
fn the_mixes_take_out_what_they_should() {
    let gain_db = |mix, pitch_hz, right_share: f32| {
        let song = song_samples(1.0, |time_s| {
            [1.0, right_share].map(|share| share * sine(pitch_hz, time_s))
        });
        let practice = Practice {
            mix,
            ..Practice::default()
        };
        let sound = render_all(&mut engine(song.clone(), practice), 1.0);
        10.0 * (power(&sound[5000..]) / power(&song.frames)).log10()
    };
    assert!(gain_db(Mix::LessSinger, 440.0, 1.0) < -35.0);
    assert!(gain_db(Mix::LessSinger, 60.0, 1.0).abs() < 0.5);
    assert!(gain_db(Mix::LessSinger, 440.0, 0.0) > -7.0);
    assert!(gain_db(Mix::OnlyBass, 110.0, 1.0).abs() < 0.5);
    assert!(gain_db(Mix::OnlyBass, 880.0, 1.0) < -40.0);
}

#[test]
fn only_two_different_sides_are_really_stereo() {
    let is_stereo = |left_share: f32, guitar_share: f32| {
        is_really_stereo(&*song_samples(2.0, |time_s| {
            let singer = sine(440.0, time_s);
            [
                left_share * singer,
                singer + guitar_share * sine(660.0, time_s),
            ]
        }))
    };
    assert!(is_stereo(1.0, 0.5));
    for left_share in [1.0, 0.5, 0.0, -1.0] {
        assert!(!is_stereo(left_share, 0.0), "{left_share}");
    }
    assert!(!is_really_stereo(&*song_samples(1.0, |_| SILENT)));
}

#[test]
fn a_loud_song_stays_within_full_scale() {
    let song = song_samples(2.0, |time_s| {
        [(20.0 * sine(110.0, time_s)).clamp(-1.0, 1.0); 2]
    });
    let practice = Practice {
        click: true,
        ..at_speed(0.7)
    };
    let sound = render_all(&mut engine(song, practice), 2.0);
    assert!(sound.as_flattened().iter().all(|sample| sample.abs() < 1.0));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_plan_sounds_the_same_in_any_blocks(
        pieces in prop::collection::vec((0.0..2.2, 0.0..0.2), 1..8),
        block in 1..3000_usize,
    ) {
        let mut plan = Plan::of(Span::default());
        plan.pieces = pieces.iter().map(|&(start_s, len_s)| Span::new(start_s, start_s + len_s)).collect();
        plan.fade_out_s = 0.1;
        let engine = || Engine::new(noise(2.0), &plan, &grid(), Practice::default());
        let mut in_blocks = engine();
        let mut sound = vec![SILENT; 2 * 22_050];
        for block in sound.chunks_mut(block) {
            in_blocks.render(block);
        }
        prop_assert!(sound == render_all(&mut engine(), 2.0));
    }
}

#[test]
fn the_click_is_silent_where_the_song_has_no_pulse() {
    let silence = Samples {
        rate_hz: 8000,
        frames: vec![SILENT; 8 * 8000],
    };
    let beat = |index: u8| Beat {
        time_s: 0.5 * f64::from(index),
        position: (index < 8).then_some(index % 4 + 1),
    };
    let grid = BeatGrid {
        beats: (0..16).map(beat).collect(),
        tempo_bpm: Some(120.0),
        ..BeatGrid::default()
    };
    let practice = Practice {
        click: true,
        ..Practice::default()
    };
    let plan = Plan::of(Span::new(0.0, 8.0));
    let mut engine = Engine::new(Arc::new(silence), &plan, &grid, practice);
    let mut sound = vec![SILENT; 8 * 8000];
    assert_eq!(engine.render(&mut sound).0, sound.len());
    let has_click = |beat: &[Frame]| beat.iter().any(|frame| frame[0].abs() > 0.01);
    let clicks: Vec<bool> = sound.chunks(4000).map(has_click).collect();
    assert_eq!(clicks, [[true; 8], [false; 8]].concat());
}
