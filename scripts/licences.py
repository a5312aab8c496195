"""Prints the licences of all crates in songmap as built for a target, which is the argument."""

import json
import re
import struct
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# Also in subfolders, where crates keep the C libraries and the fonts that they bring along.
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|^ofl|^ufl|^hack-regular\.txt", re.I)
SOURCE_SUFFIXES = {".rs", ".c", ".h", ".py", ".sh", ".toml", ".yml", ".json"}
RULE = "=" * 78
HEADING = """songmap is under the MIT or the Apache 2.0 licence, as you choose.

It holds Rust's standard library (MIT OR Apache-2.0) and the crates below, unchanged.
The source of each is at https://crates.io/crates/NAME/VERSION. The notices that come
with them follow the list; for a crate that comes with none, the text of its licence
is among those of the others.
"""


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, text=True)


def crates(target: str) -> list[dict[str, Any]]:
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))
    # The root package's licence covers the workspace's other crates.
    packages = [crate for crate in metadata["packages"] if crate["source"] or crate["name"] == "songmap"]
    return [crate for crate in packages if (crate["name"], f"v{crate['version']}") in linked]


def notices(crate: dict[str, Any]) -> list[Path]:
    folder = Path(crate["manifest_path"]).parent
    paths = folder.iterdir() if folder == ROOT else folder.rglob("*")
    return sorted(
        path
        for path in paths
        if path.is_file()
        and path.suffix not in SOURCE_SUFFIXES
        and (NOTICE.search(path.name) or path.parent.name.lower() == "licenses")
    )


def font_notice(font: bytes) -> str:
    """The family, the copyright and the licence that a font states in its table of names."""
    wanted = {1: "", 0: "", 13: ""}
    windows_platform = 3
    (table,) = struct.unpack_from(">I", font, font.index(b"name") + 8)
    count, strings = struct.unpack_from(">HH", font, table + 2)
    for index in range(count):
        platform, _, _, name, length, offset = struct.unpack_from(">6H", font, table + 6 + 12 * index)
        if platform == windows_platform and name in wanted:
            wanted[name] = font[table + strings + offset :][:length].decode("utf-16-be")
    return "The font " + "\n".join(wanted.values()).strip()


def main(target: str) -> None:
    print(HEADING)
    owners = defaultdict(list)
    for crate in crates(target):
        if not crate["license"] and not notices(crate):
            sys.exit(f"{crate['name']} names no licence")
        name = f"{crate['name']} {crate['version']}"
        authors = f", by {', '.join(crate['authors'])}" if crate["authors"] else ""
        print(f"{name}: {crate['license'] or 'see below'}{authors}")
        for path in notices(crate):
            owners[path.read_text(encoding="utf-8", errors="replace").strip()].append(name)
        # A font among the sources is built in, and the crate's own licence does not cover it.
        for path in sorted(Path(crate["manifest_path"]).parent.glob("src/**/*.[to]tf")):
            owners[font_notice(path.read_bytes())].append(name)
    for text, names in owners.items():
        print(f"\n{RULE}\n{', '.join(dict.fromkeys(names))}\n{RULE}\n\n{text}")


if __name__ == "__main__":
    main(sys.argv[1])
