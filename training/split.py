"""Splits the public sets into training, validation and test songs.

usage: split.py SETS OUT

SETS holds the folders billboard, rwc-pop and rwc-more. OUT gets folders of links, such as fit/billboard.
"""

import sys
from pathlib import Path

# The use of each song, by its place in the sorted list. The pattern repeats.
USES = {
    "billboard": ["test", "tune", "fit", "fit", "fit", "test", "fit", "fit", "fit", "fit"],
    "rwc-pop": ["test", "fit", "test", "fit", "fit"],
    "rwc-more": ["fit"],
}


def split(folder: Path, uses: list[str], output: Path) -> None:
    songs = sorted(folder.glob("*.flac"))
    if not songs:
        sys.exit(f"{folder} has no songs")
    for index, song in enumerate(songs):
        share = output / uses[index % len(uses)] / folder.name
        share.mkdir(parents=True, exist_ok=True)
        for path in folder.glob(f"{song.stem}.*"):
            link = share / path.name
            link.unlink(missing_ok=True)
            link.symlink_to(path.resolve())


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sets, output = map(Path, sys.argv[1:])
    for name, uses in USES.items():
        split(sets / name, uses, output)


if __name__ == "__main__":
    main()
