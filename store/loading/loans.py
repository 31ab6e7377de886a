"""Taking the loans along with a change, and telling its maker of any that it has upset."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from store.errors import StoreError
from store.folder import CatalogFolder
from store.loading.report import Observer


@contextmanager
def loans_following(library: CatalogFolder, code: str, observer: Observer) -> Iterator[None]:
    """Surround a change, inside the catalogue's lock. Trouble with the loans does not stop it."""
    if ledger := library.ledger():
        from store.following.step import follow, take_notices

        with suppress(StoreError, OSError):  # the last change may have ended in a crash
            follow(library, ledger, code)
    yield
    if ledger:
        try:
            follow(library, ledger, code)
            notices = take_notices(ledger)
        except (StoreError, OSError) as error:
            notices = [f"The loans have not yet followed this change: {error}."]
        for notice in notices:
            observer.notice(notice)
