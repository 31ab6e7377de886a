"""Hits, cards and letters as lines for a window. Nothing here reads or writes."""

import re
import string
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count, product

from store import Description, Field, Record, fold
from store.describing import kind_of, language_name, material_of, readable, tagged_rows, trimmed
from tms import Block, Clickable, Paragraph, Strong, Table, clip, lay_out, text_width

DELETED = "This record has been deleted since the search."

_DOT = " · "
_MOST_TITLE_LINES = 2
_SHORTEST_AUTHOR = 8
_LONGEST_LABEL = 32
_UNSHOWN_NOTES = ("505", "520")
# In a narrower window, a card's labels stand before its text and not beside it.
_NARROWEST_TABLE = 50


def letters() -> Iterator[str]:
    """Yield a, b, and so on to z, and then aa, ab."""
    for size in count(1):
        yield from map("".join, product(string.ascii_lowercase, repeat=size))


def hit_lines(
    label: str, record: Record | None, source: str, width: int, group: str = ""
) -> list[Block]:
    """Return a hit's title, and under it its author, year and call number.

    `source` is a catalogue's code, and `group` that of the clicks on this list.
    """
    margin = " " * (len(label) + 1)
    if record is None:
        return [f"{label} {DELETED}"]
    work, room = Description(record), width - len(margin)
    lines = _title_lines(work.title or "[No title]", room)
    facts = [fact for fact in (work.year, work.call_number, source) if fact]
    room_for_author = room - sum(text_width(fact + _DOT) for fact in facts)
    author = work.main_entry or next(iter(work.authors or work.editors), "")
    if author and room_for_author >= min(_SHORTEST_AUTHOR, text_width(author)):
        facts.insert(0, _fitted_name(author, room_for_author))
    opening = partial(Clickable, line=label[:-1].strip(), group=group)
    indent = " " * (len(label) - len(label.lstrip()))
    blocks: list[Block] = [
        Paragraph(indent, opening(label.lstrip()), " ", opening(Strong(lines[0])))
    ]
    blocks += [Paragraph(margin, opening(Strong(line))) for line in lines[1:]]
    return [*blocks, margin + _DOT.join(facts)] if facts else blocks


def _title_lines(title: str, width: int) -> list[str]:
    """Return a title on one line, or on two if it takes them to show all before the subtitle."""
    title = clip(title, (_MOST_TITLE_LINES + 1) * width)
    proper = title.partition(" : ")[0]
    if text_width(proper + " : ...") <= width or text_width(title) <= width:
        return lay_out([clip(title, width)], width)
    first, *rest = lay_out([title], width)
    return [first, clip(" ".join(rest), width)] if rest else [first]


def _fitted_name(name: str, width: int) -> str:
    surname = name.partition(",")[0]
    return name if text_width(name) <= width else clip(surname, width)


def lettered(heading: str, items: Sequence[tuple[str, str]], width: int) -> list[str]:
    """Return a heading and items with their letters, on lines that break only between items."""
    lines, hang = [[heading]], "  "
    for letter, text in items:
        item, line = Clickable(f"{letter}. {text}", letter), lines[-1]
        if text_width(f"{''.join(line)}  {item}") <= width:
            line += [" " if line == [heading] else "  ", item]
        else:
            lines.append([hang, item])
    return [Paragraph(*parts) for parts in lines]


def with_choices(text: str) -> Paragraph:
    """Return a hint in which Enter and the commands can be clicked."""
    parts = re.split("(Enter for more|[A-Z]{4,})", text)
    parts[1::2] = [Clickable(one, one if one.isupper() else " ") for one in parts[1::2]]
    return Paragraph(*parts)


def with_count(label: str, records: int, width: int) -> str:
    number = f" ({records:,})"
    return clip(label, min(_LONGEST_LABEL, width - len(number) - len("  aa. "))) + number


def card(
    record: Record, subjects: Sequence[tuple[str, str]], source: str, width: int, address: str = ""
) -> list[Block]:
    """Return a record's title and its facts, each once.

    `subjects` come with their letters. In a browser, the title leads to `address`.
    """
    work = Description(record)
    if kind_of(record):
        return [Strong(work.title), marc(record)]
    rows = [
        *_names(work),
        *(("Title", trimmed(one.text("abnp"))) for one in _other_titles(work)),
        ("Edition", work.edition),
        ("Published", _imprint(work)),
        ("In", _host(work)),
        ("Format", _format(work)),
        ("Series", " ; ".join(filter(None, work.series))),
        ("Language", "" if work.language in ("", "eng") else language_name(work.language)),
        ("Summary", work.summary),
        *(("Contents", readable(one)) for one in work.record.tagged("505")),
        *(("Notes", note) for note in _notes(work)),
        *(
            ("Subjects", Clickable(f"{letter}. {subject}", letter) if letter else subject)
            for letter, subject in subjects
        ),
        *_numbers(work),
        *(("Online", link) for link in work.links if not (work.doi and link.endswith(work.doi))),
        *(("Where", line) for line in work.whereabouts),
        ("Catalogue", source),
    ]
    title = Strong(work.title or "[No title]")
    return [Clickable(title, address=address) if address else title, *_labelled(rows, width)]


def marc(record: Record) -> Table:
    return Table(tagged_rows(record), gap=1)


def _labelled(rows: list[tuple[str, str]], width: int) -> list[Block]:
    """Lay out the rows that say something new. A label is shown once for its rows."""
    firsts = {(label, fold(text) or text): (label, text) for label, text in reversed(rows) if text}
    rows = [row for row in dict.fromkeys(rows) if row in firsts.values()]
    befores = ["", *(label for label, _ in rows)]
    shown = [
        ("" if label == before else label, text)
        for before, (label, text) in zip(befores, rows, strict=False)
    ]
    if width >= _NARROWEST_TABLE:
        return [Table(shown)]
    return [
        Paragraph(f"{label}: " if label else "  ", text, hang=2 if label else 0)
        for label, text in shown
    ]


def _names(work: Description) -> Iterator[tuple[str, str]]:
    """Yield the authors and then the others, each with their dates and their first role."""
    fields = work.record.tagged("100", "110", "111", "700", "710", "711")
    in_full = {trimmed(one.text("ab")): trimmed(one.text("abcdnq")) for one in fields}
    roles = dict(reversed(work.contributors))
    authors = work.authors
    yield from (("Author", in_full[name]) for name in authors)
    for name in dict.fromkeys(name for name, _ in work.contributors if name not in authors):
        yield "With", f"{in_full[name]} ({roles[name]})"


def _other_titles(work: Description) -> Iterator[Field]:
    """Yield the title in its own script, and that of the original."""
    for field in work.record.fields:
        is_other = field.tag in ("130", "240") or (field.tag, field.linked_tag) == ("880", "245")
        if is_other and fold(field.first("a")) not in fold(work.title):
            yield field


def _imprint(work: Description) -> str:
    publisher = " : ".join(filter(None, [work.place, work.publisher]))
    return ", ".join(filter(None, [publisher, work.year]))


def _host(work: Description) -> str:
    title, volume, issue, pages = work.host
    labelled = (("vol. ", volume), ("no. ", issue), ("p. ", pages))
    return title and ", ".join([title, *(label + text for label, text in labelled if text)])


def _format(work: Description) -> str:
    material = material_of(work.record.leader[6:8])
    extents = [] if work.host.pages else [readable(one) for one in work.record.tagged("300")]
    return ", ".join(filter(None, ["" if material == "Book" else material, *extents]))


def _notes(work: Description) -> Iterator[str]:
    for field in work.record.fields:
        if "500" <= field.tag <= "599" and field.tag not in _UNSHOWN_NOTES:
            yield readable(field)


def _numbers(work: Description) -> Iterator[tuple[str, str]]:
    for label, tag in (("ISBN", "020"), ("ISSN", "022")):
        numbers = (trimmed(one.text("aq")) for one in work.record.tagged(tag) if one.first("a"))
        yield label, "; ".join(dict.fromkeys(numbers))
    yield "DOI", work.doi
