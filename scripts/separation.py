"""Prints how well Y Y^T tells whether two rows are in one cluster, for each m: the area under the ROC curve."""

import argparse
import io
import json
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SOUND_SUFFIXES = {".flac", ".mp3", ".ogg", ".wav"}
COUNTS = range(2, 13)


def area_under_curve(products: NDArray[np.float64], labels: NDArray[np.str_]) -> float:
    pairs = np.triu_indices(len(labels), 1)
    is_same = (labels[:, None] == labels)[pairs]
    others = np.sort(products[pairs][~is_same])
    return float(np.searchsorted(others, products[pairs][is_same]).mean() / len(others))


def areas_by_m(program: str, song: Path) -> dict[int, float]:
    def analyze(*flags: str) -> bytes:
        return subprocess.run([program, "analyze", str(song), *flags], check=True, capture_output=True).stdout

    middles_s = np.load(io.BytesIO(analyze("--format", "npy"))).mean(axis=1)
    vectors = np.load(io.BytesIO(analyze("--format", "npy", "--matrix", "eigenvectors"))).astype(float)
    areas = {}
    for level in json.loads(analyze("--format", "json"))["levels"]:
        m = level["kinds"]
        if level["parameter"] and m in COUNTS:
            sections = level["sections"]
            holders = np.searchsorted([section["end"] for section in sections], middles_s)
            labels = np.array([section["label"] for section in sections])[holders]
            points = vectors[:, :m] / np.linalg.norm(vectors[:, :m], axis=1, keepdims=True)
            areas[m] = area_under_curve(points @ points.T, labels)
    return areas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help="folders of songs")
    parser.add_argument("--program", default="target/release/songmap")
    arguments = parser.parse_args()
    songs = [path for folder in arguments.sets for path in folder.iterdir() if path.suffix in SOUND_SUFFIXES]
    by_song = [areas_by_m(arguments.program, song) for song in songs]
    for m in COUNTS:
        areas = [by_m[m] for by_m in by_song if m in by_m]
        print(f"m = {m:2}: mean {np.mean(areas):.3f}, least {min(areas):.3f}, {len(areas)} songs")


if __name__ == "__main__":
    main()
