"""UNDO in a session: whose a change is, and asking before a large one is taken back."""

from datetime import datetime

from store.catalog import Catalog
from store.editing.undoing import changes_to_undo, consequence_of, numbered_change
from store.errors import Refusal
from store.storage.history import Change
from tms.accounts.users import User, existed_at
from tms.interface.catalogs import OpenCatalog
from tms.interface.editing import decide
from tms.interface.session import Session


async def undo_change(
    session: Session,
    catalog: OpenCatalog,
    number: int = 0,
    *,
    anywhere: bool = False,
    dry_run: bool = False,
) -> str:
    """Obey `UNDO [n]`, and return the sentence that says what was undone. Raises `Refusal`.

    With `anywhere`, the user's last change may be in any catalogue.
    """
    catalog.require_cataloger()
    others = await _others(session, catalog) if anywhere else []
    last = await _last_change([catalog, *others])
    if number:
        await _require_clear(others, number)
        if last and last[0] is not catalog:  # and so HISTORY has shown that one's numbers
            code = last[0].info.code
            raise Refusal(
                f"your last change was in {code}, not {catalog.info.code}; say which is meant,"
                f" as in EDIT UNDO {number} --base {code}"
            )
        change = await catalog.read(numbered_change, number)
    elif last:
        catalog, change = last
    else:
        raise Refusal("you have no change to undo")
    name = f"Change {change.id} of {catalog.info.code}"
    warnings = [f"{name} {consequence}"] if (consequence := consequence_of(change)) else []
    if not dry_run:
        warnings += await catalog.upsets(lambda reviser: reviser.undo(change.id))
    if warnings and not dry_run:
        question = [*warnings, "Take it all back? Type YES or NO."]
        if await decide(session, question, ("YES", "NO")) == "NO":
            raise Refusal("nothing is undone")
    await catalog.change("", lambda reviser: reviser.undo(change.id), dry_run=dry_run)
    return f"{name} is undone: {change.summary}."


async def catalog_to_undo(session: Session, catalog: OpenCatalog) -> OpenCatalog:
    """Return the catalogue in which the user has the latest change to undo, or else this one."""
    last = await _last_change([catalog, *await _others(session, catalog)])
    return last[0] if last else catalog


async def _others(session: Session, catalog: OpenCatalog) -> list[OpenCatalog]:
    infos = await session.catalogs()
    return [await session.open(info.code) for info in infos if info.code != catalog.info.code]


async def _last_change(catalogs: list[OpenCatalog]) -> tuple[OpenCatalog, Change] | None:
    found = [
        (catalog, change)
        for catalog in catalogs
        for change in (await catalog.read(_own_changes, catalog.user))[:1]
    ]
    return max(found, key=lambda pair: datetime.fromisoformat(pair[1].time), default=None)


async def _require_clear(others: list[OpenCatalog], number: int) -> None:
    """Refuse a number that may be meant for the user's change in another catalogue."""
    for catalog in others:
        for change in await catalog.read(_own_changes, catalog.user):
            if change.id == number:
                raise Refusal(
                    f"you made a change {number} in {catalog.info.code}, {change.summary}; say"
                    f" which is meant, as in EDIT UNDO {number} --base {catalog.info.code}"
                )


def _own_changes(catalog: Catalog, user: User) -> list[Change]:
    return [change for change in changes_to_undo(catalog) if _is_own(change, user)]


def _is_own(change: Change, user: User) -> bool:
    if change.account:
        return change.account == user.account
    made = datetime.fromisoformat(change.time)
    return change.user == user.name and existed_at(user.account or "", made)
