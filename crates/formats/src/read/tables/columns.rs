//! What the columns of a table with no header mean: of the possible readings, the one under which
//! the rows tile time.

use songmap_audio::support::Result;

use super::{Layout, Record, broken};

/// An end meets the next start if it is this near. Times printed to a tenth of a second must still
/// meet.
const MEETING_S: f64 = 0.11;

/// What follows a row's start.
#[derive(Clone, Copy, PartialEq)]
enum Columns {
    Label,
    End,
    Duration,
    /// Sonic Annotator with `--csv-end-times`.
    EndValue,
    /// Sonic Visualiser's regions.
    ValueDuration,
    /// Sonic Annotator.
    DurationValue,
}

/// With `is_delimited`, every cell is a column. Between spaces, a number may as well be the first
/// word of a label.
pub(super) fn choose(
    records: &[Record],
    is_delimited: bool,
    notes: &mut Vec<String>,
) -> Result<Layout> {
    let maximum = |test: &dyn Fn(&Record) -> bool| {
        2 * records.iter().filter(|record| test(record)).count() >= records.len()
    };
    let Some(first) = records.first() else {
        return Ok(Columns::Label.layout());
    };
    let is_forwards = |record: &Record| record.time_s(1) >= record.time_s(0);
    // Of just two numbers the second is a label, unless it could be an end.
    let has_second_time = |record: &Record| {
        let second_s = record.time_s(1);
        second_s.is_some() && (record.cells.len() > 2 || second_s > record.time_s(0))
    };
    let has_three_numbers = maximum(&|record| record.has_number(1) && record.has_number(2));
    let has_value_and_label =
        is_delimited && has_three_numbers && maximum(&|record| !record.cell(3).is_empty());
    let unclear = |why: &str| {
        let remedy = "add a header such as start,end,label, and use decimal points";
        let cause = format!("it is unclear which numbers are the times{why}: {remedy}");
        Err(broken(&first.place(), cause))
    };
    let has_split_decimals = |record: &Record| record.cells.len() > 4 && record.has_number(3);
    if has_value_and_label && records.iter().any(has_split_decimals) {
        return unclear("");
    }

    let possible: &[Columns] = if has_value_and_label {
        &[
            Columns::ValueDuration,
            Columns::DurationValue,
            Columns::EndValue,
        ]
    } else if has_three_numbers {
        &[Columns::End, Columns::ValueDuration, Columns::DurationValue]
    } else if maximum(&has_second_time) {
        &[Columns::End, Columns::Duration]
    } else {
        &[Columns::Label]
    };
    let could_be_ends = possible[0] == Columns::End && records.iter().all(is_forwards);
    let chosen = match best_tiling(possible, records)[..] {
        // Start and end make sense too, with gaps or overlaps. It takes more than a chance meeting
        // to overrule that.
        [only] if only != Columns::End && could_be_ends => {
            if records.len() > 2 && only.meetings(records) == records.len() - 1 {
                notes.push(only.note());
                only
            } else {
                Columns::End
            }
        }
        [only] => only,
        // From 0, a first row's end is its duration too. Start and end is what nearly every program
        // means.
        [Columns::End, ..] => Columns::End,
        [one, other, ..] => {
            return unclear(&format!(
                " (the rows fit both {} and {})",
                one.describe(),
                other.describe()
            ));
        }
        [] if has_value_and_label || (has_three_numbers && !maximum(&is_forwards)) => {
            notes.push(Columns::ValueDuration.note());
            Columns::ValueDuration
        }
        [] => possible[0],
    };
    Ok(chosen.layout())
}

/// The readings under which most rows end where the next starts. None, if that is under half of the
/// rows.
fn best_tiling(possible: &[Columns], records: &[Record]) -> Vec<Columns> {
    let meetings: Vec<usize> = possible
        .iter()
        .map(|columns| columns.meetings(records))
        .collect();
    let maximum = meetings.iter().copied().max().unwrap_or(0);
    if maximum == 0 || 2 * maximum < records.len() - 1 {
        return Vec::new();
    }
    let scored = possible.iter().zip(meetings);
    scored
        .filter(|(_, meetings)| *meetings == maximum)
        .map(|(columns, _)| *columns)
        .collect()
}

impl Columns {
    fn layout(self) -> Layout {
        let mut layout = Layout::default();
        match self {
            Self::Label => {}
            Self::End | Self::EndValue => layout.end = Some(1),
            Self::Duration | Self::DurationValue => layout.duration = Some(1),
            Self::ValueDuration => layout.duration = Some(2),
        }
        layout.value = match self {
            Self::ValueDuration => Some(1),
            Self::EndValue | Self::DurationValue => Some(2),
            Self::Label | Self::End | Self::Duration => None,
        };
        let last_number = layout.end.max(layout.duration).max(layout.value);
        layout.label = Some(last_number.unwrap_or(0) + 1);
        layout
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Label => "time, label",
            Self::End => "start, end",
            Self::Duration => "time, duration",
            Self::EndValue => "start, end, value",
            Self::ValueDuration => "time, value, duration",
            Self::DurationValue => "time, duration, value",
        }
    }

    fn note(self) -> String {
        let columns = self.describe();
        format!("the columns were taken for {columns}; a header would settle it")
    }

    /// How many rows end where the next one starts.
    fn meetings(self, records: &[Record]) -> usize {
        let layout = self.layout();
        let mut starts_s: Vec<f64> = records.iter().filter_map(|r| r.time_s(0)).collect();
        starts_s.sort_by(f64::total_cmp);
        let meets = |record: &Record| -> Option<bool> {
            let start_s = record.time_s(0)?;
            let end_s = match layout.end {
                Some(end) => record.time_s(end)?,
                None => start_s + record.time_s(layout.duration?)?,
            };
            let next_s = starts_s.get(starts_s.partition_point(|&other_s| other_s <= start_s))?;
            Some((next_s - end_s).abs() <= MEETING_S)
        };
        let meeting = records.iter().filter(|record| meets(record) == Some(true));
        meeting.count()
    }
}
