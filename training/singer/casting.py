"""Decides which sections of a labelled song a singer would sing. The labelled sets have no voice."""

from dataclasses import dataclass, replace

import numpy as np
from form_labels import MEANINGS, RWC_LINKS, whole_sections
from songs import Label, Song

SUNG_ROLES = ("verse", "pre-chorus", "chorus", "bridge")
TAG_ROLES = ("instrumental", "outro")
# How often a section that may be either is sung throughout.
SUNG_PROBABILITIES = {"intro": 0.01, "outro": 0.25}
# Only the singer tells some sections apart, so these choices are made at random.
SUNG_INTRO_PROBABILITY = 0.25
SUNG_TAG_PROBABILITY = 0.25
LONGEST_TAG_S = 15
INSTRUMENTAL_VERSE_PROBABILITY = 0.06
# Most labellers leave the rise to a chorus in the verse.
PRE_CHORUS_PROBABILITY = 0.3
# Two short verses in a row are one verse of a song that has a chorus.
LONGEST_DOUBLE_VERSE_S = 36
# A lied has roles only if it has a singer.
LIED_ROLES = {"stanza": "verse", "piano": "instrumental"}


@dataclass(frozen=True)
class Section:
    start_s: float
    end_s: float
    # Equal for the same music.
    letter: str
    # A role, or "silence", or a word that names none.
    role: str
    is_sung: bool

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def cluster(self) -> str:
        """With a singer, a solo over the chords of the verse is no verse."""
        if self.role in ("silence", "pre-chorus", "chorus", "intro", "outro"):
            return self.role
        return f"{self.role} {self.letter}" if self.is_sung else "instrumental"


def rwc_sections(parts: list[Label], random: np.random.Generator) -> list[tuple[Label, str]]:
    """RWC calls the rise to a chorus the verse's last part, and any interlude a bridge."""
    named = [part for part in parts if part.text not in RWC_LINKS]
    has_rises = random.random() < PRE_CHORUS_PROBABILITY
    pairs = list(zip(named, named[1:], strict=False))
    rises = {part.text for part, then in pairs if then.text.startswith("chorus")} - {"verse_A"}
    rises = {text for text in rises if text.startswith("verse") and has_rises}
    sections = whole_sections([replace(p, text="rise") if p.text in rises else p for p in parts])
    words = {"rise": "pre-chorus", "ending": "outro", "nothing": "silence"}
    words |= dict.fromkeys(RWC_LINKS, "instrumental")
    texts = [section.text for section in sections]

    def word(index: int, text: str) -> str:
        if not text.startswith("bridge"):
            return words.get(text, text)
        may_be_sung = texts.count(text) == 1 and texts[:index].count("chorus") >= 2
        return "bridge" if may_be_sung and random.random() < 0.6 else "instrumental"

    return [(section, word(index, section.text)) for index, section in enumerate(sections)]


def role_of(word: str) -> str:
    return LIED_ROLES.get(word) or MEANINGS.get(word, [word])[-1]


def cast(song: Song, random: np.random.Generator) -> list[Section]:
    """Empty for music that no one would sing."""
    marked = song.labels(".lab")
    if song.has(".roles"):
        named = list(zip(marked, [role.text for role in song.labels(".roles")], strict=True))
    else:
        named = rwc_sections(marked, random)
    sections = []
    for label, word in named:
        role = role_of(word)
        is_sung = role in SUNG_ROLES or random.random() < SUNG_PROBABILITIES.get(role, 0)
        sections.append(Section(label.start_s, label.end_s, label.text, role, is_sung))
    if not any(section.role in SUNG_ROLES for section in sections):
        return []
    return joined(with_ends(recast(sections, random)))


def recast(sections: list[Section], random: np.random.Generator) -> list[Section]:
    """A singer may start over the intro or go on over the chorus's tag, and leave out a verse."""
    has_tags = random.random() < SUNG_TAG_PROBABILITY
    kept = [sections[0]]
    for section in sections[1:]:
        last = kept[-1]
        is_short = section.duration_s < LONGEST_TAG_S
        has_sung = any(earlier.role == "verse" for earlier in kept)
        if (last.role, section.role) == ("intro", "verse") and random.random() < SUNG_INTRO_PROBABILITY:
            kept[-1] = replace(section, start_s=last.start_s)
        elif has_tags and last.role == "chorus" and section.role in TAG_ROLES and is_short:
            kept[-1] = replace(last, end_s=section.end_s)
        elif section.role == "verse" and has_sung and random.random() < INSTRUMENTAL_VERSE_PROBABILITY:
            kept.append(replace(section, role="instrumental", is_sung=False))
        else:
            kept.append(section)
    return kept


def with_ends(sections: list[Section]) -> list[Section]:
    """All before the first sung section is the intro, and all after the last is the outro."""
    sung = [index for index, section in enumerate(sections) if section.role in SUNG_ROLES]
    renamed = []
    for index, section in enumerate(sections):
        role = "intro" if index < sung[0] else "outro" if index > sung[-1] else section.role
        if sung[0] < index < sung[-1] and role in SUNG_PROBABILITIES:
            section = replace(section, is_sung=False)
            role = "instrumental"
        renamed.append(section if section.role == "silence" else replace(section, role=role))
    return renamed


def joined(sections: list[Section]) -> list[Section]:
    """A solo is one section, however many choruses of chords it takes."""
    has_chorus = any(section.role == "chorus" for section in sections)
    kept = [sections[0]]
    for section in sections[1:]:
        last = kept[-1]
        is_short = last.duration_s + section.duration_s < LONGEST_DOUBLE_VERSE_S
        is_double_verse = last.role == "verse" and has_chorus and is_short
        goes_on = last.role == section.role and (is_double_verse or last.role not in SUNG_ROLES)
        if goes_on:
            kept[-1] = replace(last, end_s=section.end_s)
        else:
            kept.append(section)
    return kept
