"""The words that TMS knows without any catalogue: the entry vocabulary, and plain English.

The entry vocabulary is in the folder `everyday`. It leads from a patron's words to Library of
Congress subject headings. The file `other_names.txt` does the same for people.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from store.batches.strings import Strings
from store.folding import fold
from store.stem_index.keys import stem_of
from store.text.tokens import COMMON_WORDS

_FOLDER = Path(__file__).with_name("everyday")
_OTHER_NAMES = Path(__file__).with_name("other_names.txt")
# Headings that the Library of Congress has renamed, which older records still have.
_FORMER_NAMES = {
    "African American": "Afro-American",
    "Cooking": "Cookery",
    "Older people": "Aged",
    "People with disabilities": "Handicapped",
}

LONGEST_PHRASE = 6
# These make a phrase into a sentence, and leave its subject as it was.
_SMALL_WORDS = frozenset(
    """AM AN ANY ARE BEING DID DO DOES HER HIS I IF IM IS ME MY MYSELF OUR OWN SOME THAT THEIR THIS
    WAS WE WERE WHEN WHILE YOU YOUR YOURSELF""".split()  # noqa: SIM905
)
# Nor do these change it from inside a phrase, as in `buying my first house`.
_VAGUE_INSIDE = frozenset(
    """ABOUT AFTER BAD BEST BETTER BIG CHEAP DURING FIRST GOOD LITTLE MORE NEW OLD PERSONAL SMALL
    YOUNG""".split()  # noqa: SIM905
)
_FOR_A_CHILD = frozenset({"KID", "KIDS", "CHILDREN", "CHILDS", "SON", "DAUGHTER"})


def headings_meant_by(words: Sequence[str]) -> list[str]:
    """Return the headings for a phrase of folded words, the best first."""
    if words[0] in COMMON_WORDS or words[-1] in COMMON_WORDS:
        return []
    keys = singulars_of(words[0]) if len(words) == 1 else _keys_for(words)
    line = next(filter(None, map(_vocabulary().entries.get, keys)), "")
    headings = line.split(" | ") if line else []
    former = [
        heading.replace(now, then, 1)
        for heading in headings
        for now, then in _FORMER_NAMES.items()
        if heading.startswith(now)
    ]
    return list(dict.fromkeys([*headings, *former]))


def phrases_for(heading: str) -> list[str]:
    """Return the folded everyday phrases of which this is the best heading."""
    return _vocabulary().phrases.get(fold(heading), [])


def person_meant_by(words: Sequence[str]) -> str:
    """Return the heading of the person who is also called by these folded words, if any is."""
    return "" if words[-1] == "THE" else _people().get(_name_key(words), "")


def is_listed(words: Sequence[str]) -> bool:
    """Return whether the vocabulary has these folded words as a phrase, in their very order."""
    return " " in (key := _key(words)) and key in _vocabulary().entries


def begins_with_a_phrase(line: str) -> bool:
    """Return whether a line's first word is bound to what follows, as in `find a job in Ohio`.

    Two words count only as the whole line, since `find doctor zhivago` seeks no doctor.
    """
    words = fold(line).split()[:LONGEST_PHRASE]
    sizes = [2] if len(words) == 2 else range(3, len(words) + 1)
    return any(headings_meant_by(words[:size]) for size in sizes)


def singulars_of(word: str) -> list[str]:
    """Return a folded word, and whatever it may be the plural of."""
    endings = {"S": "", "ES": "", "IES": "Y"}
    return [word, *(word[: -len(end)] + own for end, own in endings.items() if word.endswith(end))]


@lru_cache(maxsize=1024)
def is_real_word(word: str) -> bool:
    """Return whether a folded word is everyday or dictionary English."""
    return is_well_known(word) or _dictionary().rare.place_of(word.lower().encode()) is not None


def is_well_known(word: str) -> bool:
    """Return whether a folded word is real, and no such rarity as ZOMBA."""
    if word in COMMON_WORDS or headings_meant_by([word]):
        return True
    return _dictionary().usual.place_of(word.lower().encode()) is not None


def is_in_a_heading(word: str) -> bool:
    """Return whether a folded word, or its plural, begins a heading that the vocabulary has."""
    return not _first_words().isdisjoint((word, f"{word}S"))


@cache
def _first_words() -> frozenset[str]:
    headings = {
        heading for line in set(_vocabulary().entries.values()) for heading in line.split(" | ")
    }
    return frozenset(fold(heading).split()[0] for heading in headings)


def _key(words: Sequence[str]) -> str:
    """A word alone keeps its ending, or training would mean trains."""
    telling = [word for word in words if word not in COMMON_WORDS]
    return " ".join(map(stem_of, telling)) if len(telling) > 1 else "".join(telling)


def _name_key(words: Sequence[str]) -> str:
    return " ".join(word for word in words if word != "THE")


def _keys_for(words: Sequence[str]) -> Iterator[str]:
    """Yield the keys under which a typed phrase may stand, the closest first."""
    yield _key(words)
    first, *inside, last = words
    # A mere compound is not turned round, since a dog guide is no guide dog.
    is_worded = first.endswith("ING") or last.endswith("ING") or len(words) > 2
    if is_worded and _SMALL_WORDS.isdisjoint((first, last)):
        yield _loose_key(words)
        yield _loose_key([first, *(word for word in inside if word not in _VAGUE_INSIDE), last])


def _loose_key(words: Sequence[str]) -> str:
    """Return the telling stems, in no order. It takes two to make a phrase."""
    telling = set(words) - COMMON_WORDS - _SMALL_WORDS
    stems = {stem_of("CHILD" if word in _FOR_A_CHILD else word) for word in telling}
    return "+".join(sorted(stems)) if len(stems) > 1 else ""


class _Vocabulary(NamedTuple):
    entries: dict[str, str]
    """The headings for each key of a phrase, as its line has them."""
    phrases: dict[str, list[str]]
    """For each folded heading, the folded phrases of which it is the best."""


@cache
def _vocabulary() -> _Vocabulary:
    entries: dict[str, str] = {}
    phrases: dict[str, list[str]] = {}
    for path in sorted(_FOLDER.glob("*.txt")):
        for words, headings in _phrases_in(path):
            for key in filter(None, (_key(words), _loose_key(words))):
                entries.setdefault(key, headings)
            phrases.setdefault(fold(headings.partition(" | ")[0]), []).append(" ".join(words))
    return _Vocabulary(entries, phrases)


@cache
def _people() -> dict[str, str]:
    return {_name_key(words): heading for words, heading in _phrases_in(_OTHER_NAMES)}


def _phrases_in(path: Path) -> Iterator[tuple[list[str], str]]:
    """Yield the folded words of each phrase in a file, and what it stands for."""
    for line in path.read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            phrases, meant = line.split(" = ")
            for phrase in phrases.split(", "):
                yield fold(phrase).split(), meant


class _Dictionary(NamedTuple):
    """English words in order. Sets would take several times the memory."""

    usual: Strings
    rare: Strings
    """Those with the least count, which is given to any word that was hardly ever met."""


@cache
def _dictionary() -> _Dictionary:
    from spellchecker import SpellChecker  # slow to load, and only mending needs it

    counts = SpellChecker("en").word_frequency.dictionary
    least = min(counts.values())
    usual = sorted(word.encode() for word, count in counts.items() if count > least)
    rare = sorted(word.encode() for word, count in counts.items() if count == least)
    return _Dictionary(Strings.of(usual), Strings.of(rare))
