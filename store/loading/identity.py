"""Whether a record that is being loaded is a new version of a stored one with the same 001.

Among MARC records the 001 and 003 decide, as a DOI or a PMID does among references. But an RIS
`ID`, a BibTeX key or a row number means something only within its own file, and a number from one
kind of source says nothing of another kind. In those cases the descriptions are compared.
"""

from enum import Enum, auto

from store.describing.description import Description
from store.folding import fold
from store.record import Record

LOCAL_SOURCE = "local"
"""In the $2 of an 024, this says that the record's 001 is local to the file that it came from."""
REFERENCE_LEVEL = "7u"
"""Leader/17-18 of the records that TMS makes from references and from CDS/ISIS."""

_SHORTEST_MISTYPED_WORD = 4


class _Scope(Enum):
    MARC = auto()
    ISIS = auto()
    REFERENCE = auto()
    FILE = auto()


def is_plain_marc(packed: bytes) -> bool:
    """Return whether a record in the form of `Record.pack` surely came as MARC. This is quick."""
    return packed[17:19] != REFERENCE_LEVEL.encode() and packed[24:25] != b"\x1d"


def is_version_of(new: Record, old: Record) -> bool:
    """Return whether `new` should replace `old`, which has the same identifier."""
    scope = _scope_of(new)
    if scope is _scope_of(old) and scope is not _Scope.FILE:
        return True
    return is_same_work(Description(new), Description(old))


def _scope_of(record: Record) -> _Scope:
    if record.original:
        return _Scope.ISIS
    is_undated = not record.control("008")[:6].strip()
    if not (record.leader[17:19] == REFERENCE_LEVEL and is_undated and any(record.tagged("380"))):
        return _Scope.MARC
    is_local = any(field.first("2") == LOCAL_SOURCE for field in record.tagged("024"))
    return _Scope.FILE if is_local else _Scope.REFERENCE


def is_same_work(one: Description, other: Description) -> bool:
    """Return whether two descriptions are of one work. In doubt they are not, so both are kept."""
    if one.doi and other.doi:
        return one.doi.lower() == other.doi.lower()
    names = [{_surname(name) for name, _ in work.contributors} for work in (one, other)]
    shared_names = names[0] & names[1]
    if all(names) and not shared_names:
        return False
    years_differ = _differ(one.year, other.year)
    if not _titles_agree(one.title, other.title, is_confirmed=bool(shared_names)):
        return not (one.title or other.title or years_differ) and bool(shared_names)
    places = [
        (one.edition, other.edition),
        (one.host.title, other.host.title),
        (one.host.volume, other.host.volume),
        (one.host.issue, other.host.issue),
    ]
    differences = sum(_differ(*pair) for pair in places)
    # One detail may have been corrected. A body's report of another year is another work.
    shares_a_person = bool(shared_names - {_surname(name) for name in one.bodies})
    return years_differ + differences <= (1 if shares_a_person else 0)


def _surname(name: str) -> str:
    return fold(name.partition(",")[0])


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and fold(one) != fold(other)


def _titles_agree(one: str, other: str, *, is_confirmed: bool) -> bool:
    """Compare titles. With a shared name to confirm it, allow a slip or a missing subtitle."""
    from rapidfuzz.distance import OSA  # slow to import, and few loads need it

    words, others = fold(one).split(), fold(other).split()
    if words == others or not (is_confirmed and words and others):
        return words == others != []
    if (
        fold(one.partition(":")[0]).split() == others
        or fold(other.partition(":")[0]).split() == words
    ):
        return True
    return len(words) == len(others) and all(
        word == twin
        or (
            (word + twin).isalpha()
            and min(len(word), len(twin)) >= _SHORTEST_MISTYPED_WORD
            and OSA.distance(word, twin) == 1
        )
        for word, twin in zip(words, others, strict=True)
    )
