"""A score, whose times are in beats, and a reader of MIDI files."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal

import mido

DRUMS = "drums"
MELODY = "melody"
DRUM_CHANNEL = 9
# MIDI controllers.
VOLUME, EXPRESSION, SUSTAIN = 7, 11, 64
DEFAULT_VOLUME = 100
MAX_VALUE = 127


@dataclass(frozen=True)
class ScoreNote:
    # DRUMS, MELODY, or any other name that the notes of one instrument share.
    part: str
    program: int
    start_beats: float
    end_beats: float
    pitch: int
    velocity: float


@dataclass(frozen=True)
class Score:
    notes: list[ScoreNote]
    # The position in the bar of beat 0, 1, 2 and so on. The downbeat has position 1.
    positions: list[int]
    tempo_bpm: float
    # "timed" notes already deviate from the grid as a player's do.
    timing: Literal["band", "rubato", "timed"] = "band"
    is_rapped: bool = False


def regular_positions(bars: int, metre: int) -> list[int]:
    return list(range(1, metre + 1)) * bars


def rescaled(notes: list[ScoreNote], units_per_beat: float) -> list[ScoreNote]:
    return [
        replace(
            note,
            start_beats=note.start_beats / units_per_beat,
            end_beats=note.end_beats / units_per_beat,
        )
        for note in notes
    ]


def part_name(track: mido.MidiTrack, number: int, channel: int) -> str:
    name = track.name.lower()
    if channel == DRUM_CHANNEL or name.startswith(("drum", "perc")):
        return DRUMS
    return MELODY if name.startswith("melo") else f"{number} {channel}"


def read_notes(midi: mido.MidiFile) -> list[ScoreNote]:
    """The notes, timed in quarter notes. Volume and the sustain pedal are folded into them."""
    events = []
    for number, track in enumerate(midi.tracks):
        parts = [part_name(track, number, channel) for channel in range(16)]
        tick = 0
        for message in track:
            tick += message.time
            if not message.is_meta and hasattr(message, "channel"):
                events.append((tick / midi.ticks_per_beat, parts[message.channel], message))
    events.sort(key=lambda event: event[0])

    notes = []
    programs: dict[int, int] = defaultdict(int)
    controls: dict[int, dict[int, int]] = defaultdict(
        lambda: {VOLUME: DEFAULT_VOLUME, EXPRESSION: MAX_VALUE, SUSTAIN: 0}
    )
    held: dict[tuple[str, int, int], ScoreNote] = {}
    pedalled: dict[int, list[ScoreNote]] = defaultdict(list)
    for time, part, message in events:
        state = controls[message.channel]
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type == "control_change":
            state[message.control] = message.value
        elif message.type in ("note_on", "note_off"):
            key = (part, message.channel, message.note)
            if key in held:
                pedalled[message.channel].append(held.pop(key))
            if message.type == "note_on" and message.velocity > 0:
                gain = state[VOLUME] / DEFAULT_VOLUME * state[EXPRESSION] / MAX_VALUE
                program = programs[message.channel]
                velocity = gain * message.velocity
                held[key] = ScoreNote(part, program, time, time, message.note, velocity)
        if state[SUSTAIN] <= MAX_VALUE // 2:
            notes += [replace(note, end_beats=time) for note in pedalled.pop(message.channel, [])]
    return notes
