//! The player with its callback driven by hand. `app::tests::sound` plays through a real sound server.

use std::f64::consts::TAU;
use std::time::Duration;

use super::voice::Voice;
use super::*;

const RATE_HZ: u32 = 48_000;

/// A player on four seconds of a tone, and the voice of a device.
fn playing(device_rate_hz: u32) -> (Player, Voice) {
    let tone = (0..4 * RATE_HZ).map(|frame| {
        [(16_384.0 * (TAU * 101.0 * f64::from(frame) / f64::from(RATE_HZ)).sin()) as i16; 2]
    });
    let mut player = Player::without_device();
    player.load(Arc::new(Recording::new(RATE_HZ, tone.collect())));
    player.play();
    let voice = Voice::new(player.deck.clone().unwrap(), device_rate_hz);
    (player, voice)
}

fn hear(voice: &mut Voice, frames: usize) -> Vec<f32> {
    let mut sound = vec![0.0; frames];
    voice.fill(&mut sound, 1, Duration::ZERO);
    sound
}

fn written_s(player: &Player) -> f64 {
    f64::from(player.deck.as_ref().unwrap().written().0) / f64::from(RATE_HZ)
}

#[test]
fn seeks_loops_and_pauses_neither_click_nor_leave_a_gap() {
    let (mut player, mut voice) = playing(RATE_HZ);
    let mut sound = hear(&mut voice, 4919);
    player.seek(2.0074);
    sound.extend(hear(&mut voice, 100));
    player.seek(1.0);
    player.set_loop(Some(Span::new(1.0, 1.102)));
    sound.extend(hear(&mut voice, 30_000));
    assert!(
        sound[500..]
            .chunks_exact(480)
            .all(|period| period.iter().any(|sample| sample.abs() > 0.15))
    );
    player.pause();
    sound.extend(hear(&mut voice, 1000));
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
    let (mut player, mut voice) = playing(RATE_HZ);
    player.set_loop(Some(Span::new(0.0, 0.25)));
    let sound = hear(&mut voice, 4 * 12_000 + 6000);
    assert_eq!(sound[12_000..24_000], sound[36_000..48_000]);
    player.set_loop(None);
    player.jump(2.0);
    hear(&mut voice, 6000);
    assert_eq!(written_s(&player), 2.25);
}

#[test]
fn a_device_at_another_rate_hears_the_same_tone() {
    for rate_hz in [16_000, 44_100, 96_000] {
        let sound = hear(&mut playing(rate_hz).1, 9000);
        let expected = |frame: usize| 0.5 * (TAU * 101.0 * frame as f64 / f64::from(rate_hz)).sin();
        assert!(
            (1000..9000).all(|frame| (f64::from(sound[frame]) - expected(frame)).abs() < 1e-3),
            "{rate_hz}"
        );
    }
}

#[test]
fn the_callback_does_not_allocate() {
    let (mut player, mut voice) = playing(44_100);
    player.set_loop(Some(Span::new(3.9, 4.0)));
    player.seek(3.95);
    let mut sound = [0_i16; 40_000];
    assert_eq!(
        allocation_counter::measure(|| voice.fill(&mut sound, 2, Duration::ZERO)).count_total,
        0
    );
    assert!(sound[39_000..].iter().any(|&sample| sample != 0));
}

#[test]
fn the_playhead_waits_for_the_sound_on_its_way() {
    let (mut player, mut voice) = playing(RATE_HZ);
    player.seek(1.0);
    voice.fill(&mut [0.0_f32; 48_000], 1, Duration::from_secs(1000));
    assert_eq!((written_s(&player), player.position_s()), (2.0, 1.0));
}

#[test]
fn a_seek_past_the_end_is_clamped_and_play_starts_over() {
    let (mut player, mut voice) = playing(RATE_HZ);
    player.seek(99.0);
    assert!(
        hear(&mut voice, 2000)[100..]
            .iter()
            .all(|&sample| sample == 0.0)
            && player.is_at_end()
    );
    player.pause();
    player.play();
    assert_eq!(player.position_s(), 0.0);
}
