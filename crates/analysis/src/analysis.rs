//! Opens a song, runs a segmentation method on it, and returns the hierarchy with its matrices.

use std::path::Path;
use std::sync::Arc;

use songmap_audio::support::{Error, Progress, Result, Span};
use songmap_audio::{AudioBlock, AudioInfo, AudioSource};

use crate::chords::{Harmony, recognise_chords};
use crate::features::{FrameExtractor, FrameFeatures, stream_mono};
use crate::form::methods::{
    self, Evidence, FeatureCache, Method, MethodInput, MethodParameter, MethodResult, Provenance,
    Settings, entropy_rule,
};
use crate::form::{Hierarchy, Level, Segmentation, labelled_hierarchy, tidy};
use crate::lyrics::find_lyrics;
use crate::rhythm::{BeatGrid, GridCorrections};
use crate::voice::VocalFeatures;

/// Shorter music is one section under every method.
const SHORTEST_MUSIC_S: f64 = 8.0;
/// Bounds the cost of comparing all pairs of given sections.
const MAX_GIVEN_SECTIONS: usize = 2000;
/// A given level that starts or ends this near the song's ends is taken to cover the whole song.
const END_TOLERANCE_S: f64 = 0.5;
/// A given boundary this near the end differs from it only by rounding.
const SLIVER_S: f64 = 1e-3;
/// About one step for every two pixels of an exported picture.
const OUTLINE_STEPS: usize = 900;

/// How to analyse a song. Start from [`Options::default`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The method, with its default parameters.
    pub method: Method,
    /// Keep the boundaries of this level and only group its sections.
    pub boundaries: Option<Level>,
    #[doc(hidden)]
    pub settings: Settings,
}

impl Options {
    #[doc(hidden)]
    pub fn new(method: Method, settings: Settings) -> Self {
        Self {
            method,
            boundaries: None,
            settings,
        }
    }
}

/// How much an analysis computes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Detail {
    /// Skips the work that only the display of the matrices needs.
    SectionsOnly,
    WithMatrices,
}

/// A decoded song: its features and beats, ready for any number of analyses. The samples are not
/// kept.
pub struct Song {
    pub info: AudioInfo,
    pub cache: FeatureCache,
    corrections: GridCorrections,
}

/// The result of running one method on a song.
#[derive(Debug, Clone)]
pub struct Analysis {
    pub source: AudioSource,
    pub info: AudioInfo,
    pub grid: BeatGrid,
    pub method: Method,
    pub provenance: Provenance,
    pub hierarchy: Hierarchy,
    /// In an album, concert or mix, the index of the level whose sections are its tracks.
    pub tracks: Option<usize>,
    /// The spans of the tracks, under any method. A single song is one track.
    pub track_spans: Vec<Span>,
    pub evidence: Evidence,
    /// Empty after `analyze_with`, so that callers who need no chords do not wait for them.
    pub harmony: Arc<Harmony>,
    /// The RMS envelope in equal time steps, scaled to a maximum of 1.
    pub outline: Vec<f32>,
    pub voice: Arc<VocalFeatures>,
    /// A caveat about the result, such as that the music has no pulse.
    pub remark: Option<&'static str>,
}

/// Decodes a file and extracts its frame features. `on_block` receives the decoded audio.
pub fn read_frames(
    source: &AudioSource,
    progress: &Progress,
    on_block: Option<&mut (dyn FnMut(&AudioBlock) + Send)>,
) -> Result<(AudioInfo, Arc<FrameFeatures>)> {
    let mut extractor = FrameExtractor::default();
    let mut info = stream_mono(source, progress, on_block, |samples| {
        extractor.push(samples)
    })?;
    find_lyrics(source.path(), &mut info);
    Ok((info, Arc::new(extractor.finish())))
}

impl Song {
    /// Decodes an audio file, computes its features and tracks its beats.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = AudioSource::File(path.as_ref().into());
        let progress = &Progress::default();
        let (info, frames) = read_frames(&source, progress, None)?;
        Self::from_frames(source, info, frames, &GridCorrections::default(), progress)
    }

    pub fn from_frames(
        source: AudioSource,
        info: AudioInfo,
        frames: Arc<FrameFeatures>,
        corrections: &GridCorrections,
        progress: &Progress,
    ) -> Result<Self> {
        check_downbeats(corrections, info.duration_s)?;
        Ok(Self {
            cache: FeatureCache::new(source, frames, info.duration_s, corrections, progress)?,
            info,
            corrections: corrections.clone(),
        })
    }

    /// The same song with its beats tracked under other corrections. The networks that take frames
    /// are not run again.
    pub fn corrected(&self, corrections: &GridCorrections, progress: &Progress) -> Result<Self> {
        check_downbeats(corrections, self.duration_s())?;
        Ok(Self {
            cache: self.cache.corrected(corrections, progress)?,
            info: self.info.clone(),
            corrections: corrections.clone(),
        })
    }

    pub fn corrections(&self) -> &GridCorrections {
        &self.corrections
    }

    /// The length of the decoded audio, in seconds.
    pub fn duration_s(&self) -> f64 {
        self.info.duration_s
    }

    /// Faults in the file that did not stop it from being read, as sentences.
    pub fn warnings(&self) -> Vec<String> {
        self.info.warnings.iter().map(ToString::to_string).collect()
    }

    /// Finds the song's form. The result is the same on every run and on any number of threads.
    pub fn analyze(&self, options: &Options) -> Result<Analysis> {
        let progress = Progress::default();
        let mut analysis = self.analyze_with(options, Detail::WithMatrices, &progress)?;
        analysis.harmony = self.harmony(&progress)?;
        Ok(analysis)
    }

    /// Like [`Self::analyze`], but it can be cancelled, and leaves out the chords.
    pub fn analyze_with(
        &self,
        options: &Options,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Analysis> {
        let wants_evidence = detail == Detail::WithMatrices;
        let cache = &self.cache;
        let method = options.method;
        options.settings.check(method)?;
        let given = match &options.boundaries {
            Some(level) => Some(self.spans_between(level)?),
            None => None,
        };
        let given = given.as_deref();

        let mut result = self.run_method(options, given, wants_evidence, progress)?;
        if cache.columns.music_s() < SHORTEST_MUSIC_S {
            self.make_one_section(&mut result);
        }
        let is_tidied =
            options.settings.tidy && method.parameters().contains(&MethodParameter::Tidy);
        if is_tidied {
            result.segmentations = tidy(&result.segmentations, &cache.grid, progress)?;
        }
        // A method that chooses its own level has already applied any given boundaries.
        let chosen = match result.automatic {
            Some(chosen) => chosen,
            None => choose_level(&mut result.segmentations, given, is_tidied),
        };
        let tracks = result.tracks;
        let first_bar_s = cache.grid.bars_s().first().copied();
        let hierarchy = labelled_hierarchy(&result.segmentations, chosen, tracks);
        Ok(Analysis {
            source: cache.source.clone(),
            info: self.info.clone(),
            grid: cache.grid.clone(),
            method,
            provenance: Provenance {
                method,
                settings: options.settings,
                beats: cache.columns.len(),
                grid: self.corrections.recording.clone().anchored_at(first_bar_s),
                has_given_boundaries: given.is_some(),
            },
            hierarchy,
            tracks,
            track_spans: cache.columns.track_spans(),
            evidence: result.evidence,
            harmony: Arc::default(),
            outline: cache.frames.outline(OUTLINE_STEPS),
            voice: cache.voice.clone(),
            remark: self.remark(),
        })
    }

    fn run_method(
        &self,
        options: &Options,
        boundaries: Option<&[Span]>,
        wants_evidence: bool,
        progress: &Progress,
    ) -> Result<MethodResult> {
        let method = options.method;
        // Tidying is a post-processing step, so toggling it reuses the cached result.
        let settings = Settings {
            tidy: false,
            ..options.settings
        };
        let input = MethodInput {
            cache: &self.cache,
            settings: &settings,
            boundaries,
            wants_evidence,
            progress,
        };
        let inputs = (
            method,
            settings,
            boundaries.map(<[Span]>::to_vec),
            wants_evidence,
        );
        let run = || methods::run(method, &input);
        let result = self.cache.cached("outcome", inputs, run)?;
        Ok(MethodResult::clone(&result))
    }

    /// Replaces the levels with a single section, and keeps the matrices.
    fn make_one_section(&self, result: &mut MethodResult) {
        let columns = &self.cache.columns;
        result.segmentations = vec![Segmentation::from_column_labels(
            columns,
            &vec![0; columns.len()],
            Default::default(),
        )];
        result.automatic = None;
        result.tracks = None;
    }

    /// A caveat that applies under every method, such as that the music has no pulse.
    pub fn remark(&self) -> Option<&'static str> {
        match self.cache.columns.music_s() {
            0.0 => Some("There is only silence here."),
            ..SHORTEST_MUSIC_S => Some("This is too short to have a form."),
            _ if !self.cache.grid.has_pulse() => {
                Some("No steady beat was found, so an even grid stands in for it.")
            }
            _ => None,
        }
    }

    /// Estimates the chords and keys. They do not depend on the method: keys may change only at the
    /// default method's boundaries.
    pub fn harmony(&self, progress: &Progress) -> Result<Arc<Harmony>> {
        self.cache.cached("harmony", (), || {
            let sections = methods::fused::section_spans(&self.cache, progress)?;
            recognise_chords(&self.cache, &sections, progress)
        })
    }

    /// Divides the whole song at a level's boundaries. Time before or after the level becomes a
    /// section of its own.
    pub fn spans_between(&self, level: &Level) -> Result<Vec<Span>> {
        if level.sections.len() > MAX_GIVEN_SECTIONS {
            return Err(Error::Limit(format!(
                "{} sections were given; the limit is {MAX_GIVEN_SECTIONS}",
                level.sections.len()
            )));
        }
        let duration_s = self.duration_s();
        let covered = level.span();
        let mut inner_s = Vec::new();
        if covered.start_s > END_TOLERANCE_S {
            inner_s.push(covered.start_s);
        }
        inner_s.extend(
            level.sections[1..]
                .iter()
                .map(|section| section.span.start_s),
        );
        if covered.end_s < duration_s - END_TOLERANCE_S {
            inner_s.push(covered.end_s);
        }
        inner_s.retain(|&edge_s| edge_s < duration_s - SLIVER_S);

        let edges_s = [&[0.0], inner_s.as_slice(), &[duration_s]].concat();
        let spans = edges_s.windows(2).map(|pair| Span::new(pair[0], pair[1]));
        Ok(spans.collect())
    }
}

fn check_downbeats(corrections: &GridCorrections, duration_s: f64) -> Result<()> {
    let mut downbeats_s = corrections.recording.downbeats_s();
    match downbeats_s.find(|&time_s| time_s > duration_s) {
        Some(time_s) => Err(Error::Options(format!(
            "the downbeat at {time_s} s is past the song's end, at {duration_s:.1} s"
        ))),
        None => Ok(()),
    }
}

/// Imposes any given boundaries on beat-level segmentations, removes duplicate levels, and returns
/// the index that the entropy rule chooses.
fn choose_level(
    segmentations: &mut Vec<Segmentation>,
    given: Option<&[Span]>,
    is_tidied: bool,
) -> usize {
    if let Some(spans) = given {
        for segmentation in segmentations.iter_mut() {
            *segmentation = segmentation.with_boundaries(spans);
        }
    }
    if is_tidied || given.is_some() {
        segmentations.dedup_by(|next, last| next.is_same_as(last));
    }
    entropy_rule(segmentations)
}

impl std::fmt::Debug for Song {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Song")
            .field("source", &self.cache.source)
            .field("duration_s", &self.duration_s())
            .finish_non_exhaustive()
    }
}

impl Analysis {
    /// The level whose sections are an album's tracks, if there is one.
    pub fn album_tracks(&self) -> Option<&Level> {
        Some(&self.hierarchy.levels[self.tracks?])
    }

    /// Chooses the level with this many clusters, or the nearest.
    pub fn choose_kinds(&mut self, kinds: usize) {
        self.hierarchy.chosen = self.hierarchy.nearest(kinds);
    }
}
