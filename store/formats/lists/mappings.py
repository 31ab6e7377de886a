"""A mapping file, in which the user says what a list's columns hold."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from store.errors import BadInput
from store.formats.lists.columns import MEANINGS, ListMapping
from store.formats.people import NameOrder
from store.formats.texts import decode_text


def read_mapping(path: Path | None) -> ListMapping:
    """Read a mapping file. Raises `BadInput`."""
    import tomllib

    if path is None:
        return ListMapping()
    try:
        return _mapping_of(tomllib.loads(decode_text(path.read_bytes())))
    except OSError as error:
        raise BadInput(f"cannot read the mapping {path}: {error.strerror}") from None
    except ValueError as error:
        raise BadInput(f"the mapping {path} cannot be used: {error}") from None


def _mapping_of(table: dict[str, Any]) -> ListMapping:
    for key in table:
        _check(key, ("columns", "sheet", "header", "names"), "a setting of a list's mapping")
    columns, sheets, header = table.get("columns", {}), table.get("sheet", []), table.get("header")
    if not isinstance(columns, dict):
        raise ValueError('[columns] must be a section with lines such as Cote = "call_number"')
    meanings = {name: str(meaning).replace(" ", "_") for name, meaning in columns.items()}
    for meaning in meanings.values():
        _check(meaning, MEANINGS, "a meaning that a column can have")
    if header is not None and (type(header) is not int or header < 0):
        raise ValueError("header must be the number of a row, or 0 if no row names the columns")
    if "names" in table:
        _check(table["names"], [order.value for order in NameOrder], "an order of names")
    return ListMapping(
        meanings,
        tuple(map(str, sheets if isinstance(sheets, list) else [sheets])),
        header,
        NameOrder(table["names"]) if "names" in table else None,
    )


def _check(word: object, choices: Sequence[str], wanted: str) -> None:
    if word not in choices:
        raise ValueError(f"{word!r} is not {wanted}; those are {', '.join(choices)}")
