"""A scanning program in a session."""

from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import Any

from sessions.attention import Attention
from sessions.layout import Block, Table, lay_out
from store.errors import CatalogReplaced, CatalogUnavailable, StoreError, sentence
from store.scanning.elements import fixed_field_rows
from store.scanning.language import LONGEST_TEXT, Deck
from store.scanning.parts import Part, examine, parts_of_catalog, parts_of_data
from tms.errors import FileError
from tms.inquiry.base import Inquiry, Run
from tms.interface.catalogs import OpenCatalog
from tms.interface.commands import BASE, QUIT, Command, Commands
from tms.interface.dialogue import Help
from tms.interface.session import Session

_WRITTEN_FILE = "SELECTED.MRC"
_RECORDS_PER_NOTICE = 50_000
_FILE_WIDTH = 1_000_000
COMMANDS = (
    Command("PRINT [statement]", "add its answer, or the last, to your print file"),
    Command("SAVE name statement", "put it in a file: text, .CSV or .JSON", arguments=r"\S+ .+"),
    Command("FIELDS", "list the names of the fixed fields"),
    Command("BASE [code|file]", "choose another catalogue, or a file of yours",
            aliases=BASE.aliases, arguments=BASE.arguments),
    QUIT,
)  # fmt: skip


class InquiryDialogue:
    def __init__(
        self,
        session: Session,
        kind: type[Inquiry[Any]],
        help: Help,
        extras: Mapping[Command, Callable[[], Awaitable[None]]] | None = None,
    ) -> None:
        self._session, self._kind, self._help = session, kind, help
        self._extras = {command.name: action for command, action in (extras or {}).items()}
        self._commands = Commands(*(extras or {}), *COMMANDS)
        self._catalog: OpenCatalog | None = None
        self._file = self._last_text = self._example = ""

    async def converse(self, source: str, example: str) -> None:
        await self._choose(source)
        self._example = f"For example: {example}"
        await self._session.say(self._example)
        while True:
            try:
                line = await self._session.ask(
                    f"ENTER {self._kind.noun}:", help=self._help, commands=self._commands
                )
                try:
                    await self._obey(*self._commands.match(line))
                except CatalogReplaced:
                    assert self._catalog
                    self._catalog = await self._session.reopen(self._catalog)
            except Attention:
                continue
            except (FileError, StoreError) as error:
                with suppress(Attention):
                    advice = ["BASE chooses another."] * isinstance(error, CatalogUnavailable)
                    await self._session.say(sentence(error), *advice)

    async def _obey(self, command: str, arguments: str) -> None:
        match command:
            case "":
                await self._answer(arguments, "")
            case "PRINT" if not (arguments or self._last_text):
                await self._session.say(f"There is no {self._kind.noun.lower()} to print yet.")
            case "PRINT":
                await self._answer(arguments or self._last_text, command)
            case "SAVE":
                name, text = arguments.split(maxsplit=1)
                self._session.files.check(name, 0)
                await self._answer(text, name.upper())
            case "FIELDS":
                await self._session.say(Table(fixed_field_rows(), ("NAME", "OR", "PLACE")))
            case "BASE":
                await self._choose(arguments or "?")
            case _:
                await self._extras[command]()

    async def _choose(self, name: str) -> None:
        if name.upper() in map(str.upper, await self._session.files.sizes()):
            self._catalog, self._file = None, name
            await self._session.say(f"Your file {name.upper()} will be read.")
        else:
            self._catalog = await self._session.choose(name)
            await self._session.announce(self._catalog)

    async def _read_on(self, text: str, inquiry: Inquiry[Any]) -> Run[Any]:
        """A statement that breaks off goes on in the next line."""
        while True:
            run = await self._session.work(Run, inquiry, Deck(text))
            is_unfinished = any(fault.place == len(text) for fault in run.faults.values())
            if not is_unfinished or len(text) > LONGEST_TEXT:
                self._last_text = text or self._last_text
                return run
            more = await self._session.ask("CONTINUE, OR END WITH ;", help=self._help)
            text += f"\n{more}" if more.strip(";") else ";"

    async def _answer(self, text: str, destination: str) -> None:
        session, ending = self._session, destination.rpartition(".")[2].lower()
        run = await self._read_on(text, self._kind(ending if ending in ("csv", "json") else "text"))
        with ExitStack() as stack:
            logged = {}
            for number, written, _ in run.statements:
                logged[number] = stack.enter_context(session.request(self._catalog, written))
                if number in run.faults:
                    logged[number].diagnostic = "syntax"
                    await session.say(*run.diagnosis(number, session.width))
            if run.faults and not run.scan.questions:
                await session.say(self._example)
            output = _Output(session, run, destination)
            if run.scan.questions and await self._scan(run, output):
                for number, totals in run.scan.totals.items():
                    logged[number].found = totals.hits
                for number in run.scan.stopped:
                    logged[number].diagnostic = "runaway"
                await output.show(await session.work(lambda: list(run.endings())))
                await output.finish()

    async def _scan(self, run: Run[Any], output: "_Output") -> bool:
        """False if the user has declined the rest."""
        session, size = self._session, ""
        parts: Iterator[Part]
        if self._catalog:
            parts = iter(await self._catalog.read(parts_of_catalog))
            size = f" of {self._catalog.info.size}"
        else:
            parts = await session.work(
                parts_of_data, self._file, await session.files.read(self._file)
            )
        jobs, notices = run.scan.jobs(parts), 0
        while job := await session.work(lambda: next(jobs, None)):
            answers = await session.work(run.scan.add, await session.compute(examine, job))
            await output.show(await session.work(lambda found: list(run.rows(found)), answers))
            output.keep(b"".join(answer.written for answer in answers.values()))
            if session.is_skipping:
                return False
            if run.scan.records // _RECORDS_PER_NOTICE > notices:
                notices += 1
                await session.say(f"({run.scan.records}{size} records read; Ctrl-C stops)")
        return True


class _Output:
    """To the screen, the print file or a named file. Records can go only to a file."""

    def __init__(self, session: Session, run: Run[Any], destination: str) -> None:
        self._session, self._run = session, run
        self._is_printing = destination == "PRINT"
        named = "" if self._is_printing else destination
        self._file = named or _WRITTEN_FILE * run.writes
        self._is_report_kept = bool(named) and not run.writes
        self._data = bytearray()
        self._last = 0

    async def show(self, parts: list[tuple[int, list[Block]]]) -> None:
        for number, blocks in parts:
            blocks = (self._run.title(number) if number != self._last else []) + blocks
            self._last = number
            if self._is_report_kept:
                self.keep(await self._session.work(self._encoded, blocks))
            elif blocks:
                await (self._session.files.print if self._is_printing else self._session.say)(
                    *blocks
                )

    def _encoded(self, blocks: list[Block]) -> bytes:
        lines = lay_out(blocks, _FILE_WIDTH) if self._run.inquiry.form == "text" else blocks
        return "".join(f"{line}\n" for line in lines).encode()

    def keep(self, data: bytes) -> None:
        if data:
            self._session.files.check(self._file, len(self._data) + len(data))
            self._data += data

    async def finish(self) -> None:
        await self._session.say(*self._run.troubles())
        if self._file:
            await self._session.files.write(self._file, bytes(self._data))
            await self._session.say(f"Your file {self._file} has {len(self._data)} bytes.")
        if self._is_printing:
            await self._session.report_printed("answer")
