"""Writes the tab-separated label files that docs/training.md describes."""

from collections.abc import Iterable
from pathlib import Path


def write_rows(path: Path, rows: Iterable[Iterable[float | str]], decimals: int = 3) -> None:
    def cell(value: float | str) -> str:
        return f"{value:.{decimals}f}" if isinstance(value, float) else str(value)

    path.write_text("".join("\t".join(map(cell, row)) + "\n" for row in rows))
