//! JAMS as songmap writes it, for exports and for the store of edits. Other people's JAMS is read
//! more leniently, in `read/jams.rs`.

use serde::Serialize;
use songmap_audio::support::Span;

/// The `data_source` of what the user has changed.
pub const EDITED: &str = "edited in songmap";
/// The `data_source` of the roles, which are a second `segment_open` and no second opinion.
pub const ROLES: &str = "suggested roles";

/// `V` is an observation's value, and `S` what JAMS has no place for.
#[derive(Serialize)]
pub struct JamsDocument<V, S> {
    pub file_metadata: FileMetadata,
    pub annotations: Vec<JamsAnnotation<V>>,
    pub sandbox: S,
}

#[derive(Serialize)]
pub struct FileMetadata {
    title: String,
    artist: String,
    duration: f64,
    jams_version: String,
}

impl FileMetadata {
    pub fn new(title: &str, artist: &str, duration_s: f64) -> Self {
        Self {
            title: title.into(),
            artist: artist.into(),
            duration: duration_s,
            jams_version: "0.3.4".into(),
        }
    }
}

#[derive(Serialize)]
pub struct JamsAnnotation<V> {
    namespace: String,
    annotation_metadata: AnnotationMetadata,
    data: Vec<Observation<V>>,
    sandbox: Empty,
}

impl<V> JamsAnnotation<V> {
    pub fn new(
        namespace: &str,
        source: &str,
        data: impl IntoIterator<Item = Observation<V>>,
    ) -> Self {
        Self {
            namespace: namespace.into(),
            annotation_metadata: AnnotationMetadata {
                annotation_tools: concat!("songmap ", env!("CARGO_PKG_VERSION")).into(),
                data_source: source.into(),
            },
            data: data.into_iter().collect(),
            sandbox: Empty {},
        }
    }
}

#[derive(Serialize)]
struct AnnotationMetadata {
    annotation_tools: String,
    data_source: String,
}

#[derive(Serialize)]
pub struct Observation<V> {
    time: f64,
    duration: f64,
    value: V,
    confidence: Option<f64>,
}

impl<V> Observation<V> {
    pub fn new(span: Span, value: V) -> Self {
        Self {
            time: span.start_s,
            duration: span.duration_s(),
            value,
            confidence: None,
        }
    }
}

/// The values of the namespaces that are exported.
#[derive(Serialize)]
#[serde(untagged)]
pub enum ObservationValue {
    Text(String),
    /// In `multi_segment`.
    OnLevel {
        label: String,
        level: usize,
    },
    /// A beat's place in its bar, if it has one.
    Position(Option<u8>),
}

#[derive(Serialize)]
pub struct Empty {}
