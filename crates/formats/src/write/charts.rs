//! Writes the chart as plain text.

use std::path::Path;

use songmap_analysis::chords::Notation;
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::refuse_sound_file;
use songmap_audio::support::Result;
use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::text::one_line;

use super::{Export, ExportVariant};
use crate::chart::{
    BarVariation, Chart, ChartBar, ChartHeader, ChartLine, ChartPart, NO_CHORDS, SongSheet,
};
use crate::picture::{PrintedSong, songs_pdf};

/// So that a chart of plain triads is not cramped.
const NARROWEST_BAR: usize = 7;
/// The order of a long song is broken into lines of this width.
const ORDER_WIDTH: usize = 80;

impl Export<'_> {
    pub(super) fn chart(&self, lyrics: &TimedLyrics) -> Chart {
        let level = self.sections();
        let chart = Chart::new(
            level,
            self.analysis.album_tracks(),
            &self.analysis.grid,
            self.detected_harmony,
            self.edits,
        );
        chart.with_notes(self.notes, level).with_cues(lyrics)
    }

    /// `None` for a song with no words.
    pub(super) fn song_sheet(&self, lyrics: &TimedLyrics, chart: &Chart) -> Option<SongSheet> {
        (!lyrics.lines.is_empty())
            .then(|| SongSheet::new(lyrics, chart, self.sections(), &self.harmony()))
    }

    pub fn printed(&self) -> PrintedSong {
        let lyrics = self.timed_lyrics();
        let chart = self.chart(&lyrics);
        PrintedSong {
            header: self.header(&chart),
            notation: self.notation,
            sheet: self
                .song_sheet(&lyrics, &chart)
                .filter(|_| self.variant == ExportVariant::SongSheet),
            chart,
        }
    }

    pub(super) fn header(&self, chart: &Chart) -> ChartHeader {
        let mut directions = chart
            .key
            .map_or(Vec::new(), |key| self.notation.directions(key));
        directions.extend(chart.tempo_bpm.map(|bpm| format!("{bpm:.0} bpm")));
        directions.extend(chart.metre.map(|metre| format!("in {metre}")));
        ChartHeader {
            title: one_line(&self.name()),
            artist: self.artist.map(one_line),
            directions,
            key: chart
                .key
                .map(|key| self.notation.key_and_capo(key))
                .unwrap_or_default(),
            tempo_bpm: chart.tempo_bpm,
            duration_s: self.sections().span().duration_s(),
        }
    }
}

pub(super) fn text(export: &Export) -> String {
    let chart = export.chart(&export.timed_lyrics());
    let header = export.header(&chart);
    let mut rows = vec![header.title];
    rows.extend(header.artist);
    rows.extend([header.directions.join(", "), String::new()]);
    rows.extend(body(&chart, export.notation));
    let rows = rows.iter().map(|row| format!("{}\n", row.trim_end()));
    rows.collect()
}

fn body(chart: &Chart, notation: Notation) -> Vec<String> {
    if chart.parts.is_empty() {
        return vec![NO_CHORDS.into()];
    }
    let widths = chart.parts.iter().flat_map(|part| {
        let typed = move |bar: &ChartBar| part.typed(&bar.chords, notation);
        part.bars().map(move |bar| typed(bar).chars().count())
    });
    let width = widths.fold(NARROWEST_BAR, usize::max);

    let mut rows = order(chart);
    for part in &chart.parts {
        let cues = part.cues.iter().map(|cue| format!("\"{cue}\"")).collect();
        let remarks = [cues, chart.remarks(part, notation), part.notes.clone()].concat();
        let mut heading = format!("[{}]", part.name);
        if !remarks.is_empty() {
            heading += &format!("  {}", remarks.join("; "));
        }
        rows.extend([String::new(), heading]);
        let mut ending_above: &[usize] = &[];
        for line in &part.lines {
            rows.extend(bracket(line, width, ending_above));
            ending_above = line.bars.last().map_or(&[], |bar| &bar.only_in);
            rows.push(text_line(line, part, notation, width));
            rows.extend(exceptions(line, part, notation, width));
        }
    }
    if let Some(caveat) = chart.caveat() {
        rows.extend([String::new(), caveat.into()]);
    }
    rows
}

pub(super) fn order(chart: &Chart) -> Vec<String> {
    let mut rows = vec![String::from("Order:")];
    for (index, step) in chart.order.iter().enumerate() {
        let mut word = format!(" {}", step.name);
        if step.times > 1 {
            word += &format!(" x{}", step.times);
        }
        if index + 1 < chart.order.len() {
            word.push(',');
        }
        match rows.last_mut() {
            Some(row) if row.chars().count() + word.chars().count() <= ORDER_WIDTH => *row += &word,
            _ => rows.push(format!("      {word}")),
        }
    }
    rows
}

/// A bar line, its padding, and a bar of this width.
fn place_width(width: usize) -> usize {
    width + 4
}

/// Over an ending: `1. 3.____`. One that goes on from the line above has no number.
fn bracket(line: &ChartLine, width: usize, ending_above: &[usize]) -> Option<String> {
    let first = line.bars.iter().position(ChartBar::has_bracket)?;
    let before = " ".repeat((line.indent + first) * place_width(width));
    let length = (line.bars.len() - first) * place_width(width);
    let goes_on = first == 0 && line.bars[0].only_in == ending_above && !line.bars[0].is_pickup;
    let label = if goes_on {
        String::new()
    } else {
        line.bars[first].ending_label()
    };
    Some(format!("{before}{label:_<length$}"))
}

fn text_line(line: &ChartLine, part: &ChartPart, notation: Notation, width: usize) -> String {
    let mut text = " ".repeat(line.indent * place_width(width));
    for (index, bar) in line.bars.iter().enumerate() {
        let sign = if index == 0 && line.opens_repeat {
            "|:"
        } else {
            "| "
        };
        let chords = part.typed(&bar.chords, notation);
        text += &match bar.is_pickup {
            true => format!("{:>1$}", format!("{chords} "), place_width(width)),
            false => format!("{sign} {chords:width$} "),
        };
    }
    if line.times > 1 {
        format!("{text}:| x{}", line.times)
    } else {
        text + "|"
    }
}

/// Each under its bar, in the first row that has room for it.
fn exceptions(line: &ChartLine, part: &ChartPart, notation: Notation, width: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for (bar, place) in line.bars.iter().zip(line.indent..) {
        let left = place * place_width(width) + "| ".len();
        let variant = |variation: &BarVariation| {
            format!(
                "{}: {}",
                variation.when(),
                part.typed(&variation.chords, notation)
            )
        };
        for text in bar.variations.iter().map(variant).chain(bar.notes.clone()) {
            let note = format!("({text})");
            match rows.iter_mut().find(|row| row.chars().count() < left) {
                Some(row) => *row = format!("{row:left$}{note}"),
                None => rows.push(format!("{:left$}{note}", "")),
            }
        }
    }
    rows
}

/// One PDF: a front page, and then each chart.
pub fn save_set_list(name: &str, songs: &[PrintedSong], path: &Path) -> Result<()> {
    refuse_sound_file(path)?;
    let pdf = songs_pdf(songs, Some(name))?;
    write_atomically(path, |output| Ok(output.write_all(&pdf)?))
}
