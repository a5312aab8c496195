//! Exporting the sound as it is heard.

use std::path::PathBuf;

use super::files::file_name;
use super::{Notice, OpenSong, Severity, State};
use crate::app::Command;
use crate::sound::engine::{Mix, Plan};
use crate::sound::render::Render;
use crate::support::{Error, Span};

/// What a sound file is made of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SoundExport {
    Song,
    Loop(Span),
    Arrangement,
}

impl OpenSong {
    /// It says how the sound differs from the song's, and so is never the song's own name.
    pub(super) fn sound_name(&self, take: SoundExport) -> String {
        let practice = self.practice();
        let mut words = vec![self.loaded.source.stem()];
        match take {
            SoundExport::Song => {}
            SoundExport::Loop(_) => words.push("loop".into()),
            SoundExport::Arrangement => words.push("arranged".into()),
        }
        if practice.speed != 1.0 || words.len() == 1 {
            words.push(format!("{:.0}%", 100.0 * practice.speed));
        }
        if practice.shift() != 0.0 {
            words.push(format!("{:+}", (100.0 * practice.shift()).round() / 100.0));
        }
        match practice.mix {
            Mix::Whole => {}
            Mix::LessSinger => words.push("less singer".into()),
            Mix::OnlyBass => words.push("bass".into()),
        }
        words.extend(practice.click.then(|| "click".into()));
        words.join(" ") + ".wav"
    }

    fn plan_of(&self, take: SoundExport) -> Option<Plan> {
        match take {
            SoundExport::Song => Some(Plan::of(self.whole())),
            SoundExport::Loop(span) => Some(Plan::of(span)),
            SoundExport::Arrangement => Some(self.arranged()?.plan.clone()),
        }
    }
}

impl State {
    /// The loop if there is one, and else the song.
    pub fn practised_take(&self) -> SoundExport {
        self.player
            .looped()
            .map_or(SoundExport::Song, SoundExport::Loop)
    }

    pub(super) fn render(&mut self, take: SoundExport, path: PathBuf) {
        let Some(song) = &self.song else { return };
        let Some(plan) = song.plan_of(take) else {
            return self.notify(
                Severity::Error,
                "Nothing was written, because there is no arrangement.",
            );
        };
        let source = song.loaded.source.clone();
        let practice = song.practice();
        let grid = song.grid().cloned().unwrap_or_default();
        let sections = song.sections().cloned();
        let name = file_name(&path);
        self.start_export(path, move |path, progress| {
            let extension = path.extension();
            if extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("wav")) {
                let cause = "songmap writes sound as WAV, so the name must end in .wav";
                return Err(Error::Options(cause.into()));
            }
            let render = Render {
                source: &source,
                plan: &plan,
                practice,
                grid: &grid,
                sections: sections.as_ref(),
            };
            render.save(path, progress)?;
            Ok(vec![Command::Notify(Notice::saved(path))])
        });
        if let Some(task) = self.exports.last_mut() {
            task.shown_as = Some(name);
        }
    }
}
