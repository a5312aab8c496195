"""Chords and their progressions."""

from dataclasses import dataclass
from random import Random

NOTE_NAMES = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"]
INTERVALS = {
    "maj": [0, 4, 7],
    "min": [0, 3, 7],
    "7": [0, 4, 7, 10],
    "maj7": [0, 4, 7, 11],
    "min7": [0, 3, 7, 10],
    "sus4": [0, 5, 7],
    "sus2": [0, 2, 7],
    "dim": [0, 3, 6],
}
MAJOR_SCALE = [0, 2, 4, 5, 7, 9, 11]
MINOR_SCALE = [0, 2, 3, 5, 7, 8, 10]


@dataclass(frozen=True)
class Degree:
    """A chord of a key, and how often songs use it."""

    root: int
    triad: str
    richer: str
    weight: float


MAJOR_DEGREES = [
    Degree(0, "maj", "maj7", 6),
    Degree(5, "maj", "maj7", 5),
    Degree(7, "maj", "7", 5),
    Degree(9, "min", "min7", 3),
    Degree(2, "min", "min7", 2),
    Degree(4, "min", "min7", 1),
    Degree(10, "maj", "maj", 0.7),
    Degree(7, "sus4", "sus4", 0.5),
    Degree(2, "maj", "7", 0.4),
    Degree(4, "maj", "7", 0.4),
    Degree(5, "min", "min", 0.3),
    Degree(11, "dim", "dim", 0.3),
]
MINOR_DEGREES = [
    Degree(0, "min", "min7", 6),
    Degree(8, "maj", "maj7", 4),
    Degree(10, "maj", "7", 4),
    Degree(5, "min", "min7", 3),
    Degree(3, "maj", "maj7", 2),
    Degree(7, "maj", "7", 1.5),
    Degree(7, "min", "min7", 1),
    Degree(2, "dim", "dim", 0.3),
]
BLUES_ROOTS = [
    [0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0],
    [0, 5, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7],
    [0, 0, 0, 0, 5, 5, 0, 0, 7, 7, 0, 0],
]


@dataclass(frozen=True)
class Chord:
    root: int
    quality: str
    # Semitones from the root to the bass note.
    bass: int = 0

    def pitch_classes(self) -> list[int]:
        return [(self.root + step) % 12 for step in INTERVALS[self.quality]]

    def harte(self) -> str:
        bass = {0: "", 3: "/b3", 4: "/3", 7: "/5"}[self.bass]
        return f"{NOTE_NAMES[self.root % 12]}:{self.quality}{bass}"


@dataclass(frozen=True)
class Key:
    tonic: int
    is_minor: bool
    # The share of chords that get a seventh.
    richness: float

    def scale(self) -> list[int]:
        steps = MINOR_SCALE if self.is_minor else MAJOR_SCALE
        return [(self.tonic + step) % 12 for step in steps]

    def draw_chord(self, random: Random, is_home: bool) -> Chord:
        degrees = MINOR_DEGREES if self.is_minor else MAJOR_DEGREES
        weights = [degree.weight for degree in degrees]
        degree = degrees[0] if is_home else random.choices(degrees, weights)[0]
        quality = degree.richer if random.random() < self.richness else degree.triad
        is_inverted = quality == "maj" and random.random() < 0.08
        bass = random.choice([4, 4, 7]) if is_inverted else 0
        return Chord(self.tonic + degree.root, quality, bass)


def progression(random: Random, key: Key, bars: int) -> list[list[Chord]]:
    """One or two chords for each bar: a cycle, repeated, perhaps with another ending."""
    bars_per_chord = random.choice([1, 1, 1, 2])
    split_share = random.choice([0, 0, 0.2, 0.8]) if bars_per_chord == 1 else 0
    cycle_bars = random.choice([2, 4, 4, 8]) * bars_per_chord
    cycle: list[list[Chord]] = []
    while len(cycle) < cycle_bars:
        chords = [key.draw_chord(random, not cycle and random.random() < 0.6)]
        if random.random() < split_share:
            chords.append(key.draw_chord(random, False))
        cycle += [chords] * bars_per_chord
    result = [cycle[bar % cycle_bars] for bar in range(bars)]
    if random.random() < 0.4:
        result[-1] = [key.draw_chord(random, random.random() < 0.5)]
    return result


def riff(random: Random, key: Key) -> list[list[Chord]]:
    """The one, two or four bars that a whole song may stand on."""
    bars = random.choice([1, 1, 2, 4])
    return [[key.draw_chord(random, bar == 0)] for bar in range(bars)]


def blues(random: Random, key: Key) -> list[list[Chord]]:
    quality = random.choice(["7", "maj"])
    return [[Chord(key.tonic + root, quality)] for root in random.choice(BLUES_ROOTS)]
