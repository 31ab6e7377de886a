"""CHANGE in FIND: which records the list in view means."""

from commands.find.screens import Screen
from store.finding import Fit
from tms import OpenCatalog, Session

_IN_QUOTES = "To search for those words, put them in quotes."


async def obey(session: Session, first: OpenCatalog, screen: Screen | None, arguments: str) -> bool:
    """Obey CHANGE, and return whether the line really was that command."""
    if not first.may_change:
        return False
    from store.changing import found_by  # slow to import
    from tms import change_list, means_change

    if not await means_change(session, first, arguments):
        return False
    if not (screen and screen.hits):
        if arguments:
            await session.say("There is no list to change yet. Type some words first.", _IN_QUOTES)
        return bool(arguments)
    results = screen.results
    lists = {catalog: numbers for catalog, numbers in results.found_hits.lists.items() if numbers}
    if len(lists) != 1:
        await session.say(
            "A change is made in one catalogue. Choose it with BASE, and search again."
        )
        return True
    ((catalog, numbers),) = lists.items()
    selection = await catalog.read(found_by, numbers, results.request, screen.step.state.limits)
    was_meant = await change_list(
        session, catalog, selection._replace(remarks=_remarks(screen)), arguments
    )
    if arguments and not was_meant:
        await session.say(_IN_QUOTES)
    return True


def _remarks(screen: Screen) -> tuple[str, ...]:
    """Return the ways in which the list may not be what the user takes it for."""
    results, remarks = screen.results, []
    if results.remarks or results.fit < Fit.EXACT:
        remarks += ["The list is not of just the words that you typed.", *results.remarks]
    if len(results.hits) > results.found:
        remarks.append("The records that only come near stay as they are.")
    if screen.step.opened and results.found > 1:
        remarks.append("This is for the whole list. EDIT changes the one record in view.")
    return tuple(remarks)
