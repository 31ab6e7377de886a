"""Taking records away: as citations, in a file, or in the print file."""

import itertools
from collections.abc import AsyncIterator, Callable
from typing import TypeVar

from sessions.layout import Block, Paragraph, Verbatim, lay_out
from store.catalog import Catalog
from store.describing.brief_card import brief_card
from store.describing.styles import STYLES
from store.describing.styles.references import References
from store.errors import counted
from store.formats import OUTPUT_NAMES, OutputFormat
from store.record import Record
from store.search.merged import Hit, MergedList
from store.search.results import ResultList
from tms.accounts.users import Role
from tms.interface.catalogs import OpenCatalog, read_together
from tms.interface.saving import save_list
from tms.interface.session import Session
from tms.patrons import display

_T = TypeVar("_T")

LIST_FORMATS = ("list", "text", *OUTPUT_NAMES, *map(str.lower, STYLES))

_FILE_WIDTH = 79
_RECORDS_PER_JOB = 100
_MOST_IN_A_COMMAND = 100


class ListForm:
    """One list in one of `LIST_FORMATS`. Put it in order first, as citations depend on that."""

    def __init__(self, name: str, width: int = _FILE_WIDTH, series: str = "") -> None:
        self._name, self._width = name, width
        self._references = References(name) if name.upper() in STYLES else None
        self._places, self._listing = itertools.count(1), display.Listing(series=series)

    @property
    def output(self) -> str | OutputFormat:
        """One of the store's formats, or one for citations, a list or cards."""
        return self._name if self._name in OUTPUT_NAMES else OutputFormat(self._encode)

    def in_order(self, catalog: Catalog, hits: ResultList) -> ResultList:
        """Return the hits as they are listed. Citations go by the alphabet."""
        if not (references := self._references):
            return hits
        keys = {number: references.key(record) for number, record in hits.records(catalog)}
        return ResultList(references.filed(keys))

    async def batches(
        self, session: Session, hits: MergedList[OpenCatalog]
    ) -> AsyncIterator[list[tuple[int, Record]]]:
        """Yield the records in that order, from any number of catalogues."""
        if references := self._references:
            keys: dict[Hit[OpenCatalog], str] = {}
            for catalog, numbers in hits.lists.items():
                keyed = catalog.map(lambda at, record: (at, references.key(record)), numbers)
                async for pairs in keyed:
                    keys.update((Hit(catalog, number), key) for number, key in pairs)
            hits = await session.work(lambda: MergedList.of(references.filed(keys)))
        async for some in _batches(hits):
            yield some

    def citation(self, number: int, record: Record) -> Paragraph:
        """Return a record's citation in this list, if the form is a style."""
        assert self._references
        return Paragraph(self._references.entry(record), hang=4)

    def _encode(self, number: int, record: Record) -> bytes:
        if self._name == "list":
            place = f"{next(self._places):2}."
            blocks = display.hit_lines(place, record, "", self._width, self._listing)
        elif self._name == "text":
            blocks = [*_card(record, self._width), ""]
        else:
            blocks = [self.citation(number, record)]
        return "".join(f"{line}\n" for line in lay_out(blocks, self._width)).encode()


def _card(record: Record, width: int) -> list[Block]:
    return display.card_lines(record, brief_card(record), width)


async def citations(
    session: Session, hits: MergedList[OpenCatalog], style: str
) -> AsyncIterator[list[Paragraph]]:
    """Yield the citations in the order of the alphabet, some at a time."""
    form = ListForm(style)
    async for some in form.batches(session, hits):
        yield await session.work(_each, some, form.citation)


async def save_hits(
    session: Session, hits: MergedList[OpenCatalog], file_name: str, name: str
) -> list[str]:
    """Write a file in one of `LIST_FORMATS`, and return what to tell the user."""
    form = ListForm(name)
    count = await save_list(session, form.batches(session, hits), form.output, file_name)
    said = f"Saved {counted(count, 'record')} in {file_name}."
    return [said, *_ways_to_fetch(session, hits, file_name, name)]


async def print_cards(session: Session, hits: MergedList[OpenCatalog]) -> int:
    """Add the cards to the user's print file, and return how many."""
    count = 0
    async for some in _batches(hits):
        cards = await session.work(_each, some, lambda _, record: _card(record, _FILE_WIDTH))
        await session.files.print(*[block for card in cards for block in ("", *card)][1:])
        count += len(some)
    return count


def _ways_to_fetch(
    session: Session, hits: MergedList[OpenCatalog], file_name: str, name: str
) -> list[str]:
    """Return the lines that say how a saved file gets to the user's own disk."""
    if session.is_browser:
        return []
    if session.role > Role.GUEST:
        commands = [f"{session.ssh_command} TYPE {file_name} > {file_name}"]
    elif len(hits) <= _MOST_IN_A_COMMAND:
        commands = [
            f"{session.ssh_command} FIND record:{','.join(str(hit.number) for hit in own)}"
            f" --base {catalog.info.code} --format {name} {'>>' if at else '>'} {file_name}"
            for at, (catalog, own) in enumerate(itertools.groupby(hits, lambda hit: hit.source))
        ]
    else:
        commands = [f"{session.ssh_command} FIND your words --format {name} > {file_name}"]
    return [
        f"TYPE {file_name} shows it. To put it on your own disk, run this there, with this"
        " server's address for HOST:",
        *(Verbatim(f"  {command}") for command in commands),
    ]


async def _batches(hits: MergedList[OpenCatalog]) -> AsyncIterator[list[tuple[int, Record]]]:
    for start in range(0, len(hits), _RECORDS_PER_JOB):
        some = hits[start : start + _RECORDS_PER_JOB]
        pairs = zip(some, await read_together(some.lists, some.records), strict=True)
        yield [(hit.number, record) for hit, record in pairs if record]


def _each(records: list[tuple[int, Record]], make: Callable[[int, Record], _T]) -> list[_T]:
    return [make(number, record) for number, record in records]
