//! The lyrics flags of `analyze`.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::Args;
use songmap_analysis::Song;
use songmap_analysis::lyrics::{Lyrics, TimedLyrics, read_lyrics};
use songmap_audio::support::{Progress, Result, lock};
use songmap_whisper::{SpeechModel, Transcriber, TranscriptionGoal};

use super::{Failure, fail};

#[derive(Args)]
#[command(
    next_help_heading = "Words [default: from the song's tags, or an .lrc or .txt beside it]"
)]
pub(super) struct LyricsFlags {
    /// Plain text, ChordPro, LRC, subtitles, TTML, OpenSong or OpenLyrics
    #[arg(long, value_name = "FILE")]
    lyrics: Option<PathBuf>,
    /// Let Whisper write a draft of the words; downloads it once (base: 292 MB)
    #[arg(long, conflicts_with = "lyrics")]
    transcribe: bool,
    /// The Whisper that transcribes, or times the words; a name downloads it once [default: base
    /// with --transcribe, else none]
    #[arg(long, value_name = "tiny|base|small|FOLDER")]
    speech_model: Option<SpeechModel>,
}

impl LyricsFlags {
    /// The text of `--lyrics`, so that a bad file is reported before any work.
    pub fn given_text(&self, is_several: bool) -> Result<Option<String>, Failure> {
        if self.lyrics.is_some() && is_several {
            let cause =
                "--lyrics is for one song; for several, put a .txt or .lrc of its name beside each";
            return Err(Failure::Usage(cause.into()));
        }
        let read = |path: &Path| read_lyrics(path).map_err(|error| fail(path, error));
        self.lyrics.as_deref().map(read).transpose()
    }

    /// Runs the speech model if it was requested. Returns any warning for the user.
    pub fn transcribe_if_asked(
        &self,
        lyrics: &mut Lyrics,
        song: &Song,
        progress: &Progress,
    ) -> Result<Option<String>> {
        /// The model uses all cores, and there is one download for all songs.
        static MODEL_LOCK: Mutex<()> = Mutex::new(());
        let first = lyrics.parse().unwrap_or_default().lines.into_iter().next();
        if self.speech_model.is_some() && !self.transcribe && first.is_none() {
            return Ok(Some(
                "it has no words to time: give --lyrics, or --transcribe".into(),
            ));
        }
        let wants_timing =
            self.speech_model.is_some() && first.is_some_and(|line| line.start_s.is_none());
        if self.transcribe || wants_timing {
            let _turn = lock(&MODEL_LOCK);
            let transcriber = Transcriber {
                model: &self.speech_model.clone().unwrap_or_default(),
                source: &song.cache.source,
                voice: &song.cache.voice,
                goal: if self.transcribe {
                    TranscriptionGoal::Transcript
                } else {
                    TranscriptionGoal::Timing
                },
            };
            lyrics.heard = transcriber.transcribe(progress, &|_| {})?;
        }
        if self.transcribe {
            *lyrics = Lyrics::draft(&lyrics.heard, &song.cache.voice);
            return Ok(lyrics
                .heard
                .is_empty()
                .then(|| "no words are heard in it".into()));
        }
        let is_asked_for = wants_timing || self.lyrics.is_some();
        let words = is_asked_for
            .then(|| TimedLyrics::unpinned(lyrics, &song.cache.voice, song.duration_s()));
        Ok(words.and_then(|words| words.warning()))
    }
}
