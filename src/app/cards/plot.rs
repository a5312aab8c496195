//! Plots one matrix with its axes, section colours and playhead. Time runs right and down, so the
//! plot's y is negative time.

use std::ops::RangeInclusive;

use eframe::egui::emath::GuiRounding;
use eframe::egui::{
    Align2, Color32, FontId, Id, Mesh, PopupAnchor, Pos2, Rect, Response, Role, Sense, TextureId,
    Tooltip, Ui, UiBuilder, Vec2, pos2, vec2,
};
use egui_plot::{HLine, Plot, PlotBounds, PlotImage, PlotPoint, VLine};
use songmap_analysis::Analysis;
use songmap_analysis::form::Level;
use songmap_analysis::form::methods::MatrixKind;
use songmap_audio::support::{Span, clock};
use songmap_formats::picture::{Heatmap, TimeAxis};

use crate::app::command::{TimelineCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::textures::TextureKey;
use crate::app::widgets::theme::tint;
use crate::app::widgets::{click_modifiers, named, take_wheel};

/// Bounds the work of a frame in which the slider moves.
const MAX_SIDE_PX: f32 = 640.0;
/// The width of the section colours along a matrix.
pub(super) const EDGE: f32 = 8.0;
const LABEL_SIZE: f32 = 10.0;
pub(super) const AXIS_HEIGHT: f32 = 15.0;

/// What a card's plots are drawn from.
#[derive(Clone, Copy)]
pub(super) struct CardData<'a> {
    pub song: &'a OpenSong,
    pub analysis: &'a Analysis,
    pub heatmap: &'a Heatmap<'a>,
    pub kind: MatrixKind,
}

/// The height of a square matrix with its axes, in a card of this width.
pub(super) fn height(width: f32) -> f32 {
    width + 1.0 + AXIS_HEIGHT
}

/// The width left of a matrix that has times down its side.
fn gutter(song: &OpenSong) -> f32 {
    // Times are longer with hours or tenths of a second, and with ten minutes.
    let [_, down_view] = song.matrix_view;
    let label_width = if song.whole().end_s >= 3600.0 || down_view.duration_s() < 8.0 {
        42.0
    } else if song.whole().end_s >= 600.0 {
        34.0
    } else {
        28.0
    };
    label_width + EDGE
}

/// Returns the rectangle of the matrix itself.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) -> Rect {
    let CardData {
        song,
        heatmap,
        kind,
        ..
    } = data;

    // The small cards share their vertical axis with the horizontal one, and need their room.
    let has_times_down = scene.shell.enlarged.is_some();
    let left_margin = if has_times_down {
        gutter(song)
    } else {
        EDGE + 1.0
    };
    let frame = frame_within(body, left_margin);
    let [across, down] = song.matrix_axes(frame);
    let texture = texture(ui, scene, heatmap, kind, frame, song.matrix_view);
    let playhead = Playhead {
        now_s: scene.now_s,
        is_cross: !heatmap.has_vectors(),
        colour: scene.colours.faint.gamma_multiply(0.8),
    };
    let response = image(ui, kind, frame, texture, song.matrix_view, playhead);
    let response = named(response, Role::Image, || heatmap.matrix.title.into());

    stripes_down(ui, song, frame, down);
    if has_times_down {
        times_down(ui, scene, frame, down);
        boundary_lines(ui, song, frame, [across, down]);
    }
    if heatmap.has_vectors() {
        eigenvector_numbers(ui, scene, heatmap, frame);
    } else {
        time_across(ui, scene, song, frame, across);
    }
    move_view(ui, scene, song, &response, [across, down]);
    point(ui, scene, heatmap, &response, [across, down]);
    frame
}

/// The rectangle of the cells, inside the section colours and the time labels.
pub(super) fn frame_within(body: Rect, left_margin: f32) -> Rect {
    let room = Rect::from_min_max(
        body.min + vec2(left_margin, EDGE + 2.0),
        body.max - vec2(0.0, AXIS_HEIGHT),
    );
    let size = room.size().max(Vec2::splat(1.0));
    let size = Vec2::splat(size.min_elem());
    Rect::from_center_size(room.center(), size).round_to_pixels(1.0)
}

fn texture(
    ui: &Ui,
    scene: &mut Scene,
    heatmap: &Heatmap,
    kind: MatrixKind,
    frame: Rect,
    [across, down]: [Span; 2],
) -> TextureId {
    let pixels = (frame.size() * ui.pixels_per_point()).min(Vec2::splat(MAX_SIDE_PX));
    // Eigenvectors need one pixel each.
    let width = match heatmap.has_vectors() {
        true => heatmap.column_count(),
        false => pixels.x as usize,
    };
    // The levels are nested, so different levels have different sums.
    let variant = heatmap.ranks.iter().sum();
    let key = TextureKey {
        size: [width, pixels.y as usize],
        view: [across, down],
        variant,
    };
    let paint = |size| heatmap.pixels(across, down, size);
    scene.textures.get(ui.ctx(), Id::unique(kind), key, paint)
}

struct Playhead {
    now_s: f64,
    /// Whether the columns are times too.
    is_cross: bool,
    colour: Color32,
}

fn image(
    ui: &mut Ui,
    kind: MatrixKind,
    frame: Rect,
    texture: TextureId,
    [across, down]: [Span; 2],
    Playhead {
        now_s,
        is_cross,
        colour,
    }: Playhead,
) -> Response {
    let plot = Plot::new(kind)
        .width(frame.width())
        .height(frame.height())
        .min_size(Vec2::ZERO)
        .sense(Sense::CLICK | Sense::DRAG)
        // The view is state like any other, so the plot's own panning and zooming are off.
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_double_click_reset(false)
        .show_axes(false)
        .show_grid(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .show_crosshair(false);
    let bounds =
        PlotBounds::from_min_max([across.start_s, -down.end_s], [across.end_s, -down.start_s]);
    let centre = PlotPoint::new(across.middle_s(), -down.middle_s());
    let size = vec2(across.duration_s() as f32, down.duration_s() as f32);
    let mut inside = ui.new_child(UiBuilder::new().max_rect(frame));
    let shown = plot.show(&mut inside, |plot| {
        plot.set_plot_bounds(bounds);
        plot.image(PlotImage::new("", texture, centre, size).allow_hover(false));
        plot.hline(HLine::new("", -now_s).color(colour).allow_hover(false));
        if is_cross {
            plot.vline(VLine::new("", now_s).color(colour).allow_hover(false));
        }
    });
    shown.response
}

pub(super) fn label(
    ui: &Ui,
    at: Pos2,
    align: Align2,
    text: impl ToString,
    colour: Color32,
) -> Rect {
    let font = FontId::proportional(LABEL_SIZE);
    ui.painter().text(at, align, text, font, colour)
}

/// Draws the section colours above a plot, and the times under it.
pub(super) fn time_across(ui: &Ui, scene: &Scene, song: &OpenSong, frame: Rect, across: TimeAxis) {
    let mut mesh = Mesh::default();
    for (along, colour) in stripes(song, across) {
        let above = frame.top() - EDGE - 1.0..=frame.top() - 2.0;
        mesh.add_colored_rect(Rect::from_x_y_ranges(along, above), colour);
    }
    ui.painter().add(mesh);
    for (time_s, text) in across.ticks(52.0) {
        let at = pos2(across.px(time_s), frame.bottom() + 3.0);
        if at.x < frame.right() - 10.0 {
            label(ui, at, Align2::CENTER_TOP, text, scene.colours.faint);
        }
    }
}

fn stripes_down(ui: &Ui, song: &OpenSong, frame: Rect, down: TimeAxis) {
    let mut mesh = Mesh::default();
    for (along, colour) in stripes(song, down) {
        let beside = frame.left() - EDGE - 1.0..=frame.left() - 2.0;
        mesh.add_colored_rect(Rect::from_x_y_ranges(beside, along), colour);
    }
    ui.painter().add(mesh);
}

/// Draws the sections' boundaries across the cells.
fn boundary_lines(ui: &Ui, song: &OpenSong, frame: Rect, [across, down]: [TimeAxis; 2]) {
    // Not white or black, so that it shows on the weakest cells and on the strongest.
    let line = Color32::GRAY.gamma_multiply(0.3);
    let mut mesh = Mesh::default();
    for x in boundaries(song, across) {
        mesh.add_colored_rect(Rect::from_x_y_ranges(x - 1.0..=x, frame.y_range()), line);
    }
    for y in boundaries(song, down) {
        mesh.add_colored_rect(Rect::from_x_y_ranges(frame.x_range(), y - 1.0..=y), line);
    }
    ui.painter().add(mesh);
}

/// Where sections start along an axis, unless they are so many that the lines would hide the cells.
fn boundaries(song: &OpenSong, axis: TimeAxis) -> Vec<f32> {
    const MIN_MEAN_DISTANCE: f32 = 9.0;
    let in_view = song
        .sections()
        .into_iter()
        .flat_map(|level| level.overlapping(axis.view));
    let starts: Vec<f32> = in_view
        .skip(1)
        .map(|section| axis.px(section.start_s()).round())
        .collect();
    let has_room = starts.len() as f32 * MIN_MEAN_DISTANCE <= axis.length_px;
    if has_room { starts } else { Vec::new() }
}

fn times_down(ui: &Ui, scene: &Scene, frame: Rect, down: TimeAxis) {
    for (time_s, text) in down.ticks(36.0) {
        let at = pos2(frame.left() - EDGE - 4.0, down.px(time_s));
        label(ui, at, Align2::RIGHT_CENTER, text, scene.colours.faint);
    }
}

/// The range and colour of each visible section along an axis, with a gap if it is wide enough.
fn stripes(song: &OpenSong, axis: TimeAxis) -> Vec<(RangeInclusive<f32>, Color32)> {
    let px = |time_s: f64| axis.px(time_s.clamp(axis.view.start_s, axis.view.end_s));
    let mut stripes = Vec::new();
    for section in song.sections().map_or(&[][..], Level::sections) {
        if section.span.overlap_s(axis.view) > 0.0 {
            let start = px(section.start_s());
            let end = px(section.end_s());
            let hairline = if end - start > 4.0 { 1.0 } else { 0.0 };
            stripes.push((start..=end - hairline, tint(section.tint)));
        }
    }
    stripes
}

/// Numbers the eigenvectors. Those that the level does not use are faint.
fn eigenvector_numbers(ui: &Ui, scene: &Scene, heatmap: &Heatmap, frame: Rect) {
    /// The width of two digits.
    const MIN_PITCH: f32 = 14.0;
    let count = heatmap.column_count();
    let pitch = frame.width() / count as f32;
    for index in (0..count).step_by((MIN_PITCH / pitch).ceil() as usize) {
        let is_used = Some(index) < heatmap.rank();
        let colours = scene.colours;
        let colour = if is_used { colours.text } else { colours.faint };
        let at = frame.left_bottom() + vec2(pitch * (index as f32 + 0.5), 3.0);
        label(ui, at, Align2::CENTER_TOP, index + 1, colour);
    }
}

/// The wheel zooms, and a drag moves.
fn move_view(
    ui: &Ui,
    scene: &mut Scene,
    song: &OpenSong,
    response: &Response,
    [across, down]: [TimeAxis; 2],
) {
    if let Some((factor, _, pointer)) = take_wheel(ui, response.rect) {
        scene.send(
            TimelineCommand::SetMatrixView(
                song.zoomed(across.view, factor, across.time_s(pointer.x)),
                song.zoomed(down.view, factor, down.time_s(pointer.y)),
            )
            .into(),
        );
    }
    if response.drag_delta() != Vec2::ZERO {
        let moved = |axis: TimeAxis, by: f32| {
            axis.view
                .shifted(axis.view.start_s - axis.time_s(axis.start_px + by))
        };
        scene.send(
            TimelineCommand::SetMatrixView(
                moved(across, response.drag_delta().x),
                moved(down, response.drag_delta().y),
            )
            .into(),
        );
    }
}

/// A click plays the place under the pointer, and hovering tells its value.
fn point(
    ui: &Ui,
    scene: &mut Scene,
    heatmap: &Heatmap,
    response: &Response,
    [across, down]: [TimeAxis; 2],
) {
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else {
        return;
    };
    if response.clicked() {
        let wants_row = heatmap.has_vectors() || click_modifiers(ui).shift;
        let time_s = if wants_row {
            down.time_s(pointer.y)
        } else {
            across.time_s(pointer.x)
        };
        scene.send(TransportCommand::PlayFrom(time_s).into());
    }
    if response.hovered() && !response.dragged() {
        let context = ui.ctx().clone();
        Tooltip::always_open(
            context,
            response.layer_id,
            response.id,
            PopupAnchor::Pointer,
        )
        .gap(14.0)
        .show(|ui| ui.label(readout(heatmap, pointer, [across, down])));
    }
}

fn readout(heatmap: &Heatmap, pointer: Pos2, [across, down]: [TimeAxis; 2]) -> String {
    let node = |time_s: f64| heatmap.rows_in(Span::new(time_s, time_s)).next();
    let row_s = down.time_s(pointer.y);
    let row_time = clock(row_s, 1);
    let value = |column: Option<usize>| match (node(row_s), column) {
        (Some(row), Some(column)) => format!("{:.3}", heatmap.values(&[row], &[column]).values[0]),
        _ => "silence".into(),
    };
    if !heatmap.has_vectors() {
        let column_s = across.time_s(pointer.x);
        let value = value(node(column_s));
        return format!("column {}  ·  row {row_time}:  {value}", clock(column_s, 1));
    }
    let share = (pointer.x - across.start_px) / across.length_px;
    let count = heatmap.column_count();
    let column = ((share * count as f32) as usize).min(count - 1);
    let number = column + 1;
    let value = value(Some(column));
    format!("{row_time}  ·  eigenvector {number}:  {value}")
}
