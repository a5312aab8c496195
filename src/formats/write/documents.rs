//! The two JSON formats: our own, and JAMS. Each is one line, so that several songs make a stream of JSON Lines.

use serde_json::{Value, json};

use super::{Export, chords};
use crate::chart::key_name;
use crate::structure::{Level, Section, Span};
use crate::words::name_of;

pub(super) fn json(export: &Export) -> String {
    let analysis = export.analysis;
    let sections = |level: &Level| -> Vec<Value> {
        let role = |section: &Section| section.role.map(|role| role.name());
        level
            .sections
            .iter()
            .map(|s| json!({ "start": s.start_s(), "end": s.end_s(), "label": s.label, "role": role(s) }))
            .collect()
    };
    let level = |level: &Level| {
        let parameter = level
            .parameter
            .symbol_and_value()
            .map(|(name, value)| json!({ "name": name, "value": value }));
        json!({ "kinds": level.kinds(), "parameter": parameter, "sections": sections(level) })
    };
    let warnings = analysis
        .details
        .warnings
        .iter()
        .map(ToString::to_string)
        .chain(analysis.remark.map(String::from));
    let harmony = export.harmony();
    let key = harmony.key_in(Span::new(0.0, analysis.details.duration_s));
    let document = json!({
        "file": analysis.source.path().map(|path| path.to_string_lossy()),
        "title": analysis.details.title,
        "artist": analysis.details.artist,
        "duration": analysis.details.duration_s,
        "tempo": analysis.grid.tempo_bpm().map(|bpm| (bpm * 100.0).round() / 100.0),
        "metre": analysis.grid.metre(),
        "metre_is_doubtful": analysis.grid.is_metre_doubtful(),
        "key": key.map(|key| key_name(key, " ")),
        "method": name_of(&analysis.method),
        "warnings": warnings.collect::<Vec<_>>(),
        "level": export.own.is_none().then_some(export.level),
        "sections": sections(export.sections()),
        "levels": analysis.hierarchy.levels.iter().map(level).collect::<Vec<_>>(),
        "beats": analysis.grid.beats.iter().map(|beat| json!({ "time": beat.time_s, "position": beat.position })).collect::<Vec<_>>(),
        "keys": chords::key_entries(&harmony),
        "chords": chords::chord_entries(&harmony),
    });
    format!("{document}\n")
}

pub(super) fn jams(export: &Export) -> String {
    let (analysis, chosen) = (export.analysis, export.sections());
    let method = format!("method {}", name_of(&analysis.method));
    let levels = analysis
        .hierarchy
        .levels
        .iter()
        .enumerate()
        .flat_map(|(index, level)| {
            level.sections.iter().map(move |section| {
                (
                    section.span,
                    json!({ "label": section.label, "level": index }),
                )
            })
        });
    let beats = analysis
        .grid
        .beats
        .iter()
        .map(|beat| (Span::new(beat.time_s, beat.time_s), json!(beat.position)));
    let labels = chosen
        .sections
        .iter()
        .map(|section| (section.span, json!(section.label)));
    let mut annotations = vec![
        jams_annotation(
            "segment_open",
            if export.own.is_some() {
                "edited in songmap"
            } else {
                &method
            },
            labels,
        ),
        jams_annotation("multi_segment", &method, levels),
        jams_annotation(
            "beat",
            if analysis.grid.has_pulse() {
                "beat tracker"
            } else {
                "even grid: no pulse was found"
            },
            beats,
        ),
    ];
    if chosen.sections.iter().any(|section| section.role.is_some()) {
        let role = |section: &Section| {
            section.role.map_or(
                if section.is_music() {
                    "other"
                } else {
                    "silence"
                },
                |role| role.name(),
            )
        };
        annotations.push(jams_annotation(
            "segment_open",
            "suggested roles",
            chosen
                .sections
                .iter()
                .map(|section| (section.span, json!(role(section)))),
        ));
    }
    annotations.extend(chords::jams_annotations(export));
    let artist = analysis.details.artist.as_deref().unwrap_or_default();
    jams_document(
        &analysis.title(),
        artist,
        analysis.details.duration_s,
        annotations,
        json!({}),
    )
}

pub(in crate::formats) fn jams_annotation(
    namespace: &str,
    source: &str,
    data: impl Iterator<Item = (Span, Value)>,
) -> Value {
    let observation = |(span, value): (Span, Value)| json!({ "time": span.start_s, "duration": span.duration_s(), "value": value, "confidence": null });
    json!({
        "namespace": namespace,
        "annotation_metadata": { "annotation_tools": concat!("songmap ", env!("CARGO_PKG_VERSION")), "data_source": source },
        "data": data.map(observation).collect::<Vec<_>>(),
        "sandbox": {},
    })
}

pub(in crate::formats) fn jams_document(
    title: &str,
    artist: &str,
    duration_s: f64,
    annotations: Vec<Value>,
    sandbox: Value,
) -> String {
    let metadata = json!({ "title": title, "artist": artist, "duration": duration_s, "jams_version": "0.3.4" });
    format!(
        "{}\n",
        json!({ "file_metadata": metadata, "annotations": annotations, "sandbox": sandbox })
    )
}
