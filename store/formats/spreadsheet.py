"""CSV, as spreadsheets and reference managers save it: any separator, and a title above."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice

from store.describing.description import Description
from store.errors import BadInput, BadRecord
from store.folding import fold
from store.formats.base import (
    MAX_RECORD_BYTES,
    InputFormat,
    Parsed,
    Piece,
    check_size,
    numbered_lines,
)
from store.formats.cells import FORMULA, csv_line, one_line
from store.formats.citation import Citation, by_synonym, kind_of_work, split_list
from store.formats.encodings import Decoder
from store.record import Record

_SEPARATORS = ",;\t|"
_MOST_LINES_ABOVE = 30
# Where several columns give one part, the earlier is preferred.
_PARTS = by_synonym(
    {
        "id": "ID KEY IDENTIFIER ACCESSIONNUMBER RECORDID",
        "global_id": "EID PMID UTUNIQUEWOSID UT PUBMEDID",
        "kind": "ITEMTYPE TYPE DOCUMENTTYPE REFERENCETYPE",
        "author": "AUTHOR AUTHORS AU CREATOR AUTHORNAME AUTEUR AUTEURS AUTOR AUTORES",
        "editor": "EDITOR EDITORS",
        "translator": "TRANSLATOR TRANSLATORS",
        "affiliation": "AFFILIATION AFFILIATIONS AUTHORAFFILIATIONS ADDRESSES",
        "title": "TITLE ARTICLETITLE DOCUMENTTITLE ITEMTITLE BOOKTITLE TI TITRE TITEL TITULO",
        "journal": "JOURNAL PUBLICATIONTITLE SOURCETITLE JOURNALBOOK JOURNALTITLE SO",
        "short_journal": "JOURNALABBREVIATION ABBREVIATEDSOURCETITLE",
        "volume": "VOLUME VL",
        "issue": "ISSUE",
        "pages": "PAGES",
        "first_page": "PAGESTART STARTPAGE",
        "last_page": "PAGEEND ENDPAGE",
        "year": "YEAR PUBLICATIONYEAR YEARPUBLISHED PY DATE PUBLICATIONDATE ANNEE JAHR ANO",
        "edition": "EDITION",
        "publisher": "PUBLISHER",
        "place": "PLACE CITY",
        "series": "SERIES SERIESTITLE",
        "series_number": "SERIESNUMBER",
        "school": "SCHOOL UNIVERSITY",
        "number": "ISBN ISBN13 ISSN",
        "call_number": "CALLNUMBER SHELFMARK",
        "doi": "DOI DI",
        "url": "URL LINK",
        "language": "LANGUAGE LANGUAGEOFORIGINALDOCUMENT",
        "keyword": """KEYWORDS KEYWORD SUBJECTS SUBJECT AUTHORKEYWORDS MANUALTAGS TAGS DE
            INDEXKEYWORDS AUTOMATICTAGS KEYWORDSPLUS""",
        "category": "WOSCATEGORIES CATEGORIES CATEGORY GENRE",
        "abstract": "ABSTRACT ABSTRACTNOTE SUMMARY DESCRIPTION AB",
        "note": "NOTES NOTE",
    }
)
_COLUMNS = (
    *("Number", "ID", "Author", "Title", "Edition", "Place", "Publisher", "Year", "ISBN"),
    *("Call number", "Subjects", "Abstract", "URL", "Type", "Journal", "Volume", "Issue", "Pages"),
    *("DOI", "Language", "Editor", "Translator", "Series", "Series number", "School"),
)
# Without a byte-order mark, Excel takes UTF-8 for the local code page.
OPENING = f"\ufeff{','.join(_COLUMNS)}\r\n".encode()

csv.field_size_limit(MAX_RECORD_BYTES + 1)


def _name(cell: str) -> str:
    return fold(cell).replace(" ", "")


@lru_cache(maxsize=4)
def _heading(line: bytes) -> tuple[str, list[str]] | None:
    """Return the separator and the columns' names, if this line names a column of titles."""
    text = line[:65536].decode("utf-8", "replace").replace("\0", "")
    readings = [
        (
            separator,
            [*map(_name, next(csv.reader([text], delimiter=separator, skipinitialspace=True), []))],
        )
        for separator in _SEPARATORS
    ]
    separator, names = max(readings, key=lambda reading: sum(map(_PARTS.__contains__, reading[1])))
    return (separator, names) if "title" in map(_PARTS.get, names) else None


def _known_columns(line: bytes) -> int:
    heading = _heading(line)
    return sum(map(_PARTS.__contains__, heading[1])) if heading else 0


def _recognises(head: bytes) -> bool:
    return any(map(_heading, head[:262144].splitlines()[:_MOST_LINES_ABOVE]))


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    """Yield a piece for each row, made of the line of column names and then the row."""
    lines = numbered_lines(chunks)
    top = list(islice(lines, _MOST_LINES_ABOVE))
    at = max(range(len(top)), key=lambda at: _known_columns(top[at][1]))
    names, lines = top[at][1], chain(top[at + 1 :], lines)
    if not (heading := _heading(names)):
        raise BadInput("no line near its top names the columns, with Title among them")
    separator = re.escape(heading[0].encode())
    # A row goes on to the next line while a cell that began with a quote is open.
    cell = rb'(?: *+"(?:[^"]|"")*+"[^%s]*+|(?! *")[^%s]*+)' % (separator, separator)
    is_whole = re.compile(b"%s(?:%s%s)*+" % (cell, separator, cell)).fullmatch
    start, held = 0, bytearray()
    for number, line in lines:
        start, is_open = start if held else number, not is_whole((b'"' if held else b"") + line)
        held += line + b"\n"
        check_size(len(held), "line", start)
        if not is_open:
            if held.strip(b' "\t\n' + heading[0].encode()) and held[:-1] != names:
                yield Piece(start, names + b"\n" + held)
            held.clear()
    if held:
        yield Piece(start, names + b"\n" + held)


def _parse(data: bytes, decoder: Decoder) -> Parsed:
    first, _, row = data.partition(b"\n")
    separator, names = _heading(first) or (",", [])
    text, flaws, guess = decoder.decode(row)
    reader = csv.reader(
        io.StringIO(text.replace("\0", "") + "\0"),
        delimiter=separator,
        skipinitialspace=separator != "\t",
    )
    cells = next(reader)
    if any("\0" in cell for cell in cells):
        raise BadRecord("it has a quote that is never closed")
    if any(cell.strip() for cell in cells[len(names) :]):
        raise BadRecord(f"it has {len(cells)} cells, and there are {len(names)} columns")
    if {"PT", "UT"} <= set(names) or {"PT", "AU", "TI", "SO"} <= set(names):
        # In Web of Science's two-letter names, ID is the column of KeyWords Plus.
        names = ["KEYWORDSPLUS" if name == "ID" else name for name in names]
    citation, preference = Citation("csv"), list(_PARTS)
    pairs = sorted(
        zip(names, cells, strict=False), key=lambda pair: [*preference, pair[0]].index(pair[0])
    )
    for name, cell in pairs:
        part = _PARTS.get(name, name.lower() + " column")
        cell = re.sub(rf"(^|[;\t])'{FORMULA}", r"\1", re.sub(r'^="(.*)"$', r"\1", cell.strip()))
        cell = re.sub(r"^([0-9]+)\.0$", r"\1", cell)  # as data frames write whole numbers
        if part in ("author", "editor", "translator"):
            citation.add(part, *_people(cell))
        elif part in ("keyword", "category"):
            citation.add(part, *split_list([cell]))
        elif part == "url":
            citation.add(part, *cell.split())
        elif cell != "[No abstract available]" and name != "NUMBER":
            citation.add(part, cell)
    return citation.parsed(flaws, guess)


def _people(cell: str) -> list[str]:
    """Split a cell into names. PubMed separates them by commas, as in `Smith RF, Jones A.`"""
    has_commas = all(re.fullmatch(r"\s*\S.* [A-Z.-]{1,6}", name) for name in cell.split(","))
    return cell.split(",") if has_commas and ";" not in cell else re.split(r";| and (?=\S+,)", cell)


def encode(number: int, record: Record) -> bytes:
    kind, work = kind_of_work(record), Description(record)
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
        "; ".join(work.subjects)
        + (";" if len(work.subjects) == 1 and "," in work.subjects[0] else ""),
        work.summary,
        " ".join(work.links),
        kind.wording,
        *work.host,
        work.doi,
        work.language,
        "; ".join(work.editors),
        "; ".join(work.translators),
        *work.series,
        work.school,
    ]
    return f"{csv_line(map(one_line, cells))}\r\n".encode()


FORMAT = InputFormat("CSV", "line", _recognises, _cut, _parse)
