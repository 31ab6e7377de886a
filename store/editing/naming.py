"""Finding the record that a cataloger means by a number."""

import re

from store.catalog import Catalog


def records_named(catalog: Catalog, name: str) -> list[int]:
    """Return the records that have this record number, 001, ISBN or barcode.

    `#12` is only a record number, and so is one with zeros before it as a card shows it, unless a
    record has exactly that 001. Other digits may be read in several ways.
    """
    name = name.strip()
    is_number = re.fullmatch("#?[0-9]{1,9}", name)
    numbered = (
        [int(name.lstrip("#"))] if is_number and catalog.record(int(name.lstrip("#"))) else []
    )
    if name.startswith("#"):
        return numbered
    with_001 = catalog.with_control_number(name)
    if numbered and re.fullmatch("0[0-9]{6}", name) and not with_001:
        return numbered
    others = () if with_001 else catalog.find("IS", f"{name} ")
    return list(dict.fromkeys([*with_001, *numbered, *others]))
