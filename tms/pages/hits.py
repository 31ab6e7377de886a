"""What a list shows of a record."""

from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup, escape

from logs.characters import plain
from store.describing.card import CardLink
from store.describing.description import Description
from store.describing.languages import language_name, language_tag
from store.describing.materials import material_of
from store.describing.scripts import in_own_script
from store.finding.links import linked_search
from store.finding.marking import Marks
from store.finding.numbering import number_in_series
from store.finding.state import SearchState
from store.record import Record
from store.search.lasting import LastingName
from tms.pages.addresses import Book, search_address
from tms.pages.visit import Link, Visit
from tms.patrons.display import lead_author

_LONGEST_TITLE, _LONGEST_FACT, _LONGEST_PLACE = 200, 60, 160
_MOST_PLACES = 3


class Title(NamedTuple):
    text: str
    """With any marks. The subtitle is apart, and begins with its colon."""
    subtitle: str
    language: str
    """Its tag, or nothing if it is not known."""
    in_own_script: str
    own_language: str


class ShownHit(NamedTuple):
    book: Book
    address: str
    title: Title
    author: Link | None
    year: str
    facts: list[str]
    """Those that follow the year."""
    places: list[str]
    editions: Link | None = None
    heading: str = ""
    """What must be said before this hit and those after it."""
    is_current: bool = False


def shown_hit(
    visit: Visit, code: str, record: Record, marks: Marks | None = None, series: str = ""
) -> ShownHit:
    work = Description(record)
    book = Book(code, str(LastingName.of(record, work)))
    author = None
    if name := lead_author(work):
        address = link_address(visit, code, CardLink("author", name))
        author = Link(marked(clipped(name, _LONGEST_FACT), marks, "Author"), address)
    material = material_of(work.record.leader[6:8])
    facts = [
        number_in_series(record, series) if series else "",
        work.edition,
        work.host.title or work.publisher,
        "" if material == "Book" else material,
        "" if work.language in ("", "eng") else language_name(work.language),
        visit.catalog(code).info.title if len(visit.bases) > 1 else "",
    ]
    facts = [clipped(fact, _LONGEST_FACT) for fact in facts if fact]
    title = title_of(work, marks, _LONGEST_TITLE)
    return ShownHit(book, book.address, title, author, work.year, facts, _places(work))


def shown_hits(visit: Visit, code: str, numbers: Iterable[int]) -> list[ShownHit]:
    return [shown_hit(visit, code, record) for _, record in visit.catalog(code).records(numbers)]


def title_of(work: Description, marks: Marks | None, longest: int) -> Title:
    whole, tag = work.title, language_tag(work.language) if work.language else ""
    own = in_own_script(work.record, "title", whole)
    text, colon, subtitle = clipped(whole or "[No title]", longest).partition(" : ")
    return Title(
        marked(text, marks),
        marked(colon + subtitle, marks),
        f"{tag}-Latn" if tag and own and _is_romanised(text) else tag,
        marked(clipped(own, longest), marks),
        tag,
    )


def _is_romanised(text: str) -> bool:
    return any(letter.isascii() and letter.isalpha() for letter in text)


def _places(work: Description) -> list[str]:
    places = work.whereabouts or (["Online"] if work.links else [])
    if len(places) > _MOST_PLACES:
        summed_up = f" ({work.availability})" if work.availability else ""
        places = [*places[: _MOST_PLACES - 1], f"and more{summed_up}"]
    return [clipped(place, _LONGEST_PLACE) for place in places]


def link_address(visit: Visit, code: str, link: CardLink) -> str:
    words = linked_search(visit.catalog(code), link).words
    return search_address(SearchState(words, visit.bases_for(code)))


def marked(text: str, marks: Marks | None, label: str = "Title") -> str:
    """Return a text that has this label on a card, with the words that matched marked."""
    text = plain(text)
    if not (marks and text and (spans := marks.spans(text, label))):
        return text
    parts, done = [], 0
    for start, end in spans:
        parts.append(f"{escape(text[done:start])}<mark>{escape(text[start:end])}</mark>")
        done = end
    return Markup("".join(parts)) + text[done:]


def clipped(text: str, longest: int) -> str:
    if len(text) <= longest:
        return text
    return f"{text[:longest].rpartition(' ')[0] or text[:longest]}…"
