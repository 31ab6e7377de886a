"""From a new connection to a logged-in user, and back."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace

from logs import markers
from sessions.attention import Attention, Interrupts
from sessions.input.reader import Hangup, Leave
from sessions.layout import Clickable, Paragraph
from sessions.manager import FAILED, Identity, SessionRequest
from sessions.masks import Mask
from sessions.terminal import Terminal
from sessions.watching.feed import Feed
from store.lending.ledger import LedgerError
from tms import messages
from tms.accounts import typed_passwords
from tms.accounts.users import GUESTS, LEAVING_WORDS, is_possible_name
from tms.errors import LabError
from tms.interface.dialogue import Dialogue
from tms.logins.login import Login, is_for_a_file
from tms.logins.membership import follow_cards, follow_classes
from tms.services.shared import Services
from tms.supervisor.executive import Executive
from tms.supervisor.first_password import replace_first_password

_MOST_CALLS_SHOWN = 10  # WHO marks them all
# How long a telnet line stays open after a password has timed out, for one who is still typing it.
_LATE_PASSWORD_SECONDS = 10
_LIKE_A_TITLE = re.compile(r"(?:[^\W\d_]|[ ,.:'’-])+")


async def run_session(services: Services, call: SessionRequest) -> int:
    """Serve one connection, from its greeting to its end, and return its exit status."""
    terminal = call.terminal
    if call.caller:
        if call.divert and is_for_a_file(call):
            call.divert()  # before the greeting, so that nothing but the file goes to its stream
        async with _logged_in(services, call, call.caller) as executive:
            if call.command:
                if not await executive.obey_once(call.command):
                    return FAILED
                return 1 if executive.has_findings else 0
            await executive.converse()
        return 0
    terminal.tell(messages.IN_OPERATION)
    guest = services.authenticator.guest("GUEST") if call.search else None
    while caller := guest or await _log_in(services, terminal):
        async with _logged_in(services, call, caller) as executive:
            await executive.converse()
        if executive.hang_up:
            break
        call, guest = replace(call, search=""), None
    terminal.tell(messages.GOODBYE)
    return 0


async def _log_in(services: Services, terminal: Terminal) -> Identity | None:
    """Return who logged in, or None if they left."""
    seconds = terminal.limits.login_seconds
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                return await _identify(services, terminal)
    except Leave:
        return None
    finally:
        terminal.forget()  # a password may have been typed for a name
    too_slow = messages.LOGIN_TOO_SLOW.format(seconds=seconds)
    if terminal.screen.is_browser:
        opening = too_slow if terminal.owes_secret else messages.IN_OPERATION
        terminal.tell(opening, _login_hint(services), messages.WAITING_FOR_LOGIN)
        terminal.screen.rest()
    elif terminal.owes_secret:
        terminal.tell(too_slow)
        with suppress(TimeoutError, Leave):  # or the rest of it would go to the user's own shell
            async with asyncio.timeout(min(seconds, _LATE_PASSWORD_SECONDS)):
                await terminal.ask_secret(messages.PASSWORD_TOO_LATE)
    else:
        raise Hangup(too_slow)
    raise Hangup


def _login_hint(services: Services) -> str:
    if services.authenticator.admits_guests:
        return _with_guest_to_click(messages.GUEST_HINT)
    return messages.NO_GUESTS_HINT


def _with_guest_to_click(hint: str) -> str:
    before, word, after = hint.partition("GUEST")
    return Paragraph(before, Clickable(word), after)


async def _identify(services: Services, terminal: Terminal) -> Identity:
    interrupts, authenticator, link = Interrupts(), services.authenticator, terminal.link
    terminal.on_attention = lambda is_double: interrupts.signal()
    terminal.screen.conceal = typed_passwords.name_only
    dialogue = Dialogue(terminal, interrupts)
    hint, to_search = _login_hint(services), []
    if authenticator.admits_guests:
        to_search.append(_with_guest_to_click(messages.SEARCH_AS_GUEST_HINT))
    ways_on = [*to_search, messages.NAME_ALONE_HINT]
    tries = 0
    while tries < terminal.limits.login_tries:
        with suppress(Attention):
            line = await dialogue.ask(hint, messages.WAITING_FOR_LOGIN, help=messages.LOGIN_HELP)
            if typed_passwords.name_only(line) != line:
                is_title = to_search and _LIKE_A_TITLE.fullmatch(line)
                await dialogue.say(*ways_on, *[] if is_title else [messages.WITHHELD])
                continue
            name = line.upper().removeprefix("LOGIN ").strip()
            if name in LEAVING_WORDS:
                raise Leave
            if guest := authenticator.guest(name):
                return guest
            if not name:
                continue
            if not (is_possible_name(name) or name in GUESTS):  # such as an ISBN
                await dialogue.say(messages.NOT_A_NAME, *ways_on)
                continue
            if not (link.is_private or services.home.settings.server.plaintext_passwords):
                tries += 1
                refusal = messages.NO_PLAIN_HTTP if dialogue.is_browser else messages.NO_PLAINTEXT
                await dialogue.say(refusal, *to_search)
                continue
            password = await dialogue.ask_password()
            tries += 1
            async with interrupts.scope():
                if caller := await authenticator.check_password(name, password, link.address):
                    return caller
            await dialogue.say(messages.LOGIN_FAILED, *to_search)
    raise Hangup(messages.TOO_MANY_FAILURES)


@asynccontextmanager
async def _logged_in(
    services: Services, call: SessionRequest, caller: Identity
) -> AsyncIterator[Executive]:
    """Set up everything that a login owns, and end it after the block."""
    user = await services.authenticator.admit(caller)
    login = services.new_login(replace(call, caller=caller), user)
    terminal, screen = call.terminal, call.terminal.screen
    executive = Executive(services, login)
    with suppress(LedgerError):  # the upkeep reports it
        await follow_cards(services.home.ledger, [login])
    await login.examine(call.command or call.search)
    screen.flush()  # what came before the login is not for the file, or for watchers
    screen.feed, screen.conceal, screen.mask = Feed(), login.conceal, login.mask
    screen.conceal_typing, screen.examine = login.conceal_typing, login.examine
    screen.on_all_seen = login.note_all_seen
    if services.home.settings.monitor.record:
        screen.monitor = services.recorder.monitor(
            login.id, screen.size, _about(login), is_guest=login.is_guest
        )
    services.roster.add(login)
    terminal.on_presence, terminal.has_account = services.roster.note_change, not login.is_guest
    try:
        with suppress(LabError):  # the upkeep reports it
            await follow_classes(services.home.lab, services.roster, [login])
        _greet(services, login)
        await executive.set_up_terminal()
        await replace_first_password(services, login)
        if screen.is_browser and user.account:
            screen.offer_uploads(login.upload_key)
        yield executive
        await login.note_sign_of_life()
        terminal.forget()
        terminal.interject(messages.LOGGED_OUT.format(user=user.name))
    except Hangup as hangup:
        login.mark(" ".join(["hang-up", *hangup.args]))
        _keep_work(executive, login)
        raise
    except asyncio.CancelledError:
        _keep_work(executive, login)
        raise
    finally:
        try:
            executive.count_requests()
            await executive.end_program()
        finally:
            terminal.say_farewell()
            screen.flush()
            services.roster.remove(login)
            terminal.keyboard.reclaim()
            login.mark(markers.LOGOUT)
            screen.conceal_typing, screen.mask = str, Mask()
            screen.monitor = screen.feed = screen.colour = None
            screen.examine = screen.on_all_seen = None
            terminal.set_private(False)
            screen.offer_uploads("")
            terminal.has_account = False
            login.close()


def _keep_work(executive: Executive, login: Login) -> None:
    """Suspend the program of a session that has ended, unless somebody meant it to end."""
    terminal = login.terminal
    # The end of a script over telnet looks just like a drop, but over SSH it does not.
    is_script = terminal.link.kind == "ssh" and not terminal.screen.character_mode
    if not (login.was_dismissed or login.sends_files or (is_script and terminal.keyboard.ended)):
        executive.suspend_program()


def _about(login: Login) -> dict[str, object]:
    """Return the facts for the monitor file's header: whose it is, and what a rerun must know."""
    user, link, screen = login.user, login.terminal.link, login.terminal.screen
    return {
        "user": user.name,
        "account": user.account,
        "role": user.role.label,
        "transport": link.kind,
        "address": link.address,
        "command": login.call.command and login.mask.text(login.conceal(login.call.command)),
        "character_mode": screen.character_mode,
        "terminal": screen.type[:40],
        "charset": screen.charset,
        "colour": screen.in_colour,
    }


def _greet(services: Services, login: Login) -> None:
    is_recorded = login.terminal.screen.monitor is not None
    lines = [messages.LOGGED_IN.format(user=login.user.name)]
    lines += [messages.RECORDED_HINT] if is_recorded else []
    if login.is_staff:
        callers = (other for other in services.roster if other.unanswered_call)
        calls = [other.unanswered_call for other in callers if login.supervises(other)]
        lines += calls[-_MOST_CALLS_SHOWN:]
    if not login.call.command or login.terminal.screen.character_mode:
        lines += services.suspended.reminders(login)
    login.terminal.interject(*lines)
