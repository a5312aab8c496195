//! Typesets a chart: the order of its sections as a row of chips, and each part as a heading and
//! lines of bars.

use songmap_analysis::chords::{ChordSymbol, Notation, engraved};
use songmap_analysis::form::Tint;

use super::marks::{Area, Ink, LayoutBlock, MeasureText, TextStyle, shortened};
use crate::chart::{BARS_IN_LINE, Chart, ChartBar, ChartLine, ChartPart, changes};

const ROOT: TextStyle = TextStyle::bold(19.0);
const QUALITY: TextStyle = TextStyle::plain(14.0);
const SLASH: TextStyle = TextStyle::plain(14.0);
const LABEL: TextStyle = TextStyle::bold(12.0);

const NOTE: TextStyle = TextStyle::plain(11.0);

pub(super) const CHIP_HEIGHT: f32 = 20.0;
const CHIP_PADDING: f32 = 7.0;
pub(super) const CHIP_GAP: f32 = 5.0;
/// A user's label may be a sentence.
const LONGEST_LABEL: f32 = 170.0;
const BAR_HEIGHT: f32 = 30.0;
/// Between a bar line and a chord, with room for the dots of a repeat sign.
const BAR_PADDING: f32 = 13.0;
const CHORD_GAP: f32 = 6.0;
const LINE_GAP: f32 = 7.0;
const NOTE_HEIGHT: f32 = 14.0;
const BRACKET_HEIGHT: f32 = 14.0;
const STROKE: f32 = 1.0;
/// A heading with more would be taller than its bars.
const MAX_CUES: usize = 6;
/// To the right of the lines, for "×4".
const COUNT_MARGIN: f32 = 30.0;

pub(super) struct Engraver<'a> {
    pub chart: &'a Chart,
    pub notation: Notation,
    pub width: f32,
    pub measure: MeasureText<'a>,
}

/// A chord or a slash.
struct BeatSymbol {
    beat: usize,
    pieces: Vec<(String, TextStyle)>,
    ink: Ink,
    /// With the gap after it.
    width: f32,
}

impl Engraver<'_> {
    /// A block for each row of chips, and one for the rule under them.
    pub fn order(&self) -> Vec<LayoutBlock> {
        let mut rows: Vec<LayoutBlock> = Vec::new();
        let mut left = f32::INFINITY;
        for step in &self.chart.order {
            let tint = self.chart.parts[step.part].tint;
            let name = step.title();
            if left + chip(&mut LayoutBlock::default(), &name, tint, 0.0, self.measure).width
                > self.width
            {
                left = 0.0;
                rows.push(LayoutBlock {
                    height: CHIP_HEIGHT + CHIP_GAP,
                    ..LayoutBlock::default()
                });
            }
            if let Some(row) = rows.last_mut() {
                let area = chip(row, &name, tint, left, self.measure);
                row.hit_areas.push(area);
                left = area.right() + CHIP_GAP;
            }
        }
        let mut rule = LayoutBlock {
            height: 2.0 * CHIP_GAP,
            ..LayoutBlock::default()
        };
        rule.fill(
            Area::new(0.0, CHIP_GAP, self.width, STROKE / 2.0),
            0.0,
            Ink::Pale,
        );
        rows.push(rule);
        rows
    }

    /// A block for each line. The first has the heading too.
    pub fn part(&self, part: &ChartPart) -> Vec<LayoutBlock> {
        let mut blocks = vec![LayoutBlock::default(); part.lines.len()];
        if let Some(first) = blocks.first_mut() {
            self.heading(first, part);
        }
        let mut ending_above: &[usize] = &[];
        for (block, line) in blocks.iter_mut().zip(&part.lines) {
            self.bracket(block, line, ending_above);
            self.line(block, line, part);
            ending_above = line.bars.last().map_or(&[], |bar| &bar.only_in);
        }
        blocks
    }

    fn heading(&self, block: &mut LayoutBlock, part: &ChartPart) {
        let chip = chip(block, &part.name, part.tint, 0.0, self.measure);
        let mut left = chip.right() + 2.0 * CHIP_GAP;
        let mut baseline = centred(chip, NOTE);
        block.height = CHIP_HEIGHT + CHIP_GAP;
        let remarks = self.chart.remarks(part, self.notation).into_iter();
        let remarks =
            remarks.map(|remark| (with_accidentals(&remark).replace('-', "–"), Ink::Faint));
        let notes = part.notes.iter().map(|note| (note.clone(), Ink::Strong));
        let cues = part
            .cues
            .iter()
            .take(MAX_CUES)
            .map(|cue| (format!("“{cue}”"), Ink::Faint));
        for (remark, ink) in cues.chain(remarks).chain(notes) {
            let remark = shortened(&remark, NOTE, self.width, self.measure);
            let width = (self.measure)(&remark, NOTE);
            if left + width > self.width {
                left = 0.0;
                baseline = block.height + NOTE.size;
                block.height += NOTE_HEIGHT + CHIP_GAP;
            }
            block.text(&remark, left, baseline, NOTE, ink);
            left += width + 3.0 * CHIP_GAP;
        }
    }

    fn bar_width(&self) -> f32 {
        (self.width - COUNT_MARGIN) / BARS_IN_LINE as f32
    }

    /// Draws the bracket over an ending. A continuation from the line above has no hook or number.
    fn bracket(&self, block: &mut LayoutBlock, line: &ChartLine, ending_above: &[usize]) {
        let Some(first) = line.bars.iter().position(ChartBar::has_bracket) else {
            return;
        };
        let left = (line.indent + first) as f32 * self.bar_width();
        let width = (line.bars.len() - first) as f32 * self.bar_width();
        let top = block.height;
        block.fill(Area::new(left, top, width, STROKE), 0.0, Ink::Strong);
        if first == 0 && line.bars[0].only_in == ending_above && !line.bars[0].is_pickup {
            block.height += CHIP_GAP;
            return;
        }
        let label = shortened(&line.bars[first].ending_label(), NOTE, width, self.measure);
        let hook = Area::new(left, top, STROKE, BRACKET_HEIGHT - 3.0);
        block.fill(hook, 0.0, Ink::Strong);
        block.text(&label, left + 5.0, top + NOTE.size + 1.5, NOTE, Ink::Strong);
        block.height += BRACKET_HEIGHT;
    }

    fn line(&self, block: &mut LayoutBlock, line: &ChartLine, part: &ChartPart) {
        let width = self.bar_width();
        let top = block.height;
        let place = |index: usize| {
            // A pickup's width is proportional to its beats, with a minimum that fits a chord.
            let pickup = line.bars.get(index).filter(|bar| bar.is_pickup);
            let share = pickup.map_or(1.0, |bar| {
                (bar.chords.len() as f32 / part.usual_beats as f32).clamp(0.4, 1.0)
            });
            Area::new(
                ((line.indent + index + 1) as f32 - share) * width,
                top,
                share * width,
                BAR_HEIGHT,
            )
        };
        for index in usize::from(line.bars[0].is_pickup)..=line.bars.len() {
            let bar_line = Area::new(place(index).left, top, STROKE, BAR_HEIGHT);
            block.fill(bar_line, 0.0, Ink::Faint);
        }
        for (index, bar) in line.bars.iter().enumerate() {
            self.chords(block, bar, place(index), part);
            self.exceptions(block, bar, place(index), part);
            block.hit_areas.push(place(index));
        }
        let exception_rows = line.bars.iter().map(|bar| bar.variations.len()).max();
        block.height += BAR_HEIGHT + NOTE_HEIGHT * exception_rows.unwrap_or(0) as f32;
        for (index, bar) in line.bars.iter().enumerate() {
            self.notes(block, bar, place(index));
        }
        block.height += LINE_GAP;
        if line.opens_repeat {
            repeat_sign(block, place(0), 1.0);
        }
        if line.times > 1 {
            let margin = place(line.bars.len());
            let count = format!("×{}", line.times);
            repeat_sign(block, margin, -1.0);
            block.text(
                &count,
                margin.left + 6.0,
                centred(margin, LABEL),
                LABEL,
                Ink::Strong,
            );
        }
    }

    /// Draws each note in its own row, starting at its bar or further left if it would overflow.
    fn notes(&self, block: &mut LayoutBlock, bar: &ChartBar, area: Area) {
        for note in &bar.notes {
            let note = shortened(note, NOTE, self.width, self.measure);
            let latest = self.width - (self.measure)(&note, NOTE);
            block.height += NOTE_HEIGHT;
            let left = (area.left + BAR_PADDING).min(latest);
            block.text(&note, left, block.height - 4.0, NOTE, Ink::Strong);
        }
    }

    /// The bar's chord symbols and, if its rhythm is irregular, a slash on each beat that continues
    /// a chord.
    fn beat_symbols(&self, bar: &ChartBar, part: &ChartPart) -> Vec<BeatSymbol> {
        let beats = bar.chords.len();
        let changes = changes(&bar.chords);
        let is_counted = part.needs_counting(&bar.chords);
        let symbol = |beat: usize| {
            let (pieces, ink) = match changes.iter().find(|(start, _)| *start == beat) {
                Some(&(_, chord)) => {
                    let ink = if chord.is_some() {
                        Ink::Strong
                    } else {
                        Ink::Faint
                    };
                    (pieces(&self.notation.symbol(chord, part.key)), ink)
                }
                None if is_counted => (vec![("/".into(), SLASH)], Ink::Faint),
                None => return None,
            };
            let widths = pieces
                .iter()
                .map(|(text, style)| (self.measure)(text, *style));
            let width = widths.sum::<f32>() + CHORD_GAP;
            Some(BeatSymbol {
                beat,
                pieces,
                ink,
                width,
            })
        };
        (0..beats).filter_map(symbol).collect()
    }

    /// Draws each symbol at its beat, as far as its neighbours allow. A crowded bar is scaled down.
    fn chords(&self, block: &mut LayoutBlock, bar: &ChartBar, area: Area, part: &ChartPart) {
        let symbols = self.beat_symbols(bar, part);
        let start = area.left + BAR_PADDING;
        let room = area.width - BAR_PADDING - CHORD_GAP;
        let mut needed: f32 = symbols.iter().map(|symbol| symbol.width).sum();
        let scale = (room / needed).min(1.0);
        let mut pen = start;
        for symbol in symbols {
            let on_beat = start + room * symbol.beat as f32 / bar.chords.len() as f32;
            let latest = start + room - scale * needed;
            pen = on_beat.min(latest).max(pen);
            for (text, style) in &symbol.pieces {
                block.text(
                    text,
                    pen,
                    centred(area, ROOT),
                    style.scaled(scale),
                    symbol.ink,
                );
                pen += scale * (self.measure)(text, *style);
            }
            pen += scale * CHORD_GAP;
            needed -= symbol.width;
        }
    }

    fn exceptions(&self, block: &mut LayoutBlock, bar: &ChartBar, area: Area, part: &ChartPart) {
        for (variation, row) in bar.variations.iter().zip(1..) {
            let chords =
                engraved(&part.typed(&variation.chords, self.notation)).replace(" .", " /");
            let note = format!("{}: {chords}", variation.when());
            let room = area.width - BAR_PADDING;
            let style = NOTE.scaled((room / (self.measure)(&note, NOTE)).min(1.0));
            let baseline = area.bottom() + NOTE_HEIGHT * row as f32 - 4.0;
            block.text(&note, area.left + BAR_PADDING, baseline, style, Ink::Faint);
        }
    }
}

/// A section's name on its colour.
pub(super) fn chip(
    block: &mut LayoutBlock,
    name: &str,
    tint: Tint,
    left: f32,
    measure: MeasureText,
) -> Area {
    let name = shortened(name, LABEL, LONGEST_LABEL, measure);
    let area = Area::new(
        left,
        0.0,
        measure(&name, LABEL) + 2.0 * CHIP_PADDING,
        CHIP_HEIGHT,
    );
    block.fill(area, 4.0, Ink::Section(tint));
    block.text(
        &name,
        left + CHIP_PADDING,
        centred(area, LABEL),
        LABEL,
        Ink::OnSection,
    );
    area
}

fn pieces(symbol: &ChordSymbol) -> Vec<(String, TextStyle)> {
    vec![
        (engraved(&symbol.root), ROOT),
        (engraved(&symbol.quality), QUALITY),
        (engraved(&symbol.bass), QUALITY),
    ]
}

/// Replaces `#` and `b` in the note names of a sentence with sharp and flat signs.
pub fn with_accidentals(sentence: &str) -> String {
    let is_note = |word: &str| word.len() == 2 && word.starts_with(|c| ('A'..='G').contains(&c));
    let word = |word: &str| {
        if is_note(word) {
            engraved(word)
        } else {
            word.into()
        }
    };
    sentence.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// The baseline that puts capitals in the middle of an area.
fn centred(area: Area, style: TextStyle) -> f32 {
    const CAPITAL_HEIGHT: f32 = 0.73;
    area.top + (area.height + CAPITAL_HEIGHT * style.size) / 2.0
}

/// Draws a repeat sign at the left edge of `area`. The dots are on the right if `side` is 1, and on
/// the left if it is -1.
fn repeat_sign(block: &mut LayoutBlock, area: Area, side: f32) {
    const THICK: f32 = 3.0;
    const DOT: f32 = 3.4;
    let middle = area.left + STROKE / 2.0 + side;
    let thick = Area::new(middle - THICK / 2.0, area.top, THICK, area.height);
    block.fill(thick, 0.0, Ink::Strong);
    for share in [0.37, 0.63] {
        let top = area.top + share * area.height - DOT / 2.0;
        let dot = Area::new(middle + 5.5 * side - DOT / 2.0, top, DOT, DOT);
        block.fill(dot, DOT / 2.0, Ink::Strong);
    }
}
