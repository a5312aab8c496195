"""A song's plan: its parts and their order."""

from dataclasses import dataclass, replace
from random import Random

from .grooves import STYLES, Groove, Style, draw_groove, evenly, some, steps_per_beat
from .harmony import Chord, Key, blues, progression, riff

FORM_WEIGHTS = {"song": 10, "riff": 4, "blues": 1.5, "strophic": 1, "binary": 2}
# Music in free tempo, with no drums and no roles.
RECITAL_WEIGHTS = {"dance": 1.0, "lied": 1.0}
# Songs with verses and choruses, and no drummer.
BALLAD_WEIGHTS = {"ballad": 1.0}
FREE_FORMS = ("binary", *RECITAL_WEIGHTS)
LONGEST_SONG_S = 190


@dataclass(frozen=True)
class Part:
    letter: str
    role: str
    chords: list[list[Chord]]
    groove: Groove
    # Which of drums, bass, chords, pad, voice and lead play.
    layers: frozenset[str]
    loudness: int
    tune_seed: int


@dataclass(frozen=True)
class Plan:
    form: str
    style: Style
    bpm: float
    steps_per_beat: int
    key: Key
    parts: list[Part]


# For each role, the probability that each layer plays.
LAYER_PROBABILITIES = {
    "intro": {"drums": 0.5, "bass": 0.5, "chords": 1, "pad": 0.3, "lead": 0.3},
    "verse": {"drums": 0.85, "bass": 0.9, "chords": 0.9, "pad": 0.15, "voice": 1},
    "pre-chorus": {"drums": 0.85, "bass": 0.9, "chords": 1, "pad": 0.5, "voice": 1},
    "chorus": {"drums": 1, "bass": 1, "chords": 1, "pad": 0.75, "voice": 1, "lead": 0.25},
    "bridge": {"drums": 0.6, "bass": 0.8, "chords": 0.8, "pad": 0.6, "voice": 0.9},
    "instrumental": {"drums": 0.9, "bass": 1, "chords": 1, "pad": 0.3, "lead": 0.85},
    "outro": {"drums": 0.7, "bass": 0.8, "chords": 1, "pad": 0.4, "lead": 0.3},
    "none": {"bass": 0.6, "chords": 0.8, "lead": 1},
}


def draw_order(random: Random) -> list[str]:
    """The roles of a song of verses and choruses."""
    rise = ["verse", "pre-chorus"] if random.random() < 0.35 else ["verse"]
    order = some_roles(random, ["intro"], 0.9) + some_roles(random, ["chorus"], 0.1)
    order += some_roles(random, ["verse"], 0.25) + rise + ["chorus"]
    order += some_roles(random, ["instrumental"], 0.3) + rise + ["chorus"]
    middle = some_roles(random, ["bridge"], 0.6) + some_roles(random, ["instrumental"], 0.4)
    order += middle + some_roles(random, ["verse"], 0.25 if middle else 1)
    return [*order, "chorus", *some_roles(random, ["chorus", "outro"], 0.5)]


def some_roles(random: Random, roles: list[str], share: float) -> list[str]:
    return [role for role in roles if random.random() < share]


def draw_bars(random: Random, role: str, bar_s: float) -> int:
    """Fast songs have more bars to a section."""
    scale = 2 if bar_s < 1.6 and random.random() < 0.6 else 1
    if role in ("intro", "outro", "pre-chorus", "instrumental") or bar_s > 3.6:
        return random.choice([4, 4, 8]) * (scale if bar_s < 1.3 else 1)
    return random.choice([8, 8, 8, 8, 8, 10, 12, 9, 16 // scale]) * scale


def draw_part(random: Random, plan: Plan, role: str, letter: str, groove: Groove) -> Part:
    bars = draw_bars(random, role, plan.style.beats_per_bar * 60 / plan.bpm)
    if random.random() < (0.15 if plan.form == "riff" else 0.6):
        groove = draw_groove(random, plan.style, plan.steps_per_beat)
    if role == "bridge" and plan.style.beats_per_bar == 4 and random.random() < 0.25:
        half_time = {36: [0.0, *some(random, [1.5, 3.5], 0.3)], 38: [2.0], 42: evenly(4, 1)}
        groove = replace(groove, drums=half_time)
    probabilities = LAYER_PROBABILITIES[role]
    layers = frozenset(layer for layer, probability in probabilities.items() if random.random() < probability)
    loudness = random.randint(2, 16) if role == "chorus" else random.randint(-6, 4)
    chords = progression(random, plan.key, bars)
    return Part(letter, role, chords, groove, layers, loudness, random.getrandbits(32))


def draw_recital_parts(random: Random, plan: Plan, groove: Groove) -> list[Part]:
    """A dance in two repeated halves, or a song's stanzas between the pianist's interludes."""
    bar_s = plan.style.beats_per_bar * 60 / plan.bpm

    def part(letter: str, seconds: float, layers: set[str]) -> Part:
        role = "none" if plan.form == "dance" else "stanza" if "voice" in layers else "piano"
        chords = progression(random, plan.key, max(2, 2 * round(seconds / bar_s / 2)))
        part_groove = groove
        if random.random() < 0.4:
            part_groove = draw_groove(random, plan.style, plan.steps_per_beat)
        # The last bits choose a tune that goes on rather than repeats.
        tune_seed = random.getrandbits(30) * 4 + 3
        return Part(letter, role, chords, part_groove, frozenset(layers), random.randint(-6, 6), tune_seed)

    if plan.form == "dance":
        layers = random.choice([{"lead"}, {"lead"}, {"lead", "bass"}, {"lead", "bass", "chords"}])
        first_s = random.uniform(12, 36)
        lengths_s = {"A": first_s, "B": first_s * random.uniform(1, 2.2), "C": first_s}
        kinds = {letter: part(letter, seconds, layers) for letter, seconds in lengths_s.items()}
        form = random.choice(["AABB", "AABB", "AABB", "AAB", "AABA", "ABA", "ABACA"])
    else:
        piano = {"bass", "chords"}
        kinds = {letter: part(letter, random.uniform(11, 32), piano | {"voice"}) for letter in "ABC"}
        kinds["I"] = part("I", random.uniform(6, 16), piano | set(some_roles(random, ["lead"], 0.5)))
        orders = ["IAIAI", "IAAI", "IABAI", "IABCI", "IABIABI", "IAIAIBI", "IABBI", "IAABCCI", "IABC"]
        form = random.choice(orders)
    return [kinds[letter] for letter in form]


def draw_parts(random: Random, plan: Plan) -> list[Part]:
    groove = draw_groove(random, plan.style, plan.steps_per_beat)
    if plan.form in RECITAL_WEIGHTS:
        return draw_recital_parts(random, plan, groove)
    if plan.form == "binary":
        kinds = {letter: draw_part(random, plan, "none", letter, groove) for letter in "ABC"}
        form = random.choice(["AABB", "AABB", "ABA", "AABA", "ABCA", "ABC", "AAB", "ABAB"])
        return [kinds[letter] for letter in form]

    letters = dict(zip(LAYER_PROBABILITIES, "ABCDEFGH", strict=True))
    parts = {role: draw_part(random, plan, role, letters[role], groove) for role in letters}
    order = draw_order(random)
    if plan.form in ("blues", "strophic"):
        if plan.form == "blues":
            parts["verse"] = replace(parts["verse"], chords=blues(random, plan.key))
        order = some_roles(random, ["intro"], 0.4) + ["verse"] * random.randint(4, 6)
    if plan.form == "riff":
        cycle = riff(random, plan.key)
        for role, part in parts.items():
            chords = [cycle[bar % len(cycle)] for bar in range(len(part.chords))]
            parts[role] = replace(part, chords=chords, loudness=part.loudness // 2)
    elif random.random() < 0.5:
        # Many intros and solos are played over the chords of the verse or the chorus.
        role = random.choice(["intro", "instrumental"])
        model = parts[random.choice(["verse", "chorus"])]
        parts[role] = replace(parts[role], chords=model.chords[: len(parts[role].chords)])
    return [parts[role] for role in order]


def draw_plan(random: Random, weights: dict[str, float] = FORM_WEIGHTS) -> Plan:
    form = random.choices(list(weights), list(weights.values()))[0]
    styles = [style for style in STYLES if form not in FREE_FORMS or style.name == "acoustic"]
    style = random.choices(styles, [style.weight for style in styles])[0]
    bpm = random.uniform(style.slowest_bpm, style.fastest_bpm)
    is_minor = form != "blues" and random.random() < 0.35
    key = Key(random.randrange(12), is_minor, random.choice([0, 0, 0.15, 0.8]))
    plan = Plan(form, style, bpm, steps_per_beat(random, style, bpm), key, [])
    parts = draw_parts(random, plan)
    bar_s = style.beats_per_bar * 60 / bpm
    # A long song costs time to render and teaches no more: its middle goes.
    while len(parts) > 6 and sum(len(part.chords) for part in parts) * bar_s > LONGEST_SONG_S:
        del parts[-3]
    return replace(plan, parts=parts)
