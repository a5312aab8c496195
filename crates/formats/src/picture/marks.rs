//! Positioned text and boxes that both the window and the PDF draw. Lengths are in points, and y
//! points down.

use songmap_analysis::form::Tint;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

/// A semantic colour, which paper and the two themes resolve differently.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ink {
    Strong,
    Faint,
    /// For details that should not draw attention.
    Pale,
    /// For chords above lyrics.
    Accent,
    Section(Tint),
    OnSection,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TextStyle {
    pub size: f32,
    pub is_bold: bool,
}

#[derive(Debug, Clone)]
pub enum Primitive {
    Text {
        text: String,
        left: f32,
        baseline: f32,
        face: TextStyle,
        ink: Ink,
    },
    Box {
        area: Area,
        radius: f32,
        ink: Ink,
    },
}

/// Returns the width of a text.
pub(crate) type MeasureText<'a> = &'a dyn Fn(&str, TextStyle) -> f32;

/// Primitives that stay together on a page or in a column.
#[derive(Debug, Clone, Default)]
pub struct LayoutBlock {
    pub height: f32,
    pub primitives: Vec<Primitive>,
    /// The areas of its bars or order steps, in order.
    pub hit_areas: Vec<Area>,
}

/// A block with its position on a page.
pub struct PlacedBlock {
    pub block: LayoutBlock,
    pub left: f32,
    pub top: f32,
    pub scale: f32,
}

impl PlacedBlock {
    /// Where an area of the block lies on the page.
    pub fn area(&self, area: Area) -> Area {
        Area {
            left: self.left + self.scale * area.left,
            top: self.top + self.scale * area.top,
            width: self.scale * area.width,
            height: self.scale * area.height,
        }
    }
}

impl Area {
    pub fn new(left: f32, top: f32, width: f32, height: f32) -> Self {
        Self {
            left,
            top,
            width,
            height,
        }
    }

    pub fn right(self) -> f32 {
        self.left + self.width
    }

    pub fn bottom(self) -> f32 {
        self.top + self.height
    }
}

impl TextStyle {
    pub const fn plain(size: f32) -> Self {
        Self {
            size,
            is_bold: false,
        }
    }

    pub const fn bold(size: f32) -> Self {
        Self {
            size,
            is_bold: true,
        }
    }

    pub(super) fn scaled(self, factor: f32) -> Self {
        Self {
            size: self.size * factor,
            ..self
        }
    }
}

impl LayoutBlock {
    pub(super) fn text(&mut self, text: &str, left: f32, baseline: f32, face: TextStyle, ink: Ink) {
        if !text.is_empty() {
            self.primitives.push(Primitive::Text {
                text: text.into(),
                left,
                baseline,
                face,
                ink,
            });
        }
    }

    pub(super) fn fill(&mut self, area: Area, radius: f32, ink: Ink) {
        self.primitives.push(Primitive::Box { area, radius, ink });
    }
}

/// The text, or as much of it as fits with an ellipsis.
pub(super) fn shortened(text: &str, style: TextStyle, room: f32, measure: MeasureText) -> String {
    // No line holds more, and measuring a label of any length would take long.
    const MAX_LETTERS: usize = 200;
    let mut kept: String = text.chars().take(MAX_LETTERS).collect();
    if kept == text && measure(text, style) <= room {
        return kept;
    }
    while measure(&format!("{kept}…"), style) > room && kept.pop().is_some() {}
    kept + "…"
}
