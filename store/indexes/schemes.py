"""Schemes: how text becomes keys when a record is filed, and spans of keys when it is sought."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from store.description import find_year, trimmed
from store.dolby import dolby_codes
from store.folding import ends_word, fold, fold_lines

_AFTER_EVERY_LETTER = "\U0010ffff"
_AFTER_BLANK = "!"
_AFTER_POINT = "/"


class Span(NamedTuple):
    """The keys from `low` up to, but not including, `high`."""

    low: str
    high: str


Lookup: TypeAlias = list[list[Span]]
"""A record is found if, for every inner list, it has a key in one of that list's spans."""


def beginning_with(key: str, *, whole_word: bool = False) -> Span:
    return Span(key, key + (_AFTER_BLANK if whole_word else _AFTER_EVERY_LETTER))


def exactly(key: str) -> Span:
    return Span(key, key + " ")


class Scheme:
    """Whole headings, found by their beginning. The other schemes vary this one."""

    one_per_record = False
    """Whether only the first key that a record offers is filed."""
    files_words = False
    """Whether each word of what `filed` gives is a key of its own."""

    @property
    def only_folds(self) -> bool:
        return type(self).filed is Scheme.filed

    def key(self, text: str) -> str:
        """The key that typed text stands for; empty if it holds nothing to look for."""
        return fold(_SUBFIELD_MARK.sub(" ", text))

    def filed(self, headings: Sequence[str]) -> bytes:
        """The key under which each of these headings is filed, on a line of its own."""
        return fold_lines(headings)

    def keys(self, heading: str) -> list[str]:
        key = self.filed([heading]).decode()[:-1]
        return key.split() if self.files_words else [key]

    def lookup(self, text: str) -> Lookup:
        # `$X` is nearly always a subfield mark, but a title can hold one as text.
        readings = dict.fromkeys([self.key(text), fold(text)] if "$" in text else [self.key(text)])
        return [[beginning_with(key, whole_word=ends_word(text)) for key in readings if key]]

    def spell(self, heading: str, key: str) -> str:
        """How a browse shows the heading that gave this key."""
        return trimmed(heading)


_SUBFIELD_MARK = re.compile(r"\$[A-Za-z]")


def _lines(keys: Iterable[str]) -> bytes:
    return "\n".join([*keys, ""]).encode()


def _together(texts: Sequence[str]) -> str:
    """As one, for a pattern to run over once."""
    return "".join([text.replace("\x1e", " ") + "\x1e" for text in texts])


def _parted(text: str) -> list[str]:
    return text.split("\x1e")[:-1]


class Words(Scheme):
    """Every word on its own, so that they can be asked for in any order."""

    files_words = True

    def lookup(self, text: str) -> Lookup:
        *whole, last = fold(text).split() or [""]
        spans = [exactly(word) for word in dict.fromkeys(whole)]
        spans.append(beginning_with(last, whole_word=ends_word(text)))
        return [[span] for span in spans]

    def spell(self, heading: str, key: str) -> str:
        words = (word.strip("\"'“”‘’«»¿¡!?()[],.:;") for word in re.split(r"[\s/-]", heading))
        return next((word for word in words if fold(word) == key), key)


class Dolby(Scheme):
    """Surnames by their sound."""

    def key(self, text: str) -> str:
        # A code may be typed too, as a browse shows it. It has no vowels, unlike a name.
        code = re.fullmatch(r"([BDFGHJKLMNPQRSVW*]+)( \(.*\))?", text.strip().upper())
        return code[1] if code else self.keys(text)[0]

    def filed(self, headings: Sequence[str]) -> bytes:
        return dolby_codes([heading.partition(",")[0] for heading in headings])

    def lookup(self, text: str) -> Lookup:
        key = self.key(text)
        whole = "," in text or ends_word(text.removesuffix("*"))
        return [[beginning_with(key, whole_word=whole)] if key else []]

    def spell(self, heading: str, key: str) -> str:
        return f"{key} ({trimmed(heading.partition(',')[0])})"


class Year(Scheme):
    """The year of publication, found by its beginning or within a range."""

    one_per_record = True

    def filed(self, headings: Sequence[str]) -> bytes:
        years = {heading: find_year(heading) for heading in set(headings)}
        return _lines(map(years.__getitem__, headings))

    def lookup(self, text: str) -> Lookup:
        years = re.fullmatch(r"\s*([0-9]{1,4})?\s*[-–]\s*([0-9]{1,4})?\s*", text)
        if not years:
            return super().lookup(text)
        first, last = years[1] or "0000", years[2] or "9999"
        if len(first) == 4:
            last = first[: 4 - len(last)] + last  # 1960-69
        low, high = sorted([first.zfill(4), last.zfill(4)])
        return [[Span(low, exactly(high).high)]]

    def spell(self, heading: str, key: str) -> str:
        return key


class ClassNumber(Scheme):
    """Call numbers. A point between digits is kept, since QA76.9 is not QA769 or QA76 9."""

    def key(self, text: str) -> str:
        return self.keys(text)[0]

    def filed(self, headings: Sequence[str]) -> bytes:
        # Folding keeps the signs, which hold the points' places meanwhile.
        lines = fold_lines(_parted(re.sub(r"\.(?<=[0-9]\.)(?=[0-9])", "+#+", _together(headings))))
        return re.sub(rb"(?m)^([A-Z]{1,3}) (?=[0-9])", rb"\1", lines.replace(b"+#+", b"."))  # QA 76

    def lookup(self, text: str) -> Lookup:
        key = self.key(text)
        if text.endswith("."):  # the class itself and all its decimal divisions
            return [[Span(key, key + _AFTER_POINT)]]
        return [[beginning_with(key, whole_word=ends_word(text))]]


class Dewey(ClassNumber):
    """Dewey numbers, less the slashes that show where a small library may cut them."""

    def filed(self, headings: Sequence[str]) -> bytes:
        return super().filed(_parted(_together(headings).replace("/", "").replace("'", "")))


class Identifier(Scheme):
    """Standard numbers and control numbers, without their hyphens, blanks and qualifiers."""

    def key(self, text: str) -> str:
        return self.keys(text)[0]

    def filed(self, headings: Sequence[str]) -> bytes:
        numbers = zip(map(_QUALIFIED_NUMBER.match, headings), headings, strict=True)
        return fold_lines([one[1] or one[2] if one else text for one, text in numbers]).replace(
            b" ", b""
        )

    def lookup(self, text: str) -> Lookup:
        key = self.key(text)
        others = [exactly(other) for other in (_other_isbn(key), _padded_lccn(text)) if other]
        return [[beginning_with(key, whole_word=ends_word(text)), *others]]

    def spell(self, heading: str, key: str) -> str:
        return key


# "0-471-38314-7 (cloth) :" and "   85012345 //r86"
_QUALIFIED_NUMBER = re.compile(
    r"\s*(?:((?:[0-9]-?){9,12}[0-9Xx])\s*(?:[(:]|[a-z]{2})|([a-z ]*[0-9]{8,10})\s*/)"
)


def _other_isbn(key: str) -> str:
    """The 13-digit form of a sound 10-digit ISBN, or the reverse; otherwise empty."""
    isbn = re.fullmatch("(?:978)?([0-9]{9})[0-9X]", key)
    if not isbn:
        return ""
    core = isbn[1]
    sum_of_10 = sum(int(digit) * place for place, digit in enumerate(core, 1))
    sum_of_13 = sum(int(digit) * (1, 3)[place % 2] for place, digit in enumerate("978" + core))
    short, long = core + "0123456789X"[sum_of_10 % 11], f"978{core}{-sum_of_13 % 10}"
    return {short: long, long: short}.get(key, "")


def _padded_lccn(text: str) -> str:
    """A card number as books print it (`85-2`) in the form that records hold (`85000002`)."""
    lccn = re.fullmatch(r"\s*([A-Za-z]{0,3}) ?([0-9]{2}|[0-9]{4})-([0-9]{1,5})\s*", text)
    return lccn[1].upper() + lccn[2] + lccn[3].zfill(6) if lccn else ""


SCHEMES: dict[str, Scheme] = {
    "heading": Scheme(),
    "words": Words(),
    "dolby": Dolby(),
    "year": Year(),
    "class": ClassNumber(),
    "dewey": Dewey(),
    "identifier": Identifier(),
}
