"""Every copy of a catalogue, with its status as the desk knows it."""

from collections.abc import Iterator

from store.catalog import Catalog
from store.describing.books import kind_of
from store.describing.copies import Copy
from store.describing.description import Description


def every_copy(catalog: Catalog) -> Iterator[tuple[int, Description, Copy]]:
    """Yield each copy with its record. A record that lists none has one, with no source."""
    for number, record in catalog.records(catalog.everything()):
        if not kind_of(record):
            work = Description(record)
            for copy in work.copies_now or work.lendable_copies:
                yield number, work, copy
