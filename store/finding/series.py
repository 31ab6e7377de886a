"""A series in its own order: 1, 2, 10, however the numbers are written."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description, Series, trimmed
from store.describing.tags import MARC21
from store.finding.chatter import series_meant_by
from store.finding.grammar import PlainRequest
from store.folding import fold
from store.ranking.criteria import Phrase
from store.record import Field, Record
from store.search.merged import Hit, MergedList, Source
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, words_of

_TAGS = {tag for part in ("series", "series title", "author's series") for tag in MARC21[part].tags}
# A longer list for some words of a series' name is of many series, and stays as it was ranked.
_MOST_FOR_SOME_WORDS = 500
_RECORDS_PER_BATCH = 500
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


class _Place(NamedTuple):
    """Where a record files among those of a series. The fields are in the order of their weight."""

    is_in_none: bool = True
    is_in_another: bool = True
    name: str = ""
    has_no_number: bool = True
    numbers: tuple[int, ...] = ()


def series_asked(
    catalogs: Mapping[Source, Catalog], request: PlainRequest, hits: MergedList[Source]
) -> str:
    """Return the words by which a request names a series, if it is a series that it wants."""
    wanted = request.wanted
    if any(term.is_alternative for term in wanted):
        return ""
    named = [term for term in wanted if term.where is Where.SERIES]
    typed = " ".join(term.text for term in named or wanted)
    name = typed if named else _without_its_ending(catalogs.values(), typed)
    if not name or ((named or name != typed) and len(hits) <= _MOST_FOR_SOME_WORDS):
        return name
    if not named and any(term.where is not Where.ANYWHERE for term in wanted):
        return ""
    within = 0
    for source, results in hits.lists.items():
        if members := _in_series(catalogs[source], name, len(hits) <= _MOST_FOR_SOME_WORDS):
            if not named and catalogs[source].stems.titled(name):  # that book comes first
                return ""
            within += members.intersection_cardinality(results.members)
    return name if 2 * within > len(hits) else ""


def asks_for_an_order(catalogs: Mapping[Source, Catalog], request: PlainRequest) -> bool:
    """Return whether a line ends as `dune books in order` does."""
    typed = " ".join(term.text for term in request.wanted)
    return fold(typed).endswith(" ORDER") and _without_its_ending(catalogs.values(), typed) != typed


def _without_its_ending(catalogs: Iterable[Catalog], line: str) -> str:
    """Return `dune` for `dune series`, if any catalogue takes it so."""
    words = words_of(line)
    name = min((series_meant_by(catalog, words) for catalog in catalogs), key=len)
    return line if name == words else " ".join(name)


def names_a_series(catalog: Catalog, name: str, members: AbstractBitMap) -> bool:
    """Return whether most of a few records are in a series with these words."""
    within = _in_series(catalog, name, may_be_part=True).intersection_cardinality(members)
    return 2 * within > len(members)


def _in_series(catalog: Catalog, name: str, may_be_part: bool) -> AbstractBitMap:
    """Return the records of a series. Several words `may_be_part` of its title."""
    if may_be_part and len(_words(name)) > 1:
        return Phrase(name, Where.SERIES).likely(catalog)
    return catalog.find_entry("SE", name) if "SE" in catalog.info.indexes else BitMap()


def in_series_order(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], name: str
) -> MergedList[Source] | None:
    """Return the hits by their numbers in a series, or None if none of them has a number."""
    places: dict[Hit[Source], _Place] = {}
    words = _words(name)
    for source, results in hits.lists.items():
        for page in results.pages(_RECORDS_PER_BATCH):
            for number, field in catalogs[source].fields(page, *_TAGS):
                hit = Hit(source, number)
                own = (_place(series, words) for series in _statements(field))
                places[hit] = min([places.get(hit, _Place()), *own])
    if all(place.has_no_number for place in places.values()):
        return None
    return MergedList.of(sorted(hits, key=lambda hit: places.get(hit, _Place())))


def number_in_series(record: Record, name: str) -> str:
    """Return a record's number in a series, after the series' title if that is not just `name`."""
    fields = (field for field in Description(record).record.fields if field.linked_tag in _TAGS)
    stated, words = [series for field in fields for series in _statements(field)], _words(name)
    series = min(stated, key=lambda series: _place(series, words), default=Series())
    place = _place(series, words)
    if place.is_in_none or not series.number:
        return ""
    if place.is_in_another:
        return f"{series.title} ; {series.number}"
    number = series.number.removesuffix(".")
    return f"no. {number}" if number.isalnum() else number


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
        title, _, number = title.partition(" ; ")
        yield Series(trimmed(title), trimmed(number))


def _place(series: Series, words: list[str]) -> _Place:
    own = _words(series.title)
    # The search found other endings of the words too.
    if not all(any(other.startswith(word[:4]) for other in own) for word in words):
        return _Place()
    numbers = _numbers(series.number)
    return _Place(False, own != words, " ".join(own), not numbers, numbers)


def _words(title: str) -> list[str]:
    return [word for word in fold(title).split() if word not in COMMON_WORDS]


def _numbers(text: str) -> tuple[int, ...]:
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
