"""The record: a leader and fields, of any size, with any tags, in the order they came."""

import dataclasses
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple, Self

SUBFIELD = "\x1f"
FIELD_END = "\x1e"
RECORD_END = "\x1d"
LEADER_BYTES = 24
# The kinds of record that describe no work, by leader/06.
NOT_BOOKS = {"z": "authority", "w": "classification", "q": "community"} | dict.fromkeys(
    "uvxy", "holdings"
)
# Koha writes its own number for a record in the $c of a 999, among at most three other codes.
_KOHA_NUMBER = re.compile("..(?:\x1f[abd][^\x1f]*)*\x1fc([0-9]+)(?:\x1f[abd][^\x1f]*)*")

_IDENTIFYING = re.compile("\x1e(001|003|999)\x1d([^\x1e]*)")


class Subfield(NamedTuple):
    """A subfield's code and its text."""

    code: str
    text: str


class Field(NamedTuple):
    """A tag and its value as ISO 2709 holds it: indicators, then delimited subfields.

    Keeping the value whole loses nothing that a cataloguer's system put there, however odd,
    and costs no parsing for the fields that nobody asks about.
    """

    tag: str
    value: str

    @property
    def is_control(self) -> bool:
        """Whether the value is plain text, without indicators and subfields."""
        return SUBFIELD not in self.value or self.tag.startswith("00")

    @property
    def indicators(self) -> str:
        """The two indicators, or an empty string for a control field."""
        return "" if self.is_control else self.value.partition(SUBFIELD)[0].ljust(2)[:2]

    @property
    def subfields(self) -> list[Subfield]:
        """The subfields in order, each with its code and its text."""
        parts = self.value.split(SUBFIELD)[1:]
        return [_as_subfield((part[0], part[1:])) for part in parts if part]

    @property
    def linked_tag(self) -> str:
        """The tag that this field counts as: its own, or for an 880 its partner's."""
        return (self.first("6").strip("\u200e\u200f ")[:3] if self.tag == "880" else "") or self.tag

    def first(self, code: str) -> str:
        """Return the text of the first subfield with this code, or an empty string."""
        return self.value.partition(SUBFIELD + code)[2].partition(SUBFIELD)[0]

    def text(self, codes: str) -> str:
        """Return the subfields with these codes, joined by blanks."""
        parts = self.value.split(SUBFIELD)[1:]
        return " ".join([part[1:].strip() for part in parts if part and part[0] in codes])


# A named tuple's own constructor is written in Python, and would double the time to read a record.
_as_field: Callable[[tuple[str, str]], Field] = partial(tuple.__new__, Field)
_as_subfield: Callable[[tuple[str, str]], Subfield] = partial(tuple.__new__, Subfield)


@dataclass(frozen=True, slots=True)
class Record:
    """A MARC record: a leader, and fields in their original order."""

    leader: str
    fields: list[Field]
    original: str = ""
    """If the fields were mapped from CDS/ISIS, those that they came from; see `store.isis`."""
    holdings: Any = dataclasses.field(default=None, compare=False, repr=False)
    """If it was read from a catalogue, its `store.describing.Holdings`. They are not stored."""

    def tagged(self, *tags: str) -> Iterator[Field]:
        """Yield the fields that have any of these tags."""
        return iter([field for field in self.fields if field.tag in tags])

    def control(self, tag: str) -> str:
        """Return the value of the first field with this tag, or an empty string."""
        for field in self.fields:
            if field.tag == tag:
                return field.value
        return ""

    @property
    def identifier(self) -> str | None:
        """What makes two records versions of one another: the 001, the 003, and being of a kind.

        A record from Koha that has no 001 goes by Koha's number for it.
        """
        kind = NOT_BOOKS.get(self.leader[6:7], "")
        if own := identifier_of(self.control("001"), self.control("003"), kind):
            return own
        found = (_KOHA_NUMBER.fullmatch(field.value) for field in self.tagged("999"))
        return next((identifier_of(match[1], "Koha", kind) for match in found if match), None)

    @property
    def is_unimarc(self) -> bool:
        """Whether the record is UNIMARC. It is if it has a 200, UNIMARC's title, and no 245."""
        has_200 = False
        for tag, _ in self.fields:
            if tag == "245":
                return False
            has_200 = has_200 or tag == "200"
        return has_200

    @property
    def is_bare_deletion(self) -> bool:
        """Whether it is only an order to delete the record that it names."""
        return self.leader[5] == "d" and all(field.is_control for field in self.fields)

    def pack(self) -> bytes:
        """Return the stored form. It has no lengths, so no size is too large for it.

        The two terminators serve as separators because no reader lets them into a value.
        """
        head = self.leader + RECORD_END + self.original if self.original else self.leader
        return FIELD_END.join([head, *map(RECORD_END.join, self.fields)]).encode()

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        """Return the record that `pack` made these bytes from."""
        head, _, body = data.decode().partition(FIELD_END)
        leader, _, original = head.partition(RECORD_END)
        parts = body.replace(FIELD_END, RECORD_END).split(RECORD_END) if body else []
        pairs = zip(parts[::2], parts[1::2], strict=True)
        return cls(leader, list(map(_as_field, pairs)), original)


def with_only(packed: bytes, tags: tuple[str, ...]) -> bytes:
    """Return a packed record with no fields but those that have these tags."""
    head = packed.partition(FIELD_END.encode())[0]
    return b"".join([head, *_fields_tagged(tags).findall(packed)])


@lru_cache
def _fields_tagged(tags: tuple[str, ...]) -> re.Pattern[bytes]:
    any_tag = "|".join(map(re.escape, tags))
    return re.compile(f"{FIELD_END}(?:{any_tag}){RECORD_END}[^{FIELD_END}]*".encode())


def identifier_in(packed: bytes) -> str | None:
    """Return the `identifier` of a packed record, without unpacking its other fields."""
    text = packed.decode()
    fields = [Field(*found) for found in _IDENTIFYING.findall(text)]
    return Record(text.partition(FIELD_END)[0], fields).identifier


def identifier_of(number: str, agency: str, kind: str = "") -> str | None:
    number, agency = number.strip().replace(SUBFIELD, ""), agency.strip().replace(SUBFIELD, "")
    return SUBFIELD.join((number, agency, kind)) if number else None
