//! Writes JAMS: the sections, all levels, beats, roles, chords, keys, lyrics and notes.

use songmap_analysis::form::methods::VERSION;
use songmap_analysis::form::{Level, Note, Section};
use songmap_analysis::lyrics::{TimedLine, TimedLyrics, TimingSource};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_audio::support::text::name_of;

use super::{Export, chords};
use crate::jams::{
    EDITED, FileMetadata, JamsAnnotation, JamsDocument, Observation, ObservationValue, ROLES,
};

pub(super) fn document(export: &Export) -> JamsDocument<ObservationValue, serde_json::Value> {
    let analysis = export.analysis;
    let chosen = export.sections();
    let method = format!("method {}", name_of(&analysis.method));
    let source = if export.user_sections.is_some() {
        EDITED
    } else {
        &method
    };
    let mut annotations = vec![
        segments(chosen, source, Section::label),
        levels(export.hierarchy().levels(), source),
        beats(&analysis.grid),
    ];
    if chosen.sections.iter().any(|section| section.role.is_some()) {
        annotations.push(segments(chosen, ROLES, role));
    }
    annotations.extend(chords::jams_annotations(export));
    annotations.extend(lyrics(&export.timed_lyrics()));

    let notes = export.placed_notes();
    if !notes.is_empty() {
        let tag = |(span, note): (Span, &Note)| {
            Observation::new(span, ObservationValue::Text(note.text.clone()))
        };
        annotations.push(JamsAnnotation::new(
            "tag_open",
            EDITED,
            notes.into_iter().map(tag),
        ));
    }

    let artist = export.artist.unwrap_or_default();
    JamsDocument {
        file_metadata: FileMetadata::new(&export.name(), artist, analysis.info.duration_s),
        annotations,
        sandbox: serde_json::json!({
            "method": name_of(&analysis.method),
            "parameters": analysis.provenance.parameters(),
            "version": VERSION,
        }),
    }
}

fn segments(
    level: &Level,
    source: &str,
    name: fn(&Section) -> &str,
) -> JamsAnnotation<ObservationValue> {
    let segment = |section: &Section| {
        Observation::new(section.span, ObservationValue::Text(name(section).into()))
    };
    JamsAnnotation::new("segment_open", source, level.sections.iter().map(segment))
}

fn role(section: &Section) -> &str {
    match section.role {
        Some(role) => role.name(),
        None if section.is_music() => "other",
        None => "silence",
    }
}

fn levels(levels: &[Level], source: &str) -> JamsAnnotation<ObservationValue> {
    let mut data = Vec::new();
    for (level, sections) in levels.iter().enumerate() {
        for section in sections.sections() {
            let label = section.label.clone();
            data.push(Observation::new(
                section.span,
                ObservationValue::OnLevel { label, level },
            ));
        }
    }
    JamsAnnotation::new("multi_segment", source, data)
}

fn beats(grid: &BeatGrid) -> JamsAnnotation<ObservationValue> {
    let source = if grid.has_pulse() {
        "beat tracker"
    } else {
        "even grid: no pulse was found"
    };
    let data = grid.beats.iter().map(|beat| {
        let instant = Span::new(beat.time_s, beat.time_s);
        Observation::new(instant, ObservationValue::Position(beat.position))
    });
    JamsAnnotation::new("beat", source, data)
}

fn lyrics(words: &TimedLyrics) -> Option<JamsAnnotation<ObservationValue>> {
    let source = match words.timing {
        _ if words.is_draft => "transcribed by Whisper",
        TimingSource::Given => "timed lyrics",
        TimingSource::Singing => "laid on the singing by songmap",
        TimingSource::Speech => "aligned by songmap with Whisper",
    };
    let line =
        |line: &TimedLine| Observation::new(line.span, ObservationValue::Text(line.text.clone()));
    (!words.lines.is_empty())
        .then(|| JamsAnnotation::new("lyrics", source, words.lines.iter().map(line)))
}
