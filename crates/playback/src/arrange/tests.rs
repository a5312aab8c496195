//! The planner on a composed song, whose beats and sections are known.

use std::sync::{LazyLock, Mutex, MutexGuard};

use proptest::prelude::*;
use songmap_analysis::form::Section;
use songmap_analysis::read_frames;
use songmap_analysis::rhythm::Beat;
use songmap_analysis::testing::voice_with_lines;
use songmap_audio::AudioSource;
use songmap_audio::support::lock;
use songmap_testing::composer::{Composition, compose};
use songmap_testing::seeded;

use super::*;
use crate::engine::tests::Samples;

const FORM: &str = "IVCVCBCO";
const BAR_S: f64 = 2.0;

static SONG: LazyLock<Composition> = LazyLock::new(|| compose(FORM, &[120.0], 16_000, 1));

fn section(index: usize) -> Span {
    let (start_s, end_s, _) = SONG.sections[index];
    Span::new(start_s, end_s)
}

/// Its beats are off by up to 15 ms, as a tracker's are.
fn arranger_for(song: &Composition, has_pulse: bool) -> Arranger {
    arranger_with(song, has_pulse, 0.015, VocalFeatures::default())
}

fn arranger_with(
    song: &Composition,
    has_pulse: bool,
    beat_error_s: f64,
    voice: VocalFeatures,
) -> Arranger {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.wav");
    song.write_wav(&path).unwrap();
    let progress = Progress::default();
    let (_, frames) = read_frames(&AudioSource::File(path), &progress, None).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let beat = |(index, time_s): (usize, &f64)| Beat {
        time_s: (time_s + beat_error_s * (2.0 * random.f64() - 1.0)).max(0.0),
        position: Some((index % 4) as u8 + 1),
    };
    let grid = BeatGrid {
        beats: song.beats_s.iter().enumerate().map(beat).collect(),
        tempo_bpm: has_pulse.then_some(120.0),
        ..BeatGrid::default()
    };
    let section =
        |&(start_s, end_s, name): &(f64, f64, &str)| Section::new(Span::new(start_s, end_s), name);
    let sections = Level::named(song.sections.iter().map(section).collect());
    let song_samples = Arc::new(Samples {
        rate_hz: song.rate_hz,
        frames: song.frames.clone(),
    });
    Arranger::new(
        song_samples,
        &frames,
        &Arc::new(voice),
        &grid,
        &sections,
        &progress,
    )
    .unwrap()
}

fn arranger() -> MutexGuard<'static, Arranger> {
    static ARRANGER: LazyLock<Mutex<Arranger>> = LazyLock::new(|| arranger_for(&SONG, true).into());
    lock(&ARRANGER)
}

fn fit(length_s: f64) -> Arrangement {
    Arrangement::FitRequest(FitRequest {
        length_s,
        ..FitRequest::default()
    })
}

fn assert_keeps_the_bar(arranged: &ArrangedPlan) {
    for seam in &arranged.seams {
        let bars = (seam.to_s - seam.from_s) / BAR_S;
        assert!((bars - bars.round()).abs() * BAR_S < 0.015, "{seam:?}");
    }
}

fn played_s(arranged: &ArrangedPlan, span: Span) -> f64 {
    let pieces = arranged.plan.pieces.iter();
    pieces.map(|piece| piece.overlap_s(span)).sum()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_length_is_met_with_the_opening_and_the_ending(length_s in prop_oneof![12.0..40.0, 40.0..200.0, 200.0..14_400.0]) {
        for arranged in &arranger().arrange(&fit(length_s)).unwrap() {
            let plan = &arranged.plan;
            prop_assert!((plan.duration_s() - length_s).abs() <= 0.01);
            prop_assert!((plan.speed - 1.0).abs() <= 0.03);
            prop_assert!(plan.pieces.iter().all(|piece| piece.duration_s() > 1.0));
            prop_assert_eq!(plan.pieces[0].start_s, 0.0);
            let trimmed_s = section(7).end_s - plan.pieces[arranged.seams.len()].end_s;
            let allowed_s = if length_s < 55.0 { 1.5 } else { 1e-6 };
            prop_assert!(trimmed_s <= allowed_s);
            assert_keeps_the_bar(arranged);
        }
    }
}

#[test]
fn a_verse_and_a_chorus_come_out_at_one_good_seam_and_there_are_other_choices() {
    let lag_s = section(3).start_s - section(1).start_s;
    let plans = arranger().arrange(&fit(section(7).end_s - lag_s)).unwrap();
    let [seam] = plans[0].seams[..] else {
        panic!("{:?}", plans[0]);
    };
    assert!((seam.to_s - seam.from_s - lag_s).abs() < 0.015, "{seam:?}");
    assert_eq!(plans[0].quality(), SeamQuality::Good);
    assert!(plans.len() > 1 && plans[1] != plans[0]);
}

#[test]
fn the_song_s_own_length_needs_no_seam() {
    let plans = arranger().arrange(&fit(section(7).end_s)).unwrap();
    assert_eq!(plans.len(), 1);
    assert_eq!(plans[0].plan, Plan::of(Span::new(0.0, section(7).end_s)));
}

#[test]
fn marks_are_followed_or_the_plan_is_refused() {
    let marked = |length_s, keep: &[usize], leave_out: &[usize]| {
        arranger().arrange(&Arrangement::FitRequest(FitRequest {
            length_s,
            keep: keep.iter().copied().map(section).collect(),
            leave_out: leave_out.iter().copied().map(section).collect(),
        }))
    };
    for (length_s, kept, left_out) in [
        (60.0, 5, 1),
        (70.0, 3, 5),
        (200.0, 1, 5),
        (60.0, 2, 0),
        (60.0, 2, 7),
    ] {
        for arranged in marked(length_s, &[kept], &[left_out]).unwrap() {
            assert!(played_s(&arranged, section(kept)) > section(kept).duration_s() - 0.3);
            assert!(played_s(&arranged, section(left_out)) < 0.5, "{arranged:?}");
            assert!((arranged.plan.duration_s() - length_s).abs() <= 0.01);
        }
    }
    assert_eq!(marked(30.0, &[1, 2, 3, 4], &[]), Err(ArrangeError::Marks));
    assert_eq!(
        marked(60.0, &[], &[0, 1, 2, 3, 4, 5, 6, 7]),
        Err(ArrangeError::Marks)
    );
}

#[test]
fn a_seam_made_by_hand_slides_onto_the_bar_and_is_judged() {
    let late_end = Span::new(section(1).start_s, section(1).end_s + 0.6);
    let order = vec![section(0), late_end, section(4), section(4), section(7)];
    let arranged = arranger()
        .arrange(&Arrangement::Order(order))
        .unwrap()
        .remove(0);
    assert_eq!(arranged.plan.pieces.len(), 4);
    assert_keeps_the_bar(&arranged);
    assert!((arranged.seams[0].from_s - section(1).end_s).abs() < 1.1);
    assert_eq!(arranged.seams[0].quality(), SeamQuality::Good);

    let clash = vec![
        Span::new(0.0, 4.0),
        Span::new(section(2).start_s + 4.0, section(2).end_s),
    ];
    let arranged = arranger()
        .arrange(&Arrangement::Order(clash))
        .unwrap()
        .remove(0);
    assert_eq!(arranged.quality(), SeamQuality::Poor, "{arranged:?}");
}

#[test]
fn no_section_loses_a_bar_to_a_better_seam() {
    for (left, entered) in [(2, 4), (0, 5), (3, 1), (5, 5), (1, 7)] {
        let order = Arrangement::Order(vec![section(left), section(entered)]);
        let plan = arranger().arrange(&order).unwrap().remove(0).plan;
        let asked_s = section(left).duration_s() + section(entered).duration_s();
        assert!((plan.duration_s() - asked_s).abs() < 0.02, "{plan:?}");
    }
}

#[test]
fn a_band_that_drags_behind_an_exact_grid_does_not_pull_the_seam_along() {
    const LATE_S: f64 = 0.03;
    let mut song = compose("VVV", &[120.0], 8000, 1);
    let half = song.frames.len() / 2;
    song.frames[half..].rotate_right((LATE_S * 8000.0) as usize);
    let order = Arrangement::Order(vec![Span::new(0.0, 8.0), Span::new(40.0, 48.0)]);
    for (beat_error_s, expected_s) in [(0.0, 32.0), (0.003, 32.0 + LATE_S)] {
        let plans =
            arranger_with(&song, true, beat_error_s, VocalFeatures::default()).arrange(&order);
        let seam = plans.unwrap()[0].seams[0];
        assert!(
            (seam.to_s - seam.from_s - expected_s).abs() < 0.008,
            "{seam:?}"
        );
    }
}

#[test]
fn endless_play_takes_many_good_seams_and_knows_the_next() {
    let arranged = arranger()
        .arrange(&Arrangement::Endless { seed: 1 })
        .unwrap()
        .remove(0);
    assert!(arranged.plan.duration_s() > 23.9 * 3600.0);
    assert!(
        arranged
            .plan
            .pieces
            .iter()
            .all(|piece| piece.duration_s() > 4.5)
    );
    assert_eq!(arranged.quality(), SeamQuality::Good);
    assert_keeps_the_bar(&arranged);
    let different = arranged.seams.iter().map(|seam| seam.to_s.to_bits());
    assert!(different.collect::<std::collections::HashSet<_>>().len() > 3);

    let (time_s, seam) = arranged.next_seam(1000.0).unwrap();
    assert!((arranged.plan.song_time_s(time_s - 0.5) - (seam.from_s - 0.5)).abs() < 1e-6);
    assert!((arranged.plan.song_time_s(time_s + 0.5) - (seam.to_s + 0.5)).abs() < 1e-6);
}

#[test]
fn where_there_is_no_plan_the_cause_is_named_and_a_fade_is_left() {
    assert_eq!(arranger().arrange(&fit(5.0)), Err(ArrangeError::TooShort));
    assert_eq!(
        arranger().arrange(&fit(14_401.0)),
        Err(ArrangeError::TooLong)
    );
    assert_eq!(arranger().arrange(&fit(f64::NAN)), Err(ArrangeError::Empty));
    let mut no_pulse = arranger_for(&compose("VV", &[120.0], 8000, 1), false);
    assert_eq!(no_pulse.arrange(&fit(16.0)), Err(ArrangeError::NoPulse));
    let faded = no_pulse
        .arrange(&Arrangement::Fade { length_s: 16.0 })
        .unwrap()
        .remove(0);
    assert_eq!(
        (faded.plan.duration_s(), faded.plan.fade_out_s),
        (16.0, 4.0)
    );
}

#[test]
fn random_chords_do_not_pass_for_repeats() {
    let mut song = compose("VVV", &[120.0], 8000, 1);
    let mut random = fastrand::Rng::with_seed(1);
    for beat in song.frames.chunks_mut(4000) {
        let turns = [(); 3].map(|()| 0.1 * 2.0_f32.powf(f32::from(random.u8(..36)) / 12.0));
        for (index, frame) in beat.iter_mut().enumerate() {
            *frame = [turns
                .iter()
                .map(|turn| 0.2 * (turn * index as f32).sin())
                .sum(); 2];
        }
    }
    let outcome = arranger_for(&song, true).arrange(&fit(30.0));
    assert_eq!(outcome, Err(ArrangeError::NothingRepeats));
}

#[test]
fn a_seam_falls_in_a_rest_or_joins_the_same_words() {
    // Lines of four bars run across the edges of the sections. Each has words of its own.
    let line = |index: u8| {
        let start_s = 1.2 + 8.0 * f64::from(index);
        (start_s, start_s + 7.0, u64::from(index))
    };
    let lines: Vec<_> = (0..12).map(line).collect();
    let is_in_line = |time_s: f64| lines.iter().any(|line| (line.0..line.1).contains(&time_s));
    let cuts_a_line = |seam: &Seam| is_in_line(seam.from_s) || is_in_line(seam.to_s);
    let duration_s = SONG.frames.len() as f64 / f64::from(SONG.rate_hz);
    let mut with_singer = arranger_with(&SONG, true, 0.0, voice_with_lines(duration_s, &lines));

    let unaware = arranger().arrange(&fit(72.0)).unwrap().remove(0);
    assert!(unaware.seams.iter().any(cuts_a_line), "{unaware:?}");
    let aware = with_singer.arrange(&fit(72.0)).unwrap().remove(0);
    assert!(!aware.seams.iter().any(cuts_a_line), "{aware:?}");

    // From the start of one chorus to that of the next: 32 s, and in the middle of a line.
    let beat = |section_index| (section(section_index).start_s / 0.5).round() as usize;
    let quality =
        |arranger: &Arranger| SeamQuality::of(arranger.similarity.score(beat(2), beat(4)).mismatch);
    assert_eq!(quality(&arranger()), SeamQuality::Good);
    assert_eq!(quality(&with_singer), SeamQuality::Fair);
    let refrain: Vec<_> = lines
        .iter()
        .map(|line| (line.0, line.1, line.2 % 4))
        .collect();
    let with_refrain = arranger_with(&SONG, true, 0.0, voice_with_lines(duration_s, &refrain));
    assert_eq!(quality(&with_refrain), SeamQuality::Good);
}

#[test]
fn a_seam_that_changes_the_tempo_is_not_good() {
    let song = compose("VCVC", &[116.0, 116.0, 128.0], 16_000, 1);
    let similarity = arranger_for(&song, true).similarity;
    let half = song.beats_s.len() / 2;
    assert_ne!(
        SeamQuality::of(similarity.score(16, half + 16).mismatch),
        SeamQuality::Good
    );
    assert_eq!(
        SeamQuality::of(arranger().similarity.score(32, 96).mismatch),
        SeamQuality::Good
    );
}

#[test]
fn where_the_bars_are_miscounted_the_repeats_settle_the_seam() {
    let mut similarity = arranger_for(&SONG, true).similarity;
    // As if a bar of two had been detected after the first chorus.
    for place in &mut similarity.bar_positions[78..] {
        *place = (*place + 1) % 4 + 1;
    }
    let jumps = Jumps::find(&similarity, &Progress::default()).unwrap();
    let across = jumps
        .by_cost
        .iter()
        .filter(|jump| jump.beats.0 < 78 && jump.beats.1 >= 78);
    let lags: Vec<usize> = across
        .take(10)
        .map(|jump| jump.beats.1 - jump.beats.0)
        .collect();
    assert!(
        lags.len() == 10 && lags.iter().all(|lag| lag % 4 == 0),
        "{lags:?}"
    );
}
