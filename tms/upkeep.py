"""What a process that holds sessions does now and then, unasked."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from logs.archive import Archive
from logs.errors import LogError
from tms.errors import AccountError
from tms.services import Services

_log = logging.getLogger(__name__)

_ACCOUNTS_SECONDS = 1
_IDLE_SECONDS = 30
_PRUNING_SECONDS = 60 * 60


@asynccontextmanager
async def upkeep(services: Services) -> AsyncIterator[None]:
    home, roster = services.home, services.roster

    async def follow_accounts() -> None:
        # Those who log in while the file is being read may have accounts newer than the reading.
        logins, waiting = roster.with_accounts(), services.suspended.accounts()
        if logins or waiting:
            accounts = await asyncio.to_thread(home.accounts.all)
            users = {account.id: account.user for account in accounts}
            roster.update(logins, users)
            services.suspended.end_those_of(waiting - users.keys())

    async def release_what_is_idle() -> None:
        services.workers.release_idle_processes()
        await asyncio.to_thread(home.library.close_stale)

    async def prune() -> None:
        await asyncio.to_thread(Archive(home.monitor_folder).prune, home.settings.monitor.keep_days)

    tasks = [
        asyncio.create_task(_repeat(follow_accounts, _ACCOUNTS_SECONDS)),
        asyncio.create_task(_repeat(release_what_is_idle, _IDLE_SECONDS)),
        asyncio.create_task(_repeat(prune, _PRUNING_SECONDS)),
    ]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


async def _repeat(chore: Callable[[], Awaitable[None]], seconds: float) -> None:
    complaint = ""
    while True:
        try:
            await chore()
        except (OSError, AccountError, LogError) as error:
            if str(error) != complaint:
                _log.warning("upkeep failed: %s", complaint := str(error))
        else:
            complaint = ""
        await asyncio.sleep(seconds)
