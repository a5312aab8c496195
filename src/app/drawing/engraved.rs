//! Draws an engraved chart or song sheet in a card under the timeline.

use std::sync::Arc;

use eframe::egui::{Color32, FontId, Painter, Pos2, Rect, Ui, UiBuilder, Vec2, pos2, vec2};
use songmap_analysis::chords::Notation;
use songmap_formats::chart::{Chart, SongSheet};
use songmap_formats::picture::{
    Area, ChartOrSheet, INK, Ink, PlacedBlock, Primitive, ScreenLayout, TextStyle, Typesetter,
};

use super::Scene;
use crate::app::background::ByIdentity;
use crate::app::widgets::theme::{CARD_MARGIN, Colours, bold, colour, tint};
use crate::app::widgets::{one_line_job, text_width};

/// With less room than this the whole window scrolls.
const MIN_HEIGHT: f32 = 180.0;
/// Keeps outlines inside the clip rectangle.
const MARGIN: f32 = 3.0;
/// The height kept visible below the playing line when scrolling.
const LOOK_AHEAD: f32 = 44.0;

/// Draws a card in the remaining room, and returns its inner `Ui`.
pub(crate) fn card(ui: &mut Ui, scene: &Scene, name: &str, room: f32) -> Ui {
    let (_, card) = ui.allocate_space(vec2(ui.available_width(), room.max(MIN_HEIGHT) - 0.5));
    ui.painter().rect_filled(card, 8.0, scene.colours.card);
    ui.new_child(
        UiBuilder::new()
            .id_salt(name)
            .max_rect(card.shrink2(CARD_MARGIN)),
    )
}

#[derive(Clone)]
pub(crate) enum SharedScore {
    Chart(Arc<Chart>),
    Sheet(Arc<SongSheet>),
}

impl PartialEq for SharedScore {
    fn eq(&self, other: &Self) -> bool {
        match (self.clone(), other.clone()) {
            (Self::Chart(one), Self::Chart(other)) => ByIdentity(one) == ByIdentity(other),
            (Self::Sheet(one), Self::Sheet(other)) => ByIdentity(one) == ByIdentity(other),
            _ => false,
        }
    }
}

pub(crate) struct EngravedPage {
    layout: Arc<ScreenLayout>,
    origin: Pos2,
}

/// A cached layout. Engraving measures every chord and word, which is too slow for each frame.
#[derive(Clone)]
struct CachedLayout {
    inputs: (SharedScore, Notation, Vec2),
    layout: Arc<ScreenLayout>,
}

impl EngravedPage {
    /// Engraves at the largest size that fits `room`, and allocates more height if necessary.
    pub fn place(ui: &mut Ui, shared: SharedScore, notation: Notation, room: Vec2) -> Self {
        let id = ui.scope_id().with("engraved");
        let inputs = (shared, notation, room);
        let cached = ui
            .data(|data| data.get_temp::<CachedLayout>(id))
            .filter(|cached| cached.inputs == inputs);
        let layout = cached.map(|cached| cached.layout).unwrap_or_else(|| {
            let measure =
                |text: &str, style: TextStyle| text_width(ui.painter(), text, font(style, 1.0));
            let score = match &inputs.0 {
                SharedScore::Chart(chart) => ChartOrSheet::Chart(chart),
                SharedScore::Sheet(sheet) => ChartOrSheet::Sheet(sheet),
            };
            let typesetter = Typesetter {
                content: score,
                notation,
                measure: &measure,
            };
            let layout = Arc::new(ScreenLayout::new(
                typesetter,
                (room - Vec2::splat(2.0 * MARGIN)).into(),
            ));
            ui.data_mut(|data| {
                data.insert_temp(
                    id,
                    CachedLayout {
                        inputs,
                        layout: layout.clone(),
                    },
                )
            });
            layout
        });
        let (_, page) = ui.allocate_space(vec2(ui.available_width(), layout.height + MARGIN));
        Self {
            layout,
            origin: page.min + Vec2::splat(MARGIN),
        }
    }

    /// The rectangle of a chart's bar, or of a sheet's line.
    pub fn rect_of(&self, place: usize) -> Rect {
        on_screen(self.origin, self.layout.hit_areas[place])
    }

    pub fn rect_of_step(&self, step: usize) -> Rect {
        on_screen(self.origin, self.layout.steps[step])
    }

    pub fn paint(&self, ui: &Ui, colours: Colours) {
        for placed in &self.layout.blocks {
            let area = Area::new(0.0, 0.0, 1.0, placed.block.height);
            if ui.is_rect_visible(on_screen(self.origin, placed.area(area))) {
                paint(ui.painter(), colours, self.origin, placed);
            }
        }
    }
}

/// Scrolls to `rect`, but only when it changes, so that the user can scroll away.
pub(crate) fn keep_in_view(ui: &Ui, rect: Rect) {
    let id = ui.scope_id().with("lit");
    let place = (rect.min - ui.min_rect().min).round();
    if ui
        .data(|data| data.get_temp::<Vec2>(id))
        .is_none_or(|last| (last - place).length() > 2.0)
    {
        ui.data_mut(|data| data.insert_temp(id, place));
        ui.scroll_to_rect(rect.expand2(vec2(0.0, LOOK_AHEAD)), None);
    }
}

fn on_screen(origin: Pos2, area: Area) -> Rect {
    Rect::from_min_size(
        origin + vec2(area.left, area.top),
        vec2(area.width, area.height),
    )
}

/// Sizes are rounded, since each one takes room in the atlas of glyphs.
fn font(style: TextStyle, scale: f32) -> FontId {
    let size = (2.0 * style.size * scale).floor().max(2.0) / 2.0;
    if style.is_bold {
        bold(size)
    } else {
        FontId::proportional(size)
    }
}

fn ink_colour(ink: Ink, colours: Colours) -> Color32 {
    match ink {
        Ink::Strong => colours.text,
        Ink::Faint => colours.faint,
        Ink::Pale => colours.muted(colours.faint, 0.45),
        Ink::Section(section_tint) => tint(section_tint),
        Ink::OnSection => colour(INK),
        Ink::Accent => colours.accent,
    }
}

fn paint(painter: &Painter, colours: Colours, origin: Pos2, placed: &PlacedBlock) {
    for mark in &placed.block.primitives {
        match *mark {
            Primitive::Box { area, radius, ink } => {
                let rect = on_screen(origin, placed.area(area));
                painter.rect_filled(rect, radius * placed.scale, ink_colour(ink, colours));
            }
            Primitive::Text {
                ref text,
                left,
                baseline,
                face,
                ink,
            } => {
                let colour = ink_colour(ink, colours);
                let galley =
                    painter.layout_job(one_line_job(text, font(face, placed.scale), colour));
                let first = galley.rows.first().and_then(|row| row.glyphs.first());
                let ascent = first.map_or(0.0, |glyph| glyph.pos.y);
                let start = on_screen(origin, placed.area(Area::new(left, baseline, 0.0, 0.0))).min;
                painter.galley(pos2(start.x, start.y - ascent), galley, colour);
            }
        }
    }
}
