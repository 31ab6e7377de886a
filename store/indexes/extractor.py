"""Taking the keys of many records at once. A load spends its time here."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from store.books import as_book
from store.indexes.definitions import Definition
from store.indexes.descriptors import descriptor_keys
from store.indexes.headings import as_filed, headings
from store.indexes.pages import ALIAS, SHOWN
from store.indexes.runs import DETAIL_BITS, Numbers, Run, gathered, joined
from store.indexes.schemes import Scheme
from store.record import Record
from store.words.extractor import split_words, word_run


class Keys(NamedTuple):
    """For each inverted file. The records are numbered by their place, from 0."""

    headings: Run
    words: Run
    dictionary: Run


def extract(definitions: Iterable[Definition], records: Sequence[Record]) -> Keys:
    records = list(map(as_book, records))
    by_tag: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for place, record in enumerate(records):
        for field in record.fields:
            tag, value = field
            by_tag[field.linked_tag if tag == "880" else tag].append((place, value))
    runs = []
    for definition in sorted(definitions, key=lambda definition: definition.code):
        shown, aliases = _headings_of(definition, by_tag)
        for kind, found in ((SHOWN, shown), (ALIAS, aliases)):
            runs.append(_filed(definition.scheme, found).under(f"{definition.code}{kind}".encode()))
    keys, places = descriptor_keys(by_tag)
    runs.append(gathered(keys, np.array(places, np.int64) << DETAIL_BITS))
    return Keys(joined(runs), word_run(records), joined([]))


def _headings_of(
    definition: Definition, by_tag: dict[str, list[tuple[int, str]]]
) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    shown, aliases = [], []
    for source in definition.sources:
        for tag in source.tags.split():
            for place, value in by_tag.get(tag, ()):
                for heading in headings(value, source):
                    if source.nonfiling and (filed := as_filed(heading, value, source)) != heading:
                        aliases.append((place, heading))
                        heading = filed
                    shown.append((place, heading))
    return shown, aliases


def _filed(scheme: Scheme, found: list[tuple[int, str]]) -> Run:
    places: Numbers = np.array([place for place, _ in found], np.int64)
    lines = scheme.filed([heading for _, heading in found])
    if scheme.files_words:
        keys, line_numbers, _ = split_words(lines)
        places = places[line_numbers]
    else:
        keys = lines.splitlines()
    if scheme.one_per_record:
        offers = zip(reversed(places.tolist()), reversed(keys), strict=True)
        firsts = {place: key for place, key in offers if key}
        keys, places = list(firsts.values()), np.array(list(firsts), np.int64)
    return gathered(keys, places << DETAIL_BITS)
