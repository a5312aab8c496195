//! Processes songs in parallel.

use std::sync::atomic::{AtomicUsize, Ordering};

use songmap_audio::support::{Progress, Result};

/// Bounds memory on a machine with many cores.
const MAX_WORKERS: usize = 8;

/// Calls `work` with each index, until all are done or `progress` is cancelled. It uses a separate
/// thread pool, so that the window's song does not queue behind the batch.
pub fn for_each_song(count: usize, progress: &Progress, work: impl Fn(usize) + Sync) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(rayon::current_num_threads().min(MAX_WORKERS))
        .build()
        .map_err(std::io::Error::other)?;
    let next = AtomicUsize::new(0);
    pool.broadcast(|_| {
        while progress.check().is_ok() {
            match next.fetch_add(1, Ordering::Relaxed) {
                index if index < count => work(index),
                _ => break,
            }
        }
    });
    progress.check()
}

/// Converts an error or a panic to a message, so that one song cannot stop a batch.
pub fn catch_failure<T>(work: impl FnOnce() -> Result<T>) -> Result<T, String> {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(_) => Err("songmap has a fault here; the details are on the terminal".into()),
    }
}
