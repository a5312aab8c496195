//! Attaches the user's notes to a chart. A part is written once, so each note says which pass it is
//! for.

use songmap_analysis::form::{Level, Notes};
use songmap_audio::support::text::{one_line, ordinal};

use super::{Chart, ChartPart};

/// A note's time is a bar line, which rounding could put into the bar before.
const INTO_BAR_S: f64 = 0.05;

impl Chart {
    pub fn with_notes(mut self, notes: &Notes, level: &Level) -> Self {
        for (_, note) in notes.placed(level) {
            let time_s = note.time_s + INTO_BAR_S;
            let text = one_line(&note.text);
            if let Some((part, pass)) = self.nearest_pass(time_s) {
                let bar_time_s = (!note.is_on_section).then_some(time_s);
                self.parts[part].add_note(pass, bar_time_s, text);
            }
        }
        self
    }

    /// The indices of a part and of one of its passes.
    fn nearest_pass(&self, time_s: f64) -> Option<(usize, usize)> {
        let mut distances_s = Vec::new();
        for (part, chart_part) in self.parts.iter().enumerate() {
            for (pass, span) in chart_part.passes.iter().enumerate() {
                distances_s.push((
                    (part, pass),
                    (span.start_s - time_s).max(time_s - span.end_s),
                ));
            }
        }
        let nearest = distances_s
            .into_iter()
            .min_by(|(_, a), (_, b)| a.total_cmp(b));
        nearest.map(|(place, _)| place)
    }
}

impl ChartPart {
    /// Under the bar at this time, and else beside the heading.
    fn add_note(&mut self, pass: usize, bar_time_s: Option<f64>, text: String) {
        let text = match self.passes.len() {
            1 => text,
            _ => format!("{}: {text}", ordinal(pass + 1)),
        };
        let mut bars = self.lines.iter_mut().flat_map(|line| &mut line.bars);
        let bar =
            bar_time_s.and_then(|time_s| bars.find(|bar| bar.occurrence_at(time_s).is_some()));
        match bar {
            Some(bar) => bar.notes.push(text),
            None => self.notes.push(text),
        }
    }
}
