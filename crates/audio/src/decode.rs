//! Chooses a decoder for a file, and computes the fingerprint that identifies its stored edits.

use std::fs;
use std::path::Path;

use super::container::{Container, ContainerInfo, LeadingTag};
use super::native::{self, TrackChoice};
use super::output::{DecodeSink, fingerprint_of};
use super::{AudioBlock, AudioInfo, AudioSource, FileStamp, ffmpeg, sniff};
use crate::support::{Error, Progress, Result};

/// Less audio than this is not fingerprinted: so few packets could be identical in another song.
const MIN_FINGERPRINT_S: f64 = 1.0;

/// Whether decoding also computes the fingerprint that identifies a song's stored edits.
#[derive(Clone, Copy, PartialEq)]
pub enum Fingerprint {
    Compute,
    Skip,
}

/// Decodes a whole song into `sink`, with symphonia or, where that cannot do it, with ffmpeg.
pub fn decode(
    source: &AudioSource,
    fingerprint: Fingerprint,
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
    let container = Container::open(source, LeadingTag::Kept)?.info;
    let is_for_ffmpeg =
        sniff::needs_ffmpeg(path) || (is_spliced(&container) && ffmpeg::is_installed());
    let may_differ = is_for_ffmpeg || container.tracks.len() > 1;
    let lasting_key = if fingerprint == Fingerprint::Compute && may_differ {
        stable_fingerprint(source, path, progress)?
    } else {
        None
    };

    let fingerprint = lasting_key
        .as_ref()
        .map_or(fingerprint, |_| Fingerprint::Skip);
    let mut output = DecodeSink::new(fingerprint, progress, sink);
    output.measures_peak = sniff::may_hold_floats(path);
    let refusal = if is_for_ffmpeg {
        Some("ffmpeg cannot read it".into())
    } else {
        decode_natively(source, TrackChoice::Played, &mut output)?
    };
    if let Some(cause) = refusal {
        let has_ffmpeg = ffmpeg::is_installed();
        let with_ffmpeg =
            |output: &mut DecodeSink| ffmpeg::decode(path, container.default_track_index(), output);
        if !has_ffmpeg || output.attempt(with_ffmpeg)?.is_some() {
            return Err(Error::Audio(sniff::explain_refusal(
                path, &cause, has_ffmpeg,
            )));
        }
    }
    let mut info = output.finish()?;
    info.fingerprint = lasting_key.or(info.fingerprint);
    info.stamp = stamp;
    Ok(info)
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

/// Whether the edit list has several ranges. The built-in decoder follows only one.
fn is_spliced(container: &ContainerInfo) -> bool {
    container
        .default_track()
        .is_some_and(|track| track.edits_s.len() > 1)
}

/// Decodes with symphonia. Returns the cause of failure if it produced no audio.
fn decode_natively(
    source: &AudioSource,
    choice: TrackChoice,
    sink: &mut DecodeSink,
) -> Result<Option<String>> {
    let Some(failure) =
        sink.attempt(|sink| native::decode(source, LeadingTag::Kept, choice, sink))?
    else {
        return Ok(None);
    };
    let without_tag =
        sink.attempt(|sink| native::decode(source, LeadingTag::Hidden, choice, sink))?;
    Ok(without_tag.and(Some(failure)))
}

/// Computes the fingerprint when the decoded track may differ from the hashed one.
///
/// This definition must never change, or stored edits are lost: it is the hash of the packets of
/// symphonia's default track or, if symphonia fails, of ffmpeg's first audio track.
fn stable_fingerprint(
    source: &AudioSource,
    path: &Path,
    progress: &Progress,
) -> Result<Option<String>> {
    let mut discard = |_| Ok(());
    let mut sink = DecodeSink::new(Fingerprint::Compute, progress, &mut discard);
    match decode_natively(source, TrackChoice::Fingerprinted, &mut sink) {
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Ok(None) if sink.info.duration_s >= MIN_FINGERPRINT_S => {
            return Ok(sink.finish()?.fingerprint);
        }
        _ if !ffmpeg::is_installed() => return Ok(None),
        _ => {}
    }
    let mut hasher = blake3::Hasher::new();
    ffmpeg::hash_packets(path, &mut hasher, progress)?;
    Ok(Some(fingerprint_of(&hasher)))
}
