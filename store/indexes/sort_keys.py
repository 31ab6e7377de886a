"""Taking each record's main entry, filing title and year, which a load stores for sorting.

They are cut from a whole batch at once. A part that only `Description` can tell is left empty, and
`store.search.sorting` then reads the record. A test holds the two ways equal.
"""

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
    fixed = np.flatnonzero(batch.are_tagged(["008"]))[::-1]  # so that a record's first one wins
    starts = batch.starts[fixed]
    dates = Values.cut(
        batch.owners[fixed], batch.data, starts, np.minimum(starts + 11, batch.stops[fixed])
    )
    stated = [text[7:11] if text.isascii() else b"" for text in dates.data.split(b"\x1e")]
    valid = {text for text in set(stated) if find_year(text.decode())}
    owners = dates.owners.tolist()
    years = {at: text if text in valid else b"" for at, text in zip(owners, stated, strict=False)}
    title_counts = np.bincount(batch.owners[title_places], minlength=len(batch)).tolist()
    author_counts = np.bincount(batch.owners[author_places], minlength=len(batch)).tolist()
    lines = []
    for at, (title_count, author_count) in enumerate(zip(title_counts, author_counts, strict=True)):
        author = authors.get(at, b"")
        is_ordinary = title_count == 1 and author_count == (1 if author else 0)
        title = titles.get(at, b"") if is_ordinary else b""
        lines.append(b"\t".join((author, title, years.get(at, b""))))
    return lines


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
