//! One matrix with its axes, section colours and playhead. Time runs right and down, so a plot's y is minus the time.

use eframe::egui::{
    Align2, Color32, FontId, Id, Mesh, Rect, Response, Role, Sense, Ui, UiBuilder, Vec2, pos2, vec2,
};
use egui_plot::{HLine, Plot, PlotBounds, PlotImage, PlotPoint, VLine};

use crate::app::Command;
use crate::app::state::OpenSong;
use crate::app::view::Scene;
use crate::app::view::textures::Contents;
use crate::app::view::theme::tint;
use crate::app::view::widgets::{named, take_wheel};
use crate::methods::MatrixKind;
use crate::picture::{Heatmap, TimeAxis};
use crate::structure::{Span, clock};

/// Bounds the work of a frame in which the slider moves.
const MAX_SIDE_PX: f32 = 640.0;
const EDGE: f32 = 7.0;

/// Returns the rectangle of the matrix itself.
pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    heatmap: &Heatmap,
    kind: MatrixKind,
    body: Rect,
) -> Rect {
    let [across_view, down_view] = song.matrix_view;
    let is_square = heatmap.eigenvalues().is_none();
    let label_width = if song.whole().end_s >= 3600.0 || down_view.duration_s() < 8.0 {
        42.0
    } else if song.whole().end_s >= 600.0 {
        34.0
    } else {
        28.0
    };
    let room = Rect::from_min_max(
        body.min + vec2(label_width + EDGE, EDGE + 2.0),
        body.max - vec2(0.0, 15.0),
    );
    let frame = Rect::from_center_size(
        room.center(),
        vec2(
            room.width()
                .min(room.height() * if is_square { 1.15 } else { 1.6 }),
            room.height(),
        ),
    );
    let across = TimeAxis {
        view: across_view,
        start_px: frame.left(),
        length_px: frame.width(),
    };
    let down = TimeAxis {
        view: down_view,
        start_px: frame.top(),
        length_px: frame.height(),
    };

    let pixels = (frame.size() * ui.pixels_per_point()).min(Vec2::splat(MAX_SIDE_PX));
    let size = [
        if is_square {
            pixels.x as usize
        } else {
            heatmap.shape().1
        },
        pixels.y as usize,
    ];
    let contents = Contents {
        size,
        view: song.matrix_view,
        variant: if is_square { heatmap.rank } else { 0 },
    };
    let texture = scene
        .textures
        .get(ui.ctx(), Id::unique(kind), contents, |size| {
            heatmap.pixels(across_view, down_view, size)
        });

    let plot = Plot::new(kind)
        .width(frame.width())
        .height(frame.height())
        .min_size(Vec2::ZERO)
        .sense(Sense::CLICK | Sense::DRAG);
    // The view is state like any other, so the plot's own panning and zooming are off.
    let plot = plot
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_double_click_reset(false);
    let plot = plot
        .show_axes(false)
        .show_grid(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .show_crosshair(false);
    let (now_s, playhead) = (
        scene.now_s,
        if is_square {
            Color32::from_white_alpha(190)
        } else {
            Color32::BLACK
        },
    );
    let response = plot.show(
        &mut ui.new_child(UiBuilder::new().max_rect(frame)),
        |plot| {
            plot.set_plot_bounds(PlotBounds::from_min_max(
                [across_view.start_s, -down_view.end_s],
                [across_view.end_s, -down_view.start_s],
            ));
            let (centre, size) = (
                PlotPoint::new(across_view.middle_s(), -down_view.middle_s()),
                vec2(
                    across_view.duration_s() as f32,
                    down_view.duration_s() as f32,
                ),
            );
            plot.image(PlotImage::new("", texture, centre, size).allow_hover(false));
            plot.hline(HLine::new("", -now_s).color(playhead).allow_hover(false));
            if is_square {
                plot.vline(VLine::new("", now_s).color(playhead).allow_hover(false));
            }
        },
    );

    edges(ui, scene, song, frame, is_square.then_some(across), down);
    eigenvector_columns(ui, scene, heatmap, frame);
    interact(
        ui,
        scene,
        song,
        heatmap,
        named(response.response, Role::Image, || {
            heatmap.matrix.title.into()
        }),
        [across, down],
    );
    if matches!(kind, MatrixKind::Recurrence | MatrixKind::Filtered) {
        super::seams::show(ui, scene, song, frame, [across, down]);
    }
    frame
}

/// The section colours along the edges, and the times beyond them.
fn edges(
    ui: &Ui,
    scene: &Scene,
    song: &OpenSong,
    frame: Rect,
    across: Option<TimeAxis>,
    down: TimeAxis,
) {
    let (mut mesh, font) = (Mesh::default(), FontId::proportional(10.0));
    for (axis, is_across) in across
        .map(|axis| (axis, true))
        .into_iter()
        .chain([(down, false)])
    {
        for section in song
            .sections()
            .into_iter()
            .flat_map(|level| &level.sections)
            .filter(|section| section.span.overlap_s(axis.view) > 0.0)
        {
            let [start, end] = [section.start_s(), section.end_s()]
                .map(|time_s| axis.px(time_s.clamp(axis.view.start_s, axis.view.end_s)));
            let along = start..=end - if end - start > 4.0 { 1.0 } else { 0.0 };
            let rect = if is_across {
                Rect::from_x_y_ranges(along, frame.top() - EDGE - 1.0..=frame.top() - 2.0)
            } else {
                Rect::from_x_y_ranges(frame.left() - EDGE - 1.0..=frame.left() - 2.0, along)
            };
            mesh.add_colored_rect(rect, tint(section.tint));
        }
        for (time_s, text) in axis.marks(if is_across { 52.0 } else { 40.0 }) {
            let px = axis.px(time_s);
            if !is_across {
                ui.painter().text(
                    pos2(frame.left() - EDGE - 4.0, px),
                    Align2::RIGHT_CENTER,
                    text,
                    font.clone(),
                    scene.colours.faint,
                );
            } else if px < frame.right() - 10.0 {
                ui.painter().text(
                    pos2(px, frame.bottom() + 3.0),
                    Align2::CENTER_TOP,
                    text,
                    font.clone(),
                    scene.colours.faint,
                );
            }
        }
    }
    ui.painter().add(mesh);
}

/// Numbers the eigenvectors, shows each eigenvalue as a bar, and greys those that the level does not use.
fn eigenvector_columns(ui: &Ui, scene: &Scene, heatmap: &Heatmap, frame: Rect) {
    let Some(values) = heatmap.eigenvalues() else {
        return;
    };
    let (width, painter, largest) = (
        frame.width() / values.len() as f32,
        ui.painter(),
        crate::numeric::lane_max(values).max(1e-9),
    );
    painter.rect_filled(
        frame.with_min_x(frame.left() + width * heatmap.rank as f32),
        0.0,
        scene.colours.card.gamma_multiply(0.7),
    );
    painter.text(
        pos2(frame.left() - EDGE - 4.0, frame.top() - 9.0),
        Align2::RIGHT_CENTER,
        "λ",
        FontId::proportional(10.0),
        scene.colours.faint,
    );
    for (index, value) in values.iter().enumerate() {
        let (x, colour) = (
            frame.left() + width * (index as f32 + 0.5),
            if index < heatmap.rank {
                scene.colours.text
            } else {
                scene.colours.faint
            },
        );
        let half = (0.5 * width - 2.0).max(0.5);
        let bar = Rect::from_x_y_ranges(
            x - half..=x + half,
            frame.top() - 3.0 - 7.0 * value / largest..=frame.top() - 2.0,
        );
        painter.rect_filled(bar, 0.0, colour.gamma_multiply(0.7));
        if index % (14.0 / width).ceil() as usize == 0 {
            let text = if width > 64.0 {
                format!("{}: {value:.4}", index + 1)
            } else {
                (index + 1).to_string()
            };
            painter.text(
                pos2(x, frame.bottom() + 3.0),
                Align2::CENTER_TOP,
                text,
                FontId::proportional(10.0),
                colour,
            );
        }
    }
}

fn interact(
    ui: &Ui,
    scene: &mut Scene,
    song: &OpenSong,
    heatmap: &Heatmap,
    response: Response,
    [across, down]: [TimeAxis; 2],
) {
    if let Some((factor, _, pointer)) = take_wheel(ui, response.rect) {
        scene.send(Command::SetMatrixView(
            song.zoomed(across.view, factor, across.time_s(pointer.x)),
            song.zoomed(down.view, factor, down.time_s(pointer.y)),
        ));
    }
    if response.drag_delta() != Vec2::ZERO {
        let moved = |axis: TimeAxis, by: f32| {
            axis.view
                .shifted(axis.view.start_s - axis.time_s(axis.start_px + by))
        };
        scene.send(Command::SetMatrixView(
            moved(across, response.drag_delta().x),
            moved(down, response.drag_delta().y),
        ));
    }
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else {
        return;
    };
    let (column_s, row_s) = (across.time_s(pointer.x), down.time_s(pointer.y));
    let wants_row = heatmap.eigenvalues().is_some() || ui.input(|input| input.modifiers.shift);
    scene.send_if(
        response.clicked(),
        Command::Hear(if wants_row { row_s } else { column_s }),
    );

    let node = |time_s: f64| heatmap.rows_in(Span::new(time_s, time_s)).next();
    let value = |column: Option<usize>| {
        node(row_s)
            .zip(column)
            .map_or("silence".into(), |(row, column)| {
                format!("{:.3}", heatmap.values(&[row], &[column]).values[0])
            })
    };
    let text = match heatmap.eigenvalues() {
        Some(values) => {
            let column = (((pointer.x - across.start_px) / across.length_px * values.len() as f32)
                as usize)
                .min(values.len() - 1);
            format!(
                "{}  ·  eigenvector {}:  {}\nIts eigenvalue is {:.5}",
                clock(row_s, 1),
                column + 1,
                value(Some(column)),
                values[column]
            )
        }
        None => format!(
            "column {}  ·  row {}:  {}",
            clock(column_s, 1),
            clock(row_s, 1),
            value(node(column_s))
        ),
    };
    if response.hovered() && !response.dragged() {
        eframe::egui::Tooltip::always_open(
            ui.ctx().clone(),
            response.layer_id,
            response.id,
            eframe::egui::PopupAnchor::Pointer,
        )
        .gap(14.0)
        .show(|ui| ui.label(text));
    }
}
