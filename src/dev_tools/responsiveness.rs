//! How long a frame takes while the slider is dragged, and how long cancelling takes.

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use eframe::egui::{Context, Pos2, RawInput, Rect, vec2};
use songmap_analysis::form::methods::Method;
use songmap_analysis::numeric::quantile;
use songmap_analysis::{Detail, Options, Song};
use songmap_audio::AudioSource;
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Progress, Result};
use songmap_playback::player::Player;

use crate::app::{App, Command, TimelineCommand};

const FRAMES: usize = 300;
const CANCEL_AFTER_MS: [u64; 8] = [10, 30, 100, 250, 600, 1500, 4000, 9000];

/// Prints a line of Markdown for each method.
pub fn responsiveness(path: &Path) -> Result<()> {
    println!(
        "| method | frame, median | frame, 99th percentile | slowest cancel |\n| --- | --- | --- | --- |"
    );
    let context = Context::default();
    let mut app = App::new(&context, Player::without_device(), None);
    app.state.apply(Command::OpenSong {
        source: AudioSource::File(path.into()),
        plays: true,
    });
    for &method in Method::value_variants() {
        let slowest_ms = slowest_cancel(path, method)?.as_millis();
        app.state.apply(Command::SetMethod(method));
        let times_ms = frame_times_ms(&context, &mut app);
        let [median_ms, worst_ms] = [0.5, 0.99].map(|share| quantile(times_ms.clone(), share));
        println!(
            "| {} | {median_ms:.1} ms | {worst_ms:.1} ms | {slowest_ms} ms |",
            name_of(&method)
        );
    }
    Ok(())
}

/// At 1440 x 900, with another level in every frame. Layout, painting and tessellation count; rasterising does not.
fn frame_times_ms(context: &Context, app: &mut App) -> Vec<f32> {
    let frame = |app: &mut App| {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1440.0, 900.0))),
            ..RawInput::default()
        };
        let started = Instant::now();
        let mut output = context.run_ui(input, |ui| {
            app.update_state(ui.ctx());
            app.show(ui);
        });
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed().as_secs_f32() * 1000.0
    };
    while app.state.is_busy() {
        thread::sleep(Duration::from_millis(50));
        frame(app);
    }
    let levels = app
        .state
        .song
        .as_ref()
        .and_then(|song| song.analysis.as_ref())
        .map_or(1, |analysis| analysis.hierarchy.levels.len());
    let drag = |step: usize| {
        app.state
            .apply(TimelineCommand::SetLevel(step % levels).into());
        frame(app)
    };
    (0..FRAMES).map(drag).collect()
}

/// From the request to the moment that the work has stopped, at several points of the work after decoding.
fn slowest_cancel(path: &Path, method: Method) -> Result<Duration> {
    let source = AudioSource::File(path.into());
    let options = Options::new(method, Default::default());
    let (info, frames) = songmap_analysis::read_frames(&source, &Progress::default(), None)?;
    let mut slowest = Duration::ZERO;
    for after_ms in CANCEL_AFTER_MS {
        let progress = &Progress::default();
        let work = || {
            Song::from_frames(
                source.clone(),
                info.clone(),
                frames.clone(),
                &Default::default(),
                progress,
            )?
            .analyze_with(&options, Detail::WithMatrices, progress)
        };
        let (waited, had_finished) = thread::scope(|scope| {
            let worker = scope.spawn(work);
            thread::sleep(Duration::from_millis(after_ms));
            let (asked, had_finished) = (Instant::now(), worker.is_finished());
            progress.cancel();
            drop(worker.join());
            (asked.elapsed(), had_finished)
        });
        slowest = slowest.max(waited);
        if had_finished {
            break;
        }
    }
    Ok(slowest)
}
