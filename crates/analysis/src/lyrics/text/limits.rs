//! Limits on the size of lyrics, both as they are written and with their repeats written out.

use songmap_audio::support::{Error, Result};

use super::row::SourceRow;

/// The libretto of an opera takes a tenth of this.
const MAX_BYTES: u64 = 1 << 20;
/// Four hours of singing have fewer.
const MAX_LINES: usize = 5000;
/// Chords, headings and blank rows come on top of the lines.
const MAX_ROWS: usize = 4 * MAX_LINES;

pub fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_BYTES {
        let cause = "it is larger than the limit of 1 MiB for lyrics";
        return Err(Error::Limit(cause.into()));
    }
    Ok(())
}

pub(super) fn check_line_count(count: usize) -> Result<()> {
    if count > MAX_LINES {
        return Err(Error::Limit(format!(
            "it has {count} lines, and the limit for lyrics is {MAX_LINES}"
        )));
    }
    Ok(())
}

/// Refuses a text of very many rows before any of them is parsed.
pub(super) fn check_row_count(rows: &[String]) -> Result<()> {
    /// Rolling captions take this many for each line, with their numbers and times.
    const MAX_ROWS_PER_LINE: usize = 8;
    let count = rows.iter().filter(|row| !row.is_empty()).count();
    if count > MAX_ROWS_PER_LINE * MAX_LINES {
        return check_line_count(count);
    }
    Ok(())
}

/// Counts what is produced while repeats are written out, so that a short text cannot grow without
/// bound.
#[derive(Default)]
pub(super) struct ExpansionBudget {
    rows: usize,
    lines: usize,
    bytes: usize,
}

impl ExpansionBudget {
    /// Call this before the row is copied.
    pub fn spend(&mut self, row: &SourceRow) -> Result<()> {
        self.rows += 1;
        self.lines += usize::from(row.text().is_some());
        // A chord counts as one byte, which is the least that it takes in a text.
        self.spend_bytes(match row {
            SourceRow::Text(line) => line.text.len() + line.chords.len(),
            SourceRow::Heading { name, .. } => name.len(),
            SourceRow::Chords(chords) => chords.len(),
            SourceRow::Blank | SourceRow::Notation | SourceRow::Count(_) => 0,
        })
    }

    pub fn spend_bytes(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        let limit = if self.lines > MAX_LINES || self.rows > MAX_ROWS {
            format!("{MAX_LINES} lines")
        } else if self.bytes as u64 > MAX_BYTES {
            "1 MiB".into()
        } else {
            return Ok(());
        };
        Err(Error::Limit(format!(
            "with its repeats written out, it passes the limit of {limit} for lyrics"
        )))
    }

    pub fn copy(&mut self, rows: &[SourceRow]) -> Result<Vec<SourceRow>> {
        rows.iter().try_for_each(|row| self.spend(row))?;
        Ok(rows.to_vec())
    }
}
