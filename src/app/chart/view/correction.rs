//! The dialog that corrects a chord.

use eframe::egui::{Button, RichText, Ui, vec2};
use songmap_analysis::chords::{Chord, ChordQuality, Notation, engraved, read_chord};
use songmap_audio::support::{Span, clock};
use songmap_document::DraftField;

use crate::app::command::{ChordCommand, Command, EditScope};
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::{DraftText, cancel_button};
use crate::app::shell::{ChordPlace, Dialog};
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;

const WIDTH: f32 = 520.0;
const CLOSE_GAP: f32 = 3.0;
const NOT_A_CHORD: &str = "Type a chord, such as F#m7, E5, C6/9 or D/A.";

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, place: &ChordPlace) {
    let notation = song.notation().with_names();
    ui.set_width(WIDTH);
    ui.heading("Correct this chord");
    let part: String = place.part.chars().take(40).collect();
    let time = clock(place.beats[0].start_s, 0);
    ui.weak(format!(
        "The bar at {time}, in {part}. These beats are changed:"
    ));
    beats(ui, scene, place, notation);
    ui.separator();

    let first = place.chosen.iter().position(|&is_chosen| is_chosen);
    let old = || {
        notation
            .symbol(place.chords[first.unwrap_or(0)], place.key)
            .typed()
    };
    let mut draft = DraftText::in_span(
        scene,
        Span::around(&place.beats),
        DraftField::ChordAt,
        old(),
    );
    let is_entered = draft.show(ui, scene, "Chord");
    // Chords are typed at the written pitch, and stored at the recording's pitch.
    let from_written = |chord: Chord| chord.transposed(-notation.written_shift());
    let typed = read_chord(&draft.text).map(|chord| chord.map(from_written));
    if let Some(symbol) = palette(ui, place, notation, typed) {
        draft.text = symbol;
        draft.save_draft(scene);
    }
    if typed.is_none() {
        ui.label(RichText::new(NOT_A_CHORD).color(scene.colours.warning));
    }
    ui.add_space(4.0);

    let is_ready = typed.is_some() && first.is_some();
    let set = |scope| draft.submit(ChordCommand::Set(place.spans(scope), typed.flatten()));
    scene.send_if(is_entered && is_ready, set(EditScope::Repeats));
    ui.horizontal(|ui| {
        let count = place.plays.len();
        if count > 1 {
            let all = Button::new(match count {
                2 => "Change both".into(),
                _ => format!("Change all {count}"),
            });
            scene.add_enabled(
                ui,
                is_ready,
                all,
                "This bar and its repeats (Enter)",
                set(EditScope::Repeats),
            );
        }
        let one = Button::new(if count > 1 { "Only here" } else { "Change" });
        scene.add_enabled(ui, is_ready, one, "", set(EditScope::OnlyHere));
        let spans = place.spans(EditScope::Repeats);
        let edits = &song.edits().harmony.chords;
        if spans.iter().any(|&span| edits.touch(span)) {
            let clear = draft.submit(ChordCommand::Clear(spans));
            scene.button(
                ui,
                "As heard",
                "Take back your corrections of these beats, in all repeats",
                clear,
            );
        }
        cancel_button(ui, scene, &[&draft]);
    });
}

/// The width of each button when `count` of them fill a row.
fn shared_width(count: usize) -> f32 {
    ((WIDTH + CLOSE_GAP) / count as f32 - CLOSE_GAP).floor()
}

fn row(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        ui.spacing_mut().button_padding.x = 4.0;
        add(ui);
    });
}

fn beats(ui: &mut Ui, scene: &mut Scene, place: &ChordPlace, notation: Notation) {
    row(ui, |ui| {
        for (beat, &chord) in place.chords.iter().enumerate() {
            let name = engraved(&notation.symbol(chord, place.key).typed());
            let button = Button::new(format!("{}:  {name}", beat + 1))
                .selected(place.chosen[beat])
                .min_size(vec2(shared_width(place.chords.len()), 0.0));
            if labelled(ui.add(button), &format!("Beat {}: {name}", beat + 1)).clicked() {
                let mut place = place.clone();
                place.chosen[beat] ^= true;
                scene.send(Command::ShowDialog(Some(Dialog::Chord(place))));
            }
        }
    });
}

/// Draws buttons for roots and qualities. Returns the chord that was clicked.
fn palette(
    ui: &mut Ui,
    place: &ChordPlace,
    notation: Notation,
    typed: Option<Option<Chord>>,
) -> Option<String> {
    let tonic = Chord {
        root: place.key.tonic,
        quality: ChordQuality::Major,
        bass: None,
    };
    let present = typed.flatten();
    let base = present.unwrap_or(tonic);
    let mut clicked = None;
    let mut choice =
        |ui: &mut Ui, text: &str, count: usize, is_chosen: bool, chord: Option<Chord>| {
            let button = Button::new(text).selected(is_chosen);
            if ui
                .add_sized([shared_width(count), ui.spacing().interact_size.y], button)
                .clicked()
            {
                clicked = Some(notation.symbol(chord, place.key).typed());
            }
        };
    row(ui, |ui| {
        for written in 0..12 {
            let chord = Chord {
                root: written,
                bass: None,
                ..base
            };
            let chord = chord.transposed(-notation.written_shift());
            let name = engraved(&notation.symbol(Some(chord), place.key).root);
            let is_chosen = present.is_some_and(|other| other.root == chord.root);
            choice(ui, &name, 12, is_chosen, Some(chord));
        }
    });
    row(ui, |ui| {
        let count = ChordQuality::ALL.len() + 1;
        for quality in ChordQuality::ALL {
            let chord = Chord { quality, ..base };
            let name = match quality {
                ChordQuality::Major => "major",
                ChordQuality::Minor => "minor",
                _ => quality.suffix(),
            };
            choice(ui, name, count, present == Some(chord), Some(chord));
        }
        choice(ui, "none", count, typed == Some(None), None);
    });
    clicked
}
