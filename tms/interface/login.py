"""One user's time at one terminal, from login to logout: what all their programs share."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from logs import markers
from logs.searches import CommentRow, RequestRow
from sessions.link import network_of
from sessions.switchboard import Call
from tms import messages
from tms.accounts.storage import FileStore
from tms.accounts.users import Role, User
from tms.services import Services
from tms.workers import Lane


class Login:
    def __init__(self, services: Services, call: Call, user: User, is_rerun: bool = False) -> None:
        self.services, self.call, self.user, self.is_rerun = services, call, user, is_rerun
        self.terminal = call.terminal
        limits = self.terminal.limits
        self.id = services.recorder.new_session_id()
        self.lane = Lane(services.workers, limits.guest_job_seconds if self.is_guest else None)
        self.files = FileStore(
            limits, services.home.accounts, user.account, self.id, services.guest_space
        )
        self.memories: dict[type, object] = {}
        self.requests = count(1)
        self.programs: list[str] = []
        """Those that are running, each called by the one before."""
        self.activity = ""
        """What WHO shows in their place: a command that lasts, or TMS if they are suspended."""
        self.allowed: set[str] = set()
        """The names of those whom the user lets watch."""
        self.unanswered_call = ""
        self.hold_notice = ""
        """Set while a program keeps the terminal to itself."""
        self.is_paused = False
        self.watchers: list[Login] = []

    @property
    def is_guest(self) -> bool:
        return self.user.role is Role.GUEST

    @property
    def caller_key(self) -> str:
        """Whose limits it shares, however often they log in: the account's, or the address's."""
        return self.user.account or network_of(self.terminal.link.address)

    def close(self) -> None:
        self.lane.when_idle(self.files.close)

    def may_watch(self, other: "Login") -> bool:
        return self.user.role is Role.OPERATOR or self.user.name in other.allowed

    def notify(self, *lines: str) -> bool:
        """Show a message, unless the terminal is so far behind that it might be dropped for it."""
        has_room = self.terminal.link.backlog() < self.terminal.limits.output_bytes // 2
        if has_room:
            self.terminal.interject(*lines)
        return has_room

    def call_operators(self, text: str) -> bool:
        """Ask for help, and say whether an operator was there to be asked."""
        self.unanswered_call = messages.CALL.format(
            user=self.user.name, number=self.terminal.number, text=text or "HELP, PLEASE"
        )
        return bool(self.services.roster.tell_operators(self.unanswered_call, but=self))

    def mark(self, label: str) -> None:
        self.terminal.screen.mark(label)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Around what a rerun must leave out, because it changes things or depends on others."""
        self.mark(markers.ASIDE)
        try:
            yield
        finally:
            self.mark(markers.ASIDE_OVER)

    def pause_recording(self, is_paused: bool) -> None:
        if is_paused != self.is_paused:
            self.mark(markers.ASIDE if is_paused else markers.ASIDE_OVER)
            self.mark("recording paused" if is_paused else "recording resumed")
            self.is_paused = is_paused
            if monitor := self.terminal.screen.monitor:
                monitor.is_paused = is_paused

    def log(self, row: RequestRow | CommentRow) -> None:
        # A comment is addressed to the staff, so it is kept even where nothing else is.
        is_recorded = self.services.home.settings.monitor.record and not self.is_paused
        if (is_recorded or isinstance(row, CommentRow)) and not self.is_rerun:
            self.services.recorder.log(row, is_guest=self.is_guest)
