"""Turns each set's labels into the form network's targets, one row a bar."""

from dataclasses import replace

import numpy as np
import torch
from fitting import UNKNOWN
from numpy.typing import NDArray
from songs import Floats, Label, Song, label_indices
from torch import Tensor

Targets = dict[str, Tensor]

ROLES = ["intro", "verse", "pre-chorus", "chorus", "bridge", "instrumental", "outro", "none"]
# The roles that a set's word may mean. Any other word allows them all.
MEANINGS = {role: [role] for role in ROLES} | {
    "pre-intro": ["intro"],
    "fadein": ["intro"],
    "pre-verse": ["verse", "instrumental"],
    "refrain": ["chorus"],
    "solo": ["instrumental"],
    "interlude": ["instrumental"],
    "transition": ["instrumental"],
    "theme": ["instrumental"],
    "coda": ["outro"],
    "fadeout": ["outro"],
    "stanza": ["none"],
    "piano": ["none"],
}
# In RWC a bridge is any interlude, and the words around "chorus" are short links.
RWC_MEANINGS = {
    "intro": ["intro"],
    "verse": ["verse"],
    "chorus": ["chorus"],
    "bridge": ["bridge", "instrumental"],
    "ending": ["outro"],
}
RWC_LINKS = ("pre-chorus", "post-chorus")
# A link this short is no section of a chart.
LONGEST_LINK_S = 7.0
UNNAMED = ("silence", "nothing", "Z")


def starts(labels: list[Label], bars_s: Floats) -> Tensor:
    """1 at the bar line nearest to each boundary, shared with the next if it falls between them."""
    lines_s = np.append(bars_s[:, 0], bars_s[-1, 1])
    target = np.zeros(len(lines_s) + 1)
    for before, label in zip(labels, labels[1:], strict=False):
        if "silence" not in (before.text, label.text):
            line = np.interp(label.start_s, lines_s, np.arange(len(lines_s)))
            later_share = np.clip(3 * (line % 1) - 1, 0, 1)
            target[int(line) : int(line) + 2] += [1 - later_share, later_share]
    target[0] = UNKNOWN
    return torch.tensor(target[: len(bars_s), None].clip(max=1), dtype=torch.float32)


def texts(labels: list[Label], bars_s: Floats) -> NDArray[np.str_]:
    indices = label_indices(labels, bars_s.mean(1))
    return np.array([label.text for label in labels] + ["silence"])[indices]


def same_label_matrix(labels: list[Label], bars_s: Floats) -> Tensor:
    names = texts(labels, bars_s)
    is_named = ~np.isin(names, UNNAMED)
    same = np.where(is_named[:, None] & is_named, names[:, None] == names, UNKNOWN)
    return torch.tensor(same, dtype=torch.int8)


def allowed_roles(words: list[str], meanings: dict[str, list[str]]) -> Tensor:
    return torch.tensor([[role in meanings.get(word, ROLES) for role in ROLES] for word in words])


def whole_sections(parts: list[Label]) -> list[Label]:
    """RWC's parts as a chart has them: verse A and the verse B after it are one verse."""
    sections: list[Label] = []
    for before, part in zip([parts[0], *parts], parts, strict=False):
        family = part.text.partition("_")[0]
        is_sung = family in ("verse", "chorus")
        goes_on = is_sung and before.text.startswith(family) and before.text < part.text
        is_link = part.text in RWC_LINKS and part.end_s - part.start_s < LONGEST_LINK_S
        if sections and (goes_on or is_link):
            sections[-1] = replace(sections[-1], end_s=part.end_s)
        else:
            sections.append(replace(part, text=family if is_sung else part.text))
    return sections


def sung_targets(clusters: list[Label], roles: list[Label], bars_s: Floats) -> Targets:
    """The targets that change when voice features are simulated."""
    return {
        "section_starts": starts(clusters, bars_s),
        "same_section": same_label_matrix(clusters, bars_s),
        "roles": allowed_roles(list(texts(roles, bars_s)), MEANINGS),
    }


def targets_of(song: Song) -> Targets:
    bars_s = song.examples[0]["times"]
    unknown_bars = torch.full((len(bars_s), 1), UNKNOWN)
    annotated = song.labels(".lab")
    if song.has(".roles"):
        words = list(texts(song.labels(".roles"), bars_s))
        return {
            "section_starts": starts(annotated, bars_s),
            "part_starts": unknown_bars,
            "phrase_starts": starts(song.labels(".phrases"), bars_s),
            "same_section": same_label_matrix(annotated, bars_s),
            "same_part": torch.full((len(bars_s), len(bars_s)), UNKNOWN, dtype=torch.int8),
            "roles": allowed_roles(words, MEANINGS),
        }
    sections = whole_sections(annotated)
    families = [name.partition("_")[0] for name in texts(sections, bars_s)]
    return {
        "section_starts": starts(sections, bars_s),
        "part_starts": starts(annotated, bars_s),
        "phrase_starts": unknown_bars,
        "same_section": same_label_matrix(sections, bars_s),
        "same_part": same_label_matrix(annotated, bars_s),
        "roles": allowed_roles(families, RWC_MEANINGS),
    }
