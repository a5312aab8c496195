//! A decoded song, which can be played before it is analysed.

use std::sync::{Arc, Mutex};

use songmap_analysis::chords::Harmony;
use songmap_analysis::features::FrameFeatures;
use songmap_analysis::rhythm::GridCorrections;
use songmap_analysis::{Song, read_frames};
use songmap_audio::support::{Progress, Result, lock};
use songmap_audio::{AudioBlock, AudioInfo, AudioSource, Fingerprint, Recorder, Recording, decode};
use songmap_playback::engine::is_really_stereo;

pub(crate) struct LoadedSong {
    pub source: AudioSource,
    pub info: AudioInfo,
    pub recording: Arc<Recording>,
    pub is_really_stereo: bool,
    pub frames: Arc<FrameFeatures>,
    /// The song with its beats, cached for the latest grid corrections.
    tracked: Mutex<Option<Arc<Song>>>,
}

impl LoadedSong {
    pub fn read(source: AudioSource, progress: &Progress) -> Result<Self> {
        let mut recorder = Recorder::default();
        let (info, frames) = read_frames(
            &source,
            progress,
            Some(&mut |block: &AudioBlock| recorder.push(Some(block))),
        )?;
        if info.gain() < 1.0 {
            // The peak exceeds full scale, so the first recording is clipped. Decode again with
            // gain.
            recorder = Recorder::default();
            decode(&source, Fingerprint::Skip, progress, &mut |mut block| {
                block.amplify(info.gain());
                recorder.push(Some(&block));
                Ok(())
            })?;
        }
        let recording = recorder.finish();
        Ok(Self {
            source,
            info,
            is_really_stereo: is_really_stereo(&recording),
            recording: Arc::new(recording),
            frames,
            tracked: Mutex::default(),
        })
    }

    /// Tracks the beats, unless that was last done with the same corrections.
    pub fn song(&self, corrections: &GridCorrections, progress: &Progress) -> Result<Arc<Song>> {
        let latest = lock(&self.tracked).clone();
        let song = Arc::new(match latest {
            Some(song) if song.corrections() == corrections => return Ok(song),
            Some(song) => song.corrected(corrections, progress)?,
            None => Song::from_frames(
                self.source.clone(),
                self.info.clone(),
                self.frames.clone(),
                corrections,
                progress,
            )?,
        });
        *lock(&self.tracked) = Some(song.clone());
        Ok(song)
    }

    pub fn harmony(
        &self,
        corrections: &GridCorrections,
        progress: &Progress,
    ) -> Result<Arc<Harmony>> {
        self.song(corrections, progress)?.harmony(progress)
    }
}
