"""The letters and the words that a user may type or click. Nothing here reads or writes."""

import re
import string
from collections.abc import Iterator, Sequence
from itertools import count, product

from store.finding import CardLink, CardPart, SearchResults, Suggestion
from tms import Clickable, OpenCatalog, Paragraph, Style, Styled, clip, text_width, with_style

_LONGEST_LABEL = 32


def letters() -> Iterator[str]:
    """Yield a, b, and so on to z, and then aa, ab."""
    for size in count(1):
        yield from map("".join, product(string.ascii_lowercase, repeat=size))


def lettered(heading: str, items: Sequence[tuple[str, str]], width: int) -> list[str]:
    """Return a heading and items with their letters, on lines that break only between items."""
    lines: list[list[str]] = [[Styled(heading, Style.LABEL)]]
    hang = "  "
    for letter, text in items:
        item, line = _with_letter(letter, text), lines[-1]
        if text_width(f"{''.join(line)}  {item}") <= width:
            line += [" " if line == [heading] else "  ", item]
        else:
            lines.append([hang, item])
    return [Paragraph(*parts) for parts in lines]


def _with_letter(letter: str, text: str) -> str:
    return with_style(Clickable(f"{letter}. {text}", letter), Style.KEY, [(0, len(letter) + 1)])


def with_choices(text: str) -> str:
    """Return a hint in which Enter and the commands can be clicked."""
    parts = re.split("(Enter for more|Enter to go back|[A-Z]{4,})", text)
    parts[1::2] = [Clickable(part, part if part.isupper() else " ") for part in parts[1::2]]
    return with_style(Paragraph(*parts), Style.HINT)


def with_suggestions(results: SearchResults[OpenCatalog]) -> tuple[str, ...]:
    """Return the remarks, in which any line that is suggested can be clicked."""
    remarks = []
    for remark in results.remarks:
        if isinstance(remark, Suggestion):
            hint = " (type YES)" if remark.line == results.suggested_line else ""
            remark = Paragraph(remark.lead, " ", Clickable(remark.line), Styled(hint, Style.HINT))
        remarks.append(remark)
    return tuple(remarks)


def with_count(label: str, records: int, width: int) -> str:
    number = f" ({records:,})"
    return clip(label, min(_LONGEST_LABEL, width - len(number) - len("  aa. "))) + number


def with_letters(parts: Sequence[CardPart]) -> tuple[list[CardPart], dict[str, CardLink]]:
    """Return a card's parts with a letter before each link, and where each letter leads.

    The subjects take the first letters, and the names and the series those that follow.
    """
    linked = [(at, part.link) for at, part in enumerate(parts) if part.link]
    linked.sort(key=lambda pair: pair[1].kind != "subject")
    shown, links = list(parts), {}
    for letter, (at, link) in zip(letters(), linked, strict=False):
        links[letter] = link
        shown[at] = parts[at]._replace(text=_with_letter(letter, parts[at].text))
    return shown, links
