"""Taking the keys of many records at once. A load spends its time here."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from store.batches.arrays import IntArray
from store.batches.batch import PackedBatch
from store.batches.books import COPIES, HOLDINGS_LINK, OTHER_NUMBER, SUPPRESSION, Books
from store.batches.phrases import Phrases
from store.batches.strings import Strings
from store.batches.values import Values
from store.describing.dates import find_year
from store.describing.materials import material_of
from store.indexes import descriptors, subdivisions
from store.indexes.definitions import Definition
from store.indexes.headings import filed_lines, headings_for, keys_on
from store.indexes.pages import ALIAS, FOR_THE_STAFF, SHOWN
from store.indexes.runs import DETAIL_BITS, EMPTY_RUN, Run, gathered, joined
from store.indexes.schemes import Scheme, Subdivided
from store.indexes.sort_keys import sort_lines
from store.record import Record
from store.stem_index.extractor import stem_run
from store.word_index.extractor import word_run

_FORM_POSITIONS = (
    descriptors.AUDIENCE,
    descriptors.FORM_OF_ITEM,
    descriptors.LITERARY_FORM,
    descriptors.BIOGRAPHY,
)


class Keys(NamedTuple):
    """The keys for each inverted file. The records are numbered by their place, from 0."""

    headings: Run
    words: Run
    stems: Run
    dictionary: Run
    sort_lines: list[bytes]

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.headings, self.words, self.stems, self.dictionary


NO_KEYS = Keys(EMPTY_RUN, EMPTY_RUN, EMPTY_RUN, EMPTY_RUN, [])


def extract(definitions: Sequence[Definition], books: Books) -> Keys:
    """Return the keys of these records. Those that the public searches are of what it may see."""
    phrases = Phrases(books.public)
    # These two take the most memory to make, so they come before the others fill any.
    stems, words = stem_run(phrases), word_run(phrases)
    runs = [_headings(definitions, phrases), *_descriptors(phrases), _for_staff(definitions, books)]
    lines = sort_lines(phrases, books.for_the_staff)
    return Keys(joined(runs), words, stems, EMPTY_RUN, lines)


def _headings(definitions: Iterable[Definition], phrases: Phrases) -> Run:
    runs = []
    for definition in sorted(definitions, key=lambda definition: definition.code):
        shown, aliases = _runs_of(definition, phrases)
        runs.append(shown.under(f"{definition.code}{SHOWN}".encode()))
        runs.append(aliases.under(f"{definition.code}{ALIAS}".encode()))
    return joined(runs)


def _for_staff(definitions: Sequence[Definition], books: Books) -> Run:
    """Return the headings of hidden copies and of unlisted fields."""
    unseen = books.for_the_staff
    tags = {field.linked_tag for fields in unseen.values() for field in fields}
    concerned = [
        definition
        for definition in definitions
        if any(tags.intersection(source.tags.split()) for source in definition.sources)
    ]
    if not concerned:
        return EMPTY_RUN
    records = (Record("", unseen.get(at, [])) for at in range(len(books.public)))
    phrases = Phrases(PackedBatch([record.pack() for record in records]))
    return _headings(concerned, phrases).under(FOR_THE_STAFF)


def _runs_of(definition: Definition, phrases: Phrases) -> tuple[Run, Run]:
    """Return the keys of one index that a browse shows, and those that only a search finds."""
    scheme = definition.scheme
    found = [headings_for(scheme, phrases, source) for source in definition.sources]
    if not any(headings.filed.data for headings in found):
        return EMPTY_RUN, EMPTY_RUN
    filed, uncut = (Values.joined(parts) for parts in zip(*found, strict=True))
    lines = filed_lines(scheme, filed)
    keys, owners = _keys_and_owners(scheme, lines, filed.owners)
    aliases, alias_owners = _keys_and_owners(scheme, filed_lines(scheme, uncut), uncut.owners)
    if further := list(scheme.aliases(lines)):
        aliases += Strings.of(key for _, key in further)
        alias_owners = np.append(alias_owners, filed.owners[[line for line, _ in further]])
    if scheme.has_own_order:
        keys = Strings.from_lines(scheme.sort_key(lines.decode()).encode())
    return _run(keys, owners), _run(aliases, alias_owners)


def _keys_and_owners(scheme: Scheme, lines: bytes, owners: IntArray) -> tuple[Strings, IntArray]:
    if not lines:
        return Strings.of([]), owners
    keys, line_numbers = keys_on(scheme, lines)
    if not scheme.one_per_record:
        return keys, owners[line_numbers]
    # The first key wins, but an exact year goes before a decade.
    best: dict[int, bytes] = {}
    for owner, key in zip(owners.tolist(), lines.splitlines(), strict=True):
        if key and (owner not in best or (key.isdigit() and not best[owner].isdigit())):
            best[owner] = key
    return Strings.of(best.values()), np.array(list(best), np.int64)


def _run(keys: Strings, owners: IntArray) -> Run:
    return gathered(keys, owners << DETAIL_BITS) if len(keys) else EMPTY_RUN


def _descriptors(phrases: Phrases) -> list[Run]:
    """Return the runs of `store.indexes.descriptors`, in the order of their prefixes."""
    batch, codes = phrases.batch, descriptors.SUBDESCRIPTOR_CODES
    _, whole = phrases.joined(descriptors.DESCRIPTOR_TAGS, "a" + codes, marked="a" + codes)
    lines = subdivisions.rejoin(filed_lines(Subdivided(codes), whole), descriptors.JOINT.encode())
    periods = [
        (owner, f"{first}-{last}")
        for owner, tag, value in phrases.fields(descriptors.PERIOD_TAGS)
        for first, last in descriptors.content_years(tag, value)
    ]
    period_owners = np.array([owner for owner, _ in periods], np.int64)
    entered, published = (phrases.control_fields(["008"], part) for part in ((0, 5), (7, 10)))
    places = phrases.owners_of(["651"])
    types = Values.cut(
        np.arange(len(batch)), batch.data, batch.beginnings + 6, batch.beginnings + 8
    )
    links, others = (phrases.control_fields([tag]) for tag in (HOLDINGS_LINK, OTHER_NUMBER))
    suppressed, copies = (phrases.control_fields([tag]) for tag in (SUPPRESSION, COPIES))
    barcodes = phrases.joined(["852"], "p")[1]
    barcoded = barcodes.owners[barcodes.stops > barcodes.starts]
    runs = {
        descriptors.COPIES: _run(copies.keyed_by(str), copies.owners),
        descriptors.BARCODED: _run(Strings.of([b"/"] * len(barcoded)), barcoded),
        descriptors.CONTENT: _run(Strings.of(key.encode() for _, key in periods), period_owners),
        descriptors.TERMS: _run(Strings.from_lines(lines), whole.owners),
        descriptors.ENTRY: _run(entered.keyed_by(descriptors.entry_date), entered.owners),
        descriptors.FORM: joined([_coded(phrases, position) for position in _FORM_POSITIONS]),
        "": _run(Strings.of([descriptors.GEO.encode()] * len(places)), places),
        descriptors.HOLDINGS: _run(links.keyed_by(_in_one_line), links.owners),
        descriptors.MATERIAL: _run(types.keyed_by(material_of), types.owners),
        descriptors.OTHER_NUMBER: _run(others.keyed_by(_in_one_line), others.owners),
        descriptors.PUBLICATION: _run(published.keyed_by(find_year), published.owners),
        descriptors.SUPPRESSED: _run(suppressed.keyed_by(str), suppressed.owners),
    }
    return [run.under(prefix.encode()) for prefix, run in runs.items()]


def _coded(phrases: Phrases, position: int) -> Run:
    codes = phrases.control_fields(["008"], (position, position))
    return _run(codes.keyed_by(partial(descriptors.form_key, position)), codes.owners)


def _in_one_line(text: str) -> str:
    return " ".join(text.split())
