//! Helpers for the tests of all songmap crates. No release depends on it.
//!
//! [`composer`] synthesises songs whose form, beats and chords are known.

pub mod composer;

use std::process::Command;

use proptest::test_runner::{Config, RngSeed};

/// The path of the demo song.
pub const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/demo.ogg");

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Runs one ignored test in a process of its own, after some lines of shell that set the scene.
pub fn child_test(name: &str, scene: &str) -> Command {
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

pub fn assert_passes(child: &mut Command) {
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
pub fn printed(script: &str, file: &std::path::Path) -> Vec<u8> {
    let output = Command::new("sh")
        .args(["-ec", script])
        .arg(file)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    output.stdout
}

/// Polls until something has happened. The limit only keeps a broken test from hanging.
pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("never happened: {what}");
}
