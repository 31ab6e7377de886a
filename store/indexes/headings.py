"""The headings that an index definition finds in a field."""

import unicodedata

from store.describing.description import without_article
from store.indexes.definitions import Definition, FieldSource
from store.record import SUBFIELD, Record


def headings(value: str, source: FieldSource, mark_subdivisions: bool = False) -> list[str]:
    if not source.subfields:
        return [value[source.positions[0] : source.positions[1] + 1] if source.positions else value]
    found: list[str] = []
    if source.second_indicator and value[1:2] not in source.second_indicator:
        return found
    for subfield in value.split(SUBFIELD)[1:]:
        code = subfield[:1] or SUBFIELD
        if code in source.until:
            break
        if code not in source.subfields:
            continue
        if not found or code in source.each:
            found.append(subfield[1:])
        elif code in source.subdivisions:
            found[-1] += (f" ${code.upper()} " if mark_subdivisions else "--") + subfield[1:]
        else:
            found[-1] += " " + subfield[1:]
    return found


def as_filed(heading: str, value: str, source: FieldSource) -> str:
    """Return the heading without its initial article."""
    count = value[source.nonfiling - 1 : source.nonfiling] if source.nonfiling else ""
    return without_article(heading, count)


def spellings(definition: Definition, record: Record, key: str) -> set[str]:
    """Return how the record spells the headings that are filed under this key."""
    found, scheme = set(), definition.scheme
    for source in definition.sources:
        tags = source.tags.split()
        for value in (field.value for field in record.fields if field.linked_tag in tags):
            marked = headings(value, source, mark_subdivisions=True)
            for heading, shown in zip(headings(value, source), marked, strict=True):
                if key in scheme.keys(as_filed(heading, value, source)):
                    spelled = scheme.spell(as_filed(shown, value, source), key)
                    found.add(unicodedata.normalize("NFC", spelled))
    return found
