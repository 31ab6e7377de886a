"""A cataloger's changes to records and to the thesaurus. Each keeps what it replaced."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from store.catalog import Catalog
from store.errors import Refusal
from store.formats.isis_definition import ATTACHMENT as ISIS
from store.formats.provenance import own_number
from store.library import Library
from store.loading.journal import Journal
from store.loading.loans import is_wanted_at_desk
from store.loading.report import Hearer, Observer
from store.loading.transaction import WAITING, editing
from store.loading.writer import CatalogWriter
from store.record import Field, Record
from store.storage.bases import Base, base_of, stub_of
from store.storage.compression import Codec
from store.storage.history import Change, ChangeKind, changes_in, select_changes
from store.thesaurus.editing import ThesaurusEditor


class Reviser:
    """Changes a catalogue in one transaction. All that it does is one change, for `undo`."""

    def __init__(
        self, editor: CatalogWriter, catalog: Catalog, user: str, summary: str, account: str = ""
    ) -> None:
        self.catalog = catalog
        """The catalogue as it was before this change."""
        self.thesaurus = ThesaurusEditor(editor.db)
        self.user, self.summary = user, summary
        self._editor, self._db, self._codec = editor, editor.db, editor.codec
        self._journal = editor.journal = Journal(editor.db, user, ChangeKind.EDIT, account)
        self.id = self._journal.id
        editor.begin_source(f"change {self.id}")

    def record(self, number: int) -> Record | None:
        """Return a record as it stands in this transaction, or None if there is none."""
        data = self._editor.stored(number)
        return self._codec.restore(data) if data else None

    def numbers_of(self, control_number: str) -> list[int]:
        """Return the numbers of the records with this 001."""
        return self._editor.with_control_number(control_number)

    def attach(self, name: str, content: str) -> None:
        """Keep a text with the catalogue, for `Catalog.attachment` to return."""
        self._editor.attach(name, content)

    def add(self, record: Record) -> int:
        """Store a new record and return its number. A record without an 001 is given one."""
        if not record.control("001").strip():
            query = "SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = 'records'"
            serial = self._db.execute(query).fetchone()[0]
            while self.numbers_of(own_number(serial)):
                serial += 1
            others = [field for field in record.fields if field.tag != "001"]
            record = Record(record.leader, [Field("001", own_number(serial)), *others])
        elif self.numbers_of(record.control("001")):
            raise Refusal(f"the catalogue has a record {record.control('001').strip()} already")
        data = self._codec.compress(record)
        number = self._editor.insert(record.identifier, data)
        self._editor.index_later(number, data)
        stub = self._codec.compress(stub_of(record))
        self._editor.set_base(number, Base(record.identifier, self._editor.load, stub))
        return number

    def replace(self, number: int, record: Record) -> None:
        """Store a new version of a record."""
        packed, stored = record.pack(), self._editor.stored(number)
        if not stored or packed != self._codec.decompress(stored):
            self._editor.revise(number, self._codec.compress_packed(packed))

    def delete(self, number: int, *, merged_into: int | None = None) -> None:
        """Delete a record. Its number is never used again, and no load brings it back.

        What a file later changes in it goes to the record that it was `merged_into`.
        """
        self._editor.revise(number, None, merged_into)

    def merged_into(self, number: int) -> int:
        """Return the record that took a deleted duplicate's place, or else 0."""
        survivor = 0
        while (base := base_of(self._db, survivor or number)) and base.merged_into:
            survivor = base.merged_into
        return survivor

    def undo(self, wanted: int | None = None) -> Change:
        """Take a change back, by default this user's latest. To undo an undoing redoes."""
        change = self._undoable(wanted)
        self._require_untouched_since(change)
        query = "SELECT old_isis, renumbers, old_dictionary FROM changes WHERE id = ?"
        old_isis, renumbers, old_dictionary = self._db.execute(query, (change.id,)).fetchone()
        if old_isis is not None:
            self._editor.attach(ISIS, old_isis)
        if renumbers:
            self._editor.renew_identity()
            self._journal.renumbers = True
        old_codec = Codec(old_dictionary) if old_dictionary else self._codec
        for number in self._numbers_in(change):
            self._restore(change, number, old_codec)
        self.thesaurus.take_back(change.id)
        self._db.execute("UPDATE changes SET undone_by = NULL WHERE undone_by = ?", (change.id,))
        self._db.execute("UPDATE changes SET undone_by = ? WHERE id = ?", (self.id, change.id))
        self._journal.kind = ChangeKind.LOAD if change.kind == ChangeKind.LOAD else ChangeKind.UNDO
        self._journal.undoes = change
        self.summary = f"undo change {change.id}: {change.summary}"
        return change

    def _restore(self, change: Change, number: int, old_codec: Codec) -> None:
        """Put back a record and its base, as they were before a change."""
        query = """SELECT before, base, merged_into, origin FROM versions
            WHERE change = ? AND number = ?"""
        before, base, merged_into, origin = self._db.execute(query, (change.id, number)).fetchone()
        origin = origin or self._editor.origin_of(number)
        if before:
            self._editor.replace(number, self._codec.compress(old_codec.restore(before)), origin)
        else:
            self._editor.delete(number)
        if base:
            record = old_codec.restore(base)
            base = Base(record.identifier, origin, self._codec.compress(record), merged_into)
        self._editor.set_base(number, base)

    def _undoable(self, wanted: int | None) -> Change:
        if wanted:
            found = select_changes(self._db, "id = ?", wanted)
        else:
            condition = """user = ? AND undone_by IS NULL
                AND id NOT IN (SELECT undone_by FROM changes WHERE undone_by)"""
            found = select_changes(self._db, condition, self.user, most=1)
        if not found:
            raise Refusal(
                f"there is no change {wanted}" if wanted else "you have no change to undo"
            )
        change = found[0]
        if change.undone_by:
            raise Refusal(f"change {change.id} was undone by change {change.undone_by}")
        if change.is_expired:
            raise Refusal(f"change {change.id} is a load that is too far back to be undone")
        return change

    def _numbers_in(self, change: Change) -> list[int]:
        query = "SELECT number FROM versions WHERE change = ?"
        return [number for (number,) in self._db.execute(query, (change.id,))]

    def _require_untouched_since(self, change: Change) -> None:
        query = """SELECT number FROM versions LEFT JOIN records USING (number)
            WHERE change = ? AND checksum IS NOT substr(data, -4)"""
        if not (row := self._db.execute(query, (change.id,)).fetchone()):
            return
        number = row[0]
        for later in changes_in(self._db, number, most=1):
            if later.id > change.id:
                raise Refusal(
                    f"record {number} has been changed since; undo that first: it is change"
                    f" {later.id}, {later.summary}"
                )
        raise Refusal(
            f"record {number} has been changed since by a load that can no longer be undone, so"
            f" change {change.id} cannot be either; revise the record, or name another change"
        )

    def finish(self, report: Callable[[float], None] = lambda share: None) -> None:
        """Write the history and the indexes. `revising` calls this before it commits."""
        self._journal.finish(self.summary, has_terms=self.thesaurus.write(self.id))
        self._editor.finish(report)


@contextmanager
def revising(
    library: Library,
    code: str,
    user: str,
    summary: str,
    *,
    identity: str | None = None,
    keep: bool = True,
    patience: float | None = None,
    observer: Observer | None = None,
    account: str = "",
) -> Iterator[Reviser]:
    """Open a transaction that changes a catalogue.

    With `patience`, wait at most so many seconds for another change to end.
    """
    library.info(code)  # an unknown code must not make a catalogue
    observer = observer or Observer()
    with (
        editing(library, code, observer, keep=keep, patience=patience) as editor,
        library.reading(code, identity, is_public=False) as catalog,
    ):
        reviser = Reviser(editor, catalog, user, summary, account)
        yield reviser
        if editor.must_finish:
            reviser.finish(partial(observer.progress, "Indexing"))
        if keep:
            observer.committing()


def upsets_of(
    library: Library,
    code: str,
    job: Callable[[Reviser], object],
    identity: str | None = None,
    patience: float | None = None,
) -> list[str]:
    """Return what a change would do to loans and holds. It is tried only if there are any."""
    heard = Hearer()
    if is_wanted_at_desk(library, code):
        with revising(
            library, code, "", "", identity=identity, keep=False, patience=patience, observer=heard
        ) as reviser:
            job(reviser)
    return [notice for notice in heard.notices if notice != WAITING]
