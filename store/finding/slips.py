"""The words that a typed word may be a slip for, and how much doubt each of them leaves.

Each step of doubt doubles the records that it takes to show that the other word was meant.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.finding.vocabulary import headings_meant_by, is_in_a_heading, is_real_word
from store.ranking.criteria import Word
from store.search.query import Key
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS
from store.words.spelling import slips_allowed, spelled_like

# People spell by ear, and their fingers slip, but they seldom get the first sound wrong.
_BY_EAR, _BY_FINGER, _TWICE_BY_FINGER, _IN_FIRST_SOUND = 0, 1, 3, 4
_TWICE_BY_EAR, _TWICE_IN_A_SHORT_WORD, _LONGEST_SHORT = 1, 2, 5
_SOFT_C, _SILENT_H, _DOUBLED = re.compile("C(?=[EIY])"), re.compile(r"\BG?H"), re.compile(r"(.)\1")
_VOWELS = "AEIOUY"
_AS_HEARD = str.maketrans("VZCQ", "FSKK", _VOWELS)
_SHORTEST_BY_EAR, _SHORTEST_WITH_TWO = 3, 4
# Catalogers make slips too, so a word that no more records than this have may still be one.
_MOST_WITH_A_SLIP = 10
_FAR_RARER, _USUAL, _MANY = 20, 100, 1000


class Respelling(NamedTuple):
    typed: str
    word: str
    slips: int
    doubt: int
    is_of_odd_word: bool
    """Whether what was typed is no real word, and is rare here or far rarer than the other."""

    @property
    def is_unlikely(self) -> bool:
        """Whether it puts for a real word one that does not sound like it."""
        return self.doubt > _BY_EAR + 1 and is_real_word(self.typed)

    @property
    def doubt_in_a_title(self) -> int:
        """One slip that makes a whole title is likely enough, whatever its kind."""
        return min(self.doubt, 1 if self.is_of_odd_word and self.slips == 1 else 2)


def respellings(
    catalog: Catalog, typed: str, where: Where, among: AbstractBitMap, most_slips: int = 2
) -> Iterator[tuple[Respelling, AbstractBitMap]]:
    """Yield the words that may have been meant, each with those of some records that have it.

    A usual word is less likely a slip.
    """
    own, is_real = times_written(catalog, typed), is_real_word(typed)
    is_unknown, sound = not (own or is_real), _sound(typed)
    # Hundreds of words are near one like I or 3, and among many records most of them would fit.
    is_hopeless = len(typed) < _SHORTEST_BY_EAR and own >= _USUAL and len(among) > _MANY
    twice = _TWICE_BY_EAR if len(typed) > _LONGEST_SHORT else _TWICE_IN_A_SHORT_WORD
    if len(typed) < _SHORTEST_WITH_TWO:
        most_slips = 1
    for word, slips in spelled_like(catalog, typed, most_slips).items():
        if is_hopeless and word not in COMMON_WORDS:
            continue
        # Every Chinese character is a word, and one slip from I.
        if len(typed) < _SHORTEST_BY_EAR and word.isascii() != typed.isascii():
            continue
        heard = _sound(word)
        sounds_alike = len(typed) >= _SHORTEST_BY_EAR and heard == sound
        is_out_of_turn = (slips == 1 or is_unknown) and sorted(word) == sorted(typed)
        if sounds_alike or is_out_of_turn:
            doubt = _BY_EAR if slips == 1 else twice
        elif slips == 1:
            doubt = _BY_FINGER if heard[:1] == sound[:1] else _IN_FIRST_SOUND
        elif is_unknown and slips <= slips_allowed(typed) and heard[:1] == sound[:1]:
            doubt = _TWICE_BY_FINGER
        else:
            continue
        if not (records := Word(word, where).find(catalog) & among):
            continue
        is_odd = not is_real and (own <= _MOST_WITH_A_SLIP or is_far_rarer(catalog, typed, word))
        if is_unknown:
            doubt -= 1
        elif not is_odd:
            doubt += 1
        yield Respelling(typed, word, slips, doubt, is_odd), records


def is_usual(catalog: Catalog, word: str) -> bool:
    """Return whether a word names an everyday subject, or is often written here."""
    is_everyday = headings_meant_by([word]) or is_in_a_heading(word)
    return bool(is_everyday) or times_written(catalog, word) >= _USUAL


def is_far_rarer(catalog: Catalog, word: str, other: str) -> bool:
    return _FAR_RARER * max(times_written(catalog, word), 1) <= times_written(catalog, other)


def times_written(catalog: Catalog, word: str) -> int:
    """Return how often titles, names and subjects have this very word, with no other ending."""
    codes = (code for code in ("TW", "AW", "SW") if code in catalog.info.indexes)
    return sum(len(catalog.found_by(Key(code, word, is_whole_entry=True))) for code in codes)


def _sound(word: str) -> str:
    """Return a word's consonants as they are heard, so that TWANE and TWAIN are the same."""
    letters = _SILENT_H.sub("", _SOFT_C.sub("S", word.replace("PH", "F")))
    consonants = _DOUBLED.sub(lambda pair: pair[1], letters).translate(_AS_HEARD)
    return f"A{consonants}" if word[0] in _VOWELS else consonants
