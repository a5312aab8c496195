"""Metres, tempos and where in the bar each instrument plays. Times are in beats."""

from dataclasses import dataclass
from random import Random

# General MIDI percussion.
KICK, RIM, SNARE, CLAP, HAT, PEDAL, OPEN_HAT = 36, 37, 38, 39, 42, 44, 46
CRASH, RIDE, TAMBOURINE, SHAKER = 49, 51, 54, 70
TOMS = [41, 45, 47, 50]


@dataclass(frozen=True)
class Style:
    name: str
    beats_per_bar: int
    slowest_bpm: float
    fastest_bpm: float
    weight: float


STYLES = [
    Style("backbeat", 4, 58, 100, 8),
    Style("backbeat", 4, 100, 190, 16),
    Style("dance", 4, 112, 190, 13),
    Style("breakbeat", 4, 130, 185, 6),
    Style("metal", 4, 115, 195, 6),
    Style("offbeat", 4, 125, 185, 5),
    Style("shuffle", 4, 80, 160, 5),
    Style("jazz", 4, 110, 200, 5),
    Style("sparse", 4, 70, 125, 6),
    Style("acoustic", 4, 70, 165, 7),
    Style("backbeat", 3, 85, 190, 8),
    Style("acoustic", 3, 85, 180, 3),
    Style("compound", 2, 46, 105, 8),
    Style("backbeat", 5, 100, 180, 8),
    Style("backbeat", 7, 100, 180, 8),
]


@dataclass(frozen=True)
class Groove:
    drums: dict[int, list[float]]
    bass: list[float]
    chords: list[float]


def evenly(beats: int, per_beat: int) -> list[float]:
    return [step / per_beat for step in range(beats * per_beat)]


def some(random: Random, times: list[float], share: float) -> list[float]:
    return [time for time in times if random.random() < share]


def strong_beats(random: Random, beats_per_bar: int) -> list[float]:
    """Where the groups of two and three beats start."""
    groupings: dict[int, list[list[float]]] = {
        2: [[0]],
        3: [[0]],
        4: [[0, 2]],
        5: [[0, 3], [0, 2]],
        7: [[0, 2, 4], [0, 3, 5], [0, 4]],
    }
    return random.choice(groupings[beats_per_bar])


def steps_per_beat(random: Random, style: Style, bpm: float) -> int:
    """The slower the beat, the more probably it is finely subdivided."""
    if style.name == "compound":
        return 3
    sixteenths_share = 0.6 if bpm < 100 else 0.25
    is_straight = style.name not in ("shuffle", "jazz")
    return 4 if is_straight and random.random() < sixteenths_share else 2


def draw_drums(
    random: Random, style: Style, strong: list[float], steps: list[float]
) -> dict[int, list[float]]:
    beats = evenly(style.beats_per_bar, 1)
    offbeats = [beat + 0.5 for beat in beats]
    weak = [beat for beat in beats if beat not in strong]
    if style.beats_per_bar != 4 and random.random() < 0.5:
        weak = [beat for beat in weak if beat + 1 not in weak]
    between = [step for step in steps if step not in weak]
    kicks = [0, *some(random, strong, 0.8), *some(random, between, 0.14)]
    snare = random.choice([SNARE, SNARE, 40, CLAP, RIM])
    cymbal = random.choice([HAT, HAT, HAT, RIDE, OPEN_HAT, SHAKER, TAMBOURINE])
    plain_steps = steps if style.name == "compound" else sorted(beats + offbeats)
    ticks = random.choice([steps, plain_steps, plain_steps, beats])
    match style.name:
        case "acoustic":
            return {}
        case "dance":
            claps = weak if random.random() < 0.7 else []
            hats = random.choice([[], steps, evenly(4, 4)])
            return {KICK: beats, snare: claps, OPEN_HAT: offbeats, HAT: hats}
        case "breakbeat":
            kicks = [0, random.choice([2.5, 2.5, 1.5, 1.75, 2.75])]
            return {KICK: kicks, snare: weak, RIM: some(random, between, 0.15), HAT: ticks}
        case "metal":
            kicks = random.choice([kicks, steps, evenly(4, 4)])
            return {KICK: kicks, SNARE: weak, random.choice([OPEN_HAT, RIDE, 52]): ticks}
        case "offbeat":
            return {KICK: random.choice([strong, beats]), snare: weak, cymbal: offbeats}
        case "jazz":
            ride = sorted(beats + [beat + 0.5 for beat in weak])
            return {RIDE: ride, PEDAL: weak, KICK: some(random, strong, 0.3)}
        case "sparse":
            kicks = [0, *some(random, between, 0.12)]
            return {KICK: kicks, snare: some(random, weak, 0.7), cymbal: some(random, steps, 0.2)}
        case _:
            return {KICK: kicks, snare: weak, cymbal: ticks}


def draw_groove(random: Random, style: Style, per_beat: int) -> Groove:
    beats = evenly(style.beats_per_bar, 1)
    steps = evenly(style.beats_per_bar, per_beat)
    strong = strong_beats(random, style.beats_per_bar)
    weak = [beat for beat in beats if beat not in strong]
    offbeats = steps if style.name == "compound" else [beat + 0.5 for beat in beats]
    syncopated = [0.0, *some(random, steps[1:], 0.3)]
    drums = draw_drums(random, style, strong, steps)
    bass = random.choice([[0.0], strong, beats, steps, syncopated, drums.get(KICK) or [0.0]])
    chords = random.choice([[0.0], strong, beats, weak, steps, [0.0, *some(random, steps, 0.4)]])
    if style.name == "offbeat":
        chords = offbeats
    if style.name == "dance" and random.random() < 0.5:
        bass = offbeats
    if style.name == "jazz":
        bass = beats
    if style.name == "sparse":
        chords = [random.choice(beats)]
    return Groove(drums, sorted(set(bass)), sorted(set(chords)))
