//! Compares decoding of each container with ffmpeg's.

use std::fs;
use std::process::Command;

use symphonia::core::io::MediaSourceStream;

use super::{AudioInfo, AudioSource, DecodeWarning, decode};
use crate::Fingerprint;

const RATE_HZ: usize = 48_000;
const PICTURE: &str = "-f lavfi -i testsrc=s=32x32:r=25:d=6";

/// A folder with six seconds of music as `song.wav`, and two of a tone as `tone.wav`.
struct Fixtures(tempfile::TempDir);

struct DecodedAudio {
    left: Vec<f32>,
    right: Vec<f32>,
    info: AudioInfo,
}

impl Fixtures {
    fn new() -> Self {
        let fixtures = Self(tempfile::tempdir().unwrap());
        let demo = fixtures.0.path().join("demo.ogg");
        fs::copy(songmap_testing::DEMO, demo).unwrap();
        fixtures.ffmpeg("-ss 30 -i demo.ogg -t 6 -ar 48000 -map_metadata -1 song.wav");
        fixtures.ffmpeg("-f lavfi -i sine=440:r=48000:d=2 tone.wav");
        fixtures
    }

    fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        let output = Command::new("ffmpeg")
            .current_dir(self.0.path())
            .args(["-nostdin", "-v", "error", "-y"])
            .args(arguments.split_whitespace())
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{arguments}: {stderr}");
        output.stdout
    }

    fn open(&self, name: &str) -> DecodedAudio {
        let mut left = Vec::new();
        let mut right = Vec::new();
        let source = AudioSource::File(self.0.path().join(name));
        let info = decode(
            &source,
            Fingerprint::Compute,
            &Default::default(),
            &mut |block| {
                left.extend(block.left);
                right.extend(block.right);
                Ok(())
            },
        );
        DecodedAudio {
            info: info.unwrap_or_else(|error| panic!("{name}: {error}")),
            left,
            right,
        }
    }

    /// The left channel of the track that ffmpeg would play.
    fn left_by_ffmpeg(&self, name: &str) -> Vec<f32> {
        let bytes = self.ffmpeg(&format!("-i {name} -af pan=mono|c0=c0 -f f32le -"));
        let samples = bytes.as_chunks().0.iter();
        samples.map(|&sample| f32::from_le_bytes(sample)).collect()
    }

    /// The left channel from one decoder, packet after packet.
    fn left_by_one_decoder(&self, name: &str) -> Vec<f32> {
        let file = fs::File::open(self.0.path().join(name)).unwrap();
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let probe = symphonia::default::get_probe();
        let reader = probe.probe(
            &Default::default(),
            stream,
            Default::default(),
            Default::default(),
        );
        let mut reader = reader.unwrap();
        let codec = reader.tracks()[0].codec_params.as_ref().unwrap();
        let options = symphonia::core::codecs::audio::AudioDecoderOptions::default().gapless(false);
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(codec.audio().unwrap(), &options);
        let mut decoder = decoder.unwrap();
        let mut left = Vec::new();
        let mut planes: Vec<Vec<f32>> = Vec::new();
        while let Ok(Some(packet)) = reader.next_packet() {
            match decoder.decode(&packet) {
                Ok(sound) => sound.copy_to_vecs_planar(&mut planes),
                Err(_) => planes[0].fill(0.0),
            }
            left.extend(&planes[0]);
        }
        left
    }

    fn first_track_hash(&self, name: &str) -> Option<String> {
        let packets = self.ffmpeg(&format!("-i {name} -map 0:a:0 -c copy -f data -"));
        Some(blake3::hash(&packets).to_hex()[..32].into())
    }

    fn change(&self, name: &str, new_name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = fs::read(self.0.path().join(name)).unwrap();
        change(&mut bytes);
        fs::write(self.0.path().join(new_name), bytes).unwrap();
    }
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// The energy of the difference relative to the signal's. A shift of one sample already makes it
/// large.
fn mismatch(ours: &[f32], theirs: &[f32]) -> f32 {
    let difference: Vec<f32> = ours.iter().zip(theirs).map(|(a, b)| a - b).collect();
    energy(&difference) / energy(&theirs[..difference.len()])
}

#[test]
fn healthy_files_sound_as_in_ffmpeg_with_no_warning() {
    let fixtures = Fixtures::new();
    for (recipe, name) in [
        (&*format!("{PICTURE} -i song.wav"), "video.mpg"),
        (&format!("{PICTURE} -i song.wav -c:a ac3"), "video.vob"),
        (&format!("{PICTURE} -i song.wav -c:a mp3"), "video.avi"),
        ("-i song.wav -c:a aac -aac_coder fast -b:a 64k", "radio.ts"),
        ("-i radio.ts -c copy", "camera.m2ts"),
        ("-i song.wav -c:a mp3", "flash.flv"),
        (
            "-i song.wav -t 2 -aac_coder fast -aac_pns 0 -ar 96000",
            "high.m4a",
        ),
        (
            &format!("{PICTURE} -i song.wav -c:v mpeg4 -g 250 -aac_coder fast -aac_pns 0"),
            "video.mp4",
        ),
        ("-ss 1.5 -i video.mp4 -t 3 -c copy", "cut.mp4"),
        ("-i song.wav -c:a libopus -strict -2", "opus.mp4"),
        ("-i song.wav -c:a mp3", "mp3.mp4"),
        ("-i song.wav -c:a alac", "lossless.m4a"),
        ("-i opus.mp4 -c copy", "opus.webm"),
        ("-i song.wav -c:a libopus", "ogg.opus"),
    ] {
        fixtures.ffmpeg(&format!("{recipe} {name}"));
        let ours = fixtures.open(name);
        let theirs = fixtures.left_by_ffmpeg(name);
        assert_eq!(ours.info.warnings, [], "{name}");
        let lengths = [ours.left.len(), theirs.len()];
        assert!(
            lengths[0].abs_diff(lengths[1]) <= 1152,
            "{name}: {lengths:?}"
        );
        let mismatch = mismatch(&ours.left, &theirs);
        assert!(mismatch < 1e-4, "{name}: {mismatch}");
    }
    // Edits made before the edit list was followed are still found.
    let key = fixtures.open("opus.mp4").info.fingerprint;
    assert_eq!(key, fixtures.first_track_hash("opus.mp4"));
}

#[test]
fn an_mp3_that_two_decoders_share_has_the_samples_of_one() {
    let fixtures = Fixtures::new();
    let mut random = fastrand::Rng::with_seed(1);
    for encoding in [
        "-b:a 320k",
        "-b:a 32k -ar 44100",
        "-b:a 8k -ar 24000",
        "-q:a 9 -ac 1",
        "-q:a 2 -af volume=0:enable=lt(mod(t\\,3)\\,1)",
    ] {
        fixtures.ffmpeg(&format!(
            "-ss 20 -i demo.ogg -t 20 {encoding} -write_xing 0 whole.mp3"
        ));
        fixtures.change("whole.mp3", "damaged.mp3", |bytes| {
            for _ in 0..bytes.len() / 500 {
                let place = random.usize(5000..bytes.len());
                bytes[place] = random.u8(..);
            }
        });
        for name in ["whole.mp3", "damaged.mp3"] {
            let expected = fixtures.left_by_one_decoder(name);
            assert!(
                expected.len() > 2 * 256 * 576,
                "{encoding}: too short to be shared"
            );
            assert!(fixtures.open(name).left == expected, "{encoding}: {name}");
        }
    }
}

#[test]
fn the_default_track_is_played_and_the_first_stays_the_key() {
    let fixtures = Fixtures::new();
    let both = "-i tone.wav -i song.wav -map 0 -map 1 -disposition:a:0 0 -disposition:a:1 default";
    for (codecs, name) in [
        ("-c:a pcm_s16le", "plain.mka"),
        ("-c:a:0 ac3 -c:a:1 pcm_s16le", "first-foreign.mka"),
        ("-c:a:0 pcm_s16le -c:a:1 ac3", "second-foreign.mka"),
        ("-c:a alac", "two.m4a"),
    ] {
        fixtures.ffmpeg(&format!("{both} {codecs} {name}"));
        let info = fixtures.open(name).info;
        assert!((info.duration_s - 6.0).abs() < 0.05, "{name}: {info:?}");
        assert_eq!(info.fingerprint, fixtures.first_track_hash(name), "{name}");
    }
}

#[test]
fn webm_goes_on_after_damage_with_its_times_right() {
    let fixtures = Fixtures::new();
    fixtures.ffmpeg("-i song.wav -c:a libopus -vbr off -cluster_time_limit 500 whole.webm");
    fixtures.ffmpeg("-i whole.webm -c copy -cluster_time_limit 500 -live 1 live.webm");
    for name in ["whole.webm", "live.webm"] {
        let whole = fixtures.open(name);
        for seed in 0..8 {
            let mut random = fastrand::Rng::with_seed(seed);
            fixtures.change(name, "damaged.webm", |bytes| {
                let start = bytes.len() / 3;
                let stretch = &mut bytes[start..start + random.usize(2000..12_000)];
                stretch.fill_with(|| if seed == 0 { 0 } else { random.u8(..) });
            });
            let damaged = fixtures.open("damaged.webm");
            let info = &damaged.info;
            assert!(
                matches!(info.warnings.last(), Some(DecodeWarning::Gaps { .. }))
                    && (info.duration_s - whole.info.duration_s).abs() < 0.003,
                "{name}, {seed}: {info:?}"
            );
            let last_second = |sound: &DecodedAudio| energy(&sound.left[5 * RATE_HZ..]);
            assert!((last_second(&damaged) / last_second(&whole) - 1.0).abs() < 0.05);
        }
    }

    // The key covers what comes before the damage and no more.
    let key_after = |change: &dyn Fn(&mut [u8])| {
        fixtures.change("live.webm", "changed.webm", |bytes| {
            let start = bytes.len() / 3;
            change(&mut bytes[start..]);
        });
        fixtures.open("changed.webm").info.fingerprint
    };
    assert_eq!(
        key_after(&|rest| rest[..2000].fill(0)),
        key_after(&|rest| rest.fill(0))
    );
}

#[test]
fn damage_that_ffmpeg_meets_is_reported() {
    let fixtures = Fixtures::new();
    fixtures.ffmpeg("-i song.wav whole.ac3");
    fixtures.change("whole.ac3", "cut.ac3", |bytes| bytes.truncate(50_001));
    fixtures.change("whole.ac3", "hole.ac3", |bytes| {
        bytes[50_000..52_000].fill(0)
    });
    for name in ["cut.ac3", "hole.ac3"] {
        let warnings = fixtures.open(name).info.warnings;
        assert!(
            matches!(warnings[..], [DecodeWarning::StoppedEarly { .. }]),
            "{name}"
        );
    }
}

#[test]
fn every_container_gives_its_title_and_artist() {
    let fixtures = Fixtures::new();
    for kind in ["wav", "mka", "webm", "flac", "mp3", "m4a", "ogg", "wma"] {
        let name = format!("tagged.{kind}");
        fixtures.ffmpeg(&format!(
            "-i tone.wav -t 0.2 -metadata title=Été -metadata artist=Trio {name}"
        ));
        let info = fixtures.open(&name).info;
        assert_eq!(info.title.as_deref(), Some("Été"), "{name}");
        assert_eq!(info.artist.as_deref(), Some("Trio"), "{name}");
    }
    // Editors put the list after the sound.
    fixtures.change("tone.wav", "late.wav", |bytes| {
        bytes.extend(b"LIST\x10\0\0\0INFOINAM\x04\0\0\0\xC9t\xE9\0");
        let length = bytes.len() as u32 - 8;
        bytes[4..8].copy_from_slice(&length.to_le_bytes());
    });
    assert_eq!(fixtures.open("late.wav").info.title.unwrap(), "Été");
}

#[test]
fn surround_sound_keeps_its_sides() {
    let fixtures = Fixtures::new();
    for (layout, codec, name) in [
        ("quad", "pcm_s16le", "quad.wav"),
        ("quad", "pcm_s16be", "quad.aiff"),
        ("quad", "pcm_s16le", "quad.mka"),
        ("quad", "flac", "quad.flac"),
        ("quad", "wavpack", "quad.wv"),
        ("5.0", "ac3", "five.ac3"),
        ("5.1", "pcm_s16le", "six.mkv"),
        ("5.1", "pcm_s16be", "six.aiff"),
    ] {
        for (speakers, is_left) in [("FL=c0|BL=0.5*c0", true), ("FR=c0|BR=0.5*c0", false)] {
            fixtures.ffmpeg(&format!(
                "-i tone.wav -t 0.2 -af pan={layout}|{speakers} -c:a {codec} {name}"
            ));
            let sound = fixtures.open(name);
            let left_share = energy(&sound.left) / (energy(&sound.left) + energy(&sound.right));
            let expected = f32::from(u8::from(is_left));
            assert!((left_share - expected).abs() < 1e-3, "{name}: {left_share}");
        }
    }
}
