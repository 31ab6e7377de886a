"""Whether a record that is being loaded is a new version of a stored one with the same 001.

Among MARC records the 001 and 003 decide, as a DOI or a PMID does among references. But an RIS
`ID`, a BibTeX key or a row number means something only within its own file, and a number from one
kind of source says nothing of another kind. In those cases the descriptions are compared.

A row of a list may have no identifier at all. It is given one that is made from what it says.
"""

import hashlib
import re
from enum import Enum, auto
from typing import NamedTuple

from store.describing.description import Description
from store.folding import fold
from store.indexes.identifiers import other_isbn
from store.record import Record

LOCAL_SOURCE = "local"
"""In the $2 of an 024, this says that the record's 001 is local to the file that it came from."""
REFERENCE_LEVEL = "7u"
"""Leader/17-18 of the records that TMS makes from references and from CDS/ISIS."""
ROW_PREFIX = "row-"
"""The start of an 001 that `row_identifier` made."""

_SHORTEST_MISTYPED_WORD = 4
_MOST_CORRECTIONS = 2
_LETTERS_PER_SLIP = 6
_MOST_SLIPS = 3
_CLUE_LETTERS = 8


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
    if _are_other_copies(new, old):
        return False
    return is_same_work(Description(new), Description(old))


def _are_other_copies(new: Record, old: Record) -> bool:
    """Return whether two rows name different libraries or barcodes."""
    if not (is_listed(new) and is_listed(old)):
        return False
    return any(_differ(_of_copy(new, code), _of_copy(old, code)) for code in "bp")


def _of_copy(record: Record, code: str) -> str:
    return next((field.first(code) for field in record.tagged("852")), "")


def is_listed(record: Record) -> bool:
    """Return whether a record was made from a reference or from a row of a list."""
    return _scope_of(record) in (_Scope.REFERENCE, _Scope.FILE)


def _scope_of(record: Record) -> _Scope:
    if record.original:
        return _Scope.ISIS
    if record.is_bare_deletion and record.leader[17:19] == REFERENCE_LEVEL:
        return _Scope.REFERENCE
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


class RowFacts(NamedTuple):
    """What tells one row of a list from another. All of it is folded, and none of it is private."""

    title: str
    names: str
    year: str
    edition: str
    publisher: str
    isbn: str
    host: str
    volume: str
    call_number: str
    location: str
    library: str
    barcode: str

    @property
    def clues(self) -> set[str]:
        """Texts of which a corrected row still has at least one."""
        ends = self.title[:_CLUE_LETTERS], self.title[-_CLUE_LETTERS:]
        return {self.title, *ends, self.names, self.isbn, self.barcode} - {""}


def row_facts(record: Record) -> RowFacts:
    work = Description(record)
    numbers = [number.replace("-", "") for number in work.standard_numbers]
    texts = RowFacts(
        title=work.title or work.summary,
        names=" ".join(name for name, _ in work.contributors),
        year=work.year,
        edition=work.edition,
        publisher=work.publisher,
        isbn=min((max(one, other_isbn(one), key=len) for one in numbers), default=""),
        host=" ".join(work.host),
        volume=work.series.number,
        call_number=_of_copy(record, "h"),
        location=_of_copy(record, "c"),
        library=_of_copy(record, "b"),
        barcode=_of_copy(record, "p"),
    )
    return RowFacts._make(map(fold, texts))


def row_identifier(record: Record) -> str:
    """Return an 001 for a row that has none. It stays the same wherever the row moves."""
    return ROW_PREFIX + hashlib.sha256("\n".join(row_facts(record)).encode()).hexdigest()[:12]


def row_differences(new: RowFacts, old: RowFacts) -> int | None:
    """Return how many facts of an earlier row are corrected, or None for another book or copy.

    A fact that only one of them has is no difference.
    """
    pairs = zip(RowFacts._fields, new, old, strict=True)
    changed = {name for name, one, other in pairs if one and other and one != other}
    if changed & {"barcode", "library"}:
        return None
    is_same_item = bool(new.barcode and old.barcode) or bool(new.isbn and new.isbn == old.isbn)
    titles_agree = _is_slip(new.title, old.title)
    names_agree = "names" not in changed or _names_agree(new.names, old.names)
    if is_same_item and new.names and names_agree and not titles_agree:
        titles_agree = _numerals(new.title) == _numerals(old.title) and _shares_words(new, old)
    if not titles_agree or not (names_agree or is_same_item) or "volume" in changed:
        return None
    if "isbn" in changed and changed & {"year", "edition", "publisher"}:
        return None  # another edition
    if {"year", "edition"} <= changed or len(changed) > _MOST_CORRECTIONS:
        return None
    return len(changed)


def _numerals(title: str) -> list[str]:
    return re.findall(r"[0-9]+|\b[IVX]+\b|\b\w$", title)


def _is_slip(one: str, other: str) -> bool:
    """Return whether two folded texts differ only as typing slips do. Numbers must agree."""
    from rapidfuzz.distance import OSA

    slips = min(max(len(one), len(other)) // _LETTERS_PER_SLIP, _MOST_SLIPS)
    is_near = OSA.distance(one, other, score_cutoff=slips) <= slips
    return is_near and _numerals(one) == _numerals(other)


def _shares_words(new: RowFacts, old: RowFacts) -> bool:
    words, others = set(new.title.split()), set(old.title.split())
    return 2 * len(words & others) >= min(len(words), len(others))


def _names_agree(one: str, other: str) -> bool:
    """Return whether names were only completed, turned round or corrected."""
    words, others = ({word for word in text.split() if len(word) > 1} for text in (one, other))
    return words <= others or others <= words or _is_slip(one, other)
