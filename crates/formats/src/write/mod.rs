//! Writes a result in any export format.

mod charts;
mod chordpro;
mod chords;
mod cue;
mod jams;
mod json;
mod lists;
mod lrc;
mod midi;
mod npy;
mod page;
mod pulses;
pub mod rekordbox;
mod seal;
mod sound_folder;
mod sounds;
mod tempo_map;

use std::io::Write;
use std::path::Path;

pub use charts::save_set_list;
use songmap_analysis::Analysis;
use songmap_analysis::chords::{Harmony, HarmonyEdits, Notation};
use songmap_analysis::form::methods::MatrixKind;
use songmap_analysis::form::{Hierarchy, Level, Note, Notes};
use songmap_analysis::lyrics::{Lyrics, TimedLyrics};
use songmap_audio::refuse_sound_file;
use songmap_audio::support::atomic::{Destination, write_atomically};
use songmap_audio::support::{Error, Progress, Result, Span};
use songmap_playback::engine::Practice;

use super::Format;
use crate::picture::{
    Heatmap, ImageKind, SlideContent, map_slide, matrix_slide, songs_pdf, timeline_slide,
};

pub struct Export<'a> {
    pub analysis: &'a Analysis,
    pub format: Format,
    /// The index of the level that the matrices show.
    pub level: usize,
    /// The user's own sections, to be written in place of the method's.
    pub user_sections: Option<Hierarchy>,
    pub notes: &'a Notes,
    /// The text is empty if the song has no lyrics.
    pub lyrics: Lyrics,
    /// From the tags, unless the user has corrected them.
    pub title: Option<&'a str>,
    pub artist: Option<&'a str>,
    pub matrix: Option<MatrixKind>,
    /// The chords and keys before the user's `edits`. Empty unless [`Format::has_chords`].
    pub detected_harmony: &'a Harmony,
    pub edits: &'a HarmonyEdits,
    /// For charts. All other formats describe the record, at its own pitch.
    pub notation: Notation,
    pub variant: ExportVariant,
    /// The transposition at which the HTML page plays the song.
    pub pitch: Practice,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ExportVariant {
    Standard,
    /// A PDF has all the words in place of the chart.
    SongSheet,
    /// The HTML page has no embedded audio, and asks for the song's file.
    WithoutSound,
}

/// One line, so that several songs make a stream of JSON Lines.
fn json_line(document: &impl serde::Serialize) -> std::io::Result<String> {
    Ok(serde_json::to_string(document)? + "\n")
}

impl<'a> Export<'a> {
    #[cfg(test)]
    pub fn new(analysis: &'a Analysis, format: Format) -> Self {
        Self {
            analysis,
            format,
            level: analysis.hierarchy.chosen,
            user_sections: None,
            notes: Notes::NONE,
            lyrics: Lyrics::typed(analysis.info.lyrics.clone().unwrap_or_default()),
            title: analysis.info.title.as_deref(),
            artist: analysis.info.artist.as_deref(),
            matrix: None,
            detected_harmony: &analysis.harmony,
            edits: HarmonyEdits::NONE,
            notation: Notation::default(),
            variant: ExportVariant::Standard,
            pitch: Practice::default(),
        }
    }

    fn sections(&self) -> &Level {
        let found = &self.analysis.hierarchy.levels[self.level];
        self.user_sections.as_ref().map_or(found, Hierarchy::chosen)
    }

    /// The hierarchy that the sections belong to.
    fn hierarchy(&self) -> &Hierarchy {
        self.user_sections
            .as_ref()
            .unwrap_or(&self.analysis.hierarchy)
    }

    fn placed_notes(&self) -> Vec<(Span, &Note)> {
        self.notes.placed(self.sections())
    }

    pub fn timed_lyrics(&self) -> TimedLyrics {
        TimedLyrics::new(
            &self.lyrics,
            &self.analysis.voice,
            self.analysis.info.duration_s,
        )
    }

    /// The title, or else the file's name.
    fn name(&self) -> String {
        self.analysis.source.display_name(self.title)
    }

    fn slide_content(&self) -> SlideContent<'_> {
        SlideContent {
            analysis: self.analysis,
            title: self.name(),
            artist: self.artist,
            level: self.sections(),
            hierarchy: self.hierarchy(),
            is_user_made: self.user_sections.is_some(),
            key: self.harmony().key_in(self.sections().span()),
            medium: if self.format == Format::Svg {
                ImageKind::Vectors
            } else {
                ImageKind::Pixels
            },
            notes: self.notes,
        }
    }

    /// The chords and keys as the user has corrected them.
    fn harmony(&self) -> Harmony {
        self.edits.applied_to(self.detected_harmony)
    }

    fn heatmap(&self) -> Option<Heatmap<'_>> {
        let matrix = self.analysis.evidence.matrix(self.matrix?)?;
        Some(Heatmap::new(matrix, &self.analysis.hierarchy, self.level))
    }

    pub fn save(&self, path: &Path, progress: &Progress) -> Result<()> {
        if self.format == Format::Wav {
            return sounds::save(self, path, progress);
        }
        self.refuse_audio_path(path)?;
        if self.format == Format::Cue
            && let Destination::File(sheet) = Destination::of(path)?
        {
            let text = cue::sheet(self, sheet.parent())?;
            return write_atomically(path, |output| Ok(output.write_all(text.as_bytes())?));
        }
        write_atomically(path, |output| self.write_with(output, progress))
    }

    fn refuse_audio_path(&self, path: &Path) -> Result<()> {
        refuse_sound_file(path)?;
        self.analysis.source.refuse_own_path(path)
    }

    pub fn write(&self, output: &mut dyn Write) -> Result<()> {
        self.write_with(output, &Progress::default())
    }

    fn write_with(&self, output: &mut dyn Write, progress: &Progress) -> Result<()> {
        let level = self.sections();
        let text = match self.format {
            Format::Table => lists::table(self),
            Format::Json => json_line(&json::document(self))?,
            Format::Jams => json_line(&jams::document(self))?,
            Format::Lab => lists::lab(level),
            Format::Audacity => lists::audacity(self),
            Format::Csv => lists::csv(self)?,
            Format::Reaper => lists::reaper(self)?,
            Format::Cue => cue::sheet(self, None)?,
            Format::Ffmetadata => lists::ffmetadata(level),
            Format::Chart => charts::text(self),
            Format::Chordpro => chordpro::text(self),
            Format::Lrc => lrc::text(self)?,
            Format::Png | Format::Svg => return Ok(output.write_all(&self.picture()?)?),
            Format::Html => page::text(self, progress)?,
            Format::Pdf => return Ok(output.write_all(&songs_pdf(&[self.printed()], None)?)?),
            Format::Npy => return npy::write(self, output),
            Format::Midi => return midi::write(self, output),
            Format::Rekordbox => {
                return rekordbox::write(&[self.track(progress)?], output);
            }
            Format::Wav => {
                return Err(Error::Options(
                    "sections as WAV files need a folder to go into".into(),
                ));
            }
        };
        Ok(output.write_all(text.as_bytes())?)
    }

    fn picture(&self) -> Result<Vec<u8>> {
        let content = self.slide_content();
        let is_map = self.matrix == Some(MatrixKind::Map);
        Ok(match self.heatmap() {
            Some(heatmap) if is_map => map_slide(
                &content,
                &heatmap,
                &self.analysis.hierarchy.levels[self.level],
            ),
            Some(heatmap) => matrix_slide(&content, &heatmap),
            None if is_map => {
                return Err(Error::Options(
                    "this method uses no eigenvectors, and so has no map".into(),
                ));
            }
            None => timeline_slide(&content),
        })
    }
}
