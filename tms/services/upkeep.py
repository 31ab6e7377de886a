"""What a process that holds sessions does now and then, unasked."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from logs.archive import Archive
from logs.errors import LogError
from store.lending.ledger import LedgerError
from tms.errors import AccountError, LabError
from tms.logins.membership import follow_cards, follow_classes
from tms.services.shared import Services

_log = logging.getLogger(__name__)

_ACCOUNTS_SECONDS = 1
_IDLE_SECONDS = 30
_PRUNING_SECONDS = 60 * 60


@asynccontextmanager
async def upkeep(services: Services) -> AsyncIterator[None]:
    home = services.home

    async def release_what_is_idle() -> None:
        services.workers.release_idle_processes()
        await asyncio.to_thread(home.library.close_stale)

    async def review_classes() -> None:
        await follow_classes(home.lab, services.roster, services.roster.with_accounts())

    async def review_cards() -> None:
        await follow_cards(home.ledger, services.roster.with_accounts())

    async def prune() -> None:
        await asyncio.to_thread(Archive(home.monitor_folder).prune, home.settings.monitor.keep_days)

    async def scrub_loans() -> None:
        await asyncio.to_thread(home.ledger.scrub)

    tasks = [
        asyncio.create_task(_repeat(services.revoker.follow_accounts, _ACCOUNTS_SECONDS)),
        asyncio.create_task(_repeat(review_classes, _ACCOUNTS_SECONDS)),
        asyncio.create_task(_repeat(review_cards, _ACCOUNTS_SECONDS)),
        asyncio.create_task(_repeat(release_what_is_idle, _IDLE_SECONDS)),
        asyncio.create_task(_repeat(prune, _PRUNING_SECONDS)),
        asyncio.create_task(_repeat(scrub_loans, _PRUNING_SECONDS)),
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
        except (OSError, AccountError, LabError, LedgerError, LogError) as error:
            if str(error) != complaint:
                _log.warning("upkeep failed: %s", complaint := str(error))
        else:
            complaint = ""
        await asyncio.sleep(seconds)
