//! NumPy's .npy, version 1.0, written a few rows at a time so that no dense matrix is ever held.

use std::io::Write;

use super::Export;
use crate::error::Result;

const ROWS_AT_ONCE: usize = 256;

/// The matrix as float32; with no matrix, the start and end in seconds of each row of the affinity, as float64.
pub(super) fn write(export: &Export, output: &mut dyn Write) -> Result<()> {
    let Some(heatmap) = export.heatmap() else {
        let spans = &export.analysis.evidence.affinity.spans;
        let times = spans
            .iter()
            .flat_map(|span| [span.start_s, span.end_s])
            .flat_map(f64::to_le_bytes);
        return Ok(output.write_all(&[header("<f8", (spans.len(), 2)), times.collect()].concat())?);
    };
    output.write_all(&header("<f4", heatmap.shape()))?;
    let (rows, columns): (Vec<usize>, Vec<usize>) = (
        (0..heatmap.shape().0).collect(),
        (0..heatmap.shape().1).collect(),
    );
    for rows in rows.chunks(ROWS_AT_ONCE) {
        output.write_all(
            &heatmap
                .values(rows, &columns)
                .values
                .into_iter()
                .flat_map(f32::to_le_bytes)
                .collect::<Vec<_>>(),
        )?;
    }
    Ok(())
}

fn header(kind: &str, (rows, columns): (usize, usize)) -> Vec<u8> {
    // Padded so that the data starts at byte 128.
    let description = format!(
        "{:117}\n",
        format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}")
    );
    [
        b"\x93NUMPY\x01\x00",
        &(description.len() as u16).to_le_bytes()[..],
        description.as_bytes(),
    ]
    .concat()
}
