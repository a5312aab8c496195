//! Chooses a decoder for a song, and finds the key of its stored edits.

use std::fs;
use std::path::Path;

use super::container::{Container, ContainerInfo};
use super::native::{self, TrackChoice};
use super::output::{DecodeSink, fingerprint_of};
use super::{AudioBlock, AudioInfo, AudioSource, FileStamp, ffmpeg, sniff};
use crate::support::{Error, Progress, Result};

/// Nobody has edited less sound than this, and so few packets could be the same in another song.
const MIN_FINGERPRINT_S: f64 = 1.0;

/// Decodes a whole song into `sink`, with symphonia or, where that cannot do it, with ffmpeg.
pub fn decode(
    source: &AudioSource,
    fingerprint: bool,
    progress: &Progress,
    sink: &mut dyn FnMut(AudioBlock) -> Result<()>,
) -> Result<AudioInfo> {
    let Some(path) = source.path() else {
        let mut output = DecodeSink::new(fingerprint, progress, sink);
        return match decode_natively(source, TrackChoice::Played, &mut output)? {
            Some(cause) => Err(Error::Audio(cause)),
            None => output.finish(),
        };
    };
    check_file(path)?;
    let stamp = FileStamp::of(path);
    let info = Container::open(source, false)?.info;
    let is_for_ffmpeg = sniff::needs_ffmpeg(path) || (is_spliced(&info) && ffmpeg::is_installed());
    let lasting_key = if fingerprint && (is_for_ffmpeg || info.tracks.len() > 1) {
        stable_fingerprint(source, path, progress)?
    } else {
        None
    };

    let mut output = DecodeSink::new(fingerprint && lasting_key.is_none(), progress, sink);
    output.measures_peak = sniff::may_hold_floats(path);
    let refusal = if is_for_ffmpeg {
        Some("ffmpeg cannot read it".into())
    } else {
        decode_natively(source, TrackChoice::Played, &mut output)?
    };
    if let Some(cause) = refusal {
        let has_ffmpeg = ffmpeg::is_installed();
        let with_ffmpeg =
            |output: &mut DecodeSink| ffmpeg::decode(path, info.default_track_index(), output);
        if !has_ffmpeg || output.attempt(with_ffmpeg)?.is_some() {
            return Err(Error::Audio(sniff::explain_refusal(
                path, &cause, has_ffmpeg,
            )));
        }
    }
    let mut details = output.finish()?;
    details.fingerprint = lasting_key.or(details.fingerprint);
    details.stamp = stamp;
    Ok(details)
}

fn check_file(path: &Path) -> Result<()> {
    let metadata = fs::metadata(path)?;
    let cause = if metadata.is_dir() {
        "this is a folder, not a file"
    } else if !metadata.is_file() {
        // Opening a named pipe would wait for ever, and a device need never end.
        "this is a pipe or device, not a file"
    } else if metadata.len() == 0 {
        "the file is empty"
    } else {
        return Ok(());
    };
    Err(Error::Audio(cause.into()))
}

/// Whether an edit list joins several stretches. We follow only one.
fn is_spliced(info: &ContainerInfo) -> bool {
    info.default_track()
        .is_some_and(|track| track.edits_s.len() > 1)
}

/// Returns symphonia's excuse if it gave no sound.
fn decode_natively(
    source: &AudioSource,
    pick: TrackChoice,
    output: &mut DecodeSink,
) -> Result<Option<String>> {
    let Some(failure) = output.attempt(|output| native::decode(source, false, pick, output))?
    else {
        return Ok(None);
    };
    let without_tag = output.attempt(|output| native::decode(source, true, pick, output))?;
    Ok(without_tag.and(Some(failure)))
}

/// The key where what is played need not be what is hashed. It must never change, or edits are
/// lost: it is the hash of the packets that symphonia finds by itself or, failing that, of ffmpeg's
/// first sound track.
fn stable_fingerprint(
    source: &AudioSource,
    path: &Path,
    progress: &Progress,
) -> Result<Option<String>> {
    let mut discard = |_| Ok(());
    let mut output = DecodeSink::new(true, progress, &mut discard);
    match decode_natively(source, TrackChoice::Fingerprinted, &mut output) {
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Ok(None) if output.details.duration_s >= MIN_FINGERPRINT_S => {
            return Ok(output.finish()?.fingerprint);
        }
        _ if !ffmpeg::is_installed() => return Ok(None),
        _ => {}
    }
    let mut hasher = blake3::Hasher::new();
    ffmpeg::hash_packets(path, &mut hasher, progress)?;
    Ok(Some(fingerprint_of(&hasher)))
}
