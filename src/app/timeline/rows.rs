//! Draws a row of sections: the method's, the user's, a reference or a pinned level.

use eframe::egui::{
    Align2, CursorIcon, FontId, Mesh, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, vec2,
};
use songmap_analysis::form::methods::fused::explain_section;
use songmap_analysis::form::{Level, Section, SectionEdit};
use songmap_audio::support::clock;

use super::roles;
use crate::app::arranging::lane as arranged;
use crate::app::command::{
    Command, CompareCommand, EditCommand, TimelineCommand, TransportCommand,
};
use crate::app::comparing::LevelScores;
use crate::app::drawing::blocks::{NARROWEST_BLOCK, SectionBlock, has_uncertain_start};
use crate::app::drawing::fade::Fade;
use crate::app::drawing::lane::Lane;
use crate::app::drawing::{Scene, blocks};
use crate::app::editing::edit_scope;
use crate::app::shell::Dialog;
use crate::app::song::{OpenSong, RowId};
use crate::app::widgets::theme::bold;
use crate::app::widgets::{Icon, fitted_text, named};

/// Draws the main row, with its roles above it. Returns the lane of the sections themselves.
pub(crate) fn show_main<'a>(
    ui: &mut Ui,
    scene: &mut Scene,
    mut lane: Lane<'a>,
    scores: Option<LevelScores>,
) -> Lane<'a> {
    let roles = roles::of_main_row(lane.song);
    if !roles.is_empty() {
        let split_y = (lane.rect.top() + roles::HEIGHT_SHARE * lane.rect.height()).round();
        roles::show(
            ui,
            scene,
            Lane {
                rect: lane.rect.with_max_y(split_y - 2.0),
                ..lane
            },
            &roles,
        );
        lane.rect.min.y = split_y;
        lane.gutter.min.y = split_y;
    }
    show(ui, scene, lane, lane.song.main_row(), scores);
    lane
}

/// `scores` are the row's against the reference.
pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    lane: Lane,
    row: RowId,
    scores: Option<LevelScores>,
) {
    let painter = ui.painter_at(lane.rect.expand2(vec2(1.0, 2.0)));
    let name = row_name(scene, lane.song, row);
    let Some(level) = lane.song.row(row) else {
        painter.rect_filled(lane.rect, 5.0, scene.colours.control);
        return;
    };
    let ui = &mut ui.new_child(
        eframe::egui::UiBuilder::new()
            .id_salt(row)
            .max_rect(lane.rect),
    );
    if !lane.song.other_rows().is_empty() {
        heading(ui, scene, lane, row, &name, scores);
    }
    let whole = named(
        ui.interact(lane.rect, ui.scope_id().with("row"), Sense::CLICK),
        Role::Group,
        || name.clone(),
    );
    if let Some(pointer) = whole.interact_pointer_pos().filter(|_| whole.clicked()) {
        scene.send(
            TransportCommand::PlaySection(row, level.index_at(lane.time_s(pointer.x))).into(),
        );
    }

    let playing = level.at(scene.player.section_position_s());
    let are_tracks = row == RowId::Method && lane.song.shows_tracks();
    let sense = if lane.song.is_arranging() {
        Sense::CLICK | Sense::DRAG
    } else {
        Sense::CLICK
    };
    let mut stripes = Mesh::default();
    let mut blocks = Vec::new();
    for index in level.index_at(lane.axis.view.start_s)..=level.index_at(lane.axis.view.end_s) {
        let section = &level.sections[index];
        let rect = Rect::from_x_y_ranges(lane.x_range(section.span), lane.rect.y_range());
        let colour = Fade::colour(scene.fade, row, section, section.span.middle_s());
        if rect.width() < NARROWEST_BLOCK {
            stripes.add_colored_rect(rect, colour);
            continue;
        }
        let response = ui
            .interact(rect.intersect(lane.rect), ui.scope_id().with(index), sense)
            .on_hover_cursor(CursorIcon::PointingHand);
        let response = named(response, Role::Button, || match row {
            RowId::Method => format!("Section {}", describe(section)),
            _ => format!("{name}: {}", describe(section)),
        });
        let is_playing =
            row == lane.song.active_row() && section.label == playing.label && section.is_music();
        blocks.push(SectionBlock {
            section,
            role: section.role.filter(|_| row != lane.song.main_row()),
            rect,
            colour,
            is_hovered: response.hovered(),
            outline: is_playing.then_some(scene.colours.text),
            first_words: lane
                .song
                .words
                .as_ref()
                .and_then(|lyrics| lyrics.first_in(section.span)),
        });
        scene.send_if(
            response.clicked(),
            TransportCommand::PlaySection(row, index).into(),
        );
        if lane.song.is_arranging() {
            arranged::section_gestures(scene, lane.song, &response, section.span);
        }
        if response.double_clicked() && row == RowId::Mine {
            scene.send(Command::ShowDialog(Some(Dialog::Rename(index))));
        } else if response.double_clicked() && are_tracks {
            scene.send(TimelineCommand::ZoomInto(section.span.middle_s()).into());
        }
        response.on_hover_ui(|ui| {
            ui.label(describe(section));
            if are_tracks {
                ui.weak("Double-click to see its sections.");
                return;
            }
            if let Some(analysis) = &lane.song.analysis
                && let Some(why) = explain_section(&analysis.evidence.measures, level, index)
            {
                ui.label(why);
            }
            if section.role.is_some() {
                ui.weak("The role is a suggestion.");
            }
        });
    }
    blocks::paint(&painter, &blocks, lane.rect);
    painter.add(stripes);
    if row == RowId::Mine {
        handles(ui, scene, lane, level);
    }
}

fn describe(section: &Section) -> String {
    let [start, end] = [section.start_s(), section.end_s()].map(|time_s| clock(time_s, 0));
    let uncertainty = if has_uncertain_start(section) {
        ". Its start is doubtful"
    } else {
        ""
    };
    format!("{}, {start} to {end}{uncertainty}", section.title())
}

fn row_name(scene: &Scene, song: &OpenSong, row: RowId) -> String {
    match row {
        RowId::Method => songmap_audio::support::text::name_of(
            &song
                .analysis
                .as_ref()
                .map_or(scene.choice.method, |analysis| analysis.method),
        ),
        RowId::Mine => "My sections".into(),
        RowId::Reference(level) => match &song.reference {
            Some(reference) if reference.coloured.len() > 1 => format!("Reference {}", level + 1),
            _ => "Reference".into(),
        },
        RowId::Pinned(index) => song.pins[index].name.clone(),
    }
}

fn heading(
    ui: &mut Ui,
    scene: &mut Scene,
    lane: Lane,
    row: RowId,
    name: &str,
    scores: Option<LevelScores>,
) {
    let can_close = matches!(row, RowId::Reference(_) | RowId::Pinned(_));
    let (font, colour) = if row == lane.song.active_row() {
        (bold(12.0), scene.colours.text)
    } else {
        (FontId::proportional(12.0), scene.colours.faint)
    };
    let mut name_at = lane.gutter.left_center();
    if let Some(scores) = scores {
        name_at.y -= 6.0;
        let text = format!(
            "F0.5 {:.2}  F3 {:.2}  pair {:.2}",
            scores.within_half_s, scores.within_3_s, scores.pairwise
        );
        let at = lane.gutter.left_center() + vec2(0.0, 7.0);
        let rect = ui.painter().text(
            at,
            Align2::LEFT_CENTER,
            &text,
            FontId::proportional(9.5),
            scene.colours.faint,
        );
        let response = ui.interact(rect, ui.scope_id().with("scores"), Sense::hover());
        named(response, Role::Status, || {
            format!("Scores of {name}: {text}")
        });
    }
    fitted_text(
        ui.painter(),
        name_at,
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
            CompareCommand::Remove(row).into(),
        );
    }
}

/// Draws the drag handles on the boundaries of the user's row.
fn handles(ui: &mut Ui, scene: &mut Scene, lane: Lane, level: &Level) {
    for (section, start_s) in level
        .sections
        .iter()
        .map(Section::start_s)
        .enumerate()
        .skip(1)
    {
        let id = ui.scope_id().with(("boundary", section));
        let x = lane.axis.px(start_s);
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
        let has_moved = lane.song.history.is_dragging() || response.drag_delta().x != 0.0;
        let Some(pointer) = response
            .interact_pointer_pos()
            .or(ui.ctx().pointer_latest_pos())
            .filter(|_| is_dragged && has_moved)
        else {
            continue;
        };
        let edit = SectionEdit::MoveBoundary {
            section,
            to_s: lane.snapped_s(ui, pointer.x, &lane.song.snap_times_s(scene.shell)),
        };
        scene.send(EditCommand::Drag(edit, edit_scope(ui)).into());
    }
}
