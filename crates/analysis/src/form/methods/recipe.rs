//! Records the method and the parameters of a result, so that it can be reproduced.

use serde_json::{Map, Value, json};
use songmap_audio::support::text::name_of;

use super::{Method, MethodParameter, Settings};
use crate::rhythm::GridCorrection;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Debug, Clone)]
pub struct Provenance {
    pub method: Method,
    pub settings: Settings,
    /// The number of beats, on which the default number of neighbours depends.
    pub beats: usize,
    pub grid: GridCorrection,
    pub has_given_boundaries: bool,
}

impl Provenance {
    /// The value used for every parameter of the method, under the name of its flag, followed by
    /// any grid corrections and given boundaries.
    pub fn parameters(&self) -> Map<String, Value> {
        let of_method = self
            .method
            .parameters()
            .iter()
            .map(|&parameter| self.parameter(parameter));
        let boundaries = self
            .has_given_boundaries
            .then(|| ("boundaries", json!("given")));
        of_method
            .chain(self.grid_parameters())
            .chain(boundaries)
            .map(|(name, value)| (name.into(), value))
            .collect()
    }

    /// "songmap 0.1.0, method fused, cut spectral"
    pub fn describe(&self) -> String {
        let mut words = vec![
            format!("songmap {VERSION}"),
            format!("method {}", name_of(&self.method)),
        ];
        let parameters = self.parameters();
        words.extend(
            parameters
                .iter()
                .map(|(name, value)| format!("{name} {}", plain(value))),
        );
        words.join(", ")
    }

    /// The flags of `analyze` that select this method and these parameters.
    pub fn method_flags(&self) -> Vec<String> {
        // mscom's default k and mu depend on `sparse`.
        let settings = Settings {
            sparse: self.settings.sparse,
            ..Settings::PAPER
        };
        let usual = Self {
            settings,
            ..self.clone()
        };
        let changed = self
            .method
            .parameters()
            .iter()
            .filter(|&&parameter| match parameter {
                MethodParameter::Sparse => self.settings.sparse,
                MethodParameter::Smoothing => self.settings.smoothing.is_some(),
                _ => self.parameter(parameter) != usual.parameter(parameter),
            });
        let mut words = vec!["--method".into(), name_of(&self.method)];
        words.extend(
            changed
                .map(|&parameter| self.parameter(parameter))
                .flat_map(flag),
        );
        words
    }

    pub fn grid_flags(&self) -> Vec<String> {
        self.grid_parameters().flat_map(flag).collect()
    }

    fn grid_parameters(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let downbeats_s: Vec<f64> = self.grid.downbeats_s().collect();
        let downbeats = match downbeats_s[..] {
            [] | [_] => json!(downbeats_s.first()),
            _ => json!(downbeats_s),
        };
        let all = [
            ("tempo", json!(self.grid.tempo_bpm)),
            ("metre", json!(self.grid.metre)),
            ("downbeat", downbeats),
        ];
        all.into_iter().filter(|(_, value)| !value.is_null())
    }

    fn parameter(&self, parameter: MethodParameter) -> (&'static str, Value) {
        let Self {
            method, settings, ..
        } = *self;
        match parameter {
            MethodParameter::Neighbours => {
                let usual = settings.usual_neighbours(method, self.beats);
                ("neighbours", json!(settings.neighbours.unwrap_or(usual)))
            }
            MethodParameter::Mu => {
                let mu = settings.mu.or(settings.usual_mu(method));
                ("mu", mu.map_or(json!("balanced"), as_typed))
            }
            MethodParameter::VoteWindow => ("vote-window", json!(settings.vote_window)),
            MethodParameter::MaxKinds => ("max-kinds", json!(settings.max_kinds)),
            MethodParameter::Lambda => ("lambda", as_typed(settings.lambda)),
            MethodParameter::Step => ("step", json!(settings.step)),
            MethodParameter::Sparse => ("sparse", json!(settings.sparse)),
            MethodParameter::Modularity => ("modularity", json!(name_of(&settings.modularity))),
            MethodParameter::Features => ("features", json!(name_of(&settings.descriptor(method)))),
            MethodParameter::Graph => ("graph", json!(name_of(&settings.graph))),
            MethodParameter::Smoothing => ("smoothing", json!(settings.smoothing_beats())),
            MethodParameter::PredictorKind => ("model", json!(name_of(&settings.model))),
            MethodParameter::Criterion => ("criterion", json!(name_of(&settings.criterion))),
            MethodParameter::Nested => ("nested", json!(settings.nested)),
            MethodParameter::Tidy => ("tidy", json!(settings.tidy)),
            MethodParameter::Cut => ("cut", json!(name_of(&settings.cut))),
        }
    }
}

/// Converts through text, so that 0.05 does not become 0.05000000074505806.
fn as_typed(number: f32) -> Value {
    number.to_string().parse().unwrap_or_default()
}

fn plain(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), String::from)
}

/// A list is given by repeating its flag.
fn flag((name, value): (&str, Value)) -> Vec<String> {
    if let Value::Array(values) = value {
        return values
            .into_iter()
            .flat_map(|value| flag((name, value)))
            .collect();
    }
    let mut words = vec![format!("--{name}")];
    words.extend((!value.is_boolean()).then(|| plain(&value)));
    words
}
