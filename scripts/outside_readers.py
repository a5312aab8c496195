"""Checks that jams, mir_eval, NumPy and Python's csv read songmap's exports. The argument is the program."""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import jams
import mir_eval
import numpy as np

ROOT = Path(__file__).resolve().parent.parent


def check(program: str, method: str, folder: Path) -> None:
    def export(kind: str, *flags: str) -> str:
        target = str(folder / f"result.{kind}")
        subprocess.run([program, "analyze", ROOT / "assets/demo.ogg", "-m", method, "-f", kind, "-o", target, *flags], check=True)
        return target

    result = json.loads(Path(export("json")).read_text())
    times = [[section["start"], section["end"]] for section in result["sections"]]
    labels = [section["label"] for section in result["sections"]]

    annotations = jams.load(export("jams"), validate=True).annotations
    expected = ["segment_open", "multi_segment", "beat"] + ["segment_open"] * (method == "fused")
    assert [annotation.namespace for annotation in annotations] == expected
    for intervals, names in [annotations[0].to_interval_values(), mir_eval.io.load_labeled_intervals(export("lab"))]:
        assert np.allclose(intervals, times) and names == labels
    assert np.allclose(mir_eval.io.load_labeled_intervals(export("audacity"), delimiter="\t")[0], times)
    with open(export("csv"), newline="") as file:
        assert [row["label"] for row in csv.DictReader(file)] == labels

    # The exported eigenvectors are those of the exported affinity, by NumPy's own solver.
    affinity, vectors = (np.load(export("npy", "--matrix", name)).astype(float) for name in ("affinity", "eigenvectors"))
    scale = affinity.sum(axis=1) ** -0.5
    laplacian = np.eye(len(affinity)) - affinity * np.outer(scale, scale)
    assert np.allclose(laplacian @ vectors, vectors * np.linalg.eigvalsh(laplacian)[: vectors.shape[1]], atol=1e-5)
    assert np.load(export("npy")).shape == (len(affinity), 2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("fused", "laplacian", "dmscom", "predictive"):
            check(sys.argv[1], name, Path(scratch))
    jams.load(str(ROOT / "tests/data/edits-v1.jams"), validate=True)
    print("jams, mir_eval, NumPy and csv read the exports")
