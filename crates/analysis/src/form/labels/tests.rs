//! Tests the labels and colours of hand-written and random hierarchies.

use proptest::prelude::*;
use songmap_audio::support::Span;

use super::*;
use crate::form::{LevelParameter, Role, Segment};

/// One digit a second; a space is silence.
pub fn segmentation(clusters: &str) -> Segmentation {
    let segments = clusters
        .chars()
        .enumerate()
        .filter_map(|(second, cluster)| {
            Some(Segment::new(
                Span::new(second as f64, second as f64 + 1.0),
                Some(cluster.to_digit(10)? as usize),
            ))
        });
    Segmentation::tiling(segments, clusters.len() as f64, LevelParameter::None).joined()
}

fn hierarchy(levels: &[&str], automatic: usize, tracks: Option<usize>) -> Hierarchy {
    let segmentations: Vec<_> = levels.iter().map(|level| segmentation(level)).collect();
    labelled_hierarchy(&segmentations, automatic, tracks)
}

fn labels(hierarchy: &Hierarchy) -> Vec<String> {
    let of_level =
        |level: &Level| Vec::from_iter(level.sections.iter().map(Section::label)).join(" ");
    hierarchy.levels.iter().map(of_level).collect()
}

#[test]
fn finer_levels_divide_the_letters_and_coarser_ones_join_them() {
    let found = hierarchy(
        &["111000011 ", "555277755 ", "505277750 ", "505234450 "],
        1,
        None,
    );
    assert_eq!(
        labels(&found),
        [
            "A B+C A silence",
            "A B C A silence",
            "A1 A2 A1 B C A1 A2 silence",
            "A1 A2 A1 B C1 C2 A1 A2 silence"
        ]
    );
    let [coarse, automatic, fine, finest] = found.levels() else {
        panic!()
    };
    // C is longer than B.
    assert_eq!(coarse.at(3.5).tint, automatic.at(5.0).tint);
    let family = automatic.at(0.5).tint;
    assert_eq!(
        [fine.at(0.5).tint, fine.at(1.5).tint],
        [-6, 6].map(|shade| family.with_shade(shade))
    );
    assert_eq!(finest.at(1.5).tint, fine.at(1.5).tint);
}

#[test]
fn a_cluster_that_does_not_nest_takes_the_letter_that_it_overlaps_most() {
    let found = hierarchy(&["0011111111", "0000001122", "0001111223"], 1, None);
    assert_eq!(labels(&found), ["A1 A2+B+C", "A B C", "A1 A2 B C"]);
}

#[test]
fn each_track_of_an_album_has_its_own_letters_and_hues() {
    let found = hierarchy(
        &["00001111", "00002223", "01104553", "06704553"],
        2,
        Some(0),
    );
    assert_eq!(
        labels(&found),
        [
            "1 2",
            "1A+B 2A+B 2C",
            "1A 1B 1A 2A 2B 2C",
            "1A 1B1 1B2 1A 2A 2B 2C"
        ]
    );
    assert_eq!(found.chosen().at(0.5).tint, found.chosen().at(4.5).tint);
}

#[test]
fn a_letter_has_the_hue_of_its_role() {
    let mut automatic = segmentation("0011");
    automatic.segments[0].role = Some(Role::Chorus);
    automatic.segments[1].role = Some(Role::Verse);
    let found = labelled_hierarchy(&[automatic, segmentation("0123")], 0, None);
    for level in found.levels() {
        assert!(level.at(0.5).tint.has_hue_of(Tint::of_role(Role::Chorus)));
        assert!(level.at(3.5).tint.has_hue_of(Tint::of_role(Role::Verse)));
    }
}

#[test]
fn letters_go_on_past_z() {
    assert_eq!(
        [letter(0), letter(25), letter(26), letter(701), letter(702)],
        ["A", "Z", "AA", "ZZ", "AAA"]
    );
}

proptest! {
    #![proptest_config(songmap_testing::seeded(300))]

    #[test]
    fn labels_are_equal_exactly_where_the_clusters_are(
        levels in prop::collection::vec("[0-5]{12}", 4),
        automatic in 0..4_usize,
    ) {
        let levels: Vec<&str> = levels.iter().map(String::as_str).collect();
        let found = hierarchy(&levels, automatic, None);
        for (digits, level) in levels.iter().zip(found.levels()) {
            let label = |second: usize| level.at(second as f64 + 0.5).label();
            for (a, b) in (0..12).flat_map(|a| (0..a).map(move |b| (a, b))) {
                prop_assert_eq!(digits[a..=a] == digits[b..=b], label(a) == label(b));
            }
        }
    }

    #[test]
    fn a_split_changes_only_the_family_that_it_divides(
        automatic in "[0-2]{12}",
        halves in prop::collection::vec(any::<bool>(), 12),
        second in 0..12_usize,
    ) {
        // The first step divides every letter, and the second moves one second to a new cluster.
        let half = |(digit, is_second): (u8, &bool)| char::from(digit + 3 * u8::from(*is_second));
        let fine: String = automatic.bytes().zip(&halves).map(half).collect();
        let mut finer = fine.clone();
        finer.replace_range(second..=second, "9");
        let found = hierarchy(&[&automatic, &fine, &finer], 0, None);
        for other in 0..12 {
            let [base, before, after] = [0, 1, 2].map(|level| found.levels[level].at(other as f64 + 0.5));
            prop_assert!(has_letter(&after.label, &base.label) && after.tint.has_hue_of(base.tint));
            if automatic[other..=other] != automatic[second..=second] {
                prop_assert_eq!((&before.label, before.tint), (&after.label, after.tint));
            }
        }
    }
}
