"""Hits and cards as lines for a window. Nothing here reads or writes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from logs.characters import plain, text_width
from sessions.layout import (
    Block,
    Clickable,
    Paragraph,
    Strong,
    Table,
    clip,
    joined,
    lay_out,
    parts_of,
    with_style,
)
from sessions.styles import Style, Styled
from store.describing.books import kind_of
from store.describing.card import CardPart
from store.describing.description import Description, tagged_rows
from store.describing.languages import language_name
from store.describing.scripts import in_own_script
from store.describing.tags import OTHER_SCRIPT
from store.finding.editions import has_one_maker, listed_title
from store.finding.marking import Marks
from store.finding.numbering import number_in_series
from store.finding.searching import SearchResults
from store.record import Record
from store.search.results import SortOrder

DELETED_HIT = "This record has been deleted since the search."

ORDERS_IN_WORDS: dict[SortOrder, str] = {
    "newest": "newest first",
    "year": "oldest first",
    "title": "by title",
    "author": "by author",
    "shelf": "in shelf order",
}
_DOT = " · "
_MOST_TITLE_LINES = 2
_SHORTEST_AUTHOR = 8
_LONGEST_FACT = 30
# In a narrower window, a card's labels stand before its text and not beside it.
_NARROWEST_TABLE = 50


def list_heading(results: SearchResults[Any], heading: str = "") -> tuple[str, list[str]]:
    """Return what a list is, and its limits and order. A `heading` may have {count} and {were}."""
    usual = "The {count} nearest" if results.is_nearest else "{count} found"
    if results.is_one_work:
        usual = "{count} edition" if results.found == 1 else "{count} editions"
    were = "was" if results.found == 1 else "were"
    said = (heading or usual).format(count=f"{results.found:,}", were=were)
    if not heading and (near := len(results.hits) - results.found) > 0:
        said += f", and {near:,} more that {'comes' if near == 1 else 'come'} near"
    details = [*(limit.label for limit in results.request.limits), *results.labels]
    if results.order:
        details.append(ORDERS_IN_WORDS[results.order])
    elif results.series and results.found > 1 and not results.is_one_work:
        details.append("in series order")
    return said, details


def title_for_heading(title: str) -> str:
    """Return a title as a list's heading can hold it."""
    return clip(title.partition(" : ")[0], 40).replace("{", "{{").replace("}", "}}")


class Listing(NamedTuple):
    """What all the hits of a list have in common."""

    group: str = ""
    """That of the clicks on this list."""
    series: str = ""
    """The series whose numbers to show."""
    is_one_work: bool = False
    marks: Marks | None = None
    has_card: bool = False
    """Whether a card is in view, so that a call number can give way to the author."""


def marked(text: str, marks: Marks | None, label: str = "Title") -> str:
    """Return a text that has this label on a card, with the words that matched in their style."""
    return with_style(text, Style.MATCH, marks.spans(text, label)) if marks else text


def hit_lines(
    label: str, record: Record | None, source: str, width: int, listing: Listing, editions: int = 1
) -> list[Block]:
    """Return a hit's title, and under it its author, year and call number.

    `source` is a catalogue's code. A hit of several `editions` shows only what they all share.
    """
    margin = " " * (len(label) + 1)
    if record is None:
        return [f"{label} {DELETED_HIT}"]
    work, room = Description(record), width - len(margin)
    number = label.lstrip()
    key = Clickable(Styled(number, Style.KEY), number[:-1], group=listing.group)
    title = Clickable(_as_title(listed_title(work, editions)), key.line, group=key.group)
    first, *under = _title_lines(marked(title, listing.marks if work.title else None), room)
    under.append(_own_script_line(work, room, listing.marks))
    under.append(hit_facts(work, source, room, listing, editions))
    top = Paragraph(label.removesuffix(number), key, " ", first)
    return [top, *[joined(margin, line) for line in under if line]]


def _as_title(text: str) -> str:
    return Strong(plain(text) or "[No title]")


def _with_dots(*facts: str) -> str:
    parts = [part for fact in facts if fact for part in (_DOT, fact)]
    return joined(*parts[1:])


def hit_facts(work: Description, source: str, width: int, listing: Listing, editions: int) -> str:
    """Return the line under a hit's title."""
    number = number_in_series(work.record, listing.series) if listing.series else ""
    facts = (
        [f"{editions:,} editions"]
        if editions > 1
        else [work.year, work.call_number, work.availability]
    )
    number = number and marked(_series_fact(number), listing.marks, "Series")
    facts = [fact for fact in (number, *facts, source) if fact]
    author = lead_author(work) if has_one_maker(work, editions) else ""
    lead = plain(_of_edition(work) if listing.is_one_work else author)
    spare, least = _room_before(facts, width), min(_SHORTEST_AUTHOR, text_width(lead))
    # A fact that is in view anyhow gives way to the author.
    if lead and listing.has_card and spare < text_width(lead.partition(",")[0]):
        facts = [fact for fact in facts if fact != work.call_number]
        spare = _room_before(facts, width)
    elif lead and spare < least and work.year in work.call_number.split():
        facts = [fact for fact in facts if fact != work.year]
        spare = _room_before(facts, width)
    if lead and spare >= least:
        name = marked(_fitted_name(lead, spare), listing.marks, "Author")
        facts.insert(0, clip(lead, spare) if listing.is_one_work else name)
    return _with_dots(*facts)


def _room_before(facts: list[str], width: int) -> int:
    return width - text_width("".join(facts)) - len(facts) * len(_DOT)


def lead_author(work: Description) -> str:
    """Return the one name that a list gives a work."""
    return work.main_entry or next(iter(work.authors or work.editors), "")


def _series_fact(text: str) -> str:
    """Return a number in a series, with less of the series' title if that is long."""
    title, joint, number = text.rpartition(" ; ")
    return clip(title, _LONGEST_FACT) + joint + clip(number, _LONGEST_FACT)


def _of_edition(work: Description) -> str:
    """Return what tells an edition from the others of its work."""
    language = "" if work.language in ("", "eng") else language_name(work.language)
    return _DOT.join(filter(None, [language, clip(work.edition, _LONGEST_FACT), work.publisher]))


def _own_script_line(work: Description, width: int, marks: Marks | None) -> str:
    """Return the title and the author in their own script.

    They have a line to themselves, since a script that runs from the right would move a year.
    """
    if not work.record.control(OTHER_SCRIPT):
        return ""
    title = in_own_script(work.record, "title", work.title)
    name = clip(in_own_script(work.record, "author", lead_author(work)), width // 2)
    room_for_title = width - text_width(_DOT + name) if name else width
    return _with_dots(clip(marked(title, marks), room_for_title), marked(name, marks, "Author"))


def _title_lines(title: str, width: int) -> list[str]:
    """Return a title on one line, or on two if it takes them to show all before the subtitle."""
    if text_width(title) <= width:
        return [title]
    if text_width(title.partition(" : ")[0] + " : ...") <= width:
        return [clip(title, width)]
    first, *rest = lay_out([clip(title, (_MOST_TITLE_LINES + 1) * width)], width)
    words = [part for line in rest for part in (" ", line)]
    return [first, clip(joined(*words[1:]), width)] if rest else [first]


def _fitted_name(name: str, width: int) -> str:
    surname = name.partition(",")[0]
    return name if text_width(name) <= width else clip(surname, width)


def card_lines(
    record: Record,
    parts: Sequence[CardPart],
    width: int,
    address: str = "",
    marks: Marks | None = None,
) -> list[Block]:
    """Return a record's title and the parts of its card. In a browser the title has `address`."""
    work = Description(record)
    if kind_of(record):
        return [Strong(work.title), marc_table(record)]
    title = marked(_as_title(work.title), marks if work.title else None)
    if address:
        title = Paragraph(*(Clickable(part, address=address) for part in parts_of(title)))
    parts = [part._replace(text=marked(part.text, marks, part.label)) for part in parts]
    return [title, *_labelled(parts, width)]


def marc_table(record: Record) -> Table:
    """Return every field of a record, with its tag."""
    return Table(tagged_rows(record), gap=1)


def _labelled(parts: Sequence[CardPart], width: int) -> list[Block]:
    """Lay out a card's parts. A label is shown once for its rows."""
    befores = ["", *(part.label for part in parts)]
    shown = [
        ("" if part.label == before else part.label, part.text)
        for before, part in zip(befores, parts, strict=False)
    ]
    if width >= _NARROWEST_TABLE:
        return [Table([(Styled(label, Style.LABEL), text) for label, text in shown])]
    return [
        Paragraph(
            Styled(f"{label}: ", Style.LABEL) if label else "  ", text, hang=2 if label else 0
        )
        for label, text in shown
    ]
