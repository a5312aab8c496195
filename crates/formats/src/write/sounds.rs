//! Writes each section as a 24-bit stereo WAV file at the song's sample rate. Together they contain
//! every sample once.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use songmap_analysis::form::Section;
use songmap_audio::support::atomic::PendingFile;
use songmap_audio::support::{Progress, Result};
use songmap_audio::{AudioBlock, Fingerprint, StereoResampler, decode, wav_file};

use super::Export;
use super::sound_folder::SoundFolder;

pub(super) fn save(export: &Export, folder: &Path, progress: &Progress) -> Result<()> {
    let analysis = export.analysis;
    analysis.info.check_unchanged(&analysis.source, progress)?;
    let mut writer = SectionWriter {
        sections: &export.sections().sections,
        folder: SoundFolder::open(export, folder)?,
        resampler: StereoResampler::at_most(u32::MAX),
        frame: 0,
        started: 0,
        open: None,
    };
    decode(
        &analysis.source,
        Fingerprint::Skip,
        progress,
        &mut |mut block| {
            block.amplify(analysis.info.gain());
            writer.push(Some(&block))
        },
    )?;
    writer.push(None)?;
    writer.close()?;
    writer.folder.commit()
}

struct SectionWriter<'a> {
    sections: &'a [Section],
    folder: SoundFolder,
    resampler: StereoResampler,
    frame: usize,
    started: usize,
    open: Option<OpenFile>,
}

struct OpenFile {
    writer: BufWriter<File>,
    pending: PendingFile,
    first_frame: usize,
}

impl SectionWriter<'_> {
    fn push(&mut self, block: Option<&AudioBlock>) -> Result<()> {
        let frames: Vec<[f32; 2]> = self.resampler.convert(block).collect();
        let mut rest = frames.as_slice();
        while !rest.is_empty() {
            if self.frames_until_next() == 0 {
                self.start_next()?;
            }
            let (frames, later) = rest.split_at(self.frames_until_next().clamp(1, rest.len()));
            if let Some(open) = &mut self.open {
                wav_file::write_frames(&mut open.writer, frames)?;
            }
            self.frame += frames.len();
            rest = later;
        }
        Ok(())
    }

    fn frames_until_next(&self) -> usize {
        let next = self.sections.get(self.started);
        next.map_or(usize::MAX, |next| {
            self.frames_in(next.start_s()).saturating_sub(self.frame)
        })
    }

    fn frames_in(&self, time_s: f64) -> usize {
        (time_s * f64::from(self.resampler.rate_hz) - 0.5).ceil() as usize
    }

    fn start_next(&mut self) -> Result<()> {
        self.close()?;
        let index = self.started;
        self.started += 1;
        // This refuses a section that is too long before it is written.
        let expected_frames = self.frames_in(self.sections[index].span.duration_s());
        let header = wav_file::header(self.resampler.rate_hz, expected_frames, 0)?;
        let pending = self.folder.start(index)?;
        let mut writer = pending.writer()?;
        writer.write_all(&header)?;
        self.open = Some(OpenFile {
            writer,
            pending,
            first_frame: self.frame,
        });
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some(mut open) = self.open.take() else {
            return Ok(());
        };
        let header = wav_file::header(self.resampler.rate_hz, self.frame - open.first_frame, 0)?;
        open.writer.rewind()?;
        open.writer.write_all(&header)?;
        open.writer.flush()?;
        self.folder.add(self.started - 1, open.pending)
    }
}
