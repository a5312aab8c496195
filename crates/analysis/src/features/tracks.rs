//! Splits an album, concert or mix into tracks, at points that few links of the recurrence graph
//! cross.
//!
//! This runs before beat tracking, on one-second frames, since each track has its own tempo.

use rayon::prelude::*;
use songmap_audio::support::Span;

use super::{FRAMES_PER_S, FrameFeatures, frame_time_s};
use crate::numeric::{RowMatrix, arg_max, mean, moving_mean, quantile};

/// Shorter music is one track, unless a long silence divides it.
const SHORTEST_ALBUM_S: usize = 7 * 60;
const LONG_SILENCE_S: f64 = 10.0;
/// In seconds without the silences, as are the next three.
const SHORTEST_TRACK_S: usize = 60;
/// The range of lags at which frames are compared: from a phrase to a long song.
const NEAREST_LINK_S: usize = 12;
const FURTHEST_LINK_S: usize = 240;
/// A candidate boundary is scored by the links of the frames within this distance.
const SCORED_RADIUS_S: usize = 75;
const LINKS: usize = 6;
/// The seconds that are stacked into one feature vector: about a bar on each side.
const CONTEXT_S: usize = 5;
const MFCCS: usize = 14;
/// The maximum share of links across a track boundary, plus an allowance for a dip in level. On
/// concatenated recordings the share was under 0.04 at the joins, and over 0.06 elsewhere.
const MAX_CROSSING: f32 = 0.04;
const ALLOWANCE_OF_FULL_DIP: f32 = 0.13;
/// The range of dips that maps to 0..1. A rest within a song is rarely deeper than its start, and
/// the gap between two tracks reaches its end.
const DIP_DB: std::ops::Range<f32> = 12.0..36.0;

/// Groups the non-silent spans into tracks, and splits a span where one track runs into the next.
pub fn tracks(frames: &FrameFeatures, sounding: &[Span]) -> Vec<Vec<Span>> {
    let joins_s = joins_s(frames, sounding);
    let mut tracks = vec![Vec::new(); joins_s.len() + 1];
    for span in sounding {
        let inner_s = joins_s
            .iter()
            .filter(|&&join_s| span.start_s < join_s && join_s < span.end_s);
        let mut start_s = span.start_s;
        for &end_s in inner_s.chain([&span.end_s]) {
            let track = joins_s.partition_point(|&join_s| join_s <= start_s);
            tracks[track].push(Span::new(start_s, end_s));
            start_s = end_s;
        }
    }
    tracks.retain(|spans| !spans.is_empty());
    tracks
}

fn joins_s(frames: &FrameFeatures, sounding: &[Span]) -> Vec<f64> {
    let seconds: Vec<Span> = sounding
        .iter()
        .flat_map(|&span| whole_seconds(span))
        .collect();
    let follows_long_silence =
        |second: usize| seconds[second].start_s - seconds[second - 1].end_s >= LONG_SILENCE_S;
    let is_album = seconds.len() >= SHORTEST_ALBUM_S;
    let has_room = |&second: &usize| second.min(seconds.len() - second) >= SHORTEST_TRACK_S;
    let may_join =
        |&second: &usize| follows_long_silence(second) || (is_album && has_room(&second));
    let candidates: Vec<usize> = (1..seconds.len()).filter(may_join).collect();
    if candidates.is_empty() {
        return Vec::new();
    }

    let links = mutual_links(&moments(frames, &seconds));
    let dips = dips(frames, &seconds);
    let margin = |second: usize| {
        MAX_CROSSING + ALLOWANCE_OF_FULL_DIP * dips[second] - crossing_share(&links, second)
    };
    let mut ranked: Vec<(usize, f32)> = candidates
        .into_iter()
        .map(|second| (second, margin(second)))
        .collect();
    ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let mut joins: Vec<usize> = Vec::new();
    for (second, _) in ranked.into_iter().take_while(|(_, margin)| *margin > 0.0) {
        if joins
            .iter()
            .all(|join| join.abs_diff(second) >= SHORTEST_TRACK_S)
        {
            joins.push(second);
        }
    }
    joins.sort_unstable();
    joins
        .into_iter()
        .map(|second| entry_s(frames, &seconds, second))
        .collect()
}

fn whole_seconds(span: Span) -> impl Iterator<Item = Span> {
    let starts_s =
        (0..span.duration_s() as u32).map(move |second| span.start_s + f64::from(second));
    starts_s.map(|start_s| Span::new(start_s, start_s + 1.0))
}

/// Each second's MFCCs and chroma, stacked with those of its neighbours. Rows have unit norm.
fn moments(frames: &FrameFeatures, seconds: &[Span]) -> RowMatrix {
    let timbre = frames.mfcc(seconds, 1, MFCCS, 70.0).columns(1..MFCCS);
    let views = [
        timbre.standardised_columns(),
        frames.chroma(seconds).standardised_columns(),
    ];
    let last = seconds.len() - 1;
    let mut moments = RowMatrix::new(CONTEXT_S * (views[0].width + views[1].width));
    for second in 0..=last {
        for offset in 0..CONTEXT_S {
            let other = (second + offset).saturating_sub(CONTEXT_S / 2).min(last);
            moments
                .values
                .extend(views.iter().flat_map(|view| view.row(other)));
        }
    }
    moments.unit_rows()
}

/// The mutual nearest neighbours of each second.
fn mutual_links(moments: &RowMatrix) -> Vec<Vec<usize>> {
    /// Rows that are compared in one matrix product.
    const BATCH: usize = 128;
    let len = moments.len();
    let most_alike = |first: usize| {
        let rows = first..len.min(first + BATCH);
        let reach = first.saturating_sub(FURTHEST_LINK_S)..len.min(rows.end + FURTHEST_LINK_S);
        let products = moments.products(rows.clone(), moments, reach.clone());
        rows.map(move |index| {
            let is_in_range =
                |other: &usize| (NEAREST_LINK_S..=FURTHEST_LINK_S).contains(&other.abs_diff(index));
            let mut others: Vec<usize> = reach.clone().filter(is_in_range).collect();
            let similarity = |other: &usize| products.row(index - first)[other - reach.start];
            if others.len() > LINKS {
                others
                    .select_nth_unstable_by(LINKS, |a, b| similarity(b).total_cmp(&similarity(a)));
            }
            others[..others.len().min(LINKS)].to_vec()
        })
    };
    let chosen: Vec<Vec<usize>> = (0..len)
        .into_par_iter()
        .step_by(BATCH)
        .flat_map_iter(most_alike)
        .collect();
    let mutual = |(index, others): (usize, &Vec<usize>)| {
        let returned = others
            .iter()
            .filter(|&&other| chosen[other].contains(&index));
        returned.copied().collect()
    };
    chosen.iter().enumerate().map(mutual).collect()
}

/// The share of the nearby links that cross a cut, averaged over its two sides.
fn crossing_share(links: &[Vec<usize>], cut: usize) -> f32 {
    let share = |side: std::ops::Range<usize>| {
        let is_before = side.start < cut;
        let ends = links[side].iter().flatten();
        let crossing = ends.clone().filter(|&&end| (end < cut) != is_before);
        crossing.count() as f32 / (ends.count() + 1) as f32
    };
    let before = share(cut.saturating_sub(SCORED_RADIUS_S)..cut);
    let after = share(cut..links.len().min(cut + SCORED_RADIUS_S));
    0.5 * (before + after)
}

/// How far the level dips just before each second, from 0 to 1. A silence is a full dip.
fn dips(frames: &FrameFeatures, seconds: &[Span]) -> Vec<f32> {
    let levels_db = frames.loudness_db(seconds, 80.0);
    let dip = |second: usize| {
        let Some(before) = second.checked_sub(1) else {
            return 0.0;
        };
        if seconds[second].start_s > seconds[before].end_s + 1.0 {
            return 1.0;
        }
        let around =
            second.saturating_sub(SHORTEST_TRACK_S)..seconds.len().min(second + SHORTEST_TRACK_S);
        let depth_db = quantile(levels_db[around].to_vec(), 0.5) - levels_db[before];
        ((depth_db - DIP_DB.start) / (DIP_DB.end - DIP_DB.start)).clamp(0.0, 1.0)
    };
    (0..seconds.len()).map(dip).collect()
}

/// The start of the next track: the steepest rise in level after the quietest frame near a
/// boundary.
fn entry_s(frames: &FrameFeatures, seconds: &[Span], join: usize) -> f64 {
    const REACH_S: f64 = 3.0;
    /// A tenth of a second.
    const RISE_FRAMES: usize = 4;
    let rough_s = seconds[join].start_s;
    if rough_s > seconds[join - 1].end_s + 1.0 {
        return rough_s;
    }
    let frame = |time_s: f64| (time_s * FRAMES_PER_S) as usize;
    let first = frame(rough_s - REACH_S);
    let levels_db = moving_mean(&frames.loudness_db[first..frame(rough_s + REACH_S)], 1);
    let quietest = arg_max(levels_db.iter().map(|level_db| -level_db));
    let rise_db = |run: &[f32]| mean(&run[RISE_FRAMES..]) - mean(&run[..RISE_FRAMES]);
    let steepest = arg_max(levels_db[quietest..].windows(2 * RISE_FRAMES).map(rise_db));
    frame_time_s((first + quietest + steepest + RISE_FRAMES) as f64)
}
