//! The user's levels in the stored file: a JAMS annotation each, with their colours and roles in the
//! sandbox.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use songmap_analysis::form::{Hierarchy, Hue, Level, Role, Section, Tint, UNLABELLED};
use songmap_audio::support::Span;
use songmap_formats::jams::{EDITED, JamsAnnotation, Observation};

/// What the sandbox says about the levels.
#[derive(Default, Serialize)]
pub(super) struct LevelDetails {
    /// The styles of the chosen level, which is the first annotation.
    #[serde(flatten)]
    chosen: SectionStyles,
    /// The styles of the other levels, coarse to fine, which are the further annotations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_levels: Vec<SectionStyles>,
    /// How many of those are coarser than the chosen one.
    #[serde(skip_serializing_if = "super::is_default")]
    chosen_level: usize,
}

#[derive(Default, Serialize)]
struct SectionStyles {
    /// Each section's hue, variant and shade; none for grey.
    tints: Vec<Option<(Hue, usize, i8)>>,
    roles: Vec<Option<&'static str>>,
}

impl SectionStyles {
    fn of(level: &Level) -> Self {
        let colour = |section: &Section| match section.tint {
            Tint::Colour {
                hue,
                variant,
                shade,
            } => Some((hue, variant, shade)),
            Tint::Grey => None,
        };
        let role = |section: &Section| section.role.map(Role::name);
        Self {
            tints: level.sections.iter().map(colour).collect(),
            roles: level.sections.iter().map(role).collect(),
        }
    }
}

pub(super) fn encode(hierarchy: &Hierarchy) -> (Vec<JamsAnnotation<String>>, LevelDetails) {
    let mut others: Vec<&Level> = hierarchy.levels.iter().collect();
    let chosen = others.remove(hierarchy.chosen);
    let details = LevelDetails {
        chosen: SectionStyles::of(chosen),
        other_levels: others.iter().copied().map(SectionStyles::of).collect(),
        chosen_level: hierarchy.chosen,
    };
    let annotations = [chosen].into_iter().chain(others).map(annotation);
    (annotations.collect(), details)
}

fn annotation(level: &Level) -> JamsAnnotation<String> {
    let segment = |section: &Section| Observation::new(section.span, section.label.clone());
    JamsAnnotation::new("segment_open", EDITED, level.sections.iter().map(segment))
}

/// Reads the levels, and notes the paths of the values that it cannot use.
pub(super) struct LevelDecoder<'a> {
    /// The end of the last section, if the file says.
    pub end_s: Option<f64>,
    pub dropped: &'a mut Vec<String>,
}

impl LevelDecoder<'_> {
    /// `sandbox` is songmap's part of it.
    pub fn decode(&mut self, annotations: &Value, sandbox: &Value) -> Option<Hierarchy> {
        let annotations = self.array(annotations, "annotations");
        let other_styles = self.array(&sandbox["other_levels"], "other_levels");
        // Another program may have added annotations of its own.
        let is_ours = |index: usize, annotation: &Value| {
            index <= other_styles.len()
                || annotation["annotation_metadata"]["data_source"] == EDITED
        };
        let mut levels: Vec<Option<Level>> = Vec::new();
        for (index, annotation) in annotations.iter().enumerate() {
            let styles = match index {
                0 => sandbox,
                _ => other_styles.get(index - 1).unwrap_or(&Value::Null),
            };
            if is_ours(index, annotation) {
                levels.push(self.level(annotation, styles, &format!("annotations[{index}]")));
            }
        }
        if !other_styles.is_empty() && levels.len() <= other_styles.len() {
            self.dropped.push(format!("annotations[{}]", levels.len()));
        }
        let chosen_level = self.optional(&sandbox["chosen_level"], "chosen_level");
        let chosen_level = chosen_level
            .unwrap_or(0_usize)
            .min(levels.len().checked_sub(1)?);
        levels[..=chosen_level].rotate_left(1);

        let coarser_count = levels[..chosen_level].iter().flatten().count();
        let levels: Vec<Level> = levels.into_iter().flatten().collect();
        let chosen = coarser_count.min(levels.len().checked_sub(1)?);
        let mut hierarchy = Hierarchy { levels, chosen };
        // Formats 1 to 3 have `colours` instead: indices into a palette that did not follow the roles.
        let mut sections = hierarchy.levels.iter().flat_map(Level::sections);
        if sections.any(|section| section.is_music() && section.tint == Tint::Grey) {
            hierarchy.recolour();
        }
        Some(hierarchy)
    }

    /// A section whose start cannot be used joins the one before it.
    fn level(&mut self, annotation: &Value, styles: &Value, path: &str) -> Option<Level> {
        let data = annotation["data"].as_array().map_or(&[][..], Vec::as_slice);
        let tints = self.array(&styles["tints"], "tints");
        let roles = self.array(&styles["roles"], "roles");
        let end_s = self.end_s.or_else(|| {
            let last = data.last()?;
            Some(last["time"].as_f64()? + last["duration"].as_f64()?)
        });
        let end_s = end_s.unwrap_or_default();
        let mut sections: Vec<Section> = Vec::new();
        for (index, observation) in data.iter().enumerate() {
            let after_s = sections.last().map_or(f64::NEG_INFINITY, Section::start_s);
            let start_s = observation["time"].as_f64();
            let Some(start_s) = start_s.filter(|&start_s| after_s < start_s && start_s < end_s)
            else {
                self.dropped.push(format!("{path}.data[{index}].time"));
                continue;
            };
            let label = observation["value"].as_str().unwrap_or_else(|| {
                self.dropped.push(format!("{path}.data[{index}].value"));
                UNLABELLED
            });
            // A start plus a duration is not exactly the next start.
            if let Some(last) = sections.last_mut() {
                last.span.end_s = start_s;
            }
            let mut section = Section::new(Span::new(start_s, end_s), label);
            let tint = tints.get(index).unwrap_or(&Value::Null);
            if let Some((hue, variant, shade)) = self.optional(tint, &format!("tints[{index}]")) {
                section.tint = Tint::Colour {
                    hue,
                    variant,
                    shade,
                };
            }
            let role = roles.get(index).unwrap_or(&Value::Null);
            let role: Option<String> = self.optional(role, &format!("roles[{index}]"));
            section.role = Role::ALL
                .into_iter()
                .find(|other| Some(other.name()) == role.as_deref());
            sections.push(section);
        }
        if sections.is_empty() {
            self.dropped.push(path.into());
            return None;
        }
        Some(Level {
            sections,
            parameter: Default::default(),
        })
    }

    /// A missing value is no damage.
    fn optional<'v, T: Deserialize<'v>>(&mut self, json: &'v Value, path: &str) -> Option<T> {
        Option::deserialize(json).unwrap_or_else(|_| {
            self.dropped.push(path.into());
            None
        })
    }

    fn array<'v>(&mut self, json: &'v Value, path: &str) -> &'v [Value] {
        if !json.is_array() && !json.is_null() {
            self.dropped.push(path.into());
        }
        json.as_array().map_or(&[], Vec::as_slice)
    }
}
