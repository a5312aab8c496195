//! The path from a file to an export: open, analyse, apply the edits, write.
//!
//! The window, the list of songs and the command line all export through [`EditedSong::export`].

use std::sync::Arc;

use songmap_analysis::form::methods::{MatrixKind, Method};
use songmap_analysis::{Analysis, Detail, Options, Song, read_frames};
use songmap_audio::support::{Progress, Result, Span};
use songmap_audio::{AudioBlock, AudioInfo, AudioSource};
use songmap_formats::{Export, ExportVariant, Format};

use crate::{Edits, ResolvedTrack};

/// A decoded song with the user's edits. Its beats follow the corrections in the edits.
pub struct EditedSong {
    pub song: Arc<Song>,
    pub edits: Edits,
}

/// What to export, and from which analysis.
pub struct ExportRequest {
    pub format: Format,
    pub matrix: Option<MatrixKind>,
    pub variant: ExportVariant,
    pub options: Options,
    /// The result of `options`, if the caller already has it.
    pub analysis: Option<Arc<Analysis>>,
    pub level: LevelChoice,
    /// Whether the user's sections, if there are any, replace the method's.
    pub uses_user_sections: bool,
    /// The track that a chart covers. `None` is the whole file.
    pub charted_track: Option<Span>,
}

/// Selects one level of a method's hierarchy.
#[derive(Debug, Clone, Copy)]
pub enum LevelChoice {
    Automatic,
    /// The level whose number of clusters is nearest to this.
    Clusters(usize),
    Index(usize),
}

impl ExportRequest {
    /// The whole file, at the default method's automatic level or with the user's sections.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            matrix: None,
            variant: ExportVariant::Standard,
            options: Options::default(),
            analysis: None,
            level: LevelChoice::Automatic,
            uses_user_sections: true,
            charted_track: None,
        }
    }
}

impl LevelChoice {
    /// With `--level`, or else the automatic level.
    pub fn from_clusters(clusters: Option<u32>) -> Self {
        clusters.map_or(Self::Automatic, |count| Self::Clusters(count as usize))
    }

    pub fn index_in(self, analysis: &Analysis) -> usize {
        match self {
            Self::Automatic => analysis.hierarchy.chosen,
            Self::Clusters(count) => analysis.hierarchy.nearest(count),
            Self::Index(index) => index,
        }
    }
}

/// Adds the user's boundaries to the options of the predictive method, which only groups sections.
pub fn with_user_boundaries(mut options: Options, edits: &Edits) -> Options {
    if options.method == Method::Predictive && options.boundaries.is_none() {
        options.boundaries = edits.level().cloned();
    }
    options
}

impl EditedSong {
    /// Decodes a file, asks `find_edits` for its edits, and tracks its beats.
    ///
    /// `on_block` receives the decoded audio. Only with it does the `AudioInfo` have the fingerprint that
    /// identifies stored edits.
    pub fn open(
        source: AudioSource,
        on_block: Option<&mut (dyn FnMut(&AudioBlock) + Send)>,
        progress: &Progress,
        find_edits: impl FnOnce(&AudioInfo) -> Result<Edits>,
    ) -> Result<Self> {
        let (info, frames) = read_frames(&source, progress, on_block)?;
        let edits = find_edits(&info)?.fitted(Span::new(0.0, info.duration_s));
        let song = Song::from_frames(source, info, frames, &edits.corrections(), progress)?;
        Ok(Self {
            song: Arc::new(song),
            edits,
        })
    }

    /// Runs the analysis that the format needs, applies the edits, and passes the result to `write`.
    pub fn export<T>(
        &self,
        request: &ExportRequest,
        progress: &Progress,
        write: impl FnOnce(&Export) -> T,
    ) -> Result<T> {
        let analysis = match &request.analysis {
            Some(analysis) => analysis.clone(),
            None => {
                let options = with_user_boundaries(request.options.clone(), &self.edits);
                let detail = if request.matrix.is_some() || request.format == Format::Html {
                    Detail::WithMatrices
                } else {
                    Detail::SectionsOnly
                };
                Arc::new(self.song.analyze_with(&options, detail, progress)?)
            }
        };
        let harmony = if request.format.has_chords() {
            self.song.harmony(progress)?
        } else {
            Arc::default()
        };
        let resolved = ResolvedTrack {
            analysis: &analysis,
            edits: &self.edits,
            level: request.level.index_in(&analysis),
            uses_user_sections: request.uses_user_sections,
        };
        let whole = Span::new(0.0, self.song.duration_s());
        let charted = request.charted_track.unwrap_or(whole);
        Ok(write(&Export {
            matrix: request.matrix,
            variant: request.variant,
            ..resolved.export(request.format, &harmony, charted)
        }))
    }
}
