//! Decodes on one thread, while a second downmixes and resamples the audio for feature extraction.

use std::sync::mpsc::{self, SyncSender};
use std::{mem, panic, thread};

use songmap_audio::support::{Error, Progress, Result};
use songmap_audio::{AudioBlock, AudioInfo, AudioSource, Fingerprint, MonoDownmix, Resampler};

use super::RATE_HZ;

/// Bounds memory when the decoder is the faster of the two.
const BATCHES_IN_FLIGHT: usize = 4;
/// A thread that is woken for every block tends to be run on the core of the one that wakes it.
const BLOCKS_PER_BATCH: usize = 16;

/// Passes a song to `on_samples` as mono samples at `RATE_HZ`. If `on_block` is given, it
/// receives each stereo block, and the fingerprint is computed.
pub fn stream_mono(
    source: &AudioSource,
    progress: &Progress,
    on_block: Option<&mut (dyn FnMut(&AudioBlock) + Send)>,
    on_samples: impl FnMut(&[f32]) + Send,
) -> Result<AudioInfo> {
    let fingerprint = match on_block {
        Some(_) => Fingerprint::Compute,
        None => Fingerprint::Skip,
    };
    let (sender, batches) = mpsc::sync_channel(BATCHES_IN_FLIGHT);
    thread::scope(|scope| {
        let converter = scope.spawn(move || {
            convert_blocks(
                batches.into_iter().flatten(),
                progress,
                on_block,
                on_samples,
            )
        });
        let info = send_blocks(source, fingerprint, progress, sender);
        match converter.join() {
            Ok(converted) => converted.and(info),
            Err(cause) => panic::resume_unwind(cause),
        }
    })
}

/// Consumes the sender, since dropping it ends the receiving thread.
fn send_blocks(
    source: &AudioSource,
    fingerprint: Fingerprint,
    progress: &Progress,
    sender: SyncSender<Vec<AudioBlock>>,
) -> Result<AudioInfo> {
    let mut batch = Vec::new();
    let info = songmap_audio::decode(source, fingerprint, progress, &mut |block| {
        batch.push(block);
        if batch.len() == BLOCKS_PER_BATCH {
            let full = mem::take(&mut batch);
            sender.send(full).map_err(|_| Error::Cancelled)?;
        }
        Ok(())
    });
    // This fails only if the receiving thread has stopped, which joining it reports.
    let _ = sender.send(batch);
    info
}

fn convert_blocks(
    blocks: impl Iterator<Item = AudioBlock>,
    progress: &Progress,
    mut on_block: Option<&mut (dyn FnMut(&AudioBlock) + Send)>,
    mut on_samples: impl FnMut(&[f32]),
) -> Result<()> {
    let mut mono = MonoDownmix::default();
    let mut resampler = Resampler::new(RATE_HZ);
    let mut samples = Vec::new();
    for block in blocks {
        progress.check()?;
        if let Some(on_block) = &mut on_block {
            on_block(&block);
        }
        resampler.push(block.rate_hz, &mono.mix(&block), &mut samples);
        on_samples(&samples);
        samples.clear();
    }
    resampler.flush(&mut samples);
    on_samples(&samples);
    Ok(())
}
