//! The JAMS structures that songmap writes, for exports and stored edits. `read/jams.rs` is the
//! more lenient reader.

use serde::Serialize;
use songmap_audio::support::Span;

/// The `data_source` of what the user has changed.
pub const EDITED: &str = "edited in songmap";
/// The `data_source` of the roles. It marks this second `segment_open` annotation as not another
/// annotator's.
pub(crate) const ROLES: &str = "suggested roles";

/// `V` is the type of an observation's value, and `S` that of the sandbox.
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
pub(crate) enum ObservationValue {
    Text(String),
    /// In `multi_segment`.
    OnLevel {
        label: String,
        level: usize,
    },
    /// A beat's position in its bar, if known.
    Position(Option<u8>),
}

#[derive(Serialize)]
pub(crate) struct Empty {}
