//! Writes songmap's own JSON. The structs' field names and order are those of the file.

use serde::Serialize;
use songmap_analysis::chords::key_name;
use songmap_analysis::form::methods::VERSION;
use songmap_analysis::form::{Level, Role, Section};
use songmap_analysis::rhythm::Beat;
use songmap_audio::support::Span;
use songmap_audio::support::text::name_of;

use super::Export;
use super::chords::{ChordEntry, KeyEntry, chord_entries, key_entries};

#[derive(Serialize)]
pub(super) struct JsonDocument<'a> {
    file: Option<String>,
    title: Option<&'a str>,
    artist: Option<&'a str>,
    duration: f64,
    tempo: Option<f64>,
    metre: Option<u8>,
    metre_is_doubtful: bool,
    key: Option<String>,
    method: String,
    warnings: Vec<String>,
    /// Which of the `levels` the `sections` are, unless they are the user's own.
    level: Option<usize>,
    sections: Vec<SectionEntry<'a>>,
    levels: Vec<LevelEntry<'a>>,
    beats: Vec<BeatEntry>,
    keys: Vec<KeyEntry>,
    chords: Vec<ChordEntry>,
    sung: Vec<SpanEntry>,
    parameters: serde_json::Map<String, serde_json::Value>,
    version: &'static str,
    notes: Vec<TextEntry>,
    lines: Vec<TextEntry>,
}

#[derive(Serialize)]
struct TextEntry {
    start: f64,
    end: f64,
    text: String,
}

impl TextEntry {
    fn new(span: Span, text: &str) -> Self {
        Self {
            start: span.start_s,
            end: span.end_s,
            text: text.into(),
        }
    }
}

#[derive(Serialize)]
struct SpanEntry {
    start: f64,
    end: f64,
}

#[derive(Serialize)]
struct LevelEntry<'a> {
    kinds: usize,
    parameter: Option<ParameterEntry>,
    sections: Vec<SectionEntry<'a>>,
}

#[derive(Serialize)]
struct ParameterEntry {
    name: &'static str,
    value: f64,
}

#[derive(Serialize)]
struct SectionEntry<'a> {
    start: f64,
    end: f64,
    label: &'a str,
    role: Option<&'static str>,
}

#[derive(Serialize)]
struct BeatEntry {
    time: f64,
    position: Option<u8>,
}

pub(super) fn document<'a>(export: &'a Export) -> JsonDocument<'a> {
    let analysis = export.analysis;
    let info = &analysis.info;
    let grid = &analysis.grid;
    let harmony = export.harmony();
    let key = harmony.key_in(Span::new(0.0, info.duration_s));
    let mut warnings: Vec<String> = info.warnings.iter().map(ToString::to_string).collect();
    warnings.extend(analysis.remark.map(String::from));
    let lyrics = export.timed_lyrics();
    warnings.extend(lyrics.warning());
    let notes = export.placed_notes().into_iter();
    let path = analysis.source.path();
    JsonDocument {
        file: path.map(|path| path.to_string_lossy().into()),
        title: export.title,
        artist: export.artist,
        duration: info.duration_s,
        tempo: grid.tempo_bpm().map(|bpm| (bpm * 100.0).round() / 100.0),
        metre: grid.metre(),
        metre_is_doubtful: grid.is_metre_uncertain(),
        key: key.map(|key| key_name(key, " ")),
        method: name_of(&analysis.method),
        warnings,
        level: export.user_sections.is_none().then_some(export.level),
        sections: export.sections().sections.iter().map(section).collect(),
        levels: export.hierarchy().levels().iter().map(level).collect(),
        beats: grid.beats.iter().map(beat).collect(),
        keys: key_entries(&harmony),
        chords: chord_entries(&harmony),
        sung: analysis.voice.stretches.iter().map(span).collect(),
        parameters: analysis.provenance.parameters(),
        version: VERSION,
        notes: notes
            .map(|(span, note)| TextEntry::new(span, &note.text))
            .collect(),
        lines: lyrics
            .lines
            .iter()
            .map(|line| TextEntry::new(line.span, &line.text))
            .collect(),
    }
}

fn span(span: &Span) -> SpanEntry {
    SpanEntry {
        start: span.start_s,
        end: span.end_s,
    }
}

fn level(level: &Level) -> LevelEntry<'_> {
    let parameter = level.parameter.symbol_and_value();
    LevelEntry {
        kinds: level.kinds(),
        parameter: parameter.map(|(name, value)| ParameterEntry { name, value }),
        sections: level.sections.iter().map(section).collect(),
    }
}

fn section(section: &Section) -> SectionEntry<'_> {
    SectionEntry {
        start: section.start_s(),
        end: section.end_s(),
        label: section.label(),
        role: section.role.map(Role::name),
    }
}

fn beat(beat: &Beat) -> BeatEntry {
    BeatEntry {
        time: beat.time_s,
        position: beat.position,
    }
}
