"""Bringing the borrowers up to date with a spreadsheet. Nobody is removed, and no loan changes."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from rapidfuzz.fuzz import ratio

from store.errors import BadInput, Refusal
from store.folding import fold
from store.formats.lists.named import Table
from store.lending import borrowers
from store.lending.borrowers import IsBarcode, card_key
from store.lending.ledger import Ledger
from store.lending.listing import BORROWER
from store.lending.roster import Entry, read_roster
from store.lending.values import Borrower

_LEAST_LIKENESS = 70  # of two spellings of a name, in per cent: Alice and Alicia have 73


@dataclass
class Enrolment:
    """What a load of borrowers did."""

    added: int = 0
    numbered: int = 0
    """How many of the added were given a card."""
    updated: int = 0
    unchanged: int = 0
    absent: int = 0
    """How many borrowers the file does not have."""
    skipped: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def skip(self, place: str, fault: object) -> None:
        self.skipped.append(f"{place}: {fault}")


def load_borrowers(ledger: Ledger, table: Table, is_barcode: IsBarcode) -> Enrolment:
    """Add and update borrowers in one transaction. A faulty row is skipped. Raises `BadInput`."""
    report, entries = Enrolment(), []
    for entry in read_roster(table, report.skip):
        try:
            if entry.borrower.card:
                borrowers.check_card(entry.borrower.card, is_barcode)
            entries.append(entry)
        except Refusal as fault:
            report.skip(entry.place, fault)
    if not entries:
        cause = f"; {report.skipped[0]}" if report.skipped else " under its header"
        raise BadInput(f"{table.name} has no borrower to load{cause}")
    with ledger.changing() as db:
        _Load(db, report, is_barcode).run(entries)
    return report


class _Load:
    def __init__(self, db: sqlite3.Connection, report: Enrolment, is_barcode: IsBarcode) -> None:
        self._db, self._report, self._is_barcode = db, report, is_barcode
        rows = db.execute(f"SELECT {BORROWER} FROM borrowers ORDER BY id")
        self._held = {row[0]: Borrower(*row) for row in rows}
        self._unclaimed = dict(self._held)
        query = "SELECT card_key, id FROM borrowers UNION ALL SELECT * FROM former_cards"
        self._by_card = {key: self._held[number] for key, number in db.execute(query)}

    def run(self, entries: list[Entry]) -> None:
        entries = self._without_repeats(entries)
        left = [entry for entry in entries if not self._claims_by_card(entry)]
        left = self._match_by_name(left, entries)
        namesakes = {_name(held): held for held in self._unclaimed.values()}
        # Those with cards go first, so that no number is given that a later row has.
        for entry in sorted(left, key=lambda entry: not entry.borrower.card):
            self._add(entry, namesakes.get(_name(entry.borrower)))
        self._report.absent = len(self._unclaimed)

    def _without_repeats(self, entries: list[Entry]) -> list[Entry]:
        """Return one row for each card, and one of any rows with no card that say the same."""
        alike = defaultdict[Hashable, list[Entry]](list)
        for entry in entries:
            alike[card_key(entry.borrower.card) or _all_details(entry.borrower)].append(entry)
        kept = []
        for rows in alike.values():
            held = self._by_card.get(card_key(rows[0].borrower.card))
            first = next((row for row in rows if held and _name(row.borrower) == _name(held)), None)
            kept.append(first := first or rows[0])
            for row in rows:
                if _all_details(row.borrower) != _all_details(first.borrower):
                    owner = f"{first.borrower.name}, in {first.place}"
                    self._report.skip(row.place, f"card {row.borrower.card} is also for {owner}")
                elif row is not first:
                    self._remark(
                        row, f"{row.borrower.name} is in {first.place} too, and counts once"
                    )
        return kept

    def _claims_by_card(self, entry: Entry) -> bool:
        """Deal with a row if its card is known, and return whether it is."""
        new = entry.borrower
        if not (held := self._by_card.get(card_key(new.card))):
            return False
        is_current = card_key(held.card) == card_key(new.card)
        if not _may_be_one(held, new) and (not is_current or self._is_in_use(held)):
            verb = "is in use by" if is_current else "was the card of"
            self._report.skip(entry.place, f"{new.card} {verb} {held.name}, and not {new.name}")
        elif held.id not in self._unclaimed:
            self._remark(entry, f"{new.name} is listed by an old card and a new, and counts once")
        else:
            if not is_current:
                self._remark(entry, f"{new.name} keeps {held.card}, which replaced {new.card}")
            if _name(new) != _name(held):
                self._remark(entry, f"{held.card} is now for {new.name}, and was for {held.name}")
            # A spreadsheet drops zeros, and never adds them.
            is_fuller = is_current and len(new.card) > len(held.card)
            self._update(entry, held, new.card if is_fuller else held.card)
        return True

    def _is_in_use(self, held: Borrower) -> bool:
        """Return whether another who got this card would get somebody's loans, holds or account."""
        query = """SELECT 1 FROM loans WHERE borrower = ?1
            UNION SELECT 1 FROM holds WHERE borrower = ?1"""
        return bool(held.account or self._db.execute(query, (held.id,)).fetchone())

    def _match_by_name(self, left: list[Entry], entries: list[Entry]) -> list[Entry]:
        """Update those whom a row names, though it has no known card. Return the other rows."""
        listed = {_name(entry.borrower) for entry in entries}
        sizes = Counter(held.group for held in self._held.values())
        present = Counter(held.group for held in self._held.values() if _name(held) in listed)

        def may_have_moved(held: Borrower) -> bool:
            # The list of one class may have the namesake of a pupil in another, and no more.
            return 2 * present[held.group] > sizes[held.group]

        left = self._match(left, _all_details)
        left = self._match(left, lambda person: (_name(person), fold(person.group)))
        left = self._match(left, lambda person: person.contact and (_name(person), person.contact))
        return self._match(left, _name, may_have_moved)

    def _match(
        self,
        entries: list[Entry],
        key_of: Callable[[Borrower], Hashable],
        is_eligible: Callable[[Borrower], bool] = lambda held: True,
    ) -> list[Entry]:
        """Pair each row with the one borrower who has its key, if no other row has it."""
        candidates = defaultdict[Hashable, list[Borrower]](list)
        for held in self._unclaimed.values():
            candidates[key_of(held)].append(held)
        rows, left = Counter(key_of(entry.borrower) for entry in entries), []
        for entry in entries:
            key, card = key_of(entry.borrower), entry.borrower.card
            found = candidates[key]
            is_sole = key and rows[key] == len(found) == 1 and is_eligible(found[0])
            # A card of the library's own takes the place only of a number that TMS gave.
            if is_sole and (not card or borrowers.was_numbered(found[0].card)):
                if card:
                    self._remark(entry, f"{found[0].name} has {card} in place of {found[0].card}")
                self._update(entry, found[0], card or found[0].card)
            else:
                left.append(entry)
        return left

    def _update(self, entry: Entry, held: Borrower, card: str) -> None:
        del self._unclaimed[held.id]
        new = held._replace(
            card=card,
            name=entry.borrower.name,
            group=entry.borrower.group if entry.has_group else held.group,
            contact=entry.borrower.contact if entry.has_contact else held.contact,
        )
        if new == held:
            self._report.unchanged += 1
            return
        if card != held.card:
            borrowers.change_card(self._db, held, card)
        borrowers.update(self._db, new)
        self._report.updated += 1

    def _add(self, entry: Entry, namesake: Borrower | None) -> None:
        new = entry.borrower
        if not new.card:
            new = new._replace(card=borrowers.new_card(self._db, self._is_barcode))
            self._report.numbered += 1
        borrowers.insert(self._db, new)
        self._report.added += 1
        if namesake:
            self._remark(
                entry, f"{new.name} is added as {new.card}; {namesake.card} has that name too"
            )

    def _remark(self, entry: Entry, text: str) -> None:
        self._report.remarks.append(f"{entry.place}: {text}")


def _name(borrower: Borrower) -> str:
    """Return a name as it is in whatever order its parts are written."""
    return " ".join(sorted(fold(borrower.name).split()))


def _all_details(borrower: Borrower) -> tuple[str, str, str]:
    return _name(borrower), fold(borrower.group), borrower.contact.lower()


def _may_be_one(held: Borrower, new: Borrower) -> bool:
    """Return whether a name may have been corrected or changed, and is not another person's."""
    old_name, new_name = _name(held), _name(new)
    shares_a_word = bool(set(old_name.split()) & set(new_name.split()))
    return shares_a_word or ratio(old_name, new_name) >= _LEAST_LIKENESS
