"""What a backup has that a new one would not."""

import filecmp
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from store.storage.damage import ZEROS
from store.storage.origins import origin_of, tombstone
from tms.backup.copying import connect
from tms.home.files import (
    ACCOUNTS,
    CATALOGS,
    LAB,
    LOANS,
    SETTINGS,
    UPLOADS,
    is_catalog,
    lasting_files,
)


def losses(home: Path, old: Path, new: Path, damage: Mapping[Path, str]) -> Iterator[str]:
    """Yield each way in which the new copy of a home is worse than the old.

    `damage` has what is wrong with each damaged file of the new one.
    """
    for name in lasting_files(old):
        if name in damage:
            if not filecmp.cmp(old / name, new / name, shallow=False):
                yield damage[name]
        elif is_catalog(name):
            yield from _of_a_catalog(name, old, new)
        elif name == Path(ACCOUNTS):
            yield from _of_the_accounts(home, old, new)
        elif name in (Path(LAB), Path(LOANS), Path(SETTINGS)) and not (new / name).exists():
            yield f"{name} is gone"
        elif name == Path(LOANS) and _origin_of_loans(old) - _origin_of_loans(new):
            yield f"{name} is not the one that was backed up"


def _origin_of_loans(home: Path) -> set[int]:
    """Return the number that the file was given at random, unless it is empty or damaged."""
    with suppress(sqlite3.DatabaseError), closing(connect(home / LOANS)) as db:
        return {last for (last,) in db.execute("SELECT last FROM counters WHERE name = 'origin'")}
    return set()


def _of_a_catalog(name: Path, old: Path, new: Path) -> Iterator[str]:
    origin, identity, revision = _state_of(old / name)
    if origin and tombstone(new / CATALOGS, origin).exists():
        return
    if not (new / name).exists():
        yield f"catalogue {name.stem} is gone"
        return
    new_origin, new_identity, new_revision = _state_of(new / name)
    if origin and new_origin != origin:
        yield f"catalogue {name.stem} is not the one that was backed up"
    elif new_identity == identity and new_revision < revision:
        yield f"catalogue {name.stem} is older than its backup"


def _state_of(catalog: Path) -> tuple[str, str, int]:
    """Return a catalogue's origin, identity and revision, which are empty if it is damaged."""
    with suppress(sqlite3.DatabaseError), closing(connect(catalog)) as db:
        origin = origin_of(db)
        identity, revision = db.execute("SELECT identity, revision FROM catalog").fetchone()
        return origin, identity, revision
    return "", "", 0


def _of_the_accounts(home: Path, old: Path, new: Path) -> Iterator[str]:
    had, has = (dict(_rows(folder, "SELECT id, name FROM accounts")) for folder in (old, new))
    # Accounts are removed one by one. If none is left, this is not the file that had them.
    if had and not had.keys() & has.keys():
        yield "all the accounts are gone"
    for account in had.keys() & has.keys():
        # An account's folder stays when its last file is deleted.
        if (old / UPLOADS / account).is_dir() and not (home / UPLOADS / account).is_dir():
            yield f"the uploads of {has[account]} are gone"
    # A saved file has no checksum, and may hold anything. So only new zeros tell of damage.
    query = "SELECT account, name, made_at, length(data) FROM files WHERE (instr(data, ?) > 0) = ?"
    was_sound = set(_rows(old, query, ZEROS, False)) - set(_rows(old, query, ZEROS, True))
    for _, name, *_ in was_sound.intersection(_rows(new, query, ZEROS, True)):
        yield f"{home / ACCOUNTS} is damaged (the saved file {name} has turned to zeros)"


def _rows(home: Path, query: str, *values: object) -> list[Any]:
    """Return rows of a home's accounts, or none if their file is missing or damaged."""
    with suppress(sqlite3.DatabaseError), closing(connect(home / ACCOUNTS)) as db:
        return db.execute(query, values).fetchall()
    return []
