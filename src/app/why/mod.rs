//! Draws the Why tab: five cards from the recurrence matrix to the map, and a thumbnail of each
//! level's similarity.

mod card;
mod curves;
mod eigenvalues;
mod head;
mod legend;
mod map;
pub(crate) mod parameters;
mod plot;
mod strip;
mod tree;

use eframe::egui::{Rect, Ui, UiBuilder, Vec2, vec2};

use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::GAP;

/// Lower cards would show nothing but their titles.
const MIN_HEIGHT: f32 = 120.0;
const CARD_MARGIN: Vec2 = vec2(10.0, 8.0);

fn card_width(width: f32, count: usize) -> f32 {
    (width + GAP) / count as f32 - GAP
}

/// The height of a row of cards whose matrices fill their width.
fn cards_height(width: f32) -> f32 {
    let inner_width = card_width(width, Card::ALL.len()) - 2.0 * CARD_MARGIN.x;
    card::height(inner_width) + 2.0 * CARD_MARGIN.y
}

/// The height to use for the cards and the thumbnails, out of the available `room`.
pub(crate) fn height(scene: &Scene, room: Vec2) -> f32 {
    /// The thumbnails are shown only if the timeline keeps this much extra height.
    const LEFT_TO_TIMELINE: f32 = 70.0;
    let cards = cards_height(room.x);
    let with_strip = cards + GAP + strip::height(room.x);
    if scene.shell.enlarged.is_some() {
        room.y
    } else if with_strip + LEFT_TO_TIMELINE <= room.y {
        with_strip
    } else if room.y < MIN_HEIGHT {
        0.0
    } else {
        cards.min(room.y)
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
    let (_, mut area) = ui.allocate_space(vec2(width, height - 0.5));
    let enlarged = scene.shell.enlarged;
    let strip_top = area.bottom() - strip::height(width);
    if enlarged.is_none() && strip_top > area.top() + cards_height(width) {
        if let Some(analysis) = &song.analysis {
            strip::show(ui, scene, song, analysis, area.with_min_y(strip_top));
        }
        area.max.y = strip_top - GAP;
    }
    let cards = enlarged
        .as_ref()
        .map_or(&Card::ALL[..], std::slice::from_ref);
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
