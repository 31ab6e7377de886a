"""Finding the record that a cataloger means by a number, and those that have a barcode or ISBN."""

import re
from collections.abc import Iterator
from dataclasses import replace

from store.catalog import Catalog
from store.describing.copies import Copy, Holdings, barcode_key
from store.describing.description import Description
from store.describing.identifiers import other_isbn, without_qualifier
from store.errors import Refusal
from store.record import Record

_MOST_OFFERED = 10


def record_named(catalog: Catalog, name: str) -> tuple[int, Record]:
    """Return the one record that a name means, with its number. Raises `Refusal`."""
    numbers = records_named(catalog, name.encode(errors="replace").decode())
    found = list(catalog.records(numbers[:_MOST_OFFERED]))
    if not found:
        raise Refusal(f"no record has the number, 001, ISBN or barcode {name[:40]}")
    if len(found) > 1:
        choices = ", ".join(f"'#{number}'" for number, _ in found)
        raise Refusal(f"{name} fits several records; name one of {choices}")
    return found[0]


def records_named(catalog: Catalog, name: str) -> list[int]:
    """Return the records that have this record number, 001, ISBN or barcode.

    `#12` is only a record number. Other digits are read in every way.
    """
    return list(readings_of(catalog, name))


def readings_of(catalog: Catalog, name: str) -> dict[int, str]:
    """Return each record that a name may mean, with what the name is there, such as `barcode`."""
    name = name.strip()
    number = int(name.lstrip("#")) if re.fullmatch("#?[0-9]{1,9}", name) else 0
    numbered = [number] if number and catalog.record(number) else []
    if name.startswith("#"):
        return dict.fromkeys(numbered, "record number")
    readings: dict[int, str] = {}
    for kind, numbers in (
        ("barcode", list(copies_with_barcode(catalog, name))),
        ("001", catalog.with_control_number(name)),
        ("ISBN", with_isbn(catalog, name)),
        ("record number", numbered),
    ):
        for found in numbers:
            readings.setdefault(found, kind)
    return readings or dict.fromkeys(catalog.find("IS", f"{name} "), "standard number")


def copies_with_barcode(catalog: Catalog, barcode: str) -> dict[int, Copy]:
    """Return the copies that have a barcode, by the numbers of their works."""
    return dict(holders_of(catalog, barcode))


def holders_of(catalog: Catalog, barcode: str, other_than: int = 0) -> Iterator[tuple[int, Copy]]:
    """Yield each work that has a barcode, with that copy."""
    numbers = (number for number in catalog.find("IS", f"{barcode} ") if number != other_than)
    for number, record in catalog.records(numbers):
        for copy in Description(record).copies:
            if barcode_key(copy.barcode) == barcode_key(barcode) != "":
                yield number, copy


def barcodes_of(catalog: Catalog, record: Record) -> list[str]:
    """Return the barcodes in a record's own fields, as the catalogue would read them."""
    holdings = Holdings(catalog.shelving) if catalog.shelving.layouts else None
    copies = Description(replace(record, holdings=holdings)).copies
    return [copy.barcode for copy in copies if barcode_key(copy.barcode)]


def with_isbn(catalog: Catalog, isbn: str) -> list[int]:
    """Return the records that have an ISBN, in either of its lengths."""
    key = _isbn_key(isbn)
    found = catalog.records(catalog.find("IS", f"{key} ")) if key else ()
    return [number for number, record in found if isbns_of(record) & {key, other_isbn(key)}]


def isbns_of(record: Record) -> set[str]:
    fields = Description(record).record.tagged("020")
    return {_isbn_key(field.first("a")) for field in fields} - {""}


def _isbn_key(text: str) -> str:
    key = re.sub("[ -]", "", without_qualifier(text)).upper()
    return key if re.fullmatch("[0-9]{9}[0-9X]|[0-9]{13}", key) else ""
