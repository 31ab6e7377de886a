"""Taking the keys of many records at once. A load spends its time here."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from store.books import as_book
from store.description import without_article
from store.indexes import descriptors
from store.indexes.definitions import Definition, Source
from store.indexes.headings import headings
from store.indexes.pages import ALIAS, SHOWN
from store.indexes.runs import DETAIL_BITS, NOTHING, Run, gathered, joined
from store.indexes.schemes import Scheme
from store.record import Record
from store.slabs.phrases import Phrases
from store.slabs.slab import PackedSlab
from store.slabs.values import Values
from store.words.extractor import split_words, word_run


class Keys(NamedTuple):
    """For each inverted file. The records are numbered by their place, from 0."""

    headings: Run
    words: Run
    dictionary: Run


def slab_of(records: Sequence[Record]) -> PackedSlab:
    return PackedSlab([as_book(record).pack() for record in records])


def extract(definitions: Iterable[Definition], books: PackedSlab) -> Keys:
    phrases, runs = Phrases(books), []
    for definition in sorted(definitions, key=lambda definition: definition.code):
        found = [_headings_of(source, phrases) for source in definition.sources]
        for side, kind in enumerate((SHOWN, ALIAS)):
            run = _filed(definition.scheme, [pair[side] for pair in found])
            runs.append(run.under(f"{definition.code}{kind}".encode()))
    return Keys(joined([*runs, _descriptors(phrases)]), word_run(phrases), joined([]))


def _headings_of(source: Source, phrases: Phrases) -> tuple[Values, Values]:
    """As they are filed; and as aliases, those that lost an article by that."""
    tags, none = source.tags.split(), Values(NOTHING, b"")
    if not source.subfields:
        fields = list(phrases.fields(tags))
        owners = np.array([owner for owner, _, _ in fields], np.int64)
        return Values.of(owners, [headings(value, source)[0] for _, _, value in fields]), none
    places, whole = phrases.joined(tags, source.subfields, until=source.until, each=source.each)
    if not source.nonfiling:
        return whole, none
    counts, texts = phrases.indicators(places, source.nonfiling), whole.as_stored()
    is_cut = np.zeros(len(texts), bool)
    for at in np.flatnonzero((counts > ord("0")) & (counts <= ord("9"))).tolist():
        filed = without_article(texts[at], chr(counts[at]))
        is_cut[at], texts[at] = filed != texts[at], filed
    return Values.of(whole.owners, texts), whole.where(is_cut)


def _filed(scheme: Scheme, parts: list[Values]) -> Run:
    places = np.concatenate([NOTHING, *(part.owners for part in parts)])
    values = Values(places, b"".join(part.data for part in parts))
    lines = values.folded() if scheme.only_folds else scheme.filed(values.as_stored())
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


def _descriptors(phrases: Phrases) -> Run:
    _, whole = phrases.joined(descriptors.DESCRIPTOR_TAGS, "a" + descriptors.SUBDESCRIPTOR_CODES)
    # Folding keeps the signs, which hold the joints' places meanwhile.
    lines = Values(whole.owners, whole.data.replace(b"\x1f", b" ## ")).folded()
    keys = lines.replace(b" ## ", descriptors.JOINT.encode()).splitlines()
    terms = gathered(keys, whole.owners << DETAIL_BITS).under(descriptors.TERMS.encode())
    others = [
        (owner, key.encode())
        for owner, tag, value in phrases.fields(descriptors.CODED_TAGS)
        for key in descriptors.coded_keys(tag, value)
    ]
    owners = np.array([owner for owner, _ in others], np.int64)
    coded, middle = (
        gathered([key for _, key in others], owners << DETAIL_BITS),
        descriptors.TERMS.encode(),
    )
    return joined([coded.between(b"", middle), terms, coded.between(middle, b"\xff")])
