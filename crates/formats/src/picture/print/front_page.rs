//! The first page of a set list: its songs with their keys, tempos and lengths.

use songmap_audio::support::clock;
use songmap_audio::support::text::counted;

use super::flow::PageFlow;
use super::{PrintedSong, TEXT_WIDTH, heading};
use crate::chart::ChartHeader;
use crate::picture::marks::{
    Area, Ink, LayoutBlock, MeasureText, PlacedBlock, TextStyle, shortened,
};
use crate::picture::with_accidentals;

/// Large enough to read from the floor of a stage.
const TITLE: TextStyle = TextStyle::bold(15.0);
const FACT: TextStyle = TextStyle::plain(12.0);
const ROW_HEIGHT: f32 = 26.0;
const BASELINE: f32 = 18.0;
/// Where the columns start. The length stands at the right edge.
const TITLE_LEFT: f32 = 28.0;
const KEY_LEFT: f32 = 290.0;
const TEMPO_LEFT: f32 = 404.0;

pub(super) fn pages(
    name: &str,
    songs: &[PrintedSong],
    measure: MeasureText,
) -> Vec<Vec<PlacedBlock>> {
    let total_s = songs.iter().map(|song| song.header.duration_s).sum();
    let header = ChartHeader {
        title: name.into(),
        directions: vec![
            counted(songs.len(), "song"),
            format!("{} in all", clock(total_s, 0)),
        ],
        ..ChartHeader::default()
    };
    let mut flow = PageFlow::new();
    flow.add(heading(&header, measure), 1.0);
    for (song, number) in songs.iter().zip(1..) {
        flow.add(row(&song.header, number, measure), 1.0);
    }
    flow.pages
}

fn row(song: &ChartHeader, number: usize, measure: MeasureText) -> LayoutBlock {
    let mut block = LayoutBlock {
        height: ROW_HEIGHT,
        ..LayoutBlock::default()
    };
    block.fill(Area::new(0.0, 0.0, TEXT_WIDTH, 0.5), 0.0, Ink::Pale);
    let title = shortened(&song.title, TITLE, KEY_LEFT - TITLE_LEFT - 8.0, measure);
    let tempo = song.tempo_bpm.map(|bpm| format!("{bpm:.0} bpm"));
    let length = clock(song.duration_s, 0);
    block.text(&number.to_string(), 0.0, BASELINE, FACT, Ink::Faint);
    block.text(&title, TITLE_LEFT, BASELINE, TITLE, Ink::Strong);
    block.text(
        &with_accidentals(&song.key),
        KEY_LEFT,
        BASELINE,
        FACT,
        Ink::Strong,
    );
    block.text(
        &tempo.unwrap_or_default(),
        TEMPO_LEFT,
        BASELINE,
        FACT,
        Ink::Strong,
    );
    block.text(
        &length,
        TEXT_WIDTH - measure(&length, FACT),
        BASELINE,
        FACT,
        Ink::Faint,
    );
    block
}
