//! Parses MP4 and QuickTime for the audio tracks and their edit lists.

use std::ops::Range;

use super::{AudioTrack, Container, MAX_CHUNKS};

/// Older QuickTime files have no `ftyp`.
pub(super) const FIRST_BOXES: [&[u8; 4]; 5] = [b"ftyp", b"moov", b"mdat", b"wide", b"free"];
/// Far more than any film has.
const MAX_TRACKS: usize = 100;

impl Container {
    pub(super) fn parse_mp4(&mut self) -> Option<()> {
        let movie = self.find_box(0..self.length, &[b"moov"])?;
        let mut rest = movie.clone();
        for _ in 0..MAX_TRACKS {
            let track = self.find_box(rest.clone(), &[b"trak"])?;
            rest.start = track.end;
            let handler = self.find_box(track.clone(), &[b"mdia", b"hdlr"])?;
            if &self.read_at(handler.start + 8)? != b"soun" {
                continue;
            }
            let header = self.find_box(track.clone(), &[b"tkhd"])?;
            let [_version, _, _, flags] = self.read_at(header.start)?;
            let sound_track = AudioTrack {
                id: self.field_after_dates(&header)?,
                is_default: flags & 1 != 0,
                edits_s: self.edits_s(&movie, &track).unwrap_or_default(),
            };
            self.info.tracks.push(sound_track);
        }
        Some(())
    }

    fn edits_s(&mut self, movie: &Range<u64>, track: &Range<u64>) -> Option<Vec<Range<f64>>> {
        // An edit's start is in the track's timescale, and its duration in the movie's.
        let movie_hz = self.ticks_per_s(movie, &[b"mvhd"])?;
        let track_hz = self.ticks_per_s(track, &[b"mdia", b"mdhd"])?;
        // A fragmented file's header was written before its length was known.
        let is_fragmented = self.find_box(movie.clone(), &[b"mvex"]).is_some();
        let list = self.find_box(track.clone(), &[b"edts", b"elst"])?;
        let is_wide = self.read_at(list.start)? == [1];
        let field_bytes = if is_wide { 8 } else { 4 };
        let entry_bytes = 2 * field_bytes + 4;
        let count = (list.end - list.start).checked_sub(8)? / entry_bytes;

        let mut edits_s = Vec::new();
        for index in 0..count.min(MAX_CHUNKS as u64) {
            let entry = list.start + 8 + index * entry_bytes;
            let length = self.signed_at(entry, is_wide)?;
            let start = self.signed_at(entry + field_bytes, is_wide)?;
            // An empty edit delays the audio relative to the video. Like ffmpeg, we ignore it.
            if start < 0 {
                continue;
            }
            let start_s = start as f64 / track_hz;
            let length_s = if length <= 0 || is_fragmented {
                f64::INFINITY
            } else {
                length as f64 / movie_hz
            };
            edits_s.push(start_s..start_s + length_s);
        }
        Some(edits_s)
    }

    fn signed_at(&mut self, offset: u64, is_wide: bool) -> Option<i64> {
        if is_wide {
            self.read_at(offset).map(i64::from_be_bytes)
        } else {
            Some(i32::from_be_bytes(self.read_at(offset)?).into())
        }
    }

    fn ticks_per_s(&mut self, within: &Range<u64>, header: &[&[u8; 4]]) -> Option<f64> {
        let header = self.find_box(within.clone(), header)?;
        let ticks = self.field_after_dates(&header)?;
        (ticks > 0).then_some(ticks.into())
    }

    /// Reads the field after the version and the two dates of an `mvhd`, `tkhd` or `mdhd` box. The
    /// dates are 64-bit in version 1.
    fn field_after_dates(&mut self, header: &Range<u64>) -> Option<u32> {
        let is_wide = self.read_at(header.start)? == [1];
        let offset = header.start + if is_wide { 20 } else { 12 };
        self.read_at(offset).map(u32::from_be_bytes)
    }

    /// The contents of the first box along a path of box names.
    fn find_box(&mut self, mut within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
        let Some((name, deeper)) = path.split_first() else {
            return Some(within);
        };
        for _ in 0..MAX_CHUNKS {
            let (size, header_bytes) = match u32::from_be_bytes(self.read_at(within.start)?) {
                0 => (within.end - within.start, 8),
                1 => (u64::from_be_bytes(self.read_at(within.start + 8)?), 16),
                size => (size.into(), 8),
            };
            let end = within
                .start
                .checked_add(size)
                .filter(|&end| size >= header_bytes && end <= within.end)?;
            if &&self.read_at(within.start + 4)? == name {
                return self.find_box(within.start + header_bytes..end, deeper);
            }
            within.start = end;
        }
        None
    }
}
