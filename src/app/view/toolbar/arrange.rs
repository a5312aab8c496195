//! The tools for a shorter, longer or reordered song.

use eframe::egui::{Button, Ui, vec2};

use super::{CLOSE_GAP, GROUP_GAP};
use crate::app::Command;
use crate::app::state::{ArrangeEdit, Mark, OpenSong, PartEdit, Purpose, SoundExport};
use crate::app::view::Scene;
use crate::app::view::field::Field;
use crate::app::view::theme::CONTROL_HEIGHT;
use crate::app::view::widgets::labelled;
use crate::arrange::PLANS_OFFERED;
use crate::document::{Shape, Version};
use crate::support::clock;
use crate::support::text::counted;

/// The length, and the ways to reach it.
pub(super) fn length(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.spacing_mut().item_spacing.x = CLOSE_GAP;
    ui.weak("Length ");
    let field = Field {
        name: "The arrangement's length",
        tip: "Such as 60 or 2:30. The opening and the true ending are kept",
        width: 68.0,
    };
    let length_s = song.version_length_s();
    let text = match song.version().shape {
        Shape::LengthS(_) if length_s.fract() != 0.0 => clock(length_s, 2),
        _ => clock(length_s, 0),
    };
    if let Some(typed) = field.show(ui, text) {
        scene.send(Command::Arrange(ArrangeEdit::TypedLength(typed)));
    }
    ui.add_space(GROUP_GAP);
    plans(ui, scene, song);
    ui.add_space(GROUP_GAP);
    scene.button_with(
        ui,
        Button::new("Endless").selected(song.arranging.endless.is_some()),
        song.arranging.is_ready(),
        "Keep the song going, by jumping along its best seams (Shift+E)",
        Command::Arrange(ArrangeEdit::EndlessOrNot),
    );
    ui.add_space(GROUP_GAP);
}

fn plans(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let offers = song.arranging.offers.as_ref();
    ui.weak("Plan ");
    for index in 0..PLANS_OFFERED {
        let plan = offers.and_then(|offers| offers.plans().get(index));
        let button = Button::new((index + 1).to_string())
            .selected(plan.is_some() && plan == song.arranged())
            .min_size(vec2(CONTROL_HEIGHT, 0.0));
        let response = ui.add_enabled(plan.is_some(), button);
        let response = labelled(response, &format!("Plan {}", index + 1));
        let choose = Command::Arrange(ArrangeEdit::Choose(index));
        scene.send_if(response.clicked(), choose);
        if let Some(plan) = plan {
            let rank = if index == 0 {
                "The best"
            } else {
                "A next best"
            };
            let seams = counted(plan.seams.len(), "seam");
            let quality = plan.quality().name();
            response.on_hover_text(format!("{rank} plan: {seams}, {quality} at worst"));
        }
    }
    scene.button_with(
        ui,
        Button::new("Fade").selected(song.is_faded()),
        offers.is_some_and(|offers| offers.fade.is_some()),
        "For a shorter length: no cut, but the song from its start, faded out",
        Command::Arrange(ArrangeEdit::Fade),
    );
}

/// The tools for the section under the playhead, and the export.
pub(super) fn sections(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.spacing_mut().item_spacing.x = CLOSE_GAP;
    marks(ui, scene, song);
    ui.add_space(GROUP_GAP);
    let has_part = song.arranging.is_ready() && scene.state.part_here().is_some();
    let on_part = |edit| Command::Arrange(ArrangeEdit::Part(None, edit));
    for (text, tip, edit) in [
        (
            "Double",
            "Play the outlined section of the arrangement twice (Shift+D)",
            PartEdit::Double,
        ),
        (
            "Delete",
            "Take the outlined section out of the arrangement (Delete)",
            PartEdit::Delete,
        ),
    ] {
        scene.button_with(ui, Button::new(text), has_part, tip, on_part(edit));
    }
    ui.menu_button("More ▾", |ui| {
        scene.item(ui, "Move it earlier", "Ctrl ←", on_part(PartEdit::Step(-1)));
        scene.item(ui, "Move it later", "Ctrl →", on_part(PartEdit::Step(1)));
        let append = Command::Arrange(ArrangeEdit::Insert {
            span: None,
            before: usize::MAX,
        });
        scene.item(ui, "Add the playing section at the end", "", append);
        let hear = Command::Arrange(ArrangeEdit::HearSeam(None));
        scene.item(ui, "Hear the next seam", "Shift N", hear);
        ui.separator();
        let start_over = Command::Arrange(ArrangeEdit::StartOver);
        scene.item(ui, "Start over from the whole song", "", start_over);
    });
    ui.add_space(GROUP_GAP);
    scene.button_with(
        ui,
        Button::new("Export…"),
        song.arranged().is_some() && *song.version() != Version::default(),
        "Write the arrangement as you hear it to a WAV file",
        Command::Choose(Purpose::Sound(SoundExport::Arrangement)),
    );
}

fn marks(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let here = (song.sections()).map(|level| level.at(scene.state.here_s()).span);
    for (mark, text, tip) in [
        (
            Mark::Keep,
            "Keep",
            "Keep the playing section whole, at any length (Shift+K)",
        ),
        (
            Mark::LeaveOut,
            "Leave out",
            "Play nothing of the playing section (X)",
        ),
    ] {
        let is_set = here.is_some_and(|span| mark.spans(song.version()).contains(&span));
        let button = Button::new(text).selected(is_set);
        let command = Command::Arrange(ArrangeEdit::Mark(mark, None));
        scene.button_with(ui, button, song.arranging.is_ready(), tip, command);
    }
}
