//! Draws a card's header: its title, caption and buttons.

use eframe::egui::containers::menu::MenuButton;
use eframe::egui::{Align2, Button, FontId, Rect, Ui, UiBuilder, Vec2, vec2};

use super::content::CardTexts;
use crate::app::command::{Command, TimelineCommand};
use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::bold;
use crate::app::widgets::{Icon, fitted_text, labelled};

const TITLE_HEIGHT: f32 = 24.0;
pub(super) const HEIGHT: f32 = TITLE_HEIGHT + 20.0;
/// A narrower card has smaller type.
const ROOMY_WIDTH: f32 = 250.0;
/// The width of the texts beside an enlarged square.
const SIDE_WIDTH: f32 = 200.0;
const PARAGRAPH_GAP: f32 = 10.0;

/// What the header leaves of a card.
#[derive(Clone, Copy)]
pub(super) struct CardAreas {
    pub body: Rect,
    /// The room under the texts, if they stand beside the body.
    pub beside: Option<Rect>,
}

pub(super) struct CardHeader {
    /// The part of the title line that the buttons leave free.
    free: Rect,
}

impl CardHeader {
    /// Starts the header with the button that enlarges or restores the card.
    pub fn new(ui: &mut Ui, scene: &mut Scene, card: Card, name: &str) -> Self {
        let inside = ui.max_rect();
        // An icon has a margin of its own.
        let size = vec2(inside.width() + 4.0, TITLE_HEIGHT);
        let mut head = Self {
            free: Rect::from_min_size(inside.min - vec2(0.0, 2.0), size),
        };
        let (icon, tip) = if scene.shell.enlarged.is_some() {
            (Icon::Close, "Back to the four cards (Esc)".into())
        } else {
            (Icon::Enlarge, format!("Enlarge {name}"))
        };
        let rect = head.take(TITLE_HEIGHT);
        scene.icon_at(ui, rect, icon, &tip, Command::Enlarge(Some(card)));
        head
    }

    fn take(&mut self, width: f32) -> Rect {
        let (free, taken) = self.free.split_left_right_at_x(self.free.right() - width);
        self.free = free;
        taken
    }

    fn button_area(&mut self, ui: &mut Ui, width: f32) -> Ui {
        let rect = self.take(width).shrink(1.0);
        let mut area = ui.new_child(UiBuilder::new().max_rect(rect));
        area.spacing_mut().interact_size = Vec2::splat(rect.height());
        area.spacing_mut().button_padding = vec2(5.0, 0.0);
        area
    }

    pub fn menu(&mut self, ui: &mut Ui, name: &str, items: impl FnOnce(&mut Ui)) {
        let button = MenuButton::from_button(Button::new("▾").frame_when_inactive(false));
        let (response, _) = button.ui(&mut self.button_area(ui, TITLE_HEIGHT), items);
        labelled(response, name).on_hover_text(name);
    }

    /// Draws the button that resets the zoom, while the matrices are zoomed.
    pub fn zoom_out(&mut self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        const NAME: &str = "Show the whole matrix";
        if song.matrix_view != [song.whole(); 2] {
            let button = self.button_area(ui, 30.0).add(Button::new("all"));
            let whole = TimelineCommand::SetMatrixView(song.whole(), song.whole());
            scene.send_if(
                labelled(button, NAME).on_hover_text(NAME).clicked(),
                whole.into(),
            );
        }
    }

    fn title(&self, ui: &Ui, scene: &Scene, title: &str, room: f32) {
        let font = bold(if ui.max_rect().width() >= ROOMY_WIDTH {
            14.0
        } else {
            12.5
        });
        fitted_text(
            ui.painter(),
            self.free.left_center(),
            Align2::LEFT_CENTER,
            title,
            font,
            scene.colours.text,
            room,
        );
    }

    /// Draws the title and the caption at the top. Only an enlarged card shows the hint.
    pub fn texts_above(self, ui: &Ui, scene: &Scene, texts: &CardTexts) -> CardAreas {
        let inside = ui.max_rect();
        self.title(ui, scene, &texts.title, self.free.width());
        let hint = scene.shell.enlarged.map_or("", |_| texts.hint);
        let text = format!("{}  {hint}", texts.caption);
        let at = inside.left_top() + vec2(0.0, TITLE_HEIGHT - 1.0);
        let font = FontId::proportional(if inside.width() >= ROOMY_WIDTH {
            12.0
        } else {
            10.5
        });
        fitted_text(
            ui.painter(),
            at,
            Align2::LEFT_TOP,
            text.trim_end(),
            font,
            scene.colours.faint,
            inside.width() + 6.0,
        );
        CardAreas {
            body: inside.with_min_y(inside.top() + HEIGHT),
            beside: None,
        }
    }

    /// Draws the title, the caption and the hint in a column on the left.
    pub fn texts_beside(self, ui: &Ui, scene: &Scene, texts: &CardTexts) -> CardAreas {
        let inside = ui.max_rect();
        self.title(ui, scene, &texts.title, SIDE_WIDTH);
        let mut column = inside
            .with_max_x(inside.left() + SIDE_WIDTH)
            .with_min_y(inside.top() + TITLE_HEIGHT);
        for (text, colour) in [
            (texts.caption.as_str(), scene.colours.text),
            (texts.hint, scene.colours.faint),
        ] {
            let galley =
                ui.painter()
                    .layout(text.into(), FontId::proportional(12.0), colour, SIDE_WIDTH);
            let height = galley.size().y;
            ui.painter().galley(column.min, galley, colour);
            column.min.y += height + PARAGRAPH_GAP;
        }
        // Both sides get the same margin, which centres the body and keeps it clear of the buttons.
        CardAreas {
            body: inside.shrink2(vec2(SIDE_WIDTH + PARAGRAPH_GAP, 0.0)),
            beside: Some(column),
        }
    }
}
