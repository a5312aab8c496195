//! Containers and codecs: ordinary, odd, broken and too large.

use songmap::{Method, Song, evaluate};
use songmap_testing::composer::compose;

use super::{Folder, analyse};

/// A folder with a minute of music as `song.wav`.
fn with_song() -> Folder {
    let folder = Folder::new();
    compose("IVCV", &[120.0], 44_100, 1)
        .write_wav(&folder.path("float.wav"))
        .unwrap();
    folder.sh("ff -i float.wav -bitexact song.wav");
    folder
}

#[test]
fn ordinary_files_open_at_their_full_length_with_the_same_sections() {
    let folder = with_song();
    let wav = Song::open(folder.path("song.wav")).unwrap();
    let truth = analyse(&wav, Method::Fused);
    // How to make each, its name, and how far its length may be out, in seconds.
    let cases = [
        ("ff -i song.wav", "a.flac", 0.0),
        ("ff -i song.wav", "a.aiff", 0.0),
        ("ff -i song.wav", "a.ogg", 0.0),
        ("ff -i song.wav", "a.mp3", 0.001),
        ("ff -i song.wav -compression_level 0", "a.opus", 0.01),
        ("ff -i song.wav -aac_coder fast", "a.m4a", 0.03),
        (
            "ff -i song.wav -q:a 4 -write_xing 0",
            "headerless.mp3",
            0.06,
        ),
        ("ff -i song.wav -ar 96000 -sample_fmt s32", "high.flac", 0.0),
        (
            "ff -i song.wav -af 'pan=5.1|FC=0.5*c0+0.5*c1'",
            "centre-only.wav",
            0.0,
        ),
        (
            "ff -i song.wav -af 'pan=5.1|FC=0.5*c0+0.5*c1'",
            "centre-only.ac3",
            0.04,
        ),
        ("ff -i song.wav -rf64 always", "rf64.wav", 0.0),
        ("ff -i song.wav -f wav - | cat >", "piped.wav", 0.0),
        (
            "ff -f lavfi -i color=s=16x16:r=1:d=58 -i a.m4a -c:v mpeg4 -c:a copy",
            "video.mp4",
            0.03,
        ),
        ("cp a.flac", "misnamed.mp3", 0.0),
        (
            "{ printf 'ID3\\4\\0\\0\\0\\0\\0\\12TIT2\\177\\177\\177\\177\\0\\0'; cat a.mp3; } >",
            "bad-tag.mp3",
            0.001,
        ),
    ];
    for (command, name, tolerance_s) in cases {
        folder.sh(&format!("{command} {name}"));
        let song = Song::open(folder.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(
            (song.duration_s() - wav.duration_s()).abs() <= tolerance_s + 1e-4,
            "{name}: {}",
            song.duration_s()
        );
        assert_eq!(
            (
                song.warnings(),
                evaluate(&truth, &analyse(&song, Method::Fused))
                    .boundaries_500ms
                    .f
            ),
            (vec![], 1.0),
            "{name}"
        );
    }
    folder.sh("cat a.mp3 a.mp3 > joined.mp3; ff -i song.wav -ar 48000 b.ogg; cat a.ogg b.ogg > chained.ogg");
    for name in ["joined.mp3", "chained.ogg"] {
        assert!(
            (Song::open(folder.path(name)).unwrap().duration_s() - 2.0 * wav.duration_s()).abs()
                < 0.1,
            "{name}"
        );
    }
}

#[test]
fn broken_files_give_what_can_be_read_with_a_warning() {
    let folder = with_song();
    folder.sh("for kind in flac mp3 ogg; do ff -i song.wav song.$kind; done");
    let cut = |name: &str| folder.read(name)[..folder.read(name).len() / 2].to_vec();
    let overwritten = |name: &str, at: usize, bytes: &[u8]| {
        let mut file = folder.read(name);
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file
    };
    let cases = [
        (cut("song.wav"), 28.0),
        (cut("song.flac"), 25.0),
        (cut("song.mp3"), 28.0),
        (cut("song.ogg"), 25.0),
        (overwritten("song.mp3", 300_000, &[0; 8192]), 56.0),
        (overwritten("song.wav", 4, &[100, 0, 0, 0]), 57.0),
        (overwritten("song.wav", 40, &[0; 4]), 57.0),
    ];
    for (index, (bytes, min_s)) in cases.into_iter().enumerate() {
        let song = Song::open(folder.write("broken", bytes)).unwrap();
        assert!(
            song.duration_s() >= min_s && !song.warnings().is_empty(),
            "case {index}: {song:?}"
        );
    }
}

#[test]
fn a_refusal_names_the_cause_and_without_ffmpeg_the_remedy() {
    let folder = with_song();
    folder.sh("ff -i song.wav -t 1 a.wma; ff -i song.wav -t 1 a.mpg; ff -i song.wav -t 0 none.wav; : > empty.mp3; seq 999 > text.mp3; mkfifo pipe.wav
               ff -f lavfi -i color=s=16x16:d=1 -c:v mpeg4 mute.mp4; printf 'ffconcat version 1.0\\nfile song.wav\\n' > list.mp3");
    let cases = [
        ("a.wma", "PATH=", "WMA files need ffmpeg: install ffmpeg"),
        ("a.mpg", "PATH=", "MPEG video files need ffmpeg"),
        ("none.wav", "", "holds no samples"),
        ("empty.mp3", "", "the file is empty"),
        ("text.mp3", "", "this is text"),
        ("list.mp3", "", "this is text"),
        ("pipe.wav", "", "pipe or device"),
        ("mute.mp4", "", "no sound track"),
        ("absent.mp3", "", "No such file"),
    ];
    for (name, environment, message) in cases {
        let ran = folder.shell(&format!("{environment} $SONGMAP analyze {name}"));
        assert!(
            ran.code == 1 && ran.stderr.contains(name) && ran.stderr.contains(message),
            "{ran:?}"
        );
    }
    // A name that ffmpeg could take for an option or a protocol is still just a file.
    folder.sh("cp a.wma ./'-concat:x|y.wma'; $SONGMAP analyze -- '-concat:x|y.wma'");
}

/// A WAV header for 8-bit samples.
fn header(channels: u16, rate_hz: u32, data_bytes: u32) -> Vec<u8> {
    let format = [
        &[16, 0, 0, 0, 1, 0],
        &channels.to_le_bytes()[..],
        &rate_hz.to_le_bytes(),
        &(rate_hz * u32::from(channels)).to_le_bytes(),
        &channels.to_le_bytes(),
        &[8, 0],
    ];
    [
        b"RIFF",
        &(data_bytes + 36).to_le_bytes()[..],
        b"WAVEfmt ",
        &format.concat(),
        b"data",
        &data_bytes.to_le_bytes(),
    ]
    .concat()
}

/// Less address space than the features of four hours alone would take.
const MEMORY_CAP: &str = "ulimit -v 400000; export MALLOC_ARENA_MAX=1 RAYON_NUM_THREADS=2;";

#[test]
fn past_the_limits_is_refused_within_little_memory_and_a_lying_header_is_not_believed() {
    let folder = Folder::new();
    folder.write(
        "channels.wav",
        [header(9, 8000, 900), vec![128; 900]].concat(),
    );
    folder.write(
        "rate.wav",
        [header(1, 400_000, 900), vec![128; 900]].concat(),
    );
    folder.write(
        "liar.wav",
        [header(1, 8000, 2_000_000_000), vec![128; 8000]].concat(),
    );
    let long = std::fs::File::options()
        .append(true)
        .open(folder.write("long.wav", header(1, 8000, 5 * 3600 * 8000)))
        .unwrap();
    long.set_len(44 + 5 * 3600 * 8000).unwrap();
    folder.sh("truncate -s 65M large.lab");
    for (arguments, code, message) in [
        ("analyze channels.wav", 1, "9 channels"),
        ("analyze rate.wav", 1, "384 kHz"),
        ("analyze long.wav", 1, "4 hours"),
        ("analyze liar.wav", 0, "1.0 s of the stated"),
        ("eval large.lab large.lab", 1, "64 MiB"),
    ] {
        let ran = folder.shell(&format!("{MEMORY_CAP} $SONGMAP {arguments}"));
        assert!(
            ran.code == code && ran.stderr.contains(message),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn thousands_of_damaged_files_cause_no_panic_hang_or_runaway_memory() {
    let kinds = [
        "wav", "aiff", "caf", "flac", "mp3", "m4a", "aac", "ogg", "opus", "mka", "webm",
    ];
    let folder = Folder::new();
    folder.sh(&format!(
        "mkdir damaged; for kind in {}; do ff -i \"$DEMO\" -ss 30 -t 0.3 -ar 48000 -bitexact whole.$kind; done",
        kinds.join(" ")
    ));
    let mut random = fastrand::Rng::with_seed(1);
    for (number, kind) in (0..3000).zip(kinds.iter().cycle()) {
        let mut bytes = folder.read(&format!("whole.{kind}"));
        for _ in 0..random.usize(1..5) {
            // Mostly near the ends, where the headers and indexes are.
            let near = random.usize(..bytes.len().min(1 << random.clone().u32(5..13)));
            let at = if random.u8(..4) == 0 {
                bytes.len() - 1 - near
            } else {
                near
            };
            let run = at..bytes.len().min(at + random.usize(1..9));
            match random.u8(..8) {
                0 => bytes.truncate(at.max(40)),
                1 => drop(bytes.splice(run, [0])),
                2 | 3 => bytes[run].fill([0, 0x7F, 0xFF][random.usize(..3)]),
                _ => bytes[at] ^= 1 << random.u8(..8),
            }
        }
        folder.write(format!("damaged/{number}.{kind}"), bytes);
    }
    // Without ffmpeg, so that it is our own decoding that is tried. The time limit only ends a
    // hang.
    let ran = folder.shell(&format!(
        "{MEMORY_CAP} timeout 900 env PATH= $SONGMAP analyze damaged -f lab"
    ));
    let read = ran.stdout.matches("# damaged/").count();
    let refused = ran
        .stderr
        .lines()
        .filter(|line| line.starts_with("error: "))
        .count();
    let unexplained: Vec<&str> = ran
        .stderr
        .lines()
        .filter(|line| !line.contains(": damaged/"))
        .collect();
    assert!(
        ran.code == 1 && read + refused == 3000 && read > 500 && unexplained.is_empty(),
        "exit {}: {read} + {refused}: {unexplained:?}",
        ran.code
    );
}
