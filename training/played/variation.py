"""Varies a score as a band would: other instruments, a balance, fills and anticipated chords."""

from dataclasses import replace
from itertools import pairwise
from random import Random

from composer.grooves import CRASH, KICK, SNARE, TOMS

from .score import DRUMS, MELODY, Score, ScoreNote

# General MIDI lists its programs in families of eight. Those from here on are sound effects.
FAMILY_SIZE = 8
FIRST_EFFECT = 96
NO_DRUMS_PROBABILITY = 0.17
# A note this near a beat is on it.
TOLERANCE_BEATS = 0.06


def downbeats(score: Score) -> list[int]:
    return [beat for beat, position in enumerate(score.positions) if position == 1]


def rearranged(random: Random, score: Score) -> Score:
    """Transposes, leaves out some parts, and changes the level and the instrument of the others."""
    parts = sorted({note.part for note in score.notes})
    gains = {part: random.uniform(0.75, 1.15) * (random.random() > 0.1) for part in parts}
    gains[MELODY] = random.uniform(0.8, 1.2)
    has_drums = score.is_rapped or random.random() > NO_DRUMS_PROBABILITY
    gains[DRUMS] = random.uniform(0.6, 1.3) * has_drums
    shifts = {part: random.randrange(FAMILY_SIZE) * (random.random() < 0.3) for part in parts}
    semitones = random.randint(-3, 3)
    notes = []
    for note in score.notes:
        varied = replace(note, velocity=note.velocity * gains[note.part])
        if note.part != DRUMS:
            family, member = divmod(note.program, FAMILY_SIZE)
            program = family * FAMILY_SIZE + (member + shifts[note.part]) % FAMILY_SIZE
            program = note.program if program >= FIRST_EFFECT else program
            varied = replace(varied, program=program, pitch=note.pitch + semitones)
        if varied.velocity > 0:
            notes.append(varied)
    has_backing = any(note.part not in (DRUMS, MELODY) for note in notes)
    return replace(score, notes=notes) if has_backing else score


def with_fills(random: Random, score: Score) -> Score:
    """Ends some phrases of four bars with a drum fill, and starts the next with a crash."""
    kit = next((note.program for note in score.notes if note.part == DRUMS), None)
    if kit is None:
        return score
    notes = score.notes
    for downbeat in downbeats(score)[4::4]:
        if random.random() < 0.4:
            start = downbeat - random.choice([1, 1, 2])
            step = random.choice([1 / 4, 1 / 4, 1 / 3, 1 / 2])
            times = [start + index * step for index in range(round((downbeat - start) / step))]
            drums = sorted(random.choices([SNARE, SNARE, *TOMS], k=len(times)), reverse=True)
            notes = [
                note
                for note in notes
                if note.part != DRUMS or not start <= note.start_beats + TOLERANCE_BEATS < downbeat
            ]
            for time, drum in zip(times, drums, strict=True):
                notes.append(
                    ScoreNote(DRUMS, kit, time, time + step, drum, random.uniform(65, 105))
                )
        if random.random() < 0.4:
            notes = [*notes, ScoreNote(DRUMS, kit, downbeat, downbeat + 1, CRASH, 90)]
    return replace(score, notes=notes)


def with_anticipations(random: Random, score: Score, early_beats: float) -> Score:
    """Has the band play every second downbeat, or every one, a little before the bar line."""
    stride = random.choice([1, 2, 2, 2, 4])
    pushed = set(downbeats(score)[stride - 1 :: stride])
    notes = []
    for note in score.notes:
        if note.part == MELODY or (
            note.part == DRUMS and note.pitch not in (KICK - 1, KICK, CRASH)
        ):
            notes.append(note)
        elif abs(note.start_beats - round(note.start_beats)) < TOLERANCE_BEATS and (
            round(note.start_beats) in pushed
        ):
            notes.append(replace(note, start_beats=note.start_beats - early_beats))
        elif (downbeat := int(note.start_beats) + 1) not in pushed:
            notes.append(note)
        elif note.start_beats < downbeat - early_beats - TOLERANCE_BEATS:
            notes.append(replace(note, end_beats=min(note.end_beats, downbeat - early_beats)))
    return replace(score, notes=notes)


def with_breaks(random: Random, score: Score) -> Score:
    """In some bars the band stops after the downbeat, and in some stretches one player rests."""
    bar_lines = downbeats(score)
    parts = sorted({note.part for note in score.notes})
    rests: dict[str, set[int]] = {part: set() for part in parts}
    for start, end in pairwise(bar_lines):
        if random.random() < 0.06:
            for part in set(parts) - {MELODY}:
                rests[part].update(range(start + 1, end))
    for start, end in pairwise(bar_lines[::4]):
        for part in parts:
            if random.random() < 0.15:
                rests[part].update(range(start, end))
    notes = [
        note
        for note in score.notes
        if int(note.start_beats + TOLERANCE_BEATS) not in rests[note.part]
    ]
    return replace(score, notes=notes)
