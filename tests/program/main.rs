//! Tests from outside: the public library and the `songmap` program. They make their own files.

mod api;
mod audio_files;
mod beats;
mod chart;
mod command_line;
mod evidence;
mod exports;
mod grooves;
mod known_form;
mod measures;
mod odd_sound;
mod ordinary_files;
mod pieces;
mod render;
mod sending;
mod set_lists;
mod voice;
mod words;
mod writing;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use songmap::{Hierarchy, Method, Options, Song};
use songmap_testing::composer::Composition;

const METHODS: [Method; 6] = [
    Method::Fused,
    Method::Laplacian,
    Method::Mscom,
    Method::Dmscom,
    Method::L1graph,
    Method::Predictive,
];
const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.ogg");

struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(&name), bytes).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn wav(&self, name: &str, rate_hz: u32, frames: impl IntoIterator<Item = [f32; 2]>) -> PathBuf {
        let sound = Composition {
            rate_hz,
            frames: frames.into_iter().collect(),
            sections: Vec::new(),
            beats_s: Vec::new(),
        };
        sound.write_wav(&self.path(name)).unwrap();
        self.path(name)
    }

    fn song(&self, rate_hz: u32, frames: impl IntoIterator<Item = [f32; 2]>) -> Song {
        Song::open(self.wav("song.wav", rate_hz, frames)).unwrap()
    }

    fn reference(&self, composition: &Composition) -> Hierarchy {
        songmap::read_annotation(self.write("reference.lab", composition.lab())).unwrap()
    }

    fn run(&self, command: &mut Command) -> Ran {
        let output = command.current_dir(self.0.path()).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran {
            code: output.status.code().unwrap_or(-1),
            stdout,
            stderr,
        }
    }

    fn songmap<S: AsRef<OsStr>>(&self, arguments: impl IntoIterator<Item = S>) -> Ran {
        self.run(Command::new(env!("CARGO_BIN_EXE_songmap")).args(arguments))
    }

    /// Lines of shell, in which `$SONGMAP` is the program, `$DEMO` the demo song, and `ff` a quiet ffmpeg.
    fn shell(&self, script: &str) -> Ran {
        let script = format!("set -e; ff() {{ ffmpeg -nostdin -v error -y \"$@\"; }}\n{script}");
        self.run(
            Command::new("bash")
                .args(["-c", &script])
                .env("SONGMAP", env!("CARGO_BIN_EXE_songmap"))
                .env("DEMO", DEMO),
        )
    }

    /// The same, for what must succeed.
    fn sh(&self, script: &str) -> String {
        let ran = self.shell(script);
        assert_eq!(ran.code, 0, "{script}\n{}", ran.stderr);
        ran.stdout
    }

    fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.sh(script)).unwrap()
    }
}

/// The song's hierarchy by one method, checked to tile the song on every level.
fn analyse(song: &Song, method: Method) -> Hierarchy {
    let mut options = Options::default();
    options.method = method;
    let hierarchy = song.analyze(&options).unwrap().hierarchy().clone();
    for sections in hierarchy.levels().iter().map(|level| level.sections()) {
        assert_eq!(
            (sections[0].start_s(), sections[sections.len() - 1].end_s()),
            (0.0, song.duration_s()),
            "{method:?}"
        );
        assert!(
            sections
                .iter()
                .all(|section| section.start_s() < section.end_s()),
            "{method:?}"
        );
        assert!(
            sections
                .windows(2)
                .all(|pair| pair[0].end_s() == pair[1].start_s()),
            "{method:?}"
        );
    }
    hierarchy
}

fn labels(hierarchy: &Hierarchy) -> String {
    hierarchy
        .chosen()
        .sections()
        .iter()
        .map(|section| section.label())
        .collect::<Vec<_>>()
        .join(" ")
}
