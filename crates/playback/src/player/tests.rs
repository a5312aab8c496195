//! The player with its callback driven by hand. `app::tests::sound` plays through a real sound
//! server.

use std::f64::consts::TAU;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::feeder::Feeder;
use super::speaker::AudioCallback;
use super::*;

const RATE_HZ: u32 = 48_000;

/// What the sound thread and the device would do.
struct Rig {
    inbox: Receiver<PlayerMessage>,
    feeder: Feeder,
    speaker: AudioCallback,
}

/// A player on four seconds of a tone.
fn playing(device_rate_hz: u32) -> (Player, Rig) {
    let tone = (0..4 * RATE_HZ).map(|frame| {
        [(16_384.0 * (TAU * 101.0 * f64::from(frame) / f64::from(RATE_HZ)).sin()) as i16; 2]
    });
    let mut player = Player::without_device();
    let (output, inbox) = AudioThread::without_thread();
    player.output = Some(output);
    player.load(Arc::new(Recording::new(RATE_HZ, tone.collect())));
    player.play();
    let mut feeder = Feeder::new(player.clock.clone());
    let speaker = feeder.connect(device_rate_hz);
    let rig = Rig {
        inbox,
        feeder,
        speaker,
    };
    (player, rig)
}

impl Rig {
    fn feed(&mut self) {
        for message in self.inbox.try_iter() {
            self.feeder.handle(message);
        }
        self.feeder.feed();
    }

    /// Lets the device consume frames, with no latency, so that no test depends on real time.
    fn consume(&mut self, frames: usize) -> Vec<f32> {
        let mut sound = vec![0.0; frames];
        for request in sound.chunks_mut(512) {
            self.feed();
            self.speaker.fill(request, 1, Duration::ZERO);
        }
        let callback = &self.speaker;
        callback
            .clock
            .publish(callback.frames_taken, Duration::ZERO);
        sound
    }
}

fn assert_near(time_s: f64, expected_s: f64) {
    assert!(
        (time_s - expected_s).abs() < 1e-3,
        "{time_s}, not {expected_s}"
    );
}

#[test]
fn seeks_loops_and_pauses_neither_click_nor_leave_a_gap() {
    let (mut player, mut rig) = playing(RATE_HZ);
    let mut sound = rig.consume(4919);
    player.seek(2.0074);
    sound.extend(rig.consume(100));
    player.seek(1.0);
    player.set_loop(Some(Span::new(1.0, 1.102)));
    sound.extend(rig.consume(30_000));
    assert!(
        sound[500..]
            .chunks_exact(480)
            .all(|period| period.iter().any(|sample| sample.abs() > 0.15))
    );
    player.pause();
    sound.extend(rig.consume(3000));
    // The tone itself moves by up to 0.0066 a sample; a hard cut here would move by 0.5 or more.
    assert!(
        sound
            .windows(2)
            .all(|pair| (pair[1] - pair[0]).abs() < 0.012)
    );
    assert_eq!(sound.last(), Some(&0.0));
}

#[test]
fn a_loop_keeps_its_exact_length_and_a_jump_its_exact_distance() {
    let (mut player, mut rig) = playing(RATE_HZ);
    player.set_loop(Some(Span::new(0.0, 0.25)));
    let sound = rig.consume(4 * 12_000 + 6000);
    assert_eq!(sound[12_000..24_000], sound[36_000..48_000]);
    player.set_loop(None);
    player.jump(2.0);
    rig.consume(6000);
    assert_near(player.position_s(), 2.25);
}

#[test]
fn a_jump_out_of_a_loop_is_not_caught_by_it() {
    let (mut player, mut rig) = playing(RATE_HZ);
    player.set_loop(Some(Span::new(0.0, 1.0)));
    rig.consume(12_000);
    player.jump(2.0);
    rig.consume(12_000);
    assert_near(player.position_s(), 2.5);
    assert_eq!(player.looped(), Some(Span::new(2.0, 3.0)));
}

#[test]
fn a_device_at_another_rate_hears_the_same_tone() {
    for rate_hz in [16_000, 44_100, 96_000] {
        let sound = playing(rate_hz).1.consume(9000);
        let expected = |frame: usize| 0.5 * (TAU * 101.0 * frame as f64 / f64::from(rate_hz)).sin();
        assert!(
            (1000..9000).all(|frame| (f64::from(sound[frame]) - expected(frame)).abs() < 1e-3),
            "{rate_hz}"
        );
    }
}

#[test]
fn the_callback_does_not_allocate() {
    let (_player, mut rig) = playing(44_100);
    rig.feed();
    // More than the ring holds, so that running dry is covered too.
    let mut sound = [0_i16; 40_000];
    let counts = allocation_counter::measure(|| {
        for request in sound.chunks_mut(1024) {
            rig.speaker.fill(request, 2, Duration::ZERO);
        }
    });
    assert_eq!(counts.count_total, 0);
    assert!(sound[1000..2000].iter().any(|&sample| sample != 0));
}

#[test]
fn the_playhead_waits_for_the_sound_on_its_way() {
    let (mut player, mut rig) = playing(RATE_HZ);
    player.seek(1.0);
    rig.feed();
    let long = Duration::from_secs(1000);
    rig.speaker.fill(&mut [0.0_f32; 1000], 1, long);
    assert_eq!(player.position_s(), 1.0);
}

#[test]
fn the_playhead_follows_the_speed_and_stays_put_for_another_stream() {
    let (mut player, mut rig) = playing(44_100);
    player.set_practice(Practice {
        speed: 0.5,
        ..Practice::default()
    });
    rig.consume(44_100);
    assert_near(player.position_s(), 0.5);
    rig.speaker = rig.feeder.connect(RATE_HZ);
    assert_near(player.position_s(), 0.5);
}

#[test]
fn a_plan_plays_in_the_song_s_place_until_the_next_seek() {
    let (mut player, mut rig) = playing(RATE_HZ);
    let mut plan = Plan::of(Span::new(3.0, 3.5));
    plan.pieces.push(Span::new(1.0, 1.5));
    player.seek_in(Arc::new(plan), 0.25);
    rig.consume(24_000);
    assert_near(player.plan_position_s(), 0.75);
    assert_near(player.position_s(), 1.25);
    rig.consume(24_000);
    assert!(player.is_at_end());

    player.seek(2.0);
    rig.consume(24_000);
    assert!(player.plan().is_none() && (2.4..2.5).contains(&player.position_s()));
}

#[test]
fn a_seek_past_the_end_is_clamped_and_play_starts_over() {
    let (mut player, mut rig) = playing(RATE_HZ);
    player.seek(99.0);
    assert!(rig.consume(2000)[300..].iter().all(|&sample| sample == 0.0) && player.is_at_end());
    player.pause();
    player.play();
    assert_eq!(player.position_s(), 0.0);
}

#[test]
fn going_to_another_loop_is_one_change_which_the_old_loop_cannot_catch() {
    let (mut player, mut rig) = playing(RATE_HZ);
    player.set_loop(Some(Span::new(0.0, 1.0)));
    rig.consume(4800);
    player.seek_and_loop(2.0, Some(Span::new(2.0, 3.0)));
    // The sound thread may run between any two messages.
    let first = rig.inbox.try_recv().unwrap();
    assert!(rig.inbox.try_recv().is_err());
    rig.feeder.handle(first);
    rig.consume(3 * RATE_HZ as usize / 2);
    assert!(
        (2.3..2.55).contains(&player.position_s()),
        "{}",
        player.position_s()
    );
    assert_eq!(player.round(), 1);
}
