"""The keys by which URBANDOC searches. They lie after the indexes in the file of headings.

Unlike the subject index, they show where a descriptor ends and each subdescriptor begins.
"""

import re
from collections.abc import Iterator

from store.describing.dates import find_year
from store.record import SUBFIELD

DESCRIPTOR_TAGS, SUBDESCRIPTOR_CODES = ("655", "651", "650"), "vxyz"
PERIOD_TAGS = ("045", "648")
JOINT = "\x02"
"""Precedes each subdescriptor. It sorts before a blank, so a descriptor's keys lie together."""
TERMS, GEO = "d/", "g"
COPIES = "a/"
"""The prefix of what is so of some of a record's copies. See `store.describing.statuses`."""
BARCODED = "b"
"""The prefix of the one key of the records that have a copy with a barcode."""
CONTENT, ENTRY, PUBLICATION = "c/", "e/", "p/"
"""The prefixes of keys in the forms yyyy-yyyy, yyyymmdd and yyyy."""
FORM = "f/"
"""The prefix of a position in the 008, and the code that stands there."""
AUDIENCE, FORM_OF_ITEM, LITERARY_FORM, BIOGRAPHY = 22, 23, 33, 34
HOLDINGS = "h/"
"""The prefix of the 001 of the record that a holdings record is for."""
MATERIAL = "m/"
"""The prefix of the kind of material, by which a list of results is narrowed."""
OTHER_NUMBER = "n/"
"""The prefix of a further number by which holdings records may name a record."""
SUPPRESSED = "s/"
"""The prefix of the one key that all the suppressed records have."""

# Field 008 gives the year of entry in two digits, and MARC began in the 1960s.
_FIRST_YEAR = "60"


def entry_date(fixed: str) -> str:
    """Return the date entered in an 008 as yyyymmdd, or an empty string."""
    is_date = re.match("[0-9]{2}(0[1-9]|1[0-2])[0-9]{2}", fixed)
    return ("19" if fixed[:2] >= _FIRST_YEAR else "20") + fixed[:6] if is_date else ""


def form_key(position: int, code: str) -> str:
    """Return the key for a code of the 008, unless it says nothing."""
    return f"{position}{code}" if code.isalnum() and code != "0" else ""


def publication_year(fixed: str) -> str:
    """Return the year of publication in an 008, or an empty string."""
    return find_year(fixed[7:11])


def content_years(tag: str, value: str) -> Iterator[tuple[str, str]]:
    """Yield the first and last year of each period in an 045 or a 648."""
    pattern = f"{SUBFIELD}bd([0-9]{{4}})" if tag == "045" else "(?<![0-9])[0-9]{4}(?![0-9])"
    years = re.findall(
        pattern,
        value if tag == "045" else value.partition(SUBFIELD + "a")[2].partition(SUBFIELD)[0],
    )
    if tag == "045" and value[0] != "2":
        yield from zip(years, years, strict=True)
    elif years:
        yield min(years), max(years)
