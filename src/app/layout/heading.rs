//! Draws the song's title, tempo and key, which can be clicked to correct them.

use eframe::egui::{Align2, Button, FontId, Popup, Rect, RichText, Role, Sense, Ui, vec2};
use songmap_analysis::rhythm::Alternative;
use songmap_audio::support::clock;
use songmap_formats::picture::bidi::isolated;

use crate::app::beat::TrackBeat;
use crate::app::chart::{ChartPanel, view as chart};
use crate::app::command::{BeatCommand, Command};
use crate::app::drawing::Scene;
use crate::app::shell::Dialog;
use crate::app::song::{OpenSong, Toolbar};
use crate::app::widgets::theme::{CONTROL_HEIGHT, bold};
use crate::app::widgets::{fitted_text, labelled, named, text_width};

const AFTER_TITLE: f32 = 16.0;
const BEAT_PADDING: f32 = 8.0;

/// When space is short, the artist is dropped first, then the duration, and then the title is cut.
pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ChartPanel, song: &OpenSong) {
    let room = ui.available_rect_before_wrap().shrink2(vec2(8.0, 0.0));
    let font = FontId::proportional(13.0);
    let width = |text: &str| text_width(ui.painter(), text, font.clone());
    let track_beat = TrackBeat::of(song);
    let beat = song.grid().map(|_| beat_in_words(&track_beat));
    let beat_width = beat
        .as_ref()
        .map_or(0.0, |beat| width(beat) + 2.0 * BEAT_PADDING);
    let key = chart::key_in_words(panel, song).map(|key| format!("{key} ▾"));
    let key_width = key
        .as_ref()
        .map_or(0.0, |key| width(key) + 2.0 * BEAT_PADDING);
    let offer = track_beat.alternative().map(Offer::of);
    let offer_width = offer
        .as_ref()
        .map_or(0.0, |offer| width(&offer.text) + 2.0 * BEAT_PADDING);
    let buttons_width = BEAT_PADDING + beat_width + offer_width + key_width;
    let left_for_title = |facts: &str| room.width() - AFTER_TITLE - width(facts) - buttons_width;

    let duration = clock(song.whole().end_s, 0);
    let artist = song.artist();
    let with_artist = artist.map(|artist| format!("{}  ·  {duration}", isolated(artist)));
    let title_width = text_width(ui.painter(), &song.title(), bold(18.0));
    let mut choices = with_artist.into_iter().chain([duration]);
    let facts = choices
        .find(|facts| title_width <= left_for_title(facts))
        .unwrap_or_default();
    let title = fitted_text(
        ui.painter(),
        room.left_center(),
        Align2::LEFT_CENTER,
        &song.title(),
        bold(18.0),
        scene.colours.text,
        left_for_title(&facts),
    );
    let response = ui.interact(title, ui.scope_id().with("title"), Sense::CLICK);
    let response = named(response, Role::Button, || "Correct the title".into());
    let is_clicked = response
        .on_hover_text("Click to correct the title or the artist")
        .clicked();
    scene.send_if(is_clicked, Command::ShowDialog(Some(Dialog::Title)));
    let facts = fitted_text(
        ui.painter(),
        title.right_center() + vec2(AFTER_TITLE, 1.5),
        Align2::LEFT_CENTER,
        &facts,
        font.clone(),
        scene.colours.faint,
        f32::INFINITY,
    );
    if let Some(beat) = beat {
        let size = vec2(beat_width, CONTROL_HEIGHT);
        let rect =
            Align2::LEFT_CENTER.anchor_size(facts.right_center() + vec2(BEAT_PADDING, 0.0), size);
        beat_button(ui, scene, song, rect, beat, track_beat.is_corrected());
        let rect = Rect::from_min_size(rect.right_top(), vec2(offer_width, CONTROL_HEIGHT));
        if let Some(offer) = offer {
            offer_button(ui, scene, rect, offer);
        }
        if let Some(key) = key {
            let rect = Rect::from_min_size(rect.right_top(), vec2(key_width, CONTROL_HEIGHT));
            key_button(ui, scene, panel, song, rect, &key);
        }
    }
}

fn beat_in_words(beat: &TrackBeat) -> String {
    let Some(bpm) = beat.found.tempo_bpm() else {
        return "no steady beat ▾".into();
    };
    let metre = match beat.found.metre() {
        Some(beats) if beat.is_metre_uncertain() => format!("perhaps in {beats}"),
        Some(beats) => format!("in {beats}"),
        None => "no clear metre".into(),
    };
    format!("{bpm:.0} bpm  ·  {metre} ▾")
}

fn beat_button(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    rect: Rect,
    text: String,
    is_corrected: bool,
) {
    let is_open = song.toolbar == Some(Toolbar::Grid);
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
    scene.send_if(response.clicked(), Command::ToggleToolbar(Toolbar::Grid));
}

/// The other side of a close call, in words.
struct Offer {
    text: String,
    tip: String,
    command: BeatCommand,
}

impl Offer {
    fn of(alternative: Alternative) -> Self {
        match alternative {
            Alternative::Tempo { bpm } => Self {
                text: format!("or {bpm:.0} bpm?"),
                tip: format!("The tempo is a close call. Click to count at {bpm:.0} bpm"),
                command: BeatCommand::Tempo(bpm),
            },
            Alternative::Downbeat {
                time_s,
                halves_later,
            } => {
                let beat = halves_later / 2 + 1;
                let place = match halves_later % 2 {
                    0 => format!("beat {beat}"),
                    _ => format!("the “and” of {beat}"),
                };
                Self {
                    text: format!("or from {place}?"),
                    tip: format!(
                        "Where the bar starts is a close call. Click to start it on what is now {place}"
                    ),
                    command: BeatCommand::ShiftCount(time_s),
                }
            }
        }
    }
}

fn offer_button(ui: &mut Ui, scene: &mut Scene, rect: Rect, offer: Offer) {
    let button = Button::new(
        RichText::new(offer.text)
            .color(scene.colours.faint)
            .underline(),
    )
    .frame_when_inactive(false)
    .wrap_mode(eframe::egui::TextWrapMode::Extend);
    let response = ui.put(rect, button).on_hover_text(offer.tip);
    scene.send_if(response.clicked(), offer.command.into());
}

fn key_button(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &ChartPanel,
    song: &OpenSong,
    rect: Rect,
    text: &str,
) {
    let is_corrected = panel.shown().is_some_and(|shown| shown.is_key_corrected());
    let colour = if is_corrected {
        scene.colours.text
    } else {
        scene.colours.faint
    };
    let button = Button::new(RichText::new(text).color(colour))
        .frame_when_inactive(false)
        .wrap_mode(eframe::egui::TextWrapMode::Extend);
    let name = format!("Key: {}", text.trim_end_matches(" ▾"));
    let response = labelled(ui.put(rect, button), &name).on_hover_text("Click to correct the key");
    Popup::menu(&response).show(|ui| chart::key_menu(ui, scene, panel, song));
}
