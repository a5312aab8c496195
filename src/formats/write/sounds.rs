//! Each section as a 24-bit stereo WAV file at the song's own rate. Together they hold every sample
//! once.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::Export;
use super::sound_folder::SoundFolder;
use crate::audio::{Block, SteadyRate, decode};
use crate::form::Section;
use crate::support::atomic::Pending;
use crate::support::{Error, Progress, Result};

const FULL_SCALE: f32 = 8_388_608.0;
/// WAV counts its bytes in 32 bits.
const MAX_FRAMES: f64 = 4.29e9 / 6.0;

pub(super) fn save(export: &Export, folder: &Path, progress: &Progress) -> Result<()> {
    let mut cutter = Cutter {
        sections: &export.sections().sections,
        folder: SoundFolder::open(export, folder)?,
        steady: SteadyRate::at_most(u32::MAX),
        frame: 0,
        started: 0,
        open: None,
    };
    decode(&export.analysis.source, false, progress, &mut |block| {
        cutter.push(Some(&block))
    })?;
    cutter.push(None)?;
    cutter.close()?;
    cutter.folder.commit()
}

struct Cutter<'a> {
    sections: &'a [Section],
    folder: SoundFolder,
    steady: SteadyRate,
    frame: u64,
    started: usize,
    open: Option<(WavWriter<BufWriter<File>>, Pending)>,
}

impl Cutter<'_> {
    fn push(&mut self, block: Option<&Block>) -> Result<()> {
        for frame in self.steady.convert(block) {
            let rate_hz = f64::from(self.steady.rate_hz);
            let is_due = |next: &Section| self.frame as f64 + 0.5 >= next.span.start_s * rate_hz;
            if self.sections.get(self.started).is_some_and(is_due) {
                self.start_next()?;
            }
            if let Some((writer, _)) = &mut self.open {
                for sample in frame {
                    let scaled = (sample * FULL_SCALE).round();
                    let clipped = scaled.clamp(-FULL_SCALE, FULL_SCALE - 1.0) as i32;
                    writer.write_sample(clipped).map_err(io::Error::other)?;
                }
            }
            self.frame += 1;
        }
        Ok(())
    }

    fn start_next(&mut self) -> Result<()> {
        self.close()?;
        let index = self.started;
        self.started += 1;
        if self.sections[index].span.duration_s() * f64::from(self.steady.rate_hz) > MAX_FRAMES {
            return Err(Error::Limit(format!(
                "section {} would pass the 4 GiB that a WAV file can hold",
                self.started
            )));
        }
        let pending = self.folder.start(index)?;
        let spec = WavSpec {
            channels: 2,
            sample_rate: self.steady.rate_hz,
            bits_per_sample: 24,
            sample_format: SampleFormat::Int,
        };
        let writer = WavWriter::new(pending.writer()?, spec).map_err(io::Error::other)?;
        self.open = Some((writer, pending));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some((writer, pending)) = self.open.take() else {
            return Ok(());
        };
        writer.finalize().map_err(io::Error::other)?;
        self.folder.add(self.started - 1, pending)
    }
}
