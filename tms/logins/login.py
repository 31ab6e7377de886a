"""One user's time at one terminal, from login to logout: what all their programs share."""

import asyncio
import hmac
import re
import secrets
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from urllib.parse import quote

from propcache import cached_property

from logs import markers
from logs.recorder import Recorder
from logs.searches import CommentRow, RequestRow
from sessions.layout import Clickable, Paragraph
from sessions.link import network_of
from sessions.manager import Identity, SessionRequest
from sessions.masks import Mask
from tms import messages
from tms.accounts import typed_cards, typed_passwords
from tms.accounts.storage import FileStore, GuestSpace
from tms.accounts.users import Role, User
from tms.errors import FileError
from tms.home.folder import Home
from tms.lab.attempts import Task
from tms.logins.cards import Cards
from tms.scheduling.workers import JobQueue, Workers

_FETCHING = re.compile(r"^\s*TYPE\s+\S|\s--(format|count)\b", re.IGNORECASE)


def is_for_a_file(call: SessionRequest) -> bool:
    """Return whether a session was started to fetch a file, as `ssh HOST TYPE name` is."""
    return bool(call.divert and _FETCHING.search(call.command or ""))


def _try_on_files(work: Callable[[], None]) -> None:
    with suppress(FileError):
        work()


class Login:
    # Defaults stand here, since an object with over 30 attributes of its own takes 1 KiB more.
    activity = ""
    """What WHO shows in their place: a command that lasts, or TMS if they are suspended."""
    next_line = ""
    """A line that a program has left for SPECIFY PROGRAM to obey."""
    unanswered_call = ""
    obey_lab: Callable[..., Awaitable[None]] | None = None
    """What the supervisor does for a session that has typed //SCORE or the like."""
    task: Task | None = None
    """The task in hand. Two logins of one account may have different ones."""
    earlier_guests = 0
    """How many have had this login before, at a kiosk. Each is a learner of their own."""
    uncounted_requests = 0
    """The requests that have not yet been added to the work on a task."""
    default_catalog = ""
    """The code of the catalogue that LAB has put in the place of the server's default."""
    hold_notice = ""
    """What to tell a user who tries to leave, while a program holds the terminal."""
    is_paused = False
    teaches: frozenset[str] = frozenset()
    attends: frozenset[str] = frozenset()
    """The names of the user's classes, as a teacher and as a student."""
    best_score = ""
    """In a few characters, for the teacher's wall."""
    empty_searches = 0
    """How many searches in a row have found nothing."""
    privacies = 0
    """How many private dialogues the user is in, one within another."""
    is_handing_over = False
    """Whether it is being ended because its user wants its program at another terminal."""

    def __init__(
        self,
        call: SessionRequest,
        user: User,
        *,
        home: Home,
        recorder: Recorder,
        workers: Workers,
        guest_space: GuestSpace,
        is_rerun: bool,
    ) -> None:
        self.call, self.user, self.is_rerun = call, user, is_rerun
        self.caller = call.caller or Identity(user.name)
        self._home, self._recorder = home, recorder
        self.terminal = call.terminal
        limits = self.terminal.limits
        self.id = recorder.new_session_id()
        most_seconds = limits.guest_job_seconds if self.is_guest else None
        self.jobs = JobQueue(workers, most_seconds, self.caller_key)
        self.files = FileStore(limits, home.accounts, user.account, self.id, guest_space)
        self.cards = Cards(home.ledger)
        self.mask = Mask()
        """The cards that have been typed."""
        self.memories: dict[type, object] = {}
        self.requests = count(1)
        self.programs: list[str] = []
        """The programs that are running, each called by the one before."""
        self.allowed: dict[str, str | None] = {}
        """Those whom the user lets watch: each name, and the id of the account that had it then."""
        self.watchers: list[Login] = []
        self._is_in_test = False
        self._confidences: list[object] = []
        self.at_next_line: list[Callable[[], None]] = []
        """Work on the files, for when it is sure that the user has got what was said so far."""

    @property
    def is_guest(self) -> bool:
        return self.user.role is Role.GUEST

    @property
    def is_staff(self) -> bool:
        """Whether the user is an operator or a teacher."""
        return self.user.role is Role.OPERATOR or bool(self.teaches)

    @property
    def doing(self) -> str:
        """The name of the program or command that the user is in."""
        return self.activity or (self.programs[-1] if self.programs else "TMS")

    @property
    def is_present(self) -> bool:
        """Whether somebody is there to read a message, unlike in a closed tab or under SFTP."""
        return not (self.terminal.is_away or self.sends_files or self.activity in ("SFTP", "SCP"))

    @property
    def was_dismissed(self) -> bool:
        """Whether somebody has meant the login and its work to end, as by KICK."""
        return self.terminal.farewell is not None and not self.is_handing_over

    @contextmanager
    def busy_with(self, activity: str) -> Iterator[None]:
        before, self.activity = self.activity, activity
        try:
            yield
        finally:
            self.activity = before

    async def note_sign_of_life(self) -> None:
        """Do what has waited for the user to type a line, or to log out."""
        while self.at_next_line:
            await asyncio.to_thread(_try_on_files, self.at_next_line.pop())

    def note_all_seen(self) -> None:
        """Begin that work now, since the client has said that it has shown everything."""
        while self.at_next_line:
            asyncio.get_running_loop().run_in_executor(None, _try_on_files, self.at_next_line.pop())

    @property
    def caller_key(self) -> str:
        """The key under which the user's limits are counted across logins: the account or the
        address.
        """
        return self.user.account or network_of(self.terminal.link.address)

    @property
    def sends_files(self) -> bool:
        """Whether the command's output is a file, so that all else goes to standard error."""
        return is_for_a_file(self.call)

    def address_of(self, file_name: str) -> str:
        """Return the path at which a browser can fetch one of the files, while the login lasts."""
        proof = hmac.new(self._secret, file_name.encode(errors="replace"), "sha256").hexdigest()[
            :32
        ]
        return (
            f"/files/{self.terminal.number}/{proof}/{quote(file_name, safe='', errors='replace')}"
        )

    def offer_file(self, name: str) -> None:
        """Have a browser download a file that has just been written. Others fetch theirs."""
        if self.terminal.screen.is_browser:
            address = self.address_of(name)
            self.terminal.tell(Paragraph("Downloading ", Clickable(name, address=address), "."))
            self.terminal.screen.download(address)

    @cached_property
    def upload_key(self) -> str:
        """What a browser sends with a file, to show that it has this login."""
        return f"{self.terminal.number}.{secrets.token_urlsafe(24)}"

    @cached_property
    def download_turn(self) -> asyncio.Lock:
        """Files are downloaded one at a time, since each is first copied."""
        return asyncio.Lock()

    @cached_property
    def _secret(self) -> bytes:
        return secrets.token_bytes(16)

    def pass_to_next_guest(self) -> None:
        self.memories.clear()
        self.allowed.clear()
        self.terminal.history.clear()
        self.earlier_guests += 1
        self.task, self.is_in_test = None, False
        self.default_catalog = self.best_score = ""
        self.uncounted_requests = self.empty_searches = 0

    def take_over(self, other: "Login") -> None:
        """Take on what a program of an earlier login has set there."""
        self.memories.update(other.memories)
        self.programs += other.programs
        self.mask.add(other.mask.words)
        self.hold_notice, self._confidences = other.hold_notice, other._confidences
        self.pause_recording(other.is_paused)
        for _ in range(other.privacies):
            self.begin_privacy()

    def close(self) -> None:
        self.jobs.when_idle(self.files.close)

    def may_watch(self, other: "Login") -> bool:
        if self.supervises(other):
            return True
        return not self.is_guest and self.user.account in other.allowed.values()

    def supervises(self, other: "Login") -> bool:
        """Return whether the user may see and help another without their leave.

        A teacher may not if the student has a higher role, and so sees what the teacher may not.
        """
        if self.user.role is Role.OPERATOR:
            return True
        return not self.teaches.isdisjoint(other.attends) and other.user.role <= self.user.role

    @property
    def is_in_test(self) -> bool:
        """Whether the user is at work on a test or on its answers, which no class may be shown."""
        return self._is_in_test

    @is_in_test.setter
    def is_in_test(self, is_in_test: bool) -> None:
        with self.confidential():
            self._is_in_test = is_in_test

    @property
    def is_confidential(self) -> bool:
        return self._is_in_test or bool(self._confidences) or self.is_private

    @property
    def is_private(self) -> bool:
        """Whether who has which book may be on the screen. Only the desk's staff may watch that."""
        return self.privacies > 0

    def begin_privacy(self) -> None:
        if not self.is_private:
            self.mark(markers.ASIDE)
            self.terminal.set_private(True)
        self.privacies += 1

    def end_privacy(self) -> None:
        if self.privacies == 1:
            self.terminal.set_private(False)
            self.mark(markers.ASIDE_OVER)
        self.privacies -= 1

    @contextmanager
    def confidential(self) -> Iterator[None]:
        """Keep all that is shown in the block out of any presentation."""
        self.terminal.screen.commit()
        self._confidences.append(None)
        try:
            yield
        finally:
            self.terminal.screen.commit()
            self.terminal.display.has_private_notice = bool(self.terminal.display.notices)
            self._confidences.pop()

    def notify(self, *lines: str) -> bool:
        """Show a message, and return whether the user will see it now.

        A tab that is away gets it on its return. A terminal that is far behind gets nothing, since
        it might be dropped for it.
        """
        has_room = self.terminal.screen.backlog() < self.terminal.limits.output_bytes // 2
        if has_room:
            with self.confidential():
                self.terminal.interject(*lines)
        return has_room and self.is_present

    def tell_watchers(self, text: str) -> int:
        """Send the user's message to those who are watching, and return how many got it."""
        message = messages.MESSAGE.format(user=self.user.name, text=text)
        watchers = [own for own in self.watchers if own.is_private or not self.is_private]
        return sum(watcher.notify(message) for watcher in watchers)

    def conceal(self, line: str) -> str:
        """Return a typed line as it may be recorded or watched."""
        is_name = line.strip().upper() in (typed_cards.DESK, typed_cards.LOANS)
        if not (self.is_private or is_name) and (
            self._takes_card(line) or self.has_stray_card(line)
        ):
            return typed_passwords.MASK
        return self.conceal_password(line)

    def conceal_password(self, line: str) -> str:
        return typed_passwords.concealed(line, is_held=bool(self.hold_notice))

    def conceal_typing(self, text: str) -> str:
        """Return as much of an unfinished line as may be watched."""
        if self.is_private:
            return text
        return self.cards.while_typing(text)

    async def examine(self, line: str) -> None:
        """Look for a card in a line, before it is recorded or obeyed."""
        is_at_the_desk = self.is_private and not self._is_at_a_search
        if cards := await self.cards.examine("" if is_at_the_desk else line):
            self.mask.add(cards)

    def has_stray_card(self, line: str) -> bool:
        """Return whether the desk's staff have scanned a card where it would be searched for.

        Anybody else's line is obeyed like any other, so they do not learn that it is a card.
        """
        is_stray = self.cards.is_in(line) and self._is_at_a_search and not self._takes_card(line)
        return is_stray and self.user.is_desk_staff

    def _takes_card(self, line: str) -> bool:
        """Return whether a line is a command that may have a card, and is obeyed in private."""
        if not self._is_at_a_search:
            return False
        is_tying = self.user.role is Role.OPERATOR and typed_cards.ties_a_card(line)
        return is_tying or self.cards.command_in(line, self.user) is not None

    @property
    def _is_at_a_search(self) -> bool:
        return self.doing in ("TMS", "FIND")

    def mark(self, label: str) -> None:
        self.terminal.screen.mark(label)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Mark the block as one that a rerun leaves out, because it changes things or depends on
        others.
        """
        self.mark(markers.ASIDE)
        try:
            yield
        finally:
            if not self.is_private:  # which is all an aside
                self.mark(markers.ASIDE_OVER)

    def pause_recording(self, is_paused: bool) -> None:
        if is_paused != self.is_paused:
            self.mark(markers.ASIDE if is_paused else markers.ASIDE_OVER)
            self.mark("recording paused" if is_paused else "recording resumed")
            self.is_paused = is_paused
            if monitor := self.terminal.screen.monitor:
                monitor.is_paused = is_paused
            if self.terminal.display.is_open:  # the recording lacks what the next frame builds on
                self.terminal.display.repaint()

    def count_request(self, found: int | None) -> None:
        """Note a request, with how many records it found unless it was refused."""
        self.uncounted_requests += 1
        if found is not None:
            self.empty_searches = 0 if found else self.empty_searches + 1

    def log(self, row: RequestRow | CommentRow) -> None:
        # A comment is addressed to the staff, so it is kept even where nothing else is.
        is_recorded = self._home.settings.monitor.record and not (self.is_paused or self.is_private)
        if (is_recorded or isinstance(row, CommentRow)) and not self.is_rerun:
            self._recorder.log(row, is_guest=self.is_guest)


class CurrentLogin:
    """The login that a program is running in. It changes when START follows a dropped line."""

    def __init__(self, login: Login) -> None:
        self.login = login

    @property
    def user(self) -> User:
        return self.login.user

    @property
    def jobs(self) -> JobQueue:
        return self.login.jobs

    @property
    def is_rerun(self) -> bool:
        return self.login.is_rerun

    def offer_file(self, name: str) -> None:
        self.login.offer_file(name)
