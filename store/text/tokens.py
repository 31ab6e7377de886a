"""The words of a text, alike for records and requests."""

import re
import unicodedata

from store.folding import MARK, CharacterTable, fold

# Intrex's own list. "&" is "and".
COMMON_WORDS = frozenset("A BY AS AT IN OF ON TO AND FOR THE WITH FROM & + #".split())  # noqa: SIM905
ARTICLES = ("THE", "A", "AN")

# Scripts with no blanks between words: Thai, Lao, Burmese, Khmer, Japanese, Chinese; and Korean,
# which joins its particles on. Each character is filed as a word, and found beside its neighbours.
_UNSPACED_CHARACTERS = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u30ff\u3400-\u9fff\uac00-\ud7a3"
    "\uf900-\ufaff\U00020000-\U0003ffff"
)
# These patterns are slow to compile, so that is left until they are used.
_UNSPACED = f"([{_UNSPACED_CHARACTERS}])"
_BLANK_INSIDE_UNSPACED = f"(?<=[{_UNSPACED_CHARACTERS}]) (?=[{_UNSPACED_CHARACTERS}])"
# An index of words has no places, so there each character is filed with the five after it.
# A word in other letters that stands among them is filed whole.
_PART = f"(?=([{_UNSPACED_CHARACTERS}].{{0,5}})).|([^{_UNSPACED_CHARACTERS}]+)"

# The words that French, Italian and Catalan shorten before a vowel, as in l'imprimerie.
_ELIDED = re.compile(
    r"""(?<![\w'\u0300-\u036f]) (?: [cdjlmnst] | qu | (?:jus|lors|puis|quoi|quel)qu | un | gl | sant
    | anch | quest | (?:a|co|da|de|ne|que|su)ll | (?:a|da|de|ne|su)gl ) $""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST_ELIDED = 12
# In a long text, a pattern finds these over twice as quickly as `bytes.replace` does.
_OTHER_APOSTROPHES = [re.compile(apostrophe.encode()) for apostrophe in "’ʼ"]
_APOSTROPHE_BEFORE_VOWEL = re.compile(rb"'(?=[AEIOUYHaeiouyh0-9\xc3-\xc5])")
# A Greek letter on its own is filed under its name, so that ALPHA finds α-iron.
LETTER_NAMES = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
}


def words_of(text: str) -> list[str]:
    """Return the folded words of a text. Common words are kept, since they count as places."""
    if text.isascii():
        return fold(text).split()
    words = spaced(fold(text)).split()
    return [LETTER_NAMES.get(word, word) for word in words]


def spaced(folded: str) -> str:
    return " ".join(re.split(_UNSPACED, folded))


def pieces_of(text: str) -> list[str]:
    """Return the text as it is written, cut before and after each word."""
    return [
        piece
        for part in re.split(r"([\s\-/,;:.()\"]+)", text)
        for piece in re.split(_UNSPACED, part)
        if piece
    ]


def word_spans(text: str) -> list[tuple[int, int]]:
    """Return where each word starts and ends in the text as it is written."""
    return [found.span() for found in _WORD_OF_KINDS.finditer(text.translate(_KINDS))]


def _kind_of_character(character: str) -> str:
    """Return m for a mark, u for a word by itself, w for a part of one, or what may join them."""
    if character in "'’ʼ":
        return "'"
    if character in "+#":
        return "+"
    if unicodedata.category(character).startswith("M"):
        return "m"
    if not character.isalnum():
        return " "
    return "u" if not character.isascii() and is_unspaced(character) else "w"


_KINDS = CharacterTable(_kind_of_character)
_WORD_OF_KINDS = re.compile("um*|w[wm]*(?:'w[wm]*)*[+]*")


def is_unspaced(word: str) -> bool:
    """Return whether a word is in a script without blanks between words, such as Chinese."""
    return bool(re.fullmatch(_UNSPACED, word))


def unspaced_parts(folded: str) -> list[str]:
    """Return the keys that let a search begin anywhere in the text's unspaced words."""
    words = re.sub(_BLANK_INSIDE_UNSPACED, "", folded).split()
    matches = (
        found for word in words if re.search(_UNSPACED, word) for found in re.findall(_PART, word)
    )
    return [unspaced or other for unspaced, other in matches]


def covering_parts(word: str) -> list[str]:
    """Return the `unspaced_parts` of a typed word, less those that the one before them implies."""
    if word.isascii():
        return []
    parts = unspaced_parts(word)
    return [part for at, part in enumerate(parts) if not (at and parts[at - 1].endswith(part))]


def mark_elisions(text: bytes) -> bytes:
    """Prepare text in UTF-8 for folding, so that l'imprimerie becomes `L$IMPRIMERIE`."""

    def marked(found: re.Match[bytes]) -> bytes:
        before = text[max(found.start() - _LONGEST_ELIDED, 0) : found.start()]
        return MARK if _ELIDED.search(before.decode(errors="ignore")) else found[0]

    for apostrophe in _OTHER_APOSTROPHES:
        text = apostrophe.sub(b"'", text)
    return _APOSTROPHE_BEFORE_VOWEL.sub(marked, text)


def forms_of(word: bytes) -> list[bytes]:
    """Return the keys of a folded word: for `L$IMPRIMERIE`, LIMPRIMERIE and IMPRIMERIE."""
    if b"$" not in word:
        return [word]
    return [word.replace(b"$", b""), word.rpartition(b"$")[2]]


def without_elisions(text: str) -> str:
    """Return the text with imprimerie for l'imprimerie. Records are filed under both."""
    if text.isascii() and "'" not in text:
        return text
    marked = mark_elisions(text.encode()).decode()
    return re.sub(r"\w*" + MARK.decode(), "", marked)
