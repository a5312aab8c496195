//! Splits the singing into windows that fit the model, cutting where the voice rests.

use songmap_analysis::lyrics::TranscribedWord;
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::support::Span;

/// With its margins, a window stays under the model's 30 s.
const MAX_WINDOW_S: f64 = 28.0;
/// A shorter one gives the model too little context, and costs as much.
const MIN_CUT_S: f64 = 16.0;
/// Around the singing, for consonants that the voice network does not count.
const MARGIN_S: f64 = 0.4;
/// The length of the rest that is looked for, and the step of that search.
const REST_S: f64 = 0.5;
const SEARCH_STEP_S: f64 = 0.1;
/// For timing, a second is transcribed if its mean singing probability exceeds this.
const TIMING_THRESHOLD: f32 = 0.2;
/// No word is held this long, so more singing without a word means that the model skipped it.
const LONGEST_WORD_S: f64 = 5.0;
/// A window with less singing contains only an instrument that was mistaken for a voice.
const MIN_SINGING_S: f64 = 1.0;

/// What the transcription is for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TranscriptionGoal {
    /// Only confidently detected singing is transcribed, since the model hallucinates words
    /// elsewhere.
    Transcript,
    /// Uncertain singing is included. Hallucinated words match no lyric line, so they do no harm.
    Timing,
}

pub(super) struct WindowPlanner<'a> {
    voice: &'a VocalFeatures,
    sung_spans: Vec<Span>,
    duration_s: f64,
}

impl<'a> WindowPlanner<'a> {
    pub fn new(voice: &'a VocalFeatures, goal: TranscriptionGoal, duration_s: f64) -> Self {
        let seconds = (0..duration_s.ceil() as u32)
            .map(|second| Span::new(second.into(), f64::from(second + 1)));
        let stretches = match goal {
            TranscriptionGoal::Transcript => voice.stretches.clone(),
            TranscriptionGoal::Timing if voice.stretches.is_empty() => seconds.collect(),
            TranscriptionGoal::Timing => seconds
                .filter(|&second| voice.mean_probability_in(second) > TIMING_THRESHOLD)
                .collect(),
        };
        Self {
            voice,
            sung_spans: stretches,
            duration_s,
        }
    }

    fn within(&self, span: Span) -> Vec<Span> {
        self.sung_spans
            .iter()
            .filter_map(|stretch| stretch.within(span))
            .collect()
    }

    fn sung_s(&self, span: Span) -> f64 {
        self.sung_spans
            .iter()
            .map(|stretch| stretch.overlap_s(span))
            .sum()
    }

    /// Trims a span to its singing, plus margins.
    fn trimmed(&self, span: Span) -> Option<Span> {
        let sung = self.within(span);
        Span::new(
            sung.first()?.start_s - MARGIN_S,
            sung.last()?.end_s + MARGIN_S,
        )
        .within(span)
    }

    /// The first window that starts at or after `time_s`.
    pub fn window_from(&self, mut time_s: f64) -> Option<Span> {
        loop {
            let rest = self.trimmed(Span::new(time_s, self.duration_s))?;
            time_s = if rest.duration_s() <= MAX_WINDOW_S {
                rest.end_s
            } else {
                self.quietest_s(rest.start_s)
            };
            let window = Span::new(rest.start_s, time_s);
            if self.sung_s(window) >= MIN_SINGING_S {
                return self.trimmed(window);
            }
        }
    }

    /// The time of the quietest rest at which a window can end. The latest wins a tie.
    fn quietest_s(&self, start_s: f64) -> f64 {
        let steps = ((MAX_WINDOW_S - MIN_CUT_S) / SEARCH_STEP_S) as u32;
        let cuts_s =
            (0..steps).map(|step| start_s + MAX_WINDOW_S - f64::from(step) * SEARCH_STEP_S);
        // In tenths, so that a slightly quieter rest does not shorten the window.
        let loudness = |&cut_s: &f64| {
            (10.0
                * self
                    .voice
                    .mean_probability_in(Span::new(cut_s - REST_S / 2.0, cut_s + REST_S / 2.0)))
                as u8
        };
        cuts_s
            .min_by_key(loudness)
            .unwrap_or(start_s + MAX_WINDOW_S)
    }

    /// The parts of a window with much singing and no transcribed word.
    pub fn missed(&self, window: Span, words: &[TranscribedWord]) -> Vec<Span> {
        let starts_s = words.iter().map(|word| word.start_s + 2.0 * MARGIN_S);
        let ends_s = words.iter().map(|word| word.start_s).chain([window.end_s]);
        let gaps = [window.start_s].into_iter().chain(starts_s).zip(ends_s);
        let gaps = gaps.map(|(start_s, end_s)| Span::new(start_s, end_s));
        let missed = gaps.filter(|&gap| gap != window && self.sung_s(gap) > LONGEST_WORD_S);
        missed.filter_map(|gap| self.trimmed(gap)).collect()
    }
}
