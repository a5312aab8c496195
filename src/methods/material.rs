//! What the methods work on: one song's features, and the steps that earlier runs have already taken.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use super::Descriptor;
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::features::{Columns, Frames, Modulations, listen, pieces, sounding_spans, track_beats};
use crate::numeric::Rows;
use crate::progress::Progress;
use crate::structure::{BeatGrid, GridCorrection};

type Memory = (
    &'static str,
    Box<dyn Any + Send>,
    Arc<dyn Any + Send + Sync>,
);

pub(crate) struct Material {
    pub source: Source,
    pub frames: Arc<Frames>,
    pub grid: BeatGrid,
    pub columns: Columns,
    memories: Mutex<Vec<Memory>>,
}

impl Material {
    /// Enough for every method's own version of a step, and few enough that dragging a parameter fills no memory.
    const KEPT_PER_STEP: usize = 6;

    pub fn new(
        source: Source,
        frames: Arc<Frames>,
        duration_s: f64,
        correction: GridCorrection,
        progress: &Progress,
    ) -> Result<Self> {
        correction.check()?;
        let pieces = pieces(&frames, &sounding_spans(&frames, duration_s));
        let grid = track_beats(&frames, &pieces, correction, progress)?;
        let columns = Columns::new(&grid, &pieces, duration_s);
        Ok(Self {
            source,
            frames,
            grid,
            columns,
            memories: Mutex::default(),
        })
    }

    /// Takes a step unless it was taken before. `inputs` must hold every setting that the step depends on.
    pub fn remember<K, V>(
        &self,
        step: &'static str,
        inputs: K,
        take: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>>
    where
        K: PartialEq + Send + 'static,
        V: Send + Sync + 'static,
    {
        let memories = || self.memories.lock().unwrap_or_else(PoisonError::into_inner);
        let is_match =
            |memory: &&Memory| memory.0 == step && memory.1.downcast_ref() == Some(&inputs);
        if let Some(known) = memories()
            .iter()
            .find(is_match)
            .and_then(|memory| memory.2.clone().downcast().ok())
        {
            return Ok(known);
        }
        let value = Arc::new(take()?);
        let mut memories = memories();
        let versions: Vec<usize> = (0..memories.len())
            .filter(|&index| memories[index].0 == step)
            .collect();
        if versions.len() >= Self::KEPT_PER_STEP {
            memories.remove(versions[0]);
        }
        memories.push((step, Box::new(inputs), value.clone()));
        Ok(value)
    }

    /// One row for each column.
    pub(super) fn describe(
        &self,
        descriptor: Descriptor,
        progress: &Progress,
    ) -> Result<Arc<Rows>> {
        let (frames, spans) = (&self.frames, &self.columns.sounding);
        self.remember("descriptors", descriptor, || match descriptor {
            Descriptor::Cqt => Ok(frames.log_constant_q(spans)),
            Descriptor::Chroma => Ok(frames.chroma(spans)),
            Descriptor::Mfcc => Ok(frames.timbre(spans).columns(1..13).centred()),
            Descriptor::Modulations => self.modulations(progress),
        })
    }

    /// The ear needs the samples, which are not kept: the song is decoded once more.
    fn modulations(&self, progress: &Progress) -> Result<Rows> {
        let mut modulations = Modulations::new(&self.columns.sounding, self.frames.loudest_db());
        let details = listen(&self.source, progress, None, |samples| {
            modulations.push(samples)
        })?;
        if details.duration_s != self.columns.duration_s {
            return Err(Error::Audio(
                "the file has changed since it was opened: open it again".into(),
            ));
        }
        Ok(modulations.finish())
    }
}
