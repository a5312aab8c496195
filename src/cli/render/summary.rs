//! The plan that `songmap render` prints.

use serde::Serialize;
use songmap_audio::support::clock;
use songmap_playback::arrange::ArrangedPlan;
use songmap_playback::engine::Practice;

#[derive(Serialize)]
pub(super) struct PlanReport {
    duration: f64,
    speed: f64,
    transpose: f64,
    fade_out: f64,
    pieces: Vec<ClipEntry>,
    seams: Vec<SeamEntry>,
}

#[derive(Serialize)]
struct ClipEntry {
    start: f64,
    end: f64,
    /// Where it starts in the file.
    at: f64,
}

#[derive(Serialize)]
struct SeamEntry {
    at: f64,
    quality: &'static str,
    mismatch: f64,
}

/// To millionths, which still tells every sample apart.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

impl PlanReport {
    pub fn new(arranged: &ArrangedPlan, practice: &Practice) -> Self {
        let plan = &arranged.plan;
        let in_file = |plan_s: f64| rounded(plan_s / practice.speed);
        let pieces = plan
            .pieces
            .iter()
            .zip(plan.places())
            .map(|(piece, place)| ClipEntry {
                start: rounded(piece.start_s),
                end: rounded(piece.end_s),
                at: in_file(place.start_s),
            });
        let seams = arranged.timed_seams().map(|(plan_s, seam)| SeamEntry {
            at: in_file(plan_s),
            quality: seam.quality().name(),
            mismatch: rounded(seam.mismatch.into()),
        });
        Self {
            duration: in_file(plan.duration_s()),
            speed: plan.speed * practice.speed,
            transpose: rounded(practice.shift()),
            fade_out: in_file(plan.fade_out_s),
            pieces: pieces.collect(),
            seams: seams.collect(),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("numbers and words can be written") + "\n"
    }

    pub fn table(&self) -> String {
        let row = |[at, start, end, seam]: [&str; 4]| {
            let line = format!("{at:>10}  {start:>10}  {end:>10}  {seam}");
            format!("{}\n", line.trim_end())
        };
        let mut table = row(["at", "start", "end", "seam after it"]);
        for (index, piece) in self.pieces.iter().enumerate() {
            let [at, start, end] =
                [piece.at, piece.start, piece.end].map(|time_s| clock(time_s, 2));
            let seam = self.seams.get(index).map_or("", |seam| seam.quality);
            table += &row([&at, &start, &end, seam]);
        }
        let duration = clock(self.duration, 2);
        let percent = 100.0 * self.speed;
        table + &format!("\n{duration} at {percent:.1}% speed\n")
    }
}
