//! The timeline card: ruler, sections, chords, waveform, further rows and all levels, on one time
//! axis.

use eframe::egui::{Rect, Stroke, Ui, Vec2, vec2};

use super::{Lane, TimelineCommand, levels, rows, ruler, waveform};
use crate::app::arranging::lane as arranged;
use crate::app::chart::lane as chords;
use crate::app::comparing::view as reference;
use crate::app::parts::Toolbar;
use crate::app::practice::loops;
use crate::app::shell::Toggle;
use crate::app::song::{OpenSong, RowId};
use crate::app::transport::view as transport;
use crate::app::widgets::take_wheel;
use crate::app::{Scene, toolbar};
use crate::picture::TimeAxis;

/// The width left of the time axis, for the rows' names.
const NARROW_GUTTER: f32 = 40.0;
const WIDE_GUTTER: f32 = 116.0;
/// Above the chart, which needs all the room that it can get.
const LOW_WAVEFORM: f32 = 30.0;

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    room: Vec2,
    has_matrices: bool,
) {
    let others = song.other_rows();
    let is_enlarged = scene.shell.enlarged.is_some();
    let level_count = song
        .analysis
        .as_ref()
        .map_or(9, |analysis| analysis.hierarchy.levels.len()) as f32;
    let tool_lines = toolbar::line_count(song, room.x);
    let has_loops = song.toolbar == Some(Toolbar::Practise) && !song.edits().loops.is_empty();
    // The waveform and the levels take what the window can spare.
    let fixed = 150.0
        + 36.0 * (others.len() + tool_lines) as f32
        + (loops::HEIGHT + 4.0) * f32::from(has_loops);
    let is_arranging = song.is_arranging();
    let fixed = fixed + (arranged::ARCS_HEIGHT + arranged::HEIGHT + 4.0) * f32::from(is_arranging);
    let spare = if has_matrices {
        0.44 * room.y - 160.0 - 0.5 * (fixed - 150.0)
    } else {
        room.y
            - fixed
            - 110.0 * f32::from(scene.shell.is_on(Toggle::Parameters))
            - 50.0 * f32::from(scene.shell.is_on(Toggle::Arcs))
    };
    let has_chords = !is_enlarged && chords::is_wanted(scene);
    let spare = spare - (chords::HEIGHT + 4.0) * f32::from(has_chords);
    let levels_height = (0.55 * spare)
        .max(44.0)
        .min(level_count * if has_matrices { 13.0 } else { 26.0 });

    scene.colours.card().show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        let gutter = if others.is_empty() {
            NARROW_GUTTER
        } else {
            WIDE_GUTTER
        };
        let lane = |ui: &mut Ui, height: f32| {
            let (_, band) = ui.allocate_space(vec2(ui.available_width(), height));
            let (gutter, rect) = band.split_left_right_at_x(band.left() + gutter);
            Lane {
                song,
                axis: TimeAxis {
                    view: song.view,
                    start_px: rect.left(),
                    length_px: rect.width(),
                },
                rect,
                gutter,
            }
        };
        let ruler = lane(ui, 18.0);
        ruler::show(ui, scene, ruler);
        if scene.shell.is_on(Toggle::Arcs) {
            let arcs = lane(ui, 46.0);
            ruler::arcs(ui, scene, arcs);
        }
        if has_loops {
            let band = lane(ui, loops::HEIGHT);
            loops::show(ui, scene, band);
        }
        if is_arranging {
            let band = lane(ui, arranged::ARCS_HEIGHT);
            arranged::arcs(ui, scene, band);
        }
        let sections = lane(ui, if room.y > 700.0 { 38.0 } else { 32.0 });
        rows::show(ui, scene, sections, RowId::Method, !others.is_empty());
        for row in others {
            let band = lane(ui, 30.0);
            rows::show(ui, scene, band, row, true);
        }
        if has_chords {
            let band = lane(ui, chords::HEIGHT);
            chords::show(ui, scene, band);
        }
        if scene.shell.is_on(Toggle::Chart) {
            let wave = lane(ui, LOW_WAVEFORM);
            waveform::show(ui, scene, wave);
        } else if !is_enlarged && is_arranging {
            // The result takes the place of the levels.
            let wave = lane(ui, spare.max(36.0));
            waveform::show(ui, scene, wave);
        } else if !is_enlarged {
            let wave = lane(ui, (spare - levels_height).max(36.0));
            let levels = lane(ui, levels_height);
            waveform::show(ui, scene, wave);
            levels::show(ui, scene, levels);
        }

        let whole = Lane {
            rect: ruler.rect.with_max_y(ui.cursor().top() - 4.0),
            ..ruler
        };
        let music = Lane {
            rect: whole.rect.with_min_y(sections.rect.top()),
            ..whole
        };
        arranged::veil(ui, scene, music);
        overlay(ui, scene, whole);
        if is_arranging {
            arranged::marks(ui, scene, music);
            ui.add_space(4.0);
            let band = lane(ui, arranged::HEIGHT);
            arranged::show(ui, scene, band);
        }
        reference::show(ui, scene, song);
        ui.add_space(2.0);
        transport::show(ui, scene, song);
        toolbar::show(ui, scene, song, tool_lines);
    });
}

/// What spans all bands: the loop, the playhead, and the wheel.
fn overlay(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 0.0)));
    let colours = scene.colours;
    if let Some(looped) = scene.state.player.looped() {
        let band = Rect::from_x_y_ranges(lane.x_range(looped), lane.rect.y_range());
        painter.rect_filled(band, 0.0, colours.text.gamma_multiply(0.08));
        painter.rect_filled(
            band.with_min_y(band.top() + 16.0)
                .with_max_y(band.top() + 20.0),
            2.0,
            colours.accent,
        );
        for x in [band.left(), band.right()] {
            painter.vline(
                x,
                band.top() + 16.0..=band.bottom(),
                Stroke::new(1.5, colours.accent),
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
