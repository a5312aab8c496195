"""The training loop, masked losses and ONNX export that all trainers share."""

import json
import math
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn

# Marks a target that is not known.
UNKNOWN = -100
REPORTS = 10
PEAK_LEARNING_RATE = 4e-3
# The shapes of named inputs. A name stands for a length that varies.
Shapes = dict[str, list[int | str]]
# The length of a name in the example that the Rust tests run, unless the trainer gives another.
EXAMPLE_LENGTH = 12


def seeded() -> np.random.Generator:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    return np.random.default_rng(0)


def train_network(
    network: nn.Module, next_losses: Callable[[], dict[str, Tensor]], steps: int
) -> None:
    """AdamW on the sum of some losses, in one cycle of the learning rate."""
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, PEAK_LEARNING_RATE, steps, pct_start=0.1)
    sums: dict[str, float] = {}
    network.train()
    for step in range(1, steps + 1):
        losses = next_losses()
        optimiser.zero_grad()
        torch.autograd.backward(torch.stack(list(losses.values())).sum())
        nn.utils.clip_grad_norm_(network.parameters(), 1, foreach=True)
        optimiser.step()
        schedule.step()
        for name, loss in losses.items():
            sums[name] = sums.get(name, 0) + loss.item() * REPORTS / steps
        if step % max(1, steps // REPORTS) == 0:
            print(step, {name: round(total, 3) for name, total in sums.items()}, flush=True)
            sums.clear()
    network.eval()


def masked_cross_entropy(logits: Tensor, targets: Tensor) -> Tensor:
    """The mean over the targets that are known. Classes are the last axis."""
    total = nn.functional.cross_entropy(
        logits.flatten(0, -2), targets.flatten(), ignore_index=UNKNOWN, reduction="sum"
    )
    return total / (targets != UNKNOWN).sum().clamp(min=1)


def masked_binary_cross_entropy(
    logits: Tensor, targets: Tensor, positive_weight: float = 1.0
) -> Tensor:
    is_known = (targets != UNKNOWN).float()
    total = nn.functional.binary_cross_entropy_with_logits(
        logits,
        targets.float() * is_known,
        is_known,
        reduction="sum",
        pos_weight=torch.tensor(positive_weight),
    )
    return total / is_known.sum().clamp(min=1)


def test_pattern(shape: list[int]) -> Tensor:
    """Deterministic values that the Rust tests can reproduce."""
    values = np.sin(0.37 * np.arange(math.prod(shape))).astype(np.float32)
    return torch.from_numpy(values.reshape(shape))


def export(
    network: nn.Module,
    name: str,
    shapes: Shapes,
    outputs: list[str],
    root: Path,
    example_lengths: dict[str, int] | None = None,
) -> None:
    """Writes the network as ONNX, and its output for one test input."""
    lengths = example_lengths or {}
    sizes = {
        name: [lengths.get(size, EXAMPLE_LENGTH) if isinstance(size, str) else size for size in shape]
        for name, shape in shapes.items()
    }
    inputs = tuple(test_pattern(shape) for shape in sizes.values())
    varying = {
        name: {axis: size for axis, size in enumerate(shape) if isinstance(size, str)}
        for name, shape in shapes.items()
    }
    path = root / "crates/analysis/weights" / f"{name}.onnx"
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            network.eval(),
            inputs,
            path,
            input_names=list(shapes),
            output_names=outputs,
            dynamic_axes=varying,
            opset_version=17,
            dynamo=False,
        )
    with torch.no_grad():
        results = [result.double().flatten().round(decimals=4) for result in network(*inputs)]
    expected = {name: result.tolist() for name, result in zip(outputs, results, strict=True)}
    example = json.dumps({"inputs": sizes, "outputs": expected})
    (root / "crates/analysis/test-data" / f"{name}-network.json").write_text(example + "\n")
    operators = sorted({node.op_type for node in onnx.load(path).graph.node})
    count = sum(weights.numel() for weights in network.parameters())
    print(f"{path.name}: {count} weights, operators {', '.join(operators)}")
