"""Prints the figures about words in docs/figures.md.

Each song has a .lines file beside it: start, end and words of each sung line, parted by tabs.
"""

import argparse
import json
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

TOLERANCE_S = 1.0
SOUND_SUFFIXES = (".mp3", ".ogg", ".opus", ".flac", ".wav", ".m4a")


def words_of(text: str) -> list[str]:
    return re.findall(r"\w+", re.sub("['’]", "", text.lower()))


def edit_distance(truth: list[str], guess: list[str]) -> int:
    row = list(range(len(guess) + 1))
    for word in truth:
        above, row = row, [row[0] + 1]
        for index, other in enumerate(guess):
            row.append(min(above[index] + (word != other), above[index + 1] + 1, row[index] + 1))
    return row[-1]


def analyse(program: str, song: Path, flags: list[str]) -> Any:
    output = subprocess.check_output([program, "analyze", str(song), "--format", "json", *flags])
    return json.loads(output)


def score(program: str, song: Path, model: str | None, transcribes: bool) -> float:
    """The share of wrong words in a transcript, or else of lines that start in time."""
    rows = [line.split("\t") for line in song.with_suffix(".lines").read_text().splitlines()]
    text = "\n".join(words for _, _, words in rows)
    flags = ["--speech-model", model] if model else []
    if transcribes:
        lines = analyse(program, song, [*flags, "--transcribe"])["lines"]
        guess = words_of(" ".join(line["text"] for line in lines))
        return edit_distance(words_of(text), guess) / len(words_of(text))
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        file.write(text)
        file.flush()
        lines = analyse(program, song, [*flags, "--lyrics", file.name])["lines"]
    pairs = zip(lines, rows, strict=True)
    return sum(abs(line["start"] - float(row[0])) <= TOLERANCE_S for line, row in pairs) / len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", default="target/release/songmap")
    parser.add_argument("--speech-model")
    parser.add_argument("--transcribe", action="store_true")
    arguments = parser.parse_args()
    scores = []
    for song in sorted(arguments.folder.iterdir()):
        if song.suffix in SOUND_SUFFIXES and song.with_suffix(".lines").exists():
            start_s = time.perf_counter()
            song_score = score(arguments.program, song, arguments.speech_model, arguments.transcribe)
            print(f"{song.stem}\t{song_score:.3f}\t{time.perf_counter() - start_s:.1f} s", flush=True)
            scores.append(song_score)
    peak_mib = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"mean\t{sum(scores) / len(scores):.3f}\tpeak {peak_mib:.0f} MiB")


if __name__ == "__main__":
    main()
