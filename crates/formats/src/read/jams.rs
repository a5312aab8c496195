//! Reads JAMS: segment annotations, grouped by annotator, and chords.

use std::collections::BTreeMap;

use serde_json::Value;
use songmap_audio::support::{Error, Result};

use super::values::{label, seconds};
use super::{AnnotationRow, Annotators, ParsedAnnotation, parse_error};
use crate::jams::ROLES;

const UPPER: &str = "segment_salami_upper";
const LOWER: &str = "segment_salami_lower";
const ALL_LEVELS: &str = "multi_segment";
/// Far more than any data set has. Sorting annotations by annotator takes quadratic time.
const MAX_ANNOTATIONS: usize = 2000;

/// One person's or program's annotations, at most one in each namespace.
#[derive(Default)]
struct Annotator<'a> {
    name: Option<String>,
    annotations: Vec<&'a Value>,
}

pub(super) fn parse(annotations: &[Value], wanted: usize) -> Result<ParsedAnnotation> {
    let annotators = by_annotator(annotations)?;
    let names = annotators.iter().map(|annotator| annotator.name.clone());
    let choice = Annotators::choose(names.collect(), wanted)?;
    Ok(ParsedAnnotation {
        annotators: choice,
        ..annotators[wanted].levels()?
    })
}

/// Groups annotations by annotator name. If names are missing or equal, a repeated namespace starts
/// a new annotator.
fn by_annotator(annotations: &[Value]) -> Result<Vec<Annotator<'_>>> {
    let segmentations: Vec<&Value> = annotations.iter().filter(|a| is_segmentation(a)).collect();
    if segmentations.is_empty() {
        return Err(Error::Annotation(
            "this JAMS file has no segment annotation".into(),
        ));
    } else if segmentations.len() > MAX_ANNOTATIONS {
        return Err(Error::Limit(format!(
            "it has {} segment annotations; the limit is {MAX_ANNOTATIONS}",
            segmentations.len()
        )));
    }
    let mut annotators: Vec<Annotator> = Vec::new();
    for annotation in segmentations {
        let name = annotator_name(annotation);
        let could_have_made_it = |annotator: &Annotator| {
            let is_same = name.is_none() || annotator.name.is_none() || name == annotator.name;
            let mut namespaces = annotator.annotations.iter().map(|value| namespace(value));
            is_same && !namespaces.any(|text| text == namespace(annotation))
        };
        let index = annotators.iter().position(could_have_made_it);
        let index = index.unwrap_or_else(|| {
            annotators.push(Annotator::default());
            annotators.len() - 1
        });
        let annotator = &mut annotators[index];
        annotator.name = annotator.name.take().or(name);
        annotator.annotations.push(annotation);
    }
    Ok(annotators)
}

fn namespace(annotation: &Value) -> &str {
    annotation["namespace"].as_str().unwrap_or_default()
}

/// The rows of each annotation of chords.
pub(super) fn chord_rows(
    annotations: &[Value],
) -> impl Iterator<Item = Result<Vec<AnnotationRow>>> {
    let is_chords = |annotation: &&Value| matches!(namespace(annotation), "chord" | "chord_harte");
    let rows = |annotation| Ok(observations(annotation)?.into_values().flatten().collect());
    annotations.iter().filter(is_chords).map(rows)
}

pub(super) fn is_segmentation(annotation: &Value) -> bool {
    let namespace = namespace(annotation);

    let is_roles = annotation["annotation_metadata"]["data_source"] == ROLES;
    (namespace.starts_with("segment_") || namespace == ALL_LEVELS)
        && !is_roles
        && observation_count(annotation) > 0
}

fn annotator_name(annotation: &Value) -> Option<String> {
    let annotator = &annotation["annotation_metadata"]["annotator"];
    [&annotator["name"], &annotator["id"], annotator]
        .into_iter()
        .filter_map(|value| label(value, "").ok())
        .find(|name| !name.trim().is_empty())
}

impl Annotator<'_> {
    /// The main level is SALAMI's upper one, or else the first flat annotation. The levels are
    /// `multi_segment`, or SALAMI's upper and lower.
    fn levels(&self) -> Result<ParsedAnnotation> {
        let levels = match self.first(ALL_LEVELS) {
            Some(annotation) => observations(annotation)?.into_values().collect(),
            None => vec![self.flat(UPPER)?, self.flat(LOWER)?],
        };
        let main = match self.first(UPPER) {
            Some(_) => self.flat(UPPER)?,
            None => self.flat("segment_")?,
        };
        Ok(ParsedAnnotation {
            main,
            levels,
            ..ParsedAnnotation::default()
        })
    }

    fn first(&self, prefix: &str) -> Option<&Value> {
        let mut annotations = self.annotations.iter().copied();
        annotations.find(|annotation| namespace(annotation).starts_with(prefix))
    }

    fn flat(&self, prefix: &str) -> Result<Vec<AnnotationRow>> {
        let Some(annotation) = self.first(prefix) else {
            return Ok(Vec::new());
        };
        Ok(observations(annotation)?.into_values().flatten().collect())
    }
}

fn observation_count(annotation: &Value) -> usize {
    let data = &annotation["data"];
    data.as_array()
        .or(data["time"].as_array())
        .map_or(0, Vec::len)
}

/// Rows by level, from a list of observations or from the dense form of four arrays.
fn observations(annotation: &Value) -> Result<BTreeMap<u64, Vec<AnnotationRow>>> {
    let data = &annotation["data"];
    // Truncated, because it is copied into every row's location.
    let namespace: String = namespace(annotation).chars().take(40).collect();
    let mut levels: BTreeMap<u64, Vec<AnnotationRow>> = BTreeMap::new();
    for index in 0..observation_count(annotation) {
        let field = |name: &str| {
            if data.is_array() {
                &data[index][name]
            } else {
                &data[name][index]
            }
        };
        let location = format!("observation {} of {namespace}", index + 1);
        let start_s = seconds(field("time"), "time", &location)?;
        // A negative duration is rejected later, like any section that ends before it starts.
        let duration_s = field("duration")
            .as_f64()
            .ok_or_else(|| parse_error(&location, "\"duration\" is not a time in seconds"))?;
        let value = field("value");
        let row = AnnotationRow {
            start_s,
            end_s: Some(start_s + duration_s),
            label: label(value.get("label").unwrap_or(value), &location)?,
            location,
        };
        let level = value["level"].as_u64().unwrap_or(0);
        levels.entry(level).or_default().push(row);
    }
    Ok(levels)
}
