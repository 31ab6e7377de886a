"""USER: an operator's commands for accounts, which are those of `tms user`."""

import logging
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from sessions.layout import Table
from store.lending.ledger import LedgerError
from tms import messages
from tms.accounts.database import Account
from tms.accounts.users import Role
from tms.errors import AccountError, CommandError
from tms.interface.commands import Command
from tms.interface.options import Mistyped, Syntax, borrowed, has_option
from tms.logins.membership import follow_cards
from tms.staff import users
from tms.staff.desk_rights import DeskRights
from tms.supervisor import plain_words
from tms.supervisor.utility import SupervisorSession, Utility

_log = logging.getLogger(__name__)

_REFUSED = "TMS186I - NO ACCOUNT WAS CHANGED: {reason}"
_NOT_PRIVATE = "no password is asked for over unencrypted telnet; use SSH or TLS"
_WOULD_SHOW = "your terminal would show the password; use ssh -t, or --password-stdin"
_CONFIRM = "TMS187A - DELETE {name} AND THEIR FILES? TYPE YES OR NO"

_NAME = click.Argument(["name"])
_KEYS = click.Option(["--key", "key_files"], multiple=True)
_OF_ADD = borrowed(users.add, "role", "password_stdin", "desk", "card")
_OF_SET = borrowed(users.change, "role", "clear_keys", "desk", "card", "no_card")
_DESK_HELP = "ADD and SET also take --desk and --card CARD; SET takes --no-desk and --no-card."
_HELP = (
    Table(
        [
            ("USER LIST", "list the accounts"),
            ("USER ADD name [--role R] [--key FILE]", "make one; without a key, give a password"),
            ("USER PASSWD name", "set its password, and end its other sessions"),
            ("USER SET name [--role R] [--key FILE] [--clear-keys]", "change its role or keys"),
            ("USER REMOVE name [--yes]", "delete it with its files, and end its sessions"),
        ]
    ),
    "A role is reader, cataloger or operator. FILE is one of your own files, with SSH public keys."
    " For a script, ADD and PASSWD take --password-stdin, and then ask only once.",
)


async def _list(session: SupervisorSession) -> None:
    await session.say(users.accounts_table(await session.work(session.services.home.accounts.all)))


async def _add(
    session: SupervisorSession,
    name: str,
    role: str,
    password_stdin: bool,
    key_files: Sequence[str],
    desk: bool | None,
    card: str | None,
) -> None:
    home = session.services.home
    # Ask before checking anything, or a password that was typed ahead would become a command.
    wants_password = password_stdin or not key_files
    password = await _new_password(session, password_stdin) if wants_password else None
    keys = await _keys(session, key_files)
    rights = await session.work(DeskRights.checked, home, Role[role.upper()], desk, card)
    _require_operator(session)
    await session.work(home.accounts.add, name, Role[role.upper()], password, keys)
    given = await session.work(rights.give, home, await _account(session, name))
    await _report(session, users.ADDED.format(name=name, role=role), given)


async def _passwd(session: SupervisorSession, name: str, password_stdin: bool) -> None:
    password = await _new_password(session, password_stdin)
    account = await _account(session, name)
    _require_operator(session)
    await session.services.revoker.set_password(account.id, password, by=session.login)
    await _report(session, users.NEW_PASSWORD.format(name=account.name))


async def _set(
    session: SupervisorSession,
    name: str,
    role: str | None,
    key_files: Sequence[str],
    clear_keys: bool,
    desk: bool | None,
    card: str | None,
    no_card: bool,
) -> None:
    if not (role or key_files or clear_keys or card or no_card) and desk is None:
        raise Mistyped("USER", users.NOTHING_TO_SET)
    account, keys = await _account(session, name), await _keys(session, key_files)
    new_role = Role[role.upper()] if role else account.role
    home = session.services.home
    rights = await session.work(DeskRights.checked, home, new_role, desk, card, no_card)
    change = home.accounts.change
    await session.work(change, account.id, new_role, keys, not clear_keys, keep_an_operator=True)
    given = await session.work(rights.give, home, account)
    await _report(session, users.CHANGED.format(name=account.name), given)


async def _remove(session: SupervisorSession, name: str, yes: bool) -> None:
    account = await _account(session, name)
    if not yes:
        question = _CONFIRM.format(name=account.user.name)
        if session.login.call.command and not session.terminal.screen.character_mode:
            raise AccountError("there is no terminal to ask on; if you mean it, add --yes")
        answer = await session.ask(question, help="Anything but YES keeps the account.")
        if answer.upper() not in ("Y", "YES"):
            raise AccountError(f"{account.name} is kept")
    _require_operator(session)
    await session.work(session.services.home.accounts.remove, account.id, keep_an_operator=True)
    await _report(session, users.REMOVED.format(name=account.name))


_VERBS: dict[str, tuple[Callable[..., Awaitable[None]], Syntax]] = {
    "LIST": (_list, Syntax("USER LIST")),
    "ADD": (_add, Syntax("USER ADD", _NAME, _KEYS, *_OF_ADD)),
    "PASSWD": (_passwd, Syntax("USER PASSWD", _NAME, *borrowed(users.passwd, "password_stdin"))),
    "SET": (_set, Syntax("USER SET", _NAME, _KEYS, *_OF_SET)),
    "REMOVE": (_remove, Syntax("USER REMOVE", _NAME, *borrowed(users.remove, "yes"))),
}


async def _user(session: SupervisorSession, arguments: str) -> None:
    verb, _, rest = (arguments or "LIST").partition(" ")
    if verb.upper() not in _VERBS:
        raise Mistyped("USER", f"After USER comes one of {', '.join(_VERBS)}.")
    obey, syntax = _VERBS[verb.upper()]
    try:
        with _privately_if_card(session, arguments):
            await obey(session, **syntax.parse(rest))
        await follow_cards(session.services.home.ledger, session.services.roster.with_accounts())
        # A command that ends its own session should first end well. Upkeep then sees to that one.
        await session.services.revoker.follow_accounts(but=session.login)
    except (AccountError, LedgerError) as error:  # one that has a cause has a path too
        raise CommandError(_REFUSED.format(reason=error.__cause__ or error)) from None
    except OSError as error:
        raise CommandError(_REFUSED.format(reason=error.strerror)) from None


@contextmanager
def _privately_if_card(session: SupervisorSession, arguments: str) -> Iterator[None]:
    """Keep the borrower's name out of the recording, and a mistyped card out of its complaint."""
    if "--card" not in arguments.lower():
        yield
        return
    session.login.begin_privacy()
    try:
        yield
    except Mistyped:
        raise Mistyped("USER", _DESK_HELP) from None
    finally:
        session.login.end_privacy()


def _require_operator(session: SupervisorSession) -> None:
    """Refuse a user who lost the role while a question was waiting for its answer."""
    if session.role is not Role.OPERATOR:
        raise AccountError("you are no longer an operator")


async def _account(session: SupervisorSession, name: str) -> Account:
    return await session.work(session.services.home.accounts.require, name, "USER LIST")


async def _keys(session: SupervisorSession, names: Sequence[str]) -> dict[str, str]:
    from tms.accounts.keys import keys_in  # slow to import, for a session without SSH

    keys: dict[str, str] = {}
    for name in names:
        async with session.files.reading(name) as file:
            keys |= await session.work(keys_in, file, name)
    return keys


async def _new_password(session: SupervisorSession, is_piped: bool) -> str:
    """Ask for a new password, and return its hash."""
    terminal = session.terminal
    # Without a pseudo-terminal, ssh leaves the echo to the user's own, and we cannot turn that off.
    would_show = terminal.link.kind == "ssh" and not (terminal.screen.character_mode or is_piped)
    if would_show or not terminal.link.is_private:
        terminal.keyboard.discard()  # it may have been typed ahead
        raise AccountError(_WOULD_SHOW if would_show else _NOT_PRIVATE)
    password = await session.ask_password(messages.NEW_PASSWORD)
    if not is_piped and password != await session.ask_password(messages.NEW_PASSWORD_AGAIN):
        raise AccountError("the password was not the same twice")
    return await session.wait_for(session.services.authenticator.hash_password(password))


async def _report(session: SupervisorSession, text: str, unlogged: str = "") -> None:
    _log.info("%s: %s", session.user, text)
    await session.say(text + unlogged)


async def _is_meant(session: SupervisorSession, line: str) -> bool:
    """Tell `USER ADD anna` from `user friendly`."""
    _, *words = line.upper().split()
    if not words or has_option(line):
        return True
    return words[0] in _VERBS and (len(words) == 1 or not await plain_words.is_title(session, line))


UTILITIES = (
    Utility(
        Command("USER [what]", "list, add, change and remove accounts", aliases=("USERS",)),
        _user,
        Role.OPERATOR,
        is_meant=_is_meant,
        details=_HELP,
    ),
)
