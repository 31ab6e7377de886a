"""The keys of the file of stems, alike for records and requests.

Stems are those of the Snowball English stemmer, which keeps police apart from policy. Another
version of it, or of OpenCC, may give other keys, so moving to one raises `schema.INDEX_VERSION`.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

from Stemmer import Stemmer

from store.folding import fold
from store.text.stemming import IRREGULAR_PLURALS
from store.text.tokens import COMMON_WORDS, LETTER_NAMES

LENGTHS = "!LENGTHS"
"""The key whose postings say how many words each record has. It sorts before every word."""
TITLE = "!TITLE "
"""Begins the key of a whole title."""
WORKS = "!WORKS"
"""The key whose postings have each record's checksum of `work_keys`."""
WORKS_AS_STATED = "!WORKS AS STATED"
"""The key whose postings have the second checksums."""

_FILED_AS = {
    word.lower().encode() if word.isascii() else word.encode(): filed.lower().encode()
    for word, filed in (IRREGULAR_PLURALS | LETTER_NAMES | dict.fromkeys(COMMON_WORDS, "")).items()
}
_HAN = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]+")
_SPELLED_OUT = {
    unicodedata.normalize(form, case(letter)).encode(): spelled.encode()
    for letter, spelled in {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}.items()
    for form in ("NFC", "NFD")
    for case in (str.lower, str.upper)
}
# Two patterns that each begin with a fixed byte are much quicker than one that does not.
_MAY_BE_SPELLED_OUT = (
    re.compile(b"\xcc[\x88\x8a]"),
    re.compile(b"\xc3[\x84\x85\x96\x98\x9c\xa4\xa5\xb6\xb8\xbc]"),
)


def stems_of(words: list[bytes]) -> list[bytes]:
    """Return the key of each folded word. That of a common word, which is not filed, is empty."""
    lowered = simplified(b"\n".join([*words, b""]).lower()).split(b"\n")[:-1]
    # A stemmer serves one thread at a time, and its own cache only slows it.
    stems: list[bytes] = Stemmer("english", 0).stemWords(map(_FILED_AS.get, lowered, lowered))
    return stems


@lru_cache(maxsize=20_000)
def stem_of(word: str) -> str:
    return stems_of([word.encode()])[0].decode()


def title_keys(folded_lines: bytes) -> bytes:
    """Return each folded title without its blanks and its ANDs, so that those do not count."""
    lines = folded_lines.replace(b" AND ", b" ").translate(None, b" &")
    return simplified(lines)


def title_key(title: str) -> str:
    return title_keys(fold(title).encode()).decode()


def spelled_out(text: bytes) -> bytes:
    """Return text in UTF-8 with Mueller for Müller, and Aarhus for Århus."""
    for letter, spelled in _SPELLED_OUT.items():
        text = text.replace(letter, spelled)
    return text


def places_to_spell_out(text: bytes) -> list[int]:
    """Return a place inside each letter that `spelled_out` may change."""
    return [found.start() for pattern in _MAY_BE_SPELLED_OUT for found in pattern.finditer(text)]


def simplified(text: bytes) -> bytes:
    """Return the text with simplified Chinese characters for traditional ones."""
    if text.isascii():
        return text
    return _HAN.sub(lambda run: "".join(map(_simplified_character, run[0])), text.decode()).encode()


@cache
def _simplified_character(character: str) -> str:
    return _converter()(character)


@cache
def _converter() -> Callable[[str], str]:
    from opencc import OpenCC  # slow to import, and few catalogues need it

    convert: Callable[[str], str] = OpenCC("t2s").convert
    return convert
