"""The step that brings the ledger from where it last saw a catalogue to the present."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import NamedTuple

from zstandard import ZstdError

from store.catalog import Catalog
from store.errors import StoreError
from store.folder import CatalogFolder, unreadable
from store.following.entries import Entries, titles_where
from store.following.relinking import Relinking
from store.following.titles import by_likeness
from store.lending.ledger import Ledger
from store.storage.stages import Stage

_GONE = Stage("", 0, 0, "", 0, "")
"""The stage of a catalogue that has no file."""


class _Taken(NamedTuple):
    sentences: list[str]
    has_strays: bool
    """Whether a copy that is out has left the catalogue, and may be in another."""


def follow(library: CatalogFolder, ledger: Ledger, code: str) -> None:
    """Take the step for one catalogue, which may have been dropped. Raises `StoreError`."""
    # A catalogue is opened only in one's turn, so the ledger never goes back to an older state.
    with library.following():
        has_strays = _follow(library, ledger, code, seeks_strays=False)
        for other in library.codes() if has_strays else ():
            if other != code:
                with suppress(StoreError):
                    _follow(library, ledger, other, seeks_strays=True)


def follow_all(library: CatalogFolder, ledger: Ledger) -> None:
    """Take the step for every catalogue that can be read, and for any that is gone."""
    if ledger.exists():
        known = {code for (code,) in ledger.rows("SELECT code FROM catalogs")}
        for code in sorted(known.union(library.codes())):
            with suppress(StoreError):
                follow(library, ledger, code)


def foreseen(ledger: Ledger, catalog: Catalog) -> list[str]:
    """Return what would be told if a catalogue came to be like this. The ledger stays as it is."""
    sentences = _step(ledger, catalog.info.code, catalog, keep=False).sentences
    return [f"After this change, {text[0].lower()}{text[1:]}" for text in sentences]


def take_notices(ledger: Ledger) -> list[str]:
    """Return what changes have done to copies that are out, unless somebody has been told."""
    if not ledger.rows("SELECT 1 FROM notices"):
        return []
    with ledger.changing() as db:
        return [text for (text,) in db.execute("DELETE FROM notices RETURNING text").fetchall()]


def _follow(library: CatalogFolder, ledger: Ledger, code: str, *, seeks_strays: bool) -> bool:
    with _opened(library, code) as catalog:
        if catalog and catalog.is_outdated:  # it is followed once it has been upgraded
            return False
        return _step(ledger, code, catalog, seeks_strays=seeks_strays).has_strays


def _step(
    ledger: Ledger,
    code: str,
    catalog: Catalog | None,
    *,
    seeks_strays: bool = False,
    keep: bool = True,
) -> _Taken:
    rows = ledger.rows("SELECT stage FROM catalogs WHERE code = ?", code)
    earlier = Stage.unpack(rows[0][0]) if rows else _GONE
    stage = catalog.trail.stage if catalog else _GONE
    if stage == earlier and not seeks_strays:
        return _Taken([], has_strays=False)
    changed = catalog.trail.changed_since(earlier) if catalog else None
    entries = Entries(catalog) if catalog else None
    found = _found_again(ledger, entries) if entries is not None and changed is None else {}
    with ledger.changing() as db:
        relinking = Relinking(ledger, db, code, entries)
        if changed is None:
            relinking.after_renumbering(found)
        elif changed:
            relinking.after_changes(changed, earlier)
        sentences = relinking.upsets.sentences()
        if seeks_strays:
            (adopting := Relinking(ledger, db, code, entries)).for_strays()
            sentences += adopting.upsets.sentences()
        _note_stage(db, code, stage, is_renumbered=changed is None)
        # The words wait in the ledger, since the step may be taken by a reader, or after a crash.
        db.executemany("INSERT INTO notices VALUES (?)", [(text,) for text in sentences])
        if not keep:
            db.rollback()
    return _Taken(sentences, relinking.has_strays)


def _found_again(ledger: Ledger, entries: Entries) -> dict[int, int]:
    """Find and read the record of every title. That is slow, so the desks are not yet shut out."""
    catalog = entries.catalog
    with ledger.reading() as db:
        titles = titles_where(db, "catalog = ?", catalog.info.code)
    everything, new = catalog.everything(), catalog.trail.brought_in()
    found = by_likeness(entries, titles, everything, everything if new is None else new)
    for number in found.values():
        entries.copies(number)
    return found


@contextmanager
def _opened(library: CatalogFolder, code: str) -> Iterator[Catalog | None]:
    path = library.path(code)
    if not path.exists():
        yield None
        return
    try:
        catalog = Catalog(code, path, path.stat().st_ino, dict, is_public=False)
        with closing(catalog), catalog.snapshot(bool):
            yield catalog
    except (sqlite3.DatabaseError, ZstdError, OSError) as error:
        raise unreadable(path, error) from error


def _note_stage(db: sqlite3.Connection, code: str, stage: Stage, *, is_renumbered: bool) -> None:
    db.execute(
        """INSERT INTO catalogs (code, stage, identity, numbering) VALUES (?1, ?2, ?3, random())
        ON CONFLICT DO UPDATE
        SET stage = ?2, identity = ?3, numbering = iif(?4, random(), numbering)""",
        (code, stage.pack(), stage.identity, is_renumbered),
    )
