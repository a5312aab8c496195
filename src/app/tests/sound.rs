//! Plays through a private PulseAudio server, and checks the recorded output.

use std::fs;
use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command as Program, Stdio};

use songmap_playback::player::DeviceStatus;
use songmap_testing::{assert_passes, child_test};

use super::*;

/// A sound server with one output, which is recorded.
struct Server([Child; 2]);

impl Server {
    fn start(folder: &Path) -> Self {
        let socket = format!(
            "module-native-protocol-unix socket={}/native auth-anonymous=1",
            folder.display()
        );
        let sink =
            "module-null-sink sink_name=ear rate=48000 channels=2 format=float32le norewinds=1";
        let options = [
            "-n",
            "--daemonize=no",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            "--disable-shm=yes",
            "-L",
            sink,
            "-L",
            &socket,
        ];
        let _ = fs::remove_file(folder.join("native"));
        let server = Program::new("pulseaudio")
            .args(options)
            .stderr(Stdio::null())
            .spawn()
            .expect("this test needs pulseaudio");
        wait_until("the server listens", || folder.join("native").exists());
        let options = [
            "-d",
            "ear.monitor",
            "--format=s16le",
            "--rate=48000",
            "--channels=2",
            "--latency-msec=20",
        ];
        Self([
            Program::new("parec")
                .args(options)
                .stdout(File::create(folder.join("heard")).unwrap())
                .spawn()
                .unwrap(),
            server,
        ])
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        for child in &mut self.0 {
            // This fails only if it has ended already.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// The song times of the output so far, found by looking up short runs of samples.
fn heard_s(folder: &Path, song: &[[i16; 2]]) -> Vec<f64> {
    const RUN: usize = 16;
    let bytes = fs::read(folder.join("heard")).unwrap();
    let heard: Vec<[i16; 2]> = bytes
        .as_chunks::<4>()
        .0
        .iter()
        .map(|b| {
            [
                i16::from_le_bytes([b[0], b[1]]),
                i16::from_le_bytes([b[2], b[3]]),
            ]
        })
        .collect();
    let is_same = |a: &[[i16; 2]], b: &[[i16; 2]]| {
        a.as_flattened()
            .iter()
            .zip(b.as_flattened())
            .all(|(a, b)| a.abs_diff(*b) <= 1)
    };
    let runs = heard
        .chunks_exact(RUN)
        .step_by(600)
        .filter(|run| run.iter().any(|frame| frame[0].unsigned_abs() > 300));
    runs.filter_map(|run| song.windows(RUN).position(|window| is_same(window, run)))
        .map(|frame| frame as f64 / 48_000.0)
        .collect()
}

#[test]
fn a_click_plays_its_section_and_a_lost_device_is_taken_up_again() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join(".asoundrc"),
        "pcm.!default { type pulse }",
    )
    .unwrap();
    let scene = "export XDG_RUNTIME_DIR=$HOME XDG_CONFIG_HOME=$HOME PULSE_SERVER=unix:$HOME/native DBUS_SESSION_BUS_ADDRESS=disabled:";
    assert_passes(
        child_test("app::tests::sound::with_a_private_server", scene)
            .env("HOME", folder.path())
            .env("FOLDER", folder.path()),
    );
}

#[test]
#[ignore = "run by a_click_plays_its_section_and_a_lost_device_is_taken_up_again"]
fn with_a_private_server() {
    let folder = &PathBuf::from(std::env::var("FOLDER").unwrap());
    compose("IVCVC", &[120.0], 48_000, 3)
        .write_wav(&folder.join("song.wav"))
        .unwrap();
    let server = Server::start(folder);
    let mut window = Window::new([1440.0, 900.0], Player::new(|| ()), None);
    window.send(Command::OpenFile(folder.join("song.wav")));
    let recording = window.song().loaded.recording.clone();
    let section = window.row(RowId::Method).sections[2].span;
    let frames = recording.frames.all();
    let heard_s = || heard_s(folder, &frames);

    window.click("Play (Space)");
    wait_until("the start is heard", || !heard_s().is_empty());
    let before_click = heard_s().len();
    window.click_section(2);
    wait_until("the section is heard", || {
        heard_s()
            .iter()
            .filter(|&&time_s| section.contains(time_s))
            .count()
            >= 5
    });
    let after_s: Vec<f64> = heard_s()
        .into_iter()
        .skip(before_click)
        .skip_while(|&time_s| time_s < 8.0)
        .collect();
    assert!(
        section.contains(after_s[0]) && after_s[0] < section.start_s + 1.5 && after_s.is_sorted(),
        "{after_s:?} in {section:?}"
    );

    drop(server);
    wait_until("the loss is noticed", || {
        matches!(window.state().player.device(), DeviceStatus::Missing(_))
    });
    window.settle();
    let kept_s = window.position_s();
    assert!(window.says("No sound device") && kept_s > section.start_s);
    let _server = Server::start(folder);
    wait_until("the song goes on", || !heard_s().is_empty());
    assert!(
        (kept_s - 0.5..kept_s + 2.0).contains(&heard_s()[0]),
        "{:?} after {kept_s}",
        heard_s()
    );
}
