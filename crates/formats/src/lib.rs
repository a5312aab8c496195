//! Reads annotations, and writes results in every export [`Format`].
//!
//! Start at [`Export`] for writing, and at [`read_annotation`] for reading. [`chart`] lays out chord
//! charts, and [`picture`] draws what the window and the exported pictures share. The code of the
//! HTML page is in `page/`.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

pub mod chart;
#[cfg(test)]
mod chart_tests;
pub mod jams;
pub mod picture;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::{
    ANNOTATION_EXTENSIONS, ChordAnnotations, LoadedAnnotation, contents, is_annotation,
    read_annotation, read_annotator, read_chords, read_for,
};
pub use write::{Export, ExportVariant, rekordbox, save_set_list};

/// What a result can be saved as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A table to read
    #[default]
    Table,
    /// Every level, the beats, the chords and the tags
    Json,
    /// JAMS: the chosen level, every level, the beats, the roles, the chords and the key
    Jams,
    /// Start, end and label, for mir_eval
    Lab,
    /// A label track for Audacity
    Audacity,
    /// For spreadsheets and TiLiA
    Csv,
    /// Regions for REAPER's region manager
    Reaper,
    /// A cue sheet
    Cue,
    /// Chapters for ffmpeg
    Ffmetadata,
    /// A picture of the timeline or of a matrix
    Png,
    /// A matrix, or the times of its rows, for NumPy
    Npy,
    /// A folder with one sound file for each section
    Wav,
    /// A tempo map, markers and chords for a DAW
    Midi,
    /// The beat grid and a cue at each section, for rekordbox; one file holds all songs
    Rekordbox,
    /// The form and its chords, as plain text
    Chart,
    /// The same chart in ChordPro, for songbook programs, with the words if there are any
    Chordpro,
    /// The words with the time of each line
    Lrc,
    /// The chart, to print; several songs make one set list with a front page
    Pdf,
    /// What png draws, with vectors and real text
    Svg,
    /// One web page that plays the song, with its timeline, chart and words
    Html,
}

#[doc(hidden)]
impl Format {
    /// Whether the format needs chord recognition.
    pub fn has_chords(self) -> bool {
        matches!(
            self,
            Self::Json
                | Self::Jams
                | Self::Midi
                | Self::Rekordbox
                | Self::Chart
                | Self::Chordpro
                | Self::Pdf
                | Self::Png
                | Self::Svg
                | Self::Html
        )
    }

    /// Such formats follow the user's pitch and notation, and show one track of an album.
    pub fn is_chart(self) -> bool {
        matches!(self, Self::Chart | Self::Chordpro | Self::Pdf)
    }

    /// Several songs go into one file.
    pub fn is_collection(self) -> bool {
        matches!(self, Self::Rekordbox | Self::Pdf)
    }

    /// The formats whose files have this path's extension.
    pub fn with_extension_of(path: &std::path::Path) -> Vec<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let extension = match extension.to_str().unwrap_or_default() {
            "midi" => "mid",
            "htm" => "html",
            "chordpro" | "chopro" => "cho",
            other => other,
        };
        let all = <Self as clap::ValueEnum>::value_variants().iter().copied();
        all.filter(|format| format.extension() == extension)
            .collect()
    }

    pub fn extension(self) -> String {
        match self {
            Self::Table | Self::Audacity | Self::Chart => "txt".into(),
            Self::Chordpro => "cho".into(),
            Self::Reaper => "csv".into(),
            Self::Midi => "mid".into(),
            Self::Rekordbox => "xml".into(),
            _ => songmap_audio::support::text::name_of(&self),
        }
    }
}

/// Spreadsheets run a cell that starts with one of these. An apostrophe before it makes it text.
fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@'])
}
