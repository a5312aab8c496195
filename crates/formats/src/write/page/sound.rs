//! The audio that is embedded in the HTML page.

use std::fs;
use std::sync::Arc;

use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::{Error, Progress, Result, Span};
use songmap_audio::{DecodeWarning, browser_type};
use songmap_playback::encode::{Bitrate, SoundFormat};
use songmap_playback::engine::{Plan, SampleFile};
use songmap_playback::render::Render;

use crate::Export;

/// The size limit for embedding the original file, for up to four minutes and proportional beyond.
/// Base64 adds a third, which keeps the page under 7 MB.
const MAX_ORIGINAL_BYTES: f64 = 4.7e6;
const USUAL_SONG_S: f64 = 240.0;

pub(super) struct EmbeddedAudio {
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
}

pub(super) fn for_browsers(export: &Export, progress: &Progress) -> Result<EmbeddedAudio> {
    let analysis = export.analysis;
    analysis.info.check_unchanged(&analysis.source, progress)?;
    if let Some(original) = original_file(export) {
        return Ok(original);
    }
    let (sample_file, _) = SampleFile::decode(&analysis.source, progress)?;
    let sample_file = Arc::new(sample_file);
    let render = Render {
        source: &analysis.source,
        plan: &Plan::of(Span::new(0.0, analysis.info.duration_s)),
        practice: export.pitch,
        grid: &BeatGrid::default(),
        sections: None,
        title: None,
        artist: None,
    };
    let encode = |format, media_type| {
        let mut bytes = Vec::new();
        render.write(&sample_file, format, Bitrate::Small, &mut bytes, progress)?;
        Ok(EmbeddedAudio { media_type, bytes })
    };
    // Older iPhones play no Opus, so that is only for a machine that cannot write MP3.
    match encode(SoundFormat::Mp3, "audio/mpeg") {
        Err(Error::Io(_) | Error::Options(_)) => {
            encode(SoundFormat::Opus, "audio/ogg; codecs=opus")
        }
        outcome => outcome,
    }
}

fn original_file(export: &Export) -> Option<EmbeddedAudio> {
    let info = &export.analysis.info;
    let path = export.analysis.source.path()?;
    let max_bytes = MAX_ORIGINAL_BYTES * (info.duration_s / USUAL_SONG_S).max(1.0);
    if export.pitch.shift() != 0.0
        || info.warnings.iter().any(DecodeWarning::concerns_audio)
        || path.metadata().ok()?.len() as f64 > max_bytes
    {
        return None;
    }
    let bytes = fs::read(path).ok()?;
    Some(EmbeddedAudio {
        media_type: browser_type(&bytes)?,
        bytes,
    })
}
