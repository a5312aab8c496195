"""Writes a band's parts from the patterns of an idiom."""

from dataclasses import dataclass
from itertools import pairwise
from random import Random

from composer.band import nearest_pitch
from composer.grooves import CLAP, HAT, KICK, OPEN_HAT, RIDE, RIM, SHAKER, SNARE, TAMBOURINE
from composer.harmony import Chord

from .idioms import DISTORTED, Idiom
from .melody import write_melody
from .progressions import Bar, Progressions, chord_at
from .score import DRUMS, Score, ScoreNote, regular_positions

METRE = 4
BARS = 40
DRUM_KITS = [0, 0, 8, 16, 16, 24, 25, 32]
PAD_PROGRAMS = [16, 18, 19, 48, 49, 50, 52, 89]
# Semitones above the root: mostly the minor pentatonic scale.
RIFF_STEPS = [0, 0, 0, 0, 0, 3, 5, 7, 7, 10, 12, -2, -5, 1, 6]
SHORT_CHORD_BEATS = 0.2
# The lowest note of a bass guitar, and of a guitar.
BASS_E, GUITAR_E = 28, 40


@dataclass(frozen=True)
class Stroke:
    """One note of a rhythm that repeats."""

    start_beats: float
    end_beats: float
    velocity: float
    # Semitones above the chord's root, if the note is part of a riff.
    riff_step: int


class Section:
    """Some bars in which each instrument keeps one rhythm."""

    def __init__(self, random: Random, bars: list[Bar], span: range, swing_beats: float) -> None:
        self.random = random
        self.bars = bars
        self.span = span
        self.swing_beats = swing_beats

    def rhythm(self, patterns: list[str]) -> list[Stroke]:
        """Draws one or two bars from a pattern, and repeats them through the section."""
        random = self.random
        pattern = random.choice(patterns)
        steps_per_beat = len(pattern) // METRE
        cycle_bars = random.choice([1, 2, 2])
        accent = random.uniform(-5, 22)
        cycle = []
        for step, mark in enumerate(pattern * cycle_bars):
            tenths = ".123456789x".index(mark)
            if random.random() < tenths / 10:
                is_swung = steps_per_beat == 4 and step % 2 == 1
                start = step / steps_per_beat + self.swing_beats * is_swung
                velocity = 70 + 2 * tenths + accent * (step % steps_per_beat == 0)
                is_root = step == 0 and random.random() < 0.85
                cycle.append((start, velocity, 0 if is_root else random.choice(RIFF_STEPS)))
        repeated = [
            (bar * METRE + start, velocity, riff_step)
            for bar in self.span[::cycle_bars]
            for start, velocity, riff_step in cycle
        ]
        ends = [start for start, _, _ in repeated[1:]] + [self.span.stop * METRE]
        return [
            Stroke(start, end, velocity, riff_step)
            for (start, velocity, riff_step), end in zip(repeated, ends, strict=False)
        ]

    def chord(self, stroke: Stroke) -> Chord:
        """A note that is held over a change of chord anticipates it."""
        time_beats = min(stroke.start_beats + 0.5, stroke.end_beats - 0.3)
        return chord_at(self.bars, METRE, max(stroke.start_beats, time_beats))

    def drums(self, idiom: Idiom, kit: int) -> list[ScoreNote]:
        snare = self.random.choice([SNARE, SNARE, SNARE + 2, SNARE + 2, RIM, CLAP])
        cymbal = self.random.choice([HAT, HAT, HAT, HAT, OPEN_HAT, RIDE, TAMBOURINE, SHAKER])
        voices = [(KICK, idiom.kick, 1.0), (snare, idiom.snare, 1.0), (cymbal, idiom.cymbal, 0.8)]
        notes = []
        for pitch, patterns, gain in voices:
            for stroke in self.rhythm(patterns):
                notes.append(played(DRUMS, kit, stroke, pitch, gain=gain))
        return notes

    def bass(self, strokes: list[Stroke], program: int, line: str) -> list[ScoreNote]:
        """`line` is "roots", "alternating" or "riff"."""
        length = self.random.uniform(0.6, 1)
        notes = []
        for index, stroke in enumerate(strokes):
            step = {"roots": 0, "alternating": -5 * (index % 2), "riff": stroke.riff_step}[line]
            if line == "roots" and stroke.riff_step in (7, 12):
                step = stroke.riff_step
            root = BASS_E + 3 + (self.chord(stroke).root - BASS_E - 3) % 12
            notes.append(played("bass", program, stroke, root + step, length))
        return notes

    def riff(self, strokes: list[Stroke], program: int) -> list[ScoreNote]:
        intervals = [0, 7, 12] if program in DISTORTED else [12]
        notes = []
        for stroke in strokes:
            pitch = GUITAR_E + (self.chord(stroke).root - GUITAR_E) % 12 + stroke.riff_step
            notes += [played("riff", program, stroke, pitch + step, 0.9) for step in intervals]
        return notes

    def chords(
        self, part: str, strokes: list[Stroke], program: int, is_short: bool
    ) -> list[ScoreNote]:
        centre = self.random.uniform(54, 68)
        is_arpeggio = not is_short and len(strokes) > 5 * len(self.span) * self.random.uniform(1, 3)
        notes = []
        for index, stroke in enumerate(strokes):
            chord = self.chord(stroke)
            pitches = sorted(nearest_pitch([note], centre) for note in chord.pitch_classes())
            if program in DISTORTED:
                root = GUITAR_E + (chord.root - GUITAR_E) % 12
                pitches = [root, root + 7, root + 12]
            elif is_arpeggio:
                pitches = [pitches[index % len(pitches)]]
            length = SHORT_CHORD_BEATS / (stroke.end_beats - stroke.start_beats) if is_short else 1
            notes += [played(part, program, stroke, pitch, length, 0.85) for pitch in pitches]
        return notes

    def pad(self, program: int) -> list[ScoreNote]:
        halves = range(self.span.start * METRE, self.span.stop * METRE, METRE // 2)
        changes = [
            beat
            for beat in halves
            if beat == halves.start
            or chord_at(self.bars, METRE, beat) != chord_at(self.bars, METRE, beat - 1)
        ]
        spans = pairwise([*changes, halves.stop])
        strokes = [Stroke(start, end, velocity=75, riff_step=0) for start, end in spans]
        return self.chords("pad", strokes, program, is_short=False)


def played(
    part: str, program: int, stroke: Stroke, pitch: int, length: float = 1, gain: float = 1
) -> ScoreNote:
    """`length` is the share of the stroke that sounds."""
    end_beats = stroke.start_beats + length * (stroke.end_beats - stroke.start_beats)
    return ScoreNote(part, program, stroke.start_beats, end_beats, pitch, gain * stroke.velocity)


def draw_score(random: Random, idioms: dict[str, Idiom], progressions: Progressions) -> Score:
    name = random.choices(list(idioms), [idiom.weight for idiom in idioms.values()])[0]
    idiom = idioms[name]
    tempo_bpm = idiom.slowest_bpm * (idiom.fastest_bpm / idiom.slowest_bpm) ** random.random()
    bars = progressions.draw(random, random.choice(idiom.harmonies), BARS)
    swing_beats = random.uniform(0.03, 0.085) * (random.random() < idiom.swing_probability)
    kit = random.choice(DRUM_KITS)
    bass_program = random.choice(idiom.bass_programs)
    first_program, second_program = random.choices(idiom.chord_programs, k=2)
    pad_program = random.choice(PAD_PROGRAMS)
    section_bars = random.choice([8, 8, 12, 20])

    notes = []
    for start in range(0, BARS, section_bars):
        section = Section(random, bars, range(start, min(BARS, start + section_bars)), swing_beats)
        notes += section.drums(idiom, kit)
        bass_strokes = section.rhythm(idiom.bass)
        if random.random() < idiom.riff_probability:
            notes += section.bass(bass_strokes, bass_program, random.choice(["riff", "roots"]))
            notes += section.riff(bass_strokes, first_program)
        else:
            line = "riff" if name in ("reggae", "hip-hop") else "roots"
            if random.random() < idiom.alternating_probability:
                line = "alternating"
            notes += section.bass(bass_strokes, bass_program, line)
            strokes = section.rhythm(idiom.chords)
            notes += section.chords("first", strokes, first_program, idiom.has_short_chords)
        if random.random() < 0.5:
            strokes = section.rhythm(idiom.chords)
            notes += section.chords("second", strokes, second_program, idiom.has_short_chords)
        if random.random() < 0.3:
            notes += section.pad(pad_program)

    is_rapped = name == "hip-hop"
    is_swung = len(idiom.kick[0]) == 3 * METRE
    notes += write_melody(random, bars, METRE, tempo_bpm, is_swung, is_rapped)
    return Score(notes, regular_positions(BARS, METRE), tempo_bpm, is_rapped=is_rapped)
