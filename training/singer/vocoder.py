"""Turns a line of speech into singing or screaming, with the WORLD vocoder (Morise et al. 2016)."""

from dataclasses import dataclass

import numpy as np
import pyworld
from numpy.typing import NDArray
from scipy import ndimage, signal

from .spectra import RATE_HZ

Doubles = NDArray[np.float64]

FRAME_S = 0.01
PENTATONIC = [-8, -5, -3, 0, 2, 4, 7]
# Syllables come no faster than this.
SHORTEST_SYLLABLE_FRAMES = 12
GLIDE_FRAMES = 7
VIBRATO_HZ = 5.5


@dataclass(frozen=True)
class VocalStyle:
    """What stays the same through one singer's take."""

    centre_hz: float
    formant_factor: float
    # How much longer a vowel is than in speech.
    vowel_stretch: float
    vibrato_semitones: float
    # From 0 for a clean tone to 1 for a scream.
    roughness: float
    # Other voices with the same words, in semitones from the first.
    harmonies: list[float]


def draw_vocal_style(random: np.random.Generator, is_screamed: bool) -> VocalStyle:
    is_woman = random.random() < 0.6
    harmonies: list[list[float]] = [[], [], [], [0.1], [4], [-5, 3]]
    return VocalStyle(
        centre_hz=random.uniform(250, 500) if is_woman else random.uniform(130, 330),
        formant_factor=random.uniform(1, 1.15) if is_woman else random.uniform(0.86, 1.02),
        vowel_stretch=random.uniform(1.3, 4),
        vibrato_semitones=random.uniform(0, 0.8),
        roughness=random.uniform(0.5, 1) if is_screamed else random.uniform(0, 0.15),
        harmonies=harmonies[random.integers(len(harmonies))],
    )


def melody(syllables: NDArray[np.int64], vocal_style: VocalStyle, random: np.random.Generator) -> Doubles:
    """Semitones from the centre, frame by frame: a note to each syllable."""
    walk = random.integers(1, 6) + np.cumsum(random.integers(-1, 2, syllables.max() + 1))
    notes = np.take(PENTATONIC, walk, mode="clip")[syllables].astype(float)
    times_s = np.arange(len(notes)) * FRAME_S
    held_s = times_s - times_s[np.searchsorted(syllables, syllables)]
    vibrato = vocal_style.vibrato_semitones * np.sin(2 * np.pi * VIBRATO_HZ * times_s)
    scoop = -random.uniform(0, 2) * np.exp(-held_s / 0.06)
    wander = ndimage.gaussian_filter1d(random.normal(size=len(notes)), 6)
    jitter = 1.5 * vocal_style.roughness * random.normal(size=len(notes))
    tune = ndimage.uniform_filter1d(notes + scoop, GLIDE_FRAMES)
    return np.asarray(tune + vibrato * np.clip(held_s / 0.4, 0, 1) + wander + jitter)


def sing(speech: Doubles, vocal_style: VocalStyle, random: np.random.Generator) -> Doubles:
    spoken_hz, times_s = pyworld.dio(speech, RATE_HZ, frame_period=1000 * FRAME_S, speed=4)
    envelopes = pyworld.cheaptrick(speech, spoken_hz, times_s, RATE_HZ)
    is_voiced = ndimage.maximum_filter1d(spoken_hz, 3) > 0
    loudness = ndimage.uniform_filter1d(np.sqrt(envelopes.sum(1)), 3)
    dips = signal.find_peaks(-loudness, distance=SHORTEST_SYLLABLE_FRAMES)[0]
    syllables = np.searchsorted(dips, np.arange(len(loudness)))

    # Only the vowels are drawn out, and the last the most.
    vowel_stretches = vocal_style.vowel_stretch * random.lognormal(0, 0.5, len(dips) + 1)
    vowel_stretches[-2:] *= random.uniform(1, 2.5)
    nearby_peak = ndimage.maximum_filter1d(loudness, SHORTEST_SYLLABLE_FRAMES)
    is_vowel = is_voiced & (loudness > 0.7 * nearby_peak)
    ends = np.cumsum(np.where(is_vowel, vowel_stretches[syllables], 1))
    sources = np.searchsorted(ends, np.arange(int(ends[-1])))

    bins = np.arange(envelopes.shape[1])
    moved = np.round(bins / vocal_style.formant_factor).astype(int)
    # A singer is louder in the weak syllables than a speaker, and is compressed besides.
    evened = envelopes / (loudness[:, None] + 0.1 * loudness.max())
    sung = ndimage.uniform_filter1d(evened.take(moved, 1, mode="clip")[sources], 3, axis=0)
    breath = np.clip(vocal_style.roughness + (bins / len(bins)) ** 1.5, 0.001, 0.999)
    noise = np.where(is_voiced[sources, None], breath, 0.999)
    semitones = melody(syllables[sources], vocal_style, random)

    def voice(interval: float) -> Doubles:
        pitch_hz = vocal_style.centre_hz * 2 ** ((semitones + interval) / 12) * is_voiced[sources]
        spectra = np.ascontiguousarray(np.maximum(sung, 1e-14))
        return np.asarray(pyworld.synthesize(pitch_hz, spectra, noise, RATE_HZ, 1000 * FRAME_S))

    return voice(0) + 0.6 * sum(voice(interval) for interval in vocal_style.harmonies)
