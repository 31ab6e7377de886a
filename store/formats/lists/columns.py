"""What each column of a list holds. `columns.toml` has the names, and a mapping overrides them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from store.describing.series_numbers import title_and_number
from store.errors import BadInput
from store.folding import fold
from store.formats.bodies import is_publisher
from store.formats.cells import one_line
from store.formats.people import NameOrder, may_be_body, name_order
from store.formats.table.columns import CALL_NUMBERS

MOST_ROWS_ABOVE = 30
SAMPLE_ROWS = 500
NAMES = ("author", "editor", "translator", "illustrator", "contributor")
PRIVATE = ("staff_note", "acquisition", "loan", "private")
MEANINGS = (
    *("title", "subtitle", "original_title", *NAMES, "surname", "forename", "particle", "role"),
    *("body", "affiliation", "edition", "place", "publisher", "imprint", "year", "original_year"),
    *("series", "series_number", "journal", "short_journal", "volume", "issue", "pages"),
    *("first_page", "last_page", "extent", "school", "kind", "language", "keyword", "heading"),
    *("category", "abstract", "note", "id", "global_id", "isbn", "issn", "lccn", "doi", "url"),
    *("lc_class", "dewey", "call_number", "library", "location", "barcode", "copies", "status"),
    *("audience", "copy_volume", "copy_note", *PRIVATE, "other", "ignore"),
)
UNKNOWN = ""
"""The meaning of a column that is not understood. It may name a borrower, so it stays private."""

_MAYBE_TITLE = "maybe_title"
_OF_ROW_NUMBERS = ("id", "private", UNKNOWN)
# The byte-order mark of UTF-8, as a spreadsheet shows it that takes the file for a code page.
_MISREAD_MARK = re.compile("^(?:ï»¿|ď»ż|п»ї|ο»Ώ|Ôªø|∩╗┐|´╗┐)")
_LONGEST_NAME, _MOST_UNSURE = 60, 3
_NEEDLESS = ("joining", "book", "naming")
_FIRST_IDEOGRAPH = "\u3400"
_OF_AUTHOR = re.compile("AUTH|AUTEUR|AUTOR")
_EDITION = re.compile(r"(?i)[0-9]|\b(?:[eé]d|first|second|third|new|large|rev|premi|nouv|reprint)")


class Column(NamedTuple):
    name: str
    meaning: str = UNKNOWN
    rank: int = 0
    """Of several columns that have one meaning, the lowest is preferred."""
    order: NameOrder = NameOrder.UNKNOWN
    is_margin: bool = False
    """Whether it has no name, and nothing in its first rows."""
    is_guessed: bool = False
    """Whether its meaning was told from its values."""

    @property
    def identity(self) -> str:
        """What it holds, with its name if that is all that is known of it."""
        return self.name if self.meaning in (UNKNOWN, "other", *PRIVATE) else self.meaning


@dataclass(frozen=True, slots=True)
class ListMapping:
    """What the user says of a list, with `--mapping`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The meaning of a column, by its name or by its number from 1."""
    sheets: tuple[str, ...] = ()
    header: int | None = None
    """The row that names the columns, or 0 if none does."""
    names: NameOrder | None = None
    may_guess: bool = True
    """Whether a table that names no column Title may be taken for a list."""


@dataclass(frozen=True, slots=True)
class Layout:
    columns: tuple[Column, ...]
    program: str = ""
    """The program that wrote the list, if its columns show that."""
    may_have_headings: bool = False
    """Whether its books have more than a title, so that a row of one cell stands out."""
    has_headings_in_capitals: bool = False
    has_names_in_capitals: bool = False
    sections: frozenset[str] = frozenset()
    """The categories and locations of its first books, folded."""
    sum_of_barcodes: int = 0
    """That of its first rows."""
    unsure_names: tuple[str, ...] = ()
    """Some of its first authors that are filed as people, and may be bodies."""

    def has(self, *meanings: str) -> bool:
        return any(column.meaning in meanings for column in self.columns)

    @property
    def understood(self) -> int:
        return sum(column.meaning != UNKNOWN for column in self.columns)

    @property
    def has_bare_quotes(self) -> bool:
        """Whether the program writes a cell as it is, even if it begins with a quote."""
        return bool(_data()["programs"].get(self.program, {}).get("has_bare_quotes"))

    @property
    def may_have_a_row_per_copy(self) -> bool:
        """Whether its rows are neither references to works nor whole records of a catalogue."""
        lists_references = _data()["programs"].get(self.program, {}).get("lists_references")
        return not (lists_references or self.program == "TMS")

    @property
    def lists_copies(self) -> bool:
        """Whether a row may list several copies, as in the CSV that TMS writes."""
        return self.program == "TMS" and any(column.name == CALL_NUMBERS for column in self.columns)

    def is_blank(self, cells: Sequence[str]) -> bool:
        """Return whether a row is empty, was only numbered in advance, or numbers the columns."""
        filled = [(at, cell.strip()) for at, cell in enumerate(cells) if cell.strip()]
        if len(filled) > 2:
            return all(text.strip("()") == str(at) for at, (_, text) in enumerate(filled, 1))
        if len(filled) != 1:
            return not filled
        at, text = filled[0]
        may_be_numbers = at < len(self.columns) and self.columns[at].meaning in _OF_ROW_NUMBERS
        return may_be_numbers and bool(re.fullmatch("[0-9]{1,6}", text))

    def report(self) -> list[str]:
        """Return sentences that say what became of each column."""
        groups = defaultdict[str, list[str]](list)
        for name, meaning, _, order, is_margin, is_guessed in self.columns:
            if is_margin:
                continue
            if meaning in (UNKNOWN, "other", "ignore"):
                groups[meaning].append(name)
            elif meaning in PRIVATE:
                groups["private"].append(name)
            else:
                remark = " (surname first)" if order is NameOrder.SURNAME_FIRST else ""
                text = f"{name} -> {meaning.replace('_', ' ')}{remark}"
                groups["guessed" if is_guessed else "read"].append(text)
        groups["unsure"] += self.unsure_names
        sentences = {
            "read": f"columns{f' of {self.program}' if self.program else ''}: {{}}.",
            "guessed": "guessed from the values: {}."
            " If that is wrong, say what they hold with --mapping.",
            "unsure": "filed as people, under a surname: names such as {}."
            " Put a body in braces, as in {{Harbour Pike}}.",
            "other": "kept in field 887, and not searched: {}.",
            "private": "private, and kept for the staff only: {}.",
            "ignore": "left out: {}.",
            UNKNOWN: "not understood, and kept for the staff only: {}."
            " Say what they hold with --mapping.",
        }
        return [
            text.format(", ".join(groups[key])) for key, text in sentences.items() if groups[key]
        ]


@cache
def _data() -> dict[str, Any]:
    import tomllib  # a search should start quickly

    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def words_for(subject: str) -> frozenset[str]:
    """Return the folded words of a list under `[words]` in `columns.toml`."""
    return frozenset(fold(_data()["words"][subject]).split())


@cache
def language_names() -> dict[str, str]:
    """Return the MARC codes of languages, by their folded names in other languages than English."""
    table = _data()["language_names"]
    return {name: code for code, names in table.items() for name in fold(names).split()}


def _key(name: str) -> str:
    return fold(name[: 4 * _LONGEST_NAME].replace("º", "°")).replace(" ", "")


def _key_without(name: str, *subjects: str) -> str:
    """Return a name's key without the words of these lists in `columns.toml`."""
    words = fold(re.sub("['’]", " ", name)).split()
    return "".join(
        word for word in words if not any(word in words_for(subject) for subject in subjects)
    )


def _vocabulary(table: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    """Return the meaning and the rank of each name in a table of `columns.toml`."""
    return {
        key: (meaning, rank)
        for meaning, names in table.items()
        for rank, name in enumerate(names.split(","))
        for key in (_key_without(name, "joining"), _key(name))
        if meaning != _MAYBE_TITLE
    }


@cache
def _languages() -> list[dict[str, tuple[str, int]]]:
    return [_vocabulary(table) for table in _data()["languages"].values()]


@cache
def _maybe_titles() -> frozenset[str]:
    tables = _data()["languages"].values()
    return frozenset(_key(name) for table in tables for name in table[_MAYBE_TITLE].split(","))


@cache
def _marks() -> list[tuple[set[str], str]]:
    return [
        (set(map(_key, mark.split(","))), program)
        for program, table in _data()["programs"].items()
        for mark in table["marks"]
    ]


def is_named(column: Column, subject: str) -> bool:
    """Return whether a column's name is one of a list under `[words]` in `columns.toml`."""
    return _key(column.name) in words_for(subject)


def is_confidential(name: str) -> bool:
    """Return whether a column's name hints at money, or at people who borrow or give."""
    folded = fold(name)
    return bool(re.search("[$£€¥₹₽₺]", name)) or any(
        hint in (folded if len(hint) > 3 or hint >= _FIRST_IDEOGRAPH else folded.split())
        for hint in words_for("confidential")
    )


def _spellings(name: str) -> list[str]:
    """Return the keys to try for a name, such as `Author(s) 2`, `Cote du livre` or `书名 Title`."""
    bare = re.sub(r"[(（].*?[)）]|\[.*?\]|[0-9]+\s*$|^[0-9]+[_.)]", "", name)
    keys = [_key(name), _key(bare), _key(bare.partition("/")[0])]
    keys += [_key_without(bare, *_NEEDLESS[:count]) for count in (1, 2, 3)]
    by_script = re.fullmatch(r"([ -~]+)([^ -ӿ]+)|([^ -ӿ]+)([ -~]+)", bare.strip())
    return [*keys, *(_key(part) for part in (by_script.groups() if by_script else ()) if part)]


def _meaning_of(name: str, vocabularies: list[dict[str, tuple[str, int]]]) -> tuple[str, int]:
    """Return the meaning and the rank of a column's name."""
    for tried, key in enumerate(_spellings(name)):
        if found := next((known[key] for known in vocabularies if key and key in known), None):
            # As in "Year (bought)", what was left out of the name may be what matters.
            is_doubtful = tried and found[0] not in PRIVATE and is_confidential(name)
            return (UNKNOWN, 0) if is_doubtful else found
    return UNKNOWN, 0


def meaning_by_name(name: str) -> str:
    """Return what a name means by itself, in the first language that has it."""
    return _meaning_of(one_line(name[:_LONGEST_NAME]), _languages())[0]


def names_of_export(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the names of the columns, if these rows are a program's export without its header."""
    rows = [row for row in rows if any(row)]
    for table in _data()["programs"].values():
        if "order" not in table:
            continue
        names, shape = table["order"].replace(",", " ").split(), table["shape"]
        is_ending = re.compile("\0".join(f"(?:{form}|)" for form in shape), re.DOTALL).fullmatch
        endings = (row[len(names) - len(shape) : len(names)] for row in rows)
        fits = [any(ending) and bool(is_ending("\0".join(ending))) for ending in endings]
        if all(any(row[len(names) :]) for row in rows):  # it has more columns than the export
            continue
        if 2 * sum(fits) > len(rows) and not _is_header(rows[0], names):
            return list(names)
    return []


def _is_header(row: Sequence[str], names: Sequence[str]) -> bool:
    """Return whether a row names an export's columns, or those of some other list."""
    layout = layout_of(row, ListMapping())
    return set(row) >= set(names[:3]) or (layout.has("title") and layout.understood > 2)


def layout_of(names: Sequence[str], mapping: ListMapping, program: str = "") -> Layout:
    """Return what the columns hold, if these are their names."""
    names = [one_line(_MISREAD_MARK.sub("", name[:_LONGEST_NAME])) for name in names]
    keys = set(map(_key, names))
    program = program or next((program for mark, program in _marks() if mark <= keys), "")
    vocabularies = sorted(_languages(), key=lambda known: -len(keys & known.keys()))
    if program:
        vocabularies.insert(0, _vocabulary(_data()["programs"][program]["columns"]))
    given = {_key(name) or name: meaning for name, meaning in mapping.columns.items()}
    columns, fixed = [], set()
    for number, name in enumerate(names, 1):
        meaning, rank = _meaning_of(name, vocabularies) if name else (UNKNOWN, 0)
        if stated := given.get(_key(name) or name) or given.get(str(number)):
            meaning, rank = stated, -1
            fixed.add(number - 1)
        columns.append(Column(name or f"column {number}", meaning, rank))
    settled = _in_context(Layout(tuple(columns), program))
    chosen = (columns[at] if at in fixed else column for at, column in enumerate(settled))
    return Layout(tuple(chosen), program)


def _in_context(layout: Layout) -> list[Column]:
    """Settle the columns whose meaning depends on the others, such as Name and Date."""
    columns = list(layout.columns)
    if not layout.has("title") and layout.has("author", "isbn", "publisher"):
        for at, column in enumerate(columns):
            if _key(column.name) in _maybe_titles():
                columns[at] = column._replace(meaning="title")
                break
    publishers = [at for at, column in enumerate(columns) if column.meaning == "publisher"]
    for at in publishers if len(publishers) > 1 else ():
        if _key(columns[at].name) == "EDITOR":  # which in Spanish and Portuguese can be either
            columns[at] = columns[at]._replace(meaning="editor")
    dates = [at for at, column in enumerate(columns) if column.meaning == "year"]
    for at in dates if len(dates) > 1 and not layout.program else ():
        if is_named(columns[at], "dates"):  # perhaps that of a purchase or a loan
            columns[at] = columns[at]._replace(meaning=UNKNOWN)
    may_name_people = layout.has("loan") or any(
        column.meaning == UNKNOWN and is_confidential(column.name) for column in columns
    )
    for at, column in enumerate(columns) if may_name_people else ():
        if is_named(column, "ages"):  # perhaps a borrower's
            columns[at] = column._replace(meaning=UNKNOWN)
    settled = Layout(tuple(columns))
    return [
        column._replace(meaning=_meaning_in_name(at, settled)) if column.meaning else column
        for at, column in enumerate(columns)
    ]


def _meaning_in_name(at: int, layout: Layout) -> str:
    """Return a column's meaning, where an author's name may be spread over several."""
    column, beside = layout.columns[at], layout.columns[max(at - 1, 0) : at + 2]
    is_pair = layout.has("surname") and layout.has("forename")
    if column.meaning == "author" and _key(column.name).startswith(("NOMBRE", "NOME")):
        return "forename" if layout.has("surname") and not is_pair else "author"
    if column.meaning not in ("surname", "forename", "particle"):
        return column.meaning
    if _OF_AUTHOR.search(_key(column.name)):
        return column.meaning if is_pair or layout.has("author") else "author"
    # A bare Surname may be a borrower's. It is the author's only if nothing suggests that.
    if is_pair:
        is_authors = not layout.has("author", "loan") or any(
            column.meaning in ("surname", "forename") and _OF_AUTHOR.search(_key(column.name))
            for column in beside
        )
    else:
        is_authors = (
            column.meaning != "surname"
            and _key(column.name) not in _maybe_titles()
            and any(column.meaning == "author" for column in beside)
        )
    return column.meaning if is_authors else UNKNOWN


def find_header(rows: Sequence[Sequence[str]], mapping: ListMapping) -> tuple[int, Layout] | None:
    """Return the number of the row that names the columns, and their layout.

    That is the row with the most known names, if one of them is a title's. Otherwise it is None.
    """
    if mapping.header == 0:
        layouts = [(0, layout_of([""] * max(map(len, rows), default=0), mapping))]
    else:
        layouts = [
            (number, layout_of(row, mapping))
            for number, row in enumerate(rows[: mapping.header or MOST_ROWS_ABOVE], 1)
            if mapping.header in (None, number)
        ]
    # Of a catalogue's own table, a librarian may have kept only some columns.
    with_titles = [pair for pair in layouts if pair[1].has("title") or pair[1].program == "TMS"]
    return max(with_titles, key=lambda pair: pair[1].understood, default=None)


def with_sample(layout: Layout, rows: Sequence[Sequence[str]], mapping: ListMapping) -> Layout:
    """Complete a layout from what its first rows hold. Raises `BadInput` for a wrong mapping."""
    known = {_key(column.name) or column.name for column in layout.columns}
    known |= {str(number + 1) for number in range(len(layout.columns))}
    if absent := [name for name in mapping.columns if (_key(name) or name) not in known]:
        names = ", ".join(column.name for column in layout.columns)
        raise BadInput(f"the mapping names a column {absent[0]}, but the columns are {names}")
    usual = _data()["programs"].get(layout.program, {}).get("names")
    columns = []
    for at, column in enumerate(layout.columns):
        cells = [row[at] for row in rows if at < len(row) and row[at].strip()]
        if column.meaning in NAMES:
            order = mapping.names or (NameOrder(usual) if usual else name_order(cells))
            column = column._replace(order=order)
        elif column.name == f"column {at + 1}" and column.meaning == UNKNOWN:
            column = column._replace(is_margin=not cells)
        elif column.meaning == "edition" and column.rank >= 0 and not layout.has("publisher"):
            # French and Italian lists often have the publisher under this name.
            are_names = 2 * sum(not _EDITION.search(cell) for cell in cells) > len(cells)
            column = column._replace(meaning="publisher" if are_names else "edition")
        elif column.meaning == "series_number" and column.rank >= 0 and not layout.has("series"):
            # Series # may have both, as in Ferry tales #3.
            have_titles = 2 * sum(bool(title_and_number(cell)[1]) for cell in cells) > len(cells)
            column = column._replace(meaning="series") if have_titles else column
        elif column.meaning == "publisher" and column.rank >= 0 and not layout.has("place"):
            have_places = 2 * sum(map(_has_place_first, cells)) > len(cells) > 1
            column = column._replace(meaning="imprint") if have_places and not usual else column
        columns.append(column)
    unsure = () if layout.program or mapping.names else _unsure_names(columns, rows)
    return replace(layout, columns=tuple(columns), unsure_names=unsure)


def _unsure_names(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> tuple[str, ...]:
    names = []
    for row in rows:
        cells = {column.meaning: cell.strip() for column, cell in zip(columns, row, strict=False)}
        name = "" if "forename" in cells else cells.get("author", "")
        if may_be_body(name) and not is_publisher(name, cells.get("publisher", "")):
            names.append(name)
    return tuple(dict.fromkeys(names))[:_MOST_UNSURE]


def _has_place_first(cell: str) -> bool:
    found = re.match(r"([^\s:]+(?: [^\s:]+)?) ?: ?\w", cell)
    return bool(found and words_for("publishers").isdisjoint(fold(found[1]).split()))
