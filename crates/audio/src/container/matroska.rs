//! Parses Matroska and WebM for the title and the default track, and skips damaged regions.

use std::io::{Seek, SeekFrom};
use std::ops::Range;

use super::{AudioTrack, Container, MAX_CHUNKS};

// The elements' IDs, from RFC 9559.
const SEGMENT: u32 = 0x1853_8067;
const INFO: u32 = 0x1549_A966;
const TITLE: u32 = 0x7BA9;
const TRACKS: u32 = 0x1654_AE6B;
const TRACK_ENTRY: u32 = 0xAE;
const TRACK_NUMBER: u32 = 0xD7;
const TRACK_TYPE: u32 = 0x83;
const FLAG_DEFAULT: u32 = 0x88;
const CLUSTER: u32 = 0x1F43_B675;
const TIMESTAMP: u32 = 0xE7;
const CHECKSUM: u32 = 0xBF;
const VOID: u8 = 0xEC;

const AUDIO_TRACK_TYPE: u64 = 2;
/// The size of a Void element's ID and its eight-byte length.
const VOID_HEADER_BYTES: u64 = 9;
const SEARCH_BYTES: u64 = 1 << 16;

#[derive(Clone)]
struct EbmlElement {
    id: u32,
    offset: u64,
    /// Clamped to the end of the file, which is also used if the length is unknown.
    body: Range<u64>,
}

impl Container {
    pub(super) fn parse_matroska(&mut self) -> Option<()> {
        let segment = self.child(&(0..self.length), SEGMENT)?;
        let parts = self.children(&segment.body);
        let part = |id: u32| parts.iter().find(|part| part.id == id);
        self.info.first_cluster = part(CLUSTER).map(|cluster| cluster.offset);
        if let Some(title) = self.child(&part(INFO)?.body, TITLE) {
            self.info.title = self.read_tag(title.body);
        }
        for entry in self.children(&part(TRACKS)?.body) {
            if entry.id != TRACK_ENTRY || self.number(&entry, TRACK_TYPE) != Some(AUDIO_TRACK_TYPE)
            {
                continue;
            }
            let track = AudioTrack {
                id: self.number(&entry, TRACK_NUMBER)?.try_into().ok()?,
                // An absent flag means yes.
                is_default: self.number(&entry, FLAG_DEFAULT) != Some(0),
                edits_s: Vec::new(),
            };
            self.info.tracks.push(track);
        }
        Some(())
    }

    /// Hides all audio before the first cluster that lies past `offset` and starts after
    /// `timestamp` (in the file's ticks). Returns that cluster's offset.
    pub fn resume_after(&mut self, offset: u64, timestamp: u64) -> Option<u64> {
        let first = self.info.first_cluster?;
        let cluster = self.cluster_after((offset + 1).max(first + VOID_HEADER_BYTES), timestamp)?;
        // Overwriting the first cluster's header with a Void element keeps all other offsets valid.
        let mut length = (cluster - first - VOID_HEADER_BYTES).to_be_bytes();
        length[0] = 1;
        self.patches = vec![(first, [&[VOID], &length[..]].concat())];
        self.seek(SeekFrom::Start(0)).ok()?;
        Some(cluster)
    }

    fn cluster_after(&mut self, mut offset: u64, timestamp: u64) -> Option<u64> {
        loop {
            let found = self.find_cluster_id(offset)?;
            offset = found + 1;
            let Some((cluster, cluster_timestamp)) = self.cluster_at(found) else {
                continue;
            };
            if cluster_timestamp > timestamp {
                return Some(found);
            }
            // If the length leads to another cluster it can be trusted, which avoids scanning a
            // whole video.
            if self.read_at(cluster.body.end) == Some(CLUSTER.to_be_bytes()) {
                offset = cluster.body.end;
            }
        }
    }

    fn find_cluster_id(&mut self, mut offset: u64) -> Option<u64> {
        let id = CLUSTER.to_be_bytes();
        while self.read_at(offset)? != id {
            let bytes = self.read_up_to(offset, SEARCH_BYTES)?;
            let found = bytes.windows(id.len()).position(|window| window == id);
            offset += found.unwrap_or(bytes.windows(id.len()).len()) as u64;
        }
        Some(offset)
    }

    /// Returns the cluster at `offset` and its timestamp. The ID can also occur inside audio data,
    /// so it must be followed by a timestamp.
    fn cluster_at(&mut self, offset: u64) -> Option<(EbmlElement, u64)> {
        let cluster = self.element_at(offset)?;
        let mut first = self.element_at(cluster.body.start)?;
        if first.id == CHECKSUM {
            first = self.element_at(first.body.end)?;
        }
        let timestamp = self.value(&first).filter(|_| first.id == TIMESTAMP)?;
        Some((cluster, timestamp))
    }

    fn element_at(&mut self, offset: u64) -> Option<EbmlElement> {
        // The ID and the length are variable-size integers: leading zeros give their width.
        let width = |bytes: &[u8]| Some(bytes.first()?.leading_zeros() as usize + 1);
        let header = self.read_up_to(offset, 12)?;
        let (id, rest) = header.split_at_checked(width(&header).filter(|&width| width <= 4)?)?;
        let length = rest.get(..width(rest).filter(|&width| width <= 8)?)?;
        let start = offset + (id.len() + length.len()) as u64;
        let unknown = (1 << (7 * length.len())) - 1;
        let end = match big_endian(length) & unknown {
            length if length == unknown => self.length,
            length => self.length.min(start + length),
        };
        Some(EbmlElement {
            id: big_endian(id) as u32,
            offset,
            body: start..end.max(start),
        })
    }

    /// Lists child elements up to the first cluster, where the headers end.
    fn children(&mut self, body: &Range<u64>) -> Vec<EbmlElement> {
        let mut children = Vec::new();
        let mut offset = body.start;
        while offset < body.end && children.len() < MAX_CHUNKS {
            let Some(child) = self.element_at(offset) else {
                break;
            };
            offset = if child.id == CLUSTER {
                body.end
            } else {
                child.body.end
            };
            children.push(child);
        }
        children
    }

    fn child(&mut self, body: &Range<u64>, id: u32) -> Option<EbmlElement> {
        self.children(body).into_iter().find(|child| child.id == id)
    }

    fn number(&mut self, parent: &EbmlElement, id: u32) -> Option<u64> {
        let element = self.child(&parent.body, id)?;
        self.value(&element)
    }

    /// `None` for an empty element, which stands for its default.
    fn value(&mut self, element: &EbmlElement) -> Option<u64> {
        let width = element.body.end - element.body.start;
        if !(1..=8).contains(&width) {
            return None;
        }
        Some(big_endian(&self.read_up_to(element.body.start, width)?))
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
