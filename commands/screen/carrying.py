"""What a user takes away: kept books, citations and files."""

from commands.screen.state import KEPT, Dialog, Order, Row
from commands.screen.visit import Visit
from store import counted
from store.describing import STYLES
from store.finding import Hit, MergedList
from tms import (
    DELETED_HIT,
    KeptList,
    OpenCatalog,
    Paragraph,
    Style,
    Styled,
    citations,
    print_cards,
    save_hits,
)

_MENU_WIDTH, _TEXT_WIDTH = 30, 72
_PRINT_FILE = "PRINT"
_FILES = (
    ("ris", "list.ris", "For Zotero or EndNote"),
    ("bibtex", "list.bib", "BibTeX"),
    ("xlsx", "list.xlsx", "An Excel workbook"),
    ("csv", "list.csv", "A table, as CSV"),
    ("text", "list.txt", "The cards, as text"),
    *((name.lower(), "list.txt", f"A bibliography: {name}") for name in STYLES),
    ("marc", "list.mrc", "MARC records"),
    ("marcxml", "list.xml", "MARCXML"),
)


async def keep(visit: Visit) -> None:
    """Keep the record whose card is in view, or put back whatever is kept of its work."""
    state, kept = visit.state, KeptList(visit.session)
    if not (entry := state.fetched.entry):
        return
    if held := state.kept_of(entry):
        await kept.remove(held)
        state.notice = "Taken off your list."
    elif await _is_still_there(visit, entry.editions[0]):
        await kept.add(entry.editions[:1])
        state.notice = "Kept this edition." if len(entry.editions) > 1 else "Kept."
        state.notice += " v views your list."
    await visit.read_kept()


async def _is_still_there(visit: Visit, hit: Hit[OpenCatalog]) -> bool:
    """Tell the user if a record has been deleted while it was in view."""
    if await hit.source.record(hit.number):
        return True
    visit.state.notice = DELETED_HIT
    visit.reread()
    return False


async def view_kept(visit: Visit) -> None:
    if hits := await visit.read_kept():
        visit.pick(hits, KEPT)
    else:
        visit.state.notice = "You have kept nothing. Space keeps a book."


async def cite(visit: Visit, style: str) -> None:
    """Show and copy the citation of the chosen book, or in the kept list those of them all."""
    if not (card := visit.state.fetched.card):
        return
    kept = await visit.read_kept() if visit.place.heading == KEPT else []
    if not (kept or await _is_still_there(visit, card.hit)):
        return
    hits = MergedList.of(kept or [card.hit])
    cited = [line async for some in citations(visit.session, hits, style) for line in some]
    visit.screen.copy("\n".join(cited))
    styles = (Row(f"Cite in {name} style", Order("cite", name)) for name in STYLES if name != style)
    foot = "Sent to your clipboard"
    await visit.show_dialog(
        Dialog(style, [*map(Row, cited), Row(""), *styles], _TEXT_WIDTH, foot=foot)
    )


async def ask_for_format(visit: Visit) -> None:
    hits, which = await _to_save(visit)
    if not hits:
        visit.state.notice = "There is nothing to save yet."
        return
    rows = [
        Row(Paragraph(Styled(f"{file_name:11}", Style.LABEL), words), Order("save", name))
        for name, file_name, words in _FILES
    ]
    await visit.show_dialog(Dialog(f"Save {which}", rows, max(len(row.text) for row in rows)))


async def save(visit: Visit, name: str) -> None:
    hits, _ = await _to_save(visit)
    file_name = next(file_name for own, file_name, _ in _FILES if own == name)
    saved = await save_hits(visit.session, hits, file_name, name)
    commands = [line.strip() for line in saved[2:]]
    rows = [
        Row(saved[0]),
        Row(""),
        Row("To put it on your own disk, run this there, with this server's address for HOST:"),
        *(Row(Styled(command, Style.HINT)) for command in commands),
        Row(""),
        Row("Copy that command", Order("copy", "\n".join(commands))),
        *([] if name == "xlsx" else [_row_to_show(file_name)]),
    ]
    await visit.show_dialog(Dialog("Saved", rows, _TEXT_WIDTH))


async def ask_what_to_print(visit: Visit) -> None:
    """Ask first, since a list may be long and a stray letter should print nothing."""
    hits, which = await _to_save(visit)
    has_printed = _PRINT_FILE in await visit.session.files.sizes()
    if not ((card := visit.state.fetched.card) or hits or has_printed):
        visit.state.notice = "There is nothing to print yet."
        return
    rows = [Row("This book", Order("print", "book"))] if card else []
    rows += [Row(which.capitalize(), Order("print", "list"))] if hits else []
    rows += [_row_to_show(_PRINT_FILE)] if has_printed else []
    await visit.show_dialog(Dialog("Add to your print file", rows, _MENU_WIDTH))


async def add_to_print_file(visit: Visit, *, is_list: bool) -> None:
    card = visit.state.fetched.card
    hits = MergedList.of([card.hit]) if card and not is_list else (await _to_save(visit))[0]
    count = await print_cards(visit.session, hits)
    visit.state.notice = f"Added {counted(count, 'record')}. p offers to show the print file."


def _row_to_show(file_name: str) -> Row:
    return Row(f"Leave, and show {file_name}", Order("show", file_name))


def show_file(visit: Visit, file_name: str) -> None:
    """Have a file typed on the main screen, from where it can be copied or printed."""
    visit.session.leave_for(f"TYPE {file_name}")
    visit.state.notice = f"TYPE {file_name} shows it, after the program that called SCREEN."


async def ask_to_start_afresh(visit: Visit) -> None:
    """Clear a kiosk, but ask first if that deletes files."""
    if names := await visit.session.files.sizes():
        rows = [Row("Delete them, and start afresh", Order("afresh")), *map(_row_to_show, names)]
        await visit.show_dialog(Dialog("You have files", rows, _MENU_WIDTH))
    else:
        await visit.start_afresh()


async def _to_save(visit: Visit) -> tuple[MergedList[OpenCatalog], str]:
    if kept := await visit.read_kept():
        return MergedList.of(kept), counted(len(kept), "kept record")
    hits = visit.state.fetched.results.found_hits
    return hits, f"this list of {len(hits):,}"
