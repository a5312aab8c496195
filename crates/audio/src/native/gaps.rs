//! Detects missing audio from packet timestamps, so that inserted silence keeps later times
//! correct.

use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::packet::Packet;

/// Smaller jumps come from timestamp rounding or decoder latency.
const MIN_GAP_S: f64 = 0.1;
/// If the file declares no duration, a larger jump is treated as a corrupt timestamp.
const MAX_UNCHECKED_GAP_S: f64 = 60.0;

pub(super) struct GapDetector {
    tick_s: f64,
    /// The duration that the file declares.
    pub file_s: Option<f64>,
    first: Option<PacketTime>,
    last: Option<PacketTime>,
    /// After resuming, packets up to this time are duplicates.
    decoded_ticks: Option<i64>,
    pub missing_s: f64,
}

/// A packet's timestamp, and the duration of the audio decoded before it.
#[derive(Clone, Copy)]
struct PacketTime {
    ticks: i64,
    read_s: f64,
}

impl GapDetector {
    pub fn new(reader: &dyn FormatReader, track: &Track) -> Option<Self> {
        let base = track.time_base?;
        let tick_s = f64::from(base.numer.get()) / f64::from(base.denom.get());
        let file_ticks = reader.media_info().duration.map(|ticks| ticks.get());
        Some(Self {
            tick_s,
            file_s: file_ticks
                .filter(|&ticks| ticks > 0)
                .map(|ticks| ticks as f64 * tick_s),
            first: None,
            last: None,
            decoded_ticks: None,
            missing_s: 0.0,
        })
    }

    /// Returns the duration of the gap before a packet, in seconds.
    pub fn before(&mut self, packet: &Packet, read_s: f64) -> f64 {
        let ticks = packet.pts.get();
        let mark = PacketTime { ticks, read_s };
        let first = *self.first.get_or_insert(mark);
        let last = *self.last.get_or_insert(mark);
        // Packets that are laced into one block may share its time.
        if ticks == last.ticks {
            return 0.0;
        }
        let ahead_s = |since: PacketTime| {
            (ticks as f64 - since.ticks as f64) * self.tick_s - (read_s - since.read_s)
        };
        // A gap must show against both marks: against the first alone it is clock drift, and
        // against the last alone a recovery from a corrupt timestamp.
        let gap_s = ahead_s(last).min(ahead_s(first));
        let is_plausible = match self.file_s {
            Some(file_s) => ticks as f64 * self.tick_s <= file_s,
            None => gap_s <= MAX_UNCHECKED_GAP_S,
        };
        let is_gap = gap_s >= MIN_GAP_S && is_plausible && read_s > 0.0;
        let gap_s = if is_gap { gap_s } else { 0.0 };
        self.missing_s += gap_s;
        self.last = Some(PacketTime {
            ticks,
            read_s: read_s + gap_s,
        });
        gap_s
    }

    /// Prepares to resume at another position. Returns the last timestamp, in ticks.
    pub fn resume(&mut self) -> u64 {
        self.decoded_ticks = self.last.map(|last| last.ticks);
        self.decoded_ticks.unwrap_or(0).max(0) as u64
    }

    pub fn is_repeat(&self, packet: &Packet) -> bool {
        self.decoded_ticks
            .is_some_and(|heard| packet.pts.get() <= heard)
    }
}
