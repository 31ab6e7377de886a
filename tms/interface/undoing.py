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
    infos = await session.catalogs() if anywhere else []
    others = [await session.open(info.code) for info in infos if info.code != catalog.info.code]
    if number:
        await _require_clear(others, number)
        change = await catalog.read(numbered_change, number)
    else:
        catalog, change = await _last_change([catalog, *others])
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


async def _last_change(catalogs: list[OpenCatalog]) -> tuple[OpenCatalog, Change]:
    found = [
        (catalog, change)
        for catalog in catalogs
        for change in (await catalog.read(_own_changes, catalog.user))[:1]
    ]
    if not found:
        raise Refusal("you have no change to undo")
    return max(found, key=lambda pair: datetime.fromisoformat(pair[1].time))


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
