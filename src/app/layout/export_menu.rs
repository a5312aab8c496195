//! The Export menu, by purpose. What a musician wants comes first.

use clap::ValueEnum;
use eframe::egui::{Button, Ui};
use songmap_analysis::form::methods::MatrixKind;
use songmap_audio::support::text::name_of;
use songmap_formats::{ExportVariant, Format};
use songmap_playback::encode::SoundFormat;

use crate::app::arranging::arrangement_edits;
use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::shell::{FilePurpose, SoundExport, Toggle};
use crate::app::song::OpenSong;

const FOR_A_DAW: [(&str, Format); 7] = [
    ("MIDI tempo map and chords", Format::Midi),
    ("REAPER regions", Format::Reaper),
    ("rekordbox grid and cues", Format::Rekordbox),
    ("Audacity labels", Format::Audacity),
    ("Cue sheet", Format::Cue),
    ("Chapters for ffmpeg", Format::Ffmetadata),
    ("One sound file a section", Format::Wav),
];
const FOR_RESEARCH: [(&str, Format); 4] = [
    ("JAMS", Format::Jams),
    ("JSON", Format::Json),
    ("Lab", Format::Lab),
    ("Spreadsheet", Format::Csv),
];

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    // Any more, and the menu would not fit the smallest window.
    ui.spacing_mut().item_spacing.y = 0.0;
    if song.user_level().is_some() {
        let response = ui
            .checkbox(
                &mut scene.shell.is_on(Toggle::ExportMine),
                "Use my sections",
            )
            .on_hover_text("Rather than the level that the slider is on");
        scene.send_if(response.changed(), Command::Toggle(Toggle::ExportMine));
        ui.separator();
    }
    to_send(ui, scene, song);
    ui.separator();
    to_print(ui, scene, song);
    ui.separator();
    ui.menu_button("For a DAW or a DJ", |ui| items(ui, scene, &FOR_A_DAW));
    ui.menu_button("For research", |ui| for_research(ui, scene, song));
}

fn items(ui: &mut Ui, scene: &mut Scene, formats: &[(&str, Format)]) {
    for &(name, format) in formats {
        let choose = Command::ChooseFile(FilePurpose::Export(format, None));
        scene.item(ui, name, &format!(".{}", format.extension()), choose);
    }
}

fn to_send(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.weak("Send");
    items(ui, scene, &[("A page that plays", Format::Html)]);
    let silent = Command::ChooseFile(FilePurpose::Variant(
        Format::Html,
        ExportVariant::WithoutSound,
    ));
    scene.item(ui, "The page without the sound", ".html", silent);
    let take = SoundExport::practised(scene.player);
    let what = if take == SoundExport::Song {
        "song"
    } else {
        "loop"
    };
    sound_menu(ui, scene, &format!("The {what} as you hear it"), take);
    if arrangement_edits(song).chosen.is_some() {
        sound_menu(ui, scene, "The arrangement", SoundExport::Arrangement);
        let speed = song.edits().playback.speed;
        if speed != 1.0 {
            let name = format!("The arrangement at {:.0}%", 100.0 * speed);
            sound_menu(ui, scene, &name, SoundExport::PractisedArrangement);
        }
    }
}

fn sound_menu(ui: &mut Ui, scene: &mut Scene, name: &str, take: SoundExport) {
    ui.menu_button(name, |ui| {
        for &format in SoundFormat::value_variants() {
            let merit = match format {
                SoundFormat::Opus => "Smallest",
                SoundFormat::Mp3 => "Plays anywhere",
                SoundFormat::M4a => "For Apple's players",
                SoundFormat::Flac => "Lossless",
                SoundFormat::Wav => "For a DAW",
            };
            let lack = format
                .check_available()
                .err()
                .map(|error| error.to_string());
            let button = Button::new(merit).shortcut_text(format!(".{}", name_of(&format)));
            let choose = Command::ChooseFile(FilePurpose::Sound(take, format));
            scene.add_enabled(
                ui,
                lack.is_none(),
                button,
                lack.as_deref().unwrap_or_default(),
                choose,
            );
        }
    });
}

fn to_print(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.weak("Print");
    items(ui, scene, &[("The chart", Format::Pdf)]);
    if song.words.is_some() {
        let sheet =
            Command::ChooseFile(FilePurpose::Variant(Format::Pdf, ExportVariant::SongSheet));
        scene.item(ui, "The song sheet", ".pdf", sheet);
    }
    ui.menu_button("Chart and words as text", |ui| {
        items(
            ui,
            scene,
            &[
                ("Plain chart", Format::Chart),
                ("ChordPro", Format::Chordpro),
            ],
        );
        if song.words.is_some() {
            items(ui, scene, &[("Timed words", Format::Lrc)]);
        }
    });
    ui.menu_button("Picture of the timeline", |ui| {
        items(
            ui,
            scene,
            &[("For a slide", Format::Png), ("As vectors", Format::Svg)],
        );
    });
}

fn for_research(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    items(ui, scene, &FOR_RESEARCH);
    let Some(analysis) = &song.analysis else {
        return;
    };
    ui.separator();
    for (name, format) in [
        ("A figure as PNG", Format::Png),
        ("A figure as SVG", Format::Svg),
        ("A matrix for NumPy", Format::Npy),
    ] {
        let export = |matrix| Command::ChooseFile(FilePurpose::Export(format, matrix));
        ui.menu_button(name, |ui| {
            for &kind in MatrixKind::value_variants() {
                match (analysis.evidence.matrix(kind), kind) {
                    (_, MatrixKind::Map) if format == Format::Npy => {
                        scene.item(ui, "Times of the rows", "", export(None))
                    }
                    (Some(_), MatrixKind::Map) => scene.item(ui, "The map", "", export(Some(kind))),
                    (Some(matrix), _) => scene.item(ui, matrix.title, "", export(Some(kind))),
                    (None, _) => {}
                }
            }
        });
    }
}
