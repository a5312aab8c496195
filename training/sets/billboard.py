"""Converts a McGill Billboard song to label files, and plays its published chroma as sine tones.

The data set has no audio. The tones carry its harmony and, with one click per beat, its pulse.
"""

import io
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from songs import write_rows

from .downloads import Repository

# One hop is one published chroma frame, 2048 samples at 44.1 kHz.
RATE_HZ = 11_025
HOP_SAMPLES = 512
# MIDI pitches: one octave for the bass chroma, and two for the treble.
PITCHES = np.r_[36:48, 60:84]
# The published chroma leads the annotated chord changes by about this much.
CHROMA_LEAD_S = 0.12
CLICK_SAMPLES = 330
CLICK_DECAY_SAMPLES = 80
# A phrase further from the song's tempo has no usable beats, such as the last one with its fade.
TEMPO_TOLERANCE = 0.08
# Shorter chords are rounding errors in the annotations.
MIN_CHORD_S = 0.002
ROLE_SYNONYMS = {
    "trans": "transition",
    "spoken verse": "verse",
    "instrumental break": "instrumental",
    "ending": "outro",
}


@dataclass(frozen=True)
class SectionStart:
    time_s: float
    letter: str
    role: str


@dataclass(frozen=True)
class Phrase:
    start_s: float
    end_s: float
    # The number of beats in each bar. Empty if the beats cannot be placed evenly.
    bar_beats: list[int]


def role_of(annotation: str) -> str:
    """Reduces a function such as "pre chorus two" to "pre-chorus"."""
    qualifiers = r"\b(one|two|three|four|five|[ab]|main|secondary)\b|[()\d]"
    word = re.sub(qualifiers, "", annotation.split(",")[0]).strip(" -")
    word = re.sub(r"^pre[- ]?", "pre-", word).replace("fade ", "fade")
    return ROLE_SYNONYMS.get(word, word.replace(" ", "-")) or "other"


def beats_per_bar(metre: str) -> int:
    """0 for a metre whose beats are unequal."""
    count, unit = map(int, metre.split("/"))
    if unit == 8 and count % 3 == 0:
        return count // 3
    return count if unit == 4 else 0


def section_start(time_s: float, head: str) -> SectionStart | None:
    """`head` is the text of a line before its first bar."""
    if head == "silence":
        return SectionStart(time_s, "silence", "silence")
    match = re.search(r"(?:^|, )([A-Z])'*(?:,|$)\s*(.*)", head)
    if not match:
        return None
    letter, annotation = match.groups()
    return SectionStart(time_s, letter, "non-music" if letter == "Z" else role_of(annotation))


def bar_beats_of(body: str, song_metre: str) -> list[int]:
    cells = body.split("|")[1:]
    bar_beats = []
    for bar in cells[:-1]:
        bar_metre = re.search(r"\((\d+/\d+)\)", bar)
        bar_beats.append(beats_per_bar(bar_metre[1] if bar_metre else song_metre))
    if cells and (repeats := re.match(r"\s*x(\d+)", cells[-1])):
        bar_beats *= int(repeats[1])
    return [] if 0 in bar_beats or "&pause" in body else bar_beats


def parse(text: str) -> tuple[list[SectionStart], list[Phrase]]:
    """Parses salami_chords.txt, which has one line per phrase."""
    sections = []
    lines = []
    metre = "4/4"
    for line in text.splitlines():
        if comment := re.match(r"#\s*metre:\s*(\S+)", line):
            metre = comment[1]
        if not re.match(r"\d", line):
            continue
        time, _, body = line.partition("\t")
        if section := section_start(float(time), body.split("|")[0].strip()):
            sections.append(section)
        lines.append((float(time), bar_beats_of(body, metre)))
    phrases = [Phrase(start_s, end_s, beats) for (start_s, beats), (end_s, _) in pairwise(lines)]
    return sections, phrases


def beats_of(phrases: list[Phrase]) -> list[tuple[float, int]]:
    """Divides each phrase evenly. Returns each beat's time and its position in the bar."""
    counted = [phrase for phrase in phrases if phrase.bar_beats]
    periods_s = [(phrase.end_s - phrase.start_s) / sum(phrase.bar_beats) for phrase in counted]
    median_period_s = np.median(periods_s)
    beats = []
    for phrase, period_s in zip(counted, periods_s, strict=True):
        if abs(period_s / median_period_s - 1) < TEMPO_TOLERANCE:
            positions = [position + 1 for beats in phrase.bar_beats for position in range(beats)]
            for index, position in enumerate(positions):
                beats.append((phrase.start_s + period_s * index, position))
    return beats


def read_chroma(text: str) -> NDArray[np.float32]:
    """Returns 12 bass and 12 treble columns from C. The published ones start at A."""
    table = np.loadtxt(io.StringIO(text), delimiter=",", usecols=range(2, 26))
    bass, treble = np.hsplit(table, 2)
    return np.hstack([np.roll(bass, -3, 1), np.roll(treble, -3, 1)]).astype(np.float32)


def synthesise(chroma: NDArray[np.float32], clicks_s: list[float]) -> NDArray[np.float64]:
    """Additive synthesis, with each amplitude interpolated linearly between frames."""
    amplitudes = np.hstack([chroma, chroma[:, 12:] / 2]).astype(float)
    next_amplitudes = np.vstack([amplitudes[1:], amplitudes[-1:]])
    radians_per_sample = 2 * np.pi * 440 * 2 ** ((PITCHES - 69) / 12) / RATE_HZ
    frame_phases = np.exp(1j * radians_per_sample * np.arange(len(chroma))[:, None] * HOP_SAMPLES)
    waves = np.exp(1j * np.outer(radians_per_sample, np.arange(HOP_SAMPLES)))
    ramp = np.arange(HOP_SAMPLES) / HOP_SAMPLES
    fading_out = (amplitudes * frame_phases) @ (waves * (1 - ramp))
    fading_in = (next_amplitudes * frame_phases) @ (waves * ramp)
    audio = np.pad((fading_out.imag + fading_in.imag).ravel(), (int(CHROMA_LEAD_S * RATE_HZ), 0))
    audio /= 2 * np.abs(audio).max()

    noise = np.random.default_rng(0).uniform(-0.45, 0.45, CLICK_SAMPLES)
    click = noise * np.exp(-np.arange(CLICK_SAMPLES) / CLICK_DECAY_SAMPLES)
    for time_s in clicks_s:
        target = audio[round(time_s * RATE_HZ) :][:CLICK_SAMPLES]
        target += click[: len(target)]
    return np.asarray(audio)


def write_sections(stem: Path, sections: list[SectionStart], end_s: float) -> None:
    edges_s = [0.0, *(round(section.time_s, 3) for section in sections[1:]), round(end_s, 3)]
    spans = zip(pairwise(edges_s), sections, strict=True)
    kept = [(span, section) for span, section in spans if span[1] > span[0]]
    write_rows(stem.with_suffix(".lab"), [(*span, section.letter) for span, section in kept])
    write_rows(stem.with_suffix(".roles"), [(*span, section.role) for span, section in kept])


def write_chords(stem: Path, lab: str) -> None:
    rows = [line.split() for line in lab.splitlines() if line.strip()]
    chords = [(float(start), float(end), label) for start, end, label in rows]
    kept = [chord for chord in chords if chord[1] - chord[0] > MIN_CHORD_S]
    write_rows(stem.with_suffix(".chords"), kept)


def build_song(repository: Repository, stem: Path) -> None:
    """The name of `stem` is the song's id."""
    text = repository.text(f"billboard-2.0-salami_chords/{stem.name}/salami_chords.txt")
    sections, phrases = parse(text)
    beats = beats_of(phrases)
    write_sections(stem, sections, phrases[-1].end_s)
    phrase_rows = [(phrase.start_s, phrase.end_s, len(phrase.bar_beats)) for phrase in phrases]
    write_rows(stem.with_suffix(".phrases"), phrase_rows)
    write_rows(stem.with_suffix(".beats"), beats)
    write_chords(stem, repository.text(f"billboard-2.0.1-lab/{stem.name}/full.lab"))
    tonic = re.findall(r"#\s*tonic:\s*(\S+)", text)[0]
    stem.with_suffix(".key").write_text(tonic + "\n")

    chroma = read_chroma(repository.text(f"billboard-2.0-chordino/{stem.name}/bothchroma.csv"))
    np.save(stem.with_suffix(".npy"), chroma)
    audio = synthesise(chroma, [time_s for time_s, _ in beats])
    soundfile.write(stem.with_suffix(".flac"), audio, RATE_HZ)
