"""The cards of references, and their pre-edit: what can be told from a card alone."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from commands.urbandoc.codes import Fault
from commands.urbandoc.decks.cards import PunchedCard, cards_in, digits
from commands.urbandoc.reference import ABSTRACT, ELEMENTS
from store.thesaurus import split_precode

HEADING_UNIT, DESCRIPTOR_UNIT, SUBDESCRIPTOR_UNIT, TEXT_UNIT = "1235"
FORMAT_UNITS, PLACE_UNITS = range(60, 111), range(170, 491)
_FIRST_TEXT_UNIT = 1000


class Unit(NamedTuple):
    card: PunchedCard

    @property
    def number(self) -> str:
        return digits(self.card.columns(15, 18))

    @property
    def is_deletion(self) -> bool:
        return self.card.columns(19).upper() == "D"

    @property
    def kind(self) -> str:
        return self.card.columns(20)

    @property
    def code(self) -> str:
        """An element, a rank, or an order to the expansion."""
        return digits(self.card.columns(21, 22)).strip().upper()

    @property
    def place(self) -> int:
        return int(self.number) if self.number.isdecimal() else 0

    @property
    def term(self) -> tuple[str, str]:
        """The pre-code and the descriptor."""
        return split_precode(self.card.columns(23, 58))

    @property
    def subdescriptor(self) -> str:
        columns = (35, 46) if self.kind == SUBDESCRIPTOR_UNIT else (59, 70)
        return " ".join(self.card.columns(*columns).split())

    @property
    def is_dates(self) -> bool:
        return self.kind == DESCRIPTOR_UNIT and self.card.columns(23, 29).upper() == "#DATES"

    @property
    def root(self) -> str:
        """The first six characters of the descriptor, on a subdescriptor's card."""
        return self.card.columns(25, 30)

    @property
    def continues_text(self) -> bool:
        """An entry starts in column 23 and goes on in 26. An abstract does the reverse."""
        is_indented = not self.card.columns(23, 25)
        return is_indented != (self.code == str(ABSTRACT))


def documents_in(text: str) -> Iterator[tuple[str, list[Unit]]]:
    for number, cards in groupby(cards_in(text), lambda card: digits(card.columns(1, 14)).strip()):
        yield number, list(map(Unit, cards))


def pre_edit(unit: Unit, is_new: bool) -> list[Fault]:
    """Return the faults for which a unit is left out."""
    card, kind, code = unit.card, unit.kind, unit.code
    is_descriptor = kind == DESCRIPTOR_UNIT and not unit.is_dates
    is_subdescriptor = kind == SUBDESCRIPTOR_UNIT
    has_rank = not is_new and code.isdecimal()
    checks = {
        "08": card.columns(19).upper() not in ("A", "D"),
        "09": kind not in (HEADING_UNIT, DESCRIPTOR_UNIT, SUBDESCRIPTOR_UNIT, TEXT_UNIT),
        "unit": not unit.number.isdecimal() and not (unit.is_deletion and kind == HEADING_UNIT),
        "11": kind in (DESCRIPTOR_UNIT, SUBDESCRIPTOR_UNIT) and unit.place >= _FIRST_TEXT_UNIT,
        "12": (kind == HEADING_UNIT and code)
        or (is_descriptor and not has_rank and code != "SH" and code.strip("/* ")),
        "13": is_descriptor and not unit.term[0],
        "14": is_descriptor and card.columns(71, 72),
        "15": is_descriptor
        and is_new
        and unit.place in PLACE_UNITS
        and not re.match("(?i)-|GEO$", unit.term[1]),
        "17": is_subdescriptor and code != "XX" and not has_rank,
        "18": is_subdescriptor
        and card.columns(23).upper() not in (("N",) if has_rank else ("N", "")),
        "20": is_subdescriptor and card.columns(47, 72),
        "21": kind == TEXT_UNIT and not (code.isdecimal() and int(code) in ELEMENTS),
    }
    return [
        Fault(name, card.columns(21, 80).strip()) for name, is_faulty in checks.items() if is_faulty
    ]


def dates_on(unit: Unit) -> tuple[str, str, list[str]]:
    """Return the dates of publication and entry, and the years of the content. Raises `Fault`."""
    spans = ((30, 33), (35, 40), (42, 45), (47, 50))
    published, entered, first, last = texts = [digits(unit.card.columns(*span)) for span in spans]
    if not re.fullmatch(
        r"([0-9]{4})?;([0-9]{4}(0[1-9]|1[0-2]))?;([0-9]{4};([0-9]{4})?|;)", ";".join(texts)
    ):
        raise Fault("031", unit.card.columns(23, 50))
    return published, entered, list(filter(None, (first, last)))


def joined(lines: list[str]) -> str:
    """Join the lines of a text. A hyphen at a line's end only divides a word."""
    return re.sub(r"(?<=\w)-\n", "", "\n".join(line.strip() for line in lines)).replace("\n", " ")
