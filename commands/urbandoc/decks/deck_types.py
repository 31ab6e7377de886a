"""Telling the three kinds of deck apart, for a session."""

import re
from collections.abc import Callable

from commands.urbandoc.codes import listing
from commands.urbandoc.decks import term_cards
from commands.urbandoc.decks.cards import cards_in, digits
from commands.urbandoc.decks.update import update
from store import Reviser
from tms import Block

MOST_TYPED = 2000


def change_for(deck: str) -> Callable[[Reviser], list[Block]] | None:
    """Return what posts the deck; or None if it is of requests, which change nothing."""

    def post_references(reviser: Reviser) -> list[Block]:
        done = update(reviser, deck)
        return [*done.report(), done.summary]

    def apply_terms(reviser: Reviser) -> list[Block]:
        applied = term_cards.apply(reviser, deck)
        return [listing(applied.lines), applied.summary]

    cards = [digits(card).upper() for card in cards_in(deck)]

    def are_most(pattern: str) -> bool:
        return 2 * sum(bool(re.match(pattern, card)) for card in cards) > len(cards)

    if are_most(r".{14}[0-9 ]{4}[AD][1235]") and not are_most(r"[0-9]{4}[TFR]"):
        return post_references
    return apply_terms if are_most(r"(?![0-9]{4}).{72}.{4}[ 0-9A-Z](..[1-4JKL])?$") else None
