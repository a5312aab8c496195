//! Lyric lines with their times.

use songmap_audio::support::Span;

use super::alignment::{SingingEvidence, align_lines};
use super::matching::{TranscribedLetters, letters_of};
use super::{LyricLine, Lyrics, NotSungLine, ParsedLyrics, Pin, syllables};
use crate::voice::VocalFeatures;

/// A timed line with no end lasts until the next, but no longer than this.
const LONGEST_LINE_S: f64 = 12.0;
/// The time added after the last letter of a transcribed line.
const LAST_NOTE_S: f64 = 0.6;
/// A line's letters are searched this far around its span.
const SLACK_S: f64 = 0.6;
/// No sung line has more letters. Of a longer one, the rest is not compared.
const MAX_LETTERS: usize = 300;
/// The minimum mean alignment score per letter. Another song's lyrics stay below it.
const MIN_MATCH: f32 = 0.12;
/// Syllables for each second of singing: slower than any hymn, and faster than any rap.
const PLAUSIBLE_PACE: std::ops::Range<f64> = 0.4..14.0;
/// A line's pickup, before the bar line of its section, may be this long, and this share of the
/// line.
const PICKUP_S: f64 = 1.5;
const PICKUP_SHARE: f64 = 0.75;

/// Where the times come from.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum TimingSource {
    /// The text has its own times.
    Given,
    /// They are estimated from the detected singing.
    #[default]
    Singing,
    Speech,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TimedLine {
    pub text: String,
    pub span: Span,
    pub heading: Option<String>,
    pub starts_stanza: bool,
    /// In order. There is at least one.
    pub syllables: Vec<Syllable>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Syllable {
    /// The byte offset in its line.
    pub offset: usize,
    pub start_s: f64,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct TimedLyrics {
    /// In the order of the text, which is that of time.
    pub lines: Vec<TimedLine>,
    pub not_sung: Vec<NotSungLine>,
    /// Why a stored text gives no lines.
    pub parse_error: Option<String>,
    pub timing: TimingSource,
    pub is_draft: bool,
    /// Why the text seems to belong to another song.
    pub mismatch: Option<&'static str>,
}

impl TimedLyrics {
    /// Times the lyrics without their pins, which [`Self::pinned`] then applies cheaply.
    pub fn unpinned(lyrics: &Lyrics, voice: &VocalFeatures, duration_s: f64) -> Self {
        let (parsed, parse_error) = match lyrics.parse() {
            Ok(parsed) => (parsed, None),
            Err(error) => (ParsedLyrics::default(), Some(error.to_string())),
        };
        let lyric_lines = parsed.lines;
        let without_lines = Self {
            not_sung: parsed.not_sung,
            parse_error,
            ..Self::default()
        };
        if lyric_lines.is_empty() {
            return without_lines;
        }
        let transcript = TranscribedLetters::new(&lyrics.heard);
        let singing = SingingEvidence::new(voice, &transcript, duration_s);
        let (timing, spans) = match given_spans(&lyric_lines, duration_s) {
            Some(spans) => (TimingSource::Given, spans),
            None if transcript.letters.is_empty() => (
                TimingSource::Singing,
                align_lines(&lyric_lines, &singing, &transcript),
            ),
            None => {
                let spans = transcript_spans(&lyric_lines, &transcript, duration_s);
                (
                    TimingSource::Speech,
                    spans.unwrap_or_else(|| align_lines(&lyric_lines, &singing, &transcript)),
                )
            }
        };
        let is_too_long = lyric_lines
            .iter()
            .any(|lyric_line| lyric_line.start_s > Some(duration_s));
        let mut lines = Vec::new();
        let mut score = 0.0;
        let mut letter_count = 0;
        for (lyric_line, span) in lyric_lines.into_iter().zip(spans) {
            let mut letters = letters_of(&lyric_line.text);
            letters.truncate(MAX_LETTERS);
            let (line_score, anchors) = transcript.anchors(
                &letters,
                Span::new(span.start_s - SLACK_S, span.end_s + SLACK_S),
            );
            score += line_score.max(0.0);
            letter_count += letters.len();
            lines.push(TimedLine {
                syllables: timed_syllables(&lyric_line.text, span, &anchors, &singing),
                text: lyric_line.text,
                span,
                heading: lyric_line.heading,
                starts_stanza: lyric_line.starts_stanza,
            });
        }
        let misfit = match timing {
            _ if is_too_long => Some("their times run past its end"),
            _ if !transcript.letters.is_empty() => {
                (score < MIN_MATCH * letter_count as f32).then_some("few of them are heard in it")
            }
            TimingSource::Singing => mismatch_with_voice(&lines, voice),
            _ => None,
        };
        Self {
            lines,
            timing,
            is_draft: lyrics.is_draft,
            mismatch: misfit,
            ..without_lines
        }
    }

    pub fn new(lyrics: &Lyrics, voice: &VocalFeatures, duration_s: f64) -> Self {
        Self::unpinned(lyrics, voice, duration_s).pinned(&lyrics.pins, duration_s)
    }

    /// Applies the pins. Lines that a pin displaces are spread evenly between their neighbours.
    pub fn pinned(&self, pins: &[Pin], duration_s: f64) -> Self {
        let mut starts_s: Vec<f64> = self.lines.iter().map(|line| line.span.start_s).collect();
        let last = Pin {
            line: starts_s.len(),
            start_s: duration_s,
        };
        let mut first_free = 0;
        let mut after_s = -f64::EPSILON;
        for pin in pins
            .iter()
            .filter(|pin| pin.line < last.line && pin.start_s < duration_s)
            .chain([&last])
        {
            if !pins.is_empty() {
                squeeze(
                    &mut starts_s[first_free..pin.line],
                    Span::new(after_s, pin.start_s),
                );
            }
            if let Some(start_s) = starts_s.get_mut(pin.line) {
                *start_s = pin.start_s;
            }
            first_free = pin.line + 1;
            after_s = pin.start_s;
        }
        let mut lyrics = self.clone();
        for (index, line) in lyrics.lines.iter_mut().enumerate() {
            let next_s = starts_s.get(index + 1).copied().unwrap_or(duration_s);
            if starts_s[index] != line.span.start_s
                || (!pins.is_empty() && next_s < line.span.end_s)
            {
                line.move_to(Span::new(
                    starts_s[index],
                    next_s.min(starts_s[index] + line.span.duration_s()),
                ));
            }
        }
        lyrics
    }

    /// The index of the last line that starts at or before this time.
    pub fn index_at(&self, time_s: f64) -> Option<usize> {
        self.lines
            .partition_point(|line| line.span.start_s <= time_s)
            .checked_sub(1)
    }

    /// The indices of the lines that belong to a section.
    pub fn within(&self, section: Span) -> std::ops::Range<usize> {
        let before = |edge_s: f64| self.lines.partition_point(|line| line.place_s() < edge_s);
        before(section.start_s)..before(section.end_s).max(before(section.start_s))
    }

    pub fn first_in(&self, section: Span) -> Option<&str> {
        self.lines[self.within(section)]
            .first()
            .map(|line| line.text.as_str())
    }

    /// A sentence about the reliability of the lyrics, if one is needed.
    pub fn caveat(&self) -> Option<String> {
        self.warning().or(self
            .is_draft
            .then(|| "A draft by Whisper: expect wrong words.".into()))
    }

    /// A sentence about lyrics that cannot be parsed, or that do not fit the song.
    pub fn warning(&self) -> Option<String> {
        let unread = |cause| format!("The words cannot be read: {cause}.");
        let misfit = |cause| format!("The words do not fit this song: {cause}.");
        let parse_error = self.parse_error.as_ref();
        parse_error.map(unread).or(self.mismatch.map(misfit))
    }
}

impl TimedLine {
    /// The time after any pickup, which decides the line's section.
    pub fn place_s(&self) -> f64 {
        self.span.start_s + (PICKUP_SHARE * self.span.duration_s()).min(PICKUP_S)
    }

    fn move_to(&mut self, span: Span) {
        let scale = crate::numeric::share(span.duration_s(), self.span.duration_s());
        for syllable in &mut self.syllables {
            syllable.start_s = span.start_s + scale * (syllable.start_s - self.span.start_s);
        }
        self.span = span;
    }
}

/// Moves the sorted times that lie outside `room` strictly into it.
fn squeeze(starts_s: &mut [f64], room: Span) {
    let early = starts_s.partition_point(|&start_s| start_s <= room.start_s);
    let late = starts_s.partition_point(|&start_s| start_s < room.end_s);
    let spread = |starts_s: &mut [f64], span: Span| {
        // The room of the first lines opens just before the song, but no line may start there.
        let span = Span::new(span.start_s.max(0.0), span.end_s);
        let step_s = span.duration_s() / (starts_s.len() + 1) as f64;
        for (start_s, place) in starts_s.iter_mut().zip(1..) {
            *start_s = span.start_s + f64::from(place) * step_s;
        }
    };
    if early >= late {
        return spread(starts_s, room);
    }
    let kept = Span::new(starts_s[early], starts_s[late - 1]);
    spread(
        &mut starts_s[..early],
        Span::new(room.start_s, kept.start_s),
    );
    spread(&mut starts_s[late..], Span::new(kept.end_s, room.end_s));
}

fn given_spans(lyric_lines: &[LyricLine], duration_s: f64) -> Option<Vec<Span>> {
    let span = |(index, lyric_line): (usize, &LyricLine)| {
        let start_s = lyric_line.start_s?;
        let next_s = lyric_lines[index..]
            .iter()
            .filter_map(|next| next.start_s)
            .find(|&next_s| next_s > start_s);
        let end_s = lyric_line
            .end_s
            .unwrap_or(next_s.unwrap_or(f64::MAX).min(start_s + LONGEST_LINE_S));
        Some(Span::new(start_s.min(duration_s), end_s.min(duration_s)))
    };
    lyric_lines.iter().enumerate().map(span).collect()
}

/// If the text equals the transcript, returns each line's transcribed span. The transcript may
/// cover only the start of the song.
fn transcript_spans(
    lyric_lines: &[LyricLine],
    transcript: &TranscribedLetters,
    duration_s: f64,
) -> Option<Vec<Span>> {
    let mut spans = Vec::new();
    let mut start = 0;
    for lyric_line in lyric_lines {
        let letters: Vec<char> = letters_of(&lyric_line.text)
            .into_iter()
            .map(|(_, letter)| letter)
            .collect();
        let end = start + letters.len();
        if letters.is_empty() || transcript.letters.get(start..end)? != letters {
            return None;
        }
        let next_s = transcript.times_s.get(end).copied().unwrap_or(f64::MAX);
        let end_s = next_s.min(transcript.times_s[end - 1] + LAST_NOTE_S);
        spans.push(Span::new(
            transcript.times_s[start].min(duration_s),
            end_s.min(duration_s),
        ));
        start = end;
    }
    (start == transcript.letters.len()).then_some(spans)
}

/// Times each syllable by its transcribed letter, or else by interpolating over the amount of
/// singing.
fn timed_syllables(
    text: &str,
    span: Span,
    anchors: &[(usize, f64)],
    singing: &SingingEvidence,
) -> Vec<Syllable> {
    let offsets = syllables::starts(text);
    let mut known = vec![(0, span.start_s)];
    for (index, offset) in offsets.iter().enumerate().skip(1) {
        let anchor = anchors.iter().find(|(index, _)| index == offset);
        known.extend(
            anchor
                .filter(|(_, time_s)| span.contains(*time_s))
                .map(|&(_, time_s)| (index, time_s)),
        );
    }
    // The last syllable is held for as long as two.
    known.push((offsets.len() + 1, span.end_s));
    let syllable = |(index, &offset): (usize, &usize)| {
        let next = known.partition_point(|&(other, _)| other <= index);
        let [(first, from_s), (last, to_s)] = [known[next - 1], known[next]];
        let share = (index - first) as f32 / (last - first) as f32;
        let [from, to] = [from_s, to_s].map(|time_s| singing.amount_before(time_s));
        let start_s = if index == first || to - from < 1.0 {
            from_s + f64::from(share) * (to_s - from_s)
        } else {
            singing
                .time_after(from + share * (to - from))
                .min(to_s)
                .max(from_s)
        };
        Syllable { offset, start_s }
    };
    offsets.iter().enumerate().map(syllable).collect()
}

fn mismatch_with_voice(lines: &[TimedLine], voice: &VocalFeatures) -> Option<&'static str> {
    let sung_s: f64 = voice
        .stretches
        .iter()
        .map(|stretch| stretch.duration_s())
        .sum();
    let syllables: usize = lines.iter().map(|line| line.syllables.len()).sum();
    match syllables as f64 / sung_s {
        _ if sung_s == 0.0 => Some("no singer is heard in it"),
        pace if pace < PLAUSIBLE_PACE.start => Some("much more is sung"),
        pace if pace > PLAUSIBLE_PACE.end => Some("much less is sung"),
        _ => None,
    }
}
