"""A scratch folder with the records in one plain file, so that all load the very same bytes."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks import zebra
from benchmarks.processes import TMS, Cost, measure
from store.formats.sources import Unpacker

CODE = "BENCH"
_USUAL = Path(__file__).parents[2] / "shared" / "data" / "catalog"
ZEBRA_TARGET = _USUAL.parents[1] / "zebra" / "target"
"""Zebra's settings as a server of both protocols."""


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder, self.records, self.home = folder, folder / "all.mrc", folder / "home"
        self.zebra = folder / "zebra"
        self.count = 0
        self._own: Cost | None = None
        self._zebra: Cost | None = None

    def load(self) -> Cost:
        """Load the records once, whichever benchmarks want them."""
        return self._own or self.load_again()

    def load_zebra(self) -> Cost:
        return self._zebra or self.load_zebra_again()

    def load_again(self) -> Cost:
        shutil.rmtree(self.home, ignore_errors=True)
        self._own = measure([TMS, "load", CODE, self.records, "--home", self.home], self.folder)
        return self._own

    def load_zebra_again(self) -> Cost:
        shutil.rmtree(self.zebra, ignore_errors=True)
        self._zebra = zebra.load(self.records, self.zebra)
        return self._zebra


def files_named(names: Sequence[str]) -> list[Path]:
    """By default, the Library of Congress's 250,000."""
    if not (paths := list(map(Path, names)) or sorted(_USUAL.glob("loc-books-*"))):
        raise SystemExit("Name files of ISO 2709 records.")
    return paths


@contextmanager
def workspace(names: Sequence[str]) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory() as scratch:
        space = Workspace(Path(scratch))
        with space.records.open("wb") as output:
            for path in files_named(names):
                for source in Unpacker(path).sources(was_named=True):
                    for chunk in source.chunks:
                        space.count += chunk.count(b"\x1d")
                        output.write(chunk)
        yield space


def disk_bytes(folder: Path) -> int:
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))
