"""What is worked out from one state of a catalogue, and shared by every connection to it.

Facets and spelling keep their arrays here. Those are read from the indexes at their first use, and
patched from the `traces` of a small change.
"""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from pyroaring import BitMap

from store.storage.traces import Trace, trace_between

_T = TypeVar("_T")
_is_making = ContextVar("is_making", default=False)


class _Made(NamedTuple):
    value: Any
    revision: int
    absent: BitMap
    """The records that its readers could not see."""


class _Latest(dict[str, _Made]):
    """The latest form of each value that can be patched. All states of a catalogue share it."""


class Derived:
    """Values that are each made once. They go when the last connection moves to a newer state."""

    def __init__(self, revision: int, latest: _Latest) -> None:
        self._revision, self._latest = revision, latest
        self._values: dict[str, Any] = {}
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def get(self, name: str, make: Callable[[], _T]) -> _T:
        if name not in self._values:
            with self._locks[name]:
                if name not in self._values:
                    before = _is_making.set(True)
                    try:
                        self._values[name] = make()
                    finally:
                        _is_making.reset(before)
        value: _T = self._values[name]
        return value

    def get_patched(
        self,
        name: str,
        make: Callable[[], _T],
        patch: Callable[[_T, Trace], _T],
        db: sqlite3.Connection,
        absent: BitMap,
    ) -> _T:
        """Do as `get` does; but if little has changed since a value was made, patch that one."""

        def patch_or_make() -> _T:
            made = self._latest.get(name)
            trace = trace_between(db, made.revision, self._revision) if made else None
            # Holdings records go out of sight with their work, though no change touches them.
            if made and trace and (made.absent ^ absent) <= trace.records:
                value = patch(made.value, trace)
            else:
                value = make()
            self._latest[name] = _Made(value, self._revision, absent)
            return value

        return self.get(name, patch_or_make)


def is_making_a_value() -> bool:
    """Return whether this thread is making a value, for which other threads may be waiting."""
    return _is_making.get()


_by_catalog: WeakValueDictionary[Hashable, _Latest] = WeakValueDictionary()
_by_state: WeakValueDictionary[Hashable, Derived] = WeakValueDictionary()


def derived_from(catalog: Hashable, revision: int) -> Derived:
    """Return the values of one revision of a catalogue, as one audience sees it."""
    latest = _by_catalog.setdefault(catalog, _Latest())
    return _by_state.setdefault((catalog, revision), Derived(revision, latest))
