//! The tools for a shorter, longer or reordered song.

use eframe::egui::{Button, Ui, vec2};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
use songmap_document::{Shape, Version};
use songmap_playback::arrange::PLANS_OFFERED;
use songmap_playback::encode::SoundFormat;

use super::{Arranging, version};
use crate::app::command::{ArrangeEdit, Command, Mark, PartEdit};
use crate::app::drawing::Scene;
use crate::app::drawing::toolbar::{CLOSE_GAP, GROUP_GAP, ToolbarView};
use crate::app::shell::{Purpose, SoundExport};
use crate::app::song::{OpenSong, Toolbar};
use crate::app::widgets::field::Field;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::CONTROL_HEIGHT;

impl ToolbarView for Arranging {
    fn button(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        scene.button_with(
            ui,
            Button::new("Arrange").selected(song.is_arranging()),
            song.analysis.is_some() || song.is_arranging(),
            "Make the song shorter or longer, or change its order (Shift+A)",
            Command::ToolbarOrNot(Toolbar::Arrange),
        );
    }

    /// The length, and the ways to reach it.
    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        ui.weak("Length ");
        let field = Field {
            name: "The arrangement's length",
            tip: "Such as 60 or 2:30. The opening and the true ending are kept",
            width: 68.0,
        };
        let length_s = self.length_s(song);
        let text = match version(song).shape {
            Shape::LengthS(_) if length_s.fract() != 0.0 => clock(length_s, 2),
            _ => clock(length_s, 0),
        };
        if let Some(typed) = field.show(ui, text) {
            scene.send(ArrangeEdit::TypedLength(typed).into());
        }
        ui.add_space(GROUP_GAP);
        plans(ui, scene, self, song);
        ui.add_space(GROUP_GAP);
        scene.button_with(
            ui,
            Button::new("Endless").selected(self.endless.is_some()),
            self.is_ready(),
            "Keep the song going, by jumping along its best seams (Shift+E)",
            ArrangeEdit::EndlessOrNot.into(),
        );
        ui.add_space(GROUP_GAP);
    }

    /// The tools for the section under the playhead, and the export.
    fn second_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        marks(ui, scene, self, song);
        ui.add_space(GROUP_GAP);
        let has_part = self.is_ready() && self.part_here(song, scene.player).is_some();
        let on_part = |edit| ArrangeEdit::Part(None, edit).into();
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
            let append = ArrangeEdit::Insert {
                span: None,
                before: usize::MAX,
            }
            .into();
            scene.item(ui, "Add the playing section at the end", "", append);
            let hear = ArrangeEdit::HearSeam(None).into();
            scene.item(ui, "Hear the next seam", "Shift N", hear);
            ui.separator();
            let start_over = ArrangeEdit::StartOver.into();
            scene.item(ui, "Start over from the whole song", "", start_over);
        });
        ui.add_space(GROUP_GAP);
        scene.button_with(
            ui,
            Button::new("Export…"),
            self.arranged(song).is_some() && *version(song) != Version::default(),
            "Write the arrangement as you hear it to a WAV file",
            Command::Choose(Purpose::Sound(SoundExport::Arrangement, SoundFormat::Wav)),
        );
    }

    fn one_line_width(&self) -> f32 {
        1090.0
    }
}

fn plans(ui: &mut Ui, scene: &mut Scene, panel: &Arranging, song: &OpenSong) {
    let offers = panel.offers();
    ui.weak("Plan ");
    for index in 0..PLANS_OFFERED {
        let plan = offers.and_then(|offers| offers.plans().get(index));
        let button = Button::new((index + 1).to_string())
            .selected(plan.is_some() && plan == panel.arranged(song))
            .min_size(vec2(CONTROL_HEIGHT, 0.0));
        let response = ui.add_enabled(plan.is_some(), button);
        let response = labelled(response, &format!("Plan {}", index + 1));
        let choose = ArrangeEdit::Choose(index).into();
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
        Button::new("Fade").selected(panel.is_faded(song)),
        offers.is_some_and(|offers| offers.fade.is_some()),
        "For a shorter length: no cut, but the song from its start, faded out",
        ArrangeEdit::Fade.into(),
    );
}

fn marks(ui: &mut Ui, scene: &mut Scene, panel: &Arranging, song: &OpenSong) {
    let here = (song.sections()).map(|level| level.at(scene.player.here_s()).span);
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
        let is_set = here.is_some_and(|span| mark.spans(version(song)).contains(&span));
        let button = Button::new(text).selected(is_set);
        let command = ArrangeEdit::Mark(mark, None).into();
        scene.button_with(ui, button, panel.is_ready(), tip, command);
    }
}
