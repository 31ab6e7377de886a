"""What the user has in view: a page of a list, a card, or the ways to narrow a list."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from commands.find import lettering
from store import Catalog, Facet, Record
from store.finding import (
    FACETS,
    CardLink,
    CardPart,
    Editions,
    Hit,
    Marks,
    MergedList,
    Narrowing,
    Offer,
    SearchResults,
    SearchState,
    WordCount,
    best_offers,
    brief_card,
    heading_line,
    offers,
    search,
)
from tms import (
    DELETED_HIT,
    Block,
    Clickable,
    Followed,
    Listing,
    OpenCatalog,
    Paragraph,
    Request,
    Session,
    Style,
    Styled,
    card_lines,
    hit_lines,
    lay_out,
    list_heading,
    read_together,
)

_MOST_HITS_ON_A_PAGE = 10
_USUAL_HEIGHT, _ROWS_OF_A_HIT = 40, 2
_ROWS_KEPT_FREE = 2  # for the prompt, and the line that was typed before
_MOST_OFFERS, _MOST_OFFER_LINES = 6, 2
_VALUES_OF_EACH_FACET, _VALUES_OF_ONE_FACET = 6, 200


Choice: TypeAlias = Narrowing | CardLink | Followed | WordCount
"""What a letter can stand for."""


@dataclass(eq=False)
class Step:
    """All that it takes to show a screen again. It holds a search's state, and not its hits."""

    catalogs: Sequence[OpenCatalog]
    state: SearchState = field(default_factory=SearchState)
    picked: SearchResults[OpenCatalog] | None = None
    """A short list that no words describe, such as a shelf. The state narrows and sorts it."""
    heading: str = ""
    """What the list is, if it is not the answer to a search."""
    notes: tuple[str, ...] = ()
    marked: Hit[OpenCatalog] | None = None
    logged: Request | None = None
    opened: Hit[OpenCatalog] | None = None
    """The hit whose card is shown, if one is."""
    end: int = 0
    """The place after the last hit that the page showed. A work is one hit."""
    shown: Sequence[Hit[OpenCatalog]] = ()
    """The records of that page, with every edition."""
    has_more: bool = False
    """Whether any hit follows that page."""
    parent: "Step | None" = None
    """For the editions of a work, the page from which it was opened."""
    explain: Callable[[Catalog, int, Record], list[str]] | None = None
    """Says why a record is in the list."""
    is_ranked: bool = False
    """Whether the picked list has the best first."""

    def has_same_list(self, other: "Step") -> bool:
        is_same_state = self.state.paged(0) == other.state.paged(0)
        return is_same_state and self.catalogs == other.catalogs and self.picked is other.picked


class Page(NamedTuple):
    """What must be read to show a page of a list."""

    works: list[Editions[OpenCatalog]]
    """Those that may fit, and any next one."""
    records: list[Record | None]
    """The first record of each work that may fit."""
    offered: list[Offer]


@dataclass(eq=False)
class Screen:
    """The step in view, with its hits."""

    step: Step
    results: SearchResults[OpenCatalog]
    group: str = field(default_factory=lambda: secrets.token_hex(4))
    """What tells a browser the numbers of this list from those of another."""
    choices: dict[str, Choice] = field(default_factory=dict)
    unshown: Page | None = None
    """Its page, if that was read along with the search and is still to be shown."""

    @property
    def hits(self) -> MergedList[OpenCatalog]:
        return self.results.hits


async def show_page(session: Session, screen: Screen) -> None:
    """Show as many hits as fit the window, between the list's heading and what to type next."""
    step, results, width = screen.step, screen.results, session.width
    start = step.state.start
    head = [*(step.notes if not start else ()), _heading(screen)]
    longest_hint = _list_hint(step, has_letters=results.found > 1, has_more=not step.parent)
    rows = (session.height or _USUAL_HEIGHT) - _ROWS_KEPT_FREE - _MOST_OFFER_LINES
    rows -= len(lay_out([*head, longest_hint], width))

    read, screen.unshown = screen.unshown, None
    works, records, offered = read or await read_together(step.catalogs, _page_of, results, start)
    page = works[:_MOST_HITS_ON_A_PAGE]
    listing = Listing(screen.group, results.series, results.is_one_work, Marks(results))
    shown: list[Hit[OpenCatalog]] = []
    first_near = results.hits[results.found] if results.found < len(results.hits) else None
    body: list[Block] = []
    digits = max(len(str(start + len(page))), 2)
    for place, (editions, record) in enumerate(zip(page, records, strict=True), start):
        if rows < _ROWS_OF_A_HIT and body:
            break
        hit, codes = editions[0], _codes_shown(step, editions)
        label = f"{place + 1:{digits}}{'>' if hit == step.marked else '.'}"
        blocks = hit_lines(label, record, codes, width, listing, len(editions))
        if step.explain and record:
            blocks += await hit.source.read(step.explain, hit.number, record)
        blocks = [results.near_heading, *blocks] if hit == first_near else blocks
        rows -= len(lay_out(blocks, width))
        if rows < 0 and body:
            break
        body += blocks
        shown += editions
        step.end = place + 1
    step.shown, step.has_more = shown, step.end < start + len(works)
    if step.logged:
        step.logged.set_displayed(step.end)
    narrow = _offer_lines(screen, offered, width)
    hint = _list_hint(step, has_letters=bool(narrow), has_more=step.has_more)
    await session.say(*head, *body, *narrow, lettering.with_choices(hint))


def searched(catalogs: Mapping[OpenCatalog, Catalog], state: SearchState) -> Screen:
    """Search, and read the page in the same job."""
    results = search(catalogs, state)
    page = _page_of(catalogs, results, state.start) if results.hits else None
    return Screen(Step(list(catalogs), state), results, unshown=page)


def _page_of(
    catalogs: Mapping[OpenCatalog, Catalog], results: SearchResults[OpenCatalog], start: int
) -> Page:
    works = results.works.between(catalogs, start, start + _MOST_HITS_ON_A_PAGE + 1)
    firsts = (editions[0] for editions in works[:_MOST_HITS_ON_A_PAGE])
    records = [catalogs[hit.source].record(hit.number) for hit in firsts]
    offered = best_offers(catalogs, results.found_hits, _MOST_OFFERS) if results.found > 1 else []
    return Page(works, records, offered)


def _heading(screen: Screen) -> str:
    said, details = list_heading(screen.results, screen.step.heading)
    return f"{said}: {', '.join(details)}." if details else f"{said}."


def _list_hint(step: Step, *, has_letters: bool, has_more: bool) -> str:
    parts = ["Type a number to see one"]
    parts += ["a letter to narrow"] if has_letters else []
    if has_more or step.parent:
        parts.append("Enter for more" if has_more else "Enter to go back")
    return f"{', '.join(parts)}, or new words."


def _offer_lines(screen: Screen, offered: list[Offer], width: int) -> list[str]:
    """Return the line under a list, with as many offers as fit it, and give them their letters."""
    while offered:
        lines = lettering.lettered("Narrow:", _lettered(screen, offered, width), width)
        if len(lines) <= _MOST_OFFER_LINES:
            return lines
        offered = offered[:-1]
    screen.choices = {}
    return []


def _lettered(screen: Screen, offered: Sequence[Offer], width: int) -> list[tuple[str, str]]:
    by_letter = dict(zip(lettering.letters(), offered, strict=False))
    screen.choices = {letter: offer.narrowing for letter, offer in by_letter.items()}
    return [
        (letter, lettering.with_count(offer.label, offer.records, width))
        for letter, offer in by_letter.items()
    ]


def word_lines(screen: Screen, width: int) -> list[str]:
    """Return the words of a line that is not held, and any subjects for it, each with a letter."""
    letters, words, subjects = lettering.letters(), [], []
    screen.choices = {}
    counts = screen.results.word_counts
    absent = ", ".join(word.text for word in counts if not word.records)
    for word, letter in zip([word for word in counts if word.records], letters, strict=False):
        screen.choices[letter] = word
        words.append((letter, lettering.with_count(*word, width)))
    for subject, letter in zip(screen.results.suggested, letters, strict=False):
        screen.choices[letter] = Narrowing(None, heading_line(subject.name))
        subjects.append((letter, lettering.with_count(*subject, width)))
    return [
        *([f"No record has: {absent}."] if absent else []),
        *(lettering.lettered("Try fewer words:", words, width) if words else []),
        *(lettering.lettered("Suggested subjects:", subjects, width) if subjects else []),
    ]


async def show_facets(session: Session, screen: Screen, only: Facet | None) -> None:
    """Show the commonest values of every facet, or many of one."""
    facets, most = (
        ([only], _VALUES_OF_ONE_FACET) if only else (list(FACETS.values()), _VALUES_OF_EACH_FACET)
    )
    hits = screen.results.found_hits
    offered = await read_together(screen.step.catalogs, offers, hits, facets, most)
    items = list(zip(offered, _lettered(screen, offered, session.width), strict=True))
    lines = []
    for name, facet in FACETS.items():
        own = [item for offer, item in items if offer.narrowing.facet == facet]
        if own := [(letter, text.removeprefix("by ")) for letter, text in own]:
            lines += lettering.lettered(f"{name}:", own, session.width)
    advice = "Type a letter" if only else "Type a letter; NARROW and one of these headings for more"
    hint = Styled(f"{advice}; or a limit such as since 1990.", Style.HINT)
    await session.say(*lines, hint if lines else "There is nothing to narrow by.")


async def show_card(session: Session, screen: Screen) -> None:
    hit = screen.step.opened
    assert hit
    record = await hit.source.record(hit.number)
    if record is None:
        await session.say(DELETED_HIT, "Enter goes back to the list.")
        return
    parts, links = lettering.with_letters(await session.work(brief_card, record))
    screen.choices = dict(links)
    if code := _codes_shown(screen.step, [hit]):
        parts.append(CardPart("Catalogue", code))
    letter = " a letter for its books;" if links else ""
    address = f"/record/{hit.source.info.code}/{hit.number}"
    marks = Marks(screen.results)
    card = await session.work(card_lines, record, parts, session.width, address, marks)
    hold = "HOLD, " if session.desk_command("HOLD") else ""
    hint = lettering.with_choices(f"Type {hold}SHELF, LIKE, KEEP or CITE;{letter} ")
    # The list's numbers still hold here, and its group says so.
    back = Clickable(Styled("Enter for the list", Style.HINT), " ", group=screen.group)
    await session.say(*card, Paragraph(hint, back, Styled(".", Style.HINT)))


def _codes_shown(step: Step, hits: Sequence[Hit[OpenCatalog]]) -> str:
    codes = dict.fromkeys(hit.source.info.code for hit in hits)
    return ", ".join(codes) if len(step.catalogs) > 1 else ""
