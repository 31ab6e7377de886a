"""Any record as the MARC 21 description of a work, which is what indexes and displays expect.

Records are stored as they came. UNIMARC is translated when it is looked at. Authority and holdings
records describe no work: only their control numbers are indexed, and displays say what they are.
"""

import re
import unicodedata
from functools import cache
from pathlib import Path

from store.describing.crosswalk import Crosswalk, read_crosswalk
from store.record import NOT_BOOKS, SUBFIELD, Field, Record

# UNIMARC brackets what is not filed, such as an article.
_UNFILED = re.compile("[\x88\x98]([^\x89\x9c\x1f]*)[\x89\x9c]|<<([^<>\x1f]*)>>")
_EMBEDDED_TITLE = re.compile("\x1f1(?:200|225|500|530)[^\x1f]*((?:\x1f[^1][^\x1f]*)*)")


def kind_of(record: Record) -> str:
    """Return a phrase such as `an authority record`, or nothing for the record of a work."""
    kind = NOT_BOOKS.get(record.leader[6:7], "")
    return kind and f"{'an' if kind[0] == 'a' else 'a'} {kind} record"


def as_book(record: Record) -> Record:
    """Return a record as MARC 21. One that describes no work keeps only its 001 and 003."""
    if record.leader[6:7] in NOT_BOOKS:
        return Record(record.leader, list(record.tagged("001", "003")))
    return from_unimarc(record) if record.is_unimarc else record


def from_unimarc(record: Record) -> Record:
    def coded(tag: str) -> str:
        return next((field.first("a") for field in record.tagged(tag)), "")

    general = coded("100").ljust(17)
    fixed = f"{general[2:8]}s{general[9:13]}    xx {'|' * 17}{coded('101')[:3] or 'und':3} d"
    fields = [*record.tagged("001"), Field("008", fixed)]
    fields += _unimarc().apply([_unembedded(field) for field in record.fields])
    kind = {"b": "t", "l": "m", "m": "o"}.get(record.leader[6], record.leader[6])
    leader = f"{record.leader[:6]}{kind}{record.leader[7]} a2200000   4500"
    return Record(leader, sorted(map(_with_filing_count, fields), key=lambda field: field.tag))


@cache
def _unimarc() -> Crosswalk:
    return read_crosswalk(Path(__file__).parents[1] / "crosswalks" / "unimarc.toml")


def _unembedded(field: Field) -> Field:
    """Return a link with its embedded title as a plain $t.

    A link may hold whole fields after $1.
    """
    if field.tag[0] != "4" or not (found := _EMBEDDED_TITLE.search(field.value)):
        return field
    return Field(field.tag, field.indicators + found[1].replace(SUBFIELD + "a", SUBFIELD + "t"))


def _with_filing_count(field: Field) -> Field:
    tag, value = field
    if tag in ("240", "245", "830") and (article := _UNFILED.match(value, 4)):
        count = len(unicodedata.normalize("NFD", article[1] or article[2] or ""))
        value = f"{value[0]}{min(count, 9)}{value[2:]}"
    return Field(tag, _UNFILED.sub(lambda found: found[1] or found[2] or "", value))
