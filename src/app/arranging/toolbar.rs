//! The tools for a shorter, longer or reordered song.

use eframe::egui::{Button, Ui, vec2};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
use songmap_document::{ArrangementEdits, ArrangementTarget};
use songmap_playback::arrange::PLANS_OFFERED;
use songmap_playback::encode::SoundFormat;

use super::{ArrangementPanel, arrangement_edits};
use crate::app::command::{ArrangeCommand, ClipEdit, Command, SectionMark};
use crate::app::drawing::Scene;
use crate::app::drawing::toolbar::{CLOSE_GAP, GROUP_GAP, ToolbarView};
use crate::app::shell::{FilePurpose, SoundExport};
use crate::app::song::{OpenSong, Toolbar};
use crate::app::widgets::field::ValueField;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::CONTROL_HEIGHT;

impl ToolbarView for ArrangementPanel {
    fn button(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        scene.add_enabled(
            ui,
            song.analysis.is_some() || song.is_arranging(),
            Button::new("Arrange").selected(song.is_arranging()),
            "Make the song shorter or longer, or change its order (Shift+A)",
            Command::ToggleToolbar(Toolbar::Arrange),
        );
    }

    /// The length field, the plans and endless play.
    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        ui.weak("Length ");
        let field = ValueField {
            name: "The arrangement's length",
            tip: "Such as 60 or 2:30. The opening and the true ending are kept",
            width: 68.0,
        };
        let length_s = self.length_s(song);
        let text = match arrangement_edits(song).shape {
            ArrangementTarget::LengthS(_) if length_s.fract() != 0.0 => clock(length_s, 2),
            _ => clock(length_s, 0),
        };
        if let Some(typed) = field.show(ui, text) {
            scene.send(ArrangeCommand::TypedLength(typed).into());
        }
        ui.add_space(GROUP_GAP);
        plans(ui, scene, self, song);
        ui.add_space(GROUP_GAP);
        scene.add_enabled(
            ui,
            self.is_ready(),
            Button::new("Endless").selected(self.endless.is_some()),
            "Keep the song going, by jumping along its best seams (Shift+E)",
            ArrangeCommand::ToggleEndless.into(),
        );
        ui.add_space(GROUP_GAP);
    }

    /// The tools for the section under the playhead, and the export.
    fn second_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        ui.spacing_mut().item_spacing.x = CLOSE_GAP;
        marks(ui, scene, self, song);
        ui.add_space(GROUP_GAP);
        let has_clip = self.is_ready() && self.clip_at_playhead(song, scene.player).is_some();
        let on_clip = |edit| ArrangeCommand::Clip(None, edit).into();
        for (text, tip, edit) in [
            (
                "Double",
                "Play the outlined section of the arrangement twice (Shift+D)",
                ClipEdit::Double,
            ),
            (
                "Delete",
                "Take the outlined section out of the arrangement (Delete)",
                ClipEdit::Delete,
            ),
        ] {
            scene.add_enabled(ui, has_clip, Button::new(text), tip, on_clip(edit));
        }
        ui.menu_button("More ▾", |ui| {
            scene.item(ui, "Move it earlier", "Ctrl ←", on_clip(ClipEdit::Step(-1)));
            scene.item(ui, "Move it later", "Ctrl →", on_clip(ClipEdit::Step(1)));
            let append = ArrangeCommand::Insert {
                span: None,
                before: usize::MAX,
            }
            .into();
            scene.item(ui, "Add the playing section at the end", "", append);
            let hear = ArrangeCommand::PlaySeam(None).into();
            scene.item(ui, "Hear the next seam", "Shift N", hear);
            ui.separator();
            let start_over = ArrangeCommand::StartOver.into();
            scene.item(ui, "Start over from the whole song", "", start_over);
        });
        ui.add_space(GROUP_GAP);
        scene.add_enabled(
            ui,
            self.arranged(song).is_some()
                && *arrangement_edits(song) != ArrangementEdits::default(),
            Button::new("Export…"),
            "Write the arrangement as you hear it to a WAV file",
            Command::ChooseFile(FilePurpose::Sound(
                SoundExport::Arrangement,
                SoundFormat::Wav,
            )),
        );
    }

    fn one_line_width(&self) -> f32 {
        1090.0
    }
}

fn plans(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, song: &OpenSong) {
    let candidates = panel.candidates();
    ui.weak("Plan ");
    for index in 0..PLANS_OFFERED {
        let plan = candidates.and_then(|candidates| candidates.plans().get(index));
        let button = Button::new((index + 1).to_string())
            .selected(plan.is_some() && plan == panel.arranged(song))
            .min_size(vec2(CONTROL_HEIGHT, 0.0));
        let response = ui.add_enabled(plan.is_some(), button);
        let response = labelled(response, &format!("Plan {}", index + 1));
        let choose = ArrangeCommand::Choose(index).into();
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
    scene.add_enabled(
        ui,
        candidates.is_some_and(|candidates| candidates.fade.is_some()),
        Button::new("Fade").selected(panel.is_faded(song)),
        "For a shorter length: no cut, but the song from its start, faded out",
        ArrangeCommand::Fade.into(),
    );
}

fn marks(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, song: &OpenSong) {
    let here = (song.sections()).map(|level| level.at(scene.player.section_position_s()).span);
    for (mark, text, tip) in [
        (
            SectionMark::Keep,
            "Keep",
            "Keep the playing section whole, at any length (Shift+K)",
        ),
        (
            SectionMark::LeaveOut,
            "Leave out",
            "Play nothing of the playing section (X)",
        ),
    ] {
        let is_set = here.is_some_and(|span| mark.spans(arrangement_edits(song)).contains(&span));
        let button = Button::new(text).selected(is_set);
        let command = ArrangeCommand::SectionMark(mark, None).into();
        scene.add_enabled(ui, panel.is_ready(), button, tip, command);
    }
}
