//! Stores 16-bit stereo frames: the first minutes in memory, and the rest in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::support::lock;

/// 1 MiB, or 6 s.
pub(super) const CHUNK_FRAMES: usize = 1 << 18;
/// Twelve minutes: nearly every song, and only the start of an album.
const CHUNKS_IN_MEMORY: usize = 120;

type Frame = [i16; 2];

#[derive(Debug)]
enum Chunk {
    InMemory(Vec<Frame>),
    InFile { first_byte: u64 },
}

#[derive(Debug, Default)]
pub struct FrameStore {
    chunks: Vec<Chunk>,
    file: Option<Mutex<File>>,
    pub count: usize,
}

impl FrameStore {
    /// Appends a chunk. Only the last may be short. If the disk write fails, the chunk stays in
    /// memory.
    pub(super) fn push(&mut self, frames: Vec<Frame>) {
        self.count += frames.len();
        let written = (self.chunks.len() >= CHUNKS_IN_MEMORY).then(|| self.write(&frames));
        self.chunks.push(match written {
            Some(Ok(first_byte)) => Chunk::InFile { first_byte },
            _ => Chunk::InMemory(frames),
        });
    }

    fn write(&mut self, frames: &[Frame]) -> io::Result<u64> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        let first_byte = file.seek(SeekFrom::End(0))?;
        let bytes: Vec<[u8; 2]> = frames
            .as_flattened()
            .iter()
            .map(|sample| sample.to_ne_bytes())
            .collect();
        file.write_all(bytes.as_flattened())?;
        Ok(first_byte)
    }

    /// Copies frames, which must all lie within the song. If a disk read fails, that part of
    /// `output` is unchanged.
    pub fn copy(&self, mut first: usize, mut output: &mut [[f32; 2]]) {
        let scaled = |sample: i16| f32::from(sample) / 32_768.0;
        while !output.is_empty() {
            let offset = first % CHUNK_FRAMES;
            let (in_chunk, later) = output.split_at_mut(output.len().min(CHUNK_FRAMES - offset));
            match &self.chunks[first / CHUNK_FRAMES] {
                Chunk::InMemory(frames) => {
                    for (frame, kept) in in_chunk.iter_mut().zip(&frames[offset..]) {
                        *frame = kept.map(scaled);
                    }
                }
                Chunk::InFile { first_byte } => {
                    let bytes = self.read(
                        first_byte + (offset * size_of::<Frame>()) as u64,
                        in_chunk.len(),
                    );
                    for (sample, &kept) in in_chunk
                        .as_flattened_mut()
                        .iter_mut()
                        .zip(bytes.unwrap_or_default().as_chunks().0)
                    {
                        *sample = scaled(i16::from_ne_bytes(kept));
                    }
                }
            }
            first += in_chunk.len();
            output = later;
        }
    }

    fn read(&self, first_byte: u64, frame_count: usize) -> Option<Vec<u8>> {
        let mut file = lock(self.file.as_ref()?);
        let mut bytes = vec![0; frame_count * size_of::<Frame>()];
        file.seek(SeekFrom::Start(first_byte)).ok()?;
        file.read_exact(&mut bytes).ok()?;
        Some(bytes)
    }

    #[cfg(any(test, feature = "testing"))]
    pub fn all(&self) -> Vec<Frame> {
        let mut frames = vec![[0.0; 2]; self.count];
        self.copy(0, &mut frames);
        frames
            .iter()
            .map(|frame| frame.map(|sample| (sample * 32_768.0) as i16))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_read_the_same_across_the_edge_between_memory_and_file() {
        let frame = |index: usize| [index as i16, (index / CHUNK_FRAMES) as i16];
        let mut store = FrameStore::default();
        for chunk in 0..CHUNKS_IN_MEMORY + 2 {
            store.push(
                (chunk * CHUNK_FRAMES..)
                    .take(CHUNK_FRAMES)
                    .map(frame)
                    .collect(),
            );
        }
        assert!(matches!(
            store.chunks[CHUNKS_IN_MEMORY],
            Chunk::InFile { .. }
        ));
        let first = CHUNKS_IN_MEMORY * CHUNK_FRAMES - 5;
        let mut output = vec![[9.0; 2]; CHUNK_FRAMES + 10];
        store.copy(first, &mut output);
        let expected =
            (first..).map(|index| frame(index).map(|sample| f32::from(sample) / 32_768.0));
        assert!(
            output
                .iter()
                .zip(expected)
                .all(|(in_chunk, expected)| *in_chunk == expected)
        );
    }
}
