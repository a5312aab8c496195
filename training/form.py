"""Trains form.onnx, which estimates boundaries, clusters and roles from self-similarity matrices.

The sets follow two annotation conventions. McGill Billboard names a whole verse, and RWC cuts it into A and
B. Each has its own outputs, so that the network gains nothing by telling the sets apart.
None of the sets has a voice, so voice features are simulated from their labels for most of the steps.
"""

import numpy as np
import torch
from fitting import UNKNOWN, Shapes, export, masked_binary_cross_entropy, seeded, train_network
from form_labels import ROLES, Targets, sung_targets, targets_of
from singer.casting import cast
from singer.simulation import simulate_voice_features
from songs import Inputs, Label, Song, balanced_probabilities, parse_arguments, read_songs
from torch import Tensor, nn

# Matrices of bars by bars, and how many of each.
PAIR_INPUTS = {"harmony": 4, "tune": 2, "sound": 2, "repeats": 1, "words": 1, "nearness": 2}
# Tables with one row a bar, and their widths.
BAR_INPUTS = {"levels": 5, "melody": 4, "singer": 5, "place": 5}
OUTPUTS = ["section_starts", "part_starts", "phrase_starts", "same_section", "same_part", "roles"]
CHANNELS = 16
# In bars. Together they see stripes and blocks of sixteen.
DILATIONS = [1, 2, 4, 8]
STATE = 40
HEADS = 3
EMBEDDING_SIZE = 8
DROPOUT = 0.15
DEFAULT_STEPS = 20_000
# What compose.py writes repeats more literally than real music, so it is sampled less.
COMPOSED_SETS = ("generated", "ballads", "recital")
COMPOSED_WEIGHT = 0.5
# A longer song is cut short at one end, since the work grows with the square of its bars.
MAX_BARS = 176
SUNG_SHARE = 0.6
# Words that come again nearer than this, by the first of `nearness`, are a line said twice.
FAR_NEARNESS = 0.25


class FormNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        # One more says whether two bars are both sung or both not.
        pair_width = sum(PAIR_INPUTS.values()) + 1
        self.enter_pairs = nn.Conv2d(pair_width, CHANNELS, 3, padding=1)
        self.layers = nn.ModuleList(
            nn.Conv2d(CHANNELS, CHANNELS, 3, padding=dilation, dilation=dilation) for dilation in DILATIONS
        )
        self.pair_heads = nn.Conv2d(CHANNELS, HEADS + 3, 1)
        self.enter_bars = nn.Linear(4 * CHANNELS + sum(BAR_INPUTS.values()) + 1, STATE)
        self.early = nn.LSTM(STATE, STATE, bidirectional=True)
        self.mix = nn.Linear(2 * STATE * (1 + HEADS), 2 * STATE)
        self.late = nn.LSTM(2 * STATE, STATE, bidirectional=True)
        self.leave = nn.Linear(2 * STATE, 3 + len(ROLES))
        self.embeddings = nn.Linear(2 * STATE, 2 * EMBEDDING_SIZE)
        self.drop = nn.Dropout(DROPOUT)

    def logits(self, pairs: Tensor, bars: Tensor) -> dict[str, Tensor]:
        singer = bars[:, -10:-5]
        sung = 2 * singer[:, :4].mean(1, keepdim=True) - singer[:, 4:]
        words = 3 * pairs[-3]
        returns = (words * (FAR_NEARNESS - pairs[-2] > 0).float()).amax(1, keepdim=True)

        # A dilated CNN finds stripes and blocks in the matrices.
        with torch.autocast("cpu", enabled=self.training):
            cells = torch.cat([pairs[:-3], words[None], pairs[-2:], (sung @ sung.T)[None]])[None]
            if self.training:
                cells = cells.contiguous(memory_format=torch.channels_last)
            cells = self.enter_pairs(cells).relu()
            for layer in self.layers:
                cells = cells + layer(cells).relu()
            heads = self.pair_heads(cells)[0].float()
        cells = cells[0].permute(1, 2, 0).float()

        # Pools each bar's row, and runs an LSTM along the song.
        near = heads[HEADS + 2] + 4 * pairs[-2]
        around = (near.softmax(1)[:, None] @ cells)[:, 0]
        diagonal = ((pairs[-2] > 0.999).float()[:, None] @ cells)[:, 0]
        rows = torch.cat([cells.mean(1), cells.amax(1), around, diagonal, bars, returns], 1)
        early = self.early(self.drop(self.enter_bars(rows).relu())[:, None])[0][:, 0]

        # Attention: each bar takes in the states of its repeats.
        attended = [heads[head].softmax(1) @ early for head in range(HEADS)]
        mixed = self.mix(self.drop(torch.cat([early, *attended], 1))).relu()
        late = self.late(mixed[:, None])[0][:, 0] + early
        by_bar = self.leave(late)
        embeddings = self.embeddings(late)
        return {
            "section_starts": by_bar[:, 0:1],
            "part_starts": by_bar[:, 1:2],
            "phrase_starts": by_bar[:, 2:3],
            "same_section": same_cluster_logits(heads[HEADS], embeddings[:, :EMBEDDING_SIZE]),
            "same_part": same_cluster_logits(heads[HEADS + 1], embeddings[:, EMBEDDING_SIZE:]),
            "roles": by_bar[:, 3:],
        }

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        pairs = torch.cat(inputs[: len(PAIR_INPUTS)])
        bars = torch.cat(inputs[len(PAIR_INPUTS) :], 1)
        logits = self.logits(pairs, bars)
        return tuple(
            logits[name].softmax(1) if name == "roles" else logits[name].sigmoid()
            for name in OUTPUTS
        )


def same_cluster_logits(by_pair: Tensor, embeddings: Tensor) -> Tensor:
    """The pair's symmetrised logit, minus the squared distance between the bars' embeddings."""
    lengths = (embeddings * embeddings).sum(1, keepdim=True)
    distances = lengths + lengths.T - 2 * embeddings @ embeddings.T
    return 0.5 * (by_pair + by_pair.T) - 0.25 * distances + 1


def augmented(inputs: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
    """Drops views and blurs repeats, which on a record are never exact."""
    views = dict(inputs)
    for name in ("harmony", "tune", "sound"):
        noise = torch.randn_like(views[name])
        views[name] = views[name] + 0.2 * torch.rand(()) * (noise + noise.transpose(1, 2))
    for name, share in {"tune": 0.2, "sound": 0.2, "repeats": 0.2, "melody": 0.2}.items():
        views[name] = views[name] * (torch.rand(()) > share)
    if torch.rand(()) < 0.1:
        # Where the bar lines are guesses, only what ignores the order within a bar still matches.
        fading = 0.5 * torch.rand(())
        views["harmony"] = torch.lerp(views["harmony"][2], views["harmony"], fading)
        views["sound"] = torch.lerp(views["sound"][1], views["sound"], fading)
    if views["sound"].any() and torch.rand(()) < 0.1:
        views["harmony"] = torch.zeros_like(views["harmony"])
    for name in ("levels", "melody"):
        views[name] = views[name] + 0.3 * torch.rand(()) * torch.randn_like(views[name])
    pairs = torch.cat([views[name] for name in PAIR_INPUTS])
    return pairs, torch.cat([views[name] for name in BAR_INPUTS], 1)


def losses_of(logits: dict[str, Tensor], targets: Targets) -> dict[str, Tensor]:
    weights = {"section_starts": 3, "part_starts": 1.5, "phrase_starts": 1, "same_section": 1}
    losses = {
        name: weights.get(name, 0.5) * masked_binary_cross_entropy(logits[name], targets[name])
        for name in OUTPUTS[:-1]
    }
    # A label may allow several roles, or all.
    allowed = logits["roles"].masked_fill(targets["roles"] == 0, UNKNOWN)
    losses["roles"] = 0.6 * (logits["roles"].logsumexp(1) - allowed.logsumexp(1)).mean()
    return losses


def example_of(song: Song, unsung: Targets, random: np.random.Generator) -> tuple[Inputs, Targets]:
    inputs = song.examples[0]
    sections = cast(song, random) if random.random() < SUNG_SHARE else []
    if not sections:
        return inputs | {name: 0 * inputs[name] for name in ("singer", "words")}, unsung
    clusters = [Label(section.start_s, section.end_s, section.cluster) for section in sections]
    roles = [Label(section.start_s, section.end_s, section.role) for section in sections]
    targets = unsung | sung_targets(clusters, roles, inputs["times"])
    return inputs | simulate_voice_features(sections, inputs["times"], random), targets


def main() -> None:
    arguments = parse_arguments(__doc__, DEFAULT_STEPS)
    random = seeded()
    songs = list(read_songs(arguments.dumps, arguments.sets, ".form"))
    targets = [targets_of(song) for song in songs]
    probabilities = balanced_probabilities([song.set_name for song in songs])
    probabilities *= [COMPOSED_WEIGHT if song.set_name in COMPOSED_SETS else 1 for song in songs]
    probabilities /= probabilities.sum()
    network = FormNetwork()

    def next_losses() -> dict[str, Tensor]:
        index = random.choice(len(songs), p=probabilities)
        inputs, song_targets = example_of(songs[index], targets[index], random)
        pairs, bars = augmented({name: torch.from_numpy(x) for name, x in inputs.items()})
        kept = slice(MAX_BARS) if random.random() < 0.5 else slice(-MAX_BARS, None)
        logits = network.logits(pairs[:, kept, kept], bars[kept])
        kept_targets = {
            name: target[kept, kept] if name.startswith("same") else target[kept]
            for name, target in song_targets.items()
        }
        return losses_of(logits, kept_targets)

    train_network(network, next_losses, arguments.steps)
    shapes: Shapes = {name: [count, "bars", "bars"] for name, count in PAIR_INPUTS.items()}
    shapes |= {name: ["bars", width] for name, width in BAR_INPUTS.items()}
    export(network, "form", shapes, OUTPUTS, arguments.project)


if __name__ == "__main__":
    main()
