//! Sonic Visualiser's layer files: instants or regions, in frames of the song's sample rate.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use songmap_audio::support::{Error, Result};

use super::{AnnotationRow, Annotators, ParsedAnnotation, parse_error};

/// Far more than a session holds. Naming them takes quadratic time.
const MAX_LAYERS: usize = 2000;

/// What a `model` says about the points of its `dataset`.
#[derive(Clone, Default)]
struct SvlModel {
    name: Option<String>,
    rate_hz: Option<f64>,
}

struct SvlLayer {
    model: SvlModel,
    rows: Vec<AnnotationRow>,
}

pub(super) fn is_xml(text: &str) -> bool {
    ["<?xml", "<!DOCTYPE", "<sv>"]
        .iter()
        .any(|start| text.starts_with(start))
}

/// Several layers in one file are offered like several annotators.
pub(super) fn parse(text: &str, wanted: usize) -> Result<ParsedAnnotation> {
    let mut layers = layers(text)?;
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
    let names = layers.iter().map(|layer| layer.model.name.clone());
    let annotators = Annotators::choose(names.collect(), wanted)?;
    Ok(ParsedAnnotation {
        main: layers.swap_remove(wanted).rows,
        annotators,
        ..ParsedAnnotation::default()
    })
}

fn layers(text: &str) -> Result<Vec<SvlLayer>> {
    let mut reader = Reader::from_str(text);
    let mut models: HashMap<Option<String>, SvlModel> = HashMap::new();
    let mut layers: Vec<SvlLayer> = Vec::new();
    let mut open_elements = 0_i64;
    loop {
        let element = match reader.read_event().map_err(malformed)? {
            Event::Start(element) => {
                open_elements += 1;
                element
            }
            Event::Empty(element) => element,
            Event::End(_) => {
                open_elements -= 1;
                continue;
            }
            Event::Eof if open_elements > 0 => return Err(malformed("it ends too early")),
            Event::Eof => return Ok(layers),
            _ => continue,
        };
        match (element.name().as_ref(), layers.last_mut()) {
            (b"model", _) => {
                let model = SvlModel {
                    name: attribute(&element, "name")?.filter(|name| !name.is_empty()),
                    rate_hz: number(&element, "sampleRate", "a model")?,
                };
                models.insert(attribute(&element, "dataset")?, model);
            }
            (b"dataset", _) => {
                let model = models.remove(&attribute(&element, "id")?);
                layers.push(SvlLayer {
                    model: model.unwrap_or_default(),
                    rows: Vec::new(),
                });
            }
            (b"point", Some(layer)) => {
                let location = format!("point {}", layer.rows.len() + 1);
                layer.rows.push(row(&element, &layer.model, location)?);
            }
            _ => {}
        }
    }
}

fn row(point: &BytesStart, model: &SvlModel, location: String) -> Result<AnnotationRow> {
    let Some(rate_hz) = model.rate_hz.filter(|&rate_hz| rate_hz >= 1.0) else {
        return Err(parse_error(&location, "its model states no sample rate"));
    };
    let Some(frame) = number(point, "frame", &location)? else {
        return Err(parse_error(&location, "it has no frame"));
    };
    let frames = number(point, "duration", &location)?;
    let label = attribute(point, "label")?.filter(|label| !label.is_empty());
    Ok(AnnotationRow {
        start_s: frame / rate_hz,
        end_s: frames.map(|frames| (frame + frames) / rate_hz),
        label: label.or(attribute(point, "value")?).unwrap_or_default(),
        location,
    })
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(attribute) = element.try_get_attribute(name).map_err(malformed)? else {
        return Ok(None);
    };
    let value = attribute.normalized_value(XmlVersion::Implicit1_0);
    Ok(Some(value.map_err(malformed)?.into_owned()))
}

fn number(element: &BytesStart, name: &str, location: &str) -> Result<Option<f64>> {
    let Some(text) = attribute(element, name)? else {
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

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::Annotation(format!("the XML is broken: {cause}"))
}
