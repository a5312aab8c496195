//! Summarises the arrangement in one line: its length, and the quality of its seams.

use eframe::egui::{Align, Label, Layout, RichText, Ui, UiBuilder};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
use songmap_document::ArrangementEdits;
use songmap_playback::arrange::{ArrangedPlan, SeamQuality};

use crate::app::arranging::{ArrangementPanel, arrangement_edits};
use crate::app::command::ArrangeCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::bold;

const INVITATION: &str =
    "Type a length or drag the end. Or drag sections into another order, also down from the song.";
/// A smaller change of speed would be printed as 0.0%.
const MIN_SHOWN_PERCENT: f64 = 0.05;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ArrangementPanel, lane: Lane) {
    let song = lane.song;
    let is_endless = panel.endless.is_some();
    let is_poor = |arranged: &ArrangedPlan| arranged.quality() == SeamQuality::Poor;
    let is_bad = panel.is_ready() && !is_endless && panel.arranged(song).is_none_or(is_poor);
    let candidates = panel.candidates();
    let offers_fade = is_bad && candidates.is_some_and(|candidates| candidates.fade.is_some());

    let line = UiBuilder::new().id_salt("verdict").max_rect(lane.rect);
    let ui = &mut ui.new_child(line.layout(Layout::left_to_right(Align::Center)));
    ui.spacing_mut().interact_size.y = lane.rect.height();
    ui.spacing_mut().button_padding.y = 1.0;
    let title = if is_endless { "Endless" } else { "Arrangement" };
    ui.label(RichText::new(title).font(bold(13.0)));
    let colour = if is_bad {
        scene.colours.warning
    } else {
        scene.colours.faint
    };
    ui.scope(|ui| {
        /// The width of the fade button.
        const FADE_WIDTH: f32 = 140.0;
        ui.set_max_width(ui.available_width() - FADE_WIDTH * f32::from(offers_fade));
        ui.add(Label::new(RichText::new(words(scene, panel, song)).color(colour)).truncate());
    });
    if offers_fade {
        let tip = "Play the song from its start, and fade out at this length";
        scene.button(ui, "Use a plain fade", tip, ArrangeCommand::Fade.into());
    }
}

fn words(scene: &Scene, panel: &ArrangementPanel, song: &OpenSong) -> String {
    if let Some(endless) = &panel.endless {
        let now_s = panel.position_s(scene.player).unwrap_or(0.0);
        let Some((time_s, seam)) = endless.arranged.next_seam(now_s) else {
            return "After a day of playing, the song comes to its end.".into();
        };
        let wait_s = ((time_s - now_s) / scene.player.speed()).ceil();
        let [from, to] = [seam.from_s, seam.to_s].map(|time_s| clock(time_s, 0));
        return format!("The next jump, in {wait_s} s, is from {from} to {to}.");
    }
    let Some(arranged) = panel.arranged(song) else {
        return match panel.candidates().map(|candidates| &candidates.plans) {
            Some(Err(cause)) => format!("There is no plan: {cause}."),
            _ => "Looking for seams…".into(),
        };
    };
    if *arrangement_edits(song) == ArrangementEdits::default() {
        return INVITATION.into();
    }
    let length = |speed: f64| clock(panel.length_s(song) / speed, 0);
    let mut facts = vec![length(1.0)];
    facts.push(if panel.is_faded(song) {
        "a plain fade, without the song's ending".into()
    } else {
        seams(arranged)
    });
    let percent = 100.0 * (arranged.plan.speed - 1.0);
    if percent.abs() >= MIN_SHOWN_PERCENT {
        let way = if percent > 0.0 { "faster" } else { "slower" };
        facts.push(format!("{:.1}% {way} to fit", percent.abs()));
    }
    let speed = song.history.shown().playback.speed;
    if speed != 1.0 {
        facts.push(format!(
            "plays for {} at {:.0}%",
            length(speed),
            100.0 * speed
        ));
    }
    facts.join("  ·  ")
}

fn seams(arranged: &ArrangedPlan) -> String {
    let counts = [SeamQuality::Good, SeamQuality::Fair, SeamQuality::Poor].map(|quality| {
        let seams = arranged.seams.iter();
        let count = seams.filter(|seam| seam.quality() == quality).count();
        (count > 0).then(|| counted(count, &format!("{} seam", quality.name())))
    });
    let mut words: Vec<String> = counts.into_iter().flatten().collect();
    if arranged.quality() == SeamQuality::Poor {
        words.push("likely to be heard".into());
    } else if words.is_empty() {
        words.push("no seam".into());
    }
    words.join(", ")
}
