"""Copies, concatenates or mixes the recordings of one source into a set."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Literal

import numpy as np
import soundfile
from singer.spectra import RATE_HZ, decode
from songs import Floats, write_rows

from .downloads import Archive, matching
from .ultrastar import sung_lines

# Shorter files are jingles, and do not fill the teacher's window.
MIN_DURATION_S = 30
MIDI_HEADER = b"MThd\0\0\0\6"


@dataclass(frozen=True)
class Selection:
    """One `[[recordings]]` entry of sources.toml, which documents the fields."""

    name: str
    sets: list[str]
    files: list[str]
    exclude: list[str] = field(default_factory=list)
    method: Literal["copy", "ultrastar", "concatenate", "mix", "midi"] = "copy"


@contextmanager
def on_disk(archive: Archive, name: str) -> Iterator[Path]:
    """A temporary copy, since an MP4 file cannot be read from a pipe."""
    with tempfile.NamedTemporaryFile(suffix=f"-{PurePosixPath(name).name}") as file:
        Path(file.name).write_bytes(archive.read(name))
        yield Path(file.name)


def samples_of(archive: Archive, name: str) -> Floats:
    with on_disk(archive, name) as path:
        return decode(path)


def duration_s(archive: Archive, name: str) -> float:
    query = ["-show_entries", "format=duration", "-of", "csv=p=0"]
    with on_disk(archive, name) as path:
        return float(subprocess.check_output(["ffprobe", "-v", "error", *query, path]))


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")


def copy(archive: Archive, name: str, stem: Path) -> None:
    stem.with_suffix(PurePosixPath(name).suffix).write_bytes(archive.read(name))


def mixed(tracks: list[Floats]) -> Floats:
    mix = np.zeros(max(map(len, tracks)), np.float32)
    for track in tracks:
        mix[: len(track)] += track
    return mix


def midi_files(content: bytes) -> list[bytes]:
    """The MIDI files in a game's archive, or the file itself. Readers ignore what follows one."""
    return [MIDI_HEADER + rest for rest in content.split(MIDI_HEADER)[1:]]


def build(selection: Selection, archive: Archive, folder: Path) -> None:
    for number, pattern in enumerate(selection.files, 1):
        names = matching(archive, pattern, selection.exclude)
        if selection.method == "copy":
            for name in names:
                if duration_s(archive, name) >= MIN_DURATION_S:
                    copy(archive, name, folder / slug(f"{selection.name} {PurePosixPath(name).stem}"))
        elif selection.method == "ultrastar":
            song_folder = PurePosixPath(names[0]).parent
            stem = folder / slug(song_folder.name)
            copy(archive, names[0], stem)
            chart = archive.read(f"{song_folder}/song.txt").decode("utf-8-sig", errors="replace")
            write_rows(stem.with_suffix(".lines"), sung_lines(chart), decimals=2)
        elif selection.method == "midi":
            for name in names:
                for index, midi in enumerate(midi_files(archive.read(name))):
                    stem = folder / slug(f"{selection.name} {PurePosixPath(name).stem} {index}")
                    stem.with_suffix(".mid").write_bytes(midi)
        else:
            tracks = [samples_of(archive, name) for name in names]
            audio = mixed(tracks) if selection.method == "mix" else np.concatenate(tracks)
            path = folder / f"{selection.name}-{number}.flac"
            soundfile.write(path, audio / np.abs(audio).max(), RATE_HZ)
