"""Verifying the file of borrowers and loans."""

from store.errors import counted
from store.lending.ledger import Ledger, LedgerError

_NEVER = {
    "set aside though out or lost": """SELECT count(*) FROM holds
        JOIN copies ON copies.id = holds.copy
        WHERE lost IS NOT NULL OR holds.copy IN (SELECT copy FROM loans)""",
    "both out and lost": """SELECT count(*) FROM loans JOIN copies ON copies.id = copy
        WHERE lost IS NOT NULL""",
}


def ledger_faults(ledger: Ledger) -> list[str]:
    """Return what is wrong with the file, if there is one."""
    try:
        faults = [
            f"it is damaged ({verdict.splitlines()[-1]})"
            for (verdict,) in ledger.rows("PRAGMA integrity_check(1)")
            if verdict != "ok"
        ]
        if dangling := len(ledger.rows("PRAGMA foreign_key_check")):
            faults.append(f"it has {counted(dangling, 'reference')} to rows that are gone")
        for state, query in _NEVER.items():
            faults += [f"it has copies that are {state}: {n}" for (n,) in ledger.rows(query) if n]
    except LedgerError as error:
        return [str(error)]
    return [f"{ledger.path}: {fault}" for fault in faults]
