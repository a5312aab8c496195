"""Reads the recordings, and has the teacher label those that have a voice."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from songs import Floats, label_indices, read_labels

from . import teacher
from .spectra import FRAMES_PER_STEP, RATE_HZ, STEPS_PER_S, Shift, decode, shifted_mels, spectrum

SOUND_SUFFIXES = (".flac", ".mp3", ".ogg", ".opus", ".wav")
NO_SHIFT = Shift(pitch=1, formants=1)
# Nearly all the singers are men. A woman sings up to an octave higher, with formants a sixth higher.
VOICE_SHIFTS = [NO_SHIFT, Shift(0.84, 0.92), Shift(1.2, 1.06), Shift(1.5, 1.13), Shift(1.85, 1.2)]
# Bands are shifted as well, or the shift itself would give the voice away.
BAND_SHIFTS = [NO_SHIFT, Shift(0.84, 0.92), Shift(1.5, 1.13)]
# Many short backings are more useful than a few long ones.
LONGEST_BACKING_S = 90
# The probe is also trained on one in this many backings and synthetic voices.
PROBE_STRIDE = 4


@dataclass(frozen=True)
class Recording:
    # Mel power, one table for each shift.
    mels: list[Floats]
    # One row a step.
    sung: Floats
    words: Floats


@dataclass(frozen=True)
class RecordingCache:
    """Each folder's songs, and the cache of what is slow to compute for them."""

    folders: dict[str, list[Path]]
    cache: Path

    def mels(self, path: Path, shifts: list[Shift], longest_s: int | None = None) -> list[Floats]:
        kept = self.cached(path, "mels")
        if not kept.exists():
            np.save(kept, shifted_mels(spectrum(middle(decode(path), longest_s)), shifts))
        return list(np.load(kept))

    def encoded(self, path: Path, longest_s: int | None = None) -> Floats:
        kept = self.cached(path, "encoded")
        if not kept.exists():
            np.save(kept, teacher.encode(middle(decode(path), longest_s)))
        return np.asarray(np.load(kept), np.float32)

    def cached(self, path: Path, kind: str) -> Path:
        self.cache.mkdir(parents=True, exist_ok=True)
        return self.cache / f"{path.parent.name}-{path.name}.{kind}.npy"


def sounds_in(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.iterdir() if path.suffix in SOUND_SUFFIXES)
    if not paths:
        raise SystemExit(f"{folder} has no recordings")
    return paths


def middle(sound: Floats, longest_s: int | None) -> Floats:
    if longest_s is None:
        return sound
    start = max(0, (len(sound) - longest_s * RATE_HZ) // 2)
    return sound[start : start + longest_s * RATE_HZ]


def in_lines(path: Path, steps: int) -> Floats:
    times_s = ((np.arange(steps) + 0.375) / STEPS_PER_S).astype(np.float32)
    lines = read_labels(path.with_suffix(".lines"))
    return (label_indices(lines, times_s) >= 0).astype(np.float32)


def read_backings(library: RecordingCache, folder: str) -> list[list[Floats]]:
    return [library.mels(path, BAND_SHIFTS, LONGEST_BACKING_S) for path in library.folders[folder]]


def read_voices(library: RecordingCache) -> dict[str, list[Recording]]:
    """Labels singing from timed lines where they exist, and elsewhere with a probe trained on them."""
    lined, synthetic = library.folders["lined"], library.folders["voices"]
    paths = lined + synthetic + library.folders["sung"]
    mels = {path: library.mels(path, [NO_SHIFT] if path in synthetic else VOICE_SHIFTS) for path in paths}
    steps = {path: len(mels[path][0]) // FRAMES_PER_STEP for path in paths}
    mean_window = np.mean([library.encoded(path).mean(0) for path in paths], 0)
    embeddings = {path: teacher.by_step(library.encoded(path), mean_window, steps[path]) for path in paths}
    sung = {path: in_lines(path, steps[path]) for path in lined + synthetic}

    known = lined + synthetic[:: 4 * PROBE_STRIDE]
    window_steps = int(teacher.WINDOW_S * STEPS_PER_S)
    unsung = [
        teacher.by_step(library.encoded(path, teacher.WINDOW_S), mean_window, window_steps)
        for path in library.folders["unsung"][::PROBE_STRIDE]
    ]
    probe = teacher.fit_probe(
        [embeddings[path] for path in known] + unsung,
        [sung[path] for path in known] + [np.zeros(window_steps, np.float32)] * len(unsung),
    )
    for path in library.folders["sung"]:
        sung[path] = teacher.probabilities_of_singing(probe, embeddings[path])

    word_embeddings = teacher.words([embeddings[path] for path in paths], [sung[path] for path in paths])
    words = dict(zip(paths, word_embeddings, strict=True))
    return {
        name: [Recording(mels[path], sung[path], words[path]) for path in library.folders[name]]
        for name in ("lined", "voices", "sung")
    }
