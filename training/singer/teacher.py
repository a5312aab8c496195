"""What the encoder of Whisper (Radford et al. 2022; MIT licence) hears: who sings, and what."""

from functools import cache

import numpy as np
import torch
from scipy import ndimage, signal
from sklearn.linear_model import LogisticRegression
from songs import Floats
from transformers import WhisperFeatureExtractor, WhisperModel

from .spectra import STEPS_PER_S

MODEL = "openai/whisper-tiny"
RATE_HZ = 16_000
WINDOW_S = 30
FRAMES_PER_S = 50
WINDOW_FRAMES = WINDOW_S * FRAMES_PER_S
WORD_WIDTH = 32
# The probe also sees the mean of this many steps, so that it bridges the gaps between words.
CONTEXT_STEPS = 7
# Frames this surely sung define the axes of the words.
SURELY_SUNG = 0.8


@cache
def whisper() -> tuple[WhisperFeatureExtractor, torch.nn.Module]:
    encoder = WhisperModel.from_pretrained(MODEL).encoder.eval()
    return WhisperFeatureExtractor.from_pretrained(MODEL), encoder


def encode(sound: Floats) -> Floats:
    """The last layer, as (windows, frames, channels). The sound is at the program's rate."""
    extractor, encoder = whisper()
    resampled = signal.resample_poly(sound, 320, 441)
    windows = []
    for start in range(0, len(resampled), WINDOW_S * RATE_HZ):
        samples = resampled[start : start + WINDOW_S * RATE_HZ]
        mel = extractor(samples, sampling_rate=RATE_HZ, return_tensors="pt").input_features
        with torch.no_grad(), torch.autocast("cpu"):
            windows.append(encoder(mel).last_hidden_state[0].half().numpy())
    return np.stack(windows)


def by_step(windows: Floats, usual_window: Floats, steps: int) -> Floats:
    """Each frame also says where in its window it stands, which would make stripes 30 s apart."""
    frames = np.concatenate(windows - usual_window)
    pooled = ndimage.uniform_filter1d(frames, round(FRAMES_PER_S / STEPS_PER_S), axis=0)
    middles = np.round((np.arange(steps) + 0.375) * FRAMES_PER_S / STEPS_PER_S).astype(int)
    return np.asarray(pooled.take(middles, 0, mode="clip"))


def with_context(heard: Floats) -> Floats:
    return np.hstack([heard, ndimage.uniform_filter1d(heard, CONTEXT_STEPS, axis=0)])


def fit_probe(heard: list[Floats], sung: list[Floats]) -> LogisticRegression:
    """Tells singing from the rest. Neighbouring steps say the same, so every third will do."""
    cues = np.concatenate([with_context(steps)[::3] for steps in heard])
    is_sung = np.concatenate([steps[::3] > 0.5 for steps in sung])
    return LogisticRegression(C=0.01, max_iter=300).fit(cues, is_sung)


def chances_of_singing(probe: LogisticRegression, heard: Floats) -> Floats:
    return np.asarray(probe.predict_proba(with_context(heard))[:, 1], np.float32)


def words(heard: list[Floats], sung: list[Floats]) -> list[Floats]:
    """The main ways in which a recording's sung steps differ from each other."""
    pairs = list(zip(heard, sung, strict=True))
    centred = [steps - np.average(steps, 0, chances + 1e-6) for steps, chances in pairs]
    sure = [steps[chances > SURELY_SUNG] for steps, chances in zip(centred, sung, strict=True)]
    variances, axes = np.linalg.eigh(np.cov(np.concatenate(sure).T))
    # Half whitened, so that the first few axes do not decide alone.
    scaled = axes[:, -WORD_WIDTH:] / variances[-WORD_WIDTH:] ** 0.25
    return [np.asarray(steps @ scaled, np.float32) for steps in centred]
