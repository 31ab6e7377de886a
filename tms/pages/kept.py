"""The kept list and a shared one: as hits, citations or a file. And the form that changes it."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple
from urllib.parse import quote

from aiohttp import web

from store.describing.styles import STYLES
from store.describing.styles.references import References
from store.storage.former import FormerBook
from tms.pages.addresses import Book, as_text, books_in
from tms.pages.cookies import MOST_KEPT, KeptCookies
from tms.pages.exports import download
from tms.pages.hits import ShownHit, Title, clipped, shown_hit
from tms.pages.records import STYLE_NAMES, Named
from tms.pages.visit import Link, Refused, Visit

# Tabs that add at the same moment may each take the last place, and such a list can be shared too.
_MOST_SHARED = MOST_KEPT + 20
_DOWNLOADS = {"RIS": "ris", "BibTeX": "bibtex", "Workbook": "xlsx"}
_GONE, _LONGEST_TITLE = "No longer in the catalogue", 200
_TO_THE_LIST = Link("Go to your list", "/kept")


class _Entry(NamedTuple):
    named: Named | None
    """There is none if the book is no longer in its catalogue."""
    books: list[Book]
    """The names under which it is listed. A record that is corrected gets another."""


def own_list(visit: Visit) -> web.Response:
    visit.keep_search()
    # The book that was taken off last leaves its row, so that it can be put back.
    removed = books_in(visit.query.get("removed", "")) or []
    books = [book for book, is_kept in visit.kept.places.items() if is_kept or book in removed]
    entries = _entries(visit, books)
    reply = _list(visit, entries, "/kept?", is_own=True)
    # Other pages count the list by its names, so each book is left with one.
    spare = [book for entry in entries for book in _kept_names(visit, entry)[:-1]]
    if spare:
        visit.kept.change(reply, "drop", spare)
    return reply


def _kept_names(visit: Visit, entry: _Entry) -> list[Book]:
    return [book for book in entry.books if visit.kept.places[book]]


def shared_list(visit: Visit) -> web.Response:
    books = books_in(visit.query.get("books", ""))
    if not books or len(books) > _MOST_SHARED:
        text = "It may have been cut short on its way. Ask for it again."
        raise Refused(400, "That is not the address of a list", text, _TO_THE_LIST)
    return _list(visit, _entries(visit, books), f"/shared?books={as_text(books)}&", is_own=False)


def _list(visit: Visit, entries: Sequence[_Entry], address: str, *, is_own: bool) -> web.Response:
    listed = [entry for entry in entries if not is_own or _kept_names(visit, entry)]
    records = [entry.named for entry in listed if entry.named]
    gone = [book for entry in listed if not entry.named for book in entry.books]
    if wanted := visit.query.get("format"):
        return download(records, wanted, "list")
    style = visit.query.get("style", "").upper()
    if style and style not in STYLES:
        raise Refused(404, f"The styles are {', '.join(STYLE_NAMES.values())}", "", _TO_THE_LIST)
    visit.bases = list(dict.fromkeys(named.code for named in records))
    hits = [_row(visit, entry) for entry in entries]
    rows = zip(hits, entries, strict=True)
    present = as_text(hit.book for hit, entry in rows if entry.named and entry in listed)
    views = [Link(name, f"{address}style={own.lower()}") for own, name in STYLE_NAMES.items()]
    return visit.page(
        "kept.html",
        title="Your list" if is_own else "A shared list",
        is_own=is_own,
        hits=hits,
        listed_as=[as_text(entry.books) for entry in entries],
        count=len(listed),
        are_removed=[entry not in listed for entry in entries],
        gone=gone,
        gone_text=as_text(gone),
        most=MOST_KEPT,
        views=[Link("Books", address[:-1]), *views],
        view=STYLE_NAMES.get(style, "Books"),
        citations=_citations(records, style) if style else [],
        downloads=[Link(name, f"{address}format={form}") for name, form in _DOWNLOADS.items()],
        books_text=present,
        share=f"{visit.site}/shared?books={present}",
    )


def _entries(visit: Visit, books: Sequence[Book]) -> list[_Entry]:
    """Return each record once."""
    entries: dict[Hashable, _Entry] = {}
    for book in books:
        numbers = visit.numbers_of(book)
        if numbers and (record := visit.catalog(book.code).record(numbers[0])):
            new = _Entry(Named(book.code, numbers[0], record), [])
            entries.setdefault((book.code, numbers[0]), new).books.append(book)
        else:
            entries[book] = _Entry(None, [book])
    return list(entries.values())


def _row(visit: Visit, entry: _Entry) -> ShownHit:
    if entry.named:
        return shown_hit(visit, entry.named.code, entry.named.record)
    (book,) = entry.books
    former = visit.former(book) or FormerBook("A book whose title is not known", "", "")
    title = Title(clipped(former.title or "[No title]", _LONGEST_TITLE), "", "", "", "")
    facts = [clipped(former.author, _LONGEST_TITLE)]
    return ShownHit(book, book.address, title, None, former.year, facts, [_GONE])


def _citations(records: Sequence[Named], style: str) -> list[str]:
    references = References(style)
    keys = {at: references.key(named.record) for at, named in enumerate(records)}
    return [references.entry(records[at].record) for at in references.filed(keys)]


def change(kept: KeptCookies, form: Mapping[str, str], anchor: str, root: str) -> web.Response:
    """Obey a button, and send the patron back to where it stood."""
    back = form.get("back", "")
    if not re.match("/(?![/\\\\])", back):  # or it could name another site
        back = "/kept"
    added, dropped = books_in(form.get("add", "")), books_in(form.get("drop", ""))
    if dropped and anchor and back == "/kept":
        back += f"?removed={as_text(dropped)}"
    place = f"#{anchor}" if re.fullmatch("[a-z0-9]{1,9}", anchor) else ""
    location = root + quote(back, safe="/?&=%+:,;@!$'()*~", errors="replace") + place
    reply = web.Response(status=303, headers={"Location": location})
    if "clear" in form:
        kept.clear(reply)
    elif dropped:
        kept.change(reply, "drop", [book for book in dropped if book in kept.books])
    elif added:
        new = [book for book in added if book not in kept.books]
        if new and len(kept.books) + len(new) > MOST_KEPT:
            text = (
                f"It holds {MOST_KEPT} books, and has {len(kept.books)}."
                " Download it or share it, and then take some off."
            )
            raise Refused(
                409, "There is no room in your list", text, _TO_THE_LIST, Link("Go back", back)
            )
        kept.change(reply, "add", new)
    else:
        raise Refused(400, "That names no book", "", _TO_THE_LIST)
    return reply
