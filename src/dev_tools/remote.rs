//! A player without a window, controlled through stdin by `benches/playback.py`.

use std::io;
use std::path::Path;
use std::sync::Arc;

use songmap_audio::support::{Error, Progress, Result, Span};
use songmap_audio::{AudioSource, Fingerprint, Recorder, decode};
use songmap_playback::engine::Practice;
use songmap_playback::player::Player;

/// Executes one command per line of stdin, and prints the position after each.
pub fn remote(path: &Path) -> Result<()> {
    let mut recorder = Recorder::default();
    let source = AudioSource::File(path.into());
    decode(
        &source,
        Fingerprint::Skip,
        &Progress::default(),
        &mut |block| {
            recorder.push(Some(&block));
            Ok(())
        },
    )?;
    let mut player = Player::new(|| ());
    player.load(Arc::new(recorder.finish()));
    let mut practice = Practice::default();
    for line in io::stdin().lines() {
        let line = line?;
        let mut words = line.split_whitespace();
        let verb = words.next().unwrap_or_default();
        let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
        match (verb, &numbers[..]) {
            ("where", []) => {}
            ("play", []) => player.play(),
            ("pause", []) => player.pause(),
            ("seek", &[time_s]) => player.seek(time_s),
            ("loop", &[start_s, end_s]) => player.set_loop(Some(Span::new(start_s, end_s))),
            ("loop", []) => player.set_loop(None),
            ("speed", &[speed]) => practice.speed = speed,
            ("transpose", &[semitones]) => practice.semitones = semitones as i32,
            _ => return Err(Error::Options(format!("unknown command: {line}"))),
        }
        player.set_practice(practice);
        println!("{}", player.position_s());
    }
    Ok(())
}
