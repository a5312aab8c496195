//! The stable [`Song`] and [`Analysis`], which hide the fields of the inner crates' types.

use std::io::Write;
use std::path::Path;

use songmap_analysis::Options;
use songmap_analysis::form::Hierarchy;
use songmap_audio::support::{Progress, Result, Span};
use songmap_document::{Edits, ResolvedTrack};
use songmap_formats::{Export, Format};

/// A decoded song: its features and beats, ready for any number of analyses. The samples are not
/// kept.
#[derive(Debug)]
pub struct Song(songmap_analysis::Song);

/// A song's form, as estimated by one method.
#[derive(Debug, Clone)]
pub struct Analysis(songmap_analysis::Analysis);

impl Song {
    /// Decodes an audio file, computes its features and tracks its beats.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        songmap_analysis::Song::open(path).map(Self)
    }

    /// The length of the decoded audio, in seconds.
    pub fn duration_s(&self) -> f64 {
        self.0.duration_s()
    }

    /// Faults in the file that did not stop it from being read, as sentences.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// Finds the song's form. The result is the same on every run and on any number of threads.
    pub fn analyze(&self, options: &Options) -> Result<Analysis> {
        self.0.analyze(options).map(Analysis)
    }
}

impl Analysis {
    /// The levels, with the automatic one chosen.
    pub fn hierarchy(&self) -> &Hierarchy {
        &self.0.hierarchy
    }

    /// Chooses the level with this many clusters of sections, or the nearest, for
    /// [`Self::hierarchy`] and for saving.
    pub fn choose_kinds(&mut self, kinds: usize) {
        self.0.choose_kinds(kinds);
    }

    /// Writes the chosen level to a file, atomically and never over a song. For [`Format::Wav`],
    /// `path` is a folder.
    pub fn save(&self, format: Format, path: impl AsRef<Path>) -> Result<()> {
        self.export(format, &Edits::default())
            .save(path.as_ref(), &Progress::default())
    }

    /// Writes the chosen level in any format but [`Format::Wav`].
    pub fn write(&self, format: Format, mut output: impl Write) -> Result<()> {
        self.export(format, &Edits::default()).write(&mut output)
    }

    fn export<'a>(&'a self, format: Format, edits: &'a Edits) -> Export<'a> {
        let analysis = &self.0;
        let resolved = ResolvedTrack {
            analysis,
            edits,
            level: analysis.hierarchy.chosen,
            uses_user_sections: false,
        };
        let whole = Span::new(0.0, analysis.info.duration_s);
        resolved.export(format, &analysis.harmony, whole)
    }
}
