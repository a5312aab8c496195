//! Tells what a file is from its name and first bytes: to pick songs from a folder, and to explain a refusal.

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) const AUDIO_EXTENSIONS: [&str; 33] = [
    "aac", "ac3", "aif", "aifc", "aiff", "amr", "ape", "au", "avi", "caf", "dsf", "dts", "eac3",
    "flac", "m4a", "m4b", "m4v", "mka", "mkv", "mov", "mp2", "mp3", "mp4", "mpc", "oga", "ogg",
    "opus", "tta", "w64", "wav", "webm", "wma", "wv",
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Symphonia reads the container, though not every codec in it.
    BuiltIn,
    NeedsFfmpeg,
    NotAudio,
}

const SIGNATURES: [(usize, &[u8], &str, Kind); 27] = [
    (8, b"heic", "a HEIC picture", Kind::NotAudio),
    (8, b"avif", "an AVIF picture", Kind::NotAudio),
    (0, b"\x89PNG", "a PNG picture", Kind::NotAudio),
    (0, b"\xFF\xD8\xFF", "a JPEG picture", Kind::NotAudio),
    (0, b"%PDF", "a PDF document", Kind::NotAudio),
    (0, b"PK\x03\x04", "a ZIP archive", Kind::NotAudio),
    (0, b"MThd", "a MIDI score", Kind::NotAudio),
    (0, b"RF64", "RF64", Kind::NeedsFfmpeg),
    (0, b"riff\x2E\x91", "Wave64", Kind::NeedsFfmpeg),
    (0, b"\x30\x26\xB2\x75", "WMA", Kind::NeedsFfmpeg),
    (0, b"\x0B\x77", "AC-3", Kind::NeedsFfmpeg),
    (0, b"wvpk", "WavPack", Kind::NeedsFfmpeg),
    (0, b"MAC \x96", "Monkey's Audio", Kind::NeedsFfmpeg),
    (0, b".snd", "Sun audio", Kind::NeedsFfmpeg),
    (0, b"#!AMR", "AMR", Kind::NeedsFfmpeg),
    (8, b"AVI ", "AVI", Kind::NeedsFfmpeg),
    (8, b"WAVE", "WAV", Kind::BuiltIn),
    (8, b"AIF", "AIFF", Kind::BuiltIn),
    (0, b"caff", "CAF", Kind::BuiltIn),
    (0, b"fLaC", "FLAC", Kind::BuiltIn),
    (28, b"OpusHead", "Ogg Opus", Kind::BuiltIn),
    (0, b"OggS", "Ogg", Kind::BuiltIn),
    (4, b"ftyp", "MP4", Kind::BuiltIn),
    (0, b"\x1A\x45\xDF\xA3", "Matroska", Kind::BuiltIn),
    (0, b"ID3", "MP3", Kind::BuiltIn),
    (0, b"\xFF\xFB", "MP3", Kind::BuiltIn),
    (0, b"\xFF\xF1", "AAC", Kind::BuiltIn),
];

fn identify(path: &Path) -> Option<(&'static str, Kind)> {
    let mut head = Vec::new();
    File::open(path)
        .ok()?
        .take(256)
        .read_to_end(&mut head)
        .ok()?;
    let known = SIGNATURES
        .iter()
        .find(|(offset, magic, ..)| head.get(*offset..).is_some_and(|at| at.starts_with(magic)));
    let is_text = head
        .iter()
        .all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    known
        .map(|&(_, _, name, kind)| (name, kind))
        .or(is_text.then_some(("text", Kind::NotAudio)))
}

pub(crate) fn has_audio_extension(path: &Path) -> bool {
    AUDIO_EXTENSIONS.iter().any(|known| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(known))
    })
}

/// Whether a regular file is meant to be a song, by its extension or else by its first bytes.
pub(crate) fn looks_like_audio(path: &Path) -> bool {
    has_audio_extension(path) || identify(path).is_some_and(|(_, kind)| kind != Kind::NotAudio)
}

/// Names the format, symphonia's reason and, where there is one, the remedy.
pub(super) fn explain_refusal(path: &Path, cause: &str, tried_ffmpeg: bool) -> String {
    const REMEDY: &str = "install ffmpeg, or convert the file to WAV or FLAC";
    match (identify(path), tried_ffmpeg) {
        (Some((name, Kind::NotAudio)), _) => format!("this is {name}, not audio"),
        (Some((name, Kind::NeedsFfmpeg)), false) => format!("{name} files need ffmpeg: {REMEDY}"),
        (Some((name, Kind::NeedsFfmpeg)), true) => {
            format!("this {name} file is damaged or has no sound: ffmpeg cannot read it")
        }
        (Some((name, Kind::BuiltIn)), false) if cause.starts_with("unsupported") => {
            format!("this {name} file cannot be read ({cause}): {REMEDY}")
        }
        (Some((name, Kind::BuiltIn)), _) => format!("this {name} file cannot be read: {cause}"),
        (None, false) => {
            format!("this is no audio format that songmap knows; if it is audio, {REMEDY}")
        }
        (None, true) => "this is no audio format that songmap or ffmpeg knows".into(),
    }
}
