"""The utilities that concern one user alone: what there is, their files and password."""

import codecs
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from sessions.layout import Clickable, Table
from store.errors import sentence
from tms import messages
from tms.accounts.users import Role
from tms.errors import AccountError, CommandError
from tms.interface.catalogs import catalog_table
from tms.interface.commands import Command
from tms.interface.files import SEPARATORS
from tms.services.overlays import LoadError
from tms.supervisor import terminals
from tms.supervisor.plain_words import SEARCH_PROGRAM
from tms.supervisor.utility import SupervisorSession, Utility

_BYTES_PER_SAY = 2048
_LONGEST_LINE = 128 * 1024
_BYTES_PER_SEND = 64 * 1024


async def _programs(session: SupervisorSession, arguments: str) -> None:
    overlays, names = session.services.overlays, await session.listed_programs()

    def summaries() -> list[tuple[str, str]]:
        return [(name, overlays.describe(name).partition("\n")[0]) for name in names]

    await session.say(Table(await session.work(summaries)))


async def _catalogs(session: SupervisorSession, arguments: str) -> None:
    catalogs, problems = await session.work(session.services.home.library.survey)
    await session.say(catalog_table(catalogs), *map(sentence, problems))


async def _files(session: SupervisorSession, arguments: str) -> None:
    sizes, address_of = await session.files.sizes(), session.login.address_of
    rows = [(Clickable(name, address=address_of(name)), str(size)) for name, size in sizes.items()]
    table = Table(rows, heading=("FILE", "BYTES"), stretch=0, right=[1])
    await session.say(table if rows else messages.NO_FILES)


async def _type(session: SupervisorSession, name: str) -> None:
    # A teacher's file may hold marks or answers, under any name.
    login = session.login
    with ExitStack() as stack:
        if login.is_staff:
            stack.enter_context(login.confidential())
        if login.user.is_desk_staff and session.services.home.ledger.exists():
            login.begin_privacy()  # and one of the desk's may say who has what
            stack.callback(login.end_privacy)
        await _show_file(session, name)


async def _show_file(session: SupervisorSession, name: str) -> None:
    async with session.files.reading(_unquoted(name)) as file:
        if session.login.sends_files:
            while data := file.read(_BYTES_PER_SEND):
                await session.send(data)
            session.login.mark(f"sent {file.tell()} bytes")
            return
        for text in _as_lines(file):
            await session.say(text)
            if session.is_skipping:
                return


def _unquoted(name: str) -> str:
    """Return a name without the quotes that LOAD would need round one that has blanks."""
    return name[1:-1] if name[0] == name[-1] == '"' else name


def _as_lines(file: IO[bytes]) -> Iterator[str]:
    """Give a file's text, some lines at a time."""
    text = ""
    chunks = iter(lambda: file.read(_BYTES_PER_SAY), b"")
    for decoded in codecs.iterdecode(chunks, "utf-8-sig", "replace"):
        text = (text + decoded.translate(SEPARATORS)).replace("\r\n", "\n")
        lines, end, _ = text.rstrip("\n").rpartition("\n")
        if end or len(text) > _LONGEST_LINE:
            yield lines if end else text
            text = text[len(lines) + 1 :] if end else ""
    if text.strip("\n"):
        yield text.rstrip("\n")


async def _delete(session: SupervisorSession, name: str) -> None:
    await session.files.delete(_unquoted(name))
    await session.say(messages.DELETED.format(name=name))


async def _password(session: SupervisorSession, arguments: str) -> None:
    login, authenticator = session.login, session.services.authenticator
    assert login.user.account
    # Ask for all three before checking any, or a password typed ahead would become a command.
    requests = (messages.OLD_PASSWORD, messages.NEW_PASSWORD, messages.NEW_PASSWORD_AGAIN)
    old, new, again = [await session.ask_password(request) for request in requests]
    try:
        if new != again:
            raise AccountError("the new one was not the same twice")
        async with session.interruptible():
            await authenticator.confirm_password(login.user, old, session.terminal.link.address)
            hashed = await authenticator.hash_password(new)
        await session.services.revoker.set_password(login.user.account, hashed, by=login)
    except AccountError as error:
        reason = str(error.__cause__ or error).upper()
        raise CommandError(messages.PASSWORD_NOT_CHANGED.format(reason=reason)) from None
    await session.say(messages.PASSWORD_CHANGED)


async def _reload(session: SupervisorSession, name: str) -> None:
    name = name.upper()
    try:
        await session.work(session.services.overlays.reload, name)
    except LoadError as error:
        raise CommandError(messages.NOT_RELOADED.format(name=name[:40], reason=error)) from None
    await session.say(messages.RELOADED.format(name=name))


async def _base(session: SupervisorSession, code: str) -> None:
    if code:
        session.login.next_line = f"{SEARCH_PROGRAM} --base {code}"
    else:
        await session.say(catalog_table(await session.catalogs()), messages.BASE_HINT)


async def _names_a_catalog(session: SupervisorSession, line: str) -> bool:
    """Tell `BASE main` from `base camp`."""
    codes = [info.code for info in await session.catalogs()]
    return "".join(line.upper().split()[1:]) in ("", "ALL", *codes)


UTILITIES = (
    Utility(Command("PROGRAMS", "list the programs"), _programs, is_repeatable=True),
    Utility(
        Command("CATALOGS", "list the catalogues", aliases=("CATALOGUES",)),
        _catalogs,
        is_repeatable=True,
    ),
    Utility(
        Command("BASE [code]", "search another catalogue", arguments=r"\S*"),
        _base,
        is_repeatable=True,
        is_meant=_names_a_catalog,
    ),
    Utility(Command("FILES", "list your print file and saved lists"), _files),
    Utility(Command("TYPE name", "show one of your files", arguments=".+"), _type),
    Utility(Command("DELETE name", "delete one of your files", arguments=".+"), _delete),
    terminals.UTILITY,
    Utility(
        Command("PASSWORD", "change your password", aliases=("PASSWD",)), _password, Role.READER
    ),
    Utility(
        Command("RELOAD name", "import a program's code anew", arguments=r"\S+"),
        _reload,
        Role.OPERATOR,
    ),
)
