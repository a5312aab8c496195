"""Trains pulse.onnx, a temporal convolutional network that finds beats and downbeats in frames."""

from dataclasses import dataclass

import numpy as np
import torch
from fitting import UNKNOWN, Shapes, export, masked_binary_cross_entropy, seeded, train_network
from harmony_layers import PROFILES, HarmonyEncoder, augmented_chroma
from numpy.typing import NDArray
from singer.spectra import FRAMES_PER_STEP, HOP, RATE_HZ
from songs import Song, parse_arguments, read_beats, read_songs, set_probabilities
from torch import Tensor, nn

FRAMES_PER_S = RATE_HZ / HOP
BANDS = 64
ENVELOPES = 9
# The channels at the frame rate, at half of it and at a quarter.
FINE, MIDDLE, COARSE = 24, 40, 56
# Five seconds to each side: a bar at the slowest tempo.
COARSE_DILATIONS = [1, 2, 3, 5, 8, 12, 17]
CROP_STEPS = 160
BATCH = 12
DEFAULT_STEPS = 11_000
# The deviation of a beat's target, in frames.
BEAT_WIDTH_FRAMES = 1.1
# Whether a beat is a downbeat is learned on the frames this near it.
DOWNBEAT_REACH_FRAMES = 2.5
# The weight of a beat against the frames between beats, which are some twenty times as many.
BEAT_WEIGHT = 3.0
# Neighbouring beats this much further apart than usual have unlabelled music between them.
GAP_FACTOR = 1.7

Halves = NDArray[np.float16]


class Residual(nn.Module):
    def __init__(self, channels: int, dilation: int) -> None:
        super().__init__()
        self.along = nn.Conv1d(channels, channels, 3, padding=dilation, dilation=dilation)
        self.norm = nn.BatchNorm1d(channels)

    def forward(self, state: Tensor) -> Tensor:
        change: Tensor = self.norm(self.along(state))
        return state + change.relu()


def stack(channels: int, dilations: list[int]) -> nn.Sequential:
    return nn.Sequential(*(Residual(channels, dilation) for dilation in dilations))


def halving(channels: int, next_channels: int) -> nn.Sequential:
    return nn.Sequential(nn.Conv1d(channels, next_channels, 4, 2, 1), nn.BatchNorm1d(next_channels))


def doubled(state: Tensor) -> Tensor:
    """Interleaves the two halves of the channels in time."""
    return torch.stack(state.chunk(2, 1), 3).flatten(2)


class PulseNetwork(nn.Module):
    """A U-Net in time, so that its widest layers run at a quarter of the frame rate."""

    def __init__(self) -> None:
        super().__init__()
        self.enter = nn.Sequential(
            nn.Conv1d(2 * BANDS + ENVELOPES, 2 * FINE, 1),
            nn.BatchNorm1d(2 * FINE),
            nn.ReLU(),
            nn.Conv1d(2 * FINE, FINE, 3, padding=1),
            Residual(FINE, 1),
        )
        self.to_middle = nn.Sequential(halving(FINE, MIDDLE), stack(MIDDLE, [1, 2, 4]))
        self.to_coarse = halving(MIDDLE, COARSE)
        self.harmony = HarmonyEncoder(COARSE, dilations=[1, 3, 6])
        self.coarse = stack(COARSE, COARSE_DILATIONS)
        self.from_coarse = nn.Conv1d(COARSE, 2 * MIDDLE, 1)
        self.middle = stack(MIDDLE, [11, 7, 1])
        self.from_middle = nn.Conv1d(MIDDLE, 2 * FINE, 1)
        self.leave = nn.Sequential(Residual(FINE, 1), nn.Conv1d(FINE, 2, 1))

    def logits(self, levels: Tensor, onsets: Tensor, chroma: Tensor) -> Tensor:
        """From (batch, features, time) to the log odds of a beat, and of its being a downbeat."""
        earlier = torch.cat([levels[..., :2], levels[..., :-2]], 2)
        fine = self.enter(torch.cat([levels, 2 * (levels - earlier).relu(), onsets], 1))
        middle = self.to_middle(fine)
        coarse = self.coarse(self.to_coarse(middle) + self.harmony(chroma))
        middle = self.middle(middle + doubled(self.from_coarse(coarse)))
        logits: Tensor = self.leave(fine + doubled(self.from_middle(middle)))
        return logits

    def forward(self, levels: Tensor, onsets: Tensor, chroma: Tensor) -> tuple[Tensor]:
        return (self.logits(levels.T[None], onsets.T[None], chroma.T[None])[0].T,)


@dataclass(frozen=True)
class Recording:
    # The mel levels and the onset envelopes, side by side.
    frames: Halves
    chroma: Halves
    beat_frames: NDArray[np.float64]
    positions: NDArray[np.int64]

    @staticmethod
    def of(song: Song) -> "Recording":
        [inputs] = song.examples
        times_s, positions = read_beats(song.path)
        frames = np.concatenate([inputs["levels"], inputs["onsets"]], 1)
        chroma = inputs["chroma"].astype(np.float16)
        return Recording(frames.astype(np.float16), chroma, times_s * FRAMES_PER_S, positions)


def resampled(rows: Halves, indices: NDArray[np.float64]) -> Tensor:
    """Interpolates rows linearly, and returns them as columns."""
    indices = indices.clip(0, len(rows) - 1.001)
    first = int(indices[0])
    window = torch.from_numpy(rows[first : int(indices[-1]) + 2]).float()
    below = torch.from_numpy(indices.astype(int) - first)
    fraction = torch.from_numpy(indices % 1).float()[:, None]
    return torch.lerp(window[below], window[below + 1], fraction).T


def targets_at(recording: Recording, frames: NDArray[np.float64]) -> Tensor:
    """Two rows: how near each frame is to a beat, and whether that beat is a downbeat."""
    beats = recording.beat_frames
    if not len(beats):
        return torch.tensor([[0.0], [UNKNOWN]]).expand(2, len(frames))
    nearest = np.interp(frames, beats, np.arange(len(beats))).round().astype(int)
    distances = np.abs(frames - beats[nearest])
    is_beat = np.exp(-0.5 * (distances / BEAT_WIDTH_FRAMES) ** 2)
    is_beat[distances > GAP_FACTOR / 2 * np.median(np.diff(beats))] = UNKNOWN
    positions = recording.positions[nearest]
    has_position = (distances < DOWNBEAT_REACH_FRAMES) & (positions > 0)
    is_downbeat = np.where(has_position, positions == 1, UNKNOWN)
    return torch.from_numpy(np.stack([is_beat, is_downbeat])).float()


def cropped(recording: Recording, random: np.random.Generator) -> tuple[Tensor, Tensor, Tensor]:
    """Frames, chroma and targets of an excerpt, at a slightly different tempo."""
    speed = np.exp(random.uniform(-0.1, 0.1))
    length = CROP_STEPS * FRAMES_PER_STEP
    start = random.uniform(0, max(0, len(recording.frames) - speed * length))
    frames = start + speed * np.arange(length)
    steps = (frames.reshape(-1, FRAMES_PER_STEP).mean(1) + 0.5) / FRAMES_PER_STEP - 0.5
    return (
        resampled(recording.frames, frames),
        resampled(recording.chroma, steps),
        targets_at(recording, frames),
    )


def augmented(frames: Tensor) -> tuple[Tensor, Tensor]:
    """Shifts the bands, varies their contrast, and adds noise. Returns levels and onsets."""
    batch, _, length = frames.shape
    levels, onsets = frames.split([BANDS, ENVELOPES], 1)
    bands = torch.arange(BANDS) * (1 + 0.08 * torch.randn(batch, 1))
    levels = levels[torch.arange(batch)[:, None], bands.round().long().clamp(0, BANDS - 1)]
    regional_gains = (0.55 + 0.6 * torch.rand(batch, 1, 6)) * (torch.rand(batch, 1, 6) > 0.06)
    gains = nn.functional.interpolate(regional_gains, BANDS, mode="linear").transpose(1, 2)
    coarse_noise = torch.randn(batch, 1, BANDS // 4, length // 4)
    noise = nn.functional.interpolate(coarse_noise, (BANDS, length), mode="bilinear")[:, 0]
    levels = gains * levels + 0.4 * torch.rand(batch, 1, 1) * noise
    onsets = onsets * (0.5 + 0.6 * torch.rand(batch, ENVELOPES, 1))
    return levels, onsets + 0.5 * torch.rand(batch, 1, 1) * torch.randn_like(onsets)


def main() -> None:
    arguments = parse_arguments(__doc__, DEFAULT_STEPS)
    random = seeded()
    recordings = []
    set_names = []
    for song in read_songs(arguments.dumps, arguments.sets, ".pulse"):
        recordings.append(Recording.of(song))
        set_names.append(song.set_name)
    probabilities = set_probabilities(set_names)
    network = PulseNetwork()

    def next_losses() -> dict[str, Tensor]:
        drawn = random.choice(len(recordings), BATCH, p=probabilities)
        crops = [cropped(recordings[index], random) for index in drawn]
        frames, chroma, targets = map(torch.stack, zip(*crops, strict=True))
        logits = network.logits(*augmented(frames), augmented_chroma(chroma))
        return {
            "beats": 2 * masked_binary_cross_entropy(logits[:, 0], targets[:, 0], BEAT_WEIGHT),
            "downbeats": masked_binary_cross_entropy(logits[:, 1], targets[:, 1]),
        }

    train_network(network, next_losses, arguments.steps)
    shapes: Shapes = {
        "levels": ["frames", BANDS],
        "onsets": ["frames", ENVELOPES],
        "chroma": ["steps", PROFILES * 12],
    }
    export(network, "pulse", shapes, ["log_odds"], arguments.project, {"steps": 6, "frames": 24})


if __name__ == "__main__":
    main()
