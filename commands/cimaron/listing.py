"""The list that a search leaves: the user's place in it, and what can be done with it whole."""

from array import array
from collections.abc import Callable, Iterable

from pyroaring import AbstractBitMap, BitMap

from commands.cimaron import messages
from commands.cimaron.display import DISPLAY_FORMATS, brief_format, file_format
from store.errors import BadRecord, sentence
from store.folding import fold
from store.formats.names import OUTPUT_NAMES
from tms import Description, FileError, OpenCatalog, Record, Request, Session, Strong, Table

SAVE_FORMATS = ("user", *OUTPUT_NAMES)
_FILE_WIDTH = 79
_SORT_KEYS: dict[str, Callable[[Description], tuple[str, ...]]] = {
    "AU": lambda work: (work.main_entry or work.filing_title, work.filing_title),
    "TI": lambda work: (work.filing_title, work.main_entry),
    "PD": lambda work: (work.year or "undated",),
}
_SORT_KEY_CHARACTERS = 120


class Listing:
    def __init__(
        self, session: Session, catalog: OpenCatalog, numbers: AbstractBitMap, request: Request
    ) -> None:
        self.wanted = len(numbers)
        """How many records, from the first on, the user asked to see."""
        self.place = 0
        """Of the record in hand, counted from 1; beyond `wanted` once they have all gone by."""
        self._session, self._catalog, self._request = session, catalog, request
        self._numbers: AbstractBitMap | array[int] = numbers
        self._seen = BitMap()

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def displayed(self) -> int:
        return len(self._seen)

    def back(self, count: int) -> None:
        self.place = max(self.place - count, 1) if count else 1

    def skip(self, count: int) -> None:
        self.place = min(self.place + count + 1, self.wanted) if count else self.wanted

    async def show(self, format_name: str) -> None:
        number = self._numbers[self.place - 1]
        record = await self._catalog.record(number)
        await self._session.say(
            Strong(messages.PLACE.format(place=self.place, count=len(self))),
            DISPLAY_FORMATS[format_name](number, record) if record else messages.DELETED,
        )
        self._seen.add(number)
        self._request.set_displayed(self.displayed)

    async def print(self, format_name: str) -> None:
        """The record in hand."""
        await self._print(format_name, [self._numbers[max(self.place, 1) - 1]])

    async def print_all(self, format_name: str) -> None:
        await self._print(format_name, self._numbers)

    async def _print(self, format_name: str, numbers: Iterable[int]) -> None:
        count = 0
        try:
            async for some in self._catalog.map(DISPLAY_FORMATS[format_name], numbers):
                await self._session.files.print(*[part for one in some for part in ("", one)][1:])
                count += len(some)
        except FileError as error:
            await self._session.say(sentence(error))
        else:
            if not count:
                await self._session.say(messages.NOTHING_TO_PRINT)
        if count:
            await self._session.report_printed(count)

    async def sort(self, order: str) -> None:
        """Order the list and go back to before its start. ATTN leaves it as it was."""

        def keyed(number: int, record: Record) -> bytes:
            key = "\0".join(map(fold, _SORT_KEYS[order](Description(record))))
            return key[:_SORT_KEY_CHARACTERS].encode() + b"\0" + number.to_bytes(4)

        def in_order() -> "array[int]":
            return array("I", [int.from_bytes(key[-4:]) for key in sorted(keys)])

        keys = [key async for some in self._catalog.map(keyed, self._numbers) for key in some]
        self._numbers, self.place = await self._session.work(in_order), 0
        await self._session.say(messages.SORTED.format(order=order))

    async def show_briefly(self) -> None:
        place, digits = 0, len(str(len(self)))
        async for some in self._catalog.map(brief_format, self._numbers):
            rows = [(f"{at:{digits}}.", *cells) for at, cells in enumerate(some, place + 1)]
            place += len(rows)
            await self._session.say(Table(rows, clipped=True))
            if self._session.is_skipping:
                break

    async def save(self, name: str, format_name: str) -> None:
        """Write the whole list to one of the user's files, or else nothing."""
        files, output = self._session.files, file_format(format_name, _FILE_WIDTH)

        def encoded(number: int, record: Record) -> bytes:
            try:
                return output.encode(number, record)
            except BadRecord as error:
                raise FileError(f"record {number} cannot be saved so: {error}") from None

        count = 0
        try:
            async with files.writing(name) as write:
                write(output.opening)
                async for some in self._catalog.map(encoded, self._numbers):
                    write(b"".join(some))
                    count += len(some)
                write(output.closing)
        except FileError as error:
            await self._session.say(messages.NOT_SAVED.format(reason=error))
        else:
            await self._session.say(messages.SAVED.format(count=count, name=name))
