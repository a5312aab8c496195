//! Infers the columns of a table with no header: the interpretation under which most rows end where
//! the next starts.

use songmap_audio::support::Result;

use super::{Record, TableLayout, parse_error};

/// Large enough for times that are printed to a tenth of a second.
const CONTIGUITY_TOLERANCE_S: f64 = 0.11;

/// What follows a row's start.
#[derive(Clone, Copy, PartialEq)]
enum ColumnRoles {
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
) -> Result<TableLayout> {
    let holds_for_most = |test: &dyn Fn(&Record) -> bool| {
        2 * records.iter().filter(|record| test(record)).count() >= records.len()
    };
    let Some(first) = records.first() else {
        return Ok(ColumnRoles::Label.layout());
    };
    let is_forwards = |record: &Record| record.time_s(1) >= record.time_s(0);
    // Of just two numbers the second is a label, unless it could be an end.
    let has_second_time = |record: &Record| {
        let second_s = record.time_s(1);
        second_s.is_some() && (record.cells.len() > 2 || second_s > record.time_s(0))
    };
    let has_three_numbers = holds_for_most(&|record| record.has_number(1) && record.has_number(2));
    let has_value_and_label =
        is_delimited && has_three_numbers && holds_for_most(&|record| !record.cell(3).is_empty());
    let unclear = |why: &str| {
        let remedy = "add a header such as start,end,label, and use decimal points";
        let cause = format!("it is unclear which numbers are the times{why}: {remedy}");
        Err(parse_error(&first.location(), cause))
    };
    let has_split_decimals = |record: &Record| record.cells.len() > 4 && record.has_number(3);
    if has_value_and_label && records.iter().any(has_split_decimals) {
        return unclear("");
    }

    let possible: &[ColumnRoles] = if has_value_and_label {
        &[
            ColumnRoles::ValueDuration,
            ColumnRoles::DurationValue,
            ColumnRoles::EndValue,
        ]
    } else if has_three_numbers {
        &[
            ColumnRoles::End,
            ColumnRoles::ValueDuration,
            ColumnRoles::DurationValue,
        ]
    } else if holds_for_most(&has_second_time) {
        &[ColumnRoles::End, ColumnRoles::Duration]
    } else {
        &[ColumnRoles::Label]
    };
    let could_be_ends = possible[0] == ColumnRoles::End && records.iter().all(is_forwards);
    let chosen = match best_tiling(possible, records)[..] {
        // Start and end is also plausible, with gaps or overlaps. One coincidental match is not
        // enough to overrule it.
        [only] if only != ColumnRoles::End && could_be_ends => {
            if records.len() > 2 && only.contiguous_rows(records) == records.len() - 1 {
                notes.push(only.note());
                only
            } else {
                ColumnRoles::End
            }
        }
        [only] => only,
        // A first row that starts at 0 fits both end and duration. Nearly every program means end.
        [ColumnRoles::End, ..] => ColumnRoles::End,
        [one, other, ..] => {
            return unclear(&format!(
                " (the rows fit both {} and {})",
                one.describe(),
                other.describe()
            ));
        }
        [] if has_value_and_label || (has_three_numbers && !holds_for_most(&is_forwards)) => {
            notes.push(ColumnRoles::ValueDuration.note());
            ColumnRoles::ValueDuration
        }
        [] => possible[0],
    };
    Ok(chosen.layout())
}

/// Returns the interpretations with the most contiguous rows, or none if fewer than half of the
/// rows are contiguous.
fn best_tiling(possible: &[ColumnRoles], records: &[Record]) -> Vec<ColumnRoles> {
    let meetings: Vec<usize> = possible
        .iter()
        .map(|columns| columns.contiguous_rows(records))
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

impl ColumnRoles {
    fn layout(self) -> TableLayout {
        let mut layout = TableLayout::default();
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
    fn contiguous_rows(self, records: &[Record]) -> usize {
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
            Some((next_s - end_s).abs() <= CONTIGUITY_TOLERANCE_S)
        };
        let meeting = records.iter().filter(|record| meets(record) == Some(true));
        meeting.count()
    }
}
