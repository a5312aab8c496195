//! Random access to a song's samples: in 16 bits for playback, and in floating point for rendering.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

use songmap_audio::support::{Progress, Result, lock};
use songmap_audio::{AudioBlock, AudioInfo, AudioSource, Fingerprint, StereoResampler, decode};

use super::{Frame, SILENT};

pub trait SampleSource: Send + Sync {
    fn rate_hz(&self) -> u32;

    fn frame_count(&self) -> usize;

    /// Copies frames that all lie within the song.
    fn copy(&self, first: usize, output: &mut [Frame]);

    fn duration_s(&self) -> f64 {
        self.frame_count() as f64 / f64::from(self.rate_hz())
    }

    /// Reads from any place. Before and after the song there is silence.
    fn read(&self, first: i64, output: &mut [Frame]) {
        output.fill(SILENT);
        let inside = overlap(first, output.len(), 0..self.frame_count() as i64);
        if !inside.is_empty() {
            self.copy((first + inside.start as i64) as usize, &mut output[inside]);
        }
    }
}

/// The indices of those frames of a buffer that lie in `range`, if its first frame is frame
/// `first`.
pub(super) fn overlap(first: i64, len: usize, range: Range<i64>) -> Range<usize> {
    let index_of = |frame: i64| (frame - first).clamp(0, len as i64) as usize;
    index_of(range.start)..index_of(range.end.max(range.start))
}

impl SampleSource for songmap_audio::Recording {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn frame_count(&self) -> usize {
        self.frames.count
    }

    fn copy(&self, first: usize, output: &mut [Frame]) {
        self.frames.copy(first, output);
    }
}

/// A song at its own rate and full depth, in a temporary file, so that a long one takes no more
/// memory than a short.
pub struct SampleFile {
    rate_hz: u32,
    frame_count: usize,
    gain: f32,
    file: Mutex<SpoolFile>,
}

struct SpoolFile {
    file: File,
    bytes: Vec<u8>,
    /// The first read that failed, and so gave silence.
    failure: Option<io::Error>,
}

impl SampleFile {
    pub fn decode(source: &AudioSource, progress: &Progress) -> Result<(Self, AudioInfo)> {
        let mut writer = SampleFileWriter::new()?;
        let info = decode(source, Fingerprint::Skip, progress, &mut |block| {
            writer.push(Some(&block));
            writer.check()
        })?;
        Ok((writer.finish(&info)?, info))
    }

    /// Fails if any read has failed.
    pub fn check(&self) -> Result<()> {
        match lock(&self.file).failure.take() {
            Some(failure) => Err(in_temporary_folder(failure).into()),
            None => Ok(()),
        }
    }
}

/// Makes a [`SampleFile`] from blocks as they are decoded.
pub struct SampleFileWriter {
    file: File,
    resampler: StereoResampler,
    frame_count: usize,
    /// The first write that failed. None is tried after it.
    failure: Option<io::Error>,
}

impl SampleFileWriter {
    pub fn new() -> Result<Self> {
        Ok(Self {
            file: tempfile::tempfile().map_err(in_temporary_folder)?,
            resampler: StereoResampler::at_most(u32::MAX),
            frame_count: 0,
            failure: None,
        })
    }

    /// `None` ends the song.
    pub fn push(&mut self, block: Option<&AudioBlock>) {
        if self.failure.is_some() {
            return;
        }
        let frames = self.resampler.convert(block);
        let frames: Vec<[[u8; 4]; 2]> = frames.map(|frame| frame.map(f32::to_ne_bytes)).collect();
        self.frame_count += frames.len();
        self.failure = self
            .file
            .write_all(frames.as_flattened().as_flattened())
            .err();
    }

    fn check(&mut self) -> Result<()> {
        match self.failure.take() {
            Some(failure) => Err(in_temporary_folder(failure).into()),
            None => Ok(()),
        }
    }

    pub fn finish(mut self, info: &AudioInfo) -> Result<SampleFile> {
        self.push(None);
        self.check()?;
        Ok(SampleFile {
            rate_hz: self.resampler.rate_hz,
            frame_count: self.frame_count,
            gain: info.gain(),
            file: Mutex::new(SpoolFile {
                file: self.file,
                bytes: Vec::new(),
                failure: None,
            }),
        })
    }
}

fn in_temporary_folder(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let cause = format!(
        "the decoded song cannot be kept in {}: {error}",
        folder.display()
    );
    io::Error::new(error.kind(), cause)
}

impl SampleSource for SampleFile {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn frame_count(&self) -> usize {
        self.frame_count
    }

    fn copy(&self, first: usize, output: &mut [Frame]) {
        let sample_file = &mut *lock(&self.file);
        sample_file.bytes.resize(size_of_val(output), 0);
        let place = SeekFrom::Start(first as u64 * size_of::<Frame>() as u64);
        let outcome = sample_file.file.seek(place);
        if let Err(error) =
            outcome.and_then(|_| sample_file.file.read_exact(&mut sample_file.bytes))
        {
            sample_file.failure.get_or_insert(error);
            return;
        }
        let (words, _) = sample_file.bytes.as_chunks();
        for (sample, word) in output.as_flattened_mut().iter_mut().zip(words) {
            *sample = self.gain * f32::from_ne_bytes(*word);
        }
    }
}
