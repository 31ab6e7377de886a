"""Taking the keys of many records at once. A load spends its time here."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from store.batches.batch import PackedBatch
from store.batches.phrases import Phrases
from store.batches.privacy import public_batch
from store.batches.values import Values
from store.describing.books import as_book
from store.describing.description import without_article
from store.indexes import descriptors, subdivisions
from store.indexes.definitions import Definition, FieldSource
from store.indexes.headings import headings
from store.indexes.pages import ALIAS, SHOWN
from store.indexes.runs import DETAIL_BITS, EMPTY_ARRAY, IntArray, Run, gathered, joined
from store.indexes.schemes import Scheme, Subdivided
from store.indexes.sort_keys import sort_lines
from store.record import Record
from store.words.extractor import split_words, word_run


class Keys(NamedTuple):
    """The keys for each inverted file. The records are numbered by their place, from 0."""

    headings: Run
    words: Run
    dictionary: Run
    sort_lines: list[bytes]

    @property
    def runs(self) -> tuple[Run, Run, Run]:
        return self.headings, self.words, self.dictionary


def batch_of(records: Sequence[Record]) -> PackedBatch:
    return PackedBatch([as_book(record).pack() for record in records])


def extract(definitions: Iterable[Definition], books: PackedBatch) -> Keys:
    """Return the keys of these records. What the public may not see gives none."""
    phrases, runs = Phrases(public_batch(books)), []
    for definition in sorted(definitions, key=lambda definition: definition.code):
        shown, aliases = _runs_of(definition, phrases)
        runs.append(shown.under(f"{definition.code}{SHOWN}".encode()))
        runs.append(aliases.under(f"{definition.code}{ALIAS}".encode()))
    return Keys(
        joined([*runs, _descriptors(phrases)]), word_run(phrases), joined([]), sort_lines(phrases)
    )


def _runs_of(definition: Definition, phrases: Phrases) -> tuple[Run, Run]:
    """Return the keys of one index that a browse shows, and those that only a search finds."""
    scheme = definition.scheme
    found = [_headings_of(source, scheme, phrases) for source in definition.sources]
    lines, owners = _filed(scheme, [shown for shown, _ in found])
    keys, places = _keys_on(scheme, lines, owners)
    aliases, alias_places = _keys_on(scheme, *_filed(scheme, [whole for _, whole in found]))
    further = list(scheme.aliases(lines))
    aliases += [key for _, key in further]
    alias_places = np.append(alias_places, owners[[line for line, _ in further]])
    if scheme.has_own_order:
        keys = [scheme.sort_key(key.decode()).encode() for key in keys]
    return gathered(keys, places << DETAIL_BITS), gathered(aliases, alias_places << DETAIL_BITS)


def _headings_of(source: FieldSource, scheme: Scheme, phrases: Phrases) -> tuple[Values, Values]:
    """Return the headings as they are filed, and the whole of those that lost an article."""
    tags, none = source.tags.split(), Values(EMPTY_ARRAY, b"")
    if not source.subfields:
        fields = list(phrases.fields(tags))
        owners = np.array([owner for owner, _, _ in fields], np.int64)
        return Values.of(owners, [headings(value, source)[0] for _, _, value in fields]), none
    places, whole = phrases.joined(
        tags,
        source.subfields,
        until=source.until,
        each=source.each,
        marked=source.subdivisions if isinstance(scheme, Subdivided) else "",
        second_indicator=source.second_indicator,
    )
    if not source.nonfiling:
        return whole, none
    texts = whole.as_stored()
    is_cut = np.zeros(len(texts), bool)
    for at, count in phrases.nonfiling_counts(places, source.nonfiling):
        filed = without_article(texts[at], count)
        is_cut[at], texts[at] = filed != texts[at], filed
    return Values.of(whole.owners, texts), whole.where(is_cut)


def _filed(scheme: Scheme, parts: list[Values]) -> tuple[bytes, IntArray]:
    """Return a line for each heading, and the place of each one's record."""
    owners = np.concatenate([EMPTY_ARRAY, *(part.owners for part in parts)])
    data = b"".join(part.data for part in parts)
    if scheme.only_folds:
        return scheme.tidy(Values(owners, scheme.prepare(data)).folded()), owners
    return scheme.filed(Values(owners, data).as_stored()), owners


def _keys_on(scheme: Scheme, lines: bytes, owners: IntArray) -> tuple[list[bytes], IntArray]:
    """Return the keys on these lines, and the place of each one's record."""
    if scheme.files_words:
        words, line_numbers, _ = split_words(lines)
        return words, owners[line_numbers]
    keys = lines.splitlines()
    if not scheme.one_per_record:
        return keys, owners
    # The first key wins, but an exact year goes before a decade.
    best: dict[int, bytes] = {}
    for owner, key in zip(owners.tolist(), keys, strict=True):
        if key and (owner not in best or (key.isdigit() and not best[owner].isdigit())):
            best[owner] = key
    return list(best.values()), np.array(list(best), np.int64)


def _descriptors(phrases: Phrases) -> Run:
    codes = descriptors.SUBDESCRIPTOR_CODES
    _, whole = phrases.joined(descriptors.DESCRIPTOR_TAGS, "a" + codes, marked="a" + codes)
    lines, _ = _filed(Subdivided(codes), [whole])
    keys = subdivisions.rejoin(lines, descriptors.JOINT.encode()).splitlines()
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
