"""RIS, BibTeX and CSV, for reference managers and spreadsheets. They hold a citation only."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable

from store.description import Description
from store.record import Record

# By leader/06-07: the RIS type and the BibTeX type.
_KINDS = {
    "aa": ("CHAP", "incollection"),
    "ab": ("JOUR", "article"),
    "am": ("BOOK", "book"),
    "as": ("JFULL", "misc"),
    "cm": ("MUSIC", "misc"),
    "em": ("MAP", "misc"),
    "gm": ("VIDEO", "misc"),
}
_OTHER_KIND = ("GEN", "misc")
_TEX = str.maketrans(
    {character: "\\" + character for character in "#$%&_"}
    | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "\\": r"\textbackslash{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)
_COLUMNS = (
    "Number,ID,Author,Title,Edition,Place,Publisher,Year,ISBN,Call number,Subjects,Abstract,URL"
)
# Without a byte-order mark, Excel takes UTF-8 for the local code page.
CSV_OPENING = f"\ufeff{_COLUMNS}\r\n".encode()


def _one_line(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip())


def _filled(pairs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name, _one_line(text)) for name, text in pairs if text.strip()]


def encode_ris(number: int, record: Record) -> bytes:
    work = Description(record)
    pairs = [
        ("TY", _KINDS.get(record.leader[6:8], _OTHER_KIND)[0]),
        ("ID", record.control("001") or str(number)),
        *(("AU", author) for author in work.authors),
        ("TI", work.title),
        ("ET", work.edition),
        ("CY", work.place),
        ("PB", work.publisher),
        ("PY", work.year),
        *(("SN", standard) for standard in work.standard_numbers),
        ("CN", work.call_number),
        *(("KW", subject) for subject in work.subjects),
        ("AB", work.summary),
        *(("UR", link) for link in work.links),
    ]
    lines = [f"{tag}  - {text}" for tag, text in _filled(pairs)]
    return "\r\n".join([*lines, "ER  - ", "", ""]).encode()


def encode_bibtex(number: int, record: Record) -> bytes:
    work = Description(record)
    # Braces keep a body's name from being read as forenames and a surname, or as two names.
    names = [name.translate(_TEX) for name in work.authors]
    authors = [
        name if name.count(",") == 1 and " and " not in name else f"{{{name}}}" for name in names
    ]
    texts = {
        "title": work.title,
        "edition": work.edition,
        "address": work.place,
        "publisher": work.publisher,
        "year": work.year,
        "isbn": ", ".join(work.standard_numbers),
        "keywords": "; ".join(work.subjects),
        "abstract": work.summary,
    }
    pairs = [
        ("author", " and ".join(authors)),
        *((name, text.translate(_TEX)) for name, text in texts.items()),
        *(("url", re.sub(r"[{}\\]", _percent, link)) for link in work.links[:1]),
    ]
    kind = _KINDS.get(record.leader[6:8], _OTHER_KIND)[1]
    lines = [f"  {name} = {{{text}}}," for name, text in _filled(pairs)]
    return "\n".join([f"@{kind}{{record{number},", *lines, "}", "", ""]).encode()


def _percent(found: re.Match[str]) -> str:
    return f"%{ord(found[0]):02X}"


def encode_csv(number: int, record: Record) -> bytes:
    work = Description(record)
    cells = [
        str(number),
        record.control("001"),
        "; ".join(work.authors),
        work.title,
        work.edition,
        work.place,
        work.publisher,
        work.year,
        "; ".join(work.standard_numbers),
        work.call_number,
        "; ".join(work.subjects),
        work.summary,
        " ".join(work.links),
    ]
    row = io.StringIO()
    # A spreadsheet would run a cell that begins like a formula.
    csv.writer(row).writerow(re.sub("^(?=[=+@-])", "'", _one_line(cell)) for cell in cells)
    return row.getvalue().encode()
