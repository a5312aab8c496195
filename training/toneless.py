"""Writes a set of sounds that have no chords: drums alone, talk and noise. Needs espeak-ng too.

usage: toneless.py FOLDER
"""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import soundfile
from composer.band import CHANNELS, Band
from composer.forms import draw_plan
from composer.studio import RATE_HZ, Sound, master, synthesise
from scipy import signal

SECONDS = 40
DRUM_SONGS = 24
VOICES = ["en", "en+f3", "de+m3", "fr+f2", "es+m7", "it+f5", "en-us+m1", "nl+f1"]
NOISE_COLOURS = [0.0, 0.7, 0.95, 0.99]
SYLLABLES = [onset + vowel for onset in "bdfghklmnprstvw" for vowel in ["a", "ee", "i", "on", "ul"]]


def drums(seed: int) -> Sound:
    random = Random(f"drums {seed}")
    plan = draw_plan(random)
    while plan.style.name == "acoustic":
        plan = draw_plan(random)
    performance = Band(random, plan).play()
    hits = [note for note in performance.notes if note.channel == CHANNELS["drums"]]
    early_hits = [note for note in hits if note.end_s < hits[0].start_s + SECONDS]
    return synthesise(replace(performance, notes=early_hits))


def talk(voice: str, scratch: Path) -> Sound:
    random = Random(voice)
    words = ["".join(random.choices(SYLLABLES, k=random.randint(1, 3))) for _ in range(100)]
    text = " ".join(word + random.choice(["", "", "", "", "", ",", ".", "?"]) for word in words)
    subprocess.run(["espeak-ng", "-v", voice, "-w", str(scratch), text], check=True)
    return np.asarray(soundfile.read(scratch, dtype="float32")[0])


def noise(colour: float) -> Sound:
    white = np.random.default_rng(0).standard_normal(SECONDS * RATE_HZ)
    return np.asarray(signal.lfilter([1], [1, -colour], white), np.float32)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    sounds = {f"drums-{seed}": drums(seed) for seed in range(DRUM_SONGS)}
    for index, voice in enumerate(VOICES):
        sounds[f"talk-{index}"] = talk(voice, folder / f"talk-{index}.wav")
    sounds |= {f"noise-{index}": noise(colour) for index, colour in enumerate(NOISE_COLOURS)}
    for seed, (name, sound) in enumerate(sounds.items()):
        soundfile.write(folder / f"{name}.wav", master(sound, np.random.default_rng(seed)), RATE_HZ)
        (folder / f"{name}.chords").write_text(f"0\t{len(sound) / RATE_HZ:.3f}\tN\n")


if __name__ == "__main__":
    main()
