"""Simulates the voice network's output for a labelled song, with the errors it makes on recordings.

The ranges of the noise are wider than those that were measured on real songs.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special
from songs import Floats, Inputs

from .casting import Section

Integers = NDArray[np.int64]

QUARTERS = 4
LINE_S = 3.6
NO_WORDS = -1


def draw_returning_shares(has_chorus: bool, random: np.random.Generator) -> dict[str, float]:
    """For each role, the share of its lines that have the same words each time."""

    def either(probability: float, usual: float, low: float, high: float) -> float:
        return usual if random.random() < probability else random.uniform(low, high)

    return {
        "chorus": either(0.6, 1, 0.35, 1),
        "pre-chorus": either(0.45, 1, 0, 0.5),
        "verse": either(0.65 if has_chorus else 0.3, 0, 0, 0.4),
        "bridge": either(0.7, 1, 0, 0.5),
    }


class Lyricist:
    """Gives each sung bar a number that is equal for the same words, and one for the same tune."""

    def __init__(self, sections: list[Section], line_bars: int, random: np.random.Generator):
        self.random = random
        self.line_bars = line_bars
        has_chorus = any(section.role == "chorus" for section in sections)
        self.returning = draw_returning_shares(has_chorus, random)
        # Many choruses say their hook twice or more.
        self.hook_bars = line_bars * random.choice([1, 2, 2, 4, 99, 99])
        self.texts: dict[str, list[Integers]] = {}
        self.returns: dict[str, NDArray[np.bool_]] = {}

    def fresh(self, bars: int) -> Integers:
        return self.random.integers(1 << 40, size=bars)

    def words(self, section: Section, bars: int) -> Integers:
        if section.role in ("intro", "outro"):
            return self.borrowed(bars)
        earlier = self.texts.setdefault(section.cluster, [])
        words = self.fresh(bars)
        lines = np.arange(bars) // self.line_bars
        if not earlier:
            self.returns[section.cluster] = self.random.random(999) < self.returning[section.role]
            if section.role == "chorus":
                is_hook = (self.random.random(bars) < 0.7)[lines]
                words = np.where(is_hook, words[np.arange(bars) % self.hook_bars], words)
        else:
            is_whole = section.role == "verse" and len(earlier) >= 2 and self.random.random() < 0.2
            returns = self.returns[section.cluster][lines] | is_whole
            words = np.where(returns, np.resize(earlier[0], bars), words)
        earlier.append(words)
        return words

    def borrowed(self, bars: int) -> Integers:
        """An outro repeats a piece of the chorus, or a phrase of its own, or ad-libs."""
        choruses = self.texts.get("chorus")
        source = choruses[0] if choruses and self.random.random() < 0.6 else self.fresh(bars)
        return np.resize(source[-self.line_bars * self.random.choice([1, 2, 99]) :], bars)


def sung_quarters(
    section: Section, bars: int, line_bars: int, bar_s: float, cluster_random: np.random.Generator
) -> NDArray[np.bool_]:
    """`cluster_random` is seeded by the cluster, so that its repeats have the same rests."""
    line = line_bars * QUARTERS
    quarters = np.arange(bars * QUARTERS)
    rest_share = cluster_random.uniform(0, 0.55 if section.role == "verse" else 0.42)
    rests = np.clip(cluster_random.normal(rest_share, 0.12, 999), 0, 0.75)
    is_sung = quarters % line < line * (1 - rests[quarters // line])
    # Now and then a line is left out.
    is_sung &= (cluster_random.random(999) > 0.06)[quarters // line]
    # The band may play on for a few seconds after the last line.
    tail = round(cluster_random.choice([0, cluster_random.uniform(0, 5)]) / bar_s * QUARTERS)
    return np.asarray(is_sung & (quarters < max(len(quarters) - tail, len(quarters) / 2)))


def heard_probabilities(is_sung: Floats, owners: Integers, random: np.random.Generator) -> Floats:
    """A loud band hides the singer in one section, and a lead guitar passes for one in another."""
    clarity = random.uniform(2, 5)
    log_odds = clarity * (2 * ndimage.gaussian_filter1d(is_sung, random.uniform(0.4, 1)) - 1)
    count = owners.max() + 1
    is_misclassified = random.random(count) < 0.05
    errors = random.normal(0, 0.5, count) + is_misclassified * random.normal(0, 0.6 * clarity, count)
    wander = ndimage.gaussian_filter1d(random.normal(size=len(is_sung)), 2.5)
    log_odds += np.repeat(errors[owners], QUARTERS) + random.uniform(1.5, 4.5) * wander
    log_odds += random.normal(random.normal(0, 0.5), 0.5, len(is_sung))
    return np.asarray(special.expit(log_odds), np.float32).reshape(-1, QUARTERS)


def heard_similarity(
    words: Integers, tunes: Integers, probabilities: Floats, random: np.random.Generator
) -> Floats:
    def equal(numbers: Integers) -> NDArray[np.bool_]:
        return np.asarray((numbers[:, None] == numbers) & (numbers != NO_WORDS))

    floor = random.uniform(0.14, 0.27)
    same_words = random.uniform(0.52, 0.95)
    same_tune = floor + random.uniform(0, 0.4) * (same_words - floor)
    similarity = np.where(equal(words), same_words, np.where(equal(tunes), same_tune, floor))
    # Instruments and held vowels sound more alike than words do.
    is_wordless = (words == NO_WORDS) | (random.random(len(words)) < 0.04)
    similarity += np.outer(is_wordless, is_wordless) * random.uniform(0, 0.35)
    noise = random.normal(size=similarity.shape) + 0.35 * random.normal(size=len(words))
    similarity += random.uniform(0.035, 0.07) * (noise + noise.T)
    np.fill_diagonal(similarity, 1)
    amounts = probabilities.mean(1)
    weights = np.sqrt(amounts / (amounts + random.uniform(0.1, 0.2)))
    return np.asarray(np.clip(similarity, 0, 1) * np.outer(weights, weights), np.float32)


def simulate_voice_features(sections: list[Section], bars_s: Floats, random: np.random.Generator) -> Inputs:
    """The form network's inputs `singer` and `words`."""
    starts_s = [section.start_s for section in sections]
    owners = np.maximum(np.searchsorted(starts_s, bars_s.mean(1), side="right") - 1, 0)
    bar_s = float(np.median(bars_s[:, 1] - bars_s[:, 0]))
    line_bars = int(2 ** np.clip(round(np.log2(LINE_S / bar_s) + random.normal(0, 0.3)), 0, 2))
    lyricist = Lyricist(sections, line_bars, random)
    seeds: dict[str, int] = {}
    is_sung = np.zeros(len(bars_s) * QUARTERS, np.float32)
    words = np.full(len(bars_s), NO_WORDS)
    tunes = np.full(len(bars_s), NO_WORDS)
    for index, section in enumerate(sections):
        bars = np.flatnonzero(owners == index)
        has_ad_libs = section.role != "silence" and random.random() < 0.07
        if len(bars) == 0 or not (section.is_sung or has_ad_libs):
            continue
        seed = seeds.setdefault(section.cluster, int(random.integers(1 << 40)))
        cluster_random = np.random.default_rng(seed)
        # A line may start with an upbeat, or after the downbeat.
        delay = cluster_random.choice([-3, -2, -1, -1, 0, 0, 0, 0, 1, 1, 2])
        is_sung_here = sung_quarters(section, len(bars), line_bars, bar_s, cluster_random)
        if section.is_sung:
            words[bars] = lyricist.words(section, len(bars))
            tunes[bars] = seed + np.arange(len(bars))
        else:
            is_sung_here &= np.repeat(random.random(len(bars)) < 0.2, QUARTERS)
        places = bars[0] * QUARTERS + delay + np.flatnonzero(is_sung_here)
        is_sung[places.clip(0, len(is_sung) - 1)] = 1
        # An upbeat has the words of its section, in the bar before it.
        if section.is_sung and delay < -1 and bars[0] > 0 and words[bars[0] - 1] == NO_WORDS:
            words[bars[0] - 1] = words[bars[0]] + 1
    probabilities = heard_probabilities(is_sung, owners, random)
    return {
        "singer": np.pad(probabilities, ((0, 0), (0, 1)), constant_values=1),
        "words": heard_similarity(words, tunes, probabilities, random)[None],
    }
