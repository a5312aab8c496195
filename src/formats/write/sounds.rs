//! Each section as a 24-bit stereo WAV file at the song's own rate. Together they hold every sample once.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::Export;
use crate::audio::{Block, SteadyRate, decode};
use crate::error::{Error, Result};
use crate::formats::atomic::Pending;
use crate::progress::Progress;

const FULL_SCALE: f32 = 8_388_608.0;
/// WAV counts its bytes in 32 bits.
const MAX_FRAMES: f64 = 4.29e9 / 6.0;
/// Two such parts, a number and an extension fit the 255 bytes of a file name.
const MAX_NAME_PART_BYTES: usize = 100;

/// Text made safe as part of a file name on any system.
pub(in crate::formats) fn file_name_part(text: &str) -> String {
    let safe = text.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    safe[..safe.floor_char_boundary(MAX_NAME_PART_BYTES)]
        .trim_matches([' ', '.'])
        .to_owned()
}

pub(super) fn save(export: &Export, folder: &Path, progress: &Progress) -> Result<()> {
    fs::create_dir_all(folder)?;
    let mut cutter = Cutter {
        export,
        folder,
        steady: SteadyRate::at_most(u32::MAX),
        frame: 0,
        started: 0,
        open: None,
    };
    decode(&export.analysis.source, false, progress, &mut |block| {
        cutter.push(Some(&block))
    })?;
    cutter.push(None)?;
    cutter.close()
}

struct Cutter<'a> {
    export: &'a Export<'a>,
    folder: &'a Path,
    steady: SteadyRate,
    frame: u64,
    started: usize,
    open: Option<(WavWriter<BufWriter<File>>, Pending)>,
}

impl Cutter<'_> {
    fn push(&mut self, block: Option<&Block>) -> Result<()> {
        let sections = &self.export.sections().sections;
        for frame in self.steady.convert(block) {
            let is_due =
                |start_s: f64| self.frame as f64 + 0.5 >= start_s * f64::from(self.steady.rate_hz);
            if sections
                .get(self.started)
                .is_some_and(|next| is_due(next.span.start_s))
            {
                self.start_next()?;
            }
            if let Some((writer, _)) = &mut self.open {
                for sample in frame {
                    writer
                        .write_sample(
                            (sample * FULL_SCALE)
                                .round()
                                .clamp(-FULL_SCALE, FULL_SCALE - 1.0)
                                as i32,
                        )
                        .map_err(io::Error::other)?;
                }
            }
            self.frame += 1;
        }
        Ok(())
    }

    fn start_next(&mut self) -> Result<()> {
        self.close()?;
        let sections = &self.export.sections().sections;
        let section = &sections[self.started];
        self.started += 1;
        if section.span.duration_s() * f64::from(self.steady.rate_hz) > MAX_FRAMES {
            return Err(Error::Limit(format!(
                "section {} would pass the 4 GiB that a WAV file can hold",
                self.started
            )));
        }
        let (song, label) = (
            file_name_part(&self.export.analysis.source.stem()),
            file_name_part(&section.title()),
        );
        let digits = sections.len().to_string().len().max(2);
        // The name is the song's own and more, so it can be the song only through a link.
        let path = self
            .folder
            .join(format!("{song} {:0digits$} {label}.wav", self.started));
        if self.export.is_song(&path) {
            return Err(Error::Options(format!(
                "{} is the song itself",
                path.display()
            )));
        }
        let pending = Pending::new(&path)?;
        let spec = WavSpec {
            channels: 2,
            sample_rate: self.steady.rate_hz,
            bits_per_sample: 24,
            sample_format: SampleFormat::Int,
        };
        self.open = Some((
            WavWriter::new(pending.writer()?, spec).map_err(io::Error::other)?,
            pending,
        ));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some((writer, pending)) = self.open.take() else {
            return Ok(());
        };
        writer.finalize().map_err(io::Error::other)?;
        pending.commit()
    }
}
