//! The timeline and the matrices as pictures that stand by themselves.

use image::RgbImage;

use super::axis::TimeAxis;
use super::canvas::{Align, Canvas};
use super::palette::{INK, Rgb, mix};
use super::{Heatmap, role_names, tint_colour};
use crate::analysis::Analysis;
use crate::structure::{Level, Span, clock};
use crate::words::{counted, name_of, one_line};

const FAINT: Rgb = [96, 101, 114];
const MARGIN_PX: f32 = 70.0;

fn byline(analysis: &Analysis) -> String {
    let tempo = analysis.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm"));
    let parts = [
        analysis.details.artist.clone(),
        Some(clock(analysis.details.duration_s, 0)),
        tempo,
    ];
    parts
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("  ·  ")
}

/// The sections, the loudness in their colours, and every level beneath.
pub(crate) fn timeline_slide(analysis: &Analysis, level: &Level) -> RgbImage {
    const WIDTH_PX: f32 = 1920.0;
    let mut canvas = Canvas::new(WIDTH_PX as u32, 800);
    let axis = TimeAxis {
        view: level.span(),
        start_px: MARGIN_PX,
        length_px: WIDTH_PX - 2.0 * MARGIN_PX,
    };
    for (text, y_px, size_px, colour) in [
        (analysis.title(), 76.0, 58.0, INK),
        (byline(analysis), 134.0, 30.0, FAINT),
    ] {
        let text = canvas.shortened(&one_line(&text), size_px, axis.length_px);
        canvas.text(&text, (MARGIN_PX, y_px), Align::Left, size_px, colour);
    }
    for (time_s, text) in axis.marks(130.0) {
        canvas.text(&text, (axis.px(time_s), 200.0), Align::Centre, 26.0, FAINT);
        canvas.fill(
            axis.px(time_s) - 1.0..axis.px(time_s) + 1.0,
            220.0..230.0,
            FAINT,
        );
    }

    for section in &level.sections {
        let (left_px, right_px) = (axis.px(section.span.start_s), axis.px(section.span.end_s));
        let gap_px = (0.15 * (right_px - left_px)).min(2.0);
        canvas.fill(
            left_px + gap_px..right_px - gap_px,
            236.0..346.0,
            tint_colour(section.tint),
        );
        let room_px = right_px - left_px - 12.0;
        let role = section
            .role
            .and_then(|role| role_names(role).find(|name| canvas.width_px(name, 24.0) <= room_px));
        let size_px = [44.0, 32.0]
            .into_iter()
            .find(|&size_px| canvas.width_px(&section.label, size_px) <= room_px)
            .unwrap_or(24.0);
        let (label, middle_px) = (
            canvas.shortened(&one_line(&section.label), size_px, room_px),
            0.5 * (left_px + right_px),
        );
        canvas.text(
            &label,
            (middle_px, if role.is_some() { 276.0 } else { 291.0 }),
            Align::Centre,
            size_px,
            INK,
        );
        canvas.text(
            role.unwrap_or_default(),
            (middle_px, 320.0),
            Align::Centre,
            24.0,
            INK,
        );
    }
    for x_px in (MARGIN_PX as u16..(WIDTH_PX - MARGIN_PX) as u16).map(f32::from) {
        let time_s = axis.time_s(x_px + 0.5);
        let half_px = 1.0
            + 84.0
                * analysis.outline[((time_s / axis.view.end_s * analysis.outline.len() as f64)
                    as usize)
                    .min(analysis.outline.len() - 1)];
        canvas.fill(
            x_px..x_px + 1.0,
            450.0 - half_px..450.0 + half_px,
            tint_colour(level.at(time_s).tint),
        );
    }

    let levels = &analysis.hierarchy.levels;
    let row_px = (170.0 / levels.len() as f32).min(22.0);
    for (row, other) in levels.iter().enumerate() {
        let top_px = 556.0 + row as f32 * row_px;
        for section in &other.sections {
            let colour = mix(
                tint_colour(section.tint),
                [255; 3],
                if other == level { 0.0 } else { 0.5 },
            );
            let (left_px, right_px) = (axis.px(section.span.start_s), axis.px(section.span.end_s));
            canvas.fill(
                left_px + (0.2 * (right_px - left_px)).min(2.0)..right_px,
                top_px..top_px + row_px * 0.88,
                colour,
            );
        }
    }
    let footer = format!(
        "{}. The thin rows are the levels of the {} method, from coarse to fine.",
        counted(level.sections.len(), "section"),
        name_of(&analysis.method)
    );
    canvas.text(&footer, (MARGIN_PX, 756.0), Align::Left, 24.0, FAINT);
    canvas.image
}

/// One matrix with its axes, the section colours along its edges, and its colour scale.
pub(crate) fn matrix_slide(analysis: &Analysis, level: &Level, heatmap: &Heatmap) -> RgbImage {
    const SIDE_PX: f32 = 1080.0;
    const LEFT_PX: f32 = 170.0;
    const TOP_PX: f32 = 230.0;
    let (right_px, bottom_px) = (LEFT_PX + SIDE_PX, TOP_PX + SIDE_PX);
    let mut canvas = Canvas::new(1440, 1440);
    canvas.text(&heatmap.title(), (MARGIN_PX, 70.0), Align::Left, 54.0, INK);
    let song = canvas.shortened(&one_line(&analysis.title()), 30.0, 640.0);
    canvas.text(
        &format!("{song}  ·  {}", heatmap.matrix.caption),
        (MARGIN_PX, 130.0),
        Align::Left,
        30.0,
        FAINT,
    );
    let view = Span::new(0.0, analysis.details.duration_s);
    canvas.paste(
        LEFT_PX as u32,
        TOP_PX as u32,
        SIDE_PX as usize,
        &heatmap.pixels(view, view, [SIDE_PX as usize; 2]),
    );

    let [across, down] = [LEFT_PX, TOP_PX].map(|start_px| TimeAxis {
        view,
        start_px,
        length_px: SIDE_PX,
    });
    let is_square = heatmap.eigenvalues().is_none();
    for section in &level.sections {
        let [x_px, y_px] = [across, down]
            .map(|axis| axis.px(section.span.start_s) + 1.0..axis.px(section.span.end_s));
        let label = canvas.shortened(&one_line(&section.label), 24.0, x_px.end - x_px.start - 2.0);
        canvas.fill(
            LEFT_PX - 26.0..LEFT_PX - 6.0,
            y_px,
            tint_colour(section.tint),
        );
        if is_square {
            canvas.fill(
                x_px.clone(),
                TOP_PX - 42.0..TOP_PX - 6.0,
                tint_colour(section.tint),
            );
            canvas.text(
                &label,
                (0.5 * (x_px.start + x_px.end), TOP_PX - 24.0),
                Align::Centre,
                24.0,
                INK,
            );
        }
    }
    for (time_s, text) in down.marks(120.0) {
        canvas.text(
            &text,
            (LEFT_PX - 38.0, down.px(time_s)),
            Align::Right,
            26.0,
            FAINT,
        );
        canvas.text(
            if is_square { &text } else { "" },
            (across.px(time_s), bottom_px + 32.0),
            Align::Centre,
            26.0,
            FAINT,
        );
    }
    let eigenvalues = heatmap.eigenvalues().unwrap_or_default();
    for (index, value) in eigenvalues
        .iter()
        .enumerate()
        .step_by(eigenvalues.len() / 14 + 1)
    {
        let x_px = LEFT_PX + SIDE_PX * (index as f32 + 0.5) / eigenvalues.len() as f32;
        canvas.text(
            &(index + 1).to_string(),
            (x_px, bottom_px + 32.0),
            Align::Centre,
            26.0,
            INK,
        );
        canvas.text(
            &format!("{value:.4}"),
            (x_px, bottom_px + 68.0),
            Align::Centre,
            22.0,
            FAINT,
        );
        canvas.text(
            if index == 0 { "eigenvalue" } else { "" },
            (LEFT_PX - 20.0, bottom_px + 68.0),
            Align::Right,
            22.0,
            FAINT,
        );
    }

    let (scale, (low, high)) = (heatmap.scale(), heatmap.range());
    for step in (0..SIDE_PX as u16).map(f32::from) {
        canvas.fill(
            right_px + 28.0..right_px + 56.0,
            bottom_px - step - 1.0..bottom_px - step,
            scale(step / SIDE_PX),
        );
    }
    for share in [0.0, 0.5, 1.0] {
        canvas.text(
            &format!("{:.2}", low + (high - low) * share),
            (right_px + 68.0, bottom_px - SIDE_PX * share),
            Align::Left,
            26.0,
            FAINT,
        );
    }
    canvas.image
}
