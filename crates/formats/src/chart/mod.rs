//! Builds a one-page chord chart: the order of the sections, and the chords of each cluster written
//! once.
//!
//! Terms: a *part* is a block of written bars, and its *pattern* is their chord sequence. A *pass*
//! is one playing of it. A *column* is a bar's index in the pattern, negative in a lead-in. An
//! *ending* is a volta: bars under a bracket that only some passes play.

mod bars;
mod lines;
mod names;
mod notes;
mod passes;
mod sheet;
#[cfg(test)]
pub mod tests;
mod typing;

use passes::{MAX_OFFSET_BARS, PatternGroup, PatternPass};
pub use sheet::{SheetLine, SheetStanza, SongSheet};
use songmap_analysis::chords::{Chord, Harmony, HarmonyEdits, Key, Notation};
use songmap_analysis::form::{Level, Role, Tint};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_audio::support::text::{counted, one_line, ordinal};
pub use typing::typed_changes;

pub(crate) const BARS_IN_LINE: usize = 4;
pub const CAVEAT: &str = "Chords are suggestions: trust your ears.";
pub const NO_CHORDS: &str = "No chords were heard.";

#[derive(Debug, Clone, Default)]
pub struct Chart {
    pub key: Option<Key>,
    pub tempo_bpm: Option<f64>,
    pub metre: Option<u8>,
    pub order: Vec<OrderStep>,
    /// Whether the user has corrected a chord, which removes the caveat.
    is_corrected: bool,
    /// In order of appearance. There are none for a song with no chords.
    pub parts: Vec<ChartPart>,
    tracks: Option<Level>,
}

/// The heading of a chart.
#[derive(Default)]
pub struct ChartHeader {
    pub title: String,
    pub artist: Option<String>,
    /// The key, the tempo and the like.
    pub directions: Vec<String>,
    /// The sounding key and any capo, for a set list. May be empty.
    pub key: String,
    pub tempo_bpm: Option<f64>,
    pub duration_s: f64,
}

/// A part that is played once or several times in a row.
#[derive(Debug, Clone)]
pub struct OrderStep {
    pub part: usize,
    /// Such as "Verse 2".
    pub name: String,
    /// Its first sung line.
    pub cue: Option<String>,
    /// Whether it starts at its part's first bar.
    starts_at_top: bool,
    pub times: usize,
    pub span: Span,
}

/// The written bars of one cluster. A repeat that differs greatly, such as one in a new key, gets a
/// separate part.
#[derive(Debug, Clone)]
pub struct ChartPart {
    /// Such as "Verse 1, 2", or a letter.
    pub name: String,
    role: Option<Role>,
    /// The opening words of each pass with different lyrics.
    pub cues: Vec<String>,
    pub tint: Tint,
    /// Its chords are spelled and numbered in this key.
    pub key: Key,
    /// A bar of another length has its beats written out.
    pub usual_beats: usize,
    /// About the passes that leave bars out.
    remarks: Vec<String>,
    /// The user's notes.
    pub notes: Vec<String>,
    /// The time of each pass.
    pub passes: Vec<Span>,
    pub lines: Vec<ChartLine>,
}

#[derive(Debug, Clone)]
pub struct ChartLine {
    /// The number of empty bar positions before its first bar.
    pub indent: usize,
    pub bars: Vec<ChartBar>,
    pub opens_repeat: bool,
    /// If above 1, the line closes a repeat that is played this many times.
    pub times: usize,
}

/// A written bar. Each time its part is played is a pass; passes are numbered from 1 through the
/// song.
#[derive(Debug, Clone)]
pub struct ChartBar {
    /// One for each beat.
    pub chords: Vec<Option<Chord>>,
    pub variations: Vec<BarVariation>,
    /// The user's notes.
    pub notes: Vec<String>,
    /// The song starts in the middle of it.
    pub is_pickup: bool,
    /// In an ending or a lead-in, the passes that play it. Otherwise empty.
    pub only_in: Vec<usize>,
    /// Whether the other passes simply omit it, so that it is not a numbered ending.
    is_extra: bool,
    /// The beats of each occurrence in the recording.
    pub occurrences: Vec<Vec<Span>>,
}

/// What some passes play in place of a written bar.
#[derive(Debug, Clone, PartialEq)]
pub struct BarVariation {
    pub passes: Vec<usize>,
    pub chords: Vec<Option<Chord>>,
}

impl Chart {
    /// `tracks` is the level of an album's tracks, and `None` for a single song.
    pub fn new(
        level: &Level,
        tracks: Option<&Level>,
        grid: &BeatGrid,
        detected: &Harmony,
        edits: &HarmonyEdits,
    ) -> Self {
        let harmony = edits.applied_to(detected);
        let grid = &grid.within(level.span());
        let bars = bars::by_section(level, grid, &harmony, edits);
        let joined = bars::joined(level, &bars);
        let mut pattern_groups: Vec<(usize, PatternGroup)> = Vec::new();
        for (apart, joined) in sections_by_cluster(level, &bars)
            .into_iter()
            .zip(sections_by_cluster(level, &joined))
        {
            pattern_groups.extend(simpler_groups(apart, joined).into_iter().enumerate());
        }
        pattern_groups.sort_by_key(|(_, group)| group.passes[0].section);
        let beats = grid.metre().map_or(bars::BEATS_WITHOUT_METRE, usize::from);
        let part = |(variant, group): &(usize, PatternGroup)| {
            ChartPart::new(group, *variant, level, &harmony, beats)
        };
        let mut parts: Vec<ChartPart> = pattern_groups.iter().map(part).collect();
        let order = order(&pattern_groups, &parts, tracks);
        for (index, part) in parts.iter_mut().enumerate() {
            let steps = order.iter().filter(|step| step.part == index);
            part.name = names::joined(&Vec::from_iter(steps.map(|step| step.name.as_str())));
        }
        Self {
            key: harmony.key_in(level.span()),
            tracks: tracks.cloned(),
            tempo_bpm: grid.tempo_bpm(),
            metre: grid.metre(),
            is_corrected: edits.chords.touch(level.span()),
            order,
            parts,
        }
    }

    /// A warning to print under the chart, if any.
    pub fn caveat(&self) -> Option<&'static str> {
        if self.parts.is_empty() {
            Some(NO_CHORDS)
        } else {
            (!self.is_corrected).then_some(CAVEAT)
        }
    }

    pub fn with_cues(mut self, lyrics: &TimedLyrics) -> Self {
        for step in &mut self.order {
            step.cue = lyrics.first_in(step.span).map(first_words);
            let cues = &mut self.parts[step.part].cues;
            cues.extend(step.cue.clone().filter(|cue| !cues.contains(cue)));
        }
        self
    }

    /// The remarks beside a part's name: its key, if it differs from the song's, and which passes
    /// omit bars.
    pub fn remarks(&self, part: &ChartPart, notation: Notation) -> Vec<String> {
        let key = (Some(part.key) != self.key).then(|| {
            let key = format!("in {}", notation.key(part.key));
            let words: Vec<String> = std::iter::once(key)
                .chain(notation.shapes(part.key))
                .collect();
            words.join(", ")
        });
        key.into_iter().chain(part.remarks.clone()).collect()
    }

    /// Finds the written bar that is playing at `time_s`, with its part and the beats of that
    /// occurrence.
    pub fn bar_at(&self, time_s: f64) -> Option<(&ChartPart, &ChartBar, &[Span])> {
        self.parts.iter().find_map(|part| {
            part.bars()
                .find_map(|bar| Some((part, bar, bar.occurrence_at(time_s)?)))
        })
    }

    pub fn bars(&self) -> impl Iterator<Item = &ChartBar> {
        self.parts.iter().flat_map(ChartPart::bars)
    }
}

/// Groups the sections that have bars by their label.
fn sections_by_cluster<'a>(
    level: &Level,
    bars: &'a [Vec<bars::PlayedBar>],
) -> Vec<Vec<PatternPass<'a>>> {
    let mut by_cluster = std::collections::BTreeMap::<&str, Vec<PatternPass>>::new();
    for (index, (section, bars)) in level.sections.iter().zip(bars).enumerate() {
        if section.is_music() && !bars.is_empty() {
            by_cluster
                .entry(section.label())
                .or_default()
                .push(PatternPass {
                    section: index,
                    bars,
                    offset: 0,
                });
        }
    }
    by_cluster.into_values().collect()
}

/// Chooses between separate and joined adjacent sections. A verse that is split in one place and
/// whole in another is easier to read with its halves joined.
fn simpler_groups<'a>(
    apart: Vec<PatternPass<'a>>,
    joined: Vec<PatternPass<'a>>,
) -> Vec<PatternGroup<'a>> {
    let remarks =
        |pattern_groups: &[PatternGroup]| pattern_groups.iter().flat_map(lines::remarks).count();
    let length = |pattern_groups: &[PatternGroup]| {
        pattern_groups.iter().flat_map(lines::lines).count() + remarks(pattern_groups)
    };
    let can_join = joined.len() < apart.len();
    let apart = passes::pattern_groups(apart);
    if !can_join || remarks(&apart) == 0 {
        return apart;
    }
    let joined = passes::pattern_groups(joined);
    let is_simpler = remarks(&joined) < remarks(&apart) && length(&joined) <= length(&apart);
    if is_simpler { joined } else { apart }
}

fn span_of(pass: &PatternPass) -> Span {
    let last = &pass.bars[pass.bars.len() - 1];
    Span::new(pass.bars[0].span().start_s, last.span().end_s)
}

fn order(
    pattern_groups: &[(usize, PatternGroup)],
    parts: &[ChartPart],
    tracks: Option<&Level>,
) -> Vec<OrderStep> {
    let mut steps = Vec::new();
    for (part, (_, group)) in pattern_groups.iter().enumerate() {
        for passes in group
            .passes
            .chunk_by(|one, next| one.section == next.section)
        {
            let span = Span::around(&Vec::from_iter(passes.iter().map(span_of)));
            steps.push(OrderStep {
                part,
                name: String::new(),
                cue: None,
                times: passes.len(),
                starts_at_top: passes[0].offset <= MAX_OFFSET_BARS,
                span,
            });
        }
    }
    steps.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
    let entry = |step: &OrderStep| {
        let part = &parts[step.part];
        names::PlayedSection {
            track: names::track_number(tracks, step.span),
            part: step.part,
            label: &part.name,
            role: part.role,
            starts_at_top: step.starts_at_top,
        }
    };
    let names = names::names(&Vec::from_iter(steps.iter().map(entry)));
    for (step, name) in steps.iter_mut().zip(names) {
        step.name = name;
    }
    steps.dedup_by(|next, last| {
        let is_again = next.part == last.part && next.name == last.name;
        if is_again {
            last.times += next.times;
            last.span.end_s = next.span.end_s;
        }
        is_again
    });
    steps
}

impl ChartPart {
    /// `variant` is the index of this part among those of its cluster.
    fn new(
        group: &PatternGroup,
        variant: usize,
        level: &Level,
        harmony: &Harmony,
        usual_beats: usize,
    ) -> Self {
        let first = &group.passes[0];
        let section = &level.sections[first.section];
        let label = one_line(section.label());
        // The part gets a role only if most passes have it: music that both opens and closes a song
        // is neither intro nor outro.
        let has_role = |pass: &PatternPass| level.sections[pass.section].role == section.role;
        let holders = group.passes.iter().filter(|pass| has_role(pass)).count();
        Self {
            cues: Vec::new(),
            name: match variant {
                0 => label,
                1 | 2 if label.len() == 1 => label + &"'".repeat(variant),
                1 => format!("{label} alt"),
                _ => format!("{label} alt {variant}"),
            },
            role: section.role.filter(|_| 2 * holders > group.passes.len()),
            tint: section.tint,
            key: harmony.key_in(span_of(first)).unwrap_or(Key::C_MAJOR),
            usual_beats,
            remarks: lines::remarks(group),
            notes: Vec::new(),
            passes: group.passes.iter().map(span_of).collect(),
            lines: lines::lines(group),
        }
    }

    /// A bar of the usual length with one chord, or one for each half, needs no slashes for its beats.
    pub fn needs_counting(&self, chords: &[Option<Chord>]) -> bool {
        let is_even = changes(chords)
            .iter()
            .all(|&(beat, _)| beat == 0 || 2 * beat == chords.len());
        !is_even || chords.len() != self.usual_beats
    }

    /// `C . G .`, or just `C` for a whole bar of the usual length.
    pub fn typed(&self, chords: &[Option<Chord>], notation: Notation) -> String {
        let mut words = typed_beats(chords, notation, self.key);
        if changes(chords).len() == 1 && chords.len() == self.usual_beats {
            words.truncate(1);
        }
        words.join(" ")
    }

    pub fn bars(&self) -> impl Iterator<Item = &ChartBar> {
        self.lines.iter().flat_map(|line| &line.bars)
    }
}

impl ChartBar {
    /// The beats of the occurrence that contains `time_s`, if any.
    pub fn occurrence_at(&self, time_s: f64) -> Option<&[Span]> {
        let mut plays = self.occurrences.iter().map(Vec::as_slice);
        plays.find(|beats| beats.iter().any(|beat| beat.contains(time_s)))
    }

    /// Whether [`Self::ending_label`] stands over it.
    pub fn has_bracket(&self) -> bool {
        self.is_pickup || !self.only_in.is_empty()
    }

    /// Over an ending: "1. 3.", or "2nd only".
    pub fn ending_label(&self) -> String {
        if self.is_pickup {
            return format!("pickup, {}", counted(self.chords.len(), "beat"));
        }
        if self.is_extra && !self.only_in.is_empty() {
            return format!("{} only", ordinals(&self.only_in));
        }
        let numbers: Vec<String> = self.only_in.iter().map(|pass| format!("{pass}.")).collect();
        numbers.join(" ")
    }
}

impl OrderStep {
    /// "Chorus ×2"
    pub fn title(&self) -> String {
        match self.times {
            1 => self.name.clone(),
            times => format!("{} ×{times}", self.name),
        }
    }
}

impl BarVariation {
    /// "2nd, 4th"
    pub fn when(&self) -> String {
        ordinals(&self.passes)
    }
}

fn ordinals(passes: &[usize]) -> String {
    let words: Vec<String> = passes.iter().copied().map(ordinal).collect();
    words.join(", ")
}

/// Each chord of a bar, with the beat that it starts on.
pub(crate) fn changes(chords: &[Option<Chord>]) -> Vec<(usize, Option<Chord>)> {
    let mut changes: Vec<_> = chords.iter().copied().enumerate().collect();
    changes.dedup_by_key(|(_, chord)| *chord);
    changes
}

/// One word per beat: a chord, or a dot where the chord continues.
pub(crate) fn typed_beats(chords: &[Option<Chord>], notation: Notation, key: Key) -> Vec<String> {
    let mut words = vec![String::from("."); chords.len()];
    for (beat, chord) in changes(chords) {
        words[beat] = notation.symbol(chord, key).typed();
    }
    words
}

/// Shortens a lyric line to its first words.
fn first_words(line: &str) -> String {
    const MAX_LETTERS: usize = 30;
    let Some((limit, _)) = line.char_indices().nth(MAX_LETTERS) else {
        return line.into();
    };
    let end = line[..limit].rfind(' ').unwrap_or(limit);
    format!("{}…", line[..end].trim_end_matches([' ', ',']))
}
