//! Why a file dialog is shown.

use std::path::Path;

use songmap_analysis::form::methods::MatrixKind;
use songmap_audio::support::Span;
use songmap_formats::{ExportVariant, Format};
use songmap_playback::encode::SoundFormat;
use songmap_playback::player::Player;

/// What a file is being chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FilePurpose {
    Open,
    OpenFolder,
    Compare,
    Export(Format, Option<MatrixKind>),
    Sound(SoundExport, SoundFormat),
    /// The song sheet as PDF, or the page without its sound.
    Variant(Format, ExportVariant),
    /// A copy of the user's changes, which could not be saved in their usual place.
    SaveElsewhere,
    /// All songs that the list shows.
    ExportList(Format),
    /// The set list, as a playlist.
    SaveSet,
}

impl FilePurpose {
    pub fn wants_folder(self) -> bool {
        match self {
            Self::OpenFolder | Self::Export(Format::Wav, _) => true,
            Self::ExportList(format) => !format.is_collection(),
            _ => false,
        }
    }
}

/// Which audio to render.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SoundExport {
    Song,
    Loop(Span),
    /// The arrangement at normal speed, so that it has the requested length.
    Arrangement,
    /// The arrangement at the practice speed.
    PractisedArrangement,
}

impl SoundExport {
    /// The loop if there is one, and else the song.
    pub fn practised(player: &Player) -> Self {
        player.looped().map_or(Self::Song, Self::Loop)
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    songmap_audio::support::text::one_line(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}
