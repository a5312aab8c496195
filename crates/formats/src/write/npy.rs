//! Writes NumPy's .npy format, version 1.0, in batches of rows so that the dense matrix is never in
//! memory.

use std::io::Write;

use songmap_audio::support::{Result, Span};

use super::Export;
use crate::picture::Heatmap;

/// About 30 MB for the longest song, and large enough for efficient matrix products.
const ROWS_AT_ONCE: usize = 256;
/// The format's name and version.
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The format wants the data to start at a multiple of 64.
const HEADER_BYTES: usize = 128;

/// With no matrix, the times of the affinity's rows are written.
pub(super) fn write(export: &Export, output: &mut dyn Write) -> Result<()> {
    match export.heatmap() {
        Some(heatmap) => write_matrix(&heatmap, output),
        None => write_times(&export.analysis.evidence.affinity.spans, output),
    }
}

/// As float32.
fn write_matrix(heatmap: &Heatmap, output: &mut dyn Write) -> Result<()> {
    let height = heatmap.row_count();
    let width = heatmap.column_count();
    output.write_all(&header("<f4", height, width))?;
    let rows: Vec<usize> = (0..height).collect();
    let columns: Vec<usize> = (0..width).collect();
    for rows in rows.chunks(ROWS_AT_ONCE) {
        let values = heatmap.values(rows, &columns).values;
        let bytes: Vec<u8> = values.into_iter().flat_map(f32::to_le_bytes).collect();
        output.write_all(&bytes)?;
    }
    Ok(())
}

/// The start and the end in seconds, as float64.
fn write_times(spans: &[Span], output: &mut dyn Write) -> Result<()> {
    let mut bytes = header("<f8", spans.len(), 2);
    for span in spans {
        bytes.extend(span.start_s.to_le_bytes());
        bytes.extend(span.end_s.to_le_bytes());
    }
    Ok(output.write_all(&bytes)?)
}

fn header(kind: &str, rows: usize, columns: usize) -> Vec<u8> {
    let text_bytes = HEADER_BYTES - MAGIC.len() - size_of::<u16>();
    let shape = format!("({rows}, {columns})");
    let text = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}");
    let text = format!("{text:width$}\n", width = text_bytes - 1);
    [MAGIC, &(text_bytes as u16).to_le_bytes(), text.as_bytes()].concat()
}
