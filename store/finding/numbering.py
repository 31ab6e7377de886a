"""A record's place in a series, however its number is written: `v. III`, `book two`, `#4`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from store.catalog import Catalog
from store.describing.description import Description, Series, trimmed
from store.describing.series_numbers import title_and_number
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Field, Record
from store.sameness.work_titles import IN_A_SERIES
from store.text.tokens import COMMON_WORDS

_TAGS = {tag for part in ("series", "series title", "author's series") for tag in MARC21[part].tags}
_TITLE = MARC21["title"].tag
_OF_ANY_SERIES = frozenset({"CHRONICLES", "SAGA", "SERIES", "TRILOGY"})
_OF_A_SEQUEL = re.compile("(?:FURTHER|MORE|NEW|YOUNG) ")
_VOLUME = re.compile(r"(?:\b(?:book|vol\.?|volume) |#)(\w+)", re.IGNORECASE)
_BARE_IN_BRACKETS = re.compile(r"\(([^()]+) ([0-9]{1,3})\)")
_ROMAN = re.compile("M{0,3}(?:CM|CD|D?C{0,3})(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_ROMAN_DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_NUMBER_WORDS = {
    word: number
    for words in (
        "ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE",
        "FIRST SECOND THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH ELEVENTH TWELFTH",
    )
    for number, word in enumerate(words.split(), 1)
}
_NO_SERIES = Series()


class Place(NamedTuple):
    """Where a record files among those of a series. The fields are in the order of their weight."""

    is_in_none: bool = True
    is_in_another: bool = True
    name: str = ""
    has_no_number: bool = True
    numbers: tuple[int, ...] = ()
    stated: Series = _NO_SERIES

    @property
    def key(self) -> tuple[object, ...]:
        """What it sorts by. Two spellings of one number are equal."""
        return self[:-1]


def places_in(catalog: Catalog, numbers: Iterable[int], name: str) -> dict[int, Place]:
    """Return where each of a few records stands in the series that has these words."""
    fields = defaultdict[int, list[Field]](list)
    for number, field in catalog.fields(numbers, _TITLE, *_TAGS):
        fields[number].append(field)
    words = telling_words(name)
    places = {number: _place_of(own, words) for number, own in fields.items()}
    # Inspector Rebus is the series Rebus, unless several titles end so, or it is a new series.
    fuller = {place.name for place in places.values() if place.name.split()[1:] == words}
    if len(fuller) == 1 and not any(map(_OF_A_SEQUEL.match, fuller)):
        for number, place in places.items():
            if place.name in fuller:
                places[number] = place._replace(is_in_another=False, name=" ".join(words))
    return places


def number_in_series(record: Record, name: str) -> str:
    """Return a record's number in a series, after the series' title if that is not just `name`."""
    place = _place_of(Description(record).record.fields, telling_words(name))
    title, number = place.stated
    if not number:
        return ""
    number = number.removeprefix("#")
    if place.is_in_another:
        return f"{title} ; {number}"
    number = number.removesuffix(".")
    return f"no. {number}" if number.isalnum() else number


def _place_of(fields: list[Field], words: list[str]) -> Place:
    """Go by a record's series statements, or else by its title."""
    stated = (own for field in fields if field.linked_tag in _TAGS for own in _statements(field))
    place = min((_place(series, words) for series in stated), default=Place())
    if place.is_in_none:
        titles = (field.text("abnp") for field in fields if field.tag == _TITLE)
        return _place_by_title(next(titles, ""), words)
    return place


def _place_by_title(title: str, words: list[str]) -> Place:
    """Read `Fog (Ferry tales, #2)`, `Ferry tales, vol. 2` or `Fog (Ferry tales 2)`."""
    if added := IN_A_SERIES.search(title):
        title = added[0]
    volume = _VOLUME.search(title)
    if volume and numbers_in(volume[1]) and set(words) <= set(fold(title).split()):
        return _place(Series(" ".join(words), volume[1]), words)
    if bare := _BARE_IN_BRACKETS.search(title):
        return _place(Series(*bare.groups()), words)
    return Place()


def _statements(field: Field) -> Iterator[Series]:
    """Yield each series that a field names. A second title is of a subseries, or a translation."""
    codes = "tnp" if field.tag in MARC21["author's series"].tags else "anp"
    title = ""
    for code, text in field.subfields:
        if code in codes:
            title = f"{title} {text}"
        elif code == "v" and title:
            yield Series(trimmed(title), trimmed(text))
            title = ""
    if title:
        yield Series(*title_and_number(trimmed(title)))
        yield Series(trimmed(title))  # the number may be part of a name, as in Area 51


def _place(series: Series, words: list[str]) -> Place:
    own = telling_words(series.title)
    # The search found other endings of the words too.
    if not all(any(other.startswith(word[:4]) for other in own) for word in words):
        return Place()
    numbers = numbers_in(series.number)
    return Place(False, own != words, " ".join(own), not numbers, numbers, series)


def telling_words(title: str) -> list[str]:
    """Return NARNIA for The chronicles of Narnia."""
    words = [word for word in fold(title).split() if word not in COMMON_WORDS]
    return [word for word in words if word not in _OF_ANY_SERIES] or words


def numbers_in(text: str) -> tuple[int, ...]:
    """Return (3, 2) for `v. III, no. 2`. A `v.` or a `liv.` before a number is no numeral."""
    words, numbers = re.findall("[0-9]{1,18}|[^ 0-9]+", fold(text)), []
    for at, word in enumerate(words):
        is_label = word in ("V", "LIV") and at + 1 < len(words)
        if word.isdecimal():
            numbers.append(int(word))
        elif word in _NUMBER_WORDS:
            numbers.append(_NUMBER_WORDS[word])
        elif _ROMAN.fullmatch(word) and not is_label:
            numbers.append(_roman_value(word))
    return tuple(numbers)


def _roman_value(numeral: str) -> int:
    digits = [_ROMAN_DIGITS[letter] for letter in numeral]
    pairs = zip(digits, [*digits[1:], 0], strict=True)
    return sum(-digit if digit < following else digit for digit, following in pairs)
