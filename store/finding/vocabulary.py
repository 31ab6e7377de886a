"""The words that TMS knows without any catalogue: the entry vocabulary, and plain English.

The entry vocabulary is in the folder `everyday`. It leads from a patron's words to Library of
Congress subject headings.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

from store.folding import fold
from store.stem_index.keys import stem_of
from store.text.tokens import COMMON_WORDS

_FOLDER = Path(__file__).with_name("everyday")
# Headings that the Library of Congress has renamed, which older records still have.
_FORMER_NAMES = {
    "African American": "Afro-American",
    "Cooking": "Cookery",
    "Older people": "Aged",
    "People with disabilities": "Handicapped",
}


def headings_meant_by(words: Sequence[str]) -> list[str]:
    """Return the headings for a phrase of folded words, the best first."""
    if words[0] in COMMON_WORDS or words[-1] in COMMON_WORDS:
        return []
    keys = singulars_of(words[0]) if len(words) == 1 else [_key(words)]
    line = next(filter(None, map(_entries().get, keys)), "")
    headings = line.split(" | ") if line else []
    former = [
        heading.replace(now, then, 1)
        for heading in headings
        for now, then in _FORMER_NAMES.items()
        if heading.startswith(now)
    ]
    return list(dict.fromkeys([*headings, *former]))


def singulars_of(word: str) -> list[str]:
    """Return a folded word, and whatever it may be the plural of."""
    endings = {"S": "", "ES": "", "IES": "Y"}
    return [word, *(word[: -len(end)] + own for end, own in endings.items() if word.endswith(end))]


@lru_cache(maxsize=1024)
def is_real_word(word: str) -> bool:
    """Return whether a folded word is everyday or dictionary English."""
    return bool(headings_meant_by([word])) or f"\n{word.lower()}\n" in _dictionary()


def _key(words: Sequence[str]) -> str:
    """A word alone keeps its ending, or training would mean trains."""
    telling = [word for word in words if word not in COMMON_WORDS]
    return " ".join(map(stem_of, telling)) if len(telling) > 1 else "".join(telling)


@cache
def _entries() -> dict[str, str]:
    entries: dict[str, str] = {}
    for path in sorted(_FOLDER.glob("*.txt")):
        for line in path.read_text("utf-8").splitlines():
            if line and not line.startswith("#"):
                phrases, headings = line.split(" = ")
                for phrase in phrases.split(", "):
                    entries.setdefault(_key(fold(phrase).split()), headings)
    return entries


@cache
def _dictionary() -> str:
    """Return the words as one text, which takes a twentieth of the memory that a set would."""
    from spellchecker import SpellChecker  # slow to load, and only mending needs it

    return "\n".join(["", *SpellChecker("en"), ""])
