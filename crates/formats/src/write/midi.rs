//! Writes a Standard MIDI File with the tempo map, keys, markers and chords. It is type 0, the only
//! type from which Ardour 7 reads markers.

use std::io::Write;

use midly::{Header, MetaMessage, MidiMessage, Smf, Timing, Track, TrackEvent, TrackEventKind};
use songmap_analysis::chords::{Chord, Harmony, Key, Notation, interval};
use songmap_audio::support::Result;
use songmap_audio::support::text::one_line;

use super::Export;
use super::tempo_map::{TICKS_PER_BEAT, TempoMap};

/// A time signature also says how often the metronome clicks.
const CLOCKS_PER_QUARTER: u8 = 24;
/// A time signature gives its note value as a power of two.
const QUARTER_NOTE: u8 = 2;
const THIRTY_SECONDS_PER_QUARTER: u8 = 8;
/// The lowest notes of the bass (C2) and of the chords (F3), which puts the chords around middle C.
const LOWEST_BASS: u8 = 36;
const LOWEST_VOICE: u8 = 53;
/// Mezzo-piano, to lie under the song.
const VELOCITY: u8 = 64;

/// An event at an absolute tick. Unlike midly's events, it owns its text.
struct MidiEvent {
    tick: u32,
    content: EventContent,
}

enum EventContent {
    Plain(TrackEventKind<'static>),
    TrackName(String),
    Marker(String),
    Text(String),
}

impl MidiEvent {
    fn meta(tick: u32, message: MetaMessage<'static>) -> Self {
        let content = EventContent::Plain(TrackEventKind::Meta(message));
        Self { tick, content }
    }

    fn note(tick: u32, message: MidiMessage) -> Self {
        let channel = 0.into();
        let content = EventContent::Plain(TrackEventKind::Midi { channel, message });
        Self { tick, content }
    }

    fn track_name(name: &str) -> Self {
        let content = EventContent::TrackName(one_line(name));
        Self { tick: 0, content }
    }

    fn kind(&self) -> TrackEventKind<'_> {
        TrackEventKind::Meta(match &self.content {
            EventContent::Plain(kind) => return *kind,
            EventContent::TrackName(text) => MetaMessage::TrackName(text.as_bytes()),
            EventContent::Marker(text) => MetaMessage::Marker(text.as_bytes()),
            EventContent::Text(text) => MetaMessage::Text(text.as_bytes()),
        })
    }
}

pub(super) fn write(export: &Export, output: &mut dyn Write) -> Result<()> {
    let map = TempoMap::new(&export.analysis.grid);
    let harmony = export.harmony();
    let mut events = conductor(export, &harmony, &map);
    events.extend(chords(&harmony, &map));
    // Events at one tick keep their order.
    events.sort_by_key(|event| event.tick);
    let last_tick = events.last().map_or(0, |last| last.tick);
    let end_tick = map.tick_at(export.analysis.info.duration_s);
    events.push(MidiEvent::meta(
        end_tick.max(last_tick),
        MetaMessage::EndOfTrack,
    ));
    let timing = Timing::Metrical(TICKS_PER_BEAT.into());
    let file = Smf {
        header: Header::new(midly::Format::SingleTrack, timing),
        tracks: vec![track(&events)],
    };
    // midly's own errors would hide the system's.
    let mut bytes = Vec::new();
    file.write_std(&mut bytes)?;
    Ok(output.write_all(&bytes)?)
}

fn track(events: &[MidiEvent]) -> Track<'_> {
    let mut last_tick = 0;
    let mut track = Track::new();
    for event in events {
        track.push(TrackEvent {
            delta: (event.tick - last_tick).into(),
            kind: event.kind(),
        });
        last_tick = event.tick;
    }
    track
}

fn conductor(export: &Export, harmony: &Harmony, map: &TempoMap) -> Vec<MidiEvent> {
    let mut events = vec![MidiEvent::track_name(&export.name())];
    for metre in &map.metres {
        let signature = MetaMessage::TimeSignature(
            metre.count,
            QUARTER_NOTE,
            CLOCKS_PER_QUARTER,
            THIRTY_SECONDS_PER_QUARTER,
        );
        events.push(MidiEvent::meta(metre.tick, signature));
    }
    for tempo in &map.tempos {
        let message = MetaMessage::Tempo(tempo.beat_us.into());
        events.push(MidiEvent::meta(tempo.tick, message));
    }
    for (index, key_span) in harmony.keys.iter().enumerate() {
        // The first key holds from the start, even if the song starts with silence.
        let start_s = if index == 0 {
            0.0
        } else {
            key_span.span.start_s
        };
        let message = MetaMessage::KeySignature(key_span.key.sharps(), key_span.key.is_minor);
        events.push(MidiEvent::meta(map.tick_at(start_s), message));
    }
    events.extend(export.sections().sections.iter().map(|section| MidiEvent {
        tick: map.tick_at(section.start_s()),
        content: EventContent::Marker(one_line(&section.title())),
    }));
    events.extend(
        export
            .placed_notes()
            .into_iter()
            .map(|(span, note)| MidiEvent {
                tick: map.tick_at(span.start_s),
                content: EventContent::Marker(one_line(&note.text)),
            }),
    );
    events
}

fn chords(harmony: &Harmony, map: &TempoMap) -> Vec<MidiEvent> {
    let mut events = Vec::new();
    for chord_span in &harmony.chords {
        let start = map.tick_at(chord_span.span.start_s);
        let end = map.tick_at(chord_span.span.end_s);
        let Some(chord) = chord_span.chord.filter(|_| start < end) else {
            continue;
        };
        let spelled_in = harmony.key_in(chord_span.span).unwrap_or(Key::C_MAJOR);
        let name = Notation::default()
            .symbol(chord_span.chord, spelled_in)
            .typed();
        events.push(MidiEvent {
            tick: start,
            content: EventContent::Text(name),
        });
        for note in notes(chord) {
            let key = note.into();
            let vel = VELOCITY.into();
            events.push(MidiEvent::note(start, MidiMessage::NoteOn { key, vel }));
            events.push(MidiEvent::note(end, MidiMessage::NoteOff { key, vel }));
        }
    }
    events
}

/// The bass, and above it the chord in the inversion that fits one octave, so that its voices move
/// little.
fn notes(chord: Chord) -> Vec<u8> {
    let mut notes = vec![LOWEST_BASS + chord.bass.unwrap_or(chord.root)];
    for step in chord.quality.semitones() {
        notes.push(LOWEST_VOICE + interval(LOWEST_VOICE % 12, (chord.root + step) % 12));
    }
    notes
}
