"""What every session of one process shares."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager, closing
from dataclasses import dataclass, field
from functools import partial

from logs.quota import Quota
from logs.recorder import Recorder
from sessions.manager import Identity, SessionRequest
from tms import messages
from tms.accounts.authentication import AccountAuthenticator
from tms.accounts.passwords import is_first_password
from tms.accounts.storage import GuestSpace
from tms.accounts.throttle import Throttle
from tms.accounts.users import User
from tms.home.files import in_use
from tms.home.folder import Home
from tms.logins.cards import without_cards
from tms.logins.login import Login
from tms.logins.presenting import Presentations
from tms.logins.revocation import Revoker
from tms.logins.roster import Roster
from tms.logins.suspended import SuspendedPrograms
from tms.scheduling.workers import Workers
from tms.services.overlays import Overlays
from tms.services.rates import RateLimit
from tms.services.upgrades import BackgroundUpgrades


@dataclass(frozen=True, slots=True)
class Services:
    home: Home
    workers: Workers
    overlays: Overlays
    recorder: Recorder
    authenticator: AccountAuthenticator
    roster: Roster
    calls: RateLimit
    guest_space: GuestSpace
    suspended: SuspendedPrograms
    revoker: Revoker
    presentations: Presentations
    memories: dict[type, object] = field(default_factory=dict)
    ports: dict[str, int] = field(default_factory=dict)
    """Those on which this process listens, by their kinds, such as `ssh`."""
    lasting_tasks: dict[asyncio.Task[None], Callable[[], None]] = field(default_factory=dict)
    """Those that may outlast their sessions, and what stops each."""

    def stop_at_shutdown(self, task: asyncio.Task[None], stop: Callable[[], None]) -> None:
        self.lasting_tasks[task] = stop
        task.add_done_callback(self.lasting_tasks.pop)

    async def aclose(self) -> None:
        for stop in self.lasting_tasks.values():
            stop()
        if self.lasting_tasks:
            await asyncio.wait(self.lasting_tasks)

    def has_first_password(self, caller: Identity) -> bool:
        """Return whether a caller came with the password on a student's slip."""
        return not caller.key and is_first_password(caller.password_hash or "")

    def new_login(self, call: SessionRequest, user: User, *, is_rerun: bool = False) -> Login:
        return Login(
            call,
            user,
            home=self.home,
            recorder=self.recorder,
            workers=self.workers,
            guest_space=self.guest_space,
            is_rerun=is_rerun,
        )


@asynccontextmanager
async def running_services(home: Home, *, admits_guests: bool) -> AsyncIterator[Services]:
    loop, roster, settings = asyncio.get_running_loop(), Roster(), home.settings
    monitor = settings.monitor
    quota = Quota(home.monitor_folder, monitor.total_bytes, monitor.guest_session_bytes)
    throttle = Throttle(settings.limits.login_delay_seconds)

    def warn_operators(reason: str) -> None:
        text = messages.RECORDING_TROUBLE.format(reason=reason)
        loop.call_soon_threadsafe(roster.tell_operators, text)

    censor = partial(without_cards, home.ledger)
    home.library.on_outdated = BackgroundUpgrades(home.library)
    home.library.is_public = True
    with (
        in_use(home.path),
        closing(home.library),
        Recorder(
            home.monitor_folder, monitor.file_bytes, quota, warn_operators, censor
        ) as recorder,
        closing(
            AccountAuthenticator(home.accounts, throttle, admits_guests=admits_guests)
        ) as authenticator,
        Workers() as workers,
    ):
        async with aclosing(SuspendedPrograms(roster, settings.limits)) as suspended:
            services = Services(
                home,
                workers,
                Overlays(home.programs_folder),
                recorder,
                authenticator,
                roster,
                RateLimit(settings.limits.calls_per_minute),
                GuestSpace(settings.limits.guest_files_bytes),
                suspended,
                Revoker(home.accounts, roster, suspended),
                Presentations(roster),
            )
            async with aclosing(services):
                yield services
