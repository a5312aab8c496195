//! The key in the header, and the menu that corrects it.

use eframe::egui::{Button, Grid, Ui, vec2};

use crate::app::Scene;
use crate::app::chart::ChordCommand;
use crate::app::song::OpenSong;
use crate::app::transport::TransportCommand;
use crate::chords::{Key, Naming};
use crate::picture::with_signs;
use crate::support::clock;

/// A song that changes key more often has only the first changes listed.
const LISTED_CHANGES: usize = 4;

/// It names the capo too, since the row of chords then shows shapes.
pub(crate) fn words(scene: &Scene, song: &OpenSong) -> Option<String> {
    let notation = scene.parts.chart.notation(song);
    let key = with_signs(&notation.key(scene.parts.chart.shown()?.key()?));
    Some(match notation.naming {
        Naming::Capo(fret @ 1..) => format!("{key}, capo {fret}"),
        _ => key,
    })
}

pub(crate) fn menu(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let Some(shown) = scene.parts.chart.shown() else {
        return;
    };
    let notation = scene.parts.chart.notation(song);
    let set = |key| ChordCommand::SetKey(key).into();
    let whole = shown.level().span();
    let keys = shown
        .harmony
        .keys
        .iter()
        .filter(|own| whole.contains(own.span.middle_s()));
    for own in keys
        .filter(|own| Some(own.key) != shown.key())
        .take(LISTED_CHANGES)
    {
        let key = with_signs(&notation.key(own.key));
        let [start, end] = [own.span.start_s, own.span.end_s].map(|time_s| clock(time_s, 0));
        let text = format!("In {key} from {start} to {end}");
        scene.button(
            ui,
            &text,
            "Go there",
            TransportCommand::Seek(own.span.start_s).into(),
        );
    }
    ui.weak("The key is a suggestion. Choose another:");
    Grid::new("keys").spacing([4.0, 0.0]).show(ui, |ui| {
        for sounding in 0..12 {
            // Each beside its relative minor, which it is most often taken for.
            for (is_minor, below) in [(false, 0), (true, 3)] {
                let key = Key {
                    tonic: sounding,
                    is_minor,
                }
                .transposed(-below - notation.semitones);
                let button = Button::new(with_signs(&notation.key(key)))
                    .selected(Some(key) == shown.key())
                    .min_size(vec2(128.0, 0.0));
                scene.button_with(ui, button, true, "", set(Some(key)));
            }
            ui.end_row();
        }
    });
    scene.button_with(
        ui,
        Button::new("As heard"),
        shown.is_key_corrected(),
        "",
        set(None),
    );
}
