"""What the session and the shell both do to single references and changes."""

from commands.urbandoc.codes import Fault
from commands.urbandoc.search.descriptors import numbered
from store import Catalog, Change, Record, Refusal, Reviser
from tms import Table


def reference_named(catalog: Catalog, name: str) -> tuple[int, Record]:
    found = list(catalog.records(numbered(catalog, name)))
    if len(found) > 1:
        raise Refusal(
            "several records have that number; name one of"
            f" {', '.join(f'#{one}' for one, _ in found[:10])}"
        )
    if not found:
        raise Fault("006", name)
    return found[0]


def history(catalog: Catalog, number: int | None, most: int) -> Table | str:
    rows = [
        (str(change.id), change.local_time, change.user, change.summary + _state_of(change))
        for change in catalog.changes(number, most)
    ]
    return (
        Table(rows, ("N", "WHEN", "WHO", "WHAT"), right=[0])
        if rows
        else "No cataloger has made a change."
    )


def _state_of(change: Change) -> str:
    if change.undone_by:
        return f" (undone by {change.undone_by})"
    return " (too far back to undo)" if change.is_expired else ""


def delete(reviser: Reviser, number: int, name: str) -> list[str]:
    reviser.delete(number)
    return [f"{name} is deleted. UNDO brings it back."]


def undo(reviser: Reviser, change: int | None) -> list[str]:
    undone = reviser.undo(change)
    return [f"Change {undone.id} is undone: {undone.summary}."]
