"""The words of a text, alike for records and requests."""

import re
import unicodedata

from store.folding import fold

# Intrex's own list. "&" is "and".
COMMON_WORDS = frozenset("A BY AS AT IN OF ON TO AND FOR THE WITH FROM & + #".split())  # noqa: SIM905

# Scripts that part no words by blanks: Thai, Lao, Burmese, Khmer, Japanese, Chinese; and Korean,
# which joins its particles on. Each character is filed as a word, and found beside its neighbours.
_UNSPACED = re.compile(
    "([\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u30ff\u3400-\u9fff\uac00-\ud7a3"
    "\uf900-\ufaff\U00020000-\U0003ffff])"
)
# A Greek letter on its own is filed under its name, so that ALPHA finds α-iron.
LETTER_NAMES = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
}


def words_of(text: str) -> list[str]:
    """Folded. The common ones are still among them, since they count as places."""
    words = spaced(fold(text)).split()
    return [LETTER_NAMES.get(word, word) for word in words]


def spaced(folded: str) -> str:
    return " ".join(_UNSPACED.split(folded))


def pieces_of(text: str) -> list[str]:
    """The text as it is written, cut before and after each word."""
    return [
        one
        for part in re.split(r"([\s\-/,;:.()\"]+)", text)
        for one in _UNSPACED.split(part)
        if one
    ]


def is_unspaced(word: str) -> bool:
    return bool(_UNSPACED.fullmatch(word))
