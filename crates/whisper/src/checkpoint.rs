//! Reads a safetensors file: a JSON header that lists the tensors, followed by their data.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use serde::Deserialize;
use songmap_analysis::numeric::RowMatrix;
use songmap_audio::support::Result;

use super::error::model_error;
use super::layers::{Attention, FeedForward, LayerNorm, Linear};

/// The size of the header's length field.
const LENGTH_BYTES: u64 = 8;
/// The largest Whisper's header has 150 kB.
const MAX_TABLE_BYTES: u64 = 4 << 20;

#[derive(Deserialize, Default)]
#[serde(default)]
struct TensorInfo {
    dtype: String,
    shape: Vec<usize>,
    data_offsets: [u64; 2],
}

pub(super) struct Checkpoint {
    file: File,
    entries: HashMap<String, TensorInfo>,
    data_start: u64,
}

impl Checkpoint {
    pub fn open(path: &Path) -> Result<Self> {
        let damaged = || model_error(format!("{} is damaged or cut short", path.display()));
        let mut file = File::open(path)?;
        let mut length = [0; LENGTH_BYTES as usize];
        file.read_exact(&mut length).map_err(|_| damaged())?;
        let table_bytes = u64::from_le_bytes(length).min(MAX_TABLE_BYTES);
        let mut table = Vec::new();
        (&mut file).take(table_bytes).read_to_end(&mut table)?;
        let entries: HashMap<String, TensorInfo> =
            serde_json::from_slice(&table).map_err(|_| damaged())?;
        let data_start = LENGTH_BYTES + table_bytes;
        let data_bytes = file.metadata()?.len().saturating_sub(data_start);
        if entries
            .values()
            .any(|entry| entry.data_offsets[1] > data_bytes)
        {
            return Err(damaged());
        }
        Ok(Self {
            file,
            entries,
            data_start,
        })
    }

    fn entry(&self, name: &str) -> Result<&TensorInfo> {
        let entry = self.entries.get(&format!("model.{name}"));
        entry.ok_or_else(|| model_error(format!("it is no Whisper: it has no {name}")))
    }

    /// A tensor's length along an axis.
    pub fn size(&self, name: &str, axis: usize) -> Result<usize> {
        let size = self.entry(name)?.shape.get(axis).copied();
        size.filter(|&size| size > 0)
            .ok_or_else(|| model_error(format!("{name} has an odd shape")))
    }

    /// The names of the layers of the `encoder` or the `decoder`.
    pub fn layers(&self, half: &str) -> Vec<String> {
        let names = (0..).map(|layer| format!("{half}.layers.{layer}"));
        names
            .take_while(|name| self.entry(&format!("{name}.fc1.weight")).is_ok())
            .collect()
    }

    pub fn rows(&self, name: &str, len: usize, width: usize) -> Result<RowMatrix> {
        let entry = self.entry(name)?;
        let [start, end] = entry.data_offsets;
        if entry.dtype != "F32" {
            return Err(model_error(format!(
                "its weights are {}, and songmap reads only F32",
                entry.dtype
            )));
        }
        let wanted = [len, width, size_of::<f32>()]
            .into_iter()
            .try_fold(1, usize::checked_mul);
        let stated = end.checked_sub(start).map(|bytes| bytes as usize);
        let Some(byte_count) = wanted.filter(|_| wanted == stated) else {
            return Err(model_error(format!("{name} has an odd shape")));
        };
        let mut bytes = vec![0; byte_count];
        (&self.file).seek(SeekFrom::Start(self.data_start + start))?;
        (&self.file).read_exact(&mut bytes)?;
        let values: Vec<f32> = bytes
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f32::from_le_bytes)
            .collect();
        if !values.iter().all(|value| value.is_finite()) {
            return Err(model_error(format!("{name} is damaged")));
        }
        Ok(RowMatrix { width, values })
    }

    pub fn linear(&self, name: &str, inputs: usize, outputs: usize) -> Result<Linear> {
        let bias = format!("{name}.bias");
        Ok(Linear {
            weights: self.rows(&format!("{name}.weight"), outputs, inputs)?,
            bias: match self.entry(&bias) {
                Ok(_) => self.rows(&bias, 1, outputs)?.values,
                Err(_) => vec![0.0; outputs],
            },
        })
    }

    pub fn norm(&self, name: &str, width: usize) -> Result<LayerNorm> {
        Ok(LayerNorm {
            scale: self.rows(&format!("{name}.weight"), 1, width)?.values,
            bias: self.rows(&format!("{name}.bias"), 1, width)?.values,
        })
    }

    pub fn attention(&self, name: &str, width: usize) -> Result<Attention> {
        let square = |part: &str| self.linear(&format!("{name}.{part}_proj"), width, width);
        Ok(Attention {
            norm: self.norm(&format!("{name}_layer_norm"), width)?,
            query: square("q")?,
            key: square("k")?,
            value: square("v")?,
            output: square("out")?,
        })
    }

    pub fn feed_forward(&self, layer: &str, width: usize) -> Result<FeedForward> {
        let inner = 4 * width;
        Ok(FeedForward {
            norm: self.norm(&format!("{layer}.final_layer_norm"), width)?,
            up: self.linear(&format!("{layer}.fc1"), width, inner)?,
            down: self.linear(&format!("{layer}.fc2"), inner, width)?,
        })
    }
}
