"""Trains chords.onnx, which estimates the chord, bass note and key of each beat.

The network is equivariant to transposition: the twelve roots share all weights.
"""

from dataclasses import dataclass

import mir_eval
import numpy as np
import torch
from fitting import UNKNOWN, Shapes, export, masked_cross_entropy, seeded, train_network
from numpy.typing import NDArray
from songs import Floats, Song, balanced_probabilities, label_indices, parse_arguments, read_songs
from torch import Tensor, nn

# Each is twelve pitch classes from C, in each half of a beat.
INPUTS = ["bass_notes", "treble_notes", "bass_levels", "treble_levels"]
HALVES = 2
PROFILES = len(INPUTS) * HALVES
# Semitones above the root, in the order of the program's qualities.
QUALITIES = {
    "maj": {0, 4, 7},
    "min": {0, 3, 7},
    "7": {0, 4, 7, 10},
    "maj7": {0, 4, 7, 11},
    "min7": {0, 3, 7, 10},
    "sus4": {0, 5, 7},
    "sus2": {0, 2, 7},
    "dim": {0, 3, 6},
}
NO_CHORD = 12 * len(QUALITIES)
MODES = ["maj", "min"]
CHANNELS = 48
# The number of channels that each root passes to the other roots.
SHARED = 6
# In beats.
CHORD_DILATIONS = [1, 2, 4]
KEY_DILATIONS = [2, 4, 8, 16]
CROP_BEATS = 72
BATCH = 10
DEFAULT_STEPS = 9000
# The set of real recordings, which chord_teacher.py has labelled.
TEACHER_LABELLED_SET = "taught"
# The fractions of crops that are not augmented.
CLEAN_RECORDS = 0.7
CLEAN_RENDERED = 0.25
# The third, fifth, seventh and ninth harmonics, as pitch classes above the note.
OVERTONES = {7: 0.5, 4: 0.25, 10: 0.12, 2: 0.08}
ROTATIONS = (torch.arange(12)[:, None] + torch.arange(12)) % 12


def from_each_root(profiles: Tensor) -> Tensor:
    """From (12 classes, channels, beats) to (12 roots, 12 intervals x channels, beats)."""
    return profiles[ROTATIONS].flatten(1, 2)


class Layer(nn.Module):
    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.along = nn.Conv1d(CHANNELS, CHANNELS, 3, padding=dilation, dilation=dilation)
        self.across = nn.Conv1d(12 * SHARED, CHANNELS, 1)

    def forward(self, state: Tensor) -> Tensor:
        change: Tensor = self.along(state) + self.across(from_each_root(state[:, :SHARED]))
        return state + change.relu()


class ChordNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.enter = nn.Conv1d(12 * PROFILES, CHANNELS, 1)
        self.bar = nn.Conv1d(1, CHANNELS, 1)
        self.chord_layers = nn.Sequential(*map(Layer, CHORD_DILATIONS))
        self.key_layers = nn.Sequential(*map(Layer, KEY_DILATIONS))
        self.leave = nn.Conv1d(2 * CHANNELS, len(QUALITIES) + 2 + len(MODES), 1)

    def logits(self, profiles: Tensor, downbeats: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From (beats, profiles, 12) to chords, bass notes and keys, one row a beat."""
        state = self.enter(from_each_root(profiles.permute(2, 1, 0))) + self.bar(downbeats.T[None])
        near = self.chord_layers(state.relu())
        far = self.key_layers(near)
        by_root = self.leave(torch.cat([near, far], 1)).permute(2, 0, 1)
        count = len(QUALITIES)
        no_chord = by_root[..., count].mean(1, keepdim=True)
        chords = torch.cat([by_root[..., :count].flatten(1), no_chord], 1)
        return chords, by_root[..., count + 1], by_root[..., count + 2 :].flatten(1)

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        profiles = torch.cat(inputs[:-1], 1).reshape(-1, PROFILES, 12)
        return tuple(logits.log_softmax(1) for logits in self.logits(profiles, inputs[-1]))


@dataclass(frozen=True)
class Example:
    profiles: Floats
    downbeats: Floats
    # One row a beat: the chord, its bass note and the key.
    targets: NDArray[np.int64]
    # Billboard's tones are pure, where every instrument has overtones.
    is_pure: bool
    # A record needs less augmentation than rendered music.
    is_record: bool


def classes_of(harte: str) -> tuple[int, int]:
    """The richest of our chords that a label contains, and its bass note."""
    if harte == "N":
        return NO_CHORD, UNKNOWN
    if harte == "X":
        return UNKNOWN, UNKNOWN
    root, notes, bass = mir_eval.chord.encode(harte)
    intervals = set(np.flatnonzero(notes))
    sizes = [len(quality_intervals) * (quality_intervals <= intervals) for quality_intervals in QUALITIES.values()]
    chord = root * len(QUALITIES) + int(np.argmax(sizes)) if max(sizes) else UNKNOWN
    return chord, (root + bass) % 12


def key_of(song: Song, chords: NDArray[np.int64]) -> int:
    """The sets mark only a tonic. The mode is that of the chords on it."""
    if not song.has(".key"):
        return UNKNOWN
    tonic = mir_eval.chord.pitch_class_to_semitone(song.path.with_suffix(".key").read_text().strip())
    on_tonic = chords[chords // len(QUALITIES) == tonic] % len(QUALITIES)
    thirds = [[3 in quality_intervals, 4 in quality_intervals] for quality_intervals in QUALITIES.values()]
    minor, major = np.array(thirds)[on_tonic].sum(0)
    return int(tonic * len(MODES) + (minor > major))


def example_of(song: Song) -> Example:
    inputs = song.examples[0]
    labels = song.labels(".chords")
    classes = np.array([classes_of(label.text) for label in labels] + [(UNKNOWN, UNKNOWN)])
    by_beat = classes[label_indices(labels, inputs["times"].mean(1))]
    keys = np.full((len(by_beat), 1), key_of(song, by_beat[:, 0]))
    profiles = np.concatenate([inputs[name] for name in INPUTS], 1).reshape(-1, PROFILES, 12)
    targets = np.hstack([by_beat, keys])
    return Example(profiles, inputs["downbeats"], targets, song.has(".npy"), song.set_name == TEACHER_LABELLED_SET)


def augmented(profiles: Floats, is_pure: bool, random: np.random.Generator) -> Floats:
    """Adds what a record has: overtones, a singer who leaves the chord, drums and a thin bass."""
    by_input = profiles.reshape(len(profiles), len(INPUTS), HALVES, 12).copy()
    bass, treble = by_input[:, 0::2], by_input[:, 1::2]
    strength = random.uniform(0, 1.0 if is_pure else 0.3)
    sources = treble + bass * random.uniform(0, 1)
    treble += strength * sum(gain * np.roll(sources, up, 3) for up, gain in OVERTONES.items()) / 2
    bass += random.uniform(0, 0.3) * treble
    bass *= random.uniform(0.4, 1.3)
    # The singer favours the notes that the passage uses, which are its scale.
    usage = treble[:, 0].mean((0, 1)).astype(float) ** 2 + 1e-6
    sung = random.choice(12, (len(profiles), 1, 1), p=usage / usage.sum())
    loudness = random.uniform(0, 1.2) * random.random((len(profiles), 1, HALVES, 1))
    treble += loudness * treble.max(3, keepdims=True) * (sung[..., None] == np.arange(12))
    by_input += random.uniform(0, 0.25) * random.exponential(size=by_input.shape)
    return np.asarray(by_input.reshape(profiles.shape) * random.uniform(0.6, 1.2), np.float32)


def main() -> None:
    arguments = parse_arguments(__doc__, DEFAULT_STEPS)
    random = seeded()
    songs = list(read_songs(arguments.dumps, arguments.sets, ".harmony"))
    examples = [example_of(song) for song in songs]
    probabilities = balanced_probabilities([song.set_name for song in songs])
    network = ChordNetwork()

    def next_losses() -> dict[str, Tensor]:
        profiles, downbeats, targets = [], [], []
        for index in random.choice(len(examples), BATCH, p=probabilities):
            example = examples[index]
            start = random.integers(len(example.targets))
            rows = (start + np.arange(CROP_BEATS)) % len(example.targets)
            crop = example.profiles[rows]
            clean_share = CLEAN_RECORDS if example.is_record else CLEAN_RENDERED * (not example.is_pure)
            is_clean = random.random() < clean_share
            profiles.append(crop if is_clean else augmented(crop, example.is_pure, random))
            downbeats.append(example.downbeats[rows] * (random.random() > 0.15))
            targets.append(example.targets[rows])
        # The crops are concatenated, as in a medley.
        inputs = [torch.from_numpy(np.concatenate(crops)) for crops in (profiles, downbeats)]
        chords, basses, keys = network.logits(*inputs)
        labels = torch.from_numpy(np.concatenate(targets))
        return {
            "chords": masked_cross_entropy(chords, labels[:, 0]),
            "basses": 0.3 * masked_cross_entropy(basses, labels[:, 1]),
            "keys": 0.3 * masked_cross_entropy(keys, labels[:, 2]),
        }

    train_network(network, next_losses, arguments.steps)
    shapes: Shapes = {name: ["beats", HALVES * 12] for name in INPUTS}
    shapes["downbeats"] = ["beats", 1]
    export(network, "chords", shapes, ["chords", "basses", "keys"], arguments.project)


if __name__ == "__main__":
    main()
