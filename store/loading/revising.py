"""A cataloger's changes to records and to the thesaurus. Each keeps what it replaced."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from store.catalog import Catalog
from store.compression import Codec
from store.errors import Refusal
from store.history import Change
from store.library import Library
from store.loading.editor import Editor
from store.loading.report import Observer
from store.loading.transaction import editing
from store.record import Field, Record
from store.thesaurus.editing import ThesaurusEditor


class Reviser:
    """All that is done through one is one change, which `undo` takes back."""

    def __init__(self, editor: Editor, catalog: Catalog, user: str, summary: str) -> None:
        self.catalog = catalog
        """As it was before this change."""
        self.thesaurus = ThesaurusEditor(editor.db)
        self.user, self.summary = user, summary
        self._editor, self._db, self._codec = editor, editor.db, Codec(editor.dictionary)
        self.id: int = self._db.execute("SELECT coalesce(max(id), 0) + 1 FROM changes").fetchone()[
            0
        ]
        editor.begin_source(f"change {self.id}")

    def record(self, number: int) -> Record | None:
        data = self._editor.stored(number)
        return self._codec.restore(data) if data else None

    def numbers_of(self, control_number: str) -> list[int]:
        return self._editor.with_control_number(control_number)

    def attach(self, name: str, content: str) -> None:
        self._editor.attach(name, content)

    def add(self, record: Record) -> int:
        """One without an 001 is given one, so that it can be named, exported and updated."""
        if not record.control("001").strip():
            query = "SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = 'records'"
            serial = self._db.execute(query).fetchone()[0]
            while self.numbers_of(f"TMS{serial:06}"):
                serial += 1
            others = [field for field in record.fields if field.tag != "001"]
            record = Record(record.leader, [Field("001", f"TMS{serial:06}"), *others])
        elif self.numbers_of(record.control("001")):
            raise Refusal(f"the catalogue has a record {record.control('001').strip()} already")
        return self._store(None, self._codec.compress(record))

    def replace(self, number: int, record: Record) -> None:
        if record != self.record(number):
            self._store(number, self._codec.compress(record))

    def delete(self, number: int) -> None:
        self._store(number, None)

    def _store(self, number: int | None, data: bytes | None) -> int:
        before = self._editor.stored(number or 0)
        self._editor.delete(number or 0)
        if data:
            number = self._editor.insert(self._codec.restore(data).identifier, data, number)
            self._editor.index_later(number, data)
        self._db.execute(
            "INSERT INTO versions VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET after ="
            " excluded.after",
            (self.id, number, before, data),
        )
        return number or 0

    def undo(self, wanted: int | None = None) -> Change:
        """By default, this user's latest change that stands. To undo an undoing redoes."""
        row = self._db.execute(
            """SELECT * FROM changes WHERE id = :id OR (
                :id IS NULL AND user = :user AND undone_by IS NULL
                AND id NOT IN (SELECT undone_by FROM changes WHERE undone_by)) ORDER BY id DESC""",
            {"id": wanted, "user": self.user},
        ).fetchone()
        if not row:
            raise Refusal(
                f"there is no change {wanted}" if wanted else "you have no change to undo"
            )
        change = Change._make(row)
        if change.undone_by:
            raise Refusal(f"change {change.id} was undone by change {change.undone_by}")
        query = "SELECT number, before, after FROM versions WHERE change = ?"
        for number, before, after in self._db.execute(query, (change.id,)).fetchall():
            if self.record(number) != (after and self._codec.restore(after)):
                raise Refusal(f"record {number} has been changed since; undo that first")
            self._store(number, before)
        self.thesaurus.take_back(change.id)
        self._db.execute("UPDATE changes SET undone_by = NULL WHERE undone_by = ?", (change.id,))
        self._db.execute("UPDATE changes SET undone_by = ? WHERE id = ?", (self.id, change.id))
        self.summary = f"undo change {change.id}: {change.summary}"
        return change

    def finish(self) -> None:
        has_terms = self.thesaurus.write(self.id)
        if (
            has_terms
            or self._db.execute("SELECT 1 FROM versions WHERE change = ?", (self.id,)).fetchone()
        ):
            now = datetime.now(UTC).isoformat(timespec="seconds")
            row = (self.id, now, self.user, self.summary[:200])
            self._db.execute("INSERT INTO changes VALUES (?, ?, ?, ?, NULL)", row)
        self._editor.finish(lambda share: None)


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
) -> Iterator[Reviser]:
    """One transaction. With `patience`, give up after so many seconds if another is under way."""
    library.info(code)
    with (
        editing(library, code, observer or Observer(), keep=keep, patience=patience) as editor,
        library.reading(code, identity) as catalog,
    ):
        reviser = Reviser(editor, catalog, user, summary)
        yield reviser
        if keep:
            reviser.finish()
