#!/usr/bin/env python3
"""Plays a test song through a PulseAudio of its own, and measures what comes out against the clock.

The song has a drum every half second on the left and a tone on the right, which is higher in its second half.
Needs numpy, pulseaudio and ALSA's plugin for it.
"""

import argparse
import json
import os
import subprocess
import tempfile
import threading
import time
import wave
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]

SONG_RATE_HZ = 44_100
RATE_HZ = 48_000
FRAME_BYTES = 8
HALF_S = 60
BEAT_S = 0.5
TONES_HZ = (440.0, 660.0)
TONE_LEVEL = 0.25
# A little more than the player waits.
RELEASE_S = 11


def write_song(path: Path) -> None:
    times_s = np.arange(2 * HALF_S * SONG_RATE_HZ) / SONG_RATE_HZ
    drum = np.random.default_rng(1).uniform(-0.5, 0.5, len(times_s)) * np.exp(-(times_s % BEAT_S) / 0.002)
    tone = TONE_LEVEL * np.sin(2 * np.pi * np.where(times_s < HALF_S, *TONES_HZ) * times_s)
    with wave.open(str(path), "wb") as song:
        song.setparams((2, 2, SONG_RATE_HZ, 0, "NONE", ""))
        song.writeframes((np.stack([drum, tone], axis=1) * 32767).astype("<i2").tobytes())


@contextmanager
def running(command: list[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Rig:
    """A player to command, and a recorder that notes when each sample arrives."""

    def __init__(self, stack: ExitStack, program: str, folder: Path) -> None:
        (folder / ".asoundrc").write_text("pcm.!default { type pulse }")
        write_song(folder / "song.wav")
        private = dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"], str(folder))
        private |= {"PULSE_SERVER": f"unix:{folder}/native", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        os.environ.update(private)
        server = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"]
        server += ["-L", f"module-null-sink sink_name=ear rate={RATE_HZ} channels=2 format=float32le norewinds=1"]
        server += ["-L", f"module-native-protocol-unix socket={folder}/native auth-anonymous=1"]
        stack.enter_context(running(server, stderr=subprocess.DEVNULL))
        self.wait_for(folder / "native")
        ear = ["parec", "-d", "ear.monitor", "--format=float32le", f"--rate={RATE_HZ}", "--latency-msec=5"]
        self.ear = stack.enter_context(running(ear, stdout=subprocess.PIPE))
        self.chunks: list[tuple[float, bytes]] = []
        threading.Thread(target=self.listen, daemon=True).start()
        player = [program, "--remote", str(folder / "song.wav")]
        self.player = stack.enter_context(running(player, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0))

    @staticmethod
    def wait_for(socket: Path) -> None:
        deadline = time.monotonic() + 30
        while not socket.exists():
            assert time.monotonic() < deadline, "PulseAudio did not start"
            time.sleep(0.05)

    def listen(self) -> None:
        assert self.ear.stdout
        while chunk := os.read(self.ear.stdout.fileno(), 1 << 16):
            self.chunks.append((time.monotonic(), chunk))

    def tell(self, *commands: str) -> float:
        """Returns the playhead."""
        assert self.player.stdin and self.player.stdout
        for command in commands:
            self.player.stdin.write(f"{command}\n".encode())
            answer = self.player.stdout.readline()
        return float(answer)

    def heard_since(self, start: float) -> tuple[Samples, Samples]:
        """The frames, and the clock time of each. A chunk's last frame counts as played when the chunk arrives."""
        chunks = self.chunks[:]
        raw = b"".join(chunk for _, chunk in chunks)
        frames = np.frombuffer(raw, np.float32, len(raw) // FRAME_BYTES * 2).reshape(-1, 2)
        ends = np.cumsum([len(chunk) for _, chunk in chunks]) // FRAME_BYTES
        arrivals = np.array([arrival for arrival, _ in chunks])
        indices = np.arange(ends[np.searchsorted(arrivals, start) - 1], len(frames))
        chunk_of = np.searchsorted(ends, indices, side="right")
        return frames[indices], arrivals[chunk_of] - (ends[chunk_of] - indices) / RATE_HZ

    def record(self, duration_s: float) -> tuple[Samples, Samples]:
        start = time.monotonic()
        time.sleep(duration_s)
        return self.heard_since(start)


def drums(frames: Samples) -> Samples:
    """The frame at the centre of each drum's energy."""
    energy = frames[:, 0].astype(float) ** 2
    loud = np.flatnonzero(energy > 0.05 * energy.max())
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > 0.15 * RATE_HZ) + 1)
    return np.array([round(np.average(run, weights=energy[run])) for run in runs[1:-1]])


def tone_level(frames: Samples, pitch_hz: float) -> Samples:
    """The amplitude at one pitch, over the 20 ms around each frame."""
    turned = frames[:, 1] * np.exp(2j * np.pi * pitch_hz * np.arange(len(frames)) / RATE_HZ)
    window = np.hanning(RATE_HZ // 50)
    return np.asarray(2 * np.abs(np.convolve(turned, window / window.sum(), "same")))


def faults(frames: Samples) -> str:
    """A dropout is a millisecond of digital silence. A click shows as a step larger than the tone's own."""
    is_silent = np.convolve(frames[:, 1] == 0, np.ones(RATE_HZ // 1000), "valid") == RATE_HZ // 1000
    tone_step = TONE_LEVEL * 2 * np.pi * TONES_HZ[0] / RATE_HZ
    largest_step = np.abs(np.diff(frames[:, 1])).max() / tone_step
    return f"{np.sum(is_silent[1:] & ~is_silent[:-1])} dropouts, largest step {largest_step:.1f} times the tone's"


def spread_ms(times_s: Any) -> str:
    return f"median {1000 * np.median(times_s):.0f} ms, worst {1000 * np.max(times_s):.0f} ms"


def measure_playhead(rig: Rig) -> None:
    for speed in [0.4, 0.7, 1.0, 1.5]:
        rig.tell(f"speed {speed}", "seek 1.2")
        time.sleep(0.3)
        start = time.monotonic()
        shown = []
        while time.monotonic() < start + 5 / speed:
            shown.append((rig.tell("where"), time.monotonic()))
            time.sleep(0.01)
        frames, times = rig.heard_since(start)
        positions_s, asked = np.array(shown).T
        at_drums_s = np.interp(times[drums(frames)], asked, positions_s)
        errors_s = np.abs((at_drums_s + BEAT_S / 2) % BEAT_S - BEAT_S / 2) / speed
        print(f"playhead against the sound at speed {speed}: {spread_ms(errors_s)}")


def delay_s(rig: Rig, command: str, pitch_hz: float) -> float:
    start = time.monotonic()
    rig.tell(command)
    time.sleep(0.37)
    frames, times = rig.heard_since(start)
    return float(times[np.flatnonzero(tone_level(frames, pitch_hz) > TONE_LEVEL / 2)[0]] - start)


def measure_delays(rig: Rig) -> None:
    for speed in [1.0, 0.5]:
        rig.tell(f"speed {speed}", "seek 5")
        time.sleep(0.3)
        seeks_s = [delay_s(rig, f"seek {5 + HALF_S * half}", TONES_HZ[half]) for half in [1, 0] * 8]
        shifts_s = [delay_s(rig, f"transpose {shift}", TONES_HZ[0] * 2 ** (shift / 12)) for shift in [7, 0] * 8]
        print(f"at speed {speed} a seek is heard after: {spread_ms(seeks_s)}; a new pitch: {spread_ms(shifts_s)}")


def measure_loop(rig: Rig) -> None:
    rounds, speed = 20, 0.7
    rig.tell(f"speed {speed}", "seek 2.2", "loop 2.2 3.2")
    time.sleep(0.3)
    frames, _ = rig.record((rounds + 2) / speed)
    # A dropout delays all that follows it. Those are counted apart from the loop's own drift.
    found = drums(frames[frames[:, 1] != 0])
    drift_s = (found[round(rounds / BEAT_S)] - found[0]) / RATE_HZ - rounds / speed
    print(f"{rounds} rounds at speed {speed}: drift {1000 * drift_s:.1f} ms, {faults(frames)}")
    rig.tell("loop")


def measure_drag(rig: Rig) -> None:
    rig.tell("speed 0.5", "seek 1")
    time.sleep(0.3)
    start = time.monotonic()
    for step in range(600):
        rig.tell(f"speed {0.5 + 0.1 * np.sin(step / 10):.2f}")
        time.sleep(1 / 60)
    print(f"dragging the speed around 0.5 for 10 s: {faults(rig.heard_since(start)[0])}")


def measure_release(rig: Rig) -> None:
    def streams() -> int:
        return len(subprocess.check_output(["pactl", "list", "short", "sink-inputs"]).splitlines())

    playing = streams()
    rig.tell("speed 1", "pause")
    time.sleep(RELEASE_S)
    paused = streams()
    again_s = delay_s(rig, "play", TONES_HZ[0])
    print(f"streams: {playing} playing, {paused} after {RELEASE_S} s of pause; then heard after {1000 * again_s:.0f} ms")


def build() -> str:
    cargo = ["cargo", "bench", "--no-run", "--features", "dev-tools", "--bench", "sound", "--message-format", "json"]
    messages = map(json.loads, subprocess.check_output(cargo).splitlines())
    return str(next(message for message in messages if message.get("target", {}).get("name") == "sound")["executable"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="the built `sound` benchmark [default: build it]")
    program = parser.parse_args().program or build()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        rig = Rig(stack, program, Path(folder))
        rig.tell("play")
        # The idle sink works in long blocks, and takes this long to adapt to the recorder's short ones.
        time.sleep(3)
        for measure in [measure_playhead, measure_delays, measure_loop, measure_drag, measure_release]:
            start = time.monotonic()
            measure(rig)
            waits_s = np.diff([arrival for arrival, _ in rig.chunks[:] if arrival > start])
            print(f"    meanwhile the machine held up the recording for {1000 * waits_s.max():.0f} ms at most")


if __name__ == "__main__":
    main()
