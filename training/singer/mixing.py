"""Draws training examples: the teacher's labels of an unmodified voice, and that voice over another backing."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from songs import Floats

from .recordings import Recording
from .spectra import BANDS, FRAMES_PER_STEP, levels
from .teacher import WORD_WIDTH

# Six seconds.
STEPS = 64
FRAMES = STEPS * FRAMES_PER_STEP
SOURCE_PROBABILITIES = {"lined": 0.16, "sung": 0.31, "voices": 0.26, "none": 0.27}
BACKING_PROBABILITIES = {"unsung": 0.66, "rendered": 0.18, "breaks": 0.16}
# The power of a band against that of the voice, in decibels. A record has a band already.
UNDER_DRY_VOICE_DB = (-9, 9)
UNDER_RECORD_DB = (-12, 4)
# A voice has little under 200 Hz, so levels are compared above that.
VOICE_BANDS = slice(3, None)
# A passage whose singing probability stays under this serves as a backing.
UNSUNG_THRESHOLD = 0.25


@dataclass(frozen=True)
class Example:
    levels: Floats
    sung: Floats
    words: Floats


def breaks_of(recordings: list[Recording]) -> list[list[Floats]]:
    """Intros and solos: the very bands that play under the singers, without them."""
    breaks = []
    for recording in recordings:
        is_unsung = np.pad(recording.sung < UNSUNG_THRESHOLD, 1)
        for start, end in np.flatnonzero(np.diff(is_unsung)).reshape(-1, 2):
            frames = slice(start * FRAMES_PER_STEP, end * FRAMES_PER_STEP)
            if end - start > STEPS and recording.mels[0][frames].mean() > 0.05:
                breaks.append([mel[frames] for mel in recording.mels])
    return breaks


class Mixer:
    def __init__(
        self,
        voices: dict[str, list[Recording]],
        backings: dict[str, list[list[Floats]]],
        random: np.random.Generator,
    ) -> None:
        self.voices = voices
        self.backings = backings | {"breaks": breaks_of(voices["lined"] + voices["sung"])}
        self.random = random

    def example(self) -> Example:
        source = self.draw(SOURCE_PROBABILITIES)
        if source == "none":
            mel = self.band(self.draw(BACKING_PROBABILITIES))
            if self.random.random() < 0.5:
                other = self.band("leads" if self.random.random() < 0.6 else "unsung")
                mel = self.with_reverb(other) + self.gain(UNDER_DRY_VOICE_DB) * mel
            nothing = np.zeros((STEPS, WORD_WIDTH), np.float32)
            return Example(self.mastered(mel), nothing[:, 0], nothing)

        recording = self.voices[source][self.random.integers(len(self.voices[source]))]
        start = self.random.integers(len(recording.sung) - STEPS)
        mel = self.any_shift(recording.mels)[start * FRAMES_PER_STEP :][:FRAMES]
        if source == "voices":
            mel = self.with_reverb(self.equalised(mel))
        if self.random.random() < (0.95 if source == "voices" else 0.65):
            gain = self.gain(UNDER_DRY_VOICE_DB if source == "voices" else UNDER_RECORD_DB)
            mel = mel + gain * self.band(self.draw(BACKING_PROBABILITIES))
        steps = slice(start, start + STEPS)
        return Example(self.mastered(mel), recording.sung[steps], recording.words[steps])

    def draw(self, probabilities: dict[str, float]) -> str:
        index = np.searchsorted(np.cumsum(list(probabilities.values())), self.random.random())
        return list(probabilities)[min(int(index), len(probabilities) - 1)]

    def gain(self, range_db: tuple[int, int]) -> float:
        return float(10 ** (self.random.uniform(*range_db) / 10))

    def any_shift(self, mels: list[Floats]) -> Floats:
        return mels[0 if self.random.random() < 0.3 else self.random.integers(len(mels))]

    def band(self, kind: str) -> Floats:
        mel = self.any_shift(self.backings[kind][self.random.integers(len(self.backings[kind]))])
        start = self.random.integers(len(mel) - FRAMES)
        crop = self.equalised(mel[start : start + FRAMES])
        return np.asarray(crop / (crop[:, VOICE_BANDS].mean() + 1e-3))

    def equalised(self, mel: Floats) -> Floats:
        """Through a random equaliser, which tends to brighten as records do."""
        knots_db = self.random.normal([-2, -1, 0, 2, 3], 3)
        gains_db = np.interp(np.linspace(0, 4, len(BANDS)), range(5), knots_db)
        return np.asarray(mel * (10 ** (gains_db / 10)).astype(np.float32))

    def with_reverb(self, mel: Floats) -> Floats:
        decay = self.random.uniform(0.7, 0.93)
        tail = signal.lfilter([0, 1 - decay], [1, -decay], mel, axis=0).astype(np.float32)
        return np.asarray(mel + self.gain((-22, -4)) * tail)

    def mastered(self, mel: Floats) -> Floats:
        """The crop may be the loudest of its song, or far quieter."""
        return levels(mel, (mel.max() + 1e-6) * self.gain((-3, 12)))
