"""The rows of the facets, and of what stands in for the hits."""

from collections.abc import Sequence

from commands.screen.state import Answer, Order, Row, Wanted
from store import counted
from store.finding import FACETS, Offer, Suggestion, heading_line
from tms import (
    EVERY_CATALOG,
    OpenCatalog,
    Paragraph,
    Style,
    Styled,
    fit,
    lay_out,
    text_width,
)

LABEL_WIDTH = 11
_BAR_WIDTH, _NARROWEST_WITH_BARS = 8, 44
_FACET_NAMES = {facet: name for name, facet in FACETS.items()}

_BOOKS = (
    "   ┌─┐      ┌─┐",
    "┌─┐├─┤┌─┐┌─┐│ │",
    "│T││M││S││ │├─┤",
    "└─┘└─┘└─┘└─┘└─┘",
)
_EXAMPLES = ("hamlet by shakespeare", "books about grief", "poetry in spanish")


def wrapped(items: Sequence[Row], width: int) -> list[Row]:
    return [Row(line, item.choice) for item in items for line in lay_out([item.text], width)]


def facet_rows(offered: Sequence[Offer], found: int, width: int, most: int = 0) -> list[Row]:
    """Return each value with its count, and a bar for its share of what was found.

    A value that every hit has is left out. A facet that has the `most` values that were asked for
    gets a row that leads to more.
    """
    rows = []
    digits = max((len(f"{offer.records:,}") for offer in offered), default=0)
    bar_width = _BAR_WIDTH if width >= _NARROWEST_WITH_BARS else 0
    for facet, name in _FACET_NAMES.items():
        own = [offer for offer in offered if offer.narrowing.facet == facet]
        has_more, own = len(own) == most, [offer for offer in own if offer.records < found]
        margin: str = Styled(name.ljust(LABEL_WIDTH), Style.LABEL)
        for offer in own:
            bar = "━" * -(-bar_width * offer.records // found)
            label = fit(
                offer.label.removeprefix("by "), width - len(margin) - bar_width - digits - 2
            )
            count = f" {offer.records:>{digits},} "
            rows.append(
                Row(Paragraph(margin, label, count, Styled(bar, Style.HINT)), offer.narrowing)
            )
            margin = " " * LABEL_WIDTH
        if own and has_more:
            rows.append(Row(Paragraph(margin, Styled("more…", Style.HINT)), Order("facet", name)))
    return rows


def notes(answer: Answer) -> list[Row]:
    """Return what must be said above the hits."""
    said = list(answer.results.remarks)
    if answer.awaited:
        too = " too" if answer.results.hits else ""  # those of the words before it are listed
        said.append(f'Nothing yet with "{answer.awaited}"{too}. Type on, or press Enter.')
    return list(map(_note, said))


def _note(text: str) -> Row:
    if not isinstance(text, Suggestion):
        return Row(Styled(text, Style.HINT))
    offer = Paragraph(Styled(f"{text.lead} ", Style.HINT), Styled(text.line, Style.KEY))
    return Row(offer, Order("search", text.line))


def cut_short(rows: Sequence[Row], most: int, width: int) -> list[Row]:
    """Return the first rows of the notes. The last of them leads to all."""
    *first, last = rows[:most]
    return [*first, Row(fit(Styled(f"{last.text} …", Style.HINT), width), Order("remarks"))]


def advice_rows(answer: Answer, wanted: Wanted, width: int) -> list[Row]:
    """Return why there are no hits, and the ways on."""
    results, rows = answer.results, notes(answer)
    if wanted.place.search.limits and results.hits:
        rows[:0] = Row("None of the list is within these limits."), Row("x takes the last one off.")
    words = [(text, records, text) for text, records in results.word_counts if records]
    subjects = [(name, records, heading_line(name)) for name, records in results.suggested]
    for heading, ways in (("Try fewer words", words), ("Suggested subjects", subjects)):
        rows += [Row(""), Row(Styled(heading, Style.TITLE))] if ways else []
        rows += (Row(f"{text} ({count:,})", Order("search", line)) for text, count, line in ways)
    if wanted.catalogs_here > len(wanted.place.catalogs) and not answer.awaited:
        rows += [Row(""), Row("Search every catalogue here", Order("base", EVERY_CATALOG))]
    if wanted.has_other_libraries and not (answer.awaited or wanted.place.is_home):
        rows += [Row(""), Row("Ask other libraries", Order("elsewhere"))]
    return wrapped(rows, width)


def library_name(catalogs: Sequence[OpenCatalog]) -> str:
    first, *others = catalogs
    return f"All {len(catalogs)} catalogues" if others else " ".join(first.info.title.split())


def welcome_rows(catalogs: Sequence[OpenCatalog], width: int, height: int) -> list[Row]:
    """Return the library's name and what to type, in the middle of a pane, as far as they fit."""
    size = sum(catalog.info.size for catalog in catalogs)
    name = [
        Styled(library_name(catalogs), Style.TITLE),
        counted(size, "record", with_commas=True),
        "",
    ]
    asking = ["Just start typing. For example:", *(Styled(x, Style.HINT) for x in _EXAMPLES)]
    picture = [*(Styled(row, Style.MATCH) for row in _BOOKS), ""]
    lines = lay_out([*name, *asking], width)
    if len(lines) > height:
        lines = lay_out(asking, width)
    elif len(lines) + len(picture) <= height:
        lines = [*picture, *lines]
    rows = [Row(Paragraph(" " * ((width - text_width(line)) // 2), line)) for line in lines]
    return [Row("")] * ((height - len(rows)) * 2 // 5) + rows
