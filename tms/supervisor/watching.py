"""WATCH: seeing another session as it happens, talking to its user, and typing for them."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sessions.attention import Attention
from sessions.input.keys import Keystroke, key_named
from sessions.input.reader import Leave
from sessions.watching.mirror import Mirror
from store.errors import counted
from tms import messages
from tms.accounts import typed_passwords
from tms.accounts.users import Role
from tms.errors import CommandError
from tms.interface.commands import Command, Commands
from tms.logins.login import Login
from tms.supervisor.people import TERMINAL_NUMBER, login_at, undelivered_to
from tms.supervisor.utility import SupervisorSession, Utility

_COMMANDS = Commands(
    Command("//TAKE", "type for the user (operators only)"),
    Command("//RELEASE", "give the keyboard back"),
    Command("//TELL text", "send a message, even while you have the keyboard", arguments=".+"),
    Command("//ATTN", "press ATTN for the user, while you have the keyboard"),
    Command("//KEY name", "press a key such as down in their full screen", arguments=".+"),
    Command("//END", "stop watching, as Ctrl-C does"),
    Command("//HELP", "list these"),
)
_HINT = "A line that you type is a message to the user. //END stops watching."
_WATCHING = "-- {user} at terminal {number}. Type a message, //HELP or //END --"
_FROM_WALL = " Esc goes back · {user} at terminal {number} · type a message, or //HELP"
_TYPING_FOR = "-- You are typing for {user}. //RELEASE gives the keyboard back --"
_NOT_TAKEN = "You do not have the keyboard: //TAKE takes it."
_NO_SUCH_KEY = "Name a key such as down, page-up, tab, escape, f1 or ctrl-o, or give one character."
_NO_FULL_SCREEN = "The user is not in a full screen: type a whole line for them."
_TAB_AWAY = ": YOUR TAB WAS AWAY"
_SECONDS_BETWEEN_REMINDERS = 5
# A line can be dead for long before we know it. After this much silence from the operator, any
# key of the user's takes the keyboard back.
SILENT_SECONDS = 120


async def watch(session: SupervisorSession, number: str) -> None:
    me, watched = session.login, session.services.roster.at(int(number))
    if watched is me:
        raise CommandError(messages.CANNOT_WATCH.format(number=number, reason="IT IS YOUR OWN"))
    if session.role is not Role.OPERATOR and not (watched and me.may_watch(watched)):
        reason = f"ITS USER MUST TYPE ALLOW {session.user}"
        raise CommandError(messages.CANNOT_WATCH.format(number=number, reason=reason))
    watched = login_at(session, number)
    if watched.is_private and not me.user.is_desk_staff:
        raise CommandError(messages.CANNOT_WATCH.format(number=number, reason="IT IS PRIVATE NOW"))
    while await _Watch(session, watched).run():
        await _wait_for_tab(session)
        if session.services.roster.at(int(number)) is not watched or not me.may_watch(watched):
            return


async def watch_from_wall(session: SupervisorSession, watched: Login) -> str:
    """Watch in the whole window until Esc, and return why it ended if that was not the reason."""
    return await _Watch(session, watched, fills_window=True).run_in_window()


async def _wait_for_tab(session: SupervisorSession) -> None:
    changed = asyncio.Event()
    with session.services.roster.observed_by(changed.set):
        async with session.interruptible():
            while session.terminal.is_away:
                await changed.wait()
                changed.clear()


class _Watch:
    def __init__(
        self, session: SupervisorSession, watched: Login, *, fills_window: bool = False
    ) -> None:
        assert watched.terminal.screen.feed
        self._session, self._watcher, self._watched = session, session.login, watched
        self._names = {"user": watched.user.name, "number": watched.terminal.number}
        self._mirror = Mirror(
            watched.terminal.screen.feed, session.terminal, fills_window=fills_window
        )
        self._caption = (_FROM_WALL if fills_window else _WATCHING).format(**self._names)
        self._mirror.caption = self._caption
        self._ending = asyncio.timeout(None)
        self._reason = ""
        self._is_private = False
        self._reminded = -float("inf")

    async def run(self) -> bool:
        """Return true if the watch ended only because the watcher's tab went away."""
        terminal = self._session.terminal
        terminal.tell(messages.WATCHING.format(**self._names), _HINT)
        await self._watch()
        terminal.tell(messages.WATCH_OVER.format(reason=self._reason))
        return self._reason == _TAB_AWAY

    async def run_in_window(self) -> str:
        await self._watch()
        return messages.WATCH_OVER.format(reason=self._reason) if self._reason else ""

    async def _watch(self) -> None:
        session, terminal = self._session, self._session.terminal
        with self._announced(), terminal.spectating(), suppress(Attention, Leave):
            async with session.interruptible():
                with suppress(TimeoutError):
                    async with self._ending:
                        await self._show_and_talk()
                if self._reason != _TAB_AWAY:
                    await self._mirror.catch_up()

    async def _show_and_talk(self) -> None:
        with self._session.services.roster.observed_by(self._review):
            self._review()  # the tab may have closed while WATCH was waiting its turn
            await self._mirror.catch_up()
            showing = asyncio.create_task(self._mirror.keep_up())
            try:
                words = [command.name for command in _COMMANDS]
                while self._obey(await self._mirror.ask(words)):
                    pass
            finally:
                showing.cancel()
                self._session.terminal.display.close()

    @contextmanager
    def _announced(self) -> Iterator[None]:
        watcher, watched = self._watcher, self._watched
        before, watcher.activity = watcher.activity, f"WATCH {watched.terminal.number}"
        if watcher.supervises(watched):
            watched.unanswered_call = ""
        self._mark("watch begins")
        watched.watchers.append(watcher)
        watched.terminal.interject(
            messages.WATCHED.format(user=watcher.user.name), messages.HOW_TO_ANSWER
        )
        try:
            yield
        finally:
            watcher.activity = before
            watched.watchers.remove(watcher)
            if self._is_private:
                watcher.end_privacy()
            self._release()
            self._mark("watch ends")
            if self._is_logged_in():
                watched.notify(messages.WATCHED_NO_MORE.format(user=watcher.user.name))

    def _mark(self, event: str) -> None:
        watcher, watched = self._watcher, self._watched
        label = (
            f"{event}: {watcher.user.name} in {watcher.id} on {watched.user.name} in {watched.id}"
        )
        watcher.mark(label)
        if self._is_logged_in():  # or the file would be that of the terminal's next user
            watched.mark(label)

    def _is_logged_in(self) -> bool:
        return self._session.services.roster.at(self._watched.terminal.number) is self._watched

    def _review(self) -> None:
        """Check whether the watch may go on, after somebody has left or lost a right."""
        if self._watcher.user.role is not Role.OPERATOR:
            self._release()
        self._follow_privacy()
        if self._reason:
            return
        if not self._is_logged_in():
            self._reason = f": {self._watched.user.name} HAS LOGGED OUT"
        elif not self._watcher.may_watch(self._watched):
            self._reason = ": YOU MAY NO LONGER WATCH"
        elif self._watcher.terminal.is_away:
            self._reason = _TAB_AWAY
        if self._reason:
            self._mirror.freeze()
            self._ending.reschedule(0)

    def _follow_privacy(self) -> None:
        """Let the desk's staff see a private dialogue. The rest of their watch is private too."""
        is_staff = self._watcher.user.is_desk_staff
        if is_staff and self._watched.is_private and not self._is_private:
            self._is_private = True
            self._watcher.begin_privacy()
        self._mirror.shows_private = is_staff and self._is_private

    # What the watcher types

    def _obey(self, line: str | Keystroke) -> bool:
        """Obey a line or a key from the watcher. Return false if the watch is to end."""
        line = f"//KEY {line.value}" if isinstance(line, Keystroke) else line
        command, arguments = _COMMANDS.match(line)
        terminal = self._watched.terminal
        if self._reason or command == "//END":
            self._mirror.freeze()
            return False
        if typed_passwords.is_misplaced(line):
            self._session.terminal.tell(messages.WITHHELD, messages.BACKSLASH_HINT)
        elif command == "//TAKE":
            self._take()
        elif command in ("//RELEASE", "//ATTN", "//KEY") and not self._has_keyboard():
            self._session.terminal.tell(_NOT_TAKEN)
        elif command == "//RELEASE":
            self._release()
        elif command == "//ATTN":
            terminal.interrupt()
        elif command == "//KEY":
            self._press(arguments)
        elif command == "//TELL":
            self._send(arguments)
        elif self._has_keyboard() and not command:
            if not terminal.keyboard.dictate(line):
                self._session.terminal.tell(messages.NOT_DELIVERED.format(**self._names))
        elif line.strip().upper() == "//EXIT":
            raise Leave
        elif line.strip().upper() in ("HELP", "?") or line.lstrip().startswith("//"):
            self._session.terminal.tell(_HINT, _COMMANDS.help())
        elif line.strip():
            self._send(typed_passwords.unescaped(line).strip())
        return True

    def _send(self, text: str) -> None:
        if not self._watched.notify(messages.MESSAGE.format(user=self._session.user, text=text)):
            self._session.terminal.tell(undelivered_to(self._watched))

    # The keyboard

    def _has_keyboard(self) -> bool:
        return self._watched.terminal.keyboard.borrower is self

    def _press(self, name: str) -> None:
        terminal, key = self._watched.terminal, key_named(name) or key_named(name.lower())
        if not key:
            self._session.terminal.tell(_NO_SUCH_KEY)
        elif not terminal.display.is_open:
            self._session.terminal.tell(_NO_FULL_SCREEN)
        elif key is Keystroke.ATTENTION:
            terminal.interrupt()
        elif not terminal.keyboard.dictate_key(key):
            self._session.terminal.tell(messages.NOT_DELIVERED.format(**self._names))

    def _take(self) -> None:
        terminal = self._watched.terminal
        if self._session.role is not Role.OPERATOR:
            reason = "ONLY AN OPERATOR CAN"
        elif terminal.keyboard.borrower:
            reason = "YOU HAVE IT" if self._has_keyboard() else "ANOTHER OPERATOR HAS IT"
        elif terminal.is_asking_secret:
            reason = "THE USER IS TYPING A PASSWORD"
        elif self._watched.activity.startswith(("WATCH", "WALL", "REPLAY")):
            reason = f"THE USER IS IN {self._watched.activity}"
        else:
            terminal.lend_keyboard(self)
            self._mark("keyboard taken")
            self._mirror.caption = _TYPING_FOR.format(**self._names)
            self._mirror.viewer.passes_keys = True
            self._remind()
            return
        self._session.terminal.tell(messages.CANNOT_TAKE.format(reason=reason))

    def _release(self) -> None:
        """Give the keyboard back.

        Unlike the user's ATTN, this keeps the lines already typed for them.
        """
        if self._has_keyboard():
            self._watched.terminal.keyboard.give_back()
            self.note_reclaimed()

    def note_user_typing(self) -> None:
        if time.monotonic() - self._watcher.terminal.keyboard.last_used > SILENT_SECONDS:
            self._release()
        else:
            self._remind()

    def note_user_message(self, text: str) -> None:
        if told := self._watched.tell_watchers(text):
            self._watched.notify(f"{messages.TOLD.format(count=counted(told, 'SESSION'))}: {text}")
        else:
            self._watched.notify(undelivered_to(self._watcher))

    def _remind(self) -> None:
        if time.monotonic() - self._reminded > _SECONDS_BETWEEN_REMINDERS:
            self._reminded = time.monotonic()
            self._watched.notify(
                messages.TAKEN.format(user=self._session.user), messages.STILL_HEARD
            )

    def note_reclaimed(self) -> None:
        self._mirror.caption, self._reminded = self._caption, -float("inf")
        self._mirror.viewer.passes_keys = False
        self._mark("keyboard given back")
        if self._is_logged_in():
            self._watched.notify(messages.GIVEN_BACK.format(**self._names))


UTILITIES = (
    Utility(
        Command("WATCH n", "watch terminal n, if its user allows you", arguments=TERMINAL_NUMBER),
        watch,
        Role.READER,
    ),
)
