"""Scores from music21's corpus: Bach's chorales as hymns, and classical chamber and piano music."""

from dataclasses import replace
from pathlib import Path
from random import Random

import music21
import numpy as np

from .score import Score, ScoreNote, rescaled

COMPOSERS = ["beethoven", "haydn", "mozart", "schumann_clara", "schumann_robert", "handel", "verdi"]
# Larger files hold several movements, in several metres.
MAX_FILE_BYTES = 90_000
CHORALES = 70
# General MIDI programs, from the highest part to the lowest.
ENSEMBLES = [[0], [0], [0], [6], [24], [48], [48], [49], [40, 40, 41, 42], [73, 68, 71, 70]]
HYMN_ENSEMBLES = [[19], [52], [0], [48], [56, 60, 57, 58], [20]]
# The scores state no tempo, so it is drawn to give a usual number of onsets per second.
ONSETS_PER_S = (2.5, 7.0)
HYMN_BPM = (56, 104)
TEMPO_RANGE_BPM = (50, 185)


def pieces() -> list[Path]:
    def files_of(composer: str) -> list[Path]:
        paths = sorted(map(Path, music21.corpus.getComposer(composer)))
        return [p for p in paths if p.suffix == ".mxl" and p.stat().st_size < MAX_FILE_BYTES]

    return [path for name in COMPOSERS for path in files_of(name)] + files_of("bach")[:CHORALES]


def is_hymn(path: Path) -> bool:
    return path.parent.name == "bach"


def read_score(path: Path) -> Score | None:
    """Reads a piece, with its parts numbered from the top. Returns `None` if its metre changes."""
    piece = music21.converter.parse(path, forceSource=True, storePickle=False).stripTies()
    top_part = piece.parts[0]
    signatures = list(top_part[music21.meter.TimeSignature])
    if len({signature.ratioString for signature in signatures}) != 1:
        return None
    metre = signatures[0].beatCount
    if metre not in (2, 3, 4):
        return None
    quarters_per_beat = float(signatures[0].beatDuration.quarterLength)
    # A piece that starts with a pickup gets a whole first bar.
    padding = float(top_part[music21.stream.Measure].first().paddingLeft)
    notes = []
    for number, part in enumerate(piece.parts):
        for event in part.flatten().notes:
            start = padding + float(event.offset)
            end = start + float(event.quarterLength)
            for pitch in event.pitches if end > start else []:
                notes.append(ScoreNote(str(number), 0, start, end, pitch.midi, velocity=80))
    notes = rescaled(notes, quarters_per_beat)

    positions = [0] * int(max(note.end_beats for note in notes))
    for measure in top_part[music21.stream.Measure]:
        start = (padding + float(measure.offset - measure.paddingLeft)) / quarters_per_beat
        if start % 1:
            return None
        positions[int(start) : int(start) + metre] = range(1, metre + 1)
    return Score(notes, positions, tempo_bpm=0, timing="rubato") if all(positions) else None


def interpreted(random: Random, score: Score, as_hymn: bool) -> Score:
    """Chooses the instruments, the tempo and the dynamics."""
    programs = random.choice(HYMN_ENSEMBLES if as_hymn else ENSEMBLES)
    onsets_per_beat = len({note.start_beats for note in score.notes}) / len(score.positions)
    tempo_bpm = float(
        np.clip(60 * random.uniform(*ONSETS_PER_S) / onsets_per_beat, *TEMPO_RANGE_BPM)
    )
    accent = random.uniform(0, 10)
    swell_beats = random.uniform(8, 40)
    notes = []
    for note in score.notes:
        beat = min(int(note.start_beats), len(score.positions) - 1)
        stress = (note.start_beats == beat) * (1 + (score.positions[beat] == 1)) / 2
        swell = 15 * np.sin(2 * np.pi * note.start_beats / swell_beats)
        program = programs[min(int(note.part), len(programs) - 1)]
        notes.append(replace(note, program=program, velocity=72 + accent * stress + swell))
    return replace(
        score, notes=notes, tempo_bpm=random.uniform(*HYMN_BPM) if as_hymn else tempo_bpm
    )
