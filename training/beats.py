"""Trains beats.onnx, a dilated CNN that labels each half-beat of a beat hypothesis."""

from dataclasses import dataclass

import numpy as np
import torch
from fitting import (
    UNKNOWN,
    Shapes,
    export,
    masked_binary_cross_entropy,
    masked_cross_entropy,
    seeded,
    train_network,
)
from harmony_layers import PROFILES, HarmonyEncoder, augmented_chroma
from numpy.typing import NDArray
from songs import Inputs, Song, parse_arguments, read_beats, read_songs, set_probabilities
from torch import Tensor, nn

WIDTHS = {
    "onsets": 36,
    "levels": 4,
    "timbre_changes": 3,
    "rhythm_repeats": 15,
    "harmony_changes": 6,
    "harmony_repeats": 15,
    "singing": 1,
    "period": 1,
    "chroma": PROFILES * 12,
}
ONSET_BANDS = 6
METRES = [2, 3, 4, 5, 7]
OFF_BEAT, BEAT, DOWNBEAT = range(3)
CHANNELS = 48
# In half-beats: the powers of two, then a bar of three, five and seven, and two bars of four.
DILATIONS = [1, 2, 4, 8, 6, 10, 14, 16]
CROP_HALVES = 112
# Shorter hypotheses say too little about the bar.
MIN_HALVES = 32
BATCH = 32
DEFAULT_STEPS = 9000
# A tempo that is right may be halved above this, and is then neither right nor wrong.
FAST_BPM = 185
# The tolerance of the usual beat measure.
TOLERANCE_S = 0.07


class BeatNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.enter = nn.Conv1d(sum(WIDTHS.values()) - WIDTHS["chroma"], CHANNELS, 3, padding=1)
        self.harmony = HarmonyEncoder(CHANNELS, dilations=[1, 2, 4])
        self.layers = nn.ModuleList(
            nn.Conv1d(CHANNELS, CHANNELS, 3, padding=dilation, dilation=dilation)
            for dilation in DILATIONS
        )
        self.whole = nn.Conv1d(CHANNELS, CHANNELS, 1)
        self.leave = nn.Conv1d(CHANNELS, 3 + len(METRES) + 1, 1)

    def logits(self, features: Tensor, mask: Tensor | None) -> tuple[Tensor, Tensor, Tensor]:
        """From (batch, features, half-beats) to bar positions, metres and correctness.

        `mask` is 0 on the padding of hypotheses that are shorter than the batch.
        """

        def masked(state: Tensor) -> Tensor:
            return state if mask is None else state * mask

        others, chroma = features[:, : -WIDTHS["chroma"]], features[:, -WIDTHS["chroma"] :]
        state = masked((self.enter(others) + 0.5 * self.harmony(chroma)).relu())
        for layer in self.layers:
            state = masked(state + layer(state).relu())
        mean = state.mean(2, keepdim=True)
        mean = mean if mask is None else mean / mask.mean(2, keepdim=True)
        logits = self.leave((state + self.whole(mean)).relu()).transpose(1, 2)
        return logits[..., :3], logits[..., 3:-1], logits[..., -1:]

    def forward(self, *inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        positions, metres, correctness = self.logits(torch.cat(inputs, 1).T[None], mask=None)
        return positions[0].log_softmax(1), metres[0].log_softmax(1), correctness[0]


@dataclass(frozen=True)
class Hypothesis:
    features: NDArray[np.float16]
    # One row for each half-beat: its bar position, its metre, and whether it is correct.
    targets: NDArray[np.int64]


@dataclass(frozen=True)
class TrueHalves:
    """Each true half-beat's time, bar position and metre."""

    times_s: NDArray[np.float64]
    positions: NDArray[np.int64]
    metres: NDArray[np.int64]


def true_halves(song: Song) -> TrueHalves | None:
    """`None` for sound that has no beats."""
    beats_s, counts = read_beats(song.path)
    if not len(beats_s):
        return None
    times_s = np.interp(np.arange(2 * len(beats_s) - 1) / 2, np.arange(len(beats_s)), beats_s)
    positions = np.full(len(times_s), OFF_BEAT)
    positions[::2] = np.select([counts == 1, counts > 1], [DOWNBEAT, BEAT], UNKNOWN)
    downbeats = np.flatnonzero(positions == DOWNBEAT)
    lengths = np.diff(downbeats) // 2
    metres = np.full(len(times_s), UNKNOWN)
    for bar, start in enumerate(downbeats[:-1]):
        # An odd bar has the metre of the bars around it.
        local_metre = int(np.median(lengths[max(0, bar - 2) : bar + 3]))
        metres[start:] = METRES.index(local_metre) if local_metre in METRES else UNKNOWN
    return TrueHalves(times_s, positions, metres)


def labelled(truth: TrueHalves | None, inputs: Inputs) -> Hypothesis:
    features = np.concatenate([inputs[name] for name in WIDTHS], 1).astype(np.float16)
    if truth is None:
        return Hypothesis(features, np.tile([UNKNOWN, UNKNOWN, 0], (len(features), 1)))
    true_s = truth.times_s
    times_s = inputs["times"][:, 0]
    nearest = np.round(np.interp(times_s, true_s, np.arange(len(true_s)))).astype(int)
    half_s = np.gradient(true_s)[nearest]
    is_near = np.abs(true_s[nearest] - times_s) < np.minimum(TOLERANCE_S, 0.3 * half_s)
    ratios = np.gradient(times_s) / half_s
    is_correct = is_near & (np.abs(ratios - 1) < 0.15)
    targets = np.stack([truth.positions[nearest], truth.metres[nearest], is_correct], 1)
    targets[~is_correct, :2] = UNKNOWN
    is_halved = (30 / half_s > FAST_BPM) & (np.abs(ratios - 2) < 0.3)
    is_gap = half_s > 1.7 * np.median(np.diff(true_s))
    is_outside = (times_s < true_s[0] - 0.1) | (times_s > true_s[-1] + 0.1)
    targets[is_halved | is_gap | is_outside] = UNKNOWN
    return Hypothesis(features, targets)


def cropped(hypothesis: Hypothesis, random: np.random.Generator) -> tuple[Tensor, Tensor, Tensor]:
    """The features, the mask and the targets of an excerpt, padded to the batch's length."""
    start = random.integers(max(0, len(hypothesis.features) - CROP_HALVES) + 1)
    rows = np.arange(start, start + CROP_HALVES)
    is_inside = (rows < len(hypothesis.features))[:, None]
    features = hypothesis.features.take(rows, 0, mode="clip")
    targets = np.where(is_inside, hypothesis.targets.take(rows, 0, mode="clip"), UNKNOWN)
    return torch.from_numpy(features), torch.from_numpy(is_inside), torch.from_numpy(targets)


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
    parts["period"] = parts["period"] + 0.07 * torch.randn(batch, 1, 1)
    parts["chroma"] = augmented_chroma(parts["chroma"])
    return torch.cat(list(parts.values()), 2)


def main() -> None:
    arguments = parse_arguments(__doc__, DEFAULT_STEPS)
    random = seeded()
    hypotheses: list[Hypothesis] = []
    set_names = []
    weights = []
    for song in read_songs(arguments.dumps, arguments.sets, ".hypotheses"):
        truth = true_halves(song)
        for inputs in song.examples:
            if len(inputs["times"]) >= MIN_HALVES:
                hypothesis = labelled(truth, inputs)
                hypotheses.append(hypothesis)
                set_names.append(song.set_name)
                # Correct hypotheses are rare, and only they have downbeat targets.
                weights.append(1 + 3 * (hypothesis.targets[:, 2] == 1).mean())
    probabilities = set_probabilities(set_names) * weights
    probabilities /= probabilities.sum()
    network = BeatNetwork()

    def next_losses() -> dict[str, Tensor]:
        drawn = random.choice(len(hypotheses), BATCH, p=probabilities)
        crops = [cropped(hypotheses[index], random) for index in drawn]
        features, mask, targets = map(torch.stack, zip(*crops, strict=True))
        inputs = (augmented(features.float()) * mask).transpose(1, 2).contiguous()
        positions, metres, correctness = network.logits(inputs, mask.transpose(1, 2).float())
        return {
            "places": masked_cross_entropy(positions, targets[..., 0]),
            "metres": 0.3 * masked_cross_entropy(metres, targets[..., 1]),
            "rightness": 0.5 * masked_binary_cross_entropy(correctness[..., 0], targets[..., 2]),
        }

    train_network(network, next_losses, arguments.steps)
    shapes: Shapes = {name: ["halves", width] for name, width in WIDTHS.items()}
    export(network, "beats", shapes, ["places", "metres", "rightness"], arguments.project)


if __name__ == "__main__":
    main()
