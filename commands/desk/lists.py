"""OVERDUE and SLIPS, and how a list is shown or written to the user's files."""

import re
from collections.abc import Callable, Sequence

from store.paper import Listing, list_format, overdue_in
from tms import DeskSession, Style, Styled, Table, text_width

_WITH_FILE = re.compile(r"(?:(.*)\s)?(\S+\.[A-Za-z]{2,5})")
_NARROWEST_TITLE = 16


def without_file(text: str) -> tuple[str, str]:
    """Return the words of a command, and the name of a file if they end in one."""
    found = _WITH_FILE.fullmatch(text)
    return ((found[1] or "").strip(), found[2]) if found else (text, "")


async def list_overdue(desk: DeskSession, text: str) -> None:
    group, file_name = without_file(text)
    late = await desk.work(overdue_in, desk.ledger, group or None)
    await put_out(desk, await desk.work(late.by_group), file_name)


async def write_slips(desk: DeskSession, text: str) -> None:
    group, file_name = without_file(text)
    late = await desk.work(overdue_in, desk.ledger, group or None)
    if late.loans:
        await _write(desk, late.slips, file_name or "slips.html")
    await desk.say(late.summary)


async def put_out(desk: DeskSession, listing: Listing, file_name: str) -> None:
    if file_name:
        await _write(desk, listing.as_file, file_name)
    else:
        for heading, columns, rows in await desk.work(listing.parts):
            await desk.say(Styled(heading, Style.TITLE), *_blocks(columns, rows, desk.width))
    await desk.say(listing.note)


def _blocks(columns: Sequence[str], rows: list[Sequence[str]], width: int) -> list[Table | str]:
    """Return a table or, if the window has no room for its columns, each cell after its heading."""
    stretch = columns.index("Title") if "Title" in columns else -1
    widths = [max(map(text_width, column)) for column in zip(columns, *rows, strict=True)]
    least = min(widths[stretch], _NARROWEST_TITLE)
    if sum(widths) - widths[stretch] + 2 * (len(widths) - 1) + least <= width:
        return [Table(rows, columns, stretch)]
    cells = ([pair for pair in zip(columns, row, strict=True) if pair[1]] for row in rows)
    return [block for own in cells for block in (Table(_padded(own, columns)), "")]


def _padded(cells: list[tuple[str, str]], columns: Sequence[str]) -> list[tuple[str, str]]:
    return [(name.ljust(max(map(len, columns))), cell) for name, cell in cells]


async def _write(desk: DeskSession, make: Callable[[str], bytes], file_name: str) -> None:
    form = list_format(file_name)
    async with desk.files.writing(file_name, keeps_old=True) as write:
        write(await desk.work(make, form))
    await desk.say(f"Saved {file_name}.")
