"""Writes clips of 30 s that sound played, each with its `.beats`.

usage: play.py SETS SONGS OUT

SETS is the folder that build_sets.py wrote, and SONGS the one that split.py wrote for fitting.
OUT/fit gets the clips to train on. OUT/test/grooves gets clips in the styles that those leave out.
Needs MMA, FluidSynth and the sound fonts in played/mixing.py. An interrupted run resumes.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from random import Random

import numpy as np
import soundfile
from composer.studio import RATE_HZ, master
from played import accompaniment, band, classical, transcriptions, variation
from played.idioms import IDIOMS, LOUD_IDIOMS, Idiom
from played.mixing import Setting, render
from played.performer import CLIP_S, perform
from played.progressions import Progressions
from played.score import Score
from played.singer import Speaker
from singer.spectra import decode
from songs import write_rows

CLIPS_PER_STYLE = 5
CLIPS_PER_TEST_STYLE = 3
BAND_CLIPS = 800
LOUD_CLIPS = 300
# Further clips of each source in these sets, played in a hall with breaks and swells.
HALL_CLIPS = {"fit/grooves": 2, "fit/transcriptions": 1, "fit/classical": 1}
CLIPS_PER_TRANSCRIPTION = 6
CLIPS_PER_GAME_PIECE = 3
CLIPS_PER_MOVEMENT = 4
CLIPS_PER_SPEAKER = 5
# The one recording among the speakers that has a beat.
SINGING_SPEAKER = "remixed-vocals-1"
# A clip with fewer beats, or fewer notes, is an empty stretch of its piece.
MIN_BEATS = 16
MIN_NOTES = 40
MODERATE_BPM = 115

Draw = Callable[[Random], Score]


@dataclass(frozen=True)
class Job:
    """Some clips of one piece or style."""

    stem: Path
    clips: int
    # Reads the source. It gives `None` if the source is unfit.
    prepare: Callable[[], Draw | None]
    setting: Setting = "studio"


def as_a_band_plays(random: Random, score: Score) -> Score:
    if random.random() < 0.15:
        early_beats = 1 / 3 if accompaniment.is_swung(score.notes) else 1 / 2
        score = variation.with_anticipations(random, score, early_beats)
    return variation.with_fills(random, score)


def from_style(style: Path, progressions: Progressions) -> Draw:
    return lambda random: as_a_band_plays(
        random, accompaniment.draw_score(random, style, progressions)
    )


def from_idiom(idioms: dict[str, Idiom], progressions: Progressions) -> Draw:
    return lambda random: as_a_band_plays(random, band.draw_score(random, idioms, progressions))


def from_midi(read: Callable[[Path], Score | None], path: Path) -> Draw | None:
    score = read(path)
    if score is None:
        return None
    return lambda random: replace(score, tempo_bpm=score.tempo_bpm * random.uniform(0.86, 1.12))


def from_corpus(path: Path) -> Draw | None:
    score = classical.read_score(path)
    if score is None:
        return None
    return lambda random: classical.interpreted(random, score, classical.is_hymn(path))


def list_jobs(sets: Path, songs: Path, output: Path) -> list[Job]:
    progressions = Progressions(sorted((songs / "billboard").glob("*.chords")))
    jobs = []
    prepare: Callable[[], Draw | None]
    for use, clips in (("test", CLIPS_PER_TEST_STYLE), ("fit", CLIPS_PER_STYLE)):
        for style in accompaniment.style_files(for_test=use == "test"):
            stem = output / use / "grooves" / f"{style.parent.name}-{style.stem.replace('.', '-')}"
            jobs.append(Job(stem, clips, partial(from_style, style, progressions)))
    for number in range(BAND_CLIPS):
        prepare = partial(from_idiom, IDIOMS, progressions)
        jobs.append(Job(output / f"fit/bands/{number:03}", 1, prepare))
    for path in sorted(songs.glob("rwc-*/*.mid")):
        prepare = partial(from_midi, transcriptions.annotated_score, path)
        jobs.append(
            Job(output / "fit/transcriptions" / path.stem, CLIPS_PER_TRANSCRIPTION, prepare)
        )
    for path in sorted((sets / "midi").iterdir()):
        prepare = partial(from_midi, transcriptions.sequenced_score, path)
        jobs.append(Job(output / "fit/games" / path.stem, CLIPS_PER_GAME_PIECE, prepare))
    for number, path in enumerate(classical.pieces()):
        clips = 1 if classical.is_hymn(path) else CLIPS_PER_MOVEMENT
        jobs.append(Job(output / f"fit/classical/{number:03}", clips, partial(from_corpus, path)))

    for job in list(jobs):
        if clips := HALL_CLIPS.get(job.stem.parent.relative_to(output).as_posix(), 0):
            jobs.append(Job(output / "fit/hall" / job.stem.name, clips, job.prepare, "hall"))
    for number in range(LOUD_CLIPS):
        prepare = partial(from_idiom, LOUD_IDIOMS, progressions)
        jobs.append(Job(output / f"fit/loud/{number:03}", 1, prepare, "loud"))
    return jobs


def varied_tempo_bpm(random: Random, usual_bpm: float) -> float:
    """Up to half way to a moderate tempo, since a style is not always played at its usual one."""
    return float(usual_bpm * (MODERATE_BPM / usual_bpm) ** random.uniform(0, 0.5))


read_speaker = cache(Speaker.read)


def write_clips(speakers: list[Path], job: Job) -> None:
    stems = [Path(f"{job.stem}-{clip}") for clip in range(job.clips)]
    missing = [stem for stem in stems if not stem.with_suffix(".beats").exists()]
    draw = job.prepare() if missing else None
    if draw is None:
        return
    job.stem.parent.mkdir(parents=True, exist_ok=True)
    for stem in missing:
        random = Random(f"{stem.parent.name} {stem.name}")
        score = variation.rearranged(random, draw(random))
        if job.setting != "studio":
            score = variation.with_breaks(random, score)
        if job.setting == "hall":
            score = replace(score, tempo_bpm=varied_tempo_bpm(random, score.tempo_bpm))
        performance = perform(random, score, accompaniment.is_swung(score.notes))
        if len(performance.beats) >= MIN_BEATS and len(performance.notes) >= MIN_NOTES:
            speaker = read_speaker(random.choice(speakers))
            sound = render(random, performance, speaker, score.is_rapped, job.setting)
            soundfile.write(stem.with_suffix(".wav"), sound, RATE_HZ)
            write_rows(stem.with_suffix(".beats"), performance.beats)


def write_talk(speaker: Path, folder: Path) -> None:
    """Speech in a room, whose `.beats` are empty."""
    folder.mkdir(parents=True, exist_ok=True)
    length = round(CLIP_S * RATE_HZ)
    speech = decode(speaker)
    for clip in range(CLIPS_PER_SPEAKER):
        stem = folder / f"{speaker.stem}-{clip}"
        sound = master(speech[clip * length :][:length], np.random.default_rng(clip))
        soundfile.write(stem.with_suffix(".wav"), sound, RATE_HZ)
        write_rows(stem.with_suffix(".beats"), [])


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    sets, songs, output = map(Path, sys.argv[1:])
    speakers = sorted((sets / "voice/spoken").iterdir())
    for speaker in speakers:
        if speaker.stem != SINGING_SPEAKER:
            write_talk(speaker, output / "fit/talk")
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(write_clips, speakers), list_jobs(sets, songs, output)))


if __name__ == "__main__":
    main()
