"""Reading a spreadsheet of borrowers, as an office keeps it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from store.errors import Refusal
from store.folding import fold, western_digits
from store.formats.cells import FORMULA
from store.formats.lists.named import Row, Table
from store.formats.long_numbers import has_lost_digits, whole_number
from store.lending.borrowers import checked
from store.lending.values import Borrower

MOST_ROWS = 100_000
_NUMBERS = ("", " number", " no", " nr", " num", " id")
_PEOPLE = ("borrower", "patron", "member", "reader", "pupil", "student")
# Of two columns with one meaning, that with the earlier name is taken.
_COLUMNS = {
    "card": [
        *(card + number for card in ("card", "library card", "ticket") for number in _NUMBERS),
        "barcode, card barcode, library barcode, library number, library id",
        *(f"{person} barcode" for person in _PEOPLE),
        *(person + number for person in _PEOPLE for number in _NUMBERS[1:]),
        "membership number, membership no, admission number, admission no, adno, id number, id",
        "ausweis, ausweisnummer, lesernummer, carte, numero de carte, carnet, tessera, cartao",
    ],
    "first": [
        "first name, first names, given name, given names, forename, forenames, first",
        "preferred forename, legal forename, christian name, vorname, prenom, voornaam",
    ],
    "last": [
        "last name, surname, family name, last, preferred surname, legal surname",
        "nachname, familienname, nom de famille, apellidos, apellido, cognome, achternaam",
    ],
    "name": [
        "full name, name, names",
        *(f"{person} name, {person}, {person}s" for person in _PEOPLE),
        "nom, nombre, nome, naam",
    ],
    "group": [
        "group, class, form, tutor group, form group, reg group, registration group, reg, homeroom",
        "year, year group, grade, grade level, category, category code, patron type, type",
        "department, gruppe, klasse, groupe, classe, grupo, clase, curso, turma, groep, klas",
    ],
    "contact": ["contact, contact details, contact info, kontakt, contacto"],
    "email": ["email, email address, contact email, parent email, mail, courriel, correo"],
    "phone": ["phone, phone number, telephone, telephone number, tel, mobile, telefon, telefono"],
}
_NAMES = {meaning: ",".join(names) for meaning, names in _COLUMNS.items()}
_OF_A_NAME = ("first", "last", "name")
_WAYS_TO_REACH = ("contact", "email", "phone")
_TOTAL = re.compile(r"(GRAND )?TOTALS?\b")
_NO_CARD = ("", "N A", "NA", "NONE", "NULL", "TBC", "#N A")


class Entry(NamedTuple):
    place: str
    """Such as "line 7"."""
    borrower: Borrower
    """It has no id yet, and may have no card."""
    has_group: bool
    has_contact: bool
    """Whether the file has a column for it. If not, what is stored stays."""


def read_roster(table: Table, skip: Callable[[str, object], None]) -> list[Entry]:
    """Return the sound rows, and tell `skip` the place and fault of others. Raises `BadInput`.

    Of several sheets with no column for the group, each is the group that it is named after.
    """
    sheets = table.rows_by_sheet(_NAMES, lambda named: not named.isdisjoint(_OF_A_NAME))
    if not sheets:
        raise table.fault(
            "row 1" if table.workbook else 1,
            "no header names a column Name, or First name and Last name",
        )
    if sum(map(len, sheets.values())) > MOST_ROWS:
        raise Refusal(f"{table.name} is over the limit of {MOST_ROWS:,} borrowers")
    entries = []
    for sheet, rows in sheets.items():
        for row in rows:
            if len(sheets) > 1:
                row = Row(f"sheet {sheet}, {row.place}", _with_group(row.cells, sheet))
            try:
                if not _is_about_nobody(row.cells):
                    entries.append(_entry(row))
            except Refusal as fault:
                skip(row.place, fault)
    return entries


def _with_group(cells: dict[str, str], sheet: str) -> dict[str, str]:
    return cells if re.fullmatch("Sheet ?[0-9]+", sheet) else {"group": sheet, **cells}


def _is_about_nobody(cells: dict[str, str]) -> bool:
    """Return whether a row is a total, a header under a title, or has only other columns."""
    texts = [fold(text) for text in cells.values() if fold(text)]
    is_total = any(_TOTAL.match(fold(cells.get(key, ""))) for key in ("card", *_OF_A_NAME))
    return is_total or texts in ([], ["NAME"], ["FULL NAME"])


def _entry(row: Row) -> Entry:
    # An export puts an apostrophe before what would run as a formula.
    cells = {key: re.sub(f"(^|;)'{FORMULA}", r"\1", text) for key, text in row.cells.items()}
    ways = [cells[way] for way in _WAYS_TO_REACH if way in cells]
    contact = ", ".join(filter(None, ways))
    card, group = _card(cells.get("card", "")), _without_decimals(cells.get("group", ""))
    borrower = checked(Borrower(0, card, _name(cells), group, contact))
    return Entry(row.place, borrower, "group" in cells, bool(ways))


def _card(text: str) -> str:
    """Return a card as it was before a spreadsheet took it for a number, or was kept from that."""
    card = _without_decimals(western_digits(text).lstrip("'=").strip('"'))
    if has_lost_digits(card):
        raise Refusal(
            f"a spreadsheet has rounded the card to {card}; format that column as text,"
            " and enter it again"
        )
    return "" if fold(card) in _NO_CARD else whole_number(card) or card


def _without_decimals(text: str) -> str:
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", text)


def _name(cells: dict[str, str]) -> str:
    first, last, name = (cells.get(meaning, "") for meaning in _OF_A_NAME)
    if first and last:
        return f"{first} {last}"
    # Beside a column with one part of the name, Name may have the other or the whole.
    if set(fold(first or last).split()) <= set(fold(name).split()):
        return name
    return f"{first} {name} {last}"
