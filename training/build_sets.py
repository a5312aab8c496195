"""Downloads the sources in sources.toml, and builds the training sets from them.

usage: build_sets.py SETS

Needs git, Debian's apt-get, ffmpeg, FluidSynth and SoX. An interrupted run resumes.
"""

import os
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from sets import billboard, recordings, rwc
from sets.downloads import Archive, clone, unpack

MANIFEST = Path(__file__).with_name("sources.toml")
Entry = dict[str, Any]


def build_once(marker: Path, build: Callable[[], None]) -> None:
    if not marker.exists():
        print(f"Building {marker.name}", flush=True)
        build()
        marker.touch()


def build_songs(build_song: Callable[[Path], None], folder: Path, ids: str) -> None:
    folder.mkdir(exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(build_song, [folder / song for song in ids.split()]))


def build_recordings(entry: Entry, sets: Path, downloads: Path) -> None:
    archive: Archive
    if "github" in entry:
        archive = clone(entry["github"], entry["commit"], downloads)
    else:
        archive = unpack(entry["debian"], entry["version"], downloads)
    keys = {field.name for field in fields(recordings.Selection)}
    selection = recordings.Selection(**{key: entry[key] for key in keys & entry.keys()})
    with tempfile.TemporaryDirectory() as built:
        recordings.build(selection, archive, Path(built))
        for name in selection.sets:
            (sets / name).mkdir(parents=True, exist_ok=True)
            for path in Path(built).iterdir():
                shutil.copy(path, sets / name)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sets = Path(sys.argv[1]).resolve()
    downloads = sets / "downloads"
    markers = sets / "done"
    for folder in (downloads, markers):
        folder.mkdir(parents=True, exist_ok=True)
    manifest = tomllib.loads(MANIFEST.read_text())

    for entry in manifest["recordings"]:
        build_once(markers / entry["name"], partial(build_recordings, entry, sets, downloads))

    for source in ("billboard", "rwc"):
        entry = manifest[source]
        repository = clone(entry["github"], entry["commit"], downloads)
        if source == "rwc":
            build_song = partial(rwc.build_song, repository, entry["sections_commit"])
        else:
            build_song = partial(billboard.build_song, repository)
        for name, ids in entry["ids"].items():
            build_once(markers / name, partial(build_songs, build_song, sets / name, ids))


if __name__ == "__main__":
    main()
