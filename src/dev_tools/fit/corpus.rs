//! Labelled music: folders of audio files, each with a `.lab` or a `.beats` beside it.

use std::path::{Path, PathBuf};
use std::{fs, panic, thread};

use songmap_audio::looks_like_audio;
use songmap_audio::support::Result;

/// Applies `from` to every song of the sets in parallel, and concatenates the results in order.
pub(super) fn gather<T: Send>(
    sets: &[PathBuf],
    from: impl Fn(&Path) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let mut songs = Vec::new();
    for set in sets {
        for entry in fs::read_dir(set)? {
            songs.push(entry?.path());
        }
    }
    songs.retain(|path| looks_like_audio(path));
    songs.sort();
    // Plain threads, since a song's own work goes to rayon.
    let share = songs.len().div_ceil(rayon::current_num_threads()).max(1);
    thread::scope(|scope| {
        let visit = |some: &[PathBuf]| {
            some.iter()
                .map(|song| from(song))
                .collect::<Result<Vec<_>>>()
        };
        let workers: Vec<_> = songs
            .chunks(share)
            .map(|some| scope.spawn(move || visit(some)))
            .collect();
        let mut gathered = Vec::new();
        for worker in workers {
            let by_song = worker
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause))?;
            gathered.extend(by_song.into_iter().flatten());
        }
        Ok(gathered)
    })
}
