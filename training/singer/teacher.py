"""Derives singing labels and word embeddings from Whisper's encoder (Radford et al. 2022; MIT)."""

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
# The principal components of the words are fitted to frames above this singing probability.
SUNG_THRESHOLD = 0.8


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


def by_step(windows: Floats, mean_window: Floats, steps: int) -> Floats:
    """Pools frames to steps. Subtracting the mean window removes the positional encoding."""
    frames = np.concatenate(windows - mean_window)
    pooled = ndimage.uniform_filter1d(frames, round(FRAMES_PER_S / STEPS_PER_S), axis=0)
    middles = np.round((np.arange(steps) + 0.375) * FRAMES_PER_S / STEPS_PER_S).astype(int)
    return np.asarray(pooled.take(middles, 0, mode="clip"))


def with_context(embeddings: Floats) -> Floats:
    return np.hstack([embeddings, ndimage.uniform_filter1d(embeddings, CONTEXT_STEPS, axis=0)])


def fit_probe(embeddings: list[Floats], sung: list[Floats]) -> LogisticRegression:
    """Fits a linear probe for singing, on every third step since neighbours are redundant."""
    features = np.concatenate([with_context(steps)[::3] for steps in embeddings])
    is_sung = np.concatenate([steps[::3] > 0.5 for steps in sung])
    return LogisticRegression(C=0.01, max_iter=300).fit(features, is_sung)


def probabilities_of_singing(probe: LogisticRegression, embeddings: Floats) -> Floats:
    return np.asarray(probe.predict_proba(with_context(embeddings))[:, 1], np.float32)


def words(embeddings: list[Floats], sung: list[Floats]) -> list[Floats]:
    """Projects each recording's centred embeddings onto the principal components of sung steps."""
    pairs = list(zip(embeddings, sung, strict=True))
    centred = [steps - np.average(steps, 0, probabilities + 1e-6) for steps, probabilities in pairs]
    confident = [steps[probabilities > SUNG_THRESHOLD] for steps, probabilities in zip(centred, sung, strict=True)]
    variances, axes = np.linalg.eigh(np.cov(np.concatenate(confident).T))
    # Half whitened, so that the first few axes do not dominate.
    scaled = axes[:, -WORD_WIDTH:] / variances[-WORD_WIDTH:] ** 0.25
    return [np.asarray(steps @ scaled, np.float32) for steps in centred]
