"""Entry points, sought once. Each server and command would read every installed package's."""

import importlib.metadata
import sys
from functools import cache

from tms.services import overlays

_read = importlib.metadata.entry_points


@cache
def _found_on(path):
    return _read()


def remember_entry_points():
    """Seek them again only if `sys.path` changes, as it does when a test installs a package."""

    def entry_points(**selection):
        return _found_on(tuple(sys.path)).select(**selection)

    importlib.metadata.entry_points = overlays.entry_points = entry_points
    entry_points(group="tms.programs")
