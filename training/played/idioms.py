"""The rhythms of idioms that MMA lacks, or has few of.

A pattern has one character for each step of a bar of four: the tenths of probability that the
instrument plays there, with `.` for never and `x` for always. An instrument has alternatives.
"""

from dataclasses import dataclass, field, replace

from .progressions import Harmony

# General MIDI programs.
BASSES = [32, 33, 33, 34, 35, 36]
SYNTH_BASSES = [33, 38, 39, 81, 87]
DISTORTED = [29, 30, 30]
GUITARS = [24, 25, 25, 26, 27, 27, 28]
KEYBOARDS = [0, 0, 1, 2, 4, 5, 7, 16, 17, 18]
SYNTHS = [4, 48, 50, 55, 61, 62, 81, 89, 90]

EIGHTHS = "x.x.x.x.x.x.x.x."
QUARTERS = "x...x...x...x..."
SIXTEENTHS = "x8x8x8x8x8x8x8x8"
OFF_BEATS = "..x...x...x...x."
BACKBEAT = "....x.......x..."
GHOSTED_BACKBEAT = "....x..2.2..x.12"
SHUFFLE = "x.8x.8x.8x.8"
TRIPLETS = "xxxxxxxxxxxx"
TRIPLET_BACKBEAT = "...x.1...x.1"


@dataclass(frozen=True)
class Idiom:
    weight: float
    slowest_bpm: float
    fastest_bpm: float
    harmonies: list[Harmony]
    kick: list[str]
    snare: list[str]
    cymbal: list[str]
    bass: list[str]
    chords: list[str]
    chord_programs: list[int]
    bass_programs: list[int] = field(default_factory=lambda: BASSES)
    # The probability that the bass and a guitar play one riff, and no chords.
    riff_probability: float = 0.0
    # The probability that every second sixteenth is late.
    swing_probability: float = 0.0
    # The probability that the bass alternates between the root and the fifth.
    alternating_probability: float = 0.1
    has_short_chords: bool = False


IDIOMS = {
    "rock": Idiom(
        weight=5,
        slowest_bpm=85,
        fastest_bpm=175,
        harmonies=["hit", "hit", "hit", "vamp", "blues"],
        kick=["x.2...4.8.5...2.", "x.......x.4.....", "x.....x.3.6...2."],
        snare=[BACKBEAT, BACKBEAT, "....x.3.....x.1.", "6...x...6...x..."],
        cymbal=[EIGHTHS, EIGHTHS, QUARTERS],
        bass=[EIGHTHS, "x.3.3.7.7.4.5.5.", "x.....x.x.....4."],
        chords=[EIGHTHS, "x.4.6.7.3.6.6.5.", "x.....3.2.....2."],
        chord_programs=DISTORTED + DISTORTED + GUITARS + KEYBOARDS[:3],
        riff_probability=0.3,
    ),
    "slow rock": Idiom(
        weight=4,
        slowest_bpm=58,
        fastest_bpm=104,
        harmonies=["hit", "hit", "hit", "vamp"],
        kick=["x.23..3484521.21", "x.....5.x.3....2"],
        snare=[BACKBEAT, GHOSTED_BACKBEAT],
        cymbal=[EIGHTHS, EIGHTHS, SIXTEENTHS],
        bass=["x.23..5384322.42", "x.....6.x.....4.", EIGHTHS],
        chords=["x.63846574738465", "x...6...8...6...", EIGHTHS, "x.......4......."],
        chord_programs=DISTORTED + GUITARS + KEYBOARDS,
        riff_probability=0.2,
        swing_probability=0.15,
    ),
    "metal": Idiom(
        weight=3,
        slowest_bpm=80,
        fastest_bpm=195,
        harmonies=["vamp", "hit"],
        kick=["x.53..53x.53..53", "x9x9x9x9x9x9x9x9", "x.4...5.x.6...3.", QUARTERS],
        snare=[BACKBEAT, BACKBEAT, BACKBEAT, "..8...8...8...8."],
        cymbal=[QUARTERS, EIGHTHS],
        bass=["x.99x.99x.99x.99", "x384738473847384", EIGHTHS, SIXTEENTHS],
        chords=[EIGHTHS, "x..4..5.3..3.4..", "x.99x.99x.99x.99"],
        chord_programs=DISTORTED,
        riff_probability=0.7,
    ),
    "hip-hop": Idiom(
        weight=4,
        slowest_bpm=74,
        fastest_bpm=112,
        harmonies=["vamp"],
        kick=["x.23..3443731222", "x..2...55.7..2.2"],
        snare=[BACKBEAT, BACKBEAT, GHOSTED_BACKBEAT],
        cymbal=[EIGHTHS, "x2x2x2x3x2x2x2x3", SIXTEENTHS, "2.8.2.8.2.8.2.8."],
        bass=["x.13..3332521232", "x.......2.3....."],
        chords=["8.223.4231313131", "x.......2.......", "9.7.7.7.7.7.7.7."],
        chord_programs=KEYBOARDS + SYNTHS + GUITARS,
        bass_programs=SYNTH_BASSES + BASSES,
        riff_probability=0.4,
        swing_probability=0.5,
    ),
    "reggae": Idiom(
        weight=4,
        slowest_bpm=60,
        fastest_bpm=104,
        harmonies=["hit", "vamp"],
        kick=[BACKBEAT, BACKBEAT, EIGHTHS, QUARTERS, "x.....2.x.2....."],
        snare=[BACKBEAT, "...2x..2.2..x.22"],
        cymbal=[SIXTEENTHS, EIGHTHS, "5.x45.x45.x45.x4"],
        bass=["8464645274536331", "95756...84645..."],
        chords=[OFF_BEATS, OFF_BEATS, "..x6..x6..x6..x6"],
        chord_programs=[0, 1, 16, 17, 27, 27, 28],
        swing_probability=0.55,
        has_short_chords=True,
    ),
    "funk and disco": Idiom(
        weight=3,
        slowest_bpm=92,
        fastest_bpm=134,
        harmonies=["vamp", "hit", "hit"],
        kick=[QUARTERS, QUARTERS, "x.23..42525..2.2"],
        snare=[BACKBEAT, GHOSTED_BACKBEAT],
        cymbal=[SIXTEENTHS, EIGHTHS, OFF_BEATS],
        bass=[EIGHTHS, "x.34335362534353", "x...8.2.8...8.4."],
        chords=["6355645563556455", "x..4..4...3.2...", "..4.x..4.4..x.3."],
        chord_programs=GUITARS + KEYBOARDS + SYNTHS,
        bass_programs=BASSES + SYNTH_BASSES,
        riff_probability=0.2,
        swing_probability=0.15,
        has_short_chords=True,
    ),
    "country": Idiom(
        weight=2,
        slowest_bpm=78,
        fastest_bpm=175,
        harmonies=["hit"],
        kick=["x.......x.......", "x.....3.x......."],
        snare=[BACKBEAT, "5.5.x.5.5.5.x.5."],
        cymbal=[EIGHTHS, QUARTERS],
        bass=["x.......x...2...", "x.....5.x.....3."],
        chords=["....x.4.....x.4.", "x...x.8.6.5.x.8."],
        chord_programs=GUITARS + [0, 105],
        alternating_probability=0.85,
    ),
    "two-beat": Idiom(
        weight=1.5,
        slowest_bpm=80,
        fastest_bpm=135,
        harmonies=["hit"],
        kick=[QUARTERS],
        snare=[OFF_BEATS, "55x555x555x555x5"],
        cymbal=[OFF_BEATS, EIGHTHS],
        bass=[QUARTERS],
        chords=[OFF_BEATS, "4.x54.x54.x54.x5"],
        chord_programs=GUITARS + [0, 105],
        alternating_probability=0.9,
        swing_probability=0.3,
    ),
    "shuffle": Idiom(
        weight=3,
        slowest_bpm=72,
        fastest_bpm=165,
        harmonies=["blues", "blues", "vamp", "hit"],
        kick=["x.2..4x.2..3", "x..x..x..x.."],
        snare=[TRIPLET_BACKBEAT, "3.4x.43.4x.4"],
        cymbal=[SHUFFLE, "x..x.8x..x.8"],
        bass=[SHUFFLE, "x..x..x..x.2", "x....3x....3"],
        chords=[SHUFFLE, "..x..x..x..x", "x....7...2..", "x..x..x..x.."],
        chord_programs=GUITARS + KEYBOARDS + DISTORTED + [22],
        riff_probability=0.4,
    ),
    "twelve-eight": Idiom(
        weight=2,
        slowest_bpm=46,
        fastest_bpm=78,
        harmonies=["blues", "hit"],
        kick=["x.3..6x.3..5"],
        snare=[TRIPLET_BACKBEAT],
        cymbal=[TRIPLETS, SHUFFLE],
        bass=["x.45.5x.4645", "x..x..x..x33"],
        chords=[TRIPLETS, "x..7..4..7..", "x.....3....."],
        chord_programs=GUITARS + KEYBOARDS,
        riff_probability=0.15,
    ),
}

# Played through an amplifier, with the drums far back in the mix.
LOUD_IDIOMS = {
    "rock": replace(IDIOMS["rock"], weight=3, chord_programs=DISTORTED),
    "slow rock": replace(IDIOMS["slow rock"], weight=2, chord_programs=DISTORTED),
    "metal": IDIOMS["metal"],
    "shuffle": replace(IDIOMS["shuffle"], weight=1, chord_programs=DISTORTED),
    "punk": Idiom(
        weight=2.5,
        slowest_bpm=92,
        fastest_bpm=170,
        harmonies=["hit", "vamp"],
        kick=[QUARTERS, "x..3x4..x..3x4..", SIXTEENTHS],
        snare=[OFF_BEATS],
        cymbal=[EIGHTHS, QUARTERS],
        bass=[SIXTEENTHS, EIGHTHS, "x.99x.99x.99x.99"],
        chords=[SIXTEENTHS, EIGHTHS, "x.......5...3..."],
        chord_programs=DISTORTED,
        riff_probability=0.4,
    ),
}
