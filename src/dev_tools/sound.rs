//! Times stretching, rendering and planning.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use songmap_analysis::rhythm::BeatGrid;
use songmap_analysis::{Options, Song};
use songmap_audio::AudioSource;
use songmap_audio::support::{Progress, Result, Span};
use songmap_playback::arrange::{Arrangement, Arranger, FitRequest};
use songmap_playback::engine::{
    Engine, Plan, Practice, SILENT, SampleFile, SampleSource, frames_in,
};
use songmap_playback::render::Render;

/// Each time is the minimum of this many runs.
const RUNS: usize = 3;
/// The duration that is stretched and rendered.
const EXCERPT_S: f64 = 60.0;
/// Speeds and semitones.
const SETTINGS: [(f64, i32); 4] = [(1.0, 0), (0.7, 0), (0.7, -2), (0.4, 12)];

/// Prints the figures for one song.
pub fn sound(path: &Path) -> Result<()> {
    let source = AudioSource::File(path.into());
    let sample_file = Arc::new(SampleFile::decode(&source, &Progress::default())?.0);
    time_engine(&source, &sample_file)?;
    time_planner(&Song::open(path)?, &sample_file)
}

fn fastest_run_s<T>(mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    let mut min_s = f64::MAX;
    for _ in 0..RUNS {
        let start = Instant::now();
        std::hint::black_box(work()?);
        min_s = min_s.min(start.elapsed().as_secs_f64());
    }
    Ok(min_s)
}

fn time_engine(source: &AudioSource, sample_file: &Arc<SampleFile>) -> Result<()> {
    /// The player's blocks, and enough of them for a steady figure.
    const BLOCK_S: f64 = 0.003;
    const BLOCKS: u32 = 2000;
    let plan = Plan::of(Span::new(0.0, EXCERPT_S.min(sample_file.duration_s())));
    let folder = tempfile::tempdir()?;
    let grid = BeatGrid::default();
    for (speed, semitones) in SETTINGS {
        let practice = Practice {
            speed,
            semitones,
            ..Practice::default()
        };
        let playing_s = fastest_run_s(|| {
            let mut engine = Engine::new(sample_file.clone(), &plan, &grid, practice);
            let mut block = vec![SILENT; frames_in(BLOCK_S, sample_file.rate_hz()) as usize];
            for _ in 0..BLOCKS {
                engine.render(&mut block);
            }
            Ok(block)
        })?;
        let render = Render {
            source,
            plan: &plan,
            practice,
            grid: &grid,
            sections: None,
            title: None,
            artist: None,
        };
        let path = folder.path().join("render.wav");
        let rendering_s =
            fastest_run_s(|| render.save_from(sample_file, &path, &Progress::default()))?;
        println!(
            "speed {speed:.1}, {semitones:+3} semitones: playing takes {:.1}% of a core; \
             rendering is {:.0} times faster than the song",
            100.0 * playing_s / (BLOCK_S * f64::from(BLOCKS)),
            plan.duration_s() / rendering_s,
        );
    }
    Ok(())
}

fn time_planner(song: &Song, sample_file: &Arc<SampleFile>) -> Result<()> {
    let analysis = song.analyze(&Options::default())?;
    let sections = analysis.hierarchy.chosen();
    let start = Instant::now();
    let frames = &song.cache.frames;
    let progress = Progress::default();
    let mut arranger = Arranger::new(
        sample_file.clone(),
        frames,
        &analysis.voice,
        &analysis.grid,
        sections,
        &progress,
    )?;
    println!("finding the seams, once: {:.0?}", start.elapsed());

    let duration_s = song.duration_s();
    for length_s in [30.0, 60.0, 0.5 * duration_s, 1.5 * duration_s, 4.0 * 3600.0] {
        // Each run is a step of a drag, so that it has seams of its own to align.
        let mut times = Vec::new();
        for step in 0..5 {
            let fit = Arrangement::FitRequest(FitRequest {
                length_s: length_s * (1.0 - 0.02 * f64::from(step)),
                ..FitRequest::default()
            });
            let start = Instant::now();
            let _ = std::hint::black_box(arranger.arrange(&fit));
            times.push(start.elapsed());
        }
        times.sort();
        println!(
            "plans for {length_s:.0} s: median {:.1?}, slowest {:.1?}",
            times[2], times[4]
        );
    }
    Ok(())
}
