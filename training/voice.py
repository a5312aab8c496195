"""Trains voice.onnx, a CNN distilled from Whisper that detects singing and embeds its words."""

import argparse
import json
from pathlib import Path

import numpy as np
import torch
from fitting import Shapes, export, seeded, train_network
from singer import spectra
from singer.mixing import Mixer
from singer.recordings import RecordingCache, read_backings, read_voices, sounds_in
from singer.teacher import WORD_WIDTH
from torch import Tensor, nn

WIDTH = 128
# In steps. Together they see a second and a half on each side.
DILATIONS = [1, 1, 2, 4, 8, 1]
BATCH = 24
DEFAULT_STEPS = 15_000
WORDS_WEIGHT = 2.5
# The number of songs of each rendered set to use as backings. They sound much alike.
RENDERED_PER_SET = 30


def over_bands(inputs: int, outputs: int, size: int, stride: tuple[int, int]) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


def over_time(inputs: int, size: int, dilation: int) -> nn.Module:
    padding = (dilation * (size // 2), 0)
    convolution = nn.Conv2d(inputs, WIDTH, (size, 1), 1, padding, (dilation, 1), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(WIDTH), nn.ReLU())


class VoiceNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.front = nn.Sequential(
            over_bands(1, 16, 5, (2, 1)),
            over_bands(16, 32, 3, (2, 2)),
            over_bands(32, 32, 3, (1, 2)),
        )
        self.enter = over_time(32 * len(spectra.BANDS) // 4, 1, 1)
        self.layers = nn.ModuleList(over_time(WIDTH, 3, dilation) for dilation in DILATIONS)
        self.leave = nn.Conv2d(WIDTH, 1 + WORD_WIDTH, 1)

    def logits(self, levels: Tensor) -> Tensor:
        """From (batch, frames, bands) to (batch, steps, singing and words)."""
        with torch.autocast("cpu", enabled=self.training):
            patterns = self.front(levels[:, None])
            state = self.enter(patterns.permute(0, 2, 3, 1).flatten(2).transpose(1, 2)[..., None])
            for layer in self.layers:
                state = state + layer(state)
            return self.leave(state).flatten(2).transpose(1, 2).float()

    def forward(self, levels: Tensor) -> tuple[Tensor, Tensor]:
        logits = self.logits(levels[None])[0]
        return logits[:, :1].sigmoid(), logits[:, 1:]


def write_example_levels(root: Path) -> None:
    """Writes the network's input for a test signal that the Rust tests can reproduce."""
    times_s = np.arange(8 * spectra.RATE_HZ) / spectra.RATE_HZ
    sound = np.sin(2 * np.pi * 450 * times_s**2) + np.sign(np.sin(2 * np.pi * 110.3 * times_s)) / 9
    mel = spectra.spectrum(sound.astype(np.float32)) @ spectra.FILTERS
    levels = spectra.levels(mel, np.sort(mel.max(1))[-20])
    rows = {frame: levels[frame].astype(float).round(3).tolist() for frame in (10, 170, 300)}
    (root / "crates/analysis/test-data" / "voice-levels.json").write_text(json.dumps(rows) + "\n")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path, help="holds lined, sung and unsung")
    parser.add_argument("made", type=Path, help="what sing.py wrote; the cache goes there too")
    parser.add_argument("rendered", type=Path, nargs="+", help="folders of music with no voice")
    parser.add_argument("--without", nargs="*", default=[], help="artists to leave out, for a fold")
    parser.add_argument("--project", type=Path, default=Path(__file__).parent.parent)
    parser.add_argument("--steps", type=int, default=DEFAULT_STEPS)
    return parser.parse_args()


def library_of(arguments: argparse.Namespace) -> RecordingCache:
    folders = {name: sounds_in(arguments.recordings / name) for name in ("lined", "sung", "unsung")}
    folders |= {name: sounds_in(arguments.made / name) for name in ("voices", "leads")}
    left_out = tuple(arguments.without)
    folders["lined"] = [path for path in folders["lined"] if not path.name.startswith(left_out)]
    folders["rendered"] = [
        path for folder in arguments.rendered for path in sounds_in(folder)[:RENDERED_PER_SET]
    ]
    return RecordingCache(folders, arguments.made / "cache")


def main() -> None:
    arguments = parse_arguments()
    random = seeded()
    library = library_of(arguments)
    backings = {name: read_backings(library, name) for name in ("unsung", "rendered", "leads")}
    mixer = Mixer(read_voices(library), backings, random)
    network = VoiceNetwork().to(memory_format=torch.channels_last)

    def next_losses() -> dict[str, Tensor]:
        examples = [mixer.example() for _ in range(BATCH)]
        levels = torch.from_numpy(np.stack([example.levels for example in examples]))
        sung = torch.from_numpy(np.stack([example.sung for example in examples]))
        words = torch.from_numpy(np.stack([example.words for example in examples]))
        logits = network.logits(levels)
        similarity = nn.functional.cosine_similarity(logits[..., 1:], words, dim=2)
        return {
            "sung": nn.functional.binary_cross_entropy_with_logits(logits[..., 0], sung),
            "words": WORDS_WEIGHT * ((1 - similarity) * sung).sum() / sung.sum().clamp(min=1),
        }

    train_network(network, next_losses, arguments.steps)
    shapes: Shapes = {"levels": ["frames", len(spectra.BANDS)]}
    export(network, "voice", shapes, ["sung", "words"], arguments.project)
    write_example_levels(arguments.project)


if __name__ == "__main__":
    main()
