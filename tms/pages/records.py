"""A record's own page, and those that lead on from it: its shelf, its likes and its MARC."""

import re
from typing import Any, NamedTuple

from aiohttp import web

from store.describing.books import kind_of
from store.describing.brief_card import brief_card
from store.describing.card import full_card
from store.describing.description import Description, tagged_rows
from store.describing.scripts import in_own_script
from store.describing.styles import STYLES
from store.finding.browsing import most_alike, shelf_around
from store.finding.editions import other_editions
from store.record import Record
from store.search.lasting import LastingName, likely_records
from tms.pages.addresses import CODE_PATTERN, Book
from tms.pages.hits import ShownHit, Title, link_address, shown_hit, shown_hits, title_of
from tms.pages.metadata import head_tags
from tms.pages.visit import Link, Refused, Visit
from tms.patrons.display import lead_author

STYLE_NAMES = {style: style if len(style) == 3 else style.capitalize() for style in STYLES}
_EACH_SIDE, _FEW = 2, 4
_LONGEST_TITLE, _LONGEST_IN_A_HEADING = 2000, 80


class Named(NamedTuple):
    code: str
    number: int
    record: Record


class Row(NamedTuple):
    """A part of the card."""

    text: str
    address: str = ""
    is_elsewhere: bool = False


def records_at(visit: Visit, text: str) -> list[Named]:
    """Return the record that CODE/N or a lasting name stands for, or its twins."""
    numbers, code = [], text.partition("/")[0].upper()
    if book := Book.read(text):
        numbers = visit.numbers_of(book)
    elif (parts := re.fullmatch(f"{CODE_PATTERN}/([0-9]{{1,9}})", text)) and code in visit.codes:
        numbers = [int(parts[1])]
    records = visit.catalogs([code])[code].records(numbers) if numbers else ()
    if not (found := [Named(code, number, record) for number, record in records]):
        text = "It may have left the catalogue. Try a search for its title or its author."
        raise Refused(404, "There is no such record", text)
    return found


def record_page(visit: Visit) -> web.Response:
    visit.keep_search()
    parts = visit.path.removeprefix("/record/").split("/", 2)
    try:
        named, *twins = records_at(visit, "/".join(parts[:2]))
    except Refused:
        if (gone := Book.read("/".join(parts[:2]))) and gone.code in visit.codes:
            return _gone(visit, gone)
        raise
    if twins:
        return _choice(visit, [named, *twins])
    book = Book(named.code, str(LastingName.of(named.record)))
    if len(parts) == 2:
        return _card(visit, named, book)
    about = title_of(Description(named.record), None, _LONGEST_IN_A_HEADING)
    catalog, back = visit.catalog(named.code), Link("Back to the record", book.address)
    match parts[2]:
        case "shelf":
            heading = "Shelved near"
            hits = _around(visit, named, shelf_around(catalog, named.number))
        case "similar":
            heading = "Books like"
            hits = shown_hits(visit, named.code, most_alike(catalog, named.number))
        case "editions":
            heading = "Other editions of"
            hits = shown_hits(visit, named.code, other_editions(catalog, named.number))
        case "marc":
            rows = tagged_rows(named.record)
            return visit.page("marc.html", **_headed("MARC record of", about), rows=rows, back=back)
        case _:
            raise Refused(404, "There is no such page", "", back)
    return visit.page("list.html", **_headed(heading, about), hits=hits, back=back)


def _headed(heading: str, about: Title) -> dict[str, Any]:
    return {"title": f"{heading} {about.text}", "heading": heading, "about": about}


def _choice(visit: Visit, twins: list[Named]) -> web.Response:
    hits = [
        shown_hit(visit, code, record)._replace(address=f"/record/{code}/{number}")
        for code, number, record in twins
    ]
    heading = f"There are {len(twins):,} records of"
    return visit.page("list.html", **_headed(heading, hits[0].title), hits=hits, back=None)


def _gone(visit: Visit, book: Book) -> web.Response:
    """Say what a link was to, if that is known, and offer the books that it may have become."""
    catalog, name = visit.catalogs([book.code])[book.code], LastingName.read(book.name)
    return visit.page(
        "gone.html",
        404,
        title="There is no such record",
        former=visit.former(book),
        hits=shown_hits(visit, book.code, likely_records(catalog, name) if name else []),
    )


def _card(visit: Visit, named: Named, book: Book) -> web.Response:
    code, number, record = named
    catalog, work = visit.catalog(code), Description(record)
    title, rows = title_of(work, None, _LONGEST_TITLE), _rows(visit, named)
    # The heading has these already.
    rows["Title"] = [row for row in rows.get("Title", []) if row.text != title.in_own_script]
    editions = other_editions(catalog, number)
    alike = [other for other in most_alike(catalog, number) if other not in editions]
    shelf = shelf_around(catalog, number, _EACH_SIDE)
    return visit.page(
        "record.html",
        title=work.title or f"Record {number}",
        heading=title,
        book=book,
        metadata=head_tags(work),
        authors=rows.pop("Author", []),
        author_in_own_script=in_own_script(work.record, "author", lead_author(work)),
        whereabouts=[row.text for row in rows.pop("Where", [])],
        rows={label: own for label, own in rows.items() if own},
        citations={STYLE_NAMES[style]: cite(work) for style, cite in STYLES.items()},
        editions=shown_hits(visit, code, editions[:_FEW]),
        edition_count=len(editions),
        alike=shown_hits(visit, code, alike[:_FEW]),
        shelf=_around(visit, named, shelf) if len(shelf) > 1 else [],
    )


def _rows(visit: Visit, named: Named) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {}
    for part in (full_card if kind_of(named.record) else brief_card)(named.record):
        visit.catalog(named.code).check_stop()
        if part.address:
            row = Row(part.text, part.address, is_elsewhere=True)
        else:
            row = Row(part.text, link_address(visit, named.code, part.link) if part.link else "")
        rows.setdefault(part.label, []).append(row)
    return rows


def _around(visit: Visit, named: Named, numbers: list[int]) -> list[ShownHit]:
    return [
        shown_hit(visit, named.code, record)._replace(is_current=number == named.number)
        for number, record in visit.catalog(named.code).records(numbers)
    ]
