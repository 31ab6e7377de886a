"""Records that are being edited, kept with the account so that they outlive the server."""

import json
import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from typing import NamedTuple, Self

from store.catalog import CatalogInfo
from store.editing.editor import RecordEditor
from store.record import Record
from tms.accounts.storage import FileStore
from tms.errors import FileError

_FORMAT = 1
_SHELF = "EDIT"  # the program that opens them


class Draft(NamedTuple):
    """Work on a record that was neither posted nor given up."""

    name: str
    code: str
    identity: str
    """That of the catalogue to which the editors' numbers belong."""
    editors: Sequence[RecordEditor]
    """The record's own, and then those of any holdings records."""

    def pack(self) -> bytes:
        """Return the draft as it is stored."""
        editors = [
            [one.number, one.original.pack().decode(), one.record.pack().decode()]
            for one in self.editors
        ]
        parts = {"format": _FORMAT, "code": self.code, "identity": self.identity}
        return json.dumps({**parts, "editors": editors}).encode()

    @classmethod
    def unpack(cls, name: str, data: bytes) -> Self:
        """Return the draft that `pack` made these bytes from. Raises `FileError`."""
        parts, editors = json.loads(data), []
        if parts["format"] > _FORMAT:
            raise FileError(f"a draft has format {parts['format']}, and needs a newer TMS")
        for number, original, record in parts["editors"]:
            editors.append(RecordEditor(Record.unpack(original.encode()), number))
            editors[-1].record = Record.unpack(record.encode())
        return cls(name, parts["code"], parts["identity"], editors)


@dataclass
class DraftsInUse:
    """The names of the drafts that a program still has, even a suspended one."""

    names: set[str] = field(default_factory=set)


def left_behind(store: FileStore, in_use: DraftsInUse) -> list[Draft]:
    names = [name for name in store.sizes(_SHELF) if name not in in_use.names]
    return [Draft.unpack(name, store.read(_SHELF, name)) for name in names]


class DraftKeeper:
    """Keeps one draft up to date. Its methods that take a store are for a worker thread."""

    def __init__(
        self, info: CatalogInfo, editors: Callable[[], Sequence[RecordEditor]], name: str
    ) -> None:
        self.name = name or f"draft-{time.time_ns() // 1000}-{secrets.token_hex(4)}"
        self.has_failed = False
        self._info, self._editors = info, editors
        self._stored = b"unknown" if name else b""

    def news(self) -> bytes | None:
        """Return what should now be stored, which is empty for nothing, or None if that is."""
        editors = self._editors()
        is_new = editors and not editors[0].number and any(editors[0].record.tagged("245", "200"))
        has_work = is_new or any(one.is_changed for one in editors)
        draft = Draft(self.name, self._info.code, self._info.identity, editors)
        data = draft.pack() if has_work else b""
        return None if data == self._stored else data

    def write(self, store: FileStore, data: bytes) -> None:
        if data:
            store.write(_SHELF, self.name, BytesIO(data), append=False)
        elif self._stored:
            store.delete(_SHELF, self.name)
        self._stored = data
