"""Plays a plan: its notes, and its labels."""

import math
from dataclasses import dataclass, field
from random import Random

from .forms import FREE_FORMS, RECITAL_WEIGHTS, Part, Plan
from .grooves import CRASH, SNARE, TOMS, evenly
from .harmony import Chord

CHANNELS = {"bass": 0, "chords": 1, "pad": 2, "voice": 3, "lead": 4, "drums": 9}
# General MIDI programs.
PROGRAMS = {
    "bass": [32, 33, 34, 35, 38, 39, 81],
    "chords": [0, 0, 4, 5, 16, 18, 24, 25, 25, 27, 29, 30, 62, 81, 90],
    "pad": [19, 29, 30, 48, 49, 50, 52, 61, 89, 95],
    "voice": [52, 53, 53, 54, 54, 65, 66, 71, 85],
    "lead": [0, 26, 29, 30, 40, 56, 73, 80, 81],
    "drums": [0, 0, 8, 16, 24, 25, 32],
}
CLASSICAL_PROGRAMS = [0, 0, 0, 6, 24, 40, 42, 48]
# Pianos and guitars, then organs, strings and pads, whose notes swell with no attack.
BALLAD_PROGRAMS = [0, 4, 24, 25, 46, 19, 21, 48, 49, 50, 88, 89, 91, 92, 95]
BARS_PER_PHRASE = 4


@dataclass(frozen=True)
class Note:
    channel: int
    start_s: float
    end_s: float
    pitch: int
    velocity: int


@dataclass(frozen=True)
class Label:
    start_s: float
    end_s: float
    text: str


@dataclass
class Performance:
    programs: dict[int, int]
    notes: list[Note] = field(default_factory=list)
    # Each beat's time and its position in the bar.
    beats: list[tuple[float, int]] = field(default_factory=list)
    letters: list[Label] = field(default_factory=list)
    roles: list[Label] = field(default_factory=list)
    phrases: list[Label] = field(default_factory=list)
    chords: list[Label] = field(default_factory=list)


def nearest_pitch(pitch_classes: list[int], near: float) -> int:
    pitches = [pitch for pitch in range(24, 100) if pitch % 12 in pitch_classes]
    return min(pitches, key=lambda pitch: abs(pitch - near))


class Band:
    def __init__(self, random: Random, plan: Plan) -> None:
        self.random = random
        self.plan = plan
        is_classical = plan.form in FREE_FORMS
        programs = {
            CHANNELS[layer]: random.choice(CLASSICAL_PROGRAMS if is_classical else choices)
            for layer, choices in PROGRAMS.items()
        }
        self.performance = Performance(programs)
        self.velocities = {layer: random.randint(68, 104) for layer in CHANNELS}
        self.velocities["pad"] -= 20
        is_live = random.random() < 0.4
        # The deviation of the tempo from one bar to the next.
        self.drift = 0.04 if is_classical else 0.006 * is_live
        self.looseness_s = 0.015 if is_classical else 0.008 * is_live
        self.swing = random.uniform(0.6, 0.68) if plan.style.name in ("shuffle", "jazz") else 0.5
        self.is_broken = random.random() < 0.3
        self.sustain = random.choice([0.35, 0.7, 1.0, 1.0])
        # How far before the bar line the band changes chord, in beats.
        self.push = 0.5 if random.random() < 0.15 and plan.style.name != "compound" else 0.0
        self.variation = random.choice([0, 0.1, 0.3])
        self.bar_start_s = random.choice([0, random.uniform(0, 1)])
        self.beat_s = 60 / plan.bpm
        # How much a phrase's last bar may be held back, as a share of its length.
        self.lingering = 0.0
        # Of the parts in four, those that end in a shorter bar, and its lengths.
        self.odd_bar_share = 0.03
        self.odd_bar_beats = [2]
        if plan.form in RECITAL_WEIGHTS:
            self.drift = random.uniform(0.03, 0.1)
            self.looseness_s = random.uniform(0.015, 0.05)
            self.lingering = random.uniform(0.05, 0.4)
            programs[CHANNELS["voice"]] = random.choice(PROGRAMS["voice"])
        self.silent_layers: set[str] = set()
        if plan.form == "ballad":
            self.soften()

    def soften(self) -> None:
        """Leaves the pulse to a voice and a quiet backing. One ballad in four is in free tempo."""
        self.silent_layers = {"drums"} if self.random.random() < 0.5 else {"drums", "bass"}
        self.performance.programs[CHANNELS["chords"]] = self.random.choice(BALLAD_PROGRAMS)
        self.velocities["chords"] -= self.random.randint(0, 25)
        self.looseness_s = self.random.uniform(0.005, 0.035)
        if self.random.random() < 0.25:
            self.drift = self.random.uniform(0.02, 0.06)
            self.lingering = self.random.uniform(0.05, 0.25)

    def play(self) -> Performance:
        for part in self.plan.parts:
            self.play_part(part)
        return self.performance

    def play_part(self, part: Part) -> None:
        start_s = phrase_start_s = self.bar_start_s
        layers = set(part.layers)
        if self.random.random() < 0.2:
            layers ^= {self.random.choice(["pad", "drums"])}
        if self.plan.form in FREE_FORMS:
            layers = set(part.layers)
        layers -= self.silent_layers
        for bar, chords in enumerate(part.chords):
            is_last = bar + 1 == len(part.chords)
            self.beat_s *= 1 + self.random.gauss(0, self.drift)
            self.beat_s += 0.15 * (60 / self.plan.bpm - self.beat_s)
            beats = self.plan.style.beats_per_bar
            if is_last and beats == 4 and self.random.random() < self.odd_bar_share:
                beats = self.odd_bar_beats[len(self.performance.beats) % len(self.odd_bar_beats)]
            usual_beat_s = self.beat_s
            if self.lingering and (is_last or bar % BARS_PER_PHRASE == BARS_PER_PHRASE - 1):
                self.beat_s *= 1 + self.lingering * self.random.random() * (1 + is_last)
            self.play_bar(part, layers, bar, beats)
            for index, chord in enumerate(chords):
                first, end = self.chord_beats(chords, index)
                if first < beats:
                    label = Label(self.time_s(first), self.time_s(min(end, beats)), chord.harte())
                    self.performance.chords.append(label)
            self.performance.beats += [(self.time_s(beat), beat + 1) for beat in range(beats)]
            self.bar_start_s += beats * self.beat_s
            self.beat_s = usual_beat_s
            bars_left = len(part.chords) - bar - 1
            if is_last or ((bar + 1) % BARS_PER_PHRASE == 0 and bars_left > 1):
                self.performance.phrases.append(Label(phrase_start_s, self.bar_start_s, "4"))
                phrase_start_s = self.bar_start_s
        self.performance.letters.append(Label(start_s, self.bar_start_s, part.letter))
        self.performance.roles.append(Label(start_s, self.bar_start_s, part.role))

    def chord_beats(self, chords: list[Chord], index: int) -> tuple[int, int]:
        beats = self.plan.style.beats_per_bar
        return math.ceil(index * beats / len(chords)), math.ceil((index + 1) * beats / len(chords))

    def chord_at(self, part: Part, bar: int, beat: float) -> Chord:
        if beat + self.push >= self.plan.style.beats_per_bar and bar + 1 < len(part.chords):
            return part.chords[bar + 1][0]
        chords = part.chords[bar]
        begun = sum(beat >= self.chord_beats(chords, index)[0] for index in range(len(chords)))
        return chords[begun - 1]

    def time_s(self, beat: float) -> float:
        swung = int(beat) + self.swing if beat % 1 == 0.5 else beat
        return self.bar_start_s + swung * self.beat_s

    def note(self, layer: str, beat: float, beats: float, pitch: int, accent: int) -> None:
        start_s = max(0, self.time_s(beat) + self.random.gauss(0, self.looseness_s))
        velocity = self.velocities[layer] + accent + self.random.randint(-6, 6)
        end_s = start_s + 0.95 * beats * self.beat_s
        note = Note(CHANNELS[layer], start_s, end_s, pitch, max(20, min(127, velocity)))
        self.performance.notes.append(note)

    def play_bar(self, part: Part, layers: set[str], bar: int, beats: int) -> None:
        if "drums" in layers and part.groove.drums:
            self.play_drums(part, bar, beats)
        if "bass" in layers:
            self.play_bass(part, bar, beats)
        if "chords" in layers:
            self.play_chords(part, bar, beats)
        if "pad" in layers:
            for index, chord in enumerate(part.chords[bar]):
                first, end = self.chord_beats(part.chords[bar], index)
                for pitch_class in chord.pitch_classes():
                    self.note("pad", first, end - first, nearest_pitch([pitch_class], 64), 0)
        for layer in ("voice", "lead"):
            if layer in layers:
                self.play_tune(part, layer, bar, beats)

    def play_drums(self, part: Part, bar: int, beats: int) -> None:
        has_fill = bar + 1 == len(part.chords) and self.random.random() < 0.6
        end = beats - self.random.choice([1, 1, 2]) if has_fill else beats
        for drum, hits in part.groove.drums.items():
            softer = -18 if drum > 40 else 0
            for hit in hits:
                if hit < end and self.random.random() > 0.2 * self.variation:
                    self.note("drums", hit, 0.1, drum, part.loudness + softer + 10)
        for hit in evenly(beats, self.plan.steps_per_beat):
            if hit >= end:
                self.note("drums", hit, 0.1, self.random.choice([SNARE, *TOMS]), 0)
        if bar == 0 and self.random.random() < 0.6:
            self.note("drums", 0, 0.2, CRASH, 0)

    def play_bass(self, part: Part, bar: int, beats: int) -> None:
        hits = [hit for hit in part.groove.bass if hit < beats]
        is_walking = self.plan.style.name in ("jazz", "shuffle")
        for hit, following in zip(hits, [*hits[1:], beats], strict=False):
            chord = self.chord_at(part, bar, hit)
            pitch_class = (chord.root + chord.bass) % 12
            if hit > 0 and self.random.random() < (0.5 if is_walking else 0.12):
                pitch_class = self.random.choice(chord.pitch_classes() * 3 + self.plan.key.scale())
            self.note("bass", hit, following - hit, nearest_pitch([pitch_class], 38), 5)

    def play_chords(self, part: Part, bar: int, beats: int) -> None:
        hits = [hit for hit in part.groove.chords if hit < beats]
        for index, (hit, following) in enumerate(zip(hits, [*hits[1:], beats], strict=False)):
            pitch_classes = self.chord_at(part, bar, hit).pitch_classes()
            length = (following - hit) * self.sustain
            if self.is_broken and len(hits) > 3:
                pitch_classes = [pitch_classes[index % len(pitch_classes)]]
                length = min(1.5, beats - hit)
            for pitch_class in pitch_classes:
                self.note("chords", hit, length, nearest_pitch([pitch_class], 59), part.loudness)

    def play_tune(self, part: Part, layer: str, bar: int, beats: int) -> None:
        """The same in each repeat of a part but for some notes, as with other words."""
        motif_bars = [2, 4, 8, 16][part.tune_seed % 4]
        tune = Random(f"{part.tune_seed} {layer} {bar % motif_bars}")
        steps = evenly(beats, self.plan.steps_per_beat)
        density = (0.8 + part.tune_seed % 7 / 6) / self.plan.steps_per_beat
        if part.layers == {"lead"}:
            # An instrument alone keeps moving.
            density = 0.9
        # A singer breathes at the end of every second bar.
        end = beats / 2 if layer == "voice" and bar % 2 == 1 and tune.random() < 0.7 else beats
        hits = [step for step in steps if step < end and tune.random() < density]
        height = 62.0 + part.tune_seed % 5 + 0.5 * part.loudness + (7 if layer == "lead" else 0)
        for hit, following in zip(hits, [*hits[1:], end], strict=False):
            is_passing = tune.random() < 0.4
            chord = self.chord_at(part, bar, hit)
            allowed = self.plan.key.scale() if is_passing else chord.pitch_classes()
            near = height + tune.gauss(0, 3.5)
            if self.random.random() < self.variation:
                near += self.random.gauss(0, 3)
            if self.random.random() > 0.3 * self.variation:
                pitch = nearest_pitch(allowed, near)
                self.note(layer, hit, min(following - hit, 2), pitch, part.loudness + 8)
