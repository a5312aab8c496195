"""Renders an RWC piece from its audio-aligned MIDI file, and converts its AIST annotations."""

import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

from composer.studio import RATE_HZ, SOUNDFONT
from songs import write_rows

from .downloads import Repository

PREPROCESSED = "01_annotations_preprocessed"
# Pads the rendering, which may end before the annotation does.
PADDING_S = 30


def write_sections(stem: Path, table: str) -> float:
    """Converts a table in hundredths of a second. Returns the piece's duration in seconds."""
    rows = [line.split("\t") for line in table.splitlines() if line.strip()]
    edges_s = [0.0, *(int(row[0]) / 100 for row in rows[1:]), int(rows[-1][1]) / 100]
    labels = [row[2].strip('"').replace(" ", "_") for row in rows]
    spans = zip(pairwise(edges_s), labels, strict=True)
    sections = [(start_s, end_s, label) for (start_s, end_s), label in spans if end_s > start_s]
    write_rows(stem.with_suffix(".lab"), sections, decimals=2)
    return edges_s[-1]


def render(midi: bytes, duration_s: float, output: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        midi_path = Path(folder, "piece.mid")
        wav_path = Path(folder, "piece.wav")
        midi_path.write_bytes(midi)
        # FluidSynth's own chorus and reverb are slow, so SoX adds the reverb.
        options = ["-niq", "-C0", "-R0", "-o", "synth.polyphony=48", "-z", "4096", "-g", "0.3"]
        files = ["-r", str(RATE_HZ), "-F", str(wav_path), SOUNDFONT, str(midi_path)]
        subprocess.run(["fluidsynth", *options, *files], check=True, capture_output=True)
        effects = f"channels 1 reverb 30 pad 0 {PADDING_S} trim 0 {duration_s}".split()
        subprocess.run(["sox", "-R", wav_path, output, *effects], check=True, capture_output=True)


def build_song(repository: Repository, sections_commit: str, stem: Path) -> None:
    """The name of `stem` is the piece's id, which starts with P for pop or G for genre."""
    piece = stem.name
    collection = piece[0]
    originals = f"01_annotations_original/AIST_RWC-MDB-{collection}-2001_CHORUS"
    table = Repository(repository.clone, sections_commit).text(f"{originals}/RM-{piece}.CHORUS.TXT")
    duration_s = write_sections(stem, table)

    for annotation in ["beats", "chords"] if collection == "P" else ["beats"]:
        csv = repository.text(f"{PREPROCESSED}/{annotation}/RWC-{collection}/RWC_{piece}.csv")
        rows = [line.split(";") for line in csv.splitlines()[1:]]
        write_rows(stem.with_suffix(f".{annotation}"), rows)

    midi = repository.read(f"{PREPROCESSED}/MIDI_aligned/RWC-{collection}/RWC_{piece}.mid")
    stem.with_suffix(".mid").write_bytes(midi)
    render(midi, duration_s, stem.with_suffix(".flac"))
