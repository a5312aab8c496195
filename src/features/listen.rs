//! Decodes on one thread while a second one turns the sound into descriptors.

use std::sync::mpsc;
use std::{panic, thread};

use super::RATE_HZ;
use crate::audio::{self, Block, Details, Mono, Resampler, Source};
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Bounds memory when the decoder is the faster of the two.
const BLOCKS_IN_FLIGHT: usize = 32;

/// Feeds a song to `hear` as mono samples at [`RATE_HZ`]. `keep` sees each stereo block too, and with it the
/// fingerprint is taken.
pub(crate) fn listen(
    source: &Source,
    progress: &Progress,
    mut keep: Option<&mut (dyn FnMut(&Block) + Send)>,
    mut hear: impl FnMut(&[f32]) + Send,
) -> Result<Details> {
    let fingerprint = keep.is_some();
    let (sender, blocks) = mpsc::sync_channel::<Block>(BLOCKS_IN_FLIGHT);
    thread::scope(|scope| {
        let listener = scope.spawn(move || {
            let (mut mono, mut resampler, mut samples) = (Mono::default(), Resampler::new(RATE_HZ), Vec::new());
            for block in blocks {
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
        let details =
            audio::decode(source, fingerprint, progress, &mut |block| sender.send(block).map_err(|_| Error::Cancelled));
        drop(sender);
        listener.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).and(details)
    })
}
