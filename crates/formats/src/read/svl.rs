//! Sonic Visualiser's layer files: instants or regions, in frames of the song's sample rate.

use std::collections::HashMap;

use songmap_audio::support::xml::{self, XmlElement};
use songmap_audio::support::{Error, Result};

use super::{AnnotationRow, Annotators, ParsedAnnotation, parse_error};

/// Far more than a session holds. Naming them takes quadratic time.
const MAX_LAYERS: usize = 2000;

struct SvlLayer {
    name: Option<String>,
    rows: Vec<AnnotationRow>,
}

pub(super) fn is_xml(text: &str) -> bool {
    ["<?xml", "<!DOCTYPE", "<sv>"]
        .iter()
        .any(|start| text.starts_with(start))
}

/// Several layers in one file are offered like several annotators.
pub(super) fn parse(text: &str, wanted: usize) -> Result<ParsedAnnotation> {
    let mut layers = layers(&xml::parse(text)?)?;
    layers.retain(|layer| !layer.rows.is_empty());
    if layers.is_empty() {
        return Err(Error::Annotation(
            "this XML holds no instants or regions of Sonic Visualiser".into(),
        ));
    } else if layers.len() > MAX_LAYERS {
        return Err(Error::Limit(format!(
            "it has {} layers; the limit is {MAX_LAYERS}",
            layers.len()
        )));
    }
    let names = layers.iter().map(|layer| layer.name.clone());
    let annotators = Annotators::choose(names.collect(), wanted)?;
    Ok(ParsedAnnotation {
        main: layers.swap_remove(wanted).rows,
        annotators,
        ..ParsedAnnotation::default()
    })
}

/// A layer is a `dataset` of points. The `model` that refers to it has its name and sample rate.
fn layers(root: &XmlElement) -> Result<Vec<SvlLayer>> {
    let data = root.child("data").unwrap_or(root);
    let models: HashMap<Option<&str>, &XmlElement> = data
        .children_named("model")
        .map(|model| (model.attribute("dataset"), model))
        .collect();
    let no_model = XmlElement::default();
    let mut layers = Vec::new();
    for dataset in data.children_named("dataset") {
        let model = *models.get(&dataset.attribute("id")).unwrap_or(&&no_model);
        let rate_hz = number(model, "sampleRate", "a model")?;
        let points = dataset.children_named("point").zip(1..);
        let rows = points.map(|(point, number)| row(point, rate_hz, format!("point {number}")));
        let name = model.attribute("name").filter(|name| !name.is_empty());
        layers.push(SvlLayer {
            name: name.map(String::from),
            rows: rows.collect::<Result<_>>()?,
        });
    }
    Ok(layers)
}

fn row(point: &XmlElement, rate_hz: Option<f64>, location: String) -> Result<AnnotationRow> {
    let Some(rate_hz) = rate_hz.filter(|&rate_hz| rate_hz >= 1.0) else {
        return Err(parse_error(&location, "its model states no sample rate"));
    };
    let Some(frame) = number(point, "frame", &location)? else {
        return Err(parse_error(&location, "it has no frame"));
    };
    let frames = number(point, "duration", &location)?;
    let label = point.attribute("label").filter(|label| !label.is_empty());
    Ok(AnnotationRow {
        start_s: frame / rate_hz,
        end_s: frames.map(|frames| (frame + frames) / rate_hz),
        label: label.or(point.attribute("value")).unwrap_or("").into(),
        location,
    })
}

fn number(element: &XmlElement, name: &str, location: &str) -> Result<Option<f64>> {
    let Some(text) = element.attribute(name) else {
        return Ok(None);
    };
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() && number >= 0.0 => Ok(Some(number)),
        _ => Err(parse_error(
            location,
            format!("\"{name}\" is not a number from 0 up"),
        )),
    }
}
