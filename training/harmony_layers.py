"""The layers that both beat networks use to find changes of harmony, in any key."""

import torch
from torch import Tensor, nn

# Bass and treble chroma, each of notes and of levels.
PROFILES = 4
CHANNELS = 12
ROTATIONS = (torch.arange(12)[:, None] + torch.arange(12)) % 12


class HarmonyEncoder(nn.Module):
    """Applies the same filters from each of the twelve roots, and pools over the roots."""

    def __init__(self, output_channels: int, dilations: list[int]) -> None:
        super().__init__()
        self.enter = nn.Conv1d(12 * PROFILES, CHANNELS, 1)
        self.layers = nn.ModuleList(
            nn.Conv1d(CHANNELS, CHANNELS, 3, padding=dilation, dilation=dilation)
            for dilation in dilations
        )
        self.leave = nn.Sequential(
            nn.Conv1d(2 * CHANNELS, output_channels, 1), nn.BatchNorm1d(output_channels)
        )

    def forward(self, chroma: Tensor) -> Tensor:
        """From (batch, profiles x 12, time) to (batch, output channels, time)."""
        batch, _, length = chroma.shape
        rotated_rows = (12 * torch.arange(PROFILES)[:, None] + ROTATIONS[:, None]).flatten()
        state = self.enter(chroma[:, rotated_rows].reshape(batch * 12, 12 * PROFILES, length))
        for layer in self.layers:
            state = state + layer(state).relu()
        by_root = state.relu().reshape(batch, 12, CHANNELS, length)
        features: Tensor = self.leave(torch.cat([by_root.amax(1), by_root.mean(1)], 1))
        return features


def augmented_chroma(chroma: Tensor) -> Tensor:
    """Blurs the harmony as drums and distortion do, and at times hides it."""
    batch = len(chroma)
    noise = 0.5 * torch.rand(batch, 1, 1) ** 2 * torch.rand_like(chroma)
    is_kept = torch.rand(batch, 1, 1) > 0.05
    return (chroma * is_kept + noise) * (0.7 + 0.4 * torch.rand(batch, 1, 1))
