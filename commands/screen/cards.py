"""A record's card as rows, with the words that matched."""

from collections.abc import Iterator
from itertools import pairwise

from commands.screen.sheets import LABEL_WIDTH, wrapped
from commands.screen.state import Card, Passage, Row, Spans
from store import Description, Record
from store.describing import kind_of
from store.finding import CardPart, Hit, Marks, brief_card
from tms import (
    DELETED_HIT,
    OpenCatalog,
    Paragraph,
    Style,
    Styled,
    lay_out,
    marc_table,
    with_style,
)

# In a narrower card, a label stands before its text and not beside it.
_NARROWEST_TABLE = 38
# A field can be megabytes long. The MARC record and FIND have the rest.
_LONGEST_PART, _MOST_ROWS = 4000, 400
# A pane may show only the top of a card, so these come before the notes and the numbers.
_FIRST_LABELS = ("Title", "Author", "With", "Edition", "Published", "In", "Where", "Catalogue")


def card_of(
    hit: Hit[OpenCatalog], record: Record | None, code: str, marks: Marks, width: int
) -> Card:
    """Return a hit's card, which names the `code` of its catalogue if that is given."""
    if not record:
        return Card(hit, "", wrapped([Row(DELETED_HIT)], width))
    title = Description(record).title
    parts = [CardPart("", title or "[No title]")]
    if not kind_of(record):
        facts = [*brief_card(record), *([CardPart("Catalogue", code)] if code else [])]
        parts += sorted(facts, key=lambda part: part.label not in _FIRST_LABELS)
    passages = [
        Passage(_cut_short(part), part.label != before.label)
        for before, part in pairwise([parts[0], *parts])
    ]
    card = with_marks(Card(hit, title, (), passages), marks, width)
    if kind_of(record):
        table = lay_out([marc_table(record)], width)[:_MOST_ROWS]
        return Card(hit, title, [*card.rows, *map(Row, table)])
    return card


def _cut_short(part: CardPart) -> CardPart:
    is_long = len(part.text) > _LONGEST_PART
    return part._replace(text=part.text[:_LONGEST_PART] + "...") if is_long else part


def with_marks(card: Card, marks: Marks, width: int) -> Card:
    """Return a card of the same width with other marks, or this one if they fall just the same."""
    passages: list[Passage] = []
    rows: list[Row] = []
    for passage in card.passages:
        spans = marks.spans(passage.part.text, passage.part.label or "Title")
        if spans != passage.spans:
            own = list(_rows_of(passage, spans, width))
            passage = Passage(passage.part, passage.is_first, spans, own)
        passages.append(passage)
        rows += passage.rows
        if len(rows) >= _MOST_ROWS:
            break
    if passages == card.passages:
        return card
    return Card(card.hit, card.title, rows[:_MOST_ROWS], passages)


def _rows_of(passage: Passage, spans: Spans, width: int) -> Iterator[Row]:
    """Yield the title, or a part under its label, with a sign if it leads to other books."""
    part, is_narrow = passage.part, width < _NARROWEST_TABLE
    if not part.label:
        title = with_style(Styled(part.text, Style.TITLE), Style.MATCH, spans)
        yield from wrapped([Row(title)] if is_narrow else [Row(title), Row("")], width)
        return
    text, sign = with_style(part.text, Style.MATCH, spans), "› " if part.link else ""
    if is_narrow:
        line = Paragraph(Styled(f"{part.label} {sign}", Style.LABEL), text, hang=2)
        yield from wrapped([Row(line, part.link)], width)
        return
    margin = (part.label if passage.is_first else "").ljust(LABEL_WIDTH - len(sign)) + sign
    for row in lay_out([text], width - LABEL_WIDTH):
        opening = Styled(margin, Style.LABEL) if margin.strip() else margin
        yield Row(Paragraph(opening, row), part.link)
        margin = " " * LABEL_WIDTH
