"""What a single word of a name is, by the lists of `name_words.toml`."""

import re
from functools import cache
from pathlib import Path

from store.folding import fold, unaccented

EAST_ASIAN = "[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]"
"""A pattern for a letter of Chinese, Japanese or Korean."""
HANGUL = "[\uac00-\ud7af]"
_INITIALS = re.compile(r"(?:[^\W\d](?:\. ?-?|[ -])?){1,4}|(?:(?:IU|IA|TS|[^\W\d])\. ?-?){1,4}")
_PATRONYMIC = re.compile(r"\w{2,}(?:[ОЕ]ВИЧ|[ОЕІ]ВНА|ИЧНА|ЬИЧ|[OE]VICH|[OEI]VNA)|ИЛЬИЧ")


@cache
def words_of_kind(kind: str) -> frozenset[str]:
    """Return one of the lists, folded."""
    words = _table()[kind]
    return frozenset(map(fold, words.split() if isinstance(words, str) else words))


@cache
def _table() -> dict[str, str | list[str]]:
    import tomllib  # a search should start quickly

    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def is_among(kind: str, word: str) -> bool:
    return fold(word) in words_of_kind(kind)


def is_initials(word: str) -> bool:
    """Return whether a word is like `J.`, `J.-P.` or `JRR`, as against `ECO`."""
    if not (word.isupper() and _INITIALS.fullmatch(unaccented(word))):
        return False
    letters = fold(word).replace(" ", "")
    return "." in word or len(letters) < 3 or not set(letters) & {*"AEIOUYАЕИОУЫЭЮЯ"}


def is_forename(word: str) -> bool:
    if is_among("particles", word):
        return False
    first = word.partition("-")[0]
    return is_initials(word) or is_among("forenames", first) or is_among("spanish_forenames", first)


def is_patronymic(word: str) -> bool:
    return bool(_PATRONYMIC.fullmatch(fold(word)))


def is_spanish_surname(word: str) -> bool:
    return is_among("spanish_surnames", word) or fold(word).endswith("EZ")
