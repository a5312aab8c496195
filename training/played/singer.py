"""Sings or raps a melody on syllables cut from speech, with a channel vocoder."""

from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
from composer.band import Note
from scipy import fft, ndimage, signal
from singer.spectra import RATE_HZ, decode
from songs import Floats

WINDOW = 512
HOP = WINDOW // 2
FRAMES_PER_S = RATE_HZ / HOP
HANN = np.sqrt(np.hanning(WINDOW + 1)[:-1]).astype(np.float32)
SPEECH_S = 90
# 300 Hz, which smooths away the speaker's own harmonics.
ENVELOPE_BINS = 7
# Voiced sound has most of its energy below this bin, at 2.5 kHz.
VOICED_BINS = 58
# The consonant before a vowel lasts about 70 ms, and is sung ahead of the note.
CONSONANT_FRAMES = 6
VOWEL_FRAMES = 9
VIBRATO_HZ = 5.5


def spectrogram(sound: Floats) -> Floats:
    return np.asarray(
        fft.rfft(np.lib.stride_tricks.sliding_window_view(sound, WINDOW)[::HOP] * HANN)
    )


def overlap_add(spectra: Floats) -> Floats:
    frames = fft.irfft(spectra) * HANN
    return np.asarray((frames[:, :HOP] + np.roll(frames[:, HOP:], 1, axis=0)).ravel())


@dataclass(frozen=True)
class Speaker:
    # The spectral envelope of each frame of speech.
    envelopes: Floats
    # The frames at which vowels start.
    vowel_starts: list[int]

    @staticmethod
    def read(path: Path) -> "Speaker":
        magnitudes = np.abs(spectrogram(decode(path)[: SPEECH_S * RATE_HZ]))
        envelopes = ndimage.uniform_filter1d(magnitudes, ENVELOPE_BINS, axis=1)
        loudness = ndimage.uniform_filter1d(envelopes[:, :VOICED_BINS].mean(1), 3)
        rises = np.gradient(loudness)
        peaks = signal.find_peaks(rises, height=0.12 * loudness.mean(), distance=VOWEL_FRAMES)[0]
        starts = peaks[(peaks > CONSONANT_FRAMES) & (peaks < len(loudness) - 2 * VOWEL_FRAMES)]
        # A singer's level varies less than a speaker's.
        evened = envelopes / np.sqrt(loudness + 0.1 * loudness.mean())[:, None]
        return Speaker(evened, starts.tolist())


def sing(
    random: Random, speaker: Speaker, melody: list[Note], length: int, is_rapped: bool
) -> Floats:
    """Returns `length` samples at an arbitrary level."""
    frame_count = length // HOP + 2
    envelopes = np.zeros((frame_count, WINDOW // 2 + 1), np.float32)
    semitones = np.full(frame_count, float(melody[0].pitch))
    lateness_s = random.uniform(-0.015, 0.035)
    deviation_s = random.uniform(0.008, 0.02 if is_rapped else 0.04)
    vibrato_semitones = random.uniform(0, 0.7)
    for note in sorted(melody, key=lambda note: note.start_s):
        start = round((note.start_s + random.gauss(lateness_s, deviation_s)) * FRAMES_PER_S)
        held = max(2, round((note.end_s - note.start_s) * FRAMES_PER_S))
        offsets = np.arange(-CONSONANT_FRAMES, held)
        offsets = offsets[(start + offsets >= 0) & (start + offsets < frame_count)]
        # The vowel starts at the pace of speech, and is then drawn out.
        in_speech = np.minimum(offsets, 3 + (offsets - 3) * min(1, VOWEL_FRAMES / held))
        sources = random.choice(speaker.vowel_starts) + in_speech.astype(int)
        envelopes[start + offsets] = speaker.envelopes[sources] * note.velocity
        held_s = np.maximum(offsets, 0) / FRAMES_PER_S
        if is_rapped:
            contour = melody[0].pitch - 10 + random.gauss(0, 1.5) - random.uniform(0, 20) * held_s
        else:
            vibrato = vibrato_semitones * np.sin(2 * np.pi * VIBRATO_HZ * held_s)
            scoop = -random.uniform(0, 2) * np.exp(-held_s / 0.07)
            contour = (
                note.pitch + random.gauss(0, 0.2) + scoop + vibrato * np.minimum(1, 3 * held_s)
            )
        semitones[start + offsets] = contour

    pitch_hz = 440 * 2 ** ((ndimage.uniform_filter1d(semitones, 5) - 69) / 12)
    samples = (frame_count + 1) * HOP
    cycles = np.cumsum(np.interp(np.arange(samples) / HOP - 1, np.arange(frame_count), pitch_hz))
    sawtooth = (cycles / RATE_HZ % 1).astype(np.float32)
    pulses = spectrogram(np.diff(sawtooth, prepend=sawtooth[:1]))
    generator = np.random.default_rng(random.randrange(2**30))
    noise = spectrogram(generator.standard_normal(samples, np.float32))
    low = envelopes[:, :VOICED_BINS].mean(1, keepdims=True)
    voicing = low / (low + envelopes[:, VOICED_BINS:].mean(1, keepdims=True) + 1e-9)
    breath = np.linspace(random.uniform(0.03, 0.3), 1, pulses.shape[1], dtype=np.float32)
    source = voicing * pulses / pulses.std() + np.maximum(breath, 1 - voicing) * noise / noise.std()
    smooth = ndimage.uniform_filter1d(envelopes, 3, axis=0)
    return overlap_add(source * smooth)[HOP : HOP + length]
