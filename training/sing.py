"""Synthesises unaccompanied vocals, and lead instruments that imitate a singer. Needs ffmpeg and FluidSynth.

usage: sing.py SPOKEN OUT

SPOKEN holds one long recording of each speaker. OUT/voices gets takes of them rapped, sung and
screamed, with the times of their lines. OUT/leads gets tunes on instruments.
"""

import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import soundfile
from composer.band import CHANNELS, Band
from composer.forms import draw_plan
from composer.studio import synthesise
from singer.spectra import RATE_HZ, decode
from singer.vocoder import Doubles, draw_vocal_style, sing
from songs import Floats, write_rows

TAKES = 260
# One window of the teacher.
TAKE_S = 30
STYLE_PROBABILITIES = {"rapped": 0.3, "sung": 0.58, "screamed": 0.12}
# General MIDI: organs, accordion, harmonica, guitars, strings, brass, reeds, flutes and synths.
LEAD_PROGRAMS = [16, 18, 21, 22, 26, 27, 29, 30, 40, 41, 42, 48, 56, 57, 59, 60, 61, 64, 65, 66]
LEAD_PROGRAMS += [67, 68, 69, 71, 73, 75, 77, 78, 80, 81, 84, 87, 110, 111]
# A pause in speech is a twentieth of a second at this level under the usual.
PAUSE_SAMPLES = RATE_HZ // 20
PAUSE_DB = -22


def without_pauses(speech: Floats) -> Floats:
    pieces = speech[: len(speech) // PAUSE_SAMPLES * PAUSE_SAMPLES].reshape(-1, PAUSE_SAMPLES)
    powers = (pieces**2).mean(1)
    is_loud = powers > powers.mean() * 10 ** (PAUSE_DB / 10)
    return np.asarray(pieces[is_loud | np.roll(is_loud, 1)].flatten())


def draw_line(speech: Floats, seconds: float, random: np.random.Generator) -> Doubles:
    length = round(seconds * RATE_HZ)
    start = random.integers(len(speech) - length)
    fade = np.minimum(1, np.minimum(np.arange(length), np.arange(length)[::-1]) / PAUSE_SAMPLES)
    return np.asarray(speech[start : start + length] * fade, np.float64)


def write_take(speech: Floats, stem: Path, random: np.random.Generator) -> None:
    style = random.choice(list(STYLE_PROBABILITIES), p=list(STYLE_PROBABILITIES.values()))
    vocal_style = draw_vocal_style(random, is_screamed=style == "screamed")
    take = np.zeros(TAKE_S * RATE_HZ)
    rows = []
    start = round(random.uniform(0, 2) * RATE_HZ)
    while start < len(take) - RATE_HZ:
        if style == "rapped":
            line = draw_line(speech, random.uniform(2, 6), random)
        else:
            line = sing(draw_line(speech, random.uniform(1, 2.5), random), vocal_style, random)
        line = line[: len(take) - start]
        take[start : start + len(line)] = line / line.std() * random.uniform(0.7, 1)
        rows.append((start / RATE_HZ, (start + len(line)) / RATE_HZ, style))
        rest_s = random.uniform(1.5, 4) if random.random() < 0.25 else random.uniform(0.2, 1.2)
        start += len(line) + round(rest_s * RATE_HZ)
    soundfile.write(stem.with_suffix(".flac"), take / np.abs(take).max(), RATE_HZ)
    write_rows(stem.with_suffix(".lines"), rows, decimals=2)


def lead(program: int) -> Floats:
    """The singer's tune of a composed song, with its vibrato, on an instrument."""
    random = Random(f"lead {program}")
    performance = Band(random, draw_plan(random, {"song": 1})).play()
    tune = [note for note in performance.notes if note.channel == CHANNELS["voice"]]
    notes = [note for note in tune if note.end_s < tune[0].start_s + 2 * TAKE_S]
    sound = synthesise(replace(performance, programs={CHANNELS["voice"]: program}, notes=notes))
    return sound[round(tune[0].start_s * RATE_HZ) :]


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    spoken, output = map(Path, sys.argv[1:])
    for name in ("voices", "leads"):
        (output / name).mkdir(parents=True, exist_ok=True)
    speakers = [without_pauses(decode(path)) for path in sorted(spoken.iterdir())]
    for take in range(TAKES):
        stem = output / "voices" / f"{take:03}"
        write_take(speakers[take % len(speakers)], stem, np.random.default_rng(take))
    for program in LEAD_PROGRAMS:
        soundfile.write(output / "leads" / f"{program:03}.flac", lead(program), RATE_HZ)


if __name__ == "__main__":
    main()
