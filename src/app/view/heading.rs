//! The song's title and its facts, of which the beat can be clicked to correct it.

use eframe::egui::{Align2, Button, FontId, Rect, RichText, Ui, vec2};

use super::Scene;
use super::theme::{CONTROL_HEIGHT, bold};
use super::widgets::{fitted_text, text_width};
use crate::app::Command;
use crate::app::state::{OpenSong, Toolbar};
use crate::structure::clock;

const AFTER_TITLE: f32 = 16.0;
const BEAT_PADDING: f32 = 8.0;

/// The artist gives way before the title is cut.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let room = ui.available_rect_before_wrap().shrink2(vec2(8.0, 0.0));
    let font = FontId::proportional(13.0);
    let width = |text: &str| text_width(ui.painter(), text, font.clone());
    let beat = beat_in_words(song);
    let beat_width = beat
        .as_ref()
        .map_or(0.0, |beat| width(beat) + 2.0 * BEAT_PADDING);
    let left_for_title =
        |facts: &str| room.width() - AFTER_TITLE - width(facts) - BEAT_PADDING - beat_width;

    let mut facts = clock(song.whole().end_s, 0);
    if let Some(artist) = &song.loaded.details.artist {
        let longer = format!("{artist}  ·  {facts}");
        if text_width(ui.painter(), &song.title(), bold(18.0)) <= left_for_title(&longer) {
            facts = longer;
        }
    }
    let title = fitted_text(
        ui.painter(),
        room.left_center(),
        Align2::LEFT_CENTER,
        &song.title(),
        bold(18.0),
        scene.colours.text,
        left_for_title(&facts),
    );
    let facts = ui.painter().text(
        title.right_center() + vec2(AFTER_TITLE, 1.5),
        Align2::LEFT_CENTER,
        facts,
        font.clone(),
        scene.colours.faint,
    );
    if let Some(beat) = beat {
        let size = vec2(beat_width, CONTROL_HEIGHT);
        let rect =
            Align2::LEFT_CENTER.anchor_size(facts.right_center() + vec2(BEAT_PADDING, 0.0), size);
        beat_button(ui, scene, song, rect, beat);
    }
}

fn beat_in_words(song: &OpenSong) -> Option<String> {
    let grid = song.grid()?;
    let Some(bpm) = grid.tempo_bpm() else {
        return Some("no steady beat ▾".into());
    };
    let metre = match grid.metre() {
        Some(beats) if song.is_metre_doubtful() => format!("perhaps in {beats}"),
        Some(beats) => format!("in {beats}"),
        None => "no clear metre".into(),
    };
    Some(format!("{bpm:.0} bpm  ·  {metre} ▾"))
}

fn beat_button(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, rect: Rect, text: String) {
    let is_open = song.toolbar == Some(Toolbar::Grid);
    let is_corrected = song.kept().grid != Default::default();
    let colour = if is_open || is_corrected {
        scene.colours.text
    } else {
        scene.colours.faint
    };
    let button = Button::new(RichText::new(text).color(colour))
        .selected(is_open)
        .frame_when_inactive(is_open)
        .wrap_mode(eframe::egui::TextWrapMode::Extend);
    let tip = if is_corrected {
        "As you corrected it. Click to change it (Shift+B)"
    } else {
        "Click to correct the tempo, the metre or the downbeat (Shift+B)"
    };
    ui.spacing_mut().button_padding.x = BEAT_PADDING;
    let response = ui.put(rect, button).on_hover_text(tip);
    scene.send_if(response.clicked(), Command::ToolbarOrNot(Toolbar::Grid));
}
