"""Chord progressions: those of real hits, the blues, jazz changes and vamps."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random
from typing import Literal

import mir_eval
import numpy as np
from composer.harmony import INTERVALS, Chord, Key, blues, riff
from songs import label_indices, read_labels

Harmony = Literal["hit", "blues", "jazz", "vamp"]
# One chord, or one for each half of the bar.
Bar = list[Chord]
# Cells of two bars. Each chord is its root in semitones above the tonic, and its quality.
JAZZ_CELLS = [
    [[(2, "min7")], [(7, "7")]],
    [[(0, "maj7")], [(0, "maj7")]],
    [[(0, "maj7")], [(9, "7")]],
    [[(0, "maj7"), (9, "min7")], [(2, "min7"), (7, "7")]],
    [[(4, "min7"), (9, "7")], [(2, "min7"), (7, "7")]],
    [[(2, "min7"), (7, "7")], [(0, "maj7")]],
    [[(7, "min7"), (0, "7")], [(5, "maj7")]],
    [[(5, "maj7")], [(5, "min7"), (10, "7")]],
    [[(11, "dim")], [(4, "7")]],
    [[(9, "min7")], [(2, "7")]],
]


def simplified(label: str) -> Chord | None:
    """The composer's chord that shares the most notes with one in Harte's syntax."""
    root, semitones, _ = mir_eval.chord.encode(label)
    if root < 0:
        return None
    notes = set(np.flatnonzero(semitones))
    return Chord(int(root), min(INTERVALS, key=lambda name: len(notes ^ set(INTERVALS[name]))))


@cache
def bars_of_hit(chords_path: Path) -> list[Bar]:
    """The chords in the middle of the first beat and of the third, for each bar of four."""
    labels = read_labels(chords_path)
    chords = {text: simplified(text) for text in {label.text for label in labels}}
    beats = np.loadtxt(chords_path.with_suffix(".beats"), ndmin=2).reshape(-1, 2)
    middles_s = ((beats[:-1, 0] + beats[1:, 0]) / 2).astype(np.float32)
    sounding = [chords[labels[index].text] for index in label_indices(labels, middles_s)]
    bars = []
    for last in np.flatnonzero(beats[:-1, 1] == 4):
        first, third = sounding[last - 3], sounding[last - 1]
        if first and third:
            bars.append([first] if first == third else [first, third])
    return bars


@dataclass(frozen=True)
class Progressions:
    # The `.chords` files of Billboard songs.
    hits: list[Path]

    def draw(self, random: Random, harmony: Harmony, bars: int) -> list[Bar]:
        key = Key(random.randrange(12), is_minor=random.random() < 0.5, richness=random.random())
        cycle: list[Bar] = []
        if harmony == "blues":
            cycle = blues(random, key)
        elif harmony == "vamp":
            cycle = riff(random, key)
        elif harmony == "jazz":
            for cell in random.choices(JAZZ_CELLS, k=8):
                cycle += [[Chord(key.tonic + root, name) for root, name in bar] for bar in cell]
        while not cycle:
            song = bars_of_hit(random.choice(self.hits))
            if len(song) > bars:
                cycle = song[random.randrange(0, len(song) - bars, 2) :]
        return [cycle[bar % len(cycle)] for bar in range(bars)]


def chord_at(bars: list[Bar], metre: int, time_beats: float) -> Chord:
    """A second chord starts on beat 3 of three or four, and on beat 2 of two."""
    bar, beat = divmod(max(0.0, time_beats), metre)
    chords = bars[min(int(bar), len(bars) - 1)]
    return chords[-1] if beat >= (metre + 1) // 2 else chords[0]
