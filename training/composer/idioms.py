"""Songs in idioms that the plain band lacks, and whose chords or bar lines are easily misdetected."""

from dataclasses import replace
from itertools import pairwise
from random import Random

from .band import CHANNELS, Band, nearest_pitch
from .forms import Part, Plan, draw_plan
from .grooves import Groove, evenly
from .harmony import Chord, Key

# How many songs are in each idiom.
IDIOM_WEIGHTS = {"power": 6, "riff": 2, "hymn": 3, "modal": 3, "suspended": 3, "two-beat": 4}
# General MIDI programs.
DRIVEN_GUITARS = [29, 29, 30, 30, 27, 28, 81]
HYMN_PROGRAMS = [0, 1, 4, 6, 16, 19, 20, 48, 52, 61]
STRUMMED_PROGRAMS = [0, 21, 24, 25, 25, 26, 105]
# Semitones above the tonic with the key's own triad there. The commoner stand twice.
ROCK_MINOR = [(0, "min"), (3, "maj"), (5, "min"), (7, "min"), (8, "maj"), (10, "maj"), (10, "maj")]
ROCK_MAJOR = [(0, "maj"), (2, "min"), (4, "min"), (5, "maj"), (5, "maj"), (7, "maj"), (7, "maj"), (9, "min"), (9, "min")]
DORIAN = [(5, "maj"), (5, "7"), (5, "7"), (10, "maj"), (3, "maj"), (2, "min"), (7, "min7")]
MIXOLYDIAN = [(10, "maj"), (10, "maj"), (5, "maj"), (5, "maj"), (7, "min"), (2, "min")]
COUNTRY = [(0, "maj"), (5, "maj"), (5, "maj"), (7, "7"), (7, "maj"), (2, "7"), (9, "min")]
DORIAN_SCALE = [0, 2, 3, 5, 7, 9, 10]
MIXOLYDIAN_SCALE = [0, 2, 4, 5, 7, 9, 10]
# The lowest string of a guitar, as a MIDI note.
LOW_E = 40
# A short song teaches an idiom as well as a long one.
MAX_PARTS = 5


class ModalKey(Key):
    """Dorian in place of minor, and Mixolydian in place of major."""

    def scale(self) -> list[int]:
        steps = DORIAN_SCALE if self.is_minor else MIXOLYDIAN_SCALE
        return [(self.tonic + step) % 12 for step in steps]


def draw_cycle(random: Random, idiom: str, key: Key) -> list[list[Chord]]:
    """The bars that a part goes round."""

    def one_of(degrees: list[tuple[int, str]]) -> Chord:
        root, quality = random.choice(degrees)
        return Chord(key.tonic + root, quality)

    home = Chord(key.tonic, "min" if key.is_minor else "maj")
    if idiom == "hymn":
        beats = [key.draw_chord(random, beat in (0, 15)) for beat in range(16)]
        for beat in range(1, 16):
            if random.random() < 0.2:
                beats[beat] = beats[beat - 1]
        return [beats[start : start + 4] for start in range(0, 16, 4)]
    if idiom == "modal":
        home = replace(home, quality=random.choice(["min", "min7"] if key.is_minor else ["maj", "7"]))
        others = DORIAN if key.is_minor else MIXOLYDIAN
        shape = random.choice(["hx", "hx", "hhxx", "hxxh", "hhhx", "hhxxhxxh"])
        return [[home if place == "h" else one_of(others)] for place in shape]
    if idiom == "two-beat":
        cycle = [[home]] * random.choice([1, 2, 2])
        while len(cycle) < 8:
            chord = key.draw_chord(random, False) if key.is_minor else one_of(COUNTRY)
            cycle += [[replace(chord, bass=0)]] * random.choice([1, 2, 2])
        return cycle[:8]
    if idiom == "suspended":
        chords = [key.draw_chord(random, bar == 0) for bar in range(8)]
        qualities = ["sus4", "sus4", "sus2"]
        return [
            [Chord(chord.root, random.choice(qualities)) if chord.quality == "maj" and random.random() < 0.4 else chord]
            for chord in chords
        ]
    degrees = ROCK_MINOR if key.is_minor else ROCK_MAJOR
    cycle = [[one_of(degrees) for _ in range(random.choice([1, 1, 1, 2]))] for _ in range(random.choice([4, 4, 8]))]
    for bar in random.choice([[0], [0], [0, 1], [-1], [-2, -1]]):
        cycle[bar] = [home]
    return cycle


def in_idiom(random: Random, idiom: str, key: Key, part: Part) -> Part:
    cycle = draw_cycle(random, idiom, key)
    chords = [cycle[bar % len(cycle)] for bar in range(len(part.chords))]
    groove = part.groove
    layers = part.layers | {"chords"}
    if idiom == "hymn":
        groove = Groove({}, evenly(4, 1), evenly(4, 1))
        layers = (layers | {"bass"}) - {"pad"}
    if idiom == "two-beat":
        groove = replace(groove, bass=[0, 2], chords=random.choice([[1, 3], [1, 3], [1, 1.5, 3, 3.5]]))
        layers |= {"bass"}
    if idiom in ("power", "riff"):
        layers -= {"pad"}
        if random.random() < 0.6:
            groove = replace(groove, chords=evenly(4, 2))
    return replace(part, chords=chords, groove=groove, layers=layers)


def draw_idiom(random: Random) -> Plan:
    idiom = random.choices(list(IDIOM_WEIGHTS), list(IDIOM_WEIGHTS.values()))[0]
    plan = draw_plan(random, {"song": 1})
    straight = ("backbeat", "metal", "acoustic") if idiom != "two-beat" else ("backbeat", "acoustic", "shuffle")
    while plan.style.beats_per_bar != 4 or plan.style.name not in straight or (idiom == "hymn" and plan.bpm > 115):
        plan = draw_plan(random, {"song": 1})
    key = plan.key
    if idiom in ("power", "riff"):
        key = replace(key, is_minor=random.random() < 0.55)
    if idiom == "modal":
        key = ModalKey(key.tonic, random.random() < 0.65, key.richness)
    kinds = {part.letter: in_idiom(random, idiom, key, part) for part in plan.parts}
    parts = [kinds[part.letter] for part in plan.parts[:MAX_PARTS]]
    if idiom == "power" and random.random() < 0.4:
        parts = [replace(part, layers=part.layers - {"voice", "lead"}) for part in parts]
    return replace(plan, form=idiom, key=key, parts=parts)


class IdiomBand(Band):
    """Where no third is played, the label is still the key's own triad, as a chart would have it."""

    def __init__(self, random: Random, plan: Plan) -> None:
        super().__init__(random, plan)
        self.idiom = plan.form
        self.push = 0.0
        self.odd_bar_share = 0.12
        self.odd_bar_beats = [2, 3, 3]
        programs = {"power": DRIVEN_GUITARS, "riff": DRIVEN_GUITARS, "hymn": HYMN_PROGRAMS, "two-beat": STRUMMED_PROGRAMS}
        if self.idiom in programs:
            self.performance.programs[CHANNELS["chords"]] = random.choice(programs[self.idiom])
            self.is_broken = False
        if self.idiom == "hymn":
            self.sustain = 1.0
            if random.random() < 0.6:
                self.performance.programs[CHANNELS["bass"]] = self.performance.programs[CHANNELS["chords"]]

    def play_chords(self, part: Part, bar: int, beats: int) -> None:
        if self.idiom not in ("power", "riff"):
            super().play_chords(part, bar, beats)
            return
        riff = Random(part.tune_seed)
        hits = [hit for hit in part.groove.chords if hit < beats]
        for hit, following in pairwise([*hits, beats]):
            chord = self.chord_at(part, bar, hit)
            root = LOW_E + (chord.root - LOW_E) % 12
            pitches = [root, root + 7, root + 12][: 2 + part.tune_seed % 2]
            if self.idiom == "riff":
                is_root = hit == 0 or riff.random() < 0.6
                others = chord.pitch_classes() * 2 + self.plan.key.scale()
                pitches = [root if is_root else nearest_pitch([riff.choice(others)], root + 5)]
            for pitch in pitches:
                self.note("chords", hit, (following - hit) * self.sustain, pitch, part.loudness)

    def play_bass(self, part: Part, bar: int, beats: int) -> None:
        if self.idiom != "two-beat":
            super().play_bass(part, bar, beats)
            return
        for hit in range(0, beats, 2):
            chord = self.chord_at(part, bar, hit)
            root = nearest_pitch([chord.root % 12], 34 + part.tune_seed % 5)
            fifth = nearest_pitch([chord.pitch_classes()[2]], root - part.tune_seed % 3 + 2)
            self.note("bass", hit, 1 + part.tune_seed % 2, fifth if hit else root, 5)
