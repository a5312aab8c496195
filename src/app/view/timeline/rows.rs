//! A row of lettered sections: the method's, the user's, a reference or a pinned one.

use eframe::egui::{
    Align2, CursorIcon, FontId, Mesh, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    pos2, vec2,
};

use super::Lane;
use crate::app::Command;
use crate::app::state::{OpenSong, RowId, Sheet, Toggle};
use crate::app::view::Scene;
use crate::app::view::theme::{bold, colour, small, tint};
use crate::app::view::widgets::{Icon, fitted_text, named, text_width};
use crate::picture::INK;
use crate::structure::{Edit, Level, Section, clock};

/// A narrower section is only a stripe of colour.
const NARROWEST_BLOCK: f32 = 7.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane, row: RowId, has_name: bool) {
    let (painter, name) = (
        ui.painter_at(lane.rect.expand2(vec2(1.0, 2.0))),
        row_name(scene, lane.song, row),
    );
    let Some(level) = lane.song.row(row) else {
        painter.rect_filled(lane.rect, 5.0, scene.colours.control);
        return;
    };
    let ui = &mut ui.new_child(
        eframe::egui::UiBuilder::new()
            .id_salt(row)
            .max_rect(lane.rect),
    );
    if has_name {
        heading(ui, scene, lane, row, &name);
    }
    let whole = named(
        ui.interact(lane.rect, ui.scope_id().with("row"), Sense::CLICK),
        Role::Group,
        || name.clone(),
    );
    if let Some(pointer) = whole.interact_pointer_pos().filter(|_| whole.clicked()) {
        scene.send(Command::HearSection(
            row,
            level.index_at(lane.time_s(pointer.x)),
        ));
    }

    let (playing, mut stripes) = (level.at(scene.state.here_s()), Mesh::default());
    for index in level.index_at(lane.axis.view.start_s)..=level.index_at(lane.axis.view.end_s) {
        let section = &level.sections[index];
        let rect = Rect::from_x_y_ranges(lane.x_range(section.span), lane.rect.y_range());
        if rect.width() < NARROWEST_BLOCK {
            stripes.add_colored_rect(rect, tint(section.tint));
            continue;
        }
        let describe = || {
            format!(
                "{}, {} to {}",
                section.title(),
                clock(section.start_s(), 0),
                clock(section.end_s(), 0)
            )
        };
        let response = ui
            .interact(
                rect.intersect(lane.rect),
                ui.scope_id().with(index),
                Sense::CLICK,
            )
            .on_hover_cursor(CursorIcon::PointingHand);
        let response = named(response, Role::Button, || {
            if row == RowId::Method {
                format!("Section {}", describe())
            } else {
                format!("{name}: {}", describe())
            }
        });
        let fill = tint(section.tint).lerp_to_gamma(
            eframe::egui::Color32::WHITE,
            if response.hovered() { 0.2 } else { 0.0 },
        );
        let rounding = (rect.width() / 6.0).min(5.0);
        painter.rect_filled(rect.shrink2(vec2(1.0, 0.0)), rounding, fill);
        if row == lane.song.active_row() && section.label == playing.label && section.is_music() {
            painter.rect_stroke(
                rect.shrink2(vec2(1.0, 0.0)),
                rounding,
                Stroke::new(2.0, scene.colours.text),
                StrokeKind::Middle,
            );
        }
        label(&painter, rect.intersect(lane.rect), section);
        scene.send_if(response.clicked(), Command::HearSection(row, index));
        scene.send_if(
            response.double_clicked() && row == RowId::Mine,
            Command::Show(Some(Sheet::Rename(index))),
        );
        response.on_hover_ui(|ui| {
            drop(ui.label(
                describe()
                    + if section.role.is_some() {
                        "\nThe role is a suggestion."
                    } else {
                        ""
                    },
            ))
        });
    }
    painter.add(stripes);
    if row == RowId::Mine {
        handles(ui, scene, lane, level);
    }
}

fn row_name(scene: &Scene, song: &OpenSong, row: RowId) -> String {
    match row {
        RowId::Method => crate::words::name_of(
            &song
                .analysis
                .as_ref()
                .map_or(scene.state.method, |analysis| analysis.method),
        ),
        RowId::Mine => "My sections".into(),
        RowId::Reference => "Reference".into(),
        RowId::Pinned(index) => song.pins[index].name.clone(),
    }
}

fn heading(ui: &mut Ui, scene: &mut Scene, lane: Lane, row: RowId, name: &str) {
    let can_close = matches!(row, RowId::Reference | RowId::Pinned(_));
    let (font, colour) = if row == lane.song.active_row() {
        (bold(12.0), scene.colours.text)
    } else {
        (FontId::proportional(12.0), scene.colours.faint)
    };
    fitted_text(
        ui.painter(),
        lane.gutter.left_center(),
        Align2::LEFT_CENTER,
        name,
        font,
        colour,
        lane.gutter.width() - 26.0,
    );
    if can_close {
        let rect = Rect::from_center_size(
            lane.gutter.right_center() - vec2(14.0, 0.0),
            Vec2::splat(20.0),
        );
        scene.icon_at(
            ui,
            rect,
            Icon::Close,
            &format!("Remove the row {name}"),
            Command::Remove(row),
        );
    }
}

/// The label, and the role beside it or under it where there is room.
fn label(painter: &Painter, rect: Rect, section: &Section) {
    let (ink, room) = (colour(INK), rect.width() - 6.0);
    let font = [14.0, 11.0]
        .map(bold)
        .into_iter()
        .find(|font| text_width(painter, &section.label, font.clone()) <= room)
        .unwrap_or(bold(11.0));
    let width = text_width(painter, &section.label, font.clone());
    let role = section
        .role
        .map(|role| (role.name(), text_width(painter, role.name(), small())));
    match role {
        Some((role, role_width)) if width + role_width + 16.0 <= room => {
            painter.text(
                rect.left_center() + vec2(8.0, 0.0),
                Align2::LEFT_CENTER,
                &section.label,
                font,
                ink,
            );
            painter.text(
                rect.left_center() + vec2(width + 14.0, 1.0),
                Align2::LEFT_CENTER,
                role,
                small(),
                ink,
            );
        }
        Some((role, role_width))
            if role_width <= room && width <= room && rect.height() >= 32.0 =>
        {
            painter.text(
                rect.center() - vec2(0.0, 7.0),
                Align2::CENTER_CENTER,
                &section.label,
                font,
                ink,
            );
            painter.text(
                rect.center() + vec2(0.0, 8.0),
                Align2::CENTER_CENTER,
                role,
                small(),
                ink,
            );
        }
        _ if width <= room + 3.0 => drop(painter.text(
            pos2(
                rect.left() + (0.5 * (rect.width() - width)).min(8.0),
                rect.center().y,
            ),
            Align2::LEFT_CENTER,
            &section.label,
            font,
            ink,
        )),
        _ if room > 24.0 => drop(fitted_text(
            painter,
            rect.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            &section.label,
            font,
            ink,
            room,
        )),
        _ => {}
    }
}

/// Each boundary of the user's row can be dragged.
fn handles(ui: &mut Ui, scene: &mut Scene, lane: Lane, level: &Level) {
    for (section, start_s) in level
        .sections
        .iter()
        .map(Section::start_s)
        .enumerate()
        .skip(1)
    {
        let (id, x) = (
            ui.scope_id().with(("boundary", section)),
            lane.axis.px(start_s),
        );
        let is_dragged = ui.ctx().is_being_dragged(id) || ui.ctx().drag_stopped_id() == Some(id);
        if !is_dragged && !lane.axis.view.contains(start_s) {
            continue;
        }
        let grip = Rect::from_x_y_ranges(x - 5.0..=x + 5.0, lane.rect.y_range());
        let response = named(ui.interact(grip, id, Sense::DRAG), Role::Splitter, || {
            format!("Boundary {section}")
        })
        .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        if lane.song.is_editing() || response.hovered() || is_dragged {
            let fill = if response.hovered() || is_dragged {
                scene.colours.accent
            } else {
                scene.colours.text
            };
            ui.painter().rect(
                grip.shrink2(vec2(2.5, 7.0)),
                2.5,
                fill,
                Stroke::new(1.0, scene.colours.card),
                StrokeKind::Outside,
            );
        }
        // A press alone must not snap a boundary that was placed freely.
        let has_moved = lane.song.preview.is_some() || response.drag_delta().x != 0.0;
        let Some(pointer) = response
            .interact_pointer_pos()
            .or(ui.ctx().pointer_latest_pos())
            .filter(|_| is_dragged && has_moved)
        else {
            continue;
        };
        let edit = Edit::MoveBoundary {
            section,
            to_s: lane.snapped_s(ui, pointer.x, scene.state.is_on(Toggle::SnapToBeats)),
        };
        scene.send(if response.drag_stopped() {
            Command::Edit(edit)
        } else {
            Command::Preview(edit)
        });
    }
}
