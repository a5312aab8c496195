//! Labels the levels of a hierarchy so that a section can be followed from one to the next.
//!
//! The automatic level has the letters, from A in order of appearance, and the hues. A finer level
//! divides a letter (A1, A2) and shades its hue. A coarser level joins letters (B+C), in the hue of
//! the longest. In an album the letters restart in each track, after the track's number (2A).
//!
//! Levels need not nest: each cluster belongs to the letter that it overlaps most.

use std::collections::{BTreeMap, HashMap};

use super::colours::assign_hues;
use super::{Hierarchy, Level, SILENCE, Section, Segment, Segmentation, Tint};

/// A to Z, then AA, AB and so on.
pub(crate) fn letter(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 {
        last.into()
    } else {
        format!("{}{last}", letter(index / 26 - 1))
    }
}

/// Whether a label such as "2B+C1" contains this letter.
pub(super) fn has_letter(label: &str, letter: &str) -> bool {
    label
        .split('+')
        .any(|part| part.trim_matches(char::is_numeric) == letter)
}

/// One cluster of the automatic level.
struct Family {
    cluster: usize,
    /// The number of its track in an album, and otherwise empty.
    track: String,
    letter: String,
    tint: Tint,
}

/// The label and the colour of one cluster.
struct ClusterStyle {
    label: String,
    tint: Tint,
}

/// Labels and colours the segmentations, which run from coarse to fine. `automatic` and `tracks` are
/// the indices of the automatic level and, in an album, of the level whose clusters are its tracks.
pub fn labelled_hierarchy(
    segmentations: &[Segmentation],
    automatic: usize,
    tracks: Option<usize>,
) -> Hierarchy {
    debug_assert!(segmentations.iter().all(Segmentation::is_tiling));
    let base = &segmentations[automatic];
    let families = families(base, tracks.map(|index| &segmentations[index]));
    let level = |(index, segmentation): (usize, &Segmentation)| {
        let styles = if Some(index) == tracks {
            track_styles(segmentation)
        } else {
            let mut overlaps = Overlaps::new(segmentation, base, &families);
            if index < automatic {
                overlaps.join_lost_families();
            }
            overlaps.styles(&families)
        };
        styled_level(segmentation, &styles)
    };
    Hierarchy {
        levels: segmentations.iter().enumerate().map(level).collect(),
        chosen: automatic,
    }
}

/// The clusters of the automatic level, in order of appearance.
fn families(automatic: &Segmentation, tracks: Option<&Segmentation>) -> Vec<Family> {
    let mut families: Vec<Family> = Vec::new();
    let mut sections_by_track: BTreeMap<String, Vec<Section>> = BTreeMap::new();
    let mut indices = HashMap::new();
    for segment in &automatic.segments {
        let Some(cluster) = segment.cluster else {
            continue;
        };
        let index = *indices.entry(cluster).or_insert_with(|| {
            let track = tracks.and_then(|tracks| tracks.at(segment.span.middle_s()).cluster);
            let track = track.map_or(String::new(), track_label);
            let earlier = families
                .iter()
                .filter(|family| family.track == track)
                .count();
            families.push(Family {
                cluster,
                track,
                letter: letter(earlier),
                tint: Tint::Grey,
            });
            families.len() - 1
        });
        let family = &families[index];
        let section = Section {
            role: segment.role,
            ..Section::new(segment.span, &family.letter)
        };
        sections_by_track
            .entry(family.track.clone())
            .or_default()
            .push(section);
    }
    for sections in sections_by_track.values_mut() {
        assign_hues(sections);
    }
    for family in &mut families {
        let mut sections = sections_by_track[&family.track].iter();
        let first = sections.find(|section| section.label == family.letter);
        family.tint = first.map_or(Tint::Grey, |section| section.tint);
    }
    families
}

fn track_label(track: usize) -> String {
    (track + 1).to_string()
}

fn track_styles(tracks: &Segmentation) -> HashMap<usize, ClusterStyle> {
    let style = |track: usize| ClusterStyle {
        label: track_label(track),
        tint: Tint::nth(track),
    };
    tracks
        .durations_s()
        .into_keys()
        .map(|track| (track, style(track)))
        .collect()
}

/// How the clusters of one level overlap the families.
struct Overlaps {
    /// In order of appearance.
    clusters: Vec<ClusterOverlaps>,
}

struct ClusterOverlaps {
    cluster: usize,
    /// The time that it shares with each family, by the family's index.
    shared_s: BTreeMap<usize, f64>,
    /// Further families whose letters its label lists.
    joined: Vec<usize>,
}

impl ClusterOverlaps {
    /// The family that it overlaps most. The earlier wins a tie.
    fn main_family(&self) -> usize {
        let longest = self
            .shared_s
            .iter()
            .rev()
            .max_by(|(_, a_s), (_, b_s)| a_s.total_cmp(b_s));
        longest.map_or(0, |(&family, _)| family)
    }
}

impl Overlaps {
    fn new(segmentation: &Segmentation, automatic: &Segmentation, families: &[Family]) -> Self {
        let family_of: HashMap<usize, usize> = families
            .iter()
            .enumerate()
            .map(|(index, family)| (family.cluster, index))
            .collect();
        let mut clusters: Vec<ClusterOverlaps> = Vec::new();
        let mut indices = HashMap::new();
        for segment in &segmentation.segments {
            let Some(cluster) = segment.cluster else {
                continue;
            };
            let index = *indices.entry(cluster).or_insert_with(|| {
                clusters.push(ClusterOverlaps {
                    cluster,
                    shared_s: BTreeMap::new(),
                    joined: Vec::new(),
                });
                clusters.len() - 1
            });
            for other in automatic.overlapping(segment.span) {
                if let Some(family) = other.cluster.map(|cluster| family_of[&cluster]) {
                    *clusters[index].shared_s.entry(family).or_default() +=
                        segment.span.overlap_s(other.span);
                }
            }
        }
        Self { clusters }
    }

    /// Adds each family that is no cluster's main one to the cluster that holds most of it.
    fn join_lost_families(&mut self) {
        let main_families: Vec<usize> = self
            .clusters
            .iter()
            .map(ClusterOverlaps::main_family)
            .collect();
        let mut holders: BTreeMap<usize, (usize, f64)> = BTreeMap::new();
        for (index, cluster) in self.clusters.iter().enumerate() {
            for (&family, &shared_s) in &cluster.shared_s {
                if holders
                    .get(&family)
                    .is_none_or(|&(_, held_s)| shared_s > held_s)
                {
                    holders.insert(family, (index, shared_s));
                }
            }
        }
        for (family, (holder, _)) in holders {
            if !main_families.contains(&family) {
                self.clusters[holder].joined.push(family);
            }
        }
    }

    fn styles(&self, families: &[Family]) -> HashMap<usize, ClusterStyle> {
        let mut members: BTreeMap<usize, Vec<&ClusterOverlaps>> = BTreeMap::new();
        for cluster in &self.clusters {
            members
                .entry(cluster.main_family())
                .or_default()
                .push(cluster);
        }
        let mut styles = HashMap::new();
        for (main, members) in members {
            let family = &families[main];
            for (index, member) in members.iter().enumerate() {
                let number = if members.len() > 1 {
                    (index + 1).to_string()
                } else {
                    String::new()
                };
                let mut letters = BTreeMap::from([(main, format!("{}{number}", family.letter))]);
                letters.extend(
                    member
                        .joined
                        .iter()
                        .map(|&other| (other, families[other].letter.clone())),
                );
                let label = family.track.clone() + &Vec::from_iter(letters.into_values()).join("+");
                styles.insert(
                    member.cluster,
                    ClusterStyle {
                        label,
                        tint: family.tint.subdivided(index, members.len()),
                    },
                );
            }
        }
        styles
    }
}

fn styled_level(segmentation: &Segmentation, styles: &HashMap<usize, ClusterStyle>) -> Level {
    let section = |segment: &Segment| {
        let style = segment.cluster.map(|cluster| &styles[&cluster]);
        Section {
            span: segment.span,
            label: style.map_or(SILENCE, |style| &style.label).into(),
            role: segment.role,
            tint: style.map_or(Tint::Grey, |style| style.tint),
            uncertainty: segment.uncertainty,
        }
    };
    Level {
        sections: segmentation.segments.iter().map(section).collect(),
        parameter: segmentation.parameter,
    }
}

#[cfg(test)]
pub(super) mod tests;
