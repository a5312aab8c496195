//! One song's features, with a cache of the methods' intermediate results.

use std::any::Any;
use std::sync::{Arc, Mutex};

use songmap_audio::AudioSource;
use songmap_audio::support::{Error, Progress, Result, lock};

use super::Descriptor;
use crate::features::{FrameFeatures, Modulations, sounding_spans, stream_mono, tracks};
use crate::numeric::RowMatrix;
use crate::rhythm::{BeatColumns, BeatGrid, GridCorrections, Observations, track_beats};
use crate::voice::VocalFeatures;

/// Enough for each method's version of a step, and few enough that dragging a parameter does not
/// fill the memory.
const KEPT_PER_STEP: usize = 6;

/// The cached results, oldest first.
#[derive(Default)]
struct StepCache(Vec<CachedStep>);

struct CachedStep {
    step: &'static str,
    inputs: Box<dyn Any + Send>,
    result: Arc<dyn Any + Send + Sync>,
}

impl StepCache {
    fn find<K, V>(&self, step: &str, inputs: &K) -> Option<Arc<V>>
    where
        K: PartialEq + 'static,
        V: Send + Sync + 'static,
    {
        let Self(memories) = self;
        let mut versions = memories.iter().filter(|entry| entry.step == step);
        let entry = versions.find(|entry| entry.inputs.downcast_ref() == Some(inputs))?;
        entry.result.clone().downcast().ok()
    }

    fn insert(&mut self, new: CachedStep) {
        let Self(memories) = self;
        let is_version = |entry: &CachedStep| entry.step == new.step;
        let versions = memories.iter().filter(|entry| is_version(entry)).count();
        if versions >= KEPT_PER_STEP
            && let Some(oldest) = memories.iter().position(is_version)
        {
            memories.remove(oldest);
        }
        memories.push(new);
    }
}

pub struct FeatureCache {
    pub source: AudioSource,
    pub frames: Arc<FrameFeatures>,
    pub grid: BeatGrid,
    pub columns: BeatColumns,
    pub voice: Arc<VocalFeatures>,
    observations: Arc<Observations>,
    steps: Mutex<StepCache>,
}

impl FeatureCache {
    pub fn new(
        source: AudioSource,
        frames: Arc<FrameFeatures>,
        duration_s: f64,
        corrections: &GridCorrections,
        progress: &Progress,
    ) -> Result<Self> {
        corrections.check()?;
        let observations = Arc::new(Observations::new(frames, progress)?);
        Self::tracked(source, observations, duration_s, corrections, progress)
    }

    /// The features under other corrections. What does not depend on the grid is shared.
    pub fn corrected(&self, corrections: &GridCorrections, progress: &Progress) -> Result<Self> {
        corrections.check()?;
        let (source, observations) = (self.source.clone(), self.observations.clone());
        Self::tracked(
            source,
            observations,
            self.columns.duration_s,
            corrections,
            progress,
        )
    }

    fn tracked(
        source: AudioSource,
        observations: Arc<Observations>,
        duration_s: f64,
        corrections: &GridCorrections,
        progress: &Progress,
    ) -> Result<Self> {
        let frames = observations.frames.clone();
        let tracks = tracks(&frames, &sounding_spans(&frames, duration_s));
        let grid = track_beats(&observations, &tracks, corrections, progress)?;
        Ok(Self {
            source,
            frames,
            columns: BeatColumns::new(&grid, &tracks, duration_s),
            grid,
            voice: observations.voice.clone(),
            observations,
            steps: Mutex::default(),
        })
    }

    /// Returns the cached result of `step` for `inputs`, or computes it. `inputs` must hold every
    /// setting that the step depends on.
    pub fn cached<K, V>(
        &self,
        step: &'static str,
        inputs: K,
        take: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>>
    where
        K: PartialEq + Send + 'static,
        V: Send + Sync + 'static,
    {
        let cache = || lock(&self.steps);
        if let Some(known) = cache().find(step, &inputs) {
            return Ok(known);
        }
        // The lock is released meanwhile, since a step may call this for other steps.
        let result = Arc::new(take()?);
        cache().insert(CachedStep {
            step,
            inputs: Box::new(inputs),
            result: result.clone(),
        });
        Ok(result)
    }

    /// Beat-synchronous features, one row per beat.
    pub(super) fn beat_features(
        &self,
        descriptor: Descriptor,
        progress: &Progress,
    ) -> Result<Arc<RowMatrix>> {
        let frames = &self.frames;
        let spans = &self.columns.sounding;
        self.cached("descriptors", descriptor, || match descriptor {
            Descriptor::Cqt => Ok(frames.log_constant_q(spans)),
            Descriptor::Chroma => Ok(frames.chroma(spans)),
            // Without the zeroth, which is loudness, as in Panagakis et al. 2011.
            Descriptor::Mfcc => Ok(frames.timbre(spans).columns(1..13).centred()),
            Descriptor::Modulations => self.modulations(progress),
        })
    }

    /// Computes the modulation features. The cochlear model needs the samples, so the song is
    /// decoded again.
    fn modulations(&self, progress: &Progress) -> Result<RowMatrix> {
        let mut modulations = Modulations::new(&self.columns.sounding, self.frames.loudest_db());
        let info = stream_mono(&self.source, progress, None, |samples| {
            modulations.push(samples)
        })?;
        if info.duration_s != self.columns.duration_s {
            return Err(Error::Audio(
                "the file has changed since it was opened: open it again".into(),
            ));
        }
        Ok(modulations.finish())
    }
}
