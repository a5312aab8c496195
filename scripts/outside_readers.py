"""Checks that other people's libraries read songmap's exports. The argument is the program."""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import jams
import mido
import mir_eval
import numpy as np
from pyrekordbox.rbxml import RekordboxXml

ROOT = Path(__file__).resolve().parent.parent
HOSTILE = "\"/><TRACK a='&amp;' ]]> 曲"


def check(program: str, method: str, folder: Path) -> None:
    def export(kind: str, *flags: str) -> str:
        target = str(folder / f"result.{kind}")
        subprocess.run([program, "analyze", ROOT / "assets/demo.ogg", "-m", method, "-f", kind, "-o", target, *flags], check=True)
        return target

    result = json.loads(Path(export("json")).read_text())
    times = [[section["start"], section["end"]] for section in result["sections"]]
    labels = [section["label"] for section in result["sections"]]

    annotations = jams.load(export("jams"), validate=True).annotations
    expected = ["segment_open", "multi_segment", "beat"] + ["segment_open"] * (method == "fused") + ["chord", "key_mode"]
    assert [annotation.namespace for annotation in annotations] == expected
    for intervals, names in [annotations[0].to_interval_values(), mir_eval.io.load_labeled_intervals(export("lab"))]:
        assert np.allclose(intervals, times) and names == labels
    chords = annotations[-2].to_interval_values()[1]
    assert chords and chords == [chord["label"] for chord in result["chords"]]
    mir_eval.chord.encode_many(chords)
    mir_eval.key.validate_key(result["key"])
    assert np.allclose(mir_eval.io.load_labeled_intervals(export("audacity"), delimiter="\t")[0], times)
    with open(export("csv"), newline="") as file:
        assert [row["label"] for row in csv.DictReader(file)] == labels

    # The exported eigenvectors are those of the exported affinity, by NumPy's own solver.
    affinity, vectors = (np.load(export("npy", "--matrix", name)).astype(float) for name in ("affinity", "eigenvectors"))
    scale = affinity.sum(axis=1) ** -0.5
    laplacian = np.eye(len(affinity)) - affinity * np.outer(scale, scale)
    assert np.allclose(laplacian @ vectors, vectors * np.linalg.eigvalsh(laplacian)[: vectors.shape[1]], atol=1e-5)
    assert np.load(export("npy")).shape == (len(affinity), 2)


def make_crate(folder: Path) -> None:
    """The demo as it is, and with a hole, a second tempo, a hostile name and a hostile title."""
    folder.mkdir()
    shutil.copy(ROOT / "assets/demo.ogg", folder)
    graph = "[0]atrim=0.7:41,apad=pad_dur=7.3[a];[0]atrim=41:75,atempo=1.13[b];[a][b]concat=v=0:a=1"
    ffmpeg = ["ffmpeg", "-v", "error", "-i", str(folder / "demo.ogg"), "-filter_complex", graph]
    song = folder / "50% & <b> #1? 曲+.flac"
    subprocess.run([*ffmpeg, "-metadata", f"title={HOSTILE}", str(song)], check=True)


def titles(result: dict[str, Any]) -> list[str]:
    return [f"{section['label']} {section['role'] or ''}".strip() for section in result["sections"]]


def assert_among(wanted_s: list[float], found_s: list[float], tolerance_s: float) -> None:
    assert len(wanted_s) > 20
    assert np.abs(np.subtract.outer(wanted_s, found_s)).min(axis=1).max() < tolerance_s


def downbeats_s(result: dict[str, Any]) -> list[float]:
    # No bar fits before an earlier one.
    return [beat["time"] for beat in result["beats"] if beat["position"] == 1 and beat["time"] >= 0.05]


def check_midi(path: Path, result: dict[str, Any]) -> None:
    file = mido.MidiFile(path, charset="utf-8")
    assert file.type == 0 and abs(file.length - result["duration"]) < 0.005
    times_s = np.cumsum([message.time for message in file])
    timed = list(zip(times_s, file, strict=True))
    markers = [(time_s, event.text) for time_s, event in timed if event.type == "marker"]
    assert [text for _, text in markers] == titles(result)
    starts_s = [section["start"] for section in result["sections"]]
    assert np.allclose([time_s for time_s, _ in markers], starts_s, atol=0.003)

    # Bars are counted in ticks, as a DAW counts them, and mido says when each tick sounds.
    messages = mido.merge_tracks(file.tracks)
    ticks = np.cumsum([message.time for message in messages])
    bar_ticks = {
        tick: 4 * file.ticks_per_beat * event.numerator // event.denominator
        for tick, event in zip(ticks, messages, strict=True)
        if event.type == "time_signature"
    }
    lines, length = [0], 0
    while lines[-1] < ticks[-1]:
        length = bar_ticks.pop(lines[-1], length)
        lines.append(lines[-1] + length)
    assert not bar_ticks, "a metre changes inside a bar"
    assert_among(downbeats_s(result), list(np.interp(lines, ticks, times_s)), 0.003)


def check_chords(path: Path, result: dict[str, Any]) -> None:
    """The notes that sound in the middle of each chord are those that mir_eval gives it."""
    file = mido.MidiFile(path, charset="utf-8")
    timed = list(zip(np.cumsum([message.time for message in file]), file, strict=True))
    played = [chord for chord in result["chords"] if chord["label"] != "N"]
    names = [event.text for _, event in timed if event.type == "text"]
    assert len(played) > 20 and names == [chord["name"] for chord in played]
    for chord in result["chords"]:
        notes: set[int] = set()
        for time_s, event in timed:
            if time_s < (chord["start"] + chord["end"]) / 2 and event.type.startswith("note_"):
                (notes.add if event.type == "note_on" else notes.remove)(event.note)
        root, steps, bass = mir_eval.chord.encode(chord["label"])
        assert {note % 12 for note in notes} == set((root + np.flatnonzero(steps)) % 12)
        assert not notes or min(notes) % 12 == (root + bass) % 12
    signatures = [event.key for _, event in timed if event.type == "key_signature"]
    assert signatures == [short_key(entry["key"]) for entry in result["keys"]]


def short_key(name: str) -> str:
    return name.replace(" major", "").replace(" minor", "m")


def check_rekordbox(track: Any, result: dict[str, Any]) -> None:
    assert Path("/", track.Location) == Path(result["file"])
    assert track.Name == (result["title"] or "demo")
    assert track.Tonality == short_key(result["key"])
    assert abs(track.AverageBpm - result["tempo"]) < 0.01
    expected = list(zip([section["start"] for section in result["sections"]], titles(result), strict=True))
    cues = [(mark.Start, mark.Name) for mark in track.marks]
    starts = [(round(start_s, 3), name) for start_s, name in expected]
    # rekordbox keeps ten memory cues.
    memory_count = min(len(starts), 10)
    assert cues[:memory_count] == [start for start in starts if start in cues[:memory_count]]
    pads = [mark.Num for mark in track.marks]
    assert pads == [-1] * memory_count + list(range(len(pads) - memory_count))
    assert 0 < pads[-1] < 8 and set(cues) <= set(starts)

    lines_s = []
    ends_s = [tempo.Inizio for tempo in track.tempos[1:]] + [result["duration"]]
    for tempo, end_s in zip(track.tempos, ends_s, strict=True):
        beats_s = np.arange(tempo.Inizio, end_s - 0.02, 60 / tempo.Bpm)
        metre = int(tempo.Metro.split("/")[0])
        lines_s += list(beats_s[(1 - tempo.Battito) % metre :: metre])
    assert_among(downbeats_s(result), lines_s, 0.006)


def check_crate(program: str, folder: Path) -> None:
    def export(kind: str, target: Path) -> None:
        command = [program, "analyze", str(folder / "crate"), "-f", kind, "-o", str(target)]
        subprocess.run(command, check=True)

    make_crate(folder / "crate")
    export("json", folder / "json")
    export("midi", folder / "midi")
    export("rekordbox", folder / "crate.xml")
    collection = RekordboxXml(folder / "crate.xml")
    assert collection.get_playlist("songmap").get_tracks() == collection.get_track_ids() == [1, 2]
    assert collection.get_track(0).Name == HOSTILE
    for path, track in zip(sorted(folder.glob("json/*")), collection.get_tracks(), strict=True):
        result = json.loads(path.read_text())
        check_rekordbox(track, result)
        check_midi(folder / "midi" / f"{path.stem}.mid", result)
        check_chords(folder / "midi" / f"{path.stem}.mid", result)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("fused", "laplacian", "dmscom", "predictive"):
            check(sys.argv[1], name, Path(scratch))
        check_crate(sys.argv[1], Path(scratch))
    jams.load(str(ROOT / "crates/document/test-data/edits-v1.jams"), validate=True)
    print("jams, mir_eval, NumPy, csv, mido and pyrekordbox read the exports")
