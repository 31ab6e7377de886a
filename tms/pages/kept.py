"""The kept list and a shared one: as hits, citations or a file. And the form that changes it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import quote

from aiohttp import web

from store.describing.styles import STYLES
from store.describing.styles.references import References
from tms.pages.addresses import Book, as_text, books_in
from tms.pages.cookies import MOST_KEPT, KeptCookies
from tms.pages.exports import download
from tms.pages.hits import shown_hit
from tms.pages.records import STYLE_NAMES, Named
from tms.pages.visit import Link, Refused, Visit

# Tabs that add at the same moment may each take the last place, and such a list can be shared too.
_MOST_SHARED = MOST_KEPT + 20
_DOWNLOADS = {"RIS": "ris", "BibTeX": "bibtex", "Workbook": "xlsx"}
_TO_THE_LIST = Link("Go to your list", "/kept")


class _Entry(NamedTuple):
    named: Named
    books: list[Book]
    """The names under which it is listed. A record that is corrected gets another."""


def own_list(visit: Visit) -> web.Response:
    return _list(visit, visit.kept.books, "/kept?", is_own=True)


def shared_list(visit: Visit) -> web.Response:
    books = books_in(visit.query.get("books", ""))
    if not books or len(books) > _MOST_SHARED:
        text = "It may have been cut short on its way. Ask for it again."
        raise Refused(400, "That is not the address of a list", text, _TO_THE_LIST)
    return _list(visit, books, f"/shared?books={as_text(books)}&", is_own=False)


def _list(visit: Visit, books: Sequence[Book], address: str, *, is_own: bool) -> web.Response:
    entries, gone = _entries(visit, books)
    records = [entry.named for entry in entries]
    if wanted := visit.query.get("format"):
        return download(records, wanted, "list")
    style = visit.query.get("style", "").upper()
    if style and style not in STYLES:
        raise Refused(404, f"The styles are {', '.join(STYLE_NAMES.values())}", "", _TO_THE_LIST)
    visit.bases = list(dict.fromkeys(named.code for named in records))
    hits = [shown_hit(visit, named.code, named.record) for named in records]
    present = as_text(dict.fromkeys(hit.book for hit in hits))
    views = [Link(name, f"{address}style={own.lower()}") for own, name in STYLE_NAMES.items()]
    return visit.page(
        "kept.html",
        title="Your list" if is_own else "A shared list",
        is_own=is_own,
        hits=hits,
        listed_as=[as_text(entry.books) for entry in entries],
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


def _entries(visit: Visit, books: Sequence[Book]) -> tuple[list[_Entry], list[Book]]:
    """Return each record once, and the books that are no longer in their catalogues."""
    entries: dict[tuple[str, int], _Entry] = {}
    gone = []
    for book in books:
        numbers = visit.numbers_of(book)
        for number, record in visit.catalog(book.code).records(numbers[:1]) if numbers else ():
            new = _Entry(Named(book.code, number, record), [])
            entries.setdefault((book.code, number), new).books.append(book)
        if not numbers:
            gone.append(book)
    return list(entries.values()), gone


def _citations(records: Sequence[Named], style: str) -> list[str]:
    references = References(style)
    keys = {at: references.key(named.record) for at, named in enumerate(records)}
    return [references.entry(records[at].record) for at in references.filed(keys)]


def change(kept: KeptCookies, form: Mapping[str, str], anchor: str, root: str) -> web.Response:
    """Obey a button, and send the patron back to where it stood."""
    back = form.get("back", "")
    if not re.match("/(?![/\\\\])", back):  # or it could name another site
        back = "/kept"
    place = f"#{anchor}" if re.fullmatch("[a-z0-9]{1,9}", anchor) else ""
    location = root + quote(back, safe="/?&=%+:,;@!$'()*~", errors="replace") + place
    reply = web.Response(status=303, headers={"Location": location})
    added, dropped = books_in(form.get("add", "")), books_in(form.get("drop", ""))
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
