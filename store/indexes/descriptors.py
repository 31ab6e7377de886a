"""The keys by which URBANDOC searches. They lie after the indexes in the file of headings.

Unlike the subject index, they show where a descriptor ends and each subdescriptor begins.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from store.folding import fold_lines
from store.record import SUBFIELD

DESCRIPTOR_TAGS, SUBDESCRIPTOR_CODES = ("655", "651", "650"), "vxyz"
JOINT = "\x02"
"""Before each subdescriptor. It sorts before a blank, so a descriptor's keys lie together."""
TERMS, GEO = "d/", "g"
CONTENT, ENTRY, PUBLICATION = "c/", "e/", "p/"
"""Before yyyy-yyyy, yyyymmdd and yyyy."""

# Field 008 gives the year of entry in two digits, and MARC began in the 1960s.
_FIRST_YEAR = "60"
_OTHER_SUBFIELD = re.compile(f"{SUBFIELD}[^a{SUBDESCRIPTOR_CODES}\x1e][^\x1e{SUBFIELD}]*")
_SUBDESCRIPTOR = re.compile(f"{SUBFIELD}[a{SUBDESCRIPTOR_CODES}]")
_OPENING = re.compile(f"\x1e[^\x1e{SUBFIELD}]*(?:{SUBFIELD}a)?")


def entry_date(fixed: str) -> str:
    """As yyyymmdd, from an 008; or empty."""
    is_date = len(fixed) >= 6 and fixed[:6].isdigit() and fixed[:6].isascii() and fixed[2:4] != "00"
    return ("19" if fixed[:2] >= _FIRST_YEAR else "20") + fixed[:6] if is_date else ""


def publication_year(fixed: str) -> str:
    year = fixed[7:11]
    return year if len(year) == 4 and year.isdigit() and year.isascii() else ""


def content_years(tag: str, value: str) -> Iterator[tuple[str, str]]:
    """The first and last year of each period in an 045 or a 648."""
    pattern = f"{SUBFIELD}bd([0-9]{{4}})" if tag == "045" else "(?<![0-9])[0-9]{4}(?![0-9])"
    years = re.findall(
        pattern,
        value if tag == "045" else value.partition(SUBFIELD + "a")[2].partition(SUBFIELD)[0],
    )
    if tag == "045" and value[0] != "2":
        yield from zip(years, years, strict=True)
    elif years:
        yield min(years), max(years)


def descriptor_keys(
    by_tag: Mapping[str, Sequence[tuple[int, str]]],
) -> tuple[list[bytes], list[int]]:
    """Keys, and for each the place of its record. `by_tag` has the places and values of fields."""
    fields = [pair for tag in DESCRIPTOR_TAGS for pair in by_tag.get(tag, ())]
    text = _OPENING.sub(
        "\x1e", _OTHER_SUBFIELD.sub("", "".join(["\x1e" + value for _, value in fields]))
    )
    lines = fold_lines(_SUBDESCRIPTOR.sub(" ## ", text).split("\x1e")[1:])
    keys = [TERMS.encode() + line for line in lines.replace(b" ## ", JOINT.encode()).splitlines()]
    others = [(place, GEO) for place, _ in by_tag.get("651", ())]
    for place, fixed in by_tag.get("008", ()):
        if day := entry_date(fixed):
            others.append((place, ENTRY + day))
        if year := publication_year(fixed):
            others.append((place, PUBLICATION + year))
    for tag in ("045", "648"):
        for place, value in by_tag.get(tag, ()):
            others += (
                (place, f"{CONTENT}{first}-{last}") for first, last in content_years(tag, value)
            )
    return keys + [key.encode() for _, key in others], [place for place, _ in (*fields, *others)]
