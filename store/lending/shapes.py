"""What a scan looks like: whether an unknown one is more like a card or a barcode."""

import re

from store.describing.copies import barcode_key
from store.lending.borrowers import CODABAR, card_key
from store.lending.ledger import Ledger

# A scanner can be set to name the symbology before each code, as ]C0 for Code 128.
_AIM_PREFIX = re.compile(r"(?<!\S)\][A-Za-z][0-9](?=\S)")
_ISBN_13 = re.compile("97[89][0-9]{10}")
# A number of this length is no mere count, so its first digit tells cards from copies.
_SHORTEST_WITH_A_PREFIX = 8


def without_aim_prefixes(text: str) -> str:
    return _AIM_PREFIX.sub("", text)


def is_shaped_as_card(ledger: Ledger, text: str) -> bool:
    """Return whether a card, present or former, has this one's length, letters and form."""
    query = """SELECT 1 FROM borrowers WHERE card_key GLOB ?1
        UNION ALL SELECT 1 FROM former_cards WHERE card_key GLOB ?1 LIMIT 1"""
    return any(ledger.rows(query, _pattern(card_key(key))) for key in _readings(text))


def is_shaped_as_barcode(ledger: Ledger, text: str) -> bool:
    """Do the same for the copies that the desk has dealt in. A book's own ISBN counts too."""
    query = "SELECT 1 FROM copies WHERE barcode_key GLOB ? LIMIT 1"
    return any(
        _ISBN_13.fullmatch(key) or ledger.rows(query, _pattern(key)) for key in _readings(text)
    )


def _readings(text: str) -> list[str]:
    key = barcode_key(text)
    if framed := CODABAR.fullmatch(key):
        return [key, framed[1]]
    return [key] if key.isalnum() else []


def _pattern(key: str) -> str:
    if key.isalpha():
        return "[A-Z]" * len(key)
    kept = 1 if len(key) >= _SHORTEST_WITH_A_PREFIX else 0
    return key[:kept] + re.sub("[0-9]", "[0-9]", key[kept:])
