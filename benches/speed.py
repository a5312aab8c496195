#!/usr/bin/env python3
"""Times whole runs of a release build against ffmpeg's decoding, and prints a table. Needs ffmpeg and Linux."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
METHODS = ["fused", "laplacian", "mscom", "dmscom", "predictive", "l1graph"]
FFMPEG = ["ffmpeg", "-nostdin", "-v", "error"]


@dataclass
class Run:
    wall_s: float
    cpu_s: float
    peak_mib: float


def run(command: list[str]) -> Run:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise SystemExit(f"failed: {command}")
    return Run(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(title: str, commands: dict[str, list[str]], rounds: int) -> None:
    """The commands take turns, so that a busy moment hits all alike. The first is the baseline."""
    runs = [[run(command) for command in commands.values()] for _ in range(rounds)]
    medians_s = [statistics.median(turn.wall_s for turn in turns) for turns in zip(*runs, strict=True)]
    for name, median_s, turns in zip(commands, medians_s, zip(*runs, strict=True), strict=True):
        cores = statistics.median(turn.cpu_s / turn.wall_s for turn in turns)
        peak_mib = max(turn.peak_mib for turn in turns)
        print(f"| {title} | {name} | {median_s:.2f} s | {median_s / medians_s[0]:.2f} | {cores:.1f} | {peak_mib:.0f} MiB |", flush=True)


def make_mp3(songs: list[Path], minutes: int, target: Path) -> None:
    """The songs one after another at 192 kb/s, over again until the time is full."""
    once = target.with_name("once.mp3")
    if not once.exists():
        inputs = [word for song in songs for word in ("-i", str(song))]
        joining = ["-filter_complex", f"concat=n={len(songs)}:v=0:a=1", "-ar", "44100", "-ac", "2", "-b:a", "192k"]
        subprocess.run([*FFMPEG, *inputs, *joining, str(once)], check=True)
    subprocess.run([*FFMPEG, "-stream_loop", "-1", "-i", str(once), "-t", str(60 * minutes), "-c", "copy", str(target)], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("songs", nargs="*", type=Path, default=[ROOT / "assets/demo.ogg"], help="default: the demo")
    parser.add_argument("--long", action="store_true", help="also every method at 40 minutes, and 3 hours")
    parser.add_argument("--program", help="default: build one")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the MP3 files")
    arguments = parser.parse_args()
    if not arguments.program:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    program = arguments.program or str(ROOT / "target/release/songmap")

    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)

        def commands(minutes: int, methods: list[str]) -> dict[str, list[str]]:
            song = folder / f"{minutes}.mp3"
            if not song.exists():
                make_mp3(arguments.songs, minutes, song)
            analyses = {method: [program, "analyze", str(song), "--method", method] for method in methods}
            return {"ffmpeg": [*FFMPEG, "-i", str(song), "-f", "null", "-"], **analyses}

        print("| input | run | time | over the first | cores busy | peak memory |\n| --- | --- | --- | --- | --- | --- |")
        compare("4 minutes", commands(4, METHODS), rounds=7)
        compare("40 minutes", commands(40, METHODS[:1]), rounds=3)
        album = Path(scratch, "album")
        album.mkdir()
        for number in range(12):
            (album / f"{number}.mp3").symlink_to((folder / "4.mp3").resolve())
        compare("12 songs", {"fused": [program, "analyze", str(album)]}, rounds=3)
        if arguments.long:
            compare("40 minutes", commands(40, METHODS[1:]), rounds=1)
            compare("3 hours", commands(180, METHODS[:1]), rounds=1)


if __name__ == "__main__":
    main()
