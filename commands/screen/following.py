"""The searches of which an account is told what is new."""

from dataclasses import replace

from commands.screen.state import Dialog, Order, Row
from commands.screen.visit import Visit
from tms import (
    Followed,
    Role,
    follow_search,
    followed_searches,
    news_of,
    title_for_heading,
    unfollow_searches,
)

_MENU_WIDTH = 60


async def ask(visit: Visit) -> None:
    """Offer to follow the search in view; and for each that is followed, its news and an end."""
    session = visit.session
    if session.role is Role.GUEST:
        visit.state.notice = "Following a search takes an account. Ask the staff for one."
        return
    searches, wanted = await followed_searches(session), _in_view(visit)
    is_new = wanted and not any(map(wanted.is_same, searches))
    rows = [Row(f"Follow {wanted.name}", Order("follow"))] if wanted and is_new else []
    for search in searches:
        count = len(await news_of(session, search))
        rows.append(Row(f"{count:,} new for {search.name}", Order("news", _key_of(search))))
    rows += (Row(f"Unfollow {own.name}", Order("unfollow", _key_of(own))) for own in searches)
    if rows:
        await visit.show_dialog(Dialog("Be told what is new", rows, _MENU_WIDTH))
    else:
        visit.state.notice = "You follow no search. Search first, and then press t."


async def follow(visit: Visit) -> None:
    if wanted := _in_view(visit):
        await follow_search(visit.session, wanted)
        visit.state.notice = f"At each login you will be told what is new for {wanted.name}."


async def show_news(visit: Visit, key: str) -> None:
    """Show what is new for a followed search. From now on it is not new."""
    for search in await _with_key(visit, key):
        if hits := await news_of(visit.session, search):
            visit.pick(hits, f"{{count}} new for {title_for_heading(search.name)}")
            await follow_search(visit.session, search)
        else:
            visit.state.notice = f"Nothing is new for {search.name}."


async def unfollow(visit: Visit, key: str) -> None:
    for search in await _with_key(visit, key):
        await unfollow_searches(visit.session, [search])
        visit.state.notice = f"You no longer follow {search.name}."


def _in_view(visit: Visit) -> Followed | None:
    fetched = visit.state.fetched
    place = fetched.wanted.place
    if not fetched.results.request.line:
        return None
    bases = tuple(catalog.info.code for catalog in place.catalogs)
    return Followed.of(replace(place.search, bases=bases), fetched.results)


def _key_of(search: Followed) -> str:
    return search.state.to_line()


async def _with_key(visit: Visit, key: str) -> list[Followed]:
    """Return the search that was chosen, unless another session has stopped following it."""
    return [own for own in await followed_searches(visit.session) if _key_of(own) == key]
