"""Turns a performance into sound with FluidSynth, and treats it as a record might be treated."""

import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from .band import CHANNELS, Performance

RATE_HZ = 22_050
# From Debian's fluid-soundfont-gm.
SOUNDFONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
# At MIDI's default of 120 beats a minute and 480 ticks to the beat.
TICKS_PER_S = 960
MODULATION_WHEEL = 1
# With a longer block, FluidSynth 2.3 never ends on some files.
BLOCK_SAMPLES = 512
# FluidSynth renders a song in a few seconds.
TIMEOUT_S = 60

Sound = NDArray[np.float32]


def write_midi(performance: Performance, path: Path) -> None:
    vibrato = mido.Message(
        "control_change", channel=CHANNELS["voice"], control=MODULATION_WHEEL, value=90
    )
    events = [(0.0, vibrato)]
    for channel, program in performance.programs.items():
        events.append((0.0, mido.Message("program_change", channel=channel, program=program)))
    for note in performance.notes:
        start = mido.Message(
            "note_on", channel=note.channel, note=note.pitch, velocity=note.velocity
        )
        events += [(note.start_s, start), (note.end_s, start.copy(velocity=0))]
    track = mido.MidiTrack()
    last_tick = 0
    for time_s, message in sorted(events, key=lambda event: event[0]):
        tick = round(time_s * TICKS_PER_S)
        message.time = tick - last_tick
        track.append(message)
        last_tick = tick
    mido.MidiFile(tracks=[track]).save(path)


def synthesise(performance: Performance, soundfont: str = SOUNDFONT) -> Sound:
    with tempfile.TemporaryDirectory() as folder:
        midi = Path(folder, "song.mid")
        wav = Path(folder, "song.wav")
        write_midi(performance, midi)
        settings = ["-o", "synth.dynamic-sample-loading=1", "-o", "synth.polyphony=32"]
        output = ["-z", str(BLOCK_SAMPLES), "-g", "0.3", "-r", str(RATE_HZ), "-F", str(wav)]
        command = ["fluidsynth", "-niq", "-C0", "-R0", *settings, *output, soundfont, str(midi)]
        subprocess.run(command, check=True, capture_output=True, timeout=TIMEOUT_S)
        stereo = soundfile.read(wav, dtype="float32")[0]
    return np.asarray(stereo[:, 0] + stereo[:, 1])


def master(sound: Sound, random: np.random.Generator) -> Sound:
    """Adds a room, a tilt of the spectrum, saturation and hiss, each by a random amount."""
    decay_s = random.uniform(0.08, 0.35)
    times_s = np.arange(int(4 * decay_s * RATE_HZ)) / RATE_HZ
    room = random.normal(size=len(times_s)) * np.exp(-times_s / decay_s)
    room *= random.uniform(0, 0.6) / np.linalg.norm(room)
    room[0] = 1
    tilted_room = np.convolve(room, [1, -random.uniform(-0.3, 0.6)]).astype(np.float32)
    wet = signal.oaconvolve(sound, tilted_room)[: len(sound)]
    driven = np.tanh(wet / wet.std() * random.uniform(0.1, 0.9))
    hiss = random.standard_normal(len(sound), np.float32) * 10 ** random.uniform(-4, -2.3)
    return np.asarray(0.9 * driven + driven.std() * hiss, np.float32)
