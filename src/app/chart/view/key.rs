//! The key in the header, and the menu that corrects it.

use eframe::egui::{Button, Grid, Ui, vec2};
use songmap_analysis::chords::{Key, Notation, interval, key_name};
use songmap_audio::support::clock;
use songmap_formats::picture::with_accidentals;

use crate::app::chart::{ChartPanel, ShownChords};
use crate::app::command::{ChordCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;

/// A song that changes key more often has only the first changes listed.
const LISTED_CHANGES: usize = 4;

/// The key as shown in the header. It includes the capo, since the chord lane then shows shapes.
pub(crate) fn words(panel: &ChartPanel, song: &OpenSong) -> Option<String> {
    let notation = song.notation();
    let key = panel.shown()?.key()?;
    let written = with_accidentals(&notation.key_and_capo(key));
    let sounding = Notation {
        semitones: song.history.shown().playback.semitones,
        ..notation
    };
    Some(match sounding.key(key) == notation.key(key) {
        true => written,
        false => format!(
            "{}, written in {written}",
            with_accidentals(&sounding.key(key))
        ),
    })
}

/// The menu that transposes the chart without changing the playback pitch.
pub(super) fn written_key(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, shown: &ShownChords) {
    let Some(key) = shown.key() else { return };
    let name = with_accidentals(&song.notation().key(key));
    let menu = ui.menu_button(format!("Write it in {name} ▾"), |ui| {
        written_keys(ui, scene, song, key)
    });
    labelled(menu.response, "Write it in").on_hover_text("Moves the chords to another key");
}

fn written_keys(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, record: Key) {
    let chosen = song.edits().written_semitones;
    ui.spacing_mut().item_spacing.y = 0.0;
    let update = Button::new("The key that is played").selected(chosen.is_none());
    scene.add(ui, update, ChordCommand::WriteAt(None).into());
    for tonic in 0..12 {
        let semitones = i32::from(interval(record.tonic, tonic));
        let name = with_accidentals(&key_name(Key { tonic, ..record }, " "));
        let button = Button::new(name).selected(chosen == Some(semitones));
        scene.add(ui, button, ChordCommand::WriteAt(Some(semitones)).into());
    }
}

pub(crate) fn menu(ui: &mut Ui, scene: &mut Scene, panel: &ChartPanel, song: &OpenSong) {
    let Some(shown) = panel.shown() else {
        return;
    };
    if let Some(key) = shown.key() {
        ui.menu_button("Write it in another key", |ui| {
            written_keys(ui, scene, song, key)
        });
        ui.separator();
    }
    let notation = Notation::default();
    let set = |key| ChordCommand::SetKey(key).into();
    let whole = shown.level().span();
    let keys = shown
        .harmony
        .keys
        .iter()
        .filter(|key_span| whole.contains(key_span.span.middle_s()));
    for change in keys
        .filter(|key_span| Some(key_span.key) != shown.key())
        .take(LISTED_CHANGES)
    {
        let key = with_accidentals(&notation.key(change.key));
        let [start, end] = [change.span.start_s, change.span.end_s].map(|time_s| clock(time_s, 0));
        let text = format!("In {key} from {start} to {end}");
        scene.button(
            ui,
            &text,
            "Go there",
            TransportCommand::Seek(change.span.start_s).into(),
        );
    }
    ui.weak("The record is in (this moves no chord):");
    Grid::new("keys").spacing([4.0, 0.0]).show(ui, |ui| {
        for sounding in 0..12 {
            // Each major key stands beside its relative minor, which it is most often confused
            // with.
            for (is_minor, below) in [(false, 0), (true, 3)] {
                let key = Key {
                    tonic: sounding,
                    is_minor,
                }
                .transposed(-below);
                let button = Button::new(with_accidentals(&notation.key(key)))
                    .selected(Some(key) == shown.key())
                    .min_size(vec2(128.0, 0.0));
                scene.add(ui, button, set(Some(key)));
            }
            ui.end_row();
        }
    });
    scene.add_enabled(
        ui,
        shown.is_key_corrected(),
        Button::new("As heard"),
        "",
        set(None),
    );
}
