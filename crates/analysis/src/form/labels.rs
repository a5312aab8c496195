//! Assigns labels and colours. On every level the letters run from A in order of appearance.
//! Colours are stable across levels: only a cluster that splits off gets a new one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use songmap_audio::support::Span;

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

/// Labels and colours the segmentations, which run from coarse to fine. The palette restarts in
/// each of `tracks`.
pub fn stable_hierarchy(
    mut segmentations: Vec<Segmentation>,
    chosen: usize,
    tracks: &[Span],
) -> Hierarchy {
    debug_assert!(segmentations.iter().all(Segmentation::is_tiling));
    let mut tints = Tints {
        parents: number_clusters(&mut segmentations),
        track_starts_s: tracks.iter().map(|track| track.start_s).collect(),
        ..Tints::default()
    };
    // The chosen level has the first pick of colours.
    let chosen_sections = tints.sections(&segmentations[chosen], true);
    let mut levels: Vec<Level> = Vec::new();
    for (index, segmentation) in segmentations.iter().enumerate() {
        let above = levels.iter().rfind(|level| !level.parameter.is_phrases());
        let sections = match above {
            Some(above) if segmentation.parameter.is_phrases() => {
                phrases(segmentation, &levels[chosen], above)
            }
            _ if index == chosen => chosen_sections.clone(),
            _ => tints.sections(segmentation, index < chosen),
        };
        levels.push(Level {
            sections,
            parameter: segmentation.parameter,
        });
    }
    Hierarchy { levels, chosen }
}

/// Numbers the tracks of a long recording, and starts each one's letters afresh: 1A,
/// 1B, then 2A.
pub fn letter_by_track(hierarchy: &mut Hierarchy, tracks: usize) {
    let (coarser, finer) = hierarchy.levels.split_at_mut(tracks + 1);
    let tracks = &mut coarser[tracks];
    let mut numbers = HashMap::new();
    for track in tracks.sections.iter_mut().filter(|track| track.is_music()) {
        let next = numbers.len();
        let index = *numbers.entry(track.label.clone()).or_insert(next);
        track.label = (index + 1).to_string();
        track.tint = Tint::nth(index);
    }
    for level in finer.iter_mut() {
        let mut letters_by_track: HashMap<&str, Vec<String>> = HashMap::new();
        for section in level
            .sections
            .iter_mut()
            .filter(|section| section.is_music())
        {
            let track = &tracks.at(section.span.middle_s()).label;
            let old_letter = section.label.trim_end_matches(char::is_numeric);
            let phrase = &section.label[old_letter.len()..];
            let letters = letters_by_track.entry(track).or_default();
            let index = rank_among(letters, old_letter.into());
            section.label = format!("{track}{}{phrase}", letter(index));
        }
    }
}

/// The item's index in `seen`. A new item is appended.
fn rank_among<T: PartialEq>(seen: &mut Vec<T>, item: T) -> usize {
    if let Some(rank) = seen.iter().position(|known| *known == item) {
        return rank;
    }
    seen.push(item);
    seen.len() - 1
}

/// Renumbers the clusters consistently across levels. Returns each cluster's parent, indexed by its
/// number.
fn number_clusters(segmentations: &mut [Segmentation]) -> Vec<Option<usize>> {
    let mut parents = Vec::new();
    for index in 0..segmentations.len() {
        let overlaps = match index.checked_sub(1) {
            Some(above) => overlaps(&segmentations[index], &segmentations[above]),
            None => Vec::new(),
        };
        inherit(&mut segmentations[index], &overlaps, &mut parents);
    }
    parents
}

/// All overlapping pairs of a finer and a coarser cluster, by decreasing overlap.
fn overlaps(finer: &Segmentation, coarser: &Segmentation) -> Vec<(usize, usize)> {
    let mut overlaps_s: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for segment in &finer.segments {
        for above in coarser.overlapping(segment.span) {
            if let Some(pair) = segment.cluster.zip(above.cluster) {
                *overlaps_s.entry(pair).or_default() += segment.span.overlap_s(above.span);
            }
        }
    }
    let mut pairs: Vec<(usize, usize)> = overlaps_s.keys().copied().collect();
    pairs.sort_by(|a, b| overlaps_s[b].total_cmp(&overlaps_s[a]));
    pairs
}

/// Gives each coarser cluster's number to the finer cluster that overlaps it most. The rest get new
/// numbers.
fn inherit(
    segmentation: &mut Segmentation,
    overlaps: &[(usize, usize)],
    parents: &mut Vec<Option<usize>>,
) {
    let mut numbers = BTreeMap::new();
    let mut closest = BTreeMap::new();
    let mut taken = BTreeSet::new();
    for &(cluster, above) in overlaps {
        closest.entry(cluster).or_insert(above);
        if !numbers.contains_key(&cluster) && taken.insert(above) {
            numbers.insert(cluster, above);
        }
    }
    for segment in &mut segmentation.segments {
        let Some(cluster) = segment.cluster else {
            continue;
        };
        let number = numbers.entry(cluster).or_insert_with(|| {
            parents.push(closest.get(&cluster).copied());
            parents.len() - 1
        });
        segment.cluster = Some(*number);
    }
}

fn section(segment: &Segment, label: String, tint: Tint) -> Section {
    Section {
        span: segment.span,
        label,
        role: segment.role,
        tint,
        uncertainty: segment.uncertainty,
    }
}

/// Assigns colours to clusters in the order of the requests.
#[derive(Default)]
struct Tints {
    parents: Vec<Option<usize>>,
    track_starts_s: Vec<f64>,
    by_cluster: HashMap<usize, Tint>,
    /// The number of coloured clusters in each track.
    counts: HashMap<usize, usize>,
    shades_used: [usize; Tint::HUES],
}

impl Tints {
    /// A cluster's colour: a new hue while any are left, and then a shade of its parent's.
    fn of(&mut self, cluster: usize, time_s: f64, wants_own_hue: bool) -> Tint {
        if let Some(&tint) = self.by_cluster.get(&cluster) {
            return tint;
        }
        let track = self
            .track_starts_s
            .partition_point(|&start_s| start_s <= time_s);
        let count = self.counts.entry(track).or_default();
        let parent = self.parents[cluster].and_then(|parent| self.by_cluster.get(&parent));
        let tint = match parent {
            Some(&Tint::Colour { hue, .. }) if *count >= Tint::HUES && !wants_own_hue => {
                self.shades_used[hue] += 1;
                let shade = self.shades_used[hue];
                Tint::Colour { hue, shade }
            }
            _ => Tint::nth(*count),
        };
        *count += 1;
        self.by_cluster.insert(cluster, tint);
        tint
    }

    fn sections(&mut self, segmentation: &Segmentation, wants_own_hues: bool) -> Vec<Section> {
        let mut ranks = HashMap::new();
        let named = |segment: &Segment| {
            let Some(cluster) = segment.cluster else {
                return section(segment, SILENCE.into(), Tint::Grey);
            };
            let next = ranks.len();
            let rank = *ranks.entry(cluster).or_insert(next);
            let tint = self.of(cluster, segment.span.middle_s(), wants_own_hues);
            section(segment, letter(rank), tint)
        };
        segmentation.segments.iter().map(named).collect()
    }
}

/// The phrases of the chosen level's A are A1, A2 and so on, in shades of their colours on the
/// level `above`. A section of one phrase keeps its name.
fn phrases(segmentation: &Segmentation, chosen: &Level, above: &Level) -> Vec<Section> {
    let [(families, ranks), (_, shades)] =
        [chosen, above].map(|level| ranks_within(segmentation, level));
    let mut sections = Vec::new();
    for (index, segment) in segmentation.segments.iter().enumerate() {
        let time_s = segment.span.middle_s();
        let mut label = chosen.at(time_s).label.clone();
        if families[label.as_str()].len() > 1 {
            label += &(ranks[index] + 1).to_string();
        }
        let mut tint = above.at(time_s).tint;
        if let Tint::Colour { shade, .. } = &mut tint {
            *shade += shades[index];
        }
        sections.push(section(segment, label, tint));
    }
    sections
}

/// The finer clusters within each label of a coarser level, in order of appearance.
type Families<'a> = HashMap<&'a str, Vec<Option<usize>>>;

/// Returns the families, and each segment's index within its family.
fn ranks_within<'a>(segmentation: &Segmentation, coarser: &'a Level) -> (Families<'a>, Vec<usize>) {
    let mut families = Families::new();
    let mut ranks = Vec::new();
    for segment in &segmentation.segments {
        let label = coarser.at(segment.span.middle_s()).label();
        ranks.push(rank_among(
            families.entry(label).or_default(),
            segment.cluster,
        ));
    }
    (families, ranks)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::form::LevelParameter;

    /// One digit a second; a space is silence.
    pub fn segmentation(kinds: &str) -> Segmentation {
        let segments = kinds.chars().enumerate().filter_map(|(second, cluster)| {
            Some(Segment::new(
                Span::new(second as f64, second as f64 + 1.0),
                Some(cluster.to_digit(10)? as usize),
            ))
        });
        Segmentation::tiling(segments, kinds.len() as f64, LevelParameter::None).joined()
    }

    fn labels(level: &Level) -> String {
        level
            .sections
            .iter()
            .map(Section::label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn letters_run_in_order_and_only_what_splits_off_gets_a_new_colour() {
        let phrases = Segmentation {
            parameter: LevelParameter::Phrases,
            ..segmentation("0123334555 ")
        };
        let hierarchy = stable_hierarchy(
            vec![
                segmentation("1110001111 "),
                segmentation("5227775555 "),
                phrases,
            ],
            1,
            &[],
        );
        let [coarse, fine, phrases] = hierarchy.levels() else {
            panic!()
        };
        assert_eq!(labels(coarse), "A B A silence");
        assert_eq!(labels(fine), "A B C A silence");
        assert_eq!(labels(phrases), "A1 B1 B2 C A2 A3 silence");
        assert_eq!(coarse.at(4.0).tint, fine.at(4.0).tint);
        assert_ne!(coarse.at(1.5).tint, fine.at(1.5).tint);
    }

    #[test]
    fn letters_go_on_past_z() {
        assert_eq!(
            [letter(0), letter(25), letter(26), letter(701), letter(702)],
            ["A", "Z", "AA", "ZZ", "AAA"]
        );
    }
}
