"""Trains beats.onnx, a dilated CNN that labels each half-beat of a beat hypothesis."""

from dataclasses import dataclass

import numpy as np
import torch
from fitting import (
    PEAK_LEARNING_RATE,
    UNKNOWN,
    Shapes,
    export,
    masked_binary_cross_entropy,
    masked_cross_entropy,
    resume,
    seeded,
    train_network,
)
from numpy.typing import NDArray
from songs import Floats, Inputs, Song, balanced_probabilities, parse_arguments, read_songs
from torch import Tensor, nn

WIDTHS = {
    "onsets": 36,
    "levels": 4,
    "timbre_changes": 3,
    "rhythm_repeats": 13,
    "harmony_changes": 6,
    "harmony_repeats": 13,
    "period": 1,
}
ONSET_BANDS = 6
METRES = [2, 3, 4, 5, 7]
OFF_BEAT, BEAT, DOWNBEAT = range(3)
CHANNELS = 32
# In half-beats: the powers of two, then a bar of three, five and seven, and two bars of four.
DILATIONS = [1, 2, 4, 8, 6, 10, 14, 16]
CROP_HALVES = 160
BATCH = 24
DEFAULT_STEPS = 7000
# Low, so that fine-tuning does not erase what was learned.
FINE_TUNING_LEARNING_RATE = 8e-4
# The tolerance of the usual beat measure.
TOLERANCE_S = 0.07


class BeatNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.enter = nn.Conv1d(sum(WIDTHS.values()), CHANNELS, 3, padding=1)
        self.layers = nn.ModuleList(
            nn.Conv1d(CHANNELS, CHANNELS, 3, padding=dilation, dilation=dilation) for dilation in DILATIONS
        )
        self.whole = nn.Conv1d(CHANNELS, CHANNELS, 1)
        self.leave = nn.Conv1d(CHANNELS, 3 + len(METRES) + 1, 1)

    def logits(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From (batch, half-beats, features) to bar positions, metres and correctness."""
        state = self.enter(features.transpose(1, 2)).relu()
        for layer in self.layers:
            state = state + layer(state).relu()
        state = (state + self.whole(state.mean(2, keepdim=True))).relu()
        logits = self.leave(state).transpose(1, 2)
        return logits[..., :3], logits[..., 3:-1], logits[..., -1:]

    def forward(self, *inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        positions, metres, correctness = self.logits(torch.cat(inputs, 1)[None])
        return positions[0].log_softmax(1), metres[0].log_softmax(1), correctness[0]


@dataclass(frozen=True)
class Hypothesis:
    features: Floats
    # One row for each half-beat: its bar position, its metre, and whether it is correct.
    targets: NDArray[np.int64]


def true_halves(song: Song) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]:
    """Each true half-beat's time, bar position and metre."""
    beats = np.loadtxt(song.path.with_suffix(".beats"))
    times_s = np.interp(np.arange(2 * len(beats) - 1) / 2, np.arange(len(beats)), beats[:, 0])
    positions = np.full(len(times_s), OFF_BEAT)
    positions[::2] = np.where(beats[:, 1] == 1, DOWNBEAT, BEAT)
    downbeats = np.flatnonzero(positions == DOWNBEAT)
    lengths = np.diff(downbeats) // 2
    metres = np.full(len(times_s), UNKNOWN)
    for bar, start in enumerate(downbeats[:-1]):
        # An odd bar has the metre of the bars around it.
        local_metre = int(np.median(lengths[max(0, bar - 2) : bar + 3]))
        metres[start:] = METRES.index(local_metre) if local_metre in METRES else UNKNOWN
    return times_s, positions, metres


def labelled(song: Song, inputs: Inputs) -> Hypothesis:
    true_s, positions, metres = true_halves(song)
    times_s = inputs["times"][:, 0]
    nearest = np.round(np.interp(times_s, true_s, np.arange(len(true_s)))).astype(int)
    half_s = np.gradient(true_s)[nearest]
    is_near = np.abs(true_s[nearest] - times_s) < np.minimum(TOLERANCE_S, 0.3 * half_s)
    is_in_step = np.abs(np.gradient(times_s) / half_s - 1) < 0.15
    is_correct = is_near & is_in_step
    targets = np.stack([positions[nearest], metres[nearest], is_correct], 1)
    targets[~is_correct, :2] = UNKNOWN
    is_gap = half_s > 1.7 * np.median(np.diff(true_s))
    targets[is_gap | (times_s < true_s[0] - 0.1) | (times_s > true_s[-1] + 0.1)] = UNKNOWN
    return Hypothesis(np.concatenate([inputs[name] for name in WIDTHS], 1), targets)


def cropped(hypothesis: Hypothesis, random: np.random.Generator) -> Hypothesis:
    start = random.integers(-CROP_HALVES // 4, len(hypothesis.features) - CROP_HALVES // 2)
    rows = np.arange(start, start + CROP_HALVES)
    is_inside = ((rows >= 0) & (rows < len(hypothesis.features)))[:, None]
    features = hypothesis.features.take(rows, 0, mode="clip") * is_inside
    return Hypothesis(features, np.where(is_inside, hypothesis.targets.take(rows, 0, mode="clip"), UNKNOWN))


def augmented(features: Tensor) -> Tensor:
    """Adds gain changes, dropout and noise, since recordings differ from rendered MIDI."""
    parts = dict(zip(WIDTHS, features.split(list(WIDTHS.values()), 2), strict=True))
    batch = len(features)
    bands = parts["onsets"].unflatten(2, (ONSET_BANDS, -1))
    bleed = 0.5 * torch.rand(batch, 1, 1, 1) * bands.mean(2, keepdim=True)
    gains = 0.35 + 0.75 * torch.rand(batch, 1, ONSET_BANDS, 1)
    parts["onsets"] = (gains * (bands + bleed)).flatten(2)
    for name in ("levels", "timbre_changes", "harmony_changes"):
        is_kept = torch.rand(batch, 1, 1) > 0.1
        parts[name] = parts[name] * is_kept * (0.6 + 0.5 * torch.rand(batch, 1, 1))
    for name in ("onsets", "levels", "timbre_changes", "harmony_changes"):
        parts[name] = parts[name] + 0.5 * torch.rand(batch, 1, 1) * torch.randn_like(parts[name])
    for name in ("rhythm_repeats", "harmony_repeats"):
        parts[name] = parts[name] * (0.4 + 0.7 * torch.rand(batch, 1, 1))
    parts["period"] = parts["period"] + 0.1 * torch.randn(batch, 1, 1)
    return torch.cat(list(parts.values()), 2)


def main() -> None:
    arguments = parse_arguments(__doc__, DEFAULT_STEPS)
    random = seeded()
    songs = list(read_songs(arguments.dumps, arguments.sets, ".hypotheses"))
    hypotheses: list[Hypothesis] = []
    weights: list[float] = []
    for song, probability in zip(songs, balanced_probabilities([s.set_name for s in songs]), strict=True):
        long_enough = [inputs for inputs in song.examples if len(inputs["times"]) > CROP_HALVES / 2]
        for hypothesis in (labelled(song, inputs) for inputs in long_enough):
            hypotheses.append(hypothesis)
            # Correct hypotheses are rare, and only they have downbeat targets.
            correct_share = (hypothesis.targets[:, 2] == 1).mean()
            weights.append(probability * len(hypothesis.features) ** 0.5 * (1 + 3 * correct_share))
    probabilities = np.array(weights) / sum(weights)
    network = BeatNetwork()

    def next_losses() -> dict[str, Tensor]:
        drawn = random.choice(len(hypotheses), BATCH, p=probabilities)
        crops = [cropped(hypotheses[index], random) for index in drawn]
        features = torch.from_numpy(np.stack([crop.features for crop in crops]))
        targets = torch.from_numpy(np.stack([crop.targets for crop in crops]))
        positions, metres, correctness = network.logits(augmented(features))
        return {
            "places": masked_cross_entropy(positions, targets[..., 0]),
            "metres": 0.3 * masked_cross_entropy(metres, targets[..., 1]),
            "rightness": 0.5 * masked_binary_cross_entropy(correctness[..., 0], targets[..., 2]),
        }

    if arguments.refine:
        resume(network, "beats", arguments.project)
    train_network(network, next_losses, arguments.steps, FINE_TUNING_LEARNING_RATE if arguments.refine else PEAK_LEARNING_RATE)
    shapes: Shapes = {name: ["halves", width] for name, width in WIDTHS.items()}
    export(network, "beats", shapes, ["places", "metres", "rightness"], arguments.project)


if __name__ == "__main__":
    main()
