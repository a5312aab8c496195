//! Draws the Analysis tab: four cards from the recurrence matrix to YYᵀ, or one that is enlarged.
//!
//! A card shows only what the result was computed from. `content` decides what that is under each
//! method, and `card` draws it.

mod card;
mod content;
mod curves;
mod eigenvalues;
mod features;
mod head;
mod legend;
mod map;
pub(crate) mod parameters;
mod plot;
mod probabilities;
mod thumbnails;
mod timed_plot;
mod tree;

use content::CardContent;
use eframe::egui::{Rect, Ui, UiBuilder, Vec2, vec2};
use songmap_analysis::Analysis;

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::{CARD_MARGIN, GAP};

/// The height of a card that shows only its header, from which it can still be enlarged.
const MIN_HEIGHT: f32 = head::HEIGHT + 2.0 * CARD_MARGIN.y;

const MORE_VIEWS: [(&str, Card); 5] = [
    ("Features over time", Card::Features),
    ("Boundary probabilities", Card::Probabilities),
    ("Eigenvalues", Card::Eigenvectors),
    ("The map", Card::Map),
    ("YYᵀ for every m", Card::Thumbnails),
];

fn card_width(width: f32, count: usize) -> f32 {
    (width + GAP) / count as f32 - GAP
}

/// The height at which the four matrices fill their cards, or as much of it as `room` has. `None`
/// if that is too little.
pub(crate) fn height(room: Vec2) -> Option<f32> {
    let inner_width = card_width(room.x, Card::MAIN.len()) - 2.0 * CARD_MARGIN.x;
    let wanted = card::height(inner_width) + 2.0 * CARD_MARGIN.y;
    (room.y >= MIN_HEIGHT).then_some(wanted.min(room.y))
}

/// Lists the further views that this method has.
pub(crate) fn more_views_menu(ui: &mut Ui, scene: &mut Scene, analysis: &Analysis) {
    for (name, card) in MORE_VIEWS {
        // The tree stands in for every view of the eigenvectors, and has a card of its own.
        if !matches!(
            CardContent::of(card, scene.shell, analysis),
            None | Some(CardContent::Tree)
        ) {
            scene.item(ui, name, "", Command::Enlarge(Some(card)));
        }
    }
}

/// Returns the rectangle of the recurrence matrix, if that is on screen.
pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, height: f32) -> Option<Rect> {
    // In a low window, omit the matrices rather than scroll.
    if height < MIN_HEIGHT {
        return None;
    }
    let width = ui.available_width();
    // Subtract half a point, so that rounding does not add a scroll bar.
    let (_, area) = ui.allocate_space(vec2(width, height - 0.5));
    let enlarged = scene.shell.enlarged;
    let cards = enlarged
        .as_ref()
        .map_or(&Card::MAIN[..], std::slice::from_ref);
    let size = vec2(card_width(width, cards.len()), area.height());
    let mut recurrence_frame = None;
    for (index, &card) in cards.iter().enumerate() {
        let rect = Rect::from_min_size(area.min + vec2(index as f32 * (size.x + GAP), 0.0), size);
        ui.painter().rect_filled(rect, 8.0, scene.colours.card);
        if let Some(analysis) = &song.analysis {
            let inside = UiBuilder::new()
                .id_salt(card)
                .max_rect(rect.shrink2(CARD_MARGIN));
            let frame = card::show(&mut ui.new_child(inside), scene, song, analysis, card);
            recurrence_frame = recurrence_frame.or(frame);
        }
    }
    recurrence_frame
}
