"""Prints the table of scores in docs/figures.md. Needs mir_eval, for the beats."""

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np

COLUMNS = {
    "F0.5": "boundaries_500ms",
    "F3": "boundaries_3s",
    "pair": "pairwise",
    "best F3": "best_boundaries_3s",
    "best pair": "best_pairwise",
    "L": "l_expanded",
}
EXTRAS = ["beat", "bar", "chorus"]
RUNS = [
    "laplacian",
    "mscom",
    "dmscom",
    "dmscom --tidy",
    "l1graph",
    "l1graph --smoothing 0",
    "l1graph --graph distance",
    "l1graph --features mfcc",
    "l1graph --features chroma",
    "l1graph --features mfcc --smoothing 4",
    "predictive",
]


def during(times_s: Any, spans: list[tuple[float, float]]) -> Any:
    return sum(((start <= times_s) & (times_s < end) for start, end in spans), np.zeros(len(times_s))) > 0


def extras(lab: Path, jams: Path) -> dict[str, float]:
    """F-measures for beats and downbeats within 70 ms, and for the frames that are chorus."""
    annotations, scores = json.loads(jams.read_text())["annotations"], {}
    intervals, labels = mir_eval.io.load_labeled_intervals(str(lab), delimiter="\t")
    times_s = np.arange(intervals[0, 0], intervals[-1, 1], 0.1)
    truth = during(times_s, [span for span, label in zip(intervals, labels) if label.startswith(("chorus", "refrain"))])
    roles = [row for annotation in annotations[3:] for row in annotation["data"] if row["value"] == "chorus"]
    found = during(times_s, [(row["time"], row["time"] + row["duration"]) for row in roles])
    if truth.any():
        scores["chorus"] = 2 * (truth & found).sum() / (truth.sum() + found.sum())
    if lab.with_suffix(".beats").exists():
        true_beats = np.loadtxt(lab.with_suffix(".beats"))
        beats = np.array([(row["time"], row["value"] or 0) for row in annotations[2]["data"]])
        scores["beat"] = mir_eval.beat.f_measure(true_beats[:, 0], beats[:, 0])
        scores["bar"] = mir_eval.beat.f_measure(true_beats[true_beats[:, 1] == 1, 0], beats[beats[:, 1] == 1, 0])
    return scores


def group_at_random(labelled: Path, folder: Path) -> None:
    """The true boundaries and the true labels, shuffled."""
    random.seed(1)
    for lab in sorted(labelled.glob("*.lab")):
        rows = [line.split("\t") for line in lab.read_text().splitlines()]
        labels = random.sample([row[2] for row in rows], len(rows))
        (folder / lab.name).write_text("".join(f"{row[0]}\t{row[1]}\t{label}\n" for row, label in zip(rows, labels)))


def score(program: str, labelled: Path, results: Path) -> list[str]:
    command = [program, "eval", str(labelled), str(results), "--format", "json"]
    mean = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["mean"]
    return [f"{mean[field]['f']:.3f}" for field in COLUMNS.values()]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_set(program: str, labelled: Path, held_out: Path, runs: list[str]) -> None:
    fused = held_out / "fused" / labelled.name
    songs = [extras(lab, fused / f"{lab.stem}.jams") for lab in sorted(labelled.glob("*.lab"))]
    values = [[song[name] for song in songs if name in song] for name in EXTRAS]
    print_row(f"**{labelled.name}**", "**fused**", *score(program, labelled, fused), *(f"{np.mean(v):.3f}" if v else "" for v in values))
    for run in runs:
        with tempfile.TemporaryDirectory() as results:
            command = [program, "analyze", str(labelled), "--format", "jams", "--output", results, "--method", *run.split()]
            subprocess.run(command, check=True, capture_output=True)
            print_row("", run, *score(program, labelled, Path(results)), "", "", "")
    with tempfile.TemporaryDirectory() as results:
        group_at_random(labelled, Path(results))
        given = {folder.name.replace("-", " "): folder / labelled.name for folder in sorted(held_out.glob("predictive-*"))}
        for name, folder in {**given, "random": Path(results)}.items():
            print_row("", f"given: {name}", "", "", score(program, labelled, folder)[2], *[""] * 6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help="folders of songs with .lab files")
    parser.add_argument("--held-out", type=Path, required=True, help="the folder that the fitter wrote")
    parser.add_argument("--program", default="target/release/songmap")
    parser.add_argument("--runs", nargs="*", default=RUNS, help="methods with their flags; default: all")
    arguments = parser.parse_args()
    print_row("set", "method", *COLUMNS, *EXTRAS)
    print_row(*["---"] * (2 + len(COLUMNS) + len(EXTRAS)))
    for labelled in arguments.sets:
        print_set(arguments.program, labelled, arguments.held_out, arguments.runs)


if __name__ == "__main__":
    main()
