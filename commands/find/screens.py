"""What the user has in view: a page of a list, a card, or the ways to narrow a list."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from commands.find import display, narrowing
from commands.find.following import Followed
from commands.find.hits import Hit, Hits, records_of
from commands.find.narrowing import FACETS, Narrowing, Offer
from store import Description, Facet, SortOrder
from tms import Block, Clickable, Paragraph, Request, Session, clip, lay_out

ORDERS: dict[str, tuple[SortOrder, str]] = {
    "NEWEST": ("newest", "newest first"),
    "OLDEST": ("year", "oldest first"),
    "TITLE": ("title", "by title"),
    "AUTHOR": ("author", "by author"),
    "SHELF": ("shelf", "in shelf order"),
}
"""What may follow SORT, with the store's name for each order and the words that tell of it."""

_MOST_HITS_ON_A_PAGE = 10
_USUAL_HEIGHT = 40
_ROWS_KEPT_FREE = 2  # for the prompt, and the line that was typed before
_MOST_OFFERS, _MOST_OFFER_LINES = 6, 2
_VALUES_OF_EACH_FACET, _VALUES_OF_ONE_FACET = 6, 200
_NEAR_MATCHES = "These have only some of the words:"


class Subject(NamedTuple):
    heading: str


Choice: TypeAlias = Narrowing | Subject | Followed
"""What a letter can stand for."""


@dataclass(frozen=True, eq=False)
class Listing:
    hits: Hits
    best: Hits
    """The same hits in their first order."""
    heading: str = ""
    """What the list is, if it is not the answer to a search."""
    line: str = ""
    """The search that it answers."""
    notes: tuple[str, ...] = ()
    narrowings: tuple[Narrowing, ...] = ()
    limits: tuple[str, ...] = ()
    """The labels of the limits that the search itself has."""
    order: SortOrder | None = None
    marked: Hit | None = None
    logged: Request | None = None
    group: str = field(init=False, default_factory=lambda: secrets.token_hex(4))
    """What tells a browser the numbers of this list from those of another."""


@dataclass(eq=False)
class Screen:
    listing: Listing
    start: int = 0
    """The place of the first hit on the page."""
    opened: int | None = None
    """The place of the hit whose card is shown, if one is."""
    end: int = 0
    """The place after the last hit that the page showed."""
    choices: dict[str, Choice] = field(default_factory=dict)

    @property
    def hit(self) -> Hit | None:
        return None if self.opened is None else self.listing.hits[self.opened]


async def show_page(session: Session, screen: Screen) -> None:
    """Show as many hits as fit the window, between the list's heading and what to type next."""
    listing, width = screen.listing, session.width
    hits = listing.hits
    head = [*(listing.notes if not screen.start else ()), _heading(listing)]
    longest_hint = _list_hint(has_letters=hits.found > 1, has_more=True)
    rows = (session.height or _USUAL_HEIGHT) - _ROWS_KEPT_FREE - _MOST_OFFER_LINES
    rows -= len(lay_out([*head, longest_hint], width))

    some = hits.between(screen.start, screen.start + _MOST_HITS_ON_A_PAGE)
    body: list[Block] = []
    digits = max(len(str(screen.start + len(some))), 2)
    for place, (hit, record) in enumerate(
        zip(some, await records_of(some), strict=True), screen.start
    ):
        label = f"{place + 1:{digits}}{'>' if hit == listing.marked else '.'}"
        blocks = display.hit_lines(label, record, _source(hits, hit), width, listing.group)
        blocks = [_NEAR_MATCHES, *blocks] if place == hits.found else blocks
        rows -= len(lay_out(blocks, width))
        if rows < 0 and body:
            break
        body += blocks
        screen.end = place + 1
    if listing.logged:
        listing.logged.set_displayed(screen.end)
    await session.say(*head, *body)

    # The first count after a change takes a while, so the hits do not wait for it.
    offers = await narrowing.best_offers(hits, _MOST_OFFERS) if hits.found > 1 else []
    narrow = _offer_lines(screen, offers, width)
    hint = _list_hint(has_letters=bool(narrow), has_more=screen.end < len(hits))
    await session.say(*narrow, display.with_choices(hint))


def _heading(listing: Listing) -> str:
    count = f"{listing.hits.found:,}"
    said = listing.heading.format(count=count) if listing.heading else f"{count} found"
    details = [*listing.limits, *(one.label for one in listing.narrowings)]
    details += [words for order, words in ORDERS.values() if order == listing.order]
    return f"{said}: {', '.join(details)}." if details else f"{said}."


def _list_hint(*, has_letters: bool, has_more: bool) -> str:
    parts = ["Type a number to see one"]
    parts += ["a letter to narrow"] if has_letters else []
    parts += ["Enter for more"] if has_more else []
    return f"{', '.join(parts)}, or new words."


def _offer_lines(screen: Screen, offers: list[Offer], width: int) -> list[str]:
    """Return the line under a list, with as many offers as fit it, and give them their letters."""
    while offers:
        lines = display.lettered("Narrow:", _lettered(screen, offers, width), width)
        if len(lines) <= _MOST_OFFER_LINES:
            return lines
        offers = offers[:-1]
    screen.choices = {}
    return []


def _lettered(screen: Screen, offers: Sequence[Offer], width: int) -> list[tuple[str, str]]:
    by_letter = dict(zip(display.letters(), offers, strict=False))
    screen.choices = {letter: offer.narrowing for letter, offer in by_letter.items()}
    return [
        (letter, display.with_count(offer.narrowing.label, offer.records, width))
        for letter, offer in by_letter.items()
    ]


async def show_facets(session: Session, screen: Screen, only: Facet | None) -> None:
    """Show the commonest values of every facet, or many of one."""
    facets, most = (
        ([only], _VALUES_OF_ONE_FACET) if only else (list(FACETS.values()), _VALUES_OF_EACH_FACET)
    )
    offers = await narrowing.offers(screen.listing.hits, facets, most)
    items = list(zip(offers, _lettered(screen, offers, session.width), strict=True))
    lines = []
    for name, facet in FACETS.items():
        own = [item for offer, item in items if offer.narrowing.facet == facet]
        if own := [(letter, text.removeprefix("by ")) for letter, text in own]:
            lines += display.lettered(f"{name}:", own, session.width)
    advice = "Type a letter" if only else "Type a letter; NARROW and one of these headings for more"
    await session.say(
        *lines,
        f"{advice}; or a limit such as since 1990." if lines else "There is nothing to narrow by.",
    )


async def show_card(session: Session, screen: Screen) -> None:
    assert screen.hit
    (record,) = await records_of([screen.hit])
    if record is None:
        await session.say(display.DELETED, "Enter goes back to the list.")
        return
    subjects = dict(
        zip(display.letters(), dict.fromkeys(Description(record).subjects), strict=False)
    )
    screen.choices = {letter: Subject(heading) for letter, heading in subjects.items()}
    source = _source(screen.listing.hits, screen.hit)
    letter = " a letter for that subject;" if subjects else ""
    address = f"/record/{screen.hit.catalog.info.code}/{screen.hit.number}"
    card = await session.work(
        display.card, record, list(subjects.items()), source, session.width, address
    )
    hint = display.with_choices(f"Type SHELF, LIKE, KEEP or CITE;{letter} ")
    # The list's numbers still hold here, and its group says so.
    back = Clickable("Enter for the list", " ", group=screen.listing.group)
    await session.say(*card, Paragraph(*hint.parts, back, "."))


def _source(hits: Hits, hit: Hit) -> str:
    return hit.catalog.info.code if len(hits.catalogs) > 1 else ""


def title_for_heading(title: str) -> str:
    """Return a title as a listing's heading can hold it."""
    return clip(title.partition(" : ")[0], 40).replace("{", "{{").replace("}", "}}")
