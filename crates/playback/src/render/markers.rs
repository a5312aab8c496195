//! Converts the sections of a rendered file to chapters, and to WAV cue markers (a `cue ` chunk and
//! a list of labels).

use songmap_analysis::form::{Level, Section};
use songmap_audio::support::Span;
use songmap_audio::support::text::one_line;

use crate::encode::Chapter;
use crate::engine::Plan;

/// A seam moves by up to two and a half beats, so a clip may include this much of a neighbouring
/// section.
const MIN_OVERLAP_S: f64 = 2.5;

struct Marker<'a> {
    plan_s: f64,
    section: &'a Section,
}

/// The chunks that follow the samples in a file of `frame_count` frames.
pub(super) fn chunks(plan: &Plan, level: &Level, frame_count: usize) -> Vec<u8> {
    let markers = markers(plan, level);
    let mut points = (markers.len() as u32).to_le_bytes().to_vec();
    let mut labels = b"adtl".to_vec();
    for (marker, id) in markers.iter().zip(1_u32..) {
        let frame = (marker.plan_s / plan.duration_s() * frame_count as f64).round() as u32;
        // The two zeros say where the sound starts, in the rare files that have it in several
        // chunks.
        let point = [id, frame, u32::from_le_bytes(*b"data"), 0, 0, frame];
        points.extend(point.map(u32::to_le_bytes).as_flattened());
        let title = one_line(&marker.section.title());
        let label = [&id.to_le_bytes(), title.as_bytes(), b"\0"].concat();
        labels.extend(chunk(b"labl", &label));
    }
    [chunk(b"cue ", &points), chunk(b"LIST", &labels)].concat()
}

/// The chapters of a file that lasts `duration_s`.
pub(super) fn chapters(plan: &Plan, level: &Level, duration_s: f64) -> Vec<Chapter> {
    let markers = markers(plan, level);
    let start_s = |index: usize| match markers.get(index) {
        Some(_) if index == 0 => 0.0,
        Some(marker) => marker.plan_s / plan.duration_s() * duration_s,
        None => duration_s,
    };
    let chapter = |(index, marker): (usize, &Marker)| Chapter {
        span: Span::new(start_s(index), start_s(index + 1)),
        title: marker.section.title(),
    };
    markers.iter().enumerate().map(chapter).collect()
}

fn chunk(name: &[u8; 4], content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u32).to_le_bytes();
    let padding = &[0][..content.len() % 2];
    [name, &length, content, padding].concat()
}

fn markers<'a>(plan: &Plan, level: &'a Level) -> Vec<Marker<'a>> {
    let mut markers: Vec<Marker> = Vec::new();
    for (piece, place) in plan.pieces.iter().zip(plan.places()) {
        for section in level
            .sections
            .iter()
            .filter(|section| is_audible_in(section, *piece))
        {
            let lead_s = section.start_s() - piece.start_s;
            // A jump into the middle of a repeat sounds like one section.
            let is_repeat = |last: &Marker| last.section.label == section.label;
            if lead_s < -MIN_OVERLAP_S && markers.last().is_some_and(is_repeat) {
                continue;
            }
            let plan_s = place.start_s + lead_s.max(0.0) / plan.speed;
            markers.push(Marker { plan_s, section });
        }
    }
    markers
}

fn is_audible_in(section: &Section, piece: Span) -> bool {
    let shorter_s = section.span.duration_s().min(piece.duration_s());
    section.span.overlap_s(piece) >= MIN_OVERLAP_S.min(shorter_s / 2.0)
}

#[cfg(test)]
mod tests {
    use songmap_analysis::testing::level;

    use super::*;

    fn marked(pieces: &[(f64, f64)]) -> Vec<(f64, String)> {
        let level = level(&[("A", 10.0), ("B", 30.0), ("C", 31.0), ("B", 51.0)]);
        let span = |&(start_s, end_s): &(f64, f64)| Span::new(start_s, end_s);
        let plan = Plan {
            pieces: pieces.iter().map(span).collect(),
            ..Plan::of(Span::default())
        };
        let markers = markers(&plan, &level).into_iter();
        markers
            .map(|marker| (marker.plan_s, marker.section.label.clone()))
            .collect()
    }

    #[test]
    fn a_marker_stands_where_a_listener_hears_a_section_start() {
        let check = |pieces: &[(f64, f64)], expected: &[(f64, &str)]| {
            let found = marked(pieces);
            let found: Vec<_> = found
                .iter()
                .map(|(at_s, label)| (*at_s, &**label))
                .collect();
            assert_eq!(found, expected, "{pieces:?}");
        };
        check(
            &[(5.0, 40.0)],
            &[(0.0, "A"), (5.0, "B"), (25.0, "C"), (26.0, "B")],
        );
        check(&[(12.0, 13.0)], &[(0.0, "B")]);
        // Into the middle of a repeat, and to its start with a seam that has slid either way.
        check(&[(0.0, 20.0), (41.0, 51.0)], &[(0.0, "A"), (10.0, "B")]);
        check(&[(10.0, 29.0), (9.0, 30.0)], &[(0.0, "B"), (20.0, "B")]);
        check(&[(31.0, 51.0), (11.0, 30.0)], &[(0.0, "B"), (20.0, "B")]);
    }
}
