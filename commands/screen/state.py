"""All that the view shows, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from store import Facet
from store.finding import (
    CardLink,
    CardPart,
    Editions,
    Hit,
    Marks,
    Narrowing,
    SearchResults,
    SearchState,
)
from tms import Listing, OpenCatalog

SHELF, KEPT = "On the shelf", "You have kept {count}"
NO_HIT = -1
"""What is chosen on the first screen, until the user moves down to a book."""


class Pane(Enum):
    """What may have the focus, in the order of Tab."""

    LINE = auto()
    HITS = auto()
    CARD = auto()
    FACETS = auto()


class Order(NamedTuple):
    """A choice that is no value of the store's: a verb of `Actions`, and its object."""

    verb: str
    text: str = ""


Choice: TypeAlias = CardLink | Narrowing | Order
Spans: TypeAlias = Sequence[tuple[int, int]]


class Row(NamedTuple):
    """A row of a card, of the facets or of a dialog, with what Enter does there."""

    text: str
    choice: Choice | None = None


class Cursor(NamedTuple):
    top: int = 0
    """The first row in view."""
    row: int | None = None
    """The first row of the choice that Enter would take."""


class Dialog(NamedTuple):
    """What lies over the panes: a menu, a citation, the help."""

    title: str
    items: Sequence[Row]
    width: int
    """The most that its text may take."""
    rows: Sequence[Row] = ()
    """The items, wrapped to the window."""
    foot: str = ""
    before: "Dialog | None" = None
    """The one to which Esc returns."""


@dataclass(frozen=True)
class Place:
    """Where the user is. It holds no hits of a search, and Esc returns to an earlier one."""

    catalogs: Sequence[OpenCatalog]
    search: SearchState = field(default_factory=SearchState)
    is_unfinished: bool = False
    """Whether the last word may be only a beginning."""
    picked: SearchResults[OpenCatalog] | None = None
    """A short list that no words describe, such as a shelf. The search narrows and sorts it."""
    heading: str = ""
    chosen: int = 0
    top: int = 0
    """The first hit in view. It gives way, so that the chosen one is in view too."""
    page_size: int = 0
    """How many hits there was room for when `top` was settled, if that is known."""
    is_typed: bool = False
    """Whether the list is just as the line gave it, so that Esc goes back to the line."""
    is_ranked: bool = False
    """Whether the picked list has the best first."""

    @property
    def is_home(self) -> bool:
        return not (self.search.words.strip() or self.picked)

    @property
    def is_walking(self) -> bool:
        """Whether the list is a stretch of shelf, which goes on at either end."""
        return self.heading == SHELF and self.search == SearchState()

    def has_same_words(self, other: "Place") -> bool:
        return (
            (self.search.words, self.is_unfinished) == (other.search.words, other.is_unfinished)
            and self.picked is other.picked
            and self.catalogs == other.catalogs
        )


class Answer(NamedTuple):
    """What the words of a place found, before its limits and its order."""

    results: SearchResults[OpenCatalog]
    marks: Marks
    words: str = ""
    """The line as FIND would take it."""
    awaited: str = ""
    """A last word that leads nowhere yet."""
    seconds: float = 0


class EntryForm(NamedTuple):
    """How the hits of a page are written."""

    listing: Listing
    width: int
    in_own_script: bool
    """Whether the user has typed more than ASCII, and so may read a title's own script."""
    leads_with_year: bool
    """Whether the hits are editions with one row each, which their titles would not tell apart."""


class Entry(NamedTuple):
    """A hit of the list."""

    editions: Editions[OpenCatalog]
    form: EntryForm
    title: str
    facts: str
    spans: tuple[Spans, Spans] | None = None
    """What matched in the title, and in the facts."""
    rows: Sequence[str] = ()
    """Those two as they are shown."""


class Page(NamedTuple):
    start: int = 0
    size: int = 1
    """How many entries it has room for."""
    entries: Sequence[Entry] = ()
    has_more: bool = False
    notes: Sequence[Row] = ()
    """The rows above the entries."""
    first_near: int | None = None
    """The place in the list of the first hit that only comes near, if that is in view."""
    is_crowded: bool = False
    """Whether the list's usual pane is too short for what has to be said."""
    is_cut: bool = False
    """Whether there is more to the notes than is shown."""


class Passage(NamedTuple):
    """A part of a card, and its rows."""

    part: CardPart
    is_first: bool
    """Whether no part before it has its label."""
    spans: Spans | None = None
    """What matched in it."""
    rows: Sequence[Row] = ()


@dataclass(frozen=True, eq=False)  # rows with equal text may have other marks
class Card:
    hit: Hit[OpenCatalog]
    title: str
    rows: Sequence[Row]
    passages: Sequence[Passage] = ()
    """The rows by their parts, so that new marks cost only the parts that they touch."""


class Wanted(NamedTuple):
    """All that decides what is to be fetched."""

    place: Place
    size: tuple[int, int]
    catalogs_here: int
    has_other_libraries: bool
    facets: tuple[Facet, ...] = ()
    """Those to list in full. Without any, a few of the best values are offered."""
    edits: int = 0
    """How often the user has been in EDIT."""


class Fetched(NamedTuple):
    wanted: Wanted
    answer: Answer
    results: SearchResults[OpenCatalog]
    page: Page
    card: Card | None
    facets: Sequence[Row]
    advice: Sequence[Row]
    """What stands in the place of the hits, if there are none."""
    versions: Mapping[OpenCatalog, object]
    """What each catalogue was when its records were read."""

    @property
    def entry(self) -> Entry | None:
        """The chosen one."""
        at = self.wanted.place.chosen - self.page.start
        return self.page.entries[at] if 0 <= at < len(self.page.entries) else None


@dataclass
class State:
    fetched: Fetched
    line: tuple[str, int] = ("", 0)
    """What can be seen of the search line, and the cursor's column in that."""
    is_busy: bool = False
    focus: Pane = Pane.LINE
    cursor: Cursor = field(default_factory=Cursor)
    """Its place in the dialog, or else in the pane that has the focus."""
    dialog: Dialog | None = None
    kept: frozenset[tuple[str, int]] = frozenset()
    """The code and the number of each kept record."""
    notice: str = ""
    """What the last key did, or why it did nothing."""
    is_kiosk: bool = False

    @property
    def sheet(self) -> Sequence[Row]:
        """The rows among which the cursor moves, unless the keys move among the hits."""
        fetched = self.fetched
        if self.dialog:
            return self.dialog.rows
        if self.focus is Pane.CARD:
            return fetched.card.rows if fetched.card else ()
        return {Pane.FACETS: fetched.facets, Pane.HITS: fetched.advice}.get(self.focus, ())

    @property
    def is_on_line(self) -> bool:
        """Whether the keys go to the search line."""
        return self.focus is Pane.LINE and not self.dialog

    def kept_of(self, entry: Entry) -> list[Hit[OpenCatalog]]:
        """Return those of its editions that are kept."""
        if not self.kept:
            return []
        return [hit for hit in entry.editions if (hit.source.info.code, hit.number) in self.kept]
