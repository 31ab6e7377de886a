"""Taking each record's main entry, filing title and year, which a load stores for sorting.

They are cut from a whole batch at once. A part that only `Description` can tell is left empty, and
`store.search.sorting` then reads the record. A test holds the two ways equal.
"""

from itertools import repeat

import numpy as np

from store.batches.phrases import Phrases
from store.batches.values import Values
from store.describing.description import TITLE_SUBFIELDS, find_year, trimmed, without_article
from store.describing.roles import MAIN_ENTRY_TAGS
from store.indexes.runs import IntArray


def sort_lines(phrases: Phrases) -> list[bytes]:
    """Return for each record its folded main entry, title and year, with tabs between them."""
    batch = phrases.batch
    title_places = np.flatnonzero(batch.are_tagged(["245"]))
    author_places = np.flatnonzero(batch.are_tagged(MAIN_ENTRY_TAGS))
    titles, authors = _titles(phrases, title_places), _authors(phrases, author_places)
    dates = phrases.control_fields(["008"], (7, 10))
    stated = zip(dates.owners.tolist(), dates.keyed_by(find_year).as_list(), strict=True)
    years = dict(reversed(list(stated)))  # so that a record's first 008 wins

    title_counts = np.bincount(batch.owners[title_places], minlength=len(batch))
    author_counts = np.bincount(batch.owners[author_places], minlength=len(batch))
    has_author = np.isin(np.arange(len(batch)), [at for at, name in authors.items() if name])
    for at in np.flatnonzero((title_counts != 1) | (author_counts != has_author)).tolist():
        titles.pop(at, None)
    columns = (map(part.get, range(len(batch)), repeat(b"")) for part in (authors, titles, years))
    return list(map(b"\t".join, zip(*columns, strict=True)))


def _titles(phrases: Phrases, wanted: IntArray) -> dict[int, bytes]:
    places, whole = phrases.joined(["245"], TITLE_SUBFIELDS)
    texts, counts = whole.as_stored(), phrases.nonfiling_counts(places, 2)
    for at in np.flatnonzero(counts).tolist():
        texts[at] = without_article(trimmed(texts[at]), str(counts[at]))
    return _folded(Values.of(whole.owners, texts).where(np.isin(places, wanted)))


def _authors(phrases: Phrases, wanted: IntArray) -> dict[int, bytes]:
    places, names = phrases.joined(MAIN_ENTRY_TAGS, "ab")
    return _folded(names.where(np.isin(places, wanted)))


def _folded(values: Values) -> dict[int, bytes]:
    return dict(zip(values.owners.tolist(), values.folded().split(b"\n"), strict=False))
