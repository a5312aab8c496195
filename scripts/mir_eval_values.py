"""Writes tests/data/mir_eval*.json: random hierarchies and chords, and mir_eval's scores for them."""

import json
import random
import warnings
from pathlib import Path

import mir_eval
import numpy as np

Level = list[tuple[float, float, str]]


def random_level(duration_s: float, cuts: int, labels: list[str], decimals: int) -> Level:
    edges = sorted({0.0, duration_s, *(round(random.uniform(1, duration_s - 1), decimals) for _ in range(cuts))})
    return [(start, end, random.choice(labels)) for start, end in zip(edges, edges[1:], strict=False)]


def split(level: Level) -> tuple[np.ndarray, list[str]]:
    return np.array([row[:2] for row in level]), [row[2] for row in level]


def l_measure(reference: list[Level], estimate: list[Level]) -> list[float]:
    return list(mir_eval.hierarchy.lmeasure(*zip(*map(split, reference), strict=False), *zip(*map(split, estimate), strict=False)))


def starting_at(level: Level, start_s: float) -> Level:
    return [(max(start, start_s), end, label) for start, end, label in level if end > start_s]


def padded(level: Level, end_s: float) -> Level:
    intervals, labels = mir_eval.util.adjust_intervals(*split(level), t_min=0.0, t_max=end_s)
    return [(start, end, label) for (start, end), label in zip(intervals, labels, strict=False)]


def case(index: int, pad: bool) -> dict[str, object]:
    # Round times fall on frames and on the windows' edges, where implementations differ.
    decimals = index % 4
    duration_s = round(random.uniform(40, 90), decimals)
    reference = [random_level(duration_s, cuts, ["A", "a", "A'", "B", "C"], decimals) for cuts in (5, 12)]
    estimate_s = round(duration_s + random.choice([-7.37, 5.11]), 3) if pad else duration_s
    estimate = [random_level(estimate_s, cuts, list("wxyz"), decimals) for cuts in (4, 9, 25)]
    if pad:
        reference = [starting_at(level, 4.25) for level in reference]
        estimate = [starting_at(level, index % 2 * 2.5) for level in estimate]
    files = {"reference": reference, "estimate": estimate, "pad": pad}
    if pad:
        reference = [padded(level, duration_s) for level in reference]
        estimate = [padded(level, duration_s) for level in estimate]
    contracted = [(start, end, label.rstrip("'")) for start, end, label in reference[0]]
    refined = [(start, end, str(number)) for number, (start, end, _) in enumerate(reference[-1])]
    truth, levels = split(reference[0]), [split(level) for level in estimate]

    def hits(level: int, window_s: float, trim: bool = True) -> list[float]:
        return list(mir_eval.segment.detection(truth[0], levels[level][0], window=window_s, trim=trim))

    return {
        **files,
        "boundaries_500ms": hits(0, 0.5),
        "boundaries_3s": hits(0, 3),
        "untrimmed_3s": hits(0, 3, trim=False),
        "pairwise": list(mir_eval.segment.pairwise(*truth, *levels[0])),
        "l_measure": l_measure(reference, estimate),
        "l_expanded": l_measure([contracted, *reference, refined], estimate),
        "monotonicity": np.mean([mir_eval.segment.pairwise(*finer, *coarser)[1] for coarser, finer in zip(levels, levels[1:], strict=False)]),
        "best_boundaries_500ms": max(hits(level, 0.5)[2] for level in range(3)),
        "best_boundaries_3s": max(hits(level, 3)[2] for level in range(3)),
        "best_pairwise": max(mir_eval.segment.pairwise(*truth, *level)[2] for level in levels),
    }


def random_chords(start_s: float, end_s: float) -> Level:
    """Few roots, so that many agree, and some gaps."""
    qualities = (
        ":maj :min :7 :maj7 :min7 :maj :min :7 :maj7 :min7 :sus4 :sus2 :dim :aug :hdim7 :dim7 :maj6 :min6 :minmaj7 :9 :min9 :maj9 "
        ":11 :13 :5 :1 :(1,5) :(3,5,b7) :maj(9) :maj(*3) :min(*5,b7) :7(#9) :sus4(b7) :maj(2)"
    ).split()
    chords = [root + quality + bass for root in ("C#", "Db", "G") for quality in ["", *qualities] for bass in ("", "", "", "/3", "/5", "/b7", "/9")]
    level = starting_at(random_level(end_s, 45, chords + ["N", "X"] * 30, 3), start_s)
    return [row for row in level if random.random() > 0.05]


def chord_case(index: int) -> dict[str, object]:
    reference = random_chords(index % 3 * 1.5, 60.0)
    estimate = random_chords(index % 2 * 4.0, random.choice([52.5, 60.0, 66.0]))
    scores = mir_eval.chord.evaluate(*split(reference), *split(estimate))
    return {"reference": reference, "estimate": estimate, **{name: scores[name] for name in ("root", "majmin", "sevenths")}}


def write(name: str, cases: list[dict[str, object]]) -> None:
    lines = ",\n".join(json.dumps(own, separators=(",", ":")) for own in cases)
    (Path(__file__).parent.parent / "tests/data" / name).write_text(f"[\n{lines}\n]\n")


if __name__ == "__main__":
    random.seed(1)
    warnings.simplefilter("ignore")
    write("mir_eval.json", [case(index, pad=index >= 12) for index in range(18)])
    write("mir_eval_chords.json", [chord_case(index) for index in range(12)])
