"""Reads the features that the program dumped, and reads and writes each song's labels."""

import argparse
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Inputs = dict[str, Floats]
# How often the beat networks see each set, relative to the others.
BEAT_SET_SHARES = {
    "grooves": 24,
    "bands": 19,
    "transcriptions": 15,
    "games": 7,
    "classical": 6,
    "hall": 15,
    "loud": 9,
    "talk": 1,
    "generated": 8,
    "idioms": 4,
    "billboard": 9,
    "rwc-pop": 3,
    "rwc-more": 4,
    "steady": 25,
}


@dataclass(frozen=True)
class Label:
    start_s: float
    end_s: float
    text: str


@dataclass(frozen=True)
class Song:
    # Any file of the song. Its labels have the same stem.
    path: Path
    examples: list[Inputs]

    @property
    def set_name(self) -> str:
        return self.path.parent.name

    def has(self, suffix: str) -> bool:
        return self.path.with_suffix(suffix).exists()

    def labels(self, suffix: str) -> list[Label]:
        return read_labels(self.path.with_suffix(suffix))


def read_labels(path: Path) -> list[Label]:
    rows = (line.split("\t") for line in path.read_text().splitlines() if line)
    return [Label(float(start), float(end), text) for start, end, text in rows]


def read_beats(path: Path) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The times in a song's `.beats`, and their positions in the bar. 0 is an unknown position."""
    rows = np.array(path.with_suffix(".beats").read_text().split(), float).reshape(-1, 2)
    return rows[:, 0], rows[:, 1].astype(int)


def write_rows(path: Path, rows: Iterable[Iterable[float | str]], decimals: int = 3) -> None:
    """Writes a tab-separated label file."""

    def cell(value: float | str) -> str:
        return f"{value:.{decimals}f}" if isinstance(value, float) else str(value)

    path.write_text("".join("\t".join(map(cell, row)) + "\n" for row in rows))


def parse_arguments(description: str | None, default_steps: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("dumps", type=Path, help="what the fit example wrote")
    parser.add_argument("sets", type=Path, nargs="+", help="folders of labelled songs")
    parser.add_argument("--project", type=Path, default=Path(__file__).parent.parent)
    parser.add_argument("--steps", type=int, default=default_steps)
    return parser.parse_args()


def read_dump(path: Path) -> list[Inputs]:
    with path.open("rb") as file:
        header = json.loads(file.readline())
        values = np.fromfile(file, "<f4")
    examples = []
    for entries in header:
        inputs = {}
        for entry in entries:
            count = math.prod(entry["shape"])
            inputs[entry["name"]] = values[:count].reshape(entry["shape"])
            values = values[count:]
        examples.append(inputs)
    return examples


def read_songs(dumps: Path, sets: list[Path], suffix: str) -> Iterator[Song]:
    for folder in sets:
        stems = {path.stem for path in folder.iterdir()}
        paths = [path for path in (dumps / folder.name).glob(f"*{suffix}") if path.stem in stems]
        if not paths:
            raise SystemExit(f"{dumps / folder.name} has no {suffix} files for {folder}")
        for path in sorted(paths):
            yield Song(folder / path.name, read_dump(path))


def label_indices(labels: list[Label], times_s: Floats) -> NDArray[np.int64]:
    """The label at each time, or -1 where there is none."""
    indices = np.searchsorted([label.start_s for label in labels], times_s, side="right") - 1
    ends_s = np.array([label.end_s for label in labels])
    return np.where(times_s < ends_s[indices], indices, -1)


def balanced_probabilities(set_names: list[str]) -> NDArray[np.float64]:
    """Samples each set in proportion to the square root of its size, so that none dominates."""
    weights = np.array([set_names.count(name) ** -0.5 for name in set_names])
    return np.asarray(weights / weights.sum())


def set_probabilities(set_names: list[str]) -> NDArray[np.float64]:
    """The probability of drawing each example of the beat networks, by its set's share."""
    counts = Counter(set_names)
    weights = np.array([BEAT_SET_SHARES[name] / counts[name] for name in set_names])
    return np.asarray(weights / weights.sum())
