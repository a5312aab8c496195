"""Writes a tune over a progression, phrased as singers and soloists phrase."""

from itertools import pairwise
from random import Random

from composer.band import nearest_pitch

from .progressions import Bar, chord_at
from .score import MELODY, ScoreNote

# Where a phrase starts, in beats from its bar line: with a pickup, on the downbeat, or after it.
ENTRIES_BEATS = [-2, -1.5, -1, -1, -0.5, -0.5, 0, 0, 0, 0, 0.5, 0.5, 1, 1, 1.5]
# Where its last note starts, in beats from the last bar line that it reaches.
ARRIVALS_BEATS = [0, 0, 0, 0, -0.5, -0.5, -1, 0.5, 1, 1.5, 2]
# Below this tempo, syllables may come in sixteenths.
SIXTEENTHS_BPM = 105
PHRASE_S = 4.0
# A syncopated note belongs to the chord that follows it.
ANTICIPATION_BEATS = 0.5


def phrase_rhythm(
    random: Random, last_bar_line_beats: int, steps_per_beat: int, density: float
) -> list[float]:
    entry = round(random.choice(ENTRIES_BEATS) * steps_per_beat)
    arrival = round((last_bar_line_beats + random.choice(ARRIVALS_BEATS)) * steps_per_beat)
    off_beat_factor = random.uniform(0.4, 1.2)
    steps = [entry]
    for step in range(entry + 1, arrival):
        if random.random() < density * (off_beat_factor if step % steps_per_beat else 1):
            steps.append(step)
    return [step / steps_per_beat for step in sorted({*steps, arrival})]


def write_melody(
    random: Random,
    bars: list[Bar],
    metre: int,
    tempo_bpm: float,
    is_swung: bool,
    is_rapped: bool = False,
) -> list[ScoreNote]:
    has_sixteenths = is_rapped or (tempo_bpm < SIXTEENTHS_BPM and random.random() < 0.7)
    steps_per_beat = 4 if has_sixteenths and not is_swung else 2
    if is_swung and has_sixteenths:
        steps_per_beat = 3
    bar_s = metre * 60 / tempo_bpm
    phrase_bars = 2 if 3 * bar_s > PHRASE_S * random.uniform(0.8, 1.6) else 4
    density = 0.9 if is_rapped else random.uniform(0.35, 0.85)
    last_bar_line_beats = (phrase_bars - 1) * metre + (metre // 2 if is_rapped else 0)
    rhythms = [
        phrase_rhythm(random, last_bar_line_beats, steps_per_beat, density)
        for _ in range(random.choice([1, 2, 4, 8]))
    ]
    centre = random.uniform(52, 70)
    pitch = centre
    notes = []
    for first_bar in range(0, len(bars), phrase_bars):
        starts = [first_bar * metre + start for start in random.choice(rhythms)]
        if is_swung and steps_per_beat == 2:
            starts = [start + (start % 1) / 3 for start in starts]
        last_length = 0.3 if is_rapped else random.uniform(0.5, 2.5)
        is_rest = random.random() < 0.12
        for start, end in pairwise([] if is_rest else [*starts, starts[-1] + last_length]):
            chord = chord_at(bars, metre, start + ANTICIPATION_BEATS)
            pitch_classes = chord.pitch_classes()
            if end - start < 1 or random.random() < 0.2:
                pitch_classes += [(chord.root + step) % 12 for step in (2, 5, 9)]
            target = pitch + 0.2 * (centre - pitch) + random.gauss(0, 2.5)
            pitch = nearest_pitch(pitch_classes, target)
            notes.append(ScoreNote(MELODY, 0, start, end, pitch, random.uniform(75, 105)))
    return notes
