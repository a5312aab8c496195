"""The program's mel spectrum, computed here too so that a voice can be shifted and mixed first."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft, ndimage
from songs import Floats

# The same as in the analysis crate's features. A Rust test compares them with `levels`.
RATE_HZ = 22_050
WINDOW = 2048
HOP = 512
ALL_BANDS = 64
# From 50 Hz to 7.6 kHz, where telephone speech ends.
BANDS = range(1, 57)
# The network gives one row per this many frames: about the length of a phoneme.
FRAMES_PER_STEP = 4
STEPS_PER_S = RATE_HZ / HOP / FRAMES_PER_STEP
# Three seconds on each side: longer than a held note, shorter than a change of the band.
MEAN_REACH_FRAMES = 128
RANGE_DB = 60
UNIT_DB = 8
# The spectrum smoothed over 400 Hz has the formants and not the harmonics.
ENVELOPE_BINS = 37


@dataclass(frozen=True)
class Shift:
    """Factors of frequency."""

    pitch: float
    formants: float


def decode(path: Path) -> Floats:
    output = ["-map", "0:a:0", "-ac", "1", "-ar", str(RATE_HZ), "-f", "f32le", "-"]
    samples = subprocess.check_output(["ffmpeg", "-v", "error", "-i", str(path), *output])
    return np.frombuffer(samples, "<f4")


def mel_filters() -> Floats:
    """Slaney's triangles, one column a band."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE_HZ / 2000) / step, ALL_BANDS + 2)
    corners_hz = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    corners = corners_hz * WINDOW / RATE_HZ
    bins = np.arange(WINDOW // 2 + 1)
    triangles = [
        np.interp(bins, corners[band : band + 3], [0, 2, 0]) / (corners[band + 2] - corners[band])
        for band in BANDS
    ]
    return np.stack(triangles, 1).astype(np.float32)


FILTERS = mel_filters()


def spectrum(sound: Floats) -> Floats:
    """Power, one row a frame, in whole steps."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound, WINDOW // 2), WINDOW)[::HOP]
    frames = frames[: len(frames) // FRAMES_PER_STEP * FRAMES_PER_STEP]
    hann = np.hanning(WINDOW + 1)[:-1].astype(np.float32)
    return np.asarray(np.abs(fft.rfft(frames * hann)) ** 2)


def stretched(power: Floats, factor: float) -> Floats:
    sources = np.round(np.arange(power.shape[1]) / factor).astype(int)
    return power.take(sources, 1, mode="clip")


def shifted_mels(power: Floats, shifts: list[Shift]) -> list[Floats]:
    """The mel power with the harmonics and the formants moved apart, at a mean of 1."""
    envelope = ndimage.uniform_filter1d(np.sqrt(power), ENVELOPE_BINS, axis=1) ** 2 + 1e-12
    harmonics = power / envelope
    mels = [
        (stretched(harmonics, shift.pitch) * stretched(envelope, shift.formants)) @ FILTERS
        for shift in shifts
    ]
    return [mel / mel.mean() for mel in mels]


def levels(mel: Floats, peak: float) -> Floats:
    """The network's input: each band's level relative to its moving average."""
    levels_db = 10 * np.log10(np.maximum(mel, peak * 10 ** (-RANGE_DB / 10)))
    sums = np.cumsum(np.pad(levels_db, ((1, 0), (0, 0))), 0, np.float64)
    frames = np.arange(len(mel))
    starts = np.maximum(frames - MEAN_REACH_FRAMES, 0)
    ends = np.minimum(frames + MEAN_REACH_FRAMES + 1, len(mel))
    means_db = (sums[ends] - sums[starts]) / (ends - starts)[:, None]
    return np.asarray((levels_db - means_db) / UNIT_DB, np.float32)
