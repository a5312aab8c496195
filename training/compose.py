"""Writes a set of composed songs with their labels. Needs FluidSynth and its General MIDI sounds.

usage: compose.py songs|ballads|recital|idioms FOLDER
"""

import sys
from pathlib import Path
from random import Random

import numpy as np
import soundfile
from composer.band import Band, Label
from composer.forms import BALLAD_WEIGHTS, FORM_WEIGHTS, RECITAL_WEIGHTS, draw_plan
from composer.harmony import NOTE_NAMES
from composer.idioms import IdiomBand, draw_idiom
from composer.studio import RATE_HZ, master, synthesise
from songs import write_rows

SEEDS = {
    "songs": range(220),
    "recital": range(1000, 1090),
    "ballads": range(2000, 2070),
    "idioms": range(3000, 3240),
}
WEIGHTS = {"songs": FORM_WEIGHTS, "recital": RECITAL_WEIGHTS, "ballads": BALLAD_WEIGHTS}
RING_OUT_S = 1.0


def write_labels(path: Path, labels: list[Label]) -> None:
    write_rows(path, [(float(label.start_s), float(label.end_s), label.text) for label in labels])


def compose(folder: Path, seed: int, kind: str) -> None:
    random = Random(seed)
    plan = draw_idiom(random) if kind == "idioms" else draw_plan(random, WEIGHTS[kind])
    stem = folder / f"{seed:03}-{plan.form}-{plan.style.name}-{plan.style.beats_per_bar}"
    performance = (IdiomBand if kind == "idioms" else Band)(random, plan).play()
    write_labels(stem.with_suffix(".lab"), performance.letters)
    write_labels(stem.with_suffix(".roles"), performance.roles)
    write_labels(stem.with_suffix(".phrases"), performance.phrases)
    write_labels(stem.with_suffix(".chords"), performance.chords)
    beats = [(float(time_s), position) for time_s, position in performance.beats]
    write_rows(stem.with_suffix(".beats"), beats)
    stem.with_suffix(".key").write_text(NOTE_NAMES[plan.key.tonic] + "\n")
    length = round((performance.letters[-1].end_s + RING_OUT_S) * RATE_HZ)
    sound = master(synthesise(performance)[:length], np.random.default_rng(seed))
    soundfile.write(stem.with_suffix(".wav"), sound, RATE_HZ)


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in SEEDS:
        sys.exit(__doc__)
    kind, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    for seed in SEEDS[kind]:
        compose(folder, seed, kind)


if __name__ == "__main__":
    main()
