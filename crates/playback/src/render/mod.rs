//! Renders the engine's output to a stereo file, at the song's sample rate if the format allows it.

mod markers;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use songmap_analysis::form::Level;
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::{Error, Progress, Result};
use songmap_audio::{AudioSource, wav_file};

use super::engine::{
    Engine, Mix, Plan, Practice, SILENT, SampleFile, SampleSource, is_really_stereo,
};
use crate::encode::{Bitrate, EncoderInput, Sink, SoundFormat};

const BLOCK_FRAMES: usize = 8192;

/// One pass through a plan. A file has no loop, and so no trainer and no count-in.
pub struct Render<'a> {
    pub source: &'a AudioSource,
    pub plan: &'a Plan,
    pub practice: Practice,
    /// For the click.
    pub grid: &'a BeatGrid,
    /// They become the file's chapters or cue markers.
    pub sections: Option<&'a Level>,
    pub title: Option<&'a str>,
    pub artist: Option<&'a str>,
}

impl Render<'_> {
    /// Decodes the song again at full bit depth, and writes the file atomically.
    pub fn save(&self, path: &Path, progress: &Progress) -> Result<()> {
        self.check(path)?;
        let (sample_file, _) = SampleFile::decode(self.source, progress)?;
        self.save_from(&Arc::new(sample_file), path, progress)
    }

    /// Like [`Self::save`], for a song that is already decoded.
    pub fn save_from(
        &self,
        sample_file: &Arc<SampleFile>,
        path: &Path,
        progress: &Progress,
    ) -> Result<()> {
        self.check(path)?;
        let format = SoundFormat::of(path)?;
        write_atomically(path, |output| {
            self.write(sample_file, format, Bitrate::High, output, progress)
        })
    }

    pub fn write(
        &self,
        sample_file: &Arc<SampleFile>,
        format: SoundFormat,
        quality: Bitrate,
        output: &mut dyn Write,
        progress: &Progress,
    ) -> Result<()> {
        if self.practice.mix == Mix::LessSinger && !is_really_stereo(&**sample_file) {
            let cause = "the song is not really stereo, so the singer cannot be taken out";
            return Err(Error::Options(cause.into()));
        }
        let mut engine = Engine::new(sample_file.clone(), self.plan, self.grid, self.practice);
        let frame_count = engine.frame_count() as usize;
        if frame_count == 0 {
            return Err(Error::Options(
                "the result would be shorter than one sample".into(),
            ));
        }
        let mut play = |sink: Sink| {
            let mut block = vec![SILENT; BLOCK_FRAMES];
            let mut done = 0;
            while done < frame_count {
                progress.step("Rendering", done, frame_count)?;
                let wanted = BLOCK_FRAMES.min(frame_count - done);
                let (len, _) = engine.render(&mut block[..wanted]);
                sample_file.check()?;
                sink(&block[..len])?;
                done += len;
            }
            Ok(())
        };
        let rate_hz = sample_file.rate_hz();
        if format == SoundFormat::Wav {
            let marker_chunks = self.sections.map_or(Vec::new(), |sections| {
                markers::chunks(self.plan, sections, frame_count)
            });
            output.write_all(&wav_file::header(
                rate_hz,
                frame_count,
                marker_chunks.len(),
            )?)?;
            play(&mut |frames| wav_file::write_frames(output, frames))?;
            return Ok(output.write_all(&marker_chunks)?);
        }
        let duration_s = frame_count as f64 / f64::from(rate_hz);
        let mut input = EncoderInput {
            rate_hz,
            frame_count,
            title: self.title,
            artist: self.artist,
            chapters: self.sections.map_or(Vec::new(), |sections| {
                markers::chapters(self.plan, sections, duration_s)
            }),
            quality,
            play: &mut play,
        };
        input.encode(format, output)
    }

    fn check(&self, path: &Path) -> Result<()> {
        self.practice.check()?;
        let is_stretched = self.practice.speed != 1.0 || self.practice.shift() != 0.0;
        if is_stretched && !cfg!(feature = "stretch") {
            return Err(Error::Options(
                "this build has no time stretcher, so it cannot change speed or pitch".into(),
            ));
        }
        self.plan.check(self.practice.speed)?;
        SoundFormat::of(path)?.check_available()?;
        self.source.refuse_own_path(path)
    }
}

#[cfg(test)]
mod tests {
    use songmap_audio::support::Span;

    use super::*;

    #[test]
    fn ffprobe_finds_the_sections_at_their_new_times_whatever_they_are_called() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("slow.wav");
        let sections = [("odd", 2.0), ("a\0\ndata", 3.0), ("曲", 9.0)];
        let render = Render {
            title: None,
            artist: None,
            source: &AudioSource::File(songmap_testing::DEMO.into()),
            plan: &Plan::of(Span::new(1.0, 6.0)),
            practice: Practice {
                speed: 0.5,
                ..Practice::default()
            },
            grid: &BeatGrid::default(),
            sections: Some(&songmap_analysis::testing::level(&sections)),
        };
        render.save(&path, &Progress::default()).unwrap();
        let script = "ffprobe -v error -show_chapters -of csv=p=0 \"$0\" | cut -d, -f4,6,7";
        assert_eq!(
            String::from_utf8(songmap_testing::printed(script, &path)).unwrap(),
            "0.000000,2.000000,odd\n2.000000,4.000000,a  data\n4.000000,10.000000,曲\n"
        );
    }

    #[test]
    fn a_cancelled_render_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("slow.wav");
        let render = Render {
            title: None,
            artist: None,
            source: &AudioSource::File(songmap_testing::DEMO.into()),
            plan: &Plan::of(Span::new(1.0, 2.0)),
            practice: Practice::default(),
            grid: &BeatGrid::default(),
            sections: None,
        };
        let progress = Progress::default();
        render.save(&path, &progress).unwrap();
        let old = std::fs::read(&path).unwrap();
        assert_eq!(progress.stage().0, "Rendering");

        let sample_file = Arc::new(SampleFile::decode(render.source, &progress).unwrap().0);
        progress.cancel();
        let outcome = render.save_from(&sample_file, &path, &progress);
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert!(std::fs::read(&path).unwrap() == old);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
