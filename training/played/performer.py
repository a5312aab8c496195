"""Plays an excerpt of a score with a drifting tempo and loose timing."""

from collections import Counter
from dataclasses import dataclass
from random import Random

import numpy as np
from composer.band import Note, Performance
from numpy.typing import NDArray

from .score import DRUM_CHANNEL, DRUMS, MAX_VALUE, MELODY, Score

CLIP_S = 30.0
# The sound starts this long before the clip, so that the clip starts in the middle of the music.
LEAD_IN_S = 1.0
MELODY_CHANNEL = 0
OTHER_CHANNELS = [channel for channel in range(1, 16) if channel != DRUM_CHANNEL]
# Ends a note before the same key is struck again.
RELEASE_S = 0.004
SHORTEST_NOTE_S = 0.03


@dataclass(frozen=True)
class Looseness:
    """Standard deviations."""

    # Of the log tempo, from one beat to the next.
    drift: float
    # Of the whole band's beat.
    beat_s: float
    # Of one note, and of one player's habit of being early or late.
    note_s: float


def draw_looseness(random: Random, score: Score) -> Looseness:
    has_drums = any(note.part == DRUMS for note in score.notes)
    amount = random.uniform(0.3, 1)
    if score.timing == "rubato":
        return Looseness(drift=0.035 * amount, beat_s=0.018 * amount, note_s=0.014 * amount)
    if not has_drums and random.random() < 0.7:
        return Looseness(drift=0.016 * amount, beat_s=0.014 * amount, note_s=0.014 * amount)
    if random.random() < (0.8 if score.is_rapped else 0.3):
        return Looseness(drift=0, beat_s=0, note_s=0.005 * amount)
    return Looseness(drift=0.005 * amount, beat_s=0.008 * amount, note_s=0.012 * amount)


def beat_times_s(random: Random, score: Score, looseness: Looseness) -> NDArray[np.float64]:
    """The time of each beat, and of the end of the last. The tempo reverts to the score's."""
    pull = 0.08 if score.timing == "rubato" else 0.02
    log_period = 0.0
    periods_s = []
    for _ in score.positions:
        log_period += random.gauss(0, looseness.drift) - pull * log_period
        periods_s.append(60 / score.tempo_bpm * np.exp(log_period))
    times_s = np.append(0, np.cumsum(periods_s))
    return np.asarray(times_s + [random.gauss(0, looseness.beat_s) for _ in times_s])


def perform(random: Random, score: Score, is_swung: bool) -> Performance:
    """The melody is on MELODY_CHANNEL. The beats are timed from the end of the lead-in."""
    looseness = draw_looseness(random, score)
    beats_s = beat_times_s(random, score, looseness)
    beats_s -= random.uniform(0, max(0, beats_s[-1] - CLIP_S - LEAD_IN_S))
    end_s = LEAD_IN_S + CLIP_S

    # Players swing by more or less than a triplet.
    swing = random.uniform(0.59, 0.71) if is_swung else 2 / 3
    spans = np.array([(note.start_beats, note.end_beats) for note in score.notes])
    spans = spans // 1 + np.interp(spans % 1, [0, 2 / 3, 1], [0, swing, 1])
    spans_s = np.interp(spans, np.arange(len(beats_s)), beats_s).tolist()
    audible = [
        (note, span_s)
        for note, span_s in zip(score.notes, spans_s, strict=True)
        if span_s[1] > 0 and span_s[0] < end_s
    ]

    counts = Counter(note.part for note, _ in audible if note.part not in (DRUMS, MELODY))
    channels = dict(zip((part for part, _ in counts.most_common()), OTHER_CHANNELS, strict=False))
    channels |= {DRUMS: DRUM_CHANNEL, MELODY: MELODY_CHANNEL}
    lateness_s = {part: random.gauss(0, 0.7 * looseness.note_s) for part in channels}
    lateness_s[DRUMS] = 0
    performance = Performance(programs={})
    for note, (start_s, stop_s) in audible:
        if note.part not in channels:
            continue
        deviation_s = looseness.note_s * (0.5 if note.part == DRUMS else 1)
        start_s = max(0, start_s + lateness_s[note.part] + random.gauss(0, deviation_s))
        stop_s = min(end_s, stop_s + lateness_s[note.part] - RELEASE_S - deviation_s)
        velocity = note.velocity * random.gauss(1, 0.03 + 6 * looseness.note_s)
        performance.programs.setdefault(channels[note.part], note.program)
        performance.notes.append(
            Note(
                channel=channels[note.part],
                start_s=start_s,
                end_s=max(stop_s, start_s + SHORTEST_NOTE_S),
                pitch=min(max(note.pitch, 0), MAX_VALUE),
                velocity=min(max(round(velocity), 1), MAX_VALUE),
            )
        )
    for time_s, position in zip(beats_s.tolist(), score.positions, strict=False):
        if LEAD_IN_S <= time_s < end_s:
            performance.beats.append((time_s - LEAD_IN_S, position))
    return performance
