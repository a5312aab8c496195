//! Tests corrections and exports on albums. Each track has its own tempo, key and chart.

use std::fs;

use songmap_analysis::chords::{Harmony, KeySpan};
use songmap_analysis::testing::key;
use songmap_audio::support::Span;
use songmap_formats::Format;

use super::*;
use crate::app::beat::TrackBeat;
use crate::app::command::{
    BeatCommand, ChordCommand, Dial, ListCommand, PracticeCommand, TimelineCommand,
    TransportCommand,
};
use crate::app::shell::FilePurpose;

/// Three songs in three keys and tempos, of which the second is the shortest.
pub(super) fn album_in(folder: &Path) -> PathBuf {
    let [mut album, second, third] = [0.0, 3.0, -4.0].map(|semitones: f64| {
        let rate_hz = 11_025.0 / (semitones / 12.0).exp2();
        compose("IVCVCBCVCCO", &[120.0], rate_hz as u32, 4)
    });
    album.frames.extend([second.frames, third.frames].concat());
    let path = folder.join("album.wav");
    album.write_wav(&path).unwrap();
    path
}

impl Window {
    fn tracks(&self) -> Vec<Span> {
        self.song().analysis.as_ref().unwrap().track_spans.clone()
    }

    fn beat_counts(&self) -> Vec<usize> {
        let count = |track| self.song().grid().unwrap().within(track).beats.len();
        self.tracks().into_iter().map(count).collect()
    }

    fn enter_track(&mut self, index: usize) {
        let time_s = self.tracks()[index].middle_s();
        self.send(TransportCommand::Seek(time_s).into());
        self.send(TimelineCommand::ZoomInto(time_s).into());
    }

    fn export_from_list(&mut self, folder: &Path, format: Format) -> String {
        let output = tempfile::tempdir().unwrap();
        self.send(Command::OpenFile(folder.into()));
        self.fill();
        self.send(Command::FileChosen(
            FilePurpose::ExportList(format),
            output.path().into(),
        ));
        self.send(Command::List(ListCommand::ToggleVisible));
        let file = output.path().read_dir().unwrap().next().unwrap().unwrap();
        fs::read_to_string(file.path()).unwrap()
    }
}

#[test]
fn each_track_has_its_own_corrections_and_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let album = album_in(folder.path());
    let mut window = Window::on(&album, Some(folder.path()));
    let found = window.beat_counts();

    window.enter_track(1);
    let analysis = window.song().analysis.as_ref().unwrap();
    let heatmap = songmap_formats::picture::Heatmap::new(
        &analysis.evidence.eigenvectors,
        &analysis.hierarchy,
        0,
    );
    let block = heatmap.block_at(window.song().track().middle_s()).unwrap();
    let rows = &heatmap.matrix.spans[heatmap.spectrum().unwrap().blocks[block].nodes.clone()];
    assert_eq!(Span::around(rows), window.tracks()[1]);
    let bpm = TrackBeat::of(window.song()).tempo_bpm().unwrap();
    assert!((bpm - 120.0 * 0.25_f64.exp2()).abs() < 1.0, "{bpm}");
    window.send(BeatCommand::Tempo(bpm / 2.0).into());
    let corrected = window.beat_counts();
    assert_eq!([corrected[0], corrected[2]], [found[0], found[2]]);
    assert!(corrected[1].abs_diff(found[1] / 2) <= 2, "{corrected:?}");

    // Two downbeats, each on what was a second beat.
    let mut downbeats_s = Vec::new();
    for index in [0, 2] {
        window.enter_track(index);
        let beats = TrackBeat::of(window.song()).found.beats;
        let second = beats[100..].iter().find(|beat| beat.position == Some(2));
        downbeats_s.push(second.unwrap().time_s);
        window.send(BeatCommand::ShiftCount(second.unwrap().time_s).into());
    }
    let again = Window::on(&album, Some(folder.path()));
    assert_eq!(again.beat_counts(), corrected);
    let bars_s = again.song().grid().unwrap().bars_s();
    assert!(downbeats_s.iter().all(|time_s| bars_s.contains(time_s)));
}

#[test]
fn a_key_is_corrected_in_one_track_and_the_list_charts_sections() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(album_in(folder.path()), None);
    let chart = window.export_from_list(folder.path(), Format::Chart);
    assert!(chart.contains("[Track 2 Verse 1, 2, 3]"), "{chart}");

    let tracks = window.tracks();
    let in_c = |&span: &Span| KeySpan {
        span,
        key: key("C"),
    };
    let keys = tracks.iter().map(in_c).collect();
    window.hear(Harmony {
        uncertain_spans: Vec::new(),
        keys,
        ..Harmony::default()
    });
    window.enter_track(1);
    window.send(ChordCommand::SetKey(Some(key("D"))).into());
    let harmony = &window.state().panels.chart.shown().unwrap().harmony;
    let keys: Vec<_> = tracks
        .iter()
        .map(|&track| harmony.key_in(track).unwrap())
        .collect();
    assert_eq!(keys, ["C", "D", "C"].map(key));
}

#[test]
fn the_list_writes_a_chart_in_the_key_that_the_song_is_played_in() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(other_song(folder.path()), None);
    let as_recorded = window.export_from_list(folder.path(), Format::Chordpro);
    window.send(PracticeCommand::Set(Dial::Semitones, -2).into());
    let path = folder.path().join("own.cho");
    window.send(Command::FileChosen(
        FilePurpose::Export(Format::Chordpro, None),
        path.clone(),
    ));
    let from_list = window.export_from_list(folder.path(), Format::Chordpro);
    assert_eq!(from_list, fs::read_to_string(path).unwrap());
    assert_ne!(from_list, as_recorded);
}
