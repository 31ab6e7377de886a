"""Index definitions, which are data: built in, brought by a program, or written by a site."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeAlias

from propcache import cached_property

from store.errors import BadDefinition
from store.indexes.schemes import SCHEMES, Scheme, Subdivided


@dataclass(frozen=True, slots=True)
class FieldSource:
    """Where in a record an index finds headings."""

    tags: str
    """Tags, separated by blanks."""
    subfields: str = ""
    """The codes to take; none for a control field."""
    until: str = ""
    """Codes at which the heading ends."""
    each: str = ""
    """Codes that each begin another heading."""
    subdivisions: str = ""
    """Codes that each begin a subdivision, as in `Libraries $X Automation`."""
    second_indicator: str = ""
    """If given, only the fields that have one of these characters as their second indicator."""
    nonfiling: int = 0
    """The indicator, 1 or 2, that counts the characters of an initial article."""
    positions: tuple[int, ...] = ()
    """The first and last position to take from a control field."""

    @classmethod
    def from_table(cls, table: object) -> Self:
        texts = {field.name: str for field in fields(cls) if field.type is str}
        values = _checked(table, {**texts, "nonfiling": int, "positions": list}, needed="tags")
        source = cls(**{**values, "positions": tuple(values.get("positions", ()))})
        if source.nonfiling not in (0, 1, 2):
            raise BadDefinition("nonfiling must be 1 or 2, the indicator that holds the count")
        if [type(position) for position in source.positions] not in ([], [int, int]):
            raise BadDefinition("positions must be two numbers, such as [7, 10]")
        if not re.fullmatch(r"\w+( +\w+)*", source.tags):
            raise BadDefinition('tags must be separated by blanks, as in "100 700"')
        if not source.subfields and not all(tag.startswith("00") for tag in source.tags.split()):
            raise BadDefinition(f"the source with tags {source.tags} needs subfields")
        return source


@dataclass(frozen=True)
class Definition:
    code: str
    title: str
    scheme_name: str
    sources: tuple[FieldSource, ...]

    @cached_property
    def scheme(self) -> Scheme:
        codes = "".join(source.subdivisions for source in self.sources)
        if codes and self.scheme_name == "heading":
            return Subdivided(codes)
        return SCHEMES[self.scheme_name]

    @cached_property
    def has_aliases(self) -> bool:
        return self.scheme.has_aliases or any(source.nonfiling for source in self.sources)

    @classmethod
    def from_table(cls, code: str, table: object) -> Self:
        if not re.fullmatch("[A-Za-z]{2}", code):
            raise BadDefinition("its code must be two letters")
        values = _checked(table, {"title": str, "scheme": str, "sources": list}, needed="sources")
        scheme = values.get("scheme", "heading")
        if scheme not in SCHEMES:
            raise BadDefinition(f"there is no scheme {scheme}; choose from {', '.join(SCHEMES)}")
        sources = tuple(FieldSource.from_table(source) for source in values["sources"])
        return cls(code.upper(), values.get("title", code.upper()), scheme, sources)

    def to_table(self) -> dict[str, Any]:
        sources = [asdict(source) for source in self.sources]
        return {"title": self.title, "scheme": self.scheme_name, "sources": sources}


Definitions: TypeAlias = Mapping[str, Definition]


def parse_definitions(tables: Mapping[str, object], origin: str) -> dict[str, Definition]:
    """Return definitions by code, from tables as TOML or JSON gives them. Errors name `origin`."""
    definitions = {}
    for code, table in tables.items():
        try:
            definitions[code.upper()] = Definition.from_table(code, table)
        except BadDefinition as error:
            raise BadDefinition(f"{origin}: index {code}: {error}") from None
    return definitions


def builtin_definitions() -> dict[str, Definition]:
    return dict(_read_builtin())


@cache
def _read_builtin() -> dict[str, Definition]:
    import tomllib  # only a load needs it, and a search should start quickly

    path = Path(__file__).with_name("builtin.toml")
    return parse_definitions(tomllib.loads(path.read_text("utf-8"))["indexes"], path.name)


def _checked(table: object, types: Mapping[str, type], needed: str) -> dict[str, Any]:
    if not isinstance(table, dict) or needed not in table:
        raise BadDefinition(f"expected a table with the setting {needed}")
    for name, value in table.items():
        if name not in types:
            raise BadDefinition(f"there is no setting {name}; choose from {', '.join(types)}")
        if type(value) is not types[name]:
            wanted = {str: "text in quotes", int: "a number", list: "a list"}[types[name]]
            raise BadDefinition(f"{name} must be {wanted}")
    return table
