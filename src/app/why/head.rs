//! Draws a card's header: its title, caption and buttons.

use eframe::egui::{Align2, Button, FontId, Rect, Sense, Ui, UiBuilder, Vec2, vec2};

use crate::app::command::{Command, TimelineCommand};
use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::bold;
use crate::app::widgets::{Icon, fitted_text, labelled, text_width};

const TITLE_HEIGHT: f32 = 22.0;
const CAPTION_HEIGHT: f32 = 19.0;
/// In a narrower card the caption is the title's tooltip.
const MIN_CAPTION_WIDTH: f32 = 215.0;

pub(super) fn height(width: f32) -> f32 {
    TITLE_HEIGHT + CAPTION_HEIGHT * f32::from(width >= MIN_CAPTION_WIDTH)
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
            (Icon::Close, "Back to all five (Esc)".into())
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
        let menu = self.button_area(ui, 22.0).menu_button("▾", items);
        labelled(menu.response, name).on_hover_text(name);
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

    /// Draws the first of `titles` that fits.
    pub fn title(&self, ui: &Ui, scene: &Scene, titles: &[String], is_used: bool) {
        let painter = ui.painter();
        let room = self.free.width() - 2.0;
        let is_roomy = ui.max_rect().width() >= MIN_CAPTION_WIDTH;
        let font = bold(if is_roomy { 12.5 } else { 11.5 });
        let fits = |title: &&String| text_width(painter, title, font.clone()) <= room;
        let Some(title) = titles.iter().find(fits).or(titles.last()) else {
            return;
        };
        let colours = scene.colours;
        let colour = if is_used { colours.text } else { colours.faint };
        let at = self.free.left_center();
        fitted_text(painter, at, Align2::LEFT_CENTER, title, font, colour, room);
    }

    /// Draws the caption, and returns the rest of the card. Only an enlarged card shows the hint.
    pub fn caption(self, ui: &Ui, scene: &Scene, caption: &str, hint: &str) -> Rect {
        let inside = ui.max_rect();
        let body = inside.with_min_y(inside.top() + height(inside.width()));
        if inside.width() < MIN_CAPTION_WIDTH {
            let title = ui.interact(self.free, ui.scope_id().with("title"), Sense::hover());
            title.on_hover_text(caption);
            return body;
        }
        let hint = scene.shell.enlarged.map_or("", |_| hint);
        let text = format!("{caption}  {hint}");
        let at = inside.left_top() + vec2(0.0, TITLE_HEIGHT - 1.0);
        let font = FontId::proportional(11.0);
        let faint = scene.colours.faint;
        fitted_text(
            ui.painter(),
            at,
            Align2::LEFT_TOP,
            text.trim_end(),
            font,
            faint,
            inside.width(),
        );
        body
    }
}
