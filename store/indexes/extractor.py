"""Taking a record's keys from it, as the index definitions say."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from store.description import without_article
from store.indexes.definitions import Definition, Source
from store.indexes.tables import ALIAS, SHOWN
from store.record import SUBFIELD, Record


class Extractor:
    def __init__(self, definitions: Iterable[Definition]) -> None:
        self._rules: dict[str, list[tuple[Definition, Source]]] = defaultdict(list)
        for definition in definitions:
            for source in definition.sources:
                for tag in source.tags.split():
                    self._rules[tag].append((definition, source))

    def keys(self, record: Record) -> set[str]:
        """Every key of the record, each under its index's code. A load spends its time here."""
        keys: set[str] = set()
        satisfied: set[str] = set()
        for field in record.fields:
            tag = field.linked_tag if field.tag == "880" else field.tag
            for definition, source in self._rules.get(tag, ()):
                code, scheme = definition.code, definition.scheme
                for heading in _headings(field.value, source):
                    if source.nonfiling:
                        whole, heading = heading, _without_article(heading, field.value, source)
                        if heading != whole:
                            keys.update(code + ALIAS + key for key in scheme.keys(whole) if key)
                    for key in scheme.keys(heading):
                        if key and code not in satisfied:
                            keys.add(code + SHOWN + key)
                            if scheme.one_per_record:
                                satisfied.add(code)
        return keys

    def spellings(self, record: Record, key: str) -> set[str]:
        """How the record spells the headings that are filed under this key."""
        found = set()
        for field in record.fields:
            for definition, source in self._rules.get(field.linked_tag, ()):
                plain = _headings(field.value, source)
                marked = _headings(field.value, source, mark_subdivisions=True)
                for heading, shown in zip(plain, marked, strict=True):
                    if key in definition.scheme.keys(
                        _without_article(heading, field.value, source)
                    ):
                        shown = _without_article(shown, field.value, source)
                        found.add(unicodedata.normalize("NFC", definition.scheme.spell(shown, key)))
        return found


def _headings(value: str, source: Source, mark_subdivisions: bool = False) -> list[str]:
    if not source.subfields:
        return [value[source.positions[0] : source.positions[1] + 1] if source.positions else value]
    headings: list[list[str]] = []
    for subfield in value.split(SUBFIELD)[1:]:
        if not subfield:
            continue
        code = subfield[0]
        if code in source.until:
            break
        if code not in source.subfields:
            continue
        if not headings or code in source.each:
            headings.append([])
        elif mark_subdivisions and code in source.subdivisions:
            headings[-1].append("$" + code.upper())
        headings[-1].append(subfield[1:])
    return list(map(" ".join, headings))


def _without_article(heading: str, value: str, source: Source) -> str:
    count = value[source.nonfiling - 1 : source.nonfiling] if source.nonfiling else ""
    return without_article(heading, count)
