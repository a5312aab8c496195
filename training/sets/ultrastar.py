"""Reads the times of the sung lines from an UltraStar karaoke chart."""

import re

# A row is a note's type, start, length, pitch and syllable.
NOTE = re.compile(r"[:*FRG] (-?\d+) (\d+) -?\d+ (.*)")
# Times count quarters of the chart's beat.
STEPS_PER_BEAT = 4


def sung_lines(chart: str) -> list[tuple[float, float, str]]:
    """Returns each line's start, end and words."""
    headers = dict(re.findall(r"^#(\w+):(.*)$", chart, re.MULTILINE))
    step_s = 60 / float(headers["BPM"].replace(",", ".")) / STEPS_PER_BEAT
    gap_s = float(headers["GAP"].replace(",", ".")) / 1000
    lines = []
    for line in re.split(r"^-.*$", chart, flags=re.MULTILINE):
        notes = [note for row in line.splitlines() if (note := NOTE.match(row))]
        if notes:
            start = int(notes[0][1])
            end = int(notes[-1][1]) + int(notes[-1][2])
            words = "".join(note[3] for note in notes).replace("~", "")
            lines.append((gap_s + start * step_s, gap_s + end * step_s, " ".join(words.split())))
    return lines
