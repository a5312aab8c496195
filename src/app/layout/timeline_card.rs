//! The timeline card: the ruler, the rows of sections, the chords, the waveform and the ticks on one
//! time axis, and under them the slider and the transport.

use eframe::egui::{Rect, Stroke, Ui, vec2};

use super::heights::{Heights, RULER, SPACING};
use super::{toolbar, transport_bar as transport};
use crate::app::arranging::lane as arranged;
use crate::app::chart::lane as chords;
use crate::app::command::TimelineCommand;
use crate::app::comparing::{LevelScores, view as reference};
use crate::app::drawing::Scene;
use crate::app::drawing::lane::{Lane, axis_within};
use crate::app::editing::{followers, notes};
use crate::app::panels::Panels;
use crate::app::practice::loops;
use crate::app::song::OpenSong;
use crate::app::timeline::levels::SliderLevels;
use crate::app::timeline::{granularity, rows, ruler, ticks, waveform};
use crate::app::widgets::take_wheel;
use crate::app::words;

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panels: &Panels,
    song: &OpenSong,
    heights: &Heights,
) {
    let axis = axis_within(ui.available_rect_before_wrap().x_range(), scene, song);
    let lane = |ui: &mut Ui, height: f32| {
        let (_, band) = ui.allocate_space(vec2(ui.available_width(), height));
        let (gutter, rect) = band.split_left_right_at_x(axis.start_px);
        Lane {
            song,
            axis,
            rect,
            gutter,
        }
    };
    let lane_if = |ui: &mut Ui, height: Option<f32>| height.map(|height| lane(ui, height));
    let levels = SliderLevels::new(&panels.timeline, song);
    let scores = |row| panels.comparing.row_scores(song, row);
    let best = LevelScores::best(panels.comparing.level_scores());
    scene.colours.card().show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = SPACING;
        // The playhead starts in the ruler, or where that would be.
        let top = ui.cursor().top() - heights.ruler.map_or(RULER, |_| 0.0);
        if let Some(lane) = lane_if(ui, heights.ruler) {
            ruler::show(ui, scene, lane);
        }
        if let Some(lane) = lane_if(ui, heights.arcs) {
            ruler::arcs(ui, scene, lane);
        }
        if let Some(lane) = lane_if(ui, heights.loops) {
            loops::show(ui, scene, lane);
        }
        if let Some(lane) = lane_if(ui, heights.seams) {
            arranged::arcs(ui, scene, &panels.arranging, lane);
        }

        let main = lane(ui, heights.sections);
        let sections = rows::show_main(ui, scene, main, scores(song.main_row()));
        followers::show(ui, scene, &panels.editing, sections);
        if let Some(lane) = lane_if(ui, heights.notes) {
            notes::show(ui, scene, lane);
        }
        for row in song.other_rows() {
            let band = lane(ui, heights.other_row);
            rows::show(ui, scene, band, row, scores(row));
        }
        if let Some(mut height) = heights.waveform {
            if chords::fits(&panels.chart, axis) {
                let band = lane(ui, chords::HEIGHT);
                chords::show(ui, scene, &panels.chart, band);
                height -= chords::HEIGHT + SPACING;
            }
            let band = lane(ui, height);
            waveform::show(ui, scene, band);
        }
        if let Some(lane) = lane_if(ui, heights.lines) {
            words::lane::show(ui, scene, lane);
        }
        if let Some((lane, levels)) = lane_if(ui, heights.ticks).zip(levels) {
            ticks::show(ui, scene, levels, lane);
        }

        let music = Lane {
            rect: main.rect.with_max_y(ui.cursor().top() - SPACING),
            ..main
        };
        let whole = Lane {
            rect: music.rect.with_min_y(top),
            ..music
        };
        arranged::veil(ui, scene, &panels.arranging, music);
        overlay(ui, scene, whole);
        if song.is_arranging() {
            arranged::marks(ui, scene, &panels.arranging, music);
        }
        if let Some(lane) = lane_if(ui, heights.arrangement) {
            arranged::show(ui, scene, &panels.arranging, lane);
        }
        let (_, mut line) = ui.allocate_space(vec2(ui.available_width(), granularity::HEIGHT));
        if heights.transport.is_none() {
            line = transport::play_button_beside(ui, scene, line);
        }
        granularity::show(ui, scene, song, levels, best, line);
        reference::show(ui, scene, &panels.comparing, song);
        if heights.transport.is_some() {
            transport::show(ui, scene, panels, song);
        }
        toolbar::show(ui, scene, panels, song, heights.tool_lines);
    });
}

/// Draws the loop and the playhead across all lanes, and handles the wheel.
fn overlay(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 0.0)));
    let colours = scene.colours;
    if let Some(looped) = scene.player.looped() {
        let band = Rect::from_x_y_ranges(lane.x_range(looped), lane.rect.y_range());
        painter.rect_filled(band, 0.0, colours.text.gamma_multiply(0.08));
        painter.rect_filled(
            band.with_min_y(band.top() + 16.0)
                .with_max_y(band.top() + 20.0),
            2.0,
            colours.text,
        );
        for x in [band.left(), band.right()] {
            painter.vline(
                x,
                band.top() + 16.0..=band.bottom(),
                Stroke::new(1.0, colours.text),
            );
        }
    }
    painter.vline(
        lane.axis.px(scene.now_s),
        lane.rect.top() + 14.0..=lane.rect.bottom(),
        Stroke::new(2.0, colours.text),
    );
    if let Some((factor, sideways, pointer)) = take_wheel(ui, lane.rect) {
        let time_s = lane.axis.time_s(pointer.x);
        scene.send(
            TimelineCommand::SetView(
                lane.song
                    .zoomed(lane.axis.view, factor, time_s)
                    .shifted(time_s - lane.axis.time_s(pointer.x + sideways)),
            )
            .into(),
        );
    }
}
