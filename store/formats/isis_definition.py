"""What defines a CDS/ISIS data base, beside its records."""

import json
import re
import unicodedata
from dataclasses import asdict, dataclass
from typing import Self

from propcache import cached_property

ATTACHMENT = "isis"
TEXT_FILES = ("fdt", "fst", "pft", "stw", "any")
_NAME_COLUMNS, _PATTERN_COLUMNS = 30, 20
_UNACCENTED = str.maketrans("ØĐŁÐ", "ODLD")


@dataclass(frozen=True)
class BaseDefinition:
    """The five texts are those of its files."""

    fdt: str = ""
    fst: str = ""
    pft: str = ""
    stw: str = ""
    any: str = ""
    encoding: str = "utf-8"
    key_length: int = 60
    words_have_digits: bool = False
    mapping: str = ""
    """The user's own, if one was given."""
    inverted_tags: tuple[int, ...] = ()
    """If the dictionary was read from the inverted file, the field identifiers in that."""

    def pack(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def unpack(cls, text: str) -> Self:
        values = json.loads(text)
        return cls(**{**values, "inverted_tags": tuple(values["inverted_tags"])})

    @cached_property
    def names(self) -> dict[int, str]:
        """The name of each field, from an FDT in the columns of ISIS or with the bars of ABCD."""
        names: dict[int, str] = {}
        for line in self.fdt.splitlines():
            if found := re.match(r"[A-Z]+\|([0-9]{1,5})\|([^|]+)", line):
                names.setdefault(int(found[1]), found[2].strip())
            elif found := re.fullmatch(r"(.*?\S)\s+([0-9]{1,5})(?: +[0-9]+){3}\s*", line):
                names.setdefault(int(found[2]), found[1][:_NAME_COLUMNS].strip())
        return names

    @cached_property
    def any_terms(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for line in self.any.splitlines():
            if term := line[_NAME_COLUMNS:].strip():
                groups.setdefault(self.key(line[:_NAME_COLUMNS]), []).append(term)
        return groups

    def is_exported_as(self, other: "BaseDefinition") -> bool:
        """Return whether another definition is only this one, as an export writes it."""
        for kind in TEXT_FILES:
            if kind != "fdt" and getattr(self, kind).split() != getattr(other, kind).split():
                return False
        written = {tag: name[:_NAME_COLUMNS].strip() for tag, name in self.names.items()}
        return written.items() <= other.names.items()

    def key(self, text: str) -> str:
        """Return a term as the dictionary has it."""
        return in_capitals(text).strip()[: self.key_length].rstrip()


def in_capitals(text: str) -> str:
    """Return the text in capitals and without accents, as ISIS's usual table does."""
    if text.isascii():
        return text.upper()
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.upper()))
    return unicodedata.normalize("NFC", bare).translate(_UNACCENTED)


def fdt_text(names: dict[int, str], base: str) -> str:
    """Return an FDT in the columns of ISIS, in which every field is alphanumeric and repeatable."""
    lines = [f"{kind}:{base.upper()[:6]:6}" for kind in "WFS"] + ["***"]
    lines += [
        f"{name[:_NAME_COLUMNS]:{_NAME_COLUMNS + _PATTERN_COLUMNS}}{tag} 1650 0 1"
        for tag, name in sorted(names.items())
    ]
    return "\n".join([*lines, ""])
