//! Clears the fragments out of levels that were labelled beat by beat (after Salamon, Nieto and Bryan 2021).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{BeatGrid, Draft, Piece};
use crate::error::Result;
use crate::progress::Progress;

const SHORTEST_BARS: f64 = 2.0;
/// Stands in for a bar where the music has none.
const TYPICAL_BAR_S: f64 = 2.0;

/// Joins each short section to a neighbour, and moves the boundaries to bar lines.
pub(crate) fn tidy(drafts: &[Draft], grid: &BeatGrid, progress: &Progress) -> Result<Vec<Draft>> {
    let bar_s = grid
        .tempo_bpm()
        .zip(grid.metre())
        .map_or(TYPICAL_BAR_S, |(bpm, beats)| 60.0 / bpm * f64::from(beats));
    let bars_s = grid.bars_s();
    // A little under the full length, so that two bars played slightly fast stay.
    let shortest_s = 0.95 * SHORTEST_BARS * bar_s;
    let tidied = |index| {
        progress.check().map(|()| {
            snap(
                absorb_short(&drafts[index], &drafts[..index], shortest_s),
                &bars_s,
                bar_s,
            )
        })
    };
    (0..drafts.len()).map(tidied).collect()
}

/// Shortest first, each joins the neighbour that the nearest coarser level puts it with, or else the longer one.
fn absorb_short(draft: &Draft, coarser: &[Draft], shortest_s: f64) -> Draft {
    let mut pieces = draft.pieces.clone();
    let count = pieces.len();
    let anchors_s: Vec<f64> = pieces.iter().map(|piece| piece.span.middle_s()).collect();
    let mut links: Vec<[Option<usize>; 2]> = (0..count)
        .map(|i| [i.checked_sub(1), (i + 1 < count).then_some(i + 1)])
        .collect();
    let mut is_gone = vec![false; count];
    // Positive floats sort like their bits.
    let entry = |piece: &Piece, index: usize| Reverse((piece.span.duration_s().to_bits(), index));
    let mut queue: BinaryHeap<_> = pieces
        .iter()
        .enumerate()
        .map(|(index, piece)| entry(piece, index))
        .collect();

    while let Some(queued @ Reverse((_, short))) = queue.pop() {
        let piece = pieces[short];
        if is_gone[short]
            || queued != entry(&piece, short)
            || piece.kind.is_none()
            || piece.span.duration_s() >= shortest_s
        {
            continue;
        }
        let claim = |&other: &usize| {
            let together =
                |level: &Draft| level.at(anchors_s[short]).kind == level.at(anchors_s[other]).kind;
            (
                coarser.iter().rposition(together),
                pieces[other].span.duration_s().to_bits(),
            )
        };
        let hosts = links[short]
            .into_iter()
            .flatten()
            .filter(|&other| pieces[other].kind.is_some());
        let Some(host) = hosts.max_by_key(claim) else {
            continue;
        };
        let side = usize::from(short > host);
        let mut guest = Some(short);
        // With the short piece gone, the one beyond it may be of the host's kind too.
        while let Some(index) =
            guest.filter(|&index| index == short || pieces[index].kind == pieces[host].kind)
        {
            pieces[host].span.start_s = pieces[host].span.start_s.min(pieces[index].span.start_s);
            pieces[host].span.end_s = pieces[host].span.end_s.max(pieces[index].span.end_s);
            is_gone[index] = true;
            guest = links[index][side];
        }
        links[host][side] = guest;
        guest
            .into_iter()
            .for_each(|beyond| links[beyond][1 - side] = Some(host));
        queue.push(entry(&pieces[host], host));
    }
    Draft {
        pieces: (0..count)
            .filter(|&index| !is_gone[index])
            .map(|index| pieces[index])
            .collect(),
        ..*draft
    }
}

fn snap(mut draft: Draft, bars_s: &[f64], bar_s: f64) -> Draft {
    for index in 1..draft.pieces.len() {
        let (before, after) = (draft.pieces[index - 1], draft.pieces[index]);
        let Some(line_s) =
            BeatGrid::nearest(bars_s, after.span.start_s).map(|nearest| bars_s[nearest])
        else {
            break;
        };
        let is_near = (line_s - after.span.start_s).abs() < 0.75 * bar_s;
        if is_near
            && before.kind.and(after.kind).is_some()
            && before.span.start_s < line_s
            && line_s < after.span.end_s
        {
            draft.pieces[index - 1].span.end_s = line_s;
            draft.pieces[index].span.start_s = line_s;
        }
    }
    draft
}

#[cfg(test)]
mod tests {
    use super::super::Beat;
    use super::super::labels::tests::draft;
    use super::*;

    #[test]
    fn a_fragment_joins_the_neighbour_it_came_from_even_if_that_is_shorter() {
        let tidied = tidy(
            &[draft("0000000011111111"), draft("0000300022111111")],
            &BeatGrid::default(),
            &Progress::default(),
        )
        .unwrap();
        assert_eq!(tidied[1], draft("0000000011111111"));
    }

    #[test]
    fn boundaries_move_to_bar_lines_but_silence_stays() {
        let beats = (0..40)
            .map(|beat| Beat {
                time_s: 0.4 + 0.5 * f64::from(beat),
                position: Some(beat % 4 + 1),
            })
            .collect();
        let tidied = tidy(
            &[draft(" 0000000111111  ")],
            &BeatGrid {
                beats,
                tempo_bpm: Some(120.0),
                ..BeatGrid::default()
            },
            &Progress::default(),
        )
        .unwrap();
        assert_eq!(
            tidied[0]
                .pieces
                .iter()
                .map(|piece| piece.span.end_s)
                .collect::<Vec<_>>(),
            [1.0, 8.4, 14.0, 16.0]
        );
    }
}
