//! Decodes on one thread while a second one turns the sound into descriptors.

use std::sync::mpsc;
use std::{mem, panic, thread};

use super::RATE_HZ;
use crate::audio::{self, Block, Details, Mono, Resampler, Source};
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Bounds memory when the decoder is the faster of the two.
const BATCHES_IN_FLIGHT: usize = 4;
/// A thread that is woken for every block tends to be run on the core of the one that wakes it.
const BLOCKS_PER_BATCH: usize = 16;

/// Feeds a song to `hear` as mono samples at [`RATE_HZ`]. `keep` sees each stereo block too, and with it the
/// fingerprint is taken.
pub(crate) fn listen(
    source: &Source,
    progress: &Progress,
    mut keep: Option<&mut (dyn FnMut(&Block) + Send)>,
    mut hear: impl FnMut(&[f32]) + Send,
) -> Result<Details> {
    let fingerprint = keep.is_some();
    let (sender, batches) = mpsc::sync_channel::<Vec<Block>>(BATCHES_IN_FLIGHT);
    thread::scope(|scope| {
        let listener = scope.spawn(move || {
            let (mut mono, mut resampler, mut samples) =
                (Mono::default(), Resampler::new(RATE_HZ), Vec::new());
            for block in batches.into_iter().flatten() {
                progress.check()?;
                if let Some(keep) = &mut keep {
                    keep(&block);
                }
                resampler.push(block.rate_hz, &mono.mix(&block), &mut samples);
                hear(&samples);
                samples.clear();
            }
            resampler.flush(&mut samples);
            hear(&samples);
            Ok(())
        });
        let mut batch = Vec::new();
        let details = audio::decode(source, fingerprint, progress, &mut |block| {
            batch.push(block);
            if batch.len() < BLOCKS_PER_BATCH {
                Ok(())
            } else {
                sender
                    .send(mem::take(&mut batch))
                    .map_err(|_| Error::Cancelled)
            }
        });
        // This fails only if the listener has stopped, which joining it reports.
        let _ = sender.send(batch);
        drop(sender);
        listener
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause))
            .and(details)
    })
}
