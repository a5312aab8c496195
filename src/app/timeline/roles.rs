//! Draws the roles in a band above the main row, where they stay while the slider moves.

use eframe::egui::{Align2, FontId, Rect, Ui, vec2};
use songmap_analysis::form::{RoleSpan, Tint, role_names, role_spans};

use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::{OpenSong, RowId};
use crate::app::widgets::text_width;
use crate::app::widgets::theme::{small, tint};

/// The band's share of the main row's height.
pub(super) const HEIGHT_SHARE: f32 = 0.3;
/// How far a role's hue is blended into the card, so that it stays behind the sections.
const MUTING: f32 = 0.72;
/// From the left edge of a wide band to its name, as for a section's label.
const INDENT: f32 = 7.0;

/// The roles of the automatic level, or of the user's sections. An album's tracks have none.
pub(super) fn of_main_row(song: &OpenSong) -> Vec<RoleSpan> {
    let level = match song.main_row() {
        RowId::Method if song.shows_tracks() => None,
        RowId::Method => song
            .analysis
            .as_ref()
            .map(|analysis| analysis.hierarchy.chosen()),
        row => song.row(row),
    };
    level.map(role_spans).unwrap_or_default()
}

pub(super) fn show(ui: &Ui, scene: &Scene, lane: Lane, roles: &[RoleSpan]) {
    let painter = ui.painter_at(lane.rect);
    let colours = scene.colours;
    for &RoleSpan { span, role } in roles
        .iter()
        .filter(|role| role.span.overlap_s(lane.axis.view) > 0.0)
    {
        let band = Rect::from_x_y_ranges(lane.x_range(span), lane.rect.y_range());
        let gap = (band.width() / 8.0).min(1.0);
        let band = band.shrink2(vec2(gap, 0.0));
        painter.rect_filled(
            band,
            (band.width() / 6.0).min(4.0),
            colours.muted(tint(Tint::of_role(role)), MUTING),
        );

        let room = band.intersect(lane.rect);
        // A whole word in small print reads better than a short form.
        let mut choices =
            role_names(role).flat_map(|name| [(name, small()), (name, FontId::proportional(9.5))]);
        let fitting = choices.find_map(|(name, font)| {
            let spare = room.width() - text_width(&painter, name, font.clone());
            (spare >= 2.0).then_some((name, font, spare))
        });
        if let Some((name, font, spare)) = fitting {
            let start = room.left_center() + vec2((spare / 2.0).min(INDENT), 0.0);
            painter.text(start, Align2::LEFT_CENTER, name, font, colours.text);
        }
    }
}
