"""Labels the chords of real recordings with crema (McFee and Bello 2017; ISC).

usage: chord_teacher.py OUT FOLDER...

OUT gets a link to each recording, and its model-labelled `.chords`. Where crema's confidence is low,
the label is X, for unknown.
"""

import sys
from pathlib import Path

import librosa
from crema.models.chord import ChordModel
from songs import write_rows

RATE_HZ = 44_100
# The threshold on crema's probability of a label, among its 170 classes.
MIN_CONFIDENCE = 0.35
SOUND_SUFFIXES = (".mp3", ".ogg", ".opus", ".flac", ".wav")


def label(model: ChordModel, recording: Path, output: Path) -> None:
    link = output / recording.name
    if link.with_suffix(".chords").exists():
        return
    sound, _ = librosa.load(recording, sr=RATE_HZ)
    rows = []
    for chord in model.predict(y=sound, sr=RATE_HZ).data:
        text = chord.value if chord.confidence >= MIN_CONFIDENCE else "X"
        rows.append((chord.time, chord.time + chord.duration, text))
    link.unlink(missing_ok=True)
    link.symlink_to(recording.resolve())
    write_rows(link.with_suffix(".chords"), rows)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    output, *folders = map(Path, sys.argv[1:])
    output.mkdir(parents=True, exist_ok=True)
    model = ChordModel()
    for folder in folders:
        for recording in sorted(folder.iterdir()):
            if recording.suffix in SOUND_SUFFIXES:
                label(model, recording, output)


if __name__ == "__main__":
    main()
