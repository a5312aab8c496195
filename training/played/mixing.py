"""Renders a performance with a singer or a soloist, and gives it the sound of a record."""

from dataclasses import replace
from random import Random
from typing import Literal

import numpy as np
from composer.band import Note, Performance
from composer.studio import RATE_HZ, SOUNDFONT, Sound, master, synthesise
from scipy import fft, ndimage, signal

from .idioms import DISTORTED
from .performer import CLIP_S, LEAD_IN_S, MELODY_CHANNEL
from .singer import Speaker, sing

# From Debian's packages, each with its weight. The first two are the most lifelike.
SOUNDFONTS = {
    SOUNDFONT: 3,
    "/usr/share/sounds/sf2/MuseScore_General_Full.sf2": 3,
    "/usr/share/sounds/sf2/TimGM6mb.sf2": 1,
    "/usr/share/sounds/sf2/sf_GMbank.sf2": 1,
}
# General MIDI: piano, vibraphone, organ, harmonica, guitars, violin, brass, reeds and flute.
SOLO_PROGRAMS = [0, 0, 11, 18, 22, 25, 26, 27, 29, 30, 40, 56, 57, 59, 65, 66, 71, 73]
MELODY_WEIGHTS = {"sung": 6, "solo": 3, "none": 1}
EQUALISER_HZ = [30, 80, 200, 500, 1200, 3000, 6000, 11_025]
LENGTH = round((LEAD_IN_S + CLIP_S) * RATE_HZ)
# The level changes direction about every two seconds.
SWELLS = 16
# Keeps a silent part from being divided by zero.
SILENCE = 1e-6

Setting = Literal["studio", "hall", "loud"]


def equalised(random: Random, sound: Sound) -> Sound:
    gains_db = [random.gauss(0, 3.5) for _ in EQUALISER_HZ]
    if random.random() < 0.15:
        # An old record has neither deep bass nor treble.
        gains_db[0] -= 25
        gains_db[1] -= 10
        gains_db[-2] -= 12
        gains_db[-1] -= 35
    size = fft.next_fast_len(len(sound), real=True)
    curve_db = np.interp(fft.rfftfreq(size, 1 / RATE_HZ), EQUALISER_HZ, gains_db)
    gains = (10 ** (curve_db / 20)).astype(np.float32)
    return np.asarray(fft.irfft(fft.rfft(sound, size) * gains, size)[: len(sound)])


def compressed(random: Random, sound: Sound) -> Sound:
    """Evens out the level, which hides the drums in the rest as on a loud record."""
    power = ndimage.uniform_filter1d(sound**2, round(random.uniform(0.02, 0.2) * RATE_HZ))
    relative = np.maximum(power / power.mean(), 0.1)
    return np.asarray(sound * relative ** -random.uniform(0, 0.3))


def amplified(random: Random, guitars: Sound) -> Sound:
    """Overdrives the sound, which levels its attacks, and plays it through a loudspeaker."""
    driven = np.tanh(guitars / (guitars.std() + SILENCE) * random.uniform(2, 12))
    band_hz = [random.uniform(70, 160), random.uniform(3500, 7000)]
    loudspeaker = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ, output="sos")
    return np.asarray(signal.sosfilt(loudspeaker, driven), np.float32)


def in_a_hall(random: Random, sound: Sound) -> Sound:
    """Adds a long reverberation, and swells of the level."""
    generator = np.random.default_rng(random.randrange(2**30))
    decay_s = random.uniform(0.15, 0.45)
    times_s = np.arange(round(5 * decay_s * RATE_HZ)) / RATE_HZ
    hall = generator.standard_normal(len(times_s)) * np.exp(-times_s / decay_s)
    hall *= random.uniform(0.2, 1.2) / np.linalg.norm(hall)
    hall[0] = 1
    knots_db = generator.normal(0, random.uniform(1, 6), SWELLS)
    gains_db = np.interp(np.linspace(0, SWELLS - 1, len(sound)), np.arange(SWELLS), knots_db)
    swelling = (sound * 10 ** (gains_db / 20)).astype(np.float32)
    return np.asarray(signal.oaconvolve(swelling, hall.astype(np.float32))[: len(sound)])


def band_sound(random: Random, performance: Performance, setting: Setting) -> Sound:
    soundfont = random.choices(list(SOUNDFONTS), list(SOUNDFONTS.values()))[0]

    def sound_of(notes: list[Note]) -> Sound:
        sound = synthesise(replace(performance, notes=notes), soundfont)[:LENGTH]
        return np.pad(sound, (0, LENGTH - len(sound)))

    if setting != "loud":
        return sound_of(performance.notes)
    is_amplified = {
        channel: program in DISTORTED for channel, program in performance.programs.items()
    }
    guitar_notes = [note for note in performance.notes if is_amplified[note.channel]]
    guitars = amplified(random, sound_of(guitar_notes))
    others = sound_of([note for note in performance.notes if not is_amplified[note.channel]])
    gain = others.std() / (guitars.std() + SILENCE) * 10 ** (random.uniform(-3, 7) / 20)
    return np.asarray(others + gain * guitars)


def render(
    random: Random, performance: Performance, speaker: Speaker, is_rapped: bool, setting: Setting
) -> Sound:
    melody = [note for note in performance.notes if note.channel == MELODY_CHANNEL]
    backing = [note for note in performance.notes if note.channel != MELODY_CHANNEL]
    use = random.choices(list(MELODY_WEIGHTS), list(MELODY_WEIGHTS.values()))[0]
    programs = performance.programs | {MELODY_CHANNEL: random.choice(SOLO_PROGRAMS)}
    notes = performance.notes if use == "solo" and not is_rapped else backing
    sound = band_sound(random, replace(performance, programs=programs, notes=notes), setting)
    if melody and (use == "sung" or is_rapped):
        voice = sing(random, speaker, melody, LENGTH, is_rapped)
        sound = sound + voice * (sound.std() / voice.std() * 10 ** (random.uniform(-7, 4) / 20))
    if setting == "hall":
        sound = in_a_hall(random, sound)
    generator = np.random.default_rng(random.randrange(2**30))
    record = master(compressed(random, equalised(random, sound)), generator)
    return record[round(LEAD_IN_S * RATE_HZ) :]
