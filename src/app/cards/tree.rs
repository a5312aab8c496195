//! Draws the community dendrogram over the resistance r. A branch's thickness is its cluster's
//! duration.

use std::collections::HashMap;

use eframe::egui::{Align2, CursorIcon, Mesh, Rangef, Rect, Role, Sense, Stroke, Ui, pos2};
use songmap_analysis::Analysis;
use songmap_analysis::form::{Level, LevelParameter, Tint};
use songmap_audio::support::Span;

use super::plot::label;
use crate::app::command::TimelineCommand;
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::named;
use crate::app::widgets::theme::tint;

const AXIS_HEIGHT: f32 = 28.0;
/// More branches would be thinner than a line. The tree ends there.
const MAX_CLUSTERS: usize = 40;
/// The share of its band that a branch fills.
const FILLED_SHARE: f32 = 0.5;
/// The width of the last level, which has no upper r, as a share of the range of r.
const LAST_LEVEL_SHARE: f64 = 0.08;

/// One cluster at one level.
struct Branch {
    tint: Tint,
    /// The index of its parent in the previous level.
    parent: usize,
    duration_s: f64,
    /// Its share of the height, from 0 to 1.
    band: Rangef,
}

/// One level of the dendrogram, with the r at which it begins.
struct TreeLevel<'a> {
    index: usize,
    level: &'a Level,
    r: f64,
    branches: Vec<Branch>,
    branch_of: HashMap<&'a str, usize>,
}

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    body: Rect,
) {
    let levels = stages(&analysis.hierarchy.levels, song.track());
    let (Some(first), Some(last)) = (levels.first(), levels.last()) else {
        return;
    };
    let frame = body.with_max_y(body.bottom() - AXIS_HEIGHT).shrink(2.0);
    let end_r = last.r + LAST_LEVEL_SHARE * (last.r - first.r).max(1e-3);
    let x = |r: f64| frame.left() + frame.width() * ((r - first.r) / (end_r - first.r)) as f32;
    let y = |share: f32| frame.top() + frame.height() * share;

    let mut mesh = Mesh::default();
    for (place, level) in levels.iter().enumerate() {
        let left = x(level.r);
        let right = x(levels.get(place + 1).map_or(end_r, |next| next.r));
        for branch in &level.branches {
            let middle = y(branch.band.center());
            let half = (0.5 * FILLED_SHARE * frame.height() * branch.band.span()).max(0.5);
            let limb = Rect::from_x_y_ranges(left..=right, middle - half..=middle + half);
            mesh.add_colored_rect(limb, tint(branch.tint));
            if let Some(before) = place.checked_sub(1) {
                let root = y(levels[before].branches[branch.parent].band.center());
                let fork = Rect::from_two_pos(pos2(left - 0.5, root), pos2(left + 1.0, middle));
                mesh.add_colored_rect(fork, tint(branch.tint));
            }
        }
    }
    ui.painter().add(mesh);

    let colours = scene.colours;
    let (step, decimals) = round_step((end_r - first.r) * 70.0 / f64::from(frame.width()));
    for mark in (first.r / step).ceil() as i64..=(end_r / step).floor() as i64 {
        let r = mark as f64 * step;
        let tick = frame.bottom() + 2.0..=frame.bottom() + 5.0;
        ui.painter()
            .vline(x(r), tick, Stroke::new(1.0, colours.faint));
        let text = format!("{r:.decimals$}").replace('-', "−");
        label(
            ui,
            pos2(x(r), frame.bottom() + 6.0),
            Align2::CENTER_TOP,
            text,
            colours.faint,
        );
    }
    label(
        ui,
        body.center_bottom(),
        Align2::CENTER_CENTER,
        "resistance r",
        colours.faint,
    );
    if let Some(shown) = levels.iter().find(|level| level.index == song.level) {
        ui.painter().vline(
            x(shown.r) + 2.0,
            frame.y_range(),
            Stroke::new(2.0, colours.text),
        );
    }

    let response = ui.interact(
        frame,
        ui.scope_id().with("tree"),
        Sense::CLICK | Sense::DRAG,
    );
    let response = named(response, Role::Image, || "Community tree".into());
    if let Some(pointer) = response
        .on_hover_cursor(CursorIcon::PointingHand)
        .interact_pointer_pos()
    {
        let pointed = levels
            .iter()
            .rfind(|level| x(level.r) <= pointer.x)
            .unwrap_or(first);
        scene.send_if(
            pointed.index != song.level,
            TimelineCommand::SetLevel(pointed.index).into(),
        );
    }
}

/// The smallest step of 1, 2 or 5 times a power of ten that is at least the argument, and its
/// number of decimals.
fn round_step(minimum: f64) -> (f64, usize) {
    let unit = 10.0_f64.powf(minimum.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * unit);
    let step = steps.find(|&step| step >= minimum).unwrap_or(10.0 * unit);
    (step, (-step.log10().floor()).max(0.0) as usize)
}

fn stages(levels: &[Level], track: Span) -> Vec<TreeLevel<'_>> {
    let mut stages: Vec<TreeLevel> = Vec::new();
    for (index, level) in levels.iter().enumerate() {
        let LevelParameter::Resistance(r) = level.parameter else {
            continue;
        };
        let mut stage = TreeLevel {
            index,
            level,
            r,
            branches: Vec::new(),
            branch_of: HashMap::new(),
        };
        stage.gather(track, stages.last());
        if stage.branches.len() > MAX_CLUSTERS {
            break;
        }
        stage.stack(stages.last());
        stages.push(stage);
    }
    stages
}

impl TreeLevel<'_> {
    fn gather(&mut self, track: Span, before: Option<&TreeLevel>) {
        for section in self
            .level
            .overlapping(track)
            .filter(|section| section.is_music())
        {
            let parent = || {
                let above = before?.level.at(section.span.middle_s());
                before?.branch_of.get(above.label()).copied()
            };
            let index = *self.branch_of.entry(section.label()).or_insert_with(|| {
                self.branches.push(Branch {
                    tint: section.tint,
                    parent: parent().unwrap_or(0),
                    duration_s: 0.0,
                    band: Rangef::point(0.0),
                });
                self.branches.len() - 1
            });
            self.branches[index].duration_s += section.span.duration_s();
        }
    }

    /// Stacks the branches vertically, in the order of their parents.
    fn stack(&mut self, before: Option<&TreeLevel>) {
        let total_s: f64 = self.branches.iter().map(|branch| branch.duration_s).sum();
        let parent_top = |branch: &Branch| {
            let parent = before.and_then(|level| level.branches.get(branch.parent));
            parent.map_or(0.0, |parent| parent.band.min)
        };
        let mut ordered: Vec<&mut Branch> = self.branches.iter_mut().collect();
        ordered.sort_by(|a, b| parent_top(a).total_cmp(&parent_top(b)));
        let mut top = 0.0;
        for branch in ordered {
            branch.band = Rangef::new(top, top + (branch.duration_s / total_s) as f32);
            top = branch.band.max;
        }
    }
}
