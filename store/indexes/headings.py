"""The headings that an index definition finds in some records, for a load and for a browse."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from store.batches.arrays import EMPTY_ARRAY, IntArray
from store.batches.batch import PackedBatch
from store.batches.phrases import Phrases
from store.batches.strings import Strings
from store.batches.values import Values
from store.describing.description import article_length
from store.folding import MARK
from store.indexes.definitions import Definition, FieldSource
from store.indexes.schemes import Scheme, Subdivided
from store.text.splitting import split_words

# Spellings are not stored: an entry's commonest one is counted in its records when it is shown,
# and beyond this many records in an even sample of them.
SPELLING_SAMPLE = 400
_RECORDS_PER_BATCH = 500
_NONE = Values(EMPTY_ARRAY, b"")


class Headings(NamedTuple):
    filed: Values
    """The headings without their initial articles."""
    uncut: Values
    """The whole of those that had an article."""


def headings_in(
    phrases: Phrases, source: FieldSource, *, marked: str = "", keeps_codes: bool = False
) -> Headings:
    """Return one source's headings. See `Phrases.joined` for the options."""
    tags = source.tags.split()
    if not source.subfields:
        return Headings(phrases.control_fields(tags, source.positions), _NONE)
    places, whole = phrases.joined(
        tags,
        source.subfields,
        until=source.until,
        each=source.each,
        marked=marked,
        keeps_codes=keeps_codes,
        second_indicator=source.second_indicator,
    )
    if not (source.nonfiling and whole.data):
        return Headings(whole, _NONE)
    counts = phrases.nonfiling_counts(places, source.nonfiling)
    starts = whole.starts + _article_sizes(whole, counts)
    filed = Values.cut(whole.owners, whole.data, starts, whole.stops) if counts.any() else whole
    return Headings(filed, whole.where(starts > whole.starts))


def _article_sizes(headings: Values, counts: IntArray) -> IntArray:
    """Return how many bytes of each heading are its article, given the counts of the indicators."""
    # Most counts are of plain letters and end at a blank, so they are right as they stand.
    beyond_ascii = np.flatnonzero(headings.array >= 0x80)
    cuts = np.minimum(headings.starts + counts, headings.stops)
    is_plain = beyond_ascii.searchsorted(cuts) == beyond_ascii.searchsorted(headings.starts)
    is_plain &= (cuts < headings.stops) & (headings.array[cuts - 1] == ord(" "))
    sizes = np.where(is_plain, counts, 0)
    for at in np.flatnonzero((counts > 0) & ~is_plain).tolist():
        text = headings.data[headings.starts[at] : headings.stops[at]].decode()
        sizes[at] = len(text[: article_length(text, str(counts[at]))].encode())
    return sizes


def headings_for(scheme: Scheme, phrases: Phrases, source: FieldSource) -> Headings:
    """Return one source's headings, with their subdivisions marked if the scheme files those."""
    marked = source.subdivisions if isinstance(scheme, Subdivided) else ""
    return headings_in(phrases, source, marked=marked)


def filed_lines(scheme: Scheme, headings: Values) -> bytes:
    """Return each heading as the scheme files it, on a line of its own."""
    if not headings.data:
        return b""
    if scheme.only_folds:
        return scheme.tidy(Values(headings.owners, scheme.prepare(headings.data)).folded())
    return scheme.filed(headings.as_stored())


def keys_on(scheme: Scheme, lines: bytes) -> tuple[Strings, IntArray]:
    """Return the keys on the lines of `filed_lines`, and the number of each one's line."""
    if scheme.files_words:
        return split_words(lines)[:2]
    keys = Strings.from_lines(lines)
    return keys, np.arange(len(keys))


def spellings(
    definition: Definition, phrases: Phrases, wanted: Collection[str] | None = None
) -> Iterator[tuple[int, str, str]]:
    """Yield a record's place, a key that it has, and how it spells that key."""
    scheme = definition.scheme
    for source in definition.sources:
        headings = headings_for(scheme, phrases, source).filed
        if not headings.data:
            continue
        keys, lines = keys_on(scheme, filed_lines(scheme, headings))
        shown = headings_in(phrases, source, marked=source.subdivisions, keeps_codes=True).filed
        texts, owners = shown.as_stored(), shown.owners.tolist()
        for key, line in zip(map(bytes.decode, keys.as_list()), lines.tolist(), strict=True):
            if wanted is None or key in wanted:
                spelled = scheme.spell(_with_codes(texts[line]), key)
                yield owners[line], key, unicodedata.normalize("NFC", spelled)


def commonest_spellings(
    definition: Definition,
    having: Mapping[str, BitMap],
    read: Callable[[BitMap], tuple[list[int], PackedBatch]],
) -> dict[str, str]:
    """Return how most of each key's records spell it. `read` is `Catalog.books`."""
    samples = {
        key: BitMap(numbers.to_array()[:: 1 + (len(numbers) - 1) // SPELLING_SAMPLE])
        for key, numbers in having.items()
        if numbers
    }
    wanted, found = BitMap.union(BitMap(), *samples.values()), set()
    for start in range(0, len(wanted), _RECORDS_PER_BATCH):
        numbers, batch = read(wanted[start : start + _RECORDS_PER_BATCH])
        for place, key, spelling in spellings(definition, Phrases(batch), samples):
            if numbers[place] in samples[key]:
                found.add((numbers[place], key, spelling))
    tally = Counter((key, spelling) for _, key, spelling in sorted(found))
    return dict(pair for pair, _ in reversed(tally.most_common()))


def _with_codes(heading: str) -> str:
    """Write each marked subdivision as a browse shows it, as in `Libraries $X Automation`."""
    first, *subdivisions = heading.split(MARK.decode())
    return first + "".join(
        f" ${subdivision[:1].upper()} {subdivision[1:]}" for subdivision in subdivisions
    )
