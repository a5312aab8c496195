//! Identifies a file's format from its extension and magic bytes, to find songs in folders and to
//! explain why a file cannot be read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub const AUDIO_EXTENSIONS: [&str; 41] = [
    "aac", "ac3", "aif", "aifc", "aiff", "amr", "ape", "au", "avi", "caf", "dsf", "dts", "eac3",
    "flac", "flv", "m2ts", "m4a", "m4b", "m4v", "mka", "mkv", "mov", "mp2", "mp3", "mp4", "mpc",
    "mpeg", "mpg", "mts", "oga", "ogg", "opus", "ts", "tta", "vob", "w64", "wav", "webm", "wma",
    "wmv", "wv",
];

#[derive(Clone, Copy, PartialEq)]
enum FormatSupport {
    /// Symphonia reads the container, though not every codec in it.
    BuiltIn,
    NeedsFfmpeg,
    NotAudio,
}

/// Offset, magic bytes, format name and support. The first match wins.
const SIGNATURES: [(usize, &[u8], &str, FormatSupport); 37] = [
    (8, b"heic", "a HEIC picture", FormatSupport::NotAudio),
    (8, b"avif", "an AVIF picture", FormatSupport::NotAudio),
    (0, b"\x89PNG", "a PNG picture", FormatSupport::NotAudio),
    (
        0,
        b"\xFF\xD8\xFF",
        "a JPEG picture",
        FormatSupport::NotAudio,
    ),
    (0, b"%PDF", "a PDF document", FormatSupport::NotAudio),
    (0, b"PK\x03\x04", "a ZIP archive", FormatSupport::NotAudio),
    (0, b"MThd", "a MIDI score", FormatSupport::NotAudio),
    (0, b"RF64", "RF64", FormatSupport::NeedsFfmpeg),
    (0, b"riff\x2E\x91", "Wave64", FormatSupport::NeedsFfmpeg),
    (0, b"\x30\x26\xB2\x75", "WMA", FormatSupport::NeedsFfmpeg),
    (0, b"\x0B\x77", "AC-3", FormatSupport::NeedsFfmpeg),
    (0, b"wvpk", "WavPack", FormatSupport::NeedsFfmpeg),
    (0, b"MAC \x96", "Monkey's Audio", FormatSupport::NeedsFfmpeg),
    (0, b".snd", "Sun audio", FormatSupport::NeedsFfmpeg),
    (0, b"#!AMR", "AMR", FormatSupport::NeedsFfmpeg),
    (8, b"AVI ", "AVI", FormatSupport::NeedsFfmpeg),
    (0, b"BW64", "BW64", FormatSupport::NeedsFfmpeg),
    (0, b"\0\0\x01\xBA", "MPEG video", FormatSupport::NeedsFfmpeg),
    (0, b"FLV\x01", "Flash video", FormatSupport::NeedsFfmpeg),
    (0, b".RMF", "RealMedia", FormatSupport::NeedsFfmpeg),
    (0, b"\x06\x0E\x2B\x34", "MXF", FormatSupport::NeedsFfmpeg),
    (0, b"\x7F\xFE\x80\x01", "DTS", FormatSupport::NeedsFfmpeg),
    (0, b"DSD \x1C", "DSD", FormatSupport::NeedsFfmpeg),
    (0, b"TTA1", "True Audio", FormatSupport::NeedsFfmpeg),
    (0, b"tBaK", "TAK", FormatSupport::NeedsFfmpeg),
    (0, b"MPCK", "Musepack", FormatSupport::NeedsFfmpeg),
    (8, b"WAVE", "WAV", FormatSupport::BuiltIn),
    (8, b"AIF", "AIFF", FormatSupport::BuiltIn),
    (0, b"caff", "CAF", FormatSupport::BuiltIn),
    (0, b"fLaC", "FLAC", FormatSupport::BuiltIn),
    (28, b"OpusHead", "Ogg Opus", FormatSupport::BuiltIn),
    (0, b"OggS", "Ogg", FormatSupport::BuiltIn),
    (4, b"ftyp", "MP4", FormatSupport::BuiltIn),
    (0, b"\x1A\x45\xDF\xA3", "Matroska", FormatSupport::BuiltIn),
    (0, b"ID3", "MP3", FormatSupport::BuiltIn),
    (0, b"\xFF\xFB", "MP3", FormatSupport::BuiltIn),
    (0, b"\xFF\xF1", "AAC", FormatSupport::BuiltIn),
];

/// Enough for six packets of a transport stream.
const HEAD_BYTES: u64 = 1200;

fn identify(path: &Path) -> Option<(&'static str, FormatSupport)> {
    let mut head = Vec::new();
    let file = File::open(path).ok()?;
    file.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
    for (offset, magic, name, support) in SIGNATURES {
        if head.get(offset..).is_some_and(|at| at.starts_with(magic)) {
            return Some((name, support));
        }
    }
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    if head.iter().all(is_text) {
        Some(("text", FormatSupport::NotAudio))
    } else if is_transport_stream(&head) {
        Some(("MPEG-TS", FormatSupport::NeedsFfmpeg))
    } else {
        None
    }
}

/// Every packet starts with the same byte. A recording may begin anywhere in one, and cameras add
/// four bytes to each.
fn is_transport_stream(head: &[u8]) -> bool {
    const SYNC: u8 = 0x47;
    let is_synchronised = |first: usize, size: usize| {
        (0..6).all(|packet| head.get(first + packet * size) == Some(&SYNC))
    };
    [188, 192]
        .into_iter()
        .any(|size| (0..size).any(|first| is_synchronised(first, size)))
}

/// Whether to bypass symphonia, which mistakes stray frames in an unknown container for the whole
/// song.
pub(super) fn needs_ffmpeg(path: &Path) -> bool {
    identify(path).is_some_and(|(_, support)| support == FormatSupport::NeedsFfmpeg)
}

/// Whether the format can store samples above full scale. Lossy codecs also overshoot slightly, but
/// players clip that.
pub(super) fn may_hold_floats(path: &Path) -> bool {
    const FORMATS: [&str; 8] = [
        "WAV",
        "AIFF",
        "CAF",
        "RF64",
        "BW64",
        "Wave64",
        "WavPack",
        "Sun audio",
    ];
    identify(path).is_some_and(|(name, _)| FORMATS.contains(&name))
}

pub fn has_audio_extension(path: &Path) -> bool {
    AUDIO_EXTENSIONS.iter().any(|known| {
        path.extension()
            .is_some_and(|name| name.eq_ignore_ascii_case(known))
    })
}

/// Whether a regular file is meant to be a song, by its extension or else by its first bytes.
pub fn looks_like_audio(path: &Path) -> bool {
    has_audio_extension(path)
        || identify(path).is_some_and(|(_, support)| support != FormatSupport::NotAudio)
}

/// Names the format, symphonia's reason and, where there is one, the remedy.
pub(super) fn explain_refusal(path: &Path, cause: &str, tried_ffmpeg: bool) -> String {
    const REMEDY: &str = "install ffmpeg, or convert the file to WAV or FLAC";
    match (identify(path), tried_ffmpeg) {
        (Some((name, FormatSupport::NotAudio)), _) => format!("this is {name}, not audio"),
        (Some((name, FormatSupport::NeedsFfmpeg)), false) => {
            format!("{name} files need ffmpeg: {REMEDY}")
        }
        (Some((name, FormatSupport::NeedsFfmpeg)), true) => {
            format!("this {name} file is damaged or has no sound: ffmpeg cannot read it")
        }
        (Some((name, FormatSupport::BuiltIn)), false) if cause.starts_with("unsupported") => {
            format!("this {name} file cannot be read ({cause}): {REMEDY}")
        }
        (Some((name, FormatSupport::BuiltIn)), _) => {
            format!("this {name} file cannot be read: {cause}")
        }
        (None, false) => {
            format!("this is no audio format that songmap knows; if it is audio, {REMEDY}")
        }
        (None, true) => "this is no audio format that songmap or ffmpeg knows".into(),
    }
}

/// The media type of a whole file, if every browser plays it: MP3, FLAC, or AAC in an M4A with no picture.
pub fn browser_type(bytes: &[u8]) -> Option<&'static str> {
    let has = |name: &[u8]| bytes.windows(name.len()).any(|window| window == name);
    let tag_bytes = match bytes {
        [b'I', b'D', b'3', _, _, _, size @ ..] => {
            10 + size
                .iter()
                .take(4)
                .fold(0, |sum, &byte| sum << 7 | usize::from(byte))
        }
        _ => 0,
    };
    match bytes.get(tag_bytes..)? {
        // A frame's sync, and layer III.
        [0xFF, second, ..] if second & 0xE6 == 0xE2 => Some("audio/mpeg"),
        [b'f', b'L', b'a', b'C', ..] => Some("audio/flac"),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if has(b"mp4a") && !has(b"\0\0\0\0vide") => {
            Some("audio/mp4")
        }
        _ => None,
    }
}
