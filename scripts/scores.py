"""Prints the tables of scores in docs/figures.md. Needs mir_eval.

Each set is a folder of songs with any of these beside them, under the song's name: .lab (sections),
.roles, .chorus, .beats, .chords and .key. docs/training.md describes them.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np
from numpy.typing import NDArray

Scores = dict[str, float]
Rows = list[tuple[float, float, str]]
Annotations = dict[str, list[dict[str, Any]]]

# Our name for each of the F-measures that `songmap eval` gives.
FORM_MEASURES = {
    "F0.5": "boundaries_500ms",
    "F3": "boundaries_3s",
    "pair": "pairwise",
    "best F3": "best_boundaries_3s",
    "best pair": "best_pairwise",
    "L": "l_expanded",
}
COLUMNS = [*FORM_MEASURES, "chorus", "role", "beat", "bar", "majmin", "sevenths", "tonic"]
FRAME_S = 0.1
# Faster than this, people tap on every other beat as readily as on each.
FAST_BPM = 185
# Labellers' words, by the role that they count as. Other words are not scored.
ROLE_WORDS = {
    "intro": ["intro", "pre-intro", "fadein"],
    "verse": ["verse", "pre-verse", "pre-chorus"],
    "chorus": ["chorus", "refrain", "post-chorus"],
    "bridge": ["bridge"],
    "instrumental": ["instrumental", "inst", "solo", "interlude", "transition", "theme", "break"],
    "outro": ["outro", "coda", "fadeout"],
}
ROLE_OF_WORD = {word: role for role, words in ROLE_WORDS.items() for word in words}


def read_rows(path: Path) -> Rows:
    """A row without a label is a chorus."""
    rows = []
    for line in path.read_text().splitlines():
        start, end, *label = line.split("\t")
        rows.append((float(start), float(end), label[0] if label else "chorus"))
    return rows


def read_annotations(jams: Path) -> Annotations:
    """By namespace. The second list of sections holds the roles."""
    annotations: Annotations = {}
    for annotation in json.loads(jams.read_text())["annotations"]:
        name = annotation["namespace"]
        annotations["roles" if name in annotations else name] = annotation["data"]
    return annotations


def found_rows(annotations: Annotations, name: str) -> Rows:
    observations = annotations.get(name, [])
    return [(row["time"], row["time"] + row["duration"], row["value"]) for row in observations]


def by_frame(rows: Rows, times_s: NDArray[np.floating[Any]], missing: str = "") -> list[str]:
    labels = np.full(len(times_s), missing, object)
    for start_s, end_s, label in rows:
        labels[(start_s <= times_s) & (times_s < end_s)] = label or missing
    return list(labels)


def chorus_scores(labels: Path, annotations: Annotations) -> Scores:
    true_rows = read_rows(labels)
    rows = found_rows(annotations, "roles")
    if labels.suffix == ".chorus":
        times_s = np.arange(0, max(end_s for _, end_s, _ in true_rows + rows), FRAME_S)
    else:
        times_s = np.arange(true_rows[0][0], true_rows[-1][1], FRAME_S)
    words = by_frame(true_rows, times_s)
    truth = np.array([word.startswith(("chorus", "refrain")) for word in words])
    found = np.array(by_frame(rows, times_s)) == "chorus"
    if not truth.any():
        return {}
    return {"chorus": 2 * (truth & found).sum() / (truth.sum() + found.sum())}


def role_scores(labels: Path, annotations: Annotations) -> Scores:
    true_rows = read_rows(labels)
    times_s = np.arange(0, true_rows[-1][1], FRAME_S)
    truth = map(ROLE_OF_WORD.get, by_frame(true_rows, times_s))
    found = map(ROLE_OF_WORD.get, by_frame(found_rows(annotations, "roles"), times_s))
    hits = [true_role == role for true_role, role in zip(truth, found, strict=True) if true_role]
    return chorus_scores(labels, annotations) | {"role": float(np.mean(hits))}


def beat_scores(labels: Path, annotations: Annotations) -> Scores:
    true_s, true_places = np.loadtxt(labels).T
    found_s = np.array([beat["time"] for beat in annotations["beat"]])
    found_places = np.array([beat["value"] or 0 for beat in annotations["beat"]])

    def against(beats_s: NDArray[np.float64], bars_s: NDArray[np.float64]) -> Scores:
        beat = mir_eval.beat.f_measure(beats_s, found_s)
        return {"beat": beat, "bar": mir_eval.beat.f_measure(bars_s, found_s[found_places == 1])}

    bars_s = true_s[true_places == 1]
    readings = [against(true_s, bars_s)]
    if 60 / np.median(np.diff(true_s)) > FAST_BPM:
        halves_s = true_s[true_places % 2 == 1]
        readings += [against(halves_s, some_s) for some_s in (bars_s, bars_s[::2], bars_s[1::2])]
    return max(readings, key=lambda scores: sum(scores.values()))


def chord_scores(labels: Path, annotations: Annotations) -> Scores:
    true_rows = read_rows(labels)
    times_s = np.arange(true_rows[0][0], true_rows[-1][1], FRAME_S)
    truth = by_frame(true_rows, times_s, "N")
    found = by_frame(found_rows(annotations, "chord"), times_s, "N")
    scores = {}
    for name in ("majmin", "sevenths"):
        marks = getattr(mir_eval.chord, name)(truth, found)
        scores[name] = marks[marks >= 0].mean()
    return scores


def key_scores(labels: Path, annotations: Annotations) -> Scores:
    """Whether the longest key has the marked tonic."""
    keys = [key for key in annotations.get("key_mode", []) if key["value"] != "N"]
    if not keys:
        return {"tonic": 0.0}
    longest = max(keys, key=lambda key: key["duration"])
    pitch_class = mir_eval.chord.pitch_class_to_semitone
    tonic = pitch_class(longest["value"].partition(":")[0])
    return {"tonic": float(tonic == pitch_class(labels.read_text().strip()))}


# Where two give the same measure, the later one counts.
SCORERS: dict[str, Callable[[Path, Annotations], Scores]] = {
    ".lab": chorus_scores,
    ".chorus": chorus_scores,
    ".roles": role_scores,
    ".beats": beat_scores,
    ".chords": chord_scores,
    ".key": key_scores,
}


def song_scores(labelled: Path, jams: Path) -> Scores:
    annotations = read_annotations(jams)
    scores: Scores = {}
    for suffix, scorer in SCORERS.items():
        labels = labelled / f"{jams.stem}{suffix}"
        if labels.exists():
            scores |= scorer(labels, annotations)
    return scores


def without_silent_ends(lab: Path) -> str:
    """Billboard marks the silence around a song, whose edges are no part of its form."""
    lines = lab.read_text().splitlines(keepends=True)
    music = [index for index, line in enumerate(lines) if line.split()[-1] != "silence"]
    return "".join(lines[music[0] : music[-1] + 1])


def form_scores(program: str, labelled: Path, results: Path) -> Scores:
    if not any(labelled.glob("*.lab")):
        return {}
    with tempfile.TemporaryDirectory() as references:
        for lab in labelled.glob("*.lab"):
            Path(references, lab.name).write_text(without_silent_ends(lab))
        command = [program, "eval", references, str(results), "--format", "json"]
        report = subprocess.run(command, check=True, capture_output=True).stdout
    means = json.loads(report)["mean"]
    return {name: means[field]["f"] for name, field in FORM_MEASURES.items()}


def set_scores(program: str, labelled: Path, method: str) -> Scores:
    with tempfile.TemporaryDirectory() as results:
        command = [program, "analyze", str(labelled), "--format", "jams", "--output", results]
        subprocess.run([*command, "--method", *method.split()], check=True, capture_output=True)
        scores = form_scores(program, labelled, Path(results))
        if method != "fused":
            return scores
        songs = [song_scores(labelled, jams) for jams in Path(results).glob("*.jams")]
    for name in {name for song in songs for name in song}:
        scores[name] = float(np.mean([song[name] for song in songs if name in song]))
    return scores


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help="folders of labelled songs")
    parser.add_argument("--program", default="target/release/songmap")
    parser.add_argument("--methods", nargs="+", default=["fused"], help="each with its flags")
    arguments = parser.parse_args()
    print_row("set", "method", *COLUMNS)
    print_row(*["---"] * (2 + len(COLUMNS)))
    for labelled in arguments.sets:
        for method in arguments.methods:
            scores = set_scores(arguments.program, labelled, method)
            cells = [f"{scores[name]:.3f}" if name in scores else "" for name in COLUMNS]
            print_row(labelled.name, method, *cells)


if __name__ == "__main__":
    main()
