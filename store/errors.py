"""What can go wrong with catalogues. Every message is fit to show to a user."""


class StoreError(Exception):
    """The base of every error that the store raises on purpose."""


class CatalogUnavailable(StoreError):
    """A catalogue cannot be opened or read."""


class UnknownCatalog(CatalogUnavailable):
    """No catalogue has that code."""


class CatalogReplaced(CatalogUnavailable):
    """A catalogue was dropped or replaced, so record numbers taken from it mean nothing now."""


class UnknownIndex(StoreError):
    """The catalogue has no index of that code."""


class BadKey(StoreError):
    """What was typed for an index has no clear meaning there."""


class DamagedIndex(CatalogUnavailable):
    """Part of an index cannot be read."""


class DamagedRecord(CatalogUnavailable):
    """One stored record cannot be read."""


class BadDefinition(StoreError):
    """An index definition cannot be understood."""


class BadInput(StoreError):
    """A whole file cannot be loaded."""


class BadSource(BadInput):
    """A file cannot be opened or unpacked."""


class UnknownFormat(BadInput):
    """A file holds no records in any format that is known."""


class BadRecord(StoreError):
    """One record cannot be read or written; those around it are not affected."""


class Refusal(StoreError):
    """A change was not made, and nothing else is wrong."""


class WorkerDied(StoreError):
    def __str__(self) -> str:
        return "a worker process died, perhaps for lack of memory"


class Stopped(StoreError):
    """Another thread asked a reader to give up."""


def sentence(message: object) -> str:
    """Return an error's message, which is written to follow `tms: `, made to stand on its own."""
    text = str(message)
    return f"{text[:1].upper()}{text[1:]}."


def first_few(names: list[str]) -> str:
    """Return the first five of some names, for a sentence."""
    return "; ".join(names[:5]) + ("; and others" if names[5:] else "")


def counted(count: int, noun: str, *, with_commas: bool = False) -> str:
    """Return `1 record` or `2 records`, or for a noun in capitals `2 RECORDS`."""
    ending = "S" if noun.isupper() else "s"
    number = f"{count:,}" if with_commas else count
    return f"{number} {noun}" if count == 1 else f"{number} {noun}{ending}"
