"""The commands at SPECIFY PROGRAM that do their work and return."""

from collections.abc import Awaitable, Callable
from typing import TypeAlias

from sessions.layout import Table
from sessions.screen import CHARSETS
from store.errors import sentence
from tms.interface.catalogs import catalog_table
from tms.interface.commands import Command
from tms.interface.login import Login
from tms.interface.session import Session
from tms.supervisor import messages

Utility: TypeAlias = Callable[[Session, Login, str], Awaitable[None]]

_CHARACTERS_PER_SAY = 16 * 1024


async def _programs(session: Session, login: Login, arguments: str) -> None:
    overlays = login.services.overlays

    def summaries() -> list[tuple[str, str]]:
        return [(name, overlays.describe(name).partition("\n")[0]) for name in overlays.names()]

    await session.say(Table(await session.work(summaries)))


async def _catalogs(session: Session, login: Login, arguments: str) -> None:
    catalogs, problems = await session.work(login.services.home.library.survey)
    await session.say(catalog_table(catalogs), *map(sentence, problems))


async def _files(session: Session, login: Login, arguments: str) -> None:
    rows = [(name, str(size)) for name, size in (await session.files.sizes()).items()]
    table = Table(rows, heading=("FILE", "BYTES"), stretch=0, right=[1])
    await session.say(table if rows else messages.NO_FILES)


async def _type(session: Session, login: Login, name: str) -> None:
    data = await session.files.read(name)
    text = await session.work(_as_lines, data)
    at = 0
    while at < len(text) and not session.is_skipping:
        end = text.find("\n", at + _CHARACTERS_PER_SAY)
        end = len(text) if end < 0 else end
        await session.say(text[at:end])
        at = end + 1


def _as_lines(data: bytes) -> str:
    """ISO 2709 has no lines, so its separators are shown as the terminals of 1971 showed them."""
    text = data.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    for separator, mark in (("\x1d", "*\n"), ("\x1e", "+"), ("\x1f", "$")):
        text = text.replace(separator, mark)
    return text.rstrip("\n")


async def _delete(session: Session, login: Login, name: str) -> None:
    await session.files.delete(name)
    await session.say(messages.DELETED.format(name=name))


async def _terminal(session: Session, login: Login, charset: str) -> None:
    screen = login.terminal.screen
    if charset:
        screen.flush()
        spelled = charset.upper().replace("-", "")
        screen.charset = next(name for name in CHARSETS if name.replace("-", "") == spelled)
    kind = "CHARACTER-MODE" if screen.character_mode else "LINE-MODE"
    await session.say(
        messages.TERMINAL.format(kind=kind, width=screen.width, charset=screen.charset)
    )


UTILITIES: dict[Command, Utility] = {
    Command("PROGRAMS", "list the programs"): _programs,
    Command("CATALOGS", "list the catalogues", aliases=("CATALOGUES",)): _catalogs,
    Command("FILES", "list your print file and saved lists"): _files,
    Command("TYPE name", "show one of your files", arguments=".+"): _type,
    Command("DELETE name", "delete one of your files", arguments=".+"): _delete,
    Command(
        "TERMINAL [charset]",
        "ask for ASCII, LATIN-1 or UTF-8 output",
        aliases=("CHARSET",),
        arguments="|ASCII|LATIN-?1|UTF-?8",
    ): _terminal,
}
