//! The dialog that selects a speech model, and asks before downloading it.

use eframe::egui::{Button, TextEdit, Ui};
use songmap_whisper::{PUBLISHED, SpeechModel, TranscriptionGoal};

use crate::app::command::{Command, LyricsCommand};
use crate::app::drawing::Scene;
use crate::app::shell::Dialog;
use crate::app::widgets::labelled;

const WIDTH: f32 = 560.0;
/// In the order of the sizes.
const MODEL_DESCRIPTIONS: [&str; 3] = [
    "fastest",
    "the usual choice",
    "hears best, and is three times slower",
];

/// The command that opens the dialog with the model that was used last.
pub(super) fn open_speech_dialog(scene: &Scene, goal: TranscriptionGoal) -> Command {
    let last = Some(&scene.shell.preferences.speech_model).filter(|last| !last.is_empty());
    let model = last.and_then(|last| last.parse().ok()).unwrap_or_default();
    Command::ShowDialog(Some(Dialog::Speech(goal, model)))
}

fn megabytes(bytes: u64) -> String {
    format!("{} MB", bytes.div_ceil(1_000_000))
}

pub(crate) fn speech(
    ui: &mut Ui,
    scene: &mut Scene,
    goal: TranscriptionGoal,
    chosen: &SpeechModel,
) {
    let (heading, verb) = match goal {
        TranscriptionGoal::Transcript => ("Transcribe the words", "Transcribe"),
        TranscriptionGoal::Timing => ("Time the lines by listening", "Listen"),
    };
    let choose = |model| Command::ShowDialog(Some(Dialog::Speech(goal, model)));
    ui.set_width(WIDTH);
    ui.heading(heading);
    ui.label("OpenAI's Whisper listens on this machine, and the song is sent nowhere. The model is downloaded once, from Hugging Face.");
    for (published, merit) in PUBLISHED.iter().zip(MODEL_DESCRIPTIONS) {
        let model = SpeechModel::PublishedModel(published);
        let state = match model.missing_bytes() {
            0 => "downloaded".into(),
            bytes => megabytes(bytes),
        };
        let response = ui.radio(
            model == *chosen,
            format!("{}, {merit}: {state}", published.size),
        );
        scene.send_if(response.clicked(), choose(model));
    }
    let mut folder = match chosen {
        SpeechModel::Folder(folder) => folder.to_string_lossy().into_owned(),
        SpeechModel::PublishedModel(_) => String::new(),
    };
    let field =
        TextEdit::singleline(&mut folder).hint_text("Or the folder of a Whisper that you have");
    if labelled(
        ui.add(field.desired_width(f32::INFINITY).margin(6)),
        "Folder of the model",
    )
    .changed()
    {
        scene.send(choose(if folder.is_empty() {
            SpeechModel::default()
        } else {
            SpeechModel::Folder(folder.into())
        }));
    }
    let label = match chosen.missing_bytes() {
        0 => verb.into(),
        bytes => format!("Download {} and {}", megabytes(bytes), verb.to_lowercase()),
    };
    ui.horizontal(|ui| {
        scene.add(
            ui,
            Button::new(label),
            LyricsCommand::RunSpeechModel(goal, chosen.clone()).into(),
        );
        scene.button(ui, "Cancel", "", Command::ShowDialog(None));
    });
}
