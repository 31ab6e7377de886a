"""Finding the records that have each kind of fault.

Only their numbers are kept. What is wrong with one is worked out again when it is shown.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyroaring import BitMap

from store.auditing.kinds import FAULT_KINDS
from store.auditing.slips import Block, blocks_of, slips_in
from store.catalog import Catalog
from store.describing.books import kind_of
from store.describing.copies import LEAST_SHARE_WITH_COPIES, barcode_key, needs_copy
from store.describing.description import Description
from store.editing.checks import RULES, faults_of_kind
from store.editing.naming import holders_of
from store.errors import counted
from store.library import Library
from store.parallel.pool import Pool
from store.record import Record

_RECORDS_PER_JOB = 2000


class AuditJob(NamedTuple):
    """Some records, or a block of headings, which any process can examine by itself."""

    folder: Path
    code: str
    identity: str
    is_public: bool
    kinds: tuple[str, ...]
    part: BitMap | Block


@dataclass
class _Found:
    faulty: defaultdict[str, BitMap] = field(default_factory=lambda: defaultdict(BitMap))
    slips: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    with_copies: int = 0
    without_copies: BitMap = field(default_factory=BitMap)


class Audit:
    """A check of one catalogue. Its owner has each of the `jobs` run, and adds what that found."""

    def __init__(self, catalog: Catalog, kinds: Collection[str] = FAULT_KINDS) -> None:
        self.kinds = tuple(kind for kind in FAULT_KINDS if kind in kinds)
        self._moment, self._found = catalog.moment(), _Found()
        info, numbers = catalog.info, self._moment.members
        self.size, self._identity = len(numbers), info.identity
        parts: list[BitMap | Block] = []
        if self.kinds != ("heading",):
            starts = range(0, len(numbers), _RECORDS_PER_JOB)
            parts += [numbers[start : start + _RECORDS_PER_JOB] for start in starts]
        if "heading" in self.kinds:
            parts += blocks_of(catalog)
        source = catalog.path.parent, info.code, info.identity, catalog.is_public
        self.jobs = [AuditJob(*source, self.kinds, part) for part in parts]

    def run(self, report: Callable[[float], None]) -> None:
        """Have all the jobs run. `report` is told the share that is done."""
        with Pool() as pool:
            for done, found in enumerate(pool.map(run_audit_job, self.jobs), 1):
                self.add(found)
                report(done / len(self.jobs))

    def add(self, found: _Found) -> None:
        for kind, numbers in found.faulty.items():
            self._found.faulty[kind] |= numbers
        for number, slips in found.slips.items():
            self._found.slips[number] += slips
        self._found.with_copies += found.with_copies
        self._found.without_copies |= found.without_copies

    def is_current(self, catalog: Catalog) -> bool:
        """Return whether it is of this catalogue, and that has not changed since."""
        return catalog.info.identity == self._identity and catalog.moment() == self._moment

    @property
    def lists_copies(self) -> bool:
        """Whether enough titles have copies for a title without any to be at fault."""
        held, others = self._found.with_copies, len(self._found.without_copies)
        return held >= LEAST_SHARE_WITH_COPIES * (held + others)

    def records_with(self, kind: str) -> BitMap:
        numbers = self._found.faulty[kind]
        is_wider = kind == "copy" and self.lists_copies
        return numbers | self._found.without_copies if is_wider else numbers

    def faulty_records(self) -> BitMap:
        return BitMap.union(BitMap(), *map(self.records_with, self.kinds))

    @property
    def summary(self) -> str:
        return f"{len(self.faulty_records())} of {counted(self.size, 'record')} to mend."

    @property
    def remarks(self) -> list[str]:
        """What the user should know of how the records were judged."""
        if self.lists_copies:
            return []
        return ['Few titles list copies, so "no copy" counts only those whose last is gone.']

    def faults(self, kind: str, catalog: Catalog, number: int, record: Record) -> list[str]:
        """Return a sentence for each fault of this kind that one of its records has."""
        if kind == "heading":
            return self._found.slips.get(number, [])
        if kind == "copy":
            work = Description(record)
            return ["It has no copy."] if work.is_not_held or not work.copies else []
        return _faults(catalog, kind, number, record)


def run_audit_job(job: AuditJob) -> _Found:
    found, library = _Found(), Library(job.folder)
    reading = library.reading(job.code, job.identity, is_public=job.is_public)
    with closing(library), reading as catalog:
        if isinstance(job.part, Block):
            for number, slip in slips_in(catalog, job.part):
                found.faulty["heading"].add(number)
                found.slips[number].append(slip)
        else:
            for number, record in catalog.records(job.part):
                if not kind_of(record):
                    _examine(catalog, job.kinds, number, record, found)
    return found


def _examine(
    catalog: Catalog, kinds: tuple[str, ...], number: int, record: Record, found: _Found
) -> None:
    for kind in kinds:
        if kind not in ("copy", "heading") and _faults(catalog, kind, number, record):
            found.faulty[kind].add(number)
    if "copy" in kinds:
        work = Description(record)
        if work.copies:
            found.with_copies += 1
        elif needs_copy(work.record):
            found.without_copies.add(number)
        if work.is_not_held:
            found.faulty["copy"].add(number)


def _faults(catalog: Catalog, kind: str, number: int, record: Record) -> list[str]:
    if kind in RULES:
        return faults_of_kind(record, kind, record.is_unimarc)
    return list(_shared_barcodes(catalog, number, record))


def _shared_barcodes(catalog: Catalog, number: int, record: Record) -> Iterator[str]:
    barcodes = [copy.barcode for copy in Description(record).copies if barcode_key(copy.barcode)]
    counts = Counter(map(barcode_key, barcodes))
    for key, barcode in {barcode_key(barcode): barcode for barcode in barcodes}.items():
        if counts[key] > 1:
            yield f"{counts[key]} of its copies have the barcode {barcode}."
        elif holder := next(holders_of(catalog, barcode, other_than=number), None):
            yield f"Record #{holder[0]} has the barcode {barcode} too."
