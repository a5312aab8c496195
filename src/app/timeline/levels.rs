//! The levels that the slider and the ticks select from: the method's, or the user's.

use songmap_analysis::form::{Hierarchy, LevelParameter};
use songmap_audio::support::text::counted;
use songmap_formats::picture::LevelScale;

use super::TimelinePanel;
use crate::app::command::{Command, TimelineCommand};
use crate::app::song::OpenSong;

#[derive(Clone, Copy)]
pub(crate) struct SliderLevels<'a> {
    song: &'a OpenSong,
    pub hierarchy: &'a Hierarchy,
    pub scale: &'a LevelScale,
    pub current: usize,
    pub is_user_made: bool,
}

impl<'a> SliderLevels<'a> {
    /// `None` until the song is analysed.
    pub fn new(panel: &'a TimelinePanel, song: &'a OpenSong) -> Option<Self> {
        let analysis = song.analysis.as_ref()?;
        Some(match song.user_levels() {
            Some(hierarchy) => Self {
                song,
                hierarchy,
                scale: panel.user_scale.value()?,
                current: hierarchy.chosen,
                is_user_made: true,
            },
            None => Self {
                song,
                hierarchy: &analysis.hierarchy,
                scale: panel.method_scale.value()?,
                current: song.level,
                is_user_made: false,
            },
        })
    }

    pub fn select(&self, index: usize) -> Command {
        if self.is_user_made {
            TimelineCommand::SetUserLevel(index).into()
        } else {
            TimelineCommand::SetLevel(index).into()
        }
    }

    /// Such as "m = 6".
    pub fn name(&self, index: usize) -> String {
        if self.is_user_made {
            counted(self.hierarchy.levels[index].sections.len(), "section")
        } else {
            level_name(self.song, index)
        }
    }
}

/// The name of one of the method's levels. In an album, m is that of the current track.
pub(crate) fn level_name(song: &OpenSong, index: usize) -> String {
    let Some(analysis) = &song.analysis else {
        return String::new();
    };
    let level = &analysis.hierarchy.levels[index];
    match level.parameter {
        _ if analysis.tracks == Some(index) => "tracks".into(),
        LevelParameter::Phrases => "phrases".into(),
        LevelParameter::HalfPhrases => "halves".into(),
        LevelParameter::Resistance(r) => {
            let decimals = if r.abs() < 2.0 { 2 } else { 1 };
            format!("r = {r:.decimals$}").replace('-', "−")
        }
        LevelParameter::Eigenvectors(_) | LevelParameter::Clusters(_) => {
            level.parameter.to_string()
        }
        LevelParameter::None => format!("m = {}", level.clusters_within(song.track())),
    }
}
