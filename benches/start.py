#!/usr/bin/env python3
"""Times the window, from the start of the program until its timeline is coloured. Needs Xvfb."""

import argparse
import mmap
import os
import statistics
import struct
import subprocess
import tempfile
import time
from pathlib import Path

WIDTH_PX = 1920
HEIGHT_PX = 1080
PIXEL_BYTES = 4
# The sections cross one of these rows: the lower if there is a notice above them.
SECTION_ROWS_PX = (135, 180)
SAMPLED_X_PX = range(100, 1300, 20)
# Between a pixel's strongest and weakest channel. The greys of both themes stay below it.
MIN_COLOUR = 40
POLL_S = 0.005
TIMEOUT_S = 30
ROUNDS = 9


def is_row_coloured(screen: mmap.mmap, y_px: int) -> bool:
    """The screen is an XWD file, which ends with its pixels."""
    row = len(screen) - (HEIGHT_PX - y_px) * WIDTH_PX * PIXEL_BYTES
    pixels = [struct.unpack_from("BBB", screen, row + x * PIXEL_BYTES) for x in SAMPLED_X_PX]
    coloured = [pixel for pixel in pixels if max(pixel) - min(pixel) > MIN_COLOUR]
    return 2 * len(coloured) > len(pixels)


def is_coloured(screen: mmap.mmap) -> bool:
    return any(is_row_coloured(screen, y_px) for y_px in SECTION_ROWS_PX)


def wait_until_coloured_is(wanted: bool, screen: mmap.mmap) -> None:
    deadline_s = time.perf_counter() + TIMEOUT_S
    while is_coloured(screen) != wanted:
        if time.perf_counter() > deadline_s:
            raise SystemExit("the timeline did not " + ("appear" if wanted else "go"))
        time.sleep(POLL_S)


def start_s(command: list[str], display: str, screen: mmap.mmap) -> float:
    wait_until_coloured_is(False, screen)
    with tempfile.TemporaryDirectory() as data:
        environment = os.environ | {"DISPLAY": display, "WAYLAND_DISPLAY": "", "XDG_DATA_HOME": data}
        started_s = time.perf_counter()
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as program:
            try:
                wait_until_coloured_is(True, screen)
                return time.perf_counter() - started_s
            finally:
                program.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("song")
    parser.add_argument("--programs", nargs="+", default=["target/release/songmap"], help="these take turns")
    arguments = parser.parse_args()
    commands = [[program, arguments.song] for program in arguments.programs]

    with tempfile.TemporaryDirectory() as folder:
        server = ["Xvfb", "-displayfd", "1", "-noreset", "-fbdir", folder, "-screen", "0", f"{WIDTH_PX}x{HEIGHT_PX}x24"]
        with subprocess.Popen(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as xvfb:
            try:
                assert xvfb.stdout
                display = ":" + xvfb.stdout.readline().strip()
                with Path(folder, "Xvfb_screen0").open("rb") as file:
                    screen = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                rounds = [[start_s(command, display, screen) for command in commands] for _ in range(ROUNDS)]
            finally:
                xvfb.terminate()
    for program, times_s in zip(arguments.programs, zip(*rounds, strict=True), strict=True):
        print(f"{program}: median {statistics.median(times_s):.2f} s, from {min(times_s):.2f} to {max(times_s):.2f} s")


if __name__ == "__main__":
    main()
