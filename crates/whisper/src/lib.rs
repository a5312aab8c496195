//! Transcribes a song's lyrics locally with Whisper (Radford et al. 2022), from the publisher's
//! weights.
//!
//! Start at [`Transcriber`], which cuts the singing into windows and runs the model on each.
//! [`SpeechModel`] names a model, and downloads it on first use.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

mod checkpoint;
mod decoder;
mod download;
#[cfg(test)]
mod download_tests;
mod encoder;
mod error;
mod hub_settings;
mod layers;
mod model;
mod model_files;
mod proxy;
mod retry;
mod search;
mod system_proxy;
mod vocabulary;
mod windows;

use decoder::KeyValueCache;
use encoder::RATE_HZ;
use model::{Whisper, token_times_s};
pub use model_files::{PUBLISHED, SpeechModel};
use songmap_analysis::lyrics::TranscribedWord;
use songmap_analysis::numeric::add_to;
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::support::{Progress, Result, Span};
use songmap_audio::{AudioSource, Fingerprint, MonoDownmix, Resampler, decode};
use vocabulary::Token;
pub use windows::TranscriptionGoal;
use windows::WindowPlanner;

/// The language is detected from this many windows before the first is transcribed.
const LANGUAGE_WINDOWS: usize = 3;
/// Attention peaks in the middle of a token, and a word starts about this much earlier.
const ONSET_OFFSET_S: f64 = 0.15;
/// A text with a lower mean log probability per token is a hallucination over instruments.
const MIN_LOG_PROBABILITY: f32 = -1.3;

pub struct Transcriber<'a> {
    pub model: &'a SpeechModel,
    pub source: &'a AudioSource,
    pub voice: &'a VocalFeatures,
    pub goal: TranscriptionGoal,
}

impl Transcriber<'_> {
    /// Downloads the model if necessary. After each window, `found` is called with all words so
    /// far.
    pub fn transcribe(
        &self,
        progress: &Progress,
        found: &(dyn Fn(&[TranscribedWord]) + Sync),
    ) -> Result<Vec<TranscribedWord>> {
        let folder = self.model.fetch(progress)?;
        progress.report("Loading Whisper", 0.0)?;
        let whisper = Whisper::load(&folder)?;
        let samples = samples_of(self.source, progress)?;
        let singing = WindowPlanner::new(
            self.voice,
            self.goal,
            samples.len() as f64 / f64::from(RATE_HZ),
        );
        // A separate thread pool, so that analysis and playback do not queue behind it.
        let pool = rayon::ThreadPoolBuilder::new()
            .start_handler(|_| lower_thread_priority())
            .build();
        let transcription = Transcription {
            whisper,
            samples,
            singing,
            goal: self.goal,
            progress,
        };
        pool.map_err(std::io::Error::other)?
            .install(|| transcription.words(found))
    }
}

/// Lowers this thread's priority, where the system lets one thread do that.
fn lower_thread_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), 10);
}

fn samples_of(source: &AudioSource, progress: &Progress) -> Result<Vec<f32>> {
    let mut mono = MonoDownmix::default();
    let mut resampler = Resampler::new(RATE_HZ);
    let mut samples = Vec::new();
    decode(source, Fingerprint::Skip, progress, &mut |block| {
        resampler.push(block.rate_hz, &mono.mix(&block), &mut samples);
        Ok(())
    })?;
    resampler.flush(&mut samples);
    Ok(samples)
}

struct Transcription<'a> {
    whisper: Whisper,
    samples: Vec<f32>,
    singing: WindowPlanner<'a>,
    goal: TranscriptionGoal,
    progress: &'a Progress,
}

impl Transcription<'_> {
    fn words(&self, found: &dyn Fn(&[TranscribedWord])) -> Result<Vec<TranscribedWord>> {
        let mut votes = vec![0.0; self.whisper.vocabulary.special.languages.len()];
        let mut ahead: Vec<(Span, KeyValueCache)> = Vec::new();
        let planned = std::iter::successors(self.singing.window_from(0.0), |last| {
            self.singing.window_from(last.end_s)
        });
        let mut words = Vec::new();
        let windows: Vec<Span> = planned.collect();
        for (index, &window) in windows.iter().enumerate() {
            self.progress
                .step("Hearing the words", index, windows.len())?;
            let audio = self.encode_window(window)?;
            add_to(&mut votes, &self.whisper.languages(&audio));
            ahead.push((window, audio));
            if index + 1 < LANGUAGE_WINDOWS.min(windows.len()) {
                continue;
            }
            for (window, audio) in ahead.drain(..) {
                words.extend(self.transcribe_with_gaps(
                    window,
                    &audio,
                    &self.whisper.prompt(&votes),
                )?);
                found(&words);
            }
        }
        Ok(words)
    }

    fn encode_window(&self, window: Span) -> Result<KeyValueCache> {
        let [start, end] = [window.start_s, window.end_s].map(|time_s| {
            self.samples
                .len()
                .min((time_s * f64::from(RATE_HZ)) as usize)
        });
        let encoded = self
            .whisper
            .encoder
            .encode(&self.samples[start..end], self.progress)?;
        Ok(self.whisper.decoder.cross_attention_cache(&encoded))
    }

    /// The model may stop at a pause or start after one, so skipped passages are transcribed again
    /// separately.
    fn transcribe_with_gaps(
        &self,
        window: Span,
        audio: &KeyValueCache,
        prompt: &[Token],
    ) -> Result<Vec<TranscribedWord>> {
        let mut words = self.transcribe_window(window, audio, prompt)?;
        for gap in self.singing.missed(window, &words) {
            words.extend(self.transcribe_window(gap, &self.encode_window(gap)?, prompt)?);
        }
        words.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(words)
    }

    fn transcribe_window(
        &self,
        window: Span,
        audio: &KeyValueCache,
        prompt: &[Token],
    ) -> Result<Vec<TranscribedWord>> {
        let whisper = &self.whisper;
        let best = whisper.search(audio, prompt, window.duration_s(), self.progress)?;
        if self.goal == TranscriptionGoal::Transcript
            && best.mean_log_probability() < MIN_LOG_PROBABILITY
        {
            return Ok(Vec::new());
        }
        let attention = whisper.attention(audio, prompt, &best.tokens, window.duration_s());
        let mut words: Vec<TranscribedWord> = Vec::new();
        let mut bytes = Vec::new();
        for (&token, time_s) in best.tokens.iter().zip(token_times_s(&attention)) {
            bytes.extend(whisper.vocabulary.bytes(token));
            if str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_none()) {
                continue;
            }
            let text = String::from_utf8_lossy(&bytes).replace(char::REPLACEMENT_CHARACTER, "");
            bytes.clear();
            let start_s = window.start_s + (time_s - ONSET_OFFSET_S).max(0.0);
            match words.last_mut() {
                Some(last) if !songmap_analysis::lyrics::syllables::starts_word(&text) => {
                    last.text += &text
                }
                _ => words.push(TranscribedWord {
                    text,
                    start_s: (100.0 * start_s).round() / 100.0,
                }),
            }
        }
        Ok(words)
    }
}
