"""Borrowers and their cards. A change that cannot be made raises `Refusal`."""

import json
import re
import sqlite3
from collections.abc import Callable, Collection

from store.errors import Refusal, counted
from store.folding import fold
from store.formats.cells import one_line
from store.lending.ledger import Ledger
from store.lending.listing import BORROWER
from store.lending.queues import drop_hold, holds_where, lapse
from store.lending.values import Borrower

IsBarcode = Callable[[str], bool]
"""It tells whether a scan of some text would find a copy."""

LONGEST_CARD = 40
LONGEST_TEXT = 200
_SELECT = f"SELECT {BORROWER} FROM borrowers"
# The letter keeps the cards that TMS numbers apart from barcodes and ISBNs.
_CARD_PREFIX, _FIRST_CARD = "P", 1001
CODABAR = re.compile("[A-D]([0-9]+)[A-D]")  # some scanners send the start and stop letters
_FIRST_UNSPACED = "\u2e80"  # from here on come the scripts whose names have no blanks
_LAST_CHARACTER = "\U0010ffff"


def card_key(card: str) -> str:
    """Return what is the same however a card is typed, even if a spreadsheet drops its zeros."""
    whole = _as_scanned(card)
    return whole.lstrip("0") or whole[:1]


def _as_scanned(card: str) -> str:
    return fold(card).replace(" ", "")


def borrower_with_card(ledger: Ledger, card: str, is_barcode: IsBarcode) -> Borrower | None:
    """Return whose card this is. Leading zeros may differ, unless that makes it a copy's."""
    borrower = _first(ledger, "card_key = ?", card_key(card))
    if not borrower and (framed := CODABAR.fullmatch(_as_scanned(card))):
        borrower = _first(ledger, "card_key = ?", card_key(framed[1]))
    if borrower and _as_scanned(borrower.card) != _as_scanned(card) and is_barcode(card):
        return None
    return borrower


def cards_among(ledger: Ledger, words: Collection[str]) -> set[str]:
    """Return the words that are or were a card. One of mere letters must be spelled as it is."""
    readings = []
    for word in words:
        framed = CODABAR.fullmatch(_as_scanned(word))
        keys = [word, framed[1]] if framed else [word]
        readings += [(word, card_key(key), any(map(str.isdigit, word))) for key in keys]
    query = """SELECT word FROM (SELECT json_extract(value, '$[0]') AS word,
            json_extract(value, '$[1]') AS key, json_extract(value, '$[2]') AS has_digit
            FROM json_each(?))
        WHERE EXISTS (SELECT 1 FROM borrowers WHERE card_key = key AND (has_digit OR card = word))
        OR has_digit AND EXISTS (SELECT 1 FROM former_cards WHERE card_key = key)"""
    found = {word for (word,) in ledger.rows(query, json.dumps(readings))} if words else set()
    return found.intersection(words)


def borrower_with_former_card(ledger: Ledger, card: str) -> Borrower | None:
    """Return who had this card before it was replaced."""
    condition = "id = (SELECT borrower FROM former_cards WHERE card_key = ?)"
    return _first(ledger, condition, card_key(card))


def borrower_of_account(ledger: Ledger, account: str) -> Borrower | None:
    return _first(ledger, "account = ?", account)


def tied_accounts(ledger: Ledger, accounts: list[str]) -> set[str]:
    """Return those of these accounts that are tied to a card."""
    query = "SELECT account FROM borrowers WHERE account IN (SELECT value FROM json_each(?))"
    return {account for (account,) in ledger.rows(query, json.dumps(accounts))}


def _first(ledger: Ledger, condition: str, value: object) -> Borrower | None:
    rows = ledger.rows(f"{_SELECT} WHERE {condition}", value)
    return Borrower(*rows[0]) if rows else None


def borrowers_named(ledger: Ledger, text: str, most: int = 20) -> list[Borrower]:
    """Return, by name, those with a word in their name that begins with each word of the text."""
    words = sorted(set(fold(text[:LONGEST_TEXT]).split()))
    if not words:
        return []
    with_word = "SELECT borrower FROM name_words WHERE word BETWEEN ? AND ?"
    rows = ledger.rows(
        f"""{_SELECT} WHERE id IN ({" INTERSECT ".join([with_word] * len(words))})
            ORDER BY name COLLATE NOCASE, id LIMIT ?""",
        *(bound for word in words for bound in (word, word + _LAST_CHARACTER)),
        most,
    )
    return [Borrower(*row) for row in rows]


def all_borrowers(ledger: Ledger) -> list[Borrower]:
    """Return everybody, by group and name."""
    borrowers = [Borrower(*row) for row in ledger.rows(_SELECT)]
    return sorted(borrowers, key=lambda borrower: (fold(borrower.group), fold(borrower.name)))


def add_borrower(
    ledger: Ledger, card: str, name: str, group: str, contact: str, is_barcode: IsBarcode
) -> Borrower:
    """Add a borrower, who is given a number if `card` is empty."""
    borrower = checked(Borrower(0, card, name, group, contact))
    if borrower.card:
        check_card(borrower.card, is_barcode)
    with ledger.changing() as db:
        _check_is_free(db, borrower.card)
        return insert(db, borrower._replace(card=borrower.card or new_card(db, is_barcode)))


def replace_card(ledger: Ledger, borrower: Borrower, card: str, is_barcode: IsBarcode) -> Borrower:
    """Give a borrower another card, or the next number. The old one no longer works."""
    card = one_line(card)
    if card:
        check_card(card, is_barcode)
    with ledger.changing() as db:
        borrower = _still_there(db, borrower)
        _check_is_free(db, card, borrower.id)
        card = card or new_card(db, is_barcode)
        change_card(db, borrower, card)
    return borrower._replace(card=card)


def tie_account(ledger: Ledger, borrower: Borrower, account: str | None) -> None:
    """Let the account with this id see a borrower's loans, and no other's. None unties the card."""
    with ledger.changing() as db:
        _still_there(db, borrower)
        db.execute("UPDATE borrowers SET account = NULL WHERE account = ?", (account,))
        db.execute("UPDATE borrowers SET account = ? WHERE id = ?", (account, borrower.id))


def remove_borrower(ledger: Ledger, *leavers: Borrower) -> None:
    """Erase borrowers, unless one has something out. Their holds are cancelled."""
    today = ledger.today()
    with ledger.changing() as db:
        lapse(db, ledger.rules, today)
        for borrower in leavers:
            query = "SELECT count(*) FROM loans WHERE borrower = ?"
            if loans := db.execute(query, (borrower.id,)).fetchone()[0]:
                raise Refusal(f"{borrower.name} still has {counted(loans, 'loan')}")
            for hold in holds_where(db, ledger.rules, "holds.borrower = ?", borrower.id):
                drop_hold(db, ledger.rules, hold.id, today)
            db.execute("DELETE FROM borrowers WHERE id = ?", (borrower.id,))
    ledger.scrub()


def checked(borrower: Borrower) -> Borrower:
    """Return a borrower with each text on one line, or refuse one who cannot be kept."""
    card, name, group, contact = map(one_line, borrower[1:5])
    if not fold(name):
        raise Refusal("a borrower needs a name")
    if max(len(name), len(group), len(contact)) > LONGEST_TEXT:
        raise Refusal(f"a name, group or contact has at most {LONGEST_TEXT} characters")
    return borrower._replace(card=card, name=name, group=group, contact=contact)


def check_card(card: str, is_barcode: IsBarcode) -> None:
    if len(card) > LONGEST_CARD or not card_key(card):
        raise Refusal(f"a card has from 1 to {LONGEST_CARD} letters and digits")
    if is_barcode(card):
        raise Refusal(f"{card} is the barcode of a copy, so it cannot be a card")


def _holder(db: sqlite3.Connection, card: str) -> Borrower | None:
    """Return who has or had a card."""
    query = f"""{_SELECT} WHERE card_key = :key
        OR id = (SELECT borrower FROM former_cards WHERE card_key = :key)"""
    row = db.execute(query, {"key": card_key(card)}).fetchone()
    return Borrower(*row) if row else None


def _check_is_free(db: sqlite3.Connection, card: str, own_id: int = 0) -> None:
    holder = _holder(db, card)
    if holder and holder.id != own_id:
        verb = "is" if card_key(holder.card) == card_key(card) else "was"
        raise Refusal(f"{card} {verb} the card of {holder.name}")


def _still_there(db: sqlite3.Connection, borrower: Borrower) -> Borrower:
    if row := db.execute(f"{_SELECT} WHERE id = ?", (borrower.id,)).fetchone():
        return Borrower(*row)
    raise Refusal(f"{borrower.name} has been removed")


def new_card(db: sqlite3.Connection, is_taken: IsBarcode) -> str:
    """Return a number that was never given, not even to somebody who has left."""
    while True:
        (number,) = db.execute(
            """INSERT INTO counters VALUES ('card', ?)
                ON CONFLICT DO UPDATE SET last = last + 1 RETURNING last""",
            (_FIRST_CARD,),
        ).fetchone()
        card = f"{_CARD_PREFIX}{number}"
        if not _holder(db, card) and not is_taken(card):
            return card


def was_numbered(card: str) -> bool:
    """Return whether a card has the form of those that `new_card` gives."""
    return bool(re.fullmatch(f"{_CARD_PREFIX}[1-9][0-9]{{3,}}", card))


def insert(db: sqlite3.Connection, borrower: Borrower) -> Borrower:
    (number,) = db.execute(
        """INSERT INTO borrowers (card_key, card, name, group_name, contact)
            VALUES (?, ?, ?, ?, ?) RETURNING id""",
        (card_key(borrower.card), *borrower[1:5]),
    ).fetchone()
    borrower = borrower._replace(id=number)
    _index_name(db, borrower)
    return borrower


def update(db: sqlite3.Connection, borrower: Borrower) -> None:
    """Store a borrower's name, group and contact."""
    query = "UPDATE borrowers SET name = ?, group_name = ?, contact = ? WHERE id = ?"
    db.execute(query, (*borrower[2:5], borrower.id))
    db.execute("DELETE FROM name_words WHERE borrower = ?", (borrower.id,))
    _index_name(db, borrower)


def change_card(db: sqlite3.Connection, borrower: Borrower, card: str) -> None:
    db.execute("INSERT INTO former_cards VALUES (?, ?)", (card_key(borrower.card), borrower.id))
    db.execute("DELETE FROM former_cards WHERE card_key = ?", (card_key(card),))
    query = "UPDATE borrowers SET card = ?, card_key = ? WHERE id = ?"
    db.execute(query, (card, card_key(card), borrower.id))


def _index_name(db: sqlite3.Connection, borrower: Borrower) -> None:
    # O'Brien is found by OBRIEN and by BRIEN.
    parted = borrower.name.replace("'", " ").replace("’", " ")
    words = set(fold(f"{borrower.name} {parted}").split())
    for word in [word for word in words if word >= _FIRST_UNSPACED]:
        words.update(word[start:] for start in range(len(word)))
    db.executemany("INSERT INTO name_words VALUES (?, ?)", [(word, borrower.id) for word in words])
