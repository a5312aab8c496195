//! What several modules' tests share.

#[path = "../tests/composer/mod.rs"]
#[allow(dead_code, reason = "the unit tests use only part of it")]
pub(crate) mod composer;

use std::process::Command;

use proptest::test_runner::{Config, RngSeed};

use crate::form::{Level, Section};
use crate::numeric::Rows;
use crate::support::Span;
use crate::voice::Voice;

pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub(crate) fn assert_tiled(level: &Level, duration_s: f64) {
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
pub(crate) fn level(sections: &[(&str, f64)]) -> Level {
    let spans = sections.iter().scan(0.0, |start_s, &(label, end_s)| {
        Some(Section::new(
            Span::new(std::mem::replace(start_s, end_s), end_s),
            label,
        ))
    });
    Level::named(spans.collect())
}

/// Runs one ignored test in a process of its own, after some lines of shell that set the scene.
pub(crate) fn child_test(name: &str, scene: &str) -> Command {
    let mut command = Command::new("sh");
    command
        .args([
            "-c",
            &format!("{scene}\nexec \"$0\" --exact {name} --ignored --quiet"),
        ])
        .arg(std::env::current_exe().unwrap());
    command
        .stdin(std::process::Stdio::null())
        .stdout(std::process::Stdio::piped())
        .stderr(std::process::Stdio::piped());
    command
}

pub(crate) fn assert_passes(child: &mut Command) {
    let output = child.output().unwrap();
    let report = [output.stdout, output.stderr]
        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        .concat();
    assert!(
        output.status.success() && report.contains("1 passed"),
        "{report}"
    );
}

/// What a line of shell prints, in which `$0` is the file.
pub(crate) fn printed(script: &str, file: &std::path::Path) -> Vec<u8> {
    let output = Command::new("sh")
        .args(["-ec", script])
        .arg(file)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    output.stdout
}

/// Polls until something has happened. The limit only keeps a broken test from hanging.
pub(crate) fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("never happened: {what}");
}

/// A composition as the program hears it. Its file is gone, so it cannot be decoded again.
pub(crate) fn opened(sound: &composer::Composition) -> crate::analysis::Song {
    let file = tempfile::NamedTempFile::with_suffix(".wav").unwrap();
    sound.write_wav(file.path()).unwrap();
    crate::analysis::Song::open(file.path()).unwrap()
}

/// A singer who is heard without fault. Each line has its start, its end and a number for its words.
pub(crate) fn voice_with_lines(duration_s: f64, lines: &[(f64, f64, u64)]) -> Voice {
    let step = |time_s: f64| (time_s * crate::features::FRAMES_PER_S / 4.0).round() as usize;
    let mut chances = vec![0.0; step(duration_s)];
    let mut words = Rows::zeros(chances.len(), 32);
    for &(start_s, end_s, text) in lines {
        let mut random = fastrand::Rng::with_seed(text);
        let steps = step(start_s)..step(end_s);
        chances[steps.clone()].fill(1.0);
        words.values[32 * steps.start..32 * steps.end].fill_with(|| random.f32() - 0.5);
    }
    Voice::new(chances, words)
}
