//! Chooses a decoder for a song, and finds the key of its stored edits.

use std::fs;
use std::path::Path;

use super::container::{Container, Facts};
use super::native::{self, Pick};
use super::output::{Output, fingerprint_of};
use super::{Block, Details, FileStamp, Source, ffmpeg, sniff};
use crate::support::{Error, Progress, Result};

/// Nobody has edited less sound than this, and so few packets could be the same in another song.
const MIN_KEYED_S: f64 = 1.0;

/// Decodes a whole song into `sink`, with symphonia or, where that cannot do it, with ffmpeg.
pub fn decode(
    source: &Source,
    fingerprint: bool,
    progress: &Progress,
    sink: &mut dyn FnMut(Block) -> Result<()>,
) -> Result<Details> {
    let Some(path) = source.path() else {
        let mut output = Output::new(fingerprint, progress, sink);
        return match decode_natively(source, Pick::Played, &mut output)? {
            Some(cause) => Err(Error::Audio(cause)),
            None => output.finish(),
        };
    };
    check_file(path)?;
    let stamp = FileStamp::of(path);
    let facts = Container::open(source, false)?.facts;
    let is_for_ffmpeg = sniff::needs_ffmpeg(path) || (is_spliced(&facts) && ffmpeg::is_installed());
    let lasting_key = if fingerprint && (is_for_ffmpeg || facts.tracks.len() > 1) {
        lasting_key(source, path, progress)?
    } else {
        None
    };

    let mut output = Output::new(fingerprint && lasting_key.is_none(), progress, sink);
    output.seeks_peak = sniff::may_hold_floats(path);
    let refusal = if is_for_ffmpeg {
        Some("ffmpeg cannot read it".into())
    } else {
        decode_natively(source, Pick::Played, &mut output)?
    };
    if let Some(cause) = refusal {
        let has_ffmpeg = ffmpeg::is_installed();
        let with_ffmpeg = |output: &mut Output| ffmpeg::decode(path, facts.played_index(), output);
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
fn is_spliced(facts: &Facts) -> bool {
    facts.played().is_some_and(|track| track.edits_s.len() > 1)
}

/// Returns symphonia's excuse if it gave no sound.
fn decode_natively(source: &Source, pick: Pick, output: &mut Output) -> Result<Option<String>> {
    let Some(excuse) = output.attempt(|output| native::decode(source, false, pick, output))? else {
        return Ok(None);
    };
    let without_tag = output.attempt(|output| native::decode(source, true, pick, output))?;
    Ok(without_tag.and(Some(excuse)))
}

/// The key where what is played need not be what is hashed. It must never change, or edits are
/// lost: it is the hash of the packets that symphonia finds by itself or, failing that, of ffmpeg's
/// first sound track.
fn lasting_key(source: &Source, path: &Path, progress: &Progress) -> Result<Option<String>> {
    let mut discard = |_| Ok(());
    let mut output = Output::new(true, progress, &mut discard);
    match decode_natively(source, Pick::Keyed, &mut output) {
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Ok(None) if output.details.duration_s >= MIN_KEYED_S => {
            return Ok(output.finish()?.fingerprint);
        }
        _ if !ffmpeg::is_installed() => return Ok(None),
        _ => {}
    }
    let mut hasher = blake3::Hasher::new();
    ffmpeg::hash_packets(path, &mut hasher, progress)?;
    Ok(Some(fingerprint_of(&hasher)))
}
