//! Writes rekordbox XML: any number of songs, each with its beat grid and cues, and a playlist of
//! them all.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, Event};
use songmap_analysis::chords::{Key, Notation};
use songmap_analysis::form::{Level, Section};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::text::one_line;
use songmap_audio::support::{Error, Progress, Result};
use songmap_audio::{AudioSource, refuse_sound_file};

use super::Export;
use super::pulses::{metric_beats, steady_runs};
use crate::picture::tint_colour;

/// For several songs, where only a folder is named.
pub const FILE_NAME: &str = "rekordbox.xml";
/// The format's tempo has two decimals, so even a steady grid drifts. A new tempo entry corrects it
/// at this error.
const TOLERANCE_S: f64 = 0.005;
const HOT_CUES: usize = 8;
/// rekordbox is reported to drop any more.
const MEMORY_CUES: usize = 10;
/// The extensions of the files that it plays.
const PLAYABLE: [&str; 12] = [
    "mp3", "m4a", "aac", "wav", "aif", "aiff", "flac", "mp4", "m4v", "mov", "avi", "mpg",
];
const MEMORY_CUE: &str = "-1";
const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

type Xml = Writer<Vec<u8>>;

/// All that is written of one song.
pub struct RekordboxTrack {
    /// Absolute.
    pub path: PathBuf,
    pub title: String,
    pub artist: Option<String>,
    pub key: Option<Key>,
    pub grid: BeatGrid,
    pub sections: Level,
    /// The duration that songmap trims from the start of the file.
    pub skipped_s: f64,
}

impl RekordboxTrack {
    fn extension(&self) -> String {
        let extension = self.path.extension().unwrap_or_default();
        extension.to_string_lossy().to_lowercase()
    }

    pub fn remark(&self) -> Option<&'static str> {
        let is_playable = PLAYABLE.contains(&self.extension().as_str());
        (!is_playable).then_some(
            "rekordbox cannot play this kind of file; convert it to FLAC, and export again",
        )
    }

    /// The offset of rekordbox's timeline, which includes the encoder delay. Mixxx subtracts the
    /// same amounts on import: 26 ms with a LAME tag, and 48 ms for Apple's encoder.
    fn delay_s(&self) -> f64 {
        const MP3_DELAY_S: f64 = 0.026;
        /// An edit list that skips more is a cut, of which nothing is known.
        const LONGEST_DELAY_S: f64 = 0.1;
        match self.extension().as_str() {
            "mp3" if self.skipped_s > 0.0 => MP3_DELAY_S,
            "m4a" | "mp4" if self.skipped_s < LONGEST_DELAY_S => self.skipped_s,
            _ => 0.0,
        }
    }

    fn time(&self, time_s: f64) -> String {
        format!("{:.3}", time_s + self.delay_s())
    }
}

impl Export<'_> {
    pub fn track(&self, progress: &Progress) -> Result<RekordboxTrack> {
        let path = self.analysis.source.path().ok_or_else(|| {
            Error::Options("rekordbox needs the song's file, and the demo has none".into())
        })?;
        let info = &self.analysis.info;
        info.check_unchanged(&self.analysis.source, progress)?;
        Ok(RekordboxTrack {
            skipped_s: info.skipped_s,
            path: path::absolute(path)?,
            title: self.name(),
            artist: self.artist.map(String::from),
            key: self.harmony().key_in(self.sections().span()),
            grid: self.analysis.grid.clone(),
            sections: self.sections().clone(),
        })
    }
}

pub fn save(tracks: &[RekordboxTrack], path: &Path) -> Result<()> {
    refuse_sound_file(path)?;
    for track in tracks {
        AudioSource::File(track.path.clone()).refuse_own_path(path)?;
    }
    write_atomically(path, |output| write(tracks, output))
}

pub fn write(tracks: &[RekordboxTrack], output: &mut dyn Write) -> Result<()> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    parent(&mut xml, "DJ_PLAYLISTS", &[("Version", "1.0.0")], |xml| {
        let version = env!("CARGO_PKG_VERSION");
        let product = [("Name", "songmap"), ("Version", version), ("Company", "")];
        leaf(xml, "PRODUCT", &product)?;
        let count = tracks.len().to_string();
        parent(xml, "COLLECTION", &[("Entries", &count)], |xml| {
            let mut numbered = tracks.iter().zip(1..);
            numbered.try_for_each(|(other, id)| track(xml, other, id))
        })?;
        parent(xml, "PLAYLISTS", &[], |xml| playlist(xml, tracks.len()))
    })?;
    let mut text = xml.into_inner();
    text.push(b'\n');
    Ok(output.write_all(&text)?)
}

fn leaf(xml: &mut Xml, name: &str, attributes: &[(&str, &str)]) -> io::Result<()> {
    let element = xml
        .create_element(name)
        .with_attributes(attributes.iter().copied());
    element.write_empty().map(drop)
}

fn parent(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    children: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    let element = xml
        .create_element(name)
        .with_attributes(attributes.iter().copied());
    element.write_inner_content(children).map(drop)
}

fn playlist(xml: &mut Xml, track_count: usize) -> io::Result<()> {
    let folder = [("Type", "0"), ("Name", "ROOT"), ("Count", "1")];
    let entries = track_count.to_string();
    let list = [
        ("Type", "1"),
        ("Name", "songmap"),
        ("KeyType", "0"),
        ("Entries", &entries),
    ];
    parent(xml, "NODE", &folder, |xml| {
        parent(xml, "NODE", &list, |xml| {
            (1..=track_count).try_for_each(|id| leaf(xml, "TRACK", &[("Key", &id.to_string())]))
        })
    })
}

fn track(xml: &mut Xml, track: &RekordboxTrack, id: usize) -> io::Result<()> {
    let facts = [
        ("TrackID", Some(id.to_string())),
        ("Name", Some(plain(&track.title))),
        ("Artist", track.artist.as_deref().map(plain)),
        (
            "TotalTime",
            Some(format!("{:.0}", track.sections.span().end_s)),
        ),
        (
            "AverageBpm",
            track.grid.tempo_bpm().map(|bpm| format!("{bpm:.2}")),
        ),
        (
            "Tonality",
            track.key.map(|key| Notation::default().tonic_chord(key)),
        ),
        ("Location", Some(location(&track.path))),
    ];
    let known = facts
        .iter()
        .filter_map(|(name, value)| Some((*name, value.as_deref()?)));
    parent(xml, "TRACK", &Vec::from_iter(known), |xml| {
        tempos(xml, track)?;
        cues(xml, track)
    })
}

fn tempos(xml: &mut Xml, track: &RekordboxTrack) -> io::Result<()> {
    let storable = |period_s: f64| 6000.0 / (6000.0 / period_s).round();
    let beats = metric_beats(&track.grid);
    let times_s: Vec<f64> = beats.iter().map(|beat| beat.time_s).collect();
    let mut start = 0;
    for bars in beats.chunk_by(|one, next| one.metre == next.metre) {
        // The last beat lasts until the first of the next metre.
        let end = times_s.len().min(start + bars.len() + 1);
        for run in steady_runs(&times_s[start..end], TOLERANCE_S, storable) {
            let first = bars[run.first];
            let tempo = [
                ("Inizio", &*track.time(first.time_s)),
                ("Bpm", &format!("{:.2}", 60.0 / run.period_s)),
                ("Metro", &format!("{}/4", first.metre)),
                ("Battito", &first.position.to_string()),
            ];
            leaf(xml, "TEMPO", &tempo)?;
        }
        start += bars.len();
    }
    Ok(())
}

fn cues(xml: &mut Xml, track: &RekordboxTrack) -> io::Result<()> {
    let hot = hot_cues(&track.sections);
    for section in memory_cues(&track.sections, &hot) {
        cue(xml, track, section, &[("Num", MEMORY_CUE)])?;
    }
    for (pad, section) in hot.into_iter().enumerate() {
        let [red, green, blue] = tint_colour(section.tint).map(|value| value.to_string());
        let pad = pad.to_string();
        cue(
            xml,
            track,
            section,
            &[
                ("Num", &pad),
                ("Red", &red),
                ("Green", &green),
                ("Blue", &blue),
            ],
        )?;
    }
    Ok(())
}

fn cue(
    xml: &mut Xml,
    track: &RekordboxTrack,
    section: &Section,
    more: &[(&str, &str)],
) -> io::Result<()> {
    let name = plain(&section.title());
    let start = track.time(section.start_s());
    let place = [("Name", &*name), ("Type", "0"), ("Start", &start)];
    leaf(xml, "POSITION_MARK", &[&place, more].concat())
}

/// Chooses the hot cues, in time order. If there are too few pads, the first section of each
/// cluster has priority over repeats.
fn hot_cues(level: &Level) -> Vec<&Section> {
    let mut seen = HashSet::new();
    let music = level.sections.iter().filter(|section| section.is_music());
    let (mut chosen, repeats): (Vec<_>, Vec<_>) =
        music.partition(|section| seen.insert(section.label.clone()));
    chosen.extend(repeats);
    chosen.truncate(HOT_CUES);
    chosen.sort_by(|a, b| a.start_s().total_cmp(&b.start_s()));
    chosen
}

/// Chooses the memory cues, in time order. If there are too many, silence is dropped first, then
/// sections with a hot cue.
fn memory_cues<'a>(level: &'a Level, hot: &[&Section]) -> Vec<&'a Section> {
    let mut chosen = Vec::from_iter(&level.sections);
    chosen.sort_by_key(|section| (!section.is_music(), hot.contains(section)));
    chosen.truncate(MEMORY_CUES);
    chosen.sort_by(|a, b| a.start_s().total_cmp(&b.start_s()));
    chosen
}

/// XML has no escape for control characters, nor for these two.
fn plain(text: &str) -> String {
    one_line(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

fn location(path: &Path) -> String {
    let path = without_parent_components(path);
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        let text = path.to_string_lossy();
        bytes = format!("/{}", text.trim_start_matches(r"\\?\").replace('\\', "/")).into();
    }
    format!(
        "file://localhost{}",
        percent_encode(&bytes, ESCAPED_IN_PATH)
    )
}

/// Resolves `..` components, because rekordbox identifies a song by its path text. Other symbolic
/// links are kept.
fn without_parent_components(path: &Path) -> PathBuf {
    let last_step = path.ancestors().find(|way| way.ends_with(".."));
    let resolve = |way: &Path| Some(way.canonicalize().ok()?.join(path.strip_prefix(way).ok()?));
    last_step.and_then(resolve).unwrap_or_else(|| path.into())
}
