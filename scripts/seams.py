#!/usr/bin/env python3
"""Fits each song of some folders to 30 s, 60 s and one and a half times its length, and scores the files.

A song with a .beats file beside it (time and place in the bar, a line each) is also checked against those beats,
and one with a .lines file (start, end and words) for seams that cut into a sung line.
Needs numpy and ffmpeg.
"""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]

RATE_HZ = 22_050
WINDOW = 1024
HOP = 256
# Around a moment, for its flux.
REACH_S = 0.06
# Before and after a moment, for the change of sound across it.
SIDE_S = 1.0
CROSSFADE_S = 0.05
RANDOM_CUTS = 40
ON_THE_BEAT_S = 0.015
# A line that starts or ends this near a seam does so on it.
LINE_SLACK_S = 0.15


@dataclass
class Tally:
    """What was found for one set at one length. Salience is flux and change, over those of the song's bar lines."""

    length_errors_s: list[float] = field(default_factory=list)
    seam_counts: list[int] = field(default_factory=list)
    fades: int = 0
    bar_errors_s: list[float] = field(default_factory=list)
    qualities: list[str] = field(default_factory=list)
    spare_the_singer: list[bool] = field(default_factory=list)
    salience: list[Samples] = field(default_factory=list)
    random_salience: list[Samples] = field(default_factory=list)


def output_of(*command: object) -> bytes:
    return subprocess.run([str(word) for word in command], check=True, capture_output=True).stdout


def read(path: Path) -> Samples:
    raw = output_of("ffmpeg", "-v", "error", "-i", path, "-ac", 1, "-ar", RATE_HZ, "-f", "f32le", "-")
    return np.frombuffer(raw, np.float32)


def around(sound: Samples, time_s: float) -> Samples:
    """The sound of SIDE_S on each side, with silence beyond the ends."""
    side = int(SIDE_S * RATE_HZ)
    frames = np.arange(-side, side) + round(time_s * RATE_HZ)
    return np.where((frames >= 0) & (frames < len(sound)), sound[frames.clip(0, len(sound) - 1)], 0)


def salience(excerpt: Samples) -> Samples:
    """The peak of the spectral flux in an excerpt's middle, and the distance between its two halves' spectra."""
    frames = np.lib.stride_tricks.sliding_window_view(excerpt, WINDOW)[::HOP]
    spectra = np.log1p(10 * np.abs(np.fft.rfft(frames * np.hanning(WINDOW))))
    flux = np.maximum(np.diff(spectra, axis=0), 0).sum(axis=1)
    middle, reach = len(flux) // 2, round(REACH_S * RATE_HZ / HOP)
    change = np.linalg.norm(spectra[:middle].mean(axis=0) - spectra[middle:].mean(axis=0))
    return np.array([flux[middle - reach : middle + reach + 1].max(), change])


def cut(sound: Samples, from_s: float, to_s: float) -> Samples:
    times_s = np.arange(-int(SIDE_S * RATE_HZ), int(SIDE_S * RATE_HZ)) / RATE_HZ
    turn = np.pi / 2 * (times_s / CROSSFADE_S + 0.5).clip(0, 1)
    return np.asarray(np.cos(turn) * around(sound, from_s) + np.sin(turn) * around(sound, to_s))


def bar_error_s(beats: Samples, from_s: float, to_s: float) -> float:
    """How far the two times are from having the same place in their true bars. Beyond the marked beats the
    nearest bar's tempo is carried on."""
    bars_s = beats[beats[:, 1] == 1, 0]

    def place(time_s: float) -> tuple[float, float]:
        bar = int(np.clip(np.searchsorted(bars_s, time_s) - 1, 0, len(bars_s) - 2))
        bar_s = bars_s[bar + 1] - bars_s[bar]
        return (time_s - bars_s[bar]) / bar_s, bar_s

    (leaving, bar_s), (landing, _) = place(from_s), place(to_s)
    return abs((landing - leaving + 0.5) % 1 - 0.5) * bar_s


def spares_the_singer(lines: Path, from_s: float, to_s: float) -> bool:
    """Whether both times lie between lines, or at the same place of the same words."""
    rows = [row.split("\t") for row in lines.read_text().splitlines() if row]

    def place(time_s: float) -> tuple[str, float]:
        for start, end, words in rows:
            if float(start) + LINE_SLACK_S < time_s < float(end) - LINE_SLACK_S:
                return "".join(filter(str.isalnum, words.lower())), time_s - float(start)
        return "", 0

    (left, left_s), (entered, entered_s) = place(from_s), place(to_s)
    return left == entered and abs(left_s - entered_s) < 2 * LINE_SLACK_S


def judge(program: str, song: Path, tallies: dict[str, Tally], output: Path) -> None:
    sound = read(song)
    marked = song.with_suffix(".beats")
    beats = np.loadtxt(marked) if marked.exists() else None
    if beats is None:
        found = json.loads(output_of(program, "analyze", song, "-f", "json"))["beats"]
        bars_s = np.array([beat["time"] for beat in found if beat["position"] == 1])
    else:
        bars_s = beats[beats[:, 1] == 1, 0]
    usual = np.mean([salience(around(sound, time_s)) for time_s in bars_s], axis=0)
    pairs = np.random.default_rng(1).choice(bars_s, (RANDOM_CUTS, 2))
    random_salience = [salience(cut(sound, from_s, to_s)) / usual for from_s, to_s in pairs]

    for name, tally in tallies.items():
        length_s = float(name[:-1]) * len(sound) / RATE_HZ if name.endswith("x") else float(name)
        plan = json.loads(output_of(program, "render", song, "-o", output, "-f", "json", "--length", length_s))
        result = read(output)
        tally.length_errors_s.append(abs(len(result) / RATE_HZ - length_s))
        tally.seam_counts.append(len(plan["seams"]))
        tally.fades += plan["fade_out"] > 1
        tally.random_salience += random_salience
        for seam, left, entered in zip(plan["seams"], plan["pieces"], plan["pieces"][1:], strict=False):
            tally.qualities.append(seam["quality"])
            tally.salience.append(salience(around(result, seam["at"])) / usual)
            if beats is not None:
                tally.bar_errors_s.append(bar_error_s(beats, left["end"], entered["start"]))
            if (lines := song.with_suffix(".lines")).exists():
                tally.spare_the_singer.append(spares_the_singer(lines, left["end"], entered["start"]))


def print_row(folder: Path, name: str, tally: Tally) -> None:
    in_bar = sum(error_s <= ON_THE_BEAT_S for error_s in tally.bar_errors_s)
    cells = [
        folder.name,
        name,
        f"{1000 * max(tally.length_errors_s):.0f} ms",
        f"{np.mean(tally.seam_counts):.2f}",
        " / ".join(str(tally.qualities.count(quality)) for quality in ["good", "fair", "poor"]),
        str(tally.fades),
        f"{in_bar} of {len(tally.bar_errors_s)}" if tally.bar_errors_s else "",
        f"{sum(tally.spare_the_singer)} of {len(tally.spare_the_singer)}" if tally.spare_the_singer else "",
    ]
    for ours, random in zip(np.mean(tally.salience, axis=0), np.mean(tally.random_salience, axis=0), strict=False):
        cells.append(f"{ours:.2f} ({random:.2f})")
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--program", default="target/release/songmap")
    parser.add_argument("--lengths", nargs="+", default=["30", "60", "1.5x"], help="seconds, or a factor and x")
    arguments = parser.parse_args()
    print("| set | length | worst error | seams | good / fair / poor | fades | in the true bar | spare the singer | flux | change |")
    print("| --- " * 10 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for folder in arguments.sets:
            tallies = {name: Tally() for name in arguments.lengths}
            for song in sorted(folder.iterdir()):
                if song.suffix in {".flac", ".mp3", ".ogg", ".wav"}:
                    judge(arguments.program, song, tallies, Path(scratch, "fitted.wav"))
            for name, tally in tallies.items():
                print_row(folder, name, tally)


if __name__ == "__main__":
    main()
