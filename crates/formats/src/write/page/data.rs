//! The data that the HTML page displays. `page/song.d.ts` declares the same types.

use serde::Serialize;
use songmap_analysis::form::methods::EvidenceMatrix;
use songmap_analysis::form::{
    Level, LevelParameter, Role, RoleSpan, Section, Tint, role_names, role_spans,
};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::support::clock;

use super::score::{PageScore, score};
use crate::Export;
use crate::picture::{
    Background, Heatmap, png_data_url, tint_colour, web_colour, with_accidentals,
};

/// Enough for a phone's width. The matrices that change with the level are blocks, and need less.
const MATRIX_PX: usize = 256;
const LEVEL_MATRIX_PX: usize = 160;
/// MSCOM has hundreds. The finer ones tell a listener nothing.
const MAX_LEVELS: usize = 16;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PageData {
    title: String,
    facts: Vec<String>,
    duration_s: f64,
    /// `None` where the page asks for the file.
    sound_type: Option<&'static str>,
    file_name: String,
    /// The loudness envelope, in percent of its maximum, at equal time steps.
    outline: Vec<u8>,
    levels: Vec<PageLevel>,
    chosen: usize,
    /// They stay above the sections on every level.
    roles: Vec<PageRole>,
    notes: Vec<PageNote>,
    matrices: Vec<PageMatrix>,
    #[serde(flatten)]
    score: PageScore,
    made_with: String,
}

/// A level, as a stop of the slider.
#[derive(Serialize)]
struct PageLevel {
    name: String,
    sections: Vec<PageSection>,
    /// The matrices that depend on the level. The user's levels have none.
    matrices: Vec<PageMatrix>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageSection {
    start_s: f64,
    end_s: f64,
    label: String,
    role: Option<&'static str>,
    colour: String,
    words: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageRole {
    start_s: f64,
    end_s: f64,
    /// The name, and its short forms.
    names: Vec<&'static str>,
    colour: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageNote {
    start_s: f64,
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageMatrix {
    title: String,
    caption: String,
    has_time_across: bool,
    dark: String,
    light: String,
}

pub(super) fn song(export: &Export, sound_type: Option<&'static str>) -> PageData {
    let analysis = export.analysis;
    let lyrics = export.timed_lyrics();
    let chart = export.chart(&lyrics);
    let header = export.header(&chart);
    let mut facts = Vec::from_iter(header.artist);
    facts.push(clock(analysis.info.duration_s, 0));
    facts.extend(
        header
            .directions
            .iter()
            .map(|direction| with_accidentals(direction)),
    );
    let (levels, chosen) = page_levels(export, &lyrics);
    let evidence = &analysis.evidence;
    let note =
        |(span, note): (songmap_audio::support::Span, &songmap_analysis::form::Note)| PageNote {
            start_s: span.start_s,
            text: note.text.clone(),
        };
    let file_name = analysis
        .source
        .path()
        .and_then(|path| path.file_name())
        .unwrap_or_default();
    PageData {
        title: header.title,
        facts,
        duration_s: analysis.info.duration_s,
        sound_type,
        file_name: file_name.to_string_lossy().into(),
        outline: analysis
            .outline
            .iter()
            .map(|level| (100.0 * level) as u8)
            .collect(),
        levels,
        chosen,
        roles: role_spans(export.hierarchy().chosen())
            .into_iter()
            .map(page_role)
            .collect(),
        notes: export.placed_notes().into_iter().map(note).collect(),
        matrices: pictures(
            export,
            [&evidence.filtered, &evidence.affinity],
            export.level,
            MATRIX_PX,
        ),
        score: score(export, &chart, &lyrics),
        made_with: analysis.provenance.describe(),
    }
}

/// Returns the slider's levels and the index of the initial one. A single user level is inserted
/// among the method's.
fn page_levels(export: &Export, lyrics: &TimedLyrics) -> (Vec<PageLevel>, usize) {
    let stop = |name: String, level: &Level| PageLevel {
        name,
        sections: level
            .sections
            .iter()
            .map(|section| block(section, lyrics))
            .collect(),
        matrices: Vec::new(),
    };
    if let Some(user_levels) = export
        .user_sections
        .as_ref()
        .filter(|hierarchy| hierarchy.levels.len() > 1)
    {
        let named = user_levels
            .levels
            .iter()
            .map(|level| stop(level.sections.len().to_string(), level));
        return (named.collect(), user_levels.chosen);
    }
    let evidence = &export.analysis.evidence;
    let levels = &export.analysis.hierarchy.levels;
    let kept: Vec<usize> = (0..levels.len())
        .filter(|&index| index < MAX_LEVELS || index == export.level)
        .collect();
    let of_method = |&index: &usize| PageLevel {
        matrices: pictures(
            export,
            [&evidence.eigenvectors, &evidence.similarity],
            index,
            LEVEL_MATRIX_PX,
        ),
        ..stop(name_of(&levels[index]), &levels[index])
    };
    let mut stops: Vec<PageLevel> = kept.iter().map(of_method).collect();
    let Some(user_levels) = &export.user_sections else {
        return (stops, export.level.min(MAX_LEVELS));
    };
    let place =
        kept.partition_point(|&index| levels[index].kinds() <= user_levels.chosen().kinds());
    stops.insert(place, stop("mine".into(), user_levels.chosen()));
    (stops, place)
}

fn name_of(level: &Level) -> String {
    match level.parameter {
        LevelParameter::Phrases => "phrases".into(),
        LevelParameter::HalfPhrases => "halves".into(),
        _ => level.kinds().to_string(),
    }
}

fn page_role(RoleSpan { span, role }: RoleSpan) -> PageRole {
    PageRole {
        start_s: span.start_s,
        end_s: span.end_s,
        names: role_names(role).collect(),
        colour: web_colour(tint_colour(Tint::of_role(role))),
    }
}

fn block(section: &Section, lyrics: &TimedLyrics) -> PageSection {
    PageSection {
        start_s: section.start_s(),
        end_s: section.end_s(),
        label: section.label.clone(),
        role: section.role.map(Role::name),
        colour: web_colour(tint_colour(section.tint)),
        words: lyrics.first_in(section.span).map(String::from),
    }
}

/// Renders those of the matrices that the method used.
fn pictures(
    export: &Export,
    matrices: [&EvidenceMatrix; 2],
    level: usize,
    side_px: usize,
) -> Vec<PageMatrix> {
    let hierarchy = &export.analysis.hierarchy;
    let whole = hierarchy.chosen().span();
    let picture = |matrix: &EvidenceMatrix| {
        let heatmap = |background| Heatmap {
            background,
            ..Heatmap::new(matrix, hierarchy, level)
        };
        let [dark, light] = [Background::Dark, Background::Light].map(|background| {
            png_data_url(
                &heatmap(background).pixels(whole, whole, [side_px; 2]),
                side_px,
            )
        });
        let heatmap = heatmap(Background::Dark);
        PageMatrix {
            title: heatmap.title(),
            caption: heatmap.caption(),
            has_time_across: !heatmap.has_vectors(),
            dark,
            light,
        }
    };
    matrices
        .into_iter()
        .filter(|matrix| matrix.is_used && !matrix.spans.is_empty())
        .map(picture)
        .collect()
}
