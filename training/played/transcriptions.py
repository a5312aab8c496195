"""Scores from MIDI files that people made: RWC's transcriptions, and the music of games."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np

from .score import DRUMS, Score, read_notes, regular_positions, rescaled

# A sequenced file has at least this share of its notes on sixteenths or triplets.
MIN_QUANTISED_SHARE = 0.75
TEMPO_RANGE_BPM = (55, 190)


def tempo_changes(midi: mido.MidiFile) -> list[tuple[float, float]]:
    """Each change's time in quarter notes, and the new length of one in seconds."""
    changes = {0.0: 0.5}
    for track in midi.tracks:
        ticks = np.cumsum([message.time for message in track])
        for tick, message in zip(ticks, track, strict=True):
            if message.type == "set_tempo":
                changes[tick / midi.ticks_per_beat] = message.tempo / 1e6
    return sorted(changes.items())


def annotated_score(path: Path) -> Score:
    """Reads a file that follows a recording, whose beats are in the `.beats` beside it."""
    midi = mido.MidiFile(path, clip=True)
    notes = read_notes(midi)
    quarters, lengths_s = np.array(tempo_changes(midi)).T
    quarters = np.append(quarters, max(quarters[-1], *(note.end_beats for note in notes)) + 1)
    times_s = np.append(0, np.cumsum(np.diff(quarters) * lengths_s))
    beats_s, positions = np.loadtxt(path.with_suffix(".beats")).T
    spans_s = np.interp([(note.start_beats, note.end_beats) for note in notes], quarters, times_s)
    spans_beats = np.interp(spans_s, beats_s, np.arange(len(beats_s)))
    timed = [
        replace(note, start_beats=start, end_beats=end)
        for note, (start, end) in zip(notes, spans_beats.tolist(), strict=True)
        if end > start
    ]
    tempo_bpm = float(60 / np.median(np.diff(beats_s)))
    return Score(timed, positions.astype(int).tolist(), tempo_bpm, timing="timed")


def sequenced_score(path: Path) -> Score | None:
    """Reads a file by its own bar lines. Returns `None` unless the notes bear them out."""
    try:
        midi = mido.MidiFile(path, clip=True)
    except (OSError, EOFError, ValueError, mido.KeySignatureError):
        return None
    signatures = {
        (message.numerator, message.denominator)
        for track in midi.tracks
        for message in track
        if message.type == "time_signature"
    }
    count, unit = signatures.pop() if signatures else (4, 4)
    is_compound = unit == 8 and count in (6, 12)
    if signatures or not (is_compound or (unit == 4 and count in (3, 4, 5))):
        return None
    metre, quarters_per_beat = (count // 3, 1.5) if is_compound else (count, 1.0)
    notes = rescaled(read_notes(midi), quarters_per_beat)
    if not notes:
        return None
    end_beats = max(note.start_beats for note in notes)
    middle_quarters = end_beats * quarters_per_beat / 2
    quarter_s = [length for start, length in tempo_changes(midi) if start <= middle_quarters][-1]
    tempo_bpm = 60 / (quarter_s * quarters_per_beat)

    twelfths = np.array([note.start_beats for note in notes]) * 12
    is_quantised = np.abs(twelfths - twelfths.round()) < 0.25
    # Long notes start on the downbeat more than anywhere else.
    held_beats: Counter[float] = Counter()
    for note in notes:
        if note.part != DRUMS:
            held_beats[round(2 * note.start_beats) / 2 % metre] += round(
                4 * (note.end_beats - note.start_beats)
            )
    is_in_phase = bool(held_beats) and held_beats.most_common(1)[0][0] == 0
    is_in_range = TEMPO_RANGE_BPM[0] <= tempo_bpm <= TEMPO_RANGE_BPM[1]
    if not (is_in_phase and is_in_range and is_quantised.mean() >= MIN_QUANTISED_SHARE):
        return None
    return Score(notes, regular_positions(int(end_beats / metre), metre), tempo_bpm)
