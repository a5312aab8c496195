"""Scores from the style files of MMA, the Musical MIDI Accompaniment generator."""

import re
import subprocess
import tempfile
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import mido
from composer.harmony import NOTE_NAMES

from .melody import write_melody
from .progressions import Bar, Harmony, Progressions
from .score import Score, ScoreNote, read_notes, regular_positions, rescaled

LIBRARY = Path("/usr/share/mma/lib")
# These folders have whole bands. The one named zoom has only drums.
FOLDERS = ["stdlib", "casio", "yamaha", "kara", "pflib"]
# Clicks, and styles whose written bar is not the bar that a listener counts.
UNUSED = re.compile("metronome|none|afro-cuban|ballad68|68swing")
# One style file in this many is kept for the test.
TEST_STRIDE = 10
# These are kept for it too, since their bar lines are known to be hard.
HARD_STYLES = ["50srock", "bvfunk", "bebop", "fastswing", "mellowjazz", "modernjazz", "softrock"]
SUFFIXES = {"maj": "", "min": "m", "maj7": "M7", "min7": "m7"}
TIMEOUT_S = 20
# Enough for a clip at the fastest tempo.
BARS = 48


@dataclass(frozen=True)
class Family:
    """The style files whose names match a pattern. They do not state their tempos."""

    pattern: str
    slowest_bpm: float
    fastest_bpm: float
    harmonies: list[Harmony]


# The first that matches applies.
FAMILIES = [
    Family("68march", 95, 130, ["hit"]),
    Family("68|128|slowrock", 46, 78, ["hit", "hit", "blues"]),
    Family("fast.*waltz|vien|french", 140, 200, ["hit", "jazz"]),
    Family("jazzwaltz|54", 100, 185, ["jazz"]),
    Family("waltz", 75, 160, ["hit"]),
    Family("slowblues", 52, 90, ["blues"]),
    Family("slowjazz|slowswing|slowbig|nite|mellowjazz|evans", 55, 115, ["jazz"]),
    Family("ballad|slow|lullaby|serenade|ambient|mellow", 56, 92, ["hit"]),
    Family("hymn|bolero|arpeggio|desert", 62, 112, ["hit"]),
    Family("fastswing|fastbig|bebop|quickstep|charleston|gypsy|dixie", 140, 230, ["jazz"]),
    Family("bluegrass|polka|ska|ragtime|broadway|march|2beat|hill|merengue", 130, 250, ["hit"]),
    Family("hip-hop|triphop|16shuffle|modernrb", 72, 104, ["vamp", "hit"]),
    Family("16beat|funk|fusion|soul|rb|r\\+b", 72, 122, ["vamp", "hit", "hit"]),
    Family("blues|boogie|boggie|shuffle", 80, 165, ["blues", "blues", "hit"]),
    Family("trance|techno|rave|house|dance|disco|boney", 108, 142, ["vamp", "hit", "hit"]),
    Family("country|western|folk|zydeco", 78, 175, ["hit"]),
    Family("twist|twi|jive|50s|60srock", 120, 185, ["blues", "hit"]),
    Family("jazz|swing|bigband|foxtrot|strut|softshoe", 90, 190, ["jazz", "jazz", "blues"]),
    Family("salsa|mambo|samba|son|calypso|quando", 88, 185, ["hit", "vamp", "jazz"]),
    Family("bossa|rhumba|chacha|beguine|tango|cuban", 95, 150, ["hit", "jazz"]),
    Family("", 82, 160, ["hit", "hit", "hit", "vamp"]),
]
# Above this tempo, listeners count a two-beat style in half notes.
HALF_TIME_BPM = 180


@cache
def style_files(for_test: bool) -> list[Path]:
    def is_for_test(path: Path) -> bool:
        return path.stem in HARD_STYLES or zlib.crc32(path.stem.encode()) % TEST_STRIDE == 0

    paths = sorted(path for folder in FOLDERS for path in (LIBRARY / folder).glob("*.mma"))
    usable = [path for path in paths if not UNUSED.search(path.stem) and grooves_of(path)]
    return [path for path in usable if is_for_test(path) == for_test]


@cache
def grooves_of(style: Path) -> list[str]:
    """The names of a style's grooves, without its intros and endings."""
    text = style.read_text(errors="replace")
    names = re.findall(r"^\s*DefGroove\s+(\S+)", text, re.IGNORECASE | re.MULTILINE)
    return [name for name in names if not re.search("intro|end", name, re.IGNORECASE)]


def metre_of(style: Path) -> tuple[int, int]:
    """The beats in a bar, and the quarter notes that MMA writes for it."""
    text = style.read_text(errors="replace")
    stated = re.search(r"^Time\s+(\d)", text, re.IGNORECASE | re.MULTILINE)
    quarters = int(stated[1]) if stated else 4
    return 2 if quarters == 6 else quarters, quarters


def bar_line(chords: Bar, quarters: int) -> str:
    names = [
        NOTE_NAMES[chord.root % 12] + SUFFIXES.get(chord.quality, chord.quality) for chord in chords
    ]
    if len(names) == 2:
        names[1] += f"@{(quarters + 1) // 2 + 1}"
    return " ".join(names)


def accompany(random: Random, style: Path, bars: list[Bar]) -> list[ScoreNote]:
    """Runs MMA, with another groove every four or eight bars. Times are in quarter notes."""
    _, quarters = metre_of(style)
    grooves = grooves_of(style)
    steady_grooves = [name for name in grooves if "fill" not in name.lower()] or grooves
    section_bars = random.choice([4, 8, 8, 16])
    lines = [f"RndSeed {random.randrange(2**30)}", f"Use {style}"]
    for index, chords in enumerate(bars):
        if index % section_bars == 0:
            lines.append(f"Groove {random.choice(steady_grooves)}")
        lines.append(f"{index + 1} {bar_line(chords, quarters)}")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "song.mma")
        source.write_text("\n".join(lines) + "\n")
        subprocess.run(["mma", source], check=True, capture_output=True, timeout=TIMEOUT_S)
        return read_notes(mido.MidiFile(source.with_suffix(".mid"), clip=True))


def is_swung(notes: list[ScoreNote]) -> bool:
    def count_near(fraction: float) -> int:
        return sum(abs(note.start_beats % 1 - fraction) < 0.05 for note in notes)

    return count_near(2 / 3) > count_near(1 / 2)


def draw_score(random: Random, style: Path, progressions: Progressions) -> Score:
    family = next(family for family in FAMILIES if re.search(family.pattern, style.stem.lower()))
    tempo_bpm = family.slowest_bpm * (family.fastest_bpm / family.slowest_bpm) ** random.random()
    metre, quarters = metre_of(style)
    harmony = random.choice(family.harmonies)
    if tempo_bpm > HALF_TIME_BPM and metre == quarters == 4 and harmony != "jazz":
        tempo_bpm /= 2
        bars = progressions.draw(random, harmony, BARS // 2)
        written_bars = [[chord] for bar in bars for chord in (bar[0], bar[-1])]
        quarters *= 2
    else:
        bars = written_bars = progressions.draw(random, harmony, BARS)
    notes = rescaled(accompany(random, style, written_bars), quarters / metre)
    is_rapped = "hop" in style.stem
    notes += write_melody(random, bars, metre, tempo_bpm, is_swung(notes), is_rapped)
    return Score(notes, regular_positions(len(bars), metre), tempo_bpm, is_rapped=is_rapped)
