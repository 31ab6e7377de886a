"""Which records have a line's words in one passage, such as a title or an entry of the contents."""

import re
from collections.abc import Callable, Sequence, Set

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description, readable
from store.describing.tags import MARC21
from store.record import Record
from store.stem_index.keys import stem_of
from store.text.tokens import COMMON_WORDS, without_elisions, words_of

# In a longer title, words meet by chance as they do in a note.
_LONGEST_READ_AS_ONE = 12


def in_one_passage(
    catalog: Catalog,
    words: Sequence[str],
    among: AbstractBitMap,
    passages_of: Callable[[Record], list[str]],
) -> AbstractBitMap:
    """Read the records. A word that one has only in another spelling or sense is not sought."""
    wanted = {stem_of(word) for word in words if word not in COMMON_WORDS}
    found = BitMap()
    for number, record in catalog.records(among):
        written = wanted & _stems(_text_of(record))
        if any(written <= _stems(passage) for passage in passages_of(record)):
            found.add(number)
    return found


def with_very_words(
    catalog: Catalog, spellings: Sequence[Set[str]], among: AbstractBitMap
) -> AbstractBitMap:
    """Read the records, and return those that have a folded word from each of these sets."""
    found = BitMap()
    for number, record in catalog.records(among):
        written = set(words_of(without_elisions(_text_of(record))))
        if not any(map(written.isdisjoint, spellings)):
            found.add(number)
    return found


def _text_of(record: Record) -> str:
    return " ".join(readable(field) for field in record.fields if not field.is_control)


def _stems(text: str) -> set[str]:
    return set(map(stem_of, words_of(without_elisions(text))))


def subjects(record: Record) -> list[str]:
    return Description(record).subjects


def short_titles(record: Record) -> list[str]:
    title = Description(record).title
    return [title] if len(title.split()) <= _LONGEST_READ_AS_ONE else []


def clauses(record: Record) -> list[str]:
    """Return each clause of the title and summary, and each entry, with the author."""
    book = Description(record)
    parts = [*re.split("[.:;] ", f"{book.title}. {book.summary}"), *_entries(record)]
    return [f"{book.main_entry} {part}" for part in parts]


def described_entries(record: Record) -> list[str]:
    """Return all that describes the whole book, with each entry in turn."""
    book = Description(record)
    whole = [book.main_entry, *book.bodies, book.title, book.series[0], book.summary]
    return [" ".join([*whole, *book.subjects, entry]) for entry in _entries(record) or [""]]


def _entries(record: Record) -> list[str]:
    contents = MARC21["contents"].fields(record)
    return [entry for field in contents for entry in readable(field).split("--")]
