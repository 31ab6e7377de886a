"""Looking things up in a catalogue's indexes."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple, Protocol

from pyroaring import AbstractBitMap, BitMap

from store.catalog.connection import DAMAGE
from store.catalog.records import RecordReader
from store.indexes.audiences import StaffKeys
from store.indexes.definitions import Definition
from store.indexes.lookup import unfiled
from store.indexes.pages import STEMS, WORDS, Layout
from store.indexes.schemes import Span, exactly

if TYPE_CHECKING:
    from store.indexes.postings import PostingFile
    from store.stem_index.stems import StemIndex
    from store.thesaurus.reading import Thesaurus
    from store.word_index.inverted import WordIndex

_MOST_FOUND_KEPT = 100


class Entry(NamedTuple):
    """A line of an index."""

    key: str
    spelling: str
    records: int


class Findable(Hashable, Protocol):
    """A criterion: a value that says which records it finds."""

    def find(self, catalog: "Catalog") -> BitMap: ...


class Catalog(RecordReader):
    """A connection to a catalogue, for one thread at a time. `Library.reading` lends them."""

    @property
    def thesaurus(self) -> "Thesaurus":
        """The catalogue's controlled vocabulary, which may be empty."""
        from store.thesaurus.reading import Thesaurus

        return Thesaurus(self._db)

    def find(self, index: str, text: str) -> BitMap:
        """Return the records with a key that begins as the text does, by that index's rules.

        Raises `BadKey` if the text has no clear meaning there.
        """
        definition = self.info.index(index)
        found = self._lookup.find(definition, text)
        if definition.code == "LO":
            found = found.union(
                *(self.find_entry("LO", code) for code in self.shelving.codes_for(text))
            )
        return self._holdings.as_works(definition, found, text)

    def find_entry(self, index: str, text: str) -> BitMap:
        """Return the records of exactly one entry, as a browse counts them."""
        definition = self.info.index(index)
        found = self._lookup.find_entry(definition, text)
        return self._holdings.as_works(definition, found, text) if found else found

    def found_by(self, criterion: Findable) -> AbstractBitMap:
        """Return what a criterion finds. One search asks again and again, but it is sought once."""
        key = type(criterion), criterion  # tuples of two kinds may be equal
        if key not in self._found:
            if len(self._found) >= _MOST_FOUND_KEPT:
                self._found.clear()
            self._found[key] = criterion.find(self)
        return self._found[key]

    def find_filed(self, index: str, span: Span) -> BitMap:
        """Return the records with a key in the span, which is of folded keys."""
        return self._lookup.records_in(self.info.index(index), [span])

    @property
    def words(self) -> "WordIndex":
        """The file of words, which says in which term of a record each word stands."""
        from store.word_index.inverted import WordIndex  # slow to import, with NumPy

        self._words = self._words or WordIndex(self.posting_file(WORDS))
        return self._words

    @property
    def stems(self) -> "StemIndex":
        """The file of stems, for searching by plain words and for ranking."""
        if self._stems is None:
            from store.stem_index.stems import StemIndex  # slow to import, with NumPy

            self._stems = StemIndex(self._stem_postings, self.posting_file(STEMS))
        return self._stems

    def _stem_postings(self, key: str) -> memoryview:
        self.check_stop()
        try:  # as `_consulting` does, which would add a tenth to this busiest of look-ups
            return self._stem_file.postings_of(key.encode())
        except DAMAGE as error:
            raise self._damaged(error) from error

    def posting_file(self, layout: Layout) -> "PostingFile":
        """Return one of the inverted files, for reading its postings as arrays."""
        from store.indexes.postings import PostingFile  # slow to import, with NumPy

        return PostingFile(self._files[layout], self._consulting)

    def posting_files(self, layout: Layout) -> "list[PostingFile]":
        """Return the same, and for the staff the keys that only they can search as another."""
        from store.indexes.postings import PostingFile

        own = [] if self.is_public else [PostingFile(StaffKeys(self._db, layout), self._consulting)]
        return [self.posting_file(layout), *own]

    def browse_key(self, index: str, text: str) -> str:
        """Return the key at which a browse from typed text begins."""
        return self._lookup.browse_key(self.info.index(index), text)

    def entries(self, index: str, start: str, count: int) -> list[Entry]:
        """Return entries in order, from the key `start` or the next after it."""
        definition = self.info.index(index)
        return self._entries(definition, self._lookup.keys_from(definition, start, count))

    def step(self, index: str, start: str, distance: int) -> str | None:
        """Return the key so many entries after `start`, or before if negative; None beyond the
        ends.
        """
        return self._lookup.step(self.info.index(index), start, distance)

    def nearest(self, index: str, text: str, each_side: int = 2) -> list[Entry]:
        """Return the entries nearest to the part of `text` that finds nothing."""
        definition = self.info.index(index)
        return self._entries(definition, self._lookup.keys_near(definition, text, each_side))

    def _entries(self, definition: Definition, filed: list[str]) -> list[Entry]:
        from store.indexes.headings import commonest_spellings  # slow to import, with NumPy

        having = {unfiled(definition, key): self.records_filed(exactly(key)) for key in filed}
        spelled = commonest_spellings(definition, having, self.books)
        return [Entry(key, spelled.get(key, key), len(having[key])) for key in having]
