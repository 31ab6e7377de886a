"""MARCXML, under any prefix and inside anything, such as an OAI-PMH or SRU response."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache

from store.errors import BadRecord
from store.formats.base import InputFormat, Parsed, Piece
from store.formats.encodings import Decoder
from store.formats.mending import checked_tag, data_field, mended
from store.formats.xmlrecords import NOT_IN_XML, cut_elements, parse_element, text_in
from store.record import FIELD_END, SUBFIELD, Field, Record

OPENING = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
)
CLOSING = b"</collection>\n"

_OWN_OPENING = '<record xmlns="http://www.loc.gov/MARC21/slim">'
_CONTROL_CHARACTERS = bytes(range(0x1D))
_ODD_CODE = re.compile(rb"\x1f[^a-z0-9]")
_ODD_FIELD = re.compile(
    rb"\x1e(?!00[0-9]\x1d[^\x1e\x1f]*+(?!\x1f)|(?!00)[0-9]{3}\x1d[ a-z0-9]{2}\x1f)"
)
MARC_ELEMENT = re.compile(
    rb"(?:<|&lt;)(?:[\w.-]{1,40}:)?(?:leader|controlfield|datafield)\b", re.IGNORECASE
)


def _recognises(head: bytes) -> bool:
    start = head[:1024].lstrip()
    return start.startswith(b"<") or b"<?xml" in start or bool(MARC_ELEMENT.search(head[:8192]))


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    return cut_elements(chunks, b"record", MARC_ELEMENT)


def _parse(data: bytes, decoder: Decoder) -> Parsed:
    if not (first := MARC_ELEMENT.search(data)):
        is_deleted = re.search(rb"""status\s*=\s*["']deleted""", data)
        cause = "OAI-PMH calls it deleted, but gives no 001" if is_deleted else "it is not MARC"
        raise BadRecord(cause)
    text, flaws, guess = decoder.decode(data)
    if first[0].startswith(b"&"):  # SRU may pack a record as a string
        text = html.unescape(
            text[text.index("&lt;") : text.rindex("&gt;") + 4] if "&gt;" in text else ""
        )
    root, remarks = parse_element(text)
    leader, fields = "", []
    for element in root.iter():
        kind = element.tag.rpartition("}")[2].lower()
        if kind == "leader":
            leader = text_in(element)
        elif kind == "controlfield":
            fields.append(Field(checked_tag(element.get("tag", "")), text_in(element)))
        elif kind == "datafield":
            subfields = [(child.get("code", ""), text_in(child)) for child in element]
            indicators = element.get("ind1"), element.get("ind2")
            subfields = subfields or [("a", text_in(element).strip())]
            fields.append(data_field(checked_tag(element.get("tag", "")), indicators, subfields))
    if "\n" in leader:
        leader = leader.strip()
    return mended(leader, fields, flaws + remarks, guess)


def _escaped(text: str) -> str:
    if text.isprintable():
        return html.escape(text, quote=False)
    # A parser would read a bare carriage return as a line feed.
    text = html.escape(text, quote=False).replace("\r", "&#13;")
    return NOT_IN_XML.sub(lambda found: f"<?tms U+{ord(found[0]):04X}?>", text)


def encode(record: Record) -> bytes:
    lines = ["<record>", f"  <leader>{_escaped(record.leader)}</leader>"]
    for field in record.fields:
        tag = html.escape(field.tag)
        if field.is_control:
            lines.append(f'  <controlfield tag="{tag}">{_escaped(field.value)}</controlfield>')
            continue
        first, second = map(html.escape, field.indicators)
        lines.append(f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">')
        lines += [
            f'    <subfield code="{html.escape(code)}">{_escaped(text)}</subfield>'
            for code, text in field.subfields
        ]
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>", ""]).encode()


def encode_packed(packed: bytes) -> str:
    """Return the stored form of a record as an element by itself, with a line for each field.

    A record that needs no special care, as nearly all do, takes a quarter of the time of `encode`.
    """
    if _needs_care(packed):
        return _OWN_OPENING + encode(Record.unpack(packed)).decode().removeprefix("<record>")[:-1]
    leader, *fields = html.escape(packed.decode(), quote=False).split(FIELD_END)
    lines = [
        f"{_field_opening(field[:8])}{field[8:]}</subfield></datafield>"
        if field[6:7] == SUBFIELD
        else f'<controlfield tag="{field[:3]}">{field[4:]}</controlfield>'
        for field in fields
    ]
    first, *rest = "\n".join([f"{_OWN_OPENING}<leader>{leader}</leader>", *lines]).split(SUBFIELD)
    subfields = [f'</subfield><subfield code="{one[0]}">{one[1:]}' for one in rest]
    return "".join([first, *subfields, "</record>"])


def _needs_care(packed: bytes) -> bool:
    """Return whether a stored record has a character, a tag or a code that is out of the usual."""
    return bool(
        len(packed.translate(None, _CONTROL_CHARACTERS)) < len(packed)
        or b"\xef\xbf" in packed  # such as U+FFFF
        or not packed.partition(b"\x1e")[0].decode().isprintable()
        or packed.endswith(b"\x1f")
        or _ODD_CODE.search(packed)
        or _ODD_FIELD.search(packed)
    )


@lru_cache(maxsize=4096)
def _field_opening(start: str) -> str:
    """Return the opening of a field and its first subfield, from its first eight characters."""
    tag, first, second, code = start[:3], start[4], start[5], start[7]
    return f'<datafield tag="{tag}" ind1="{first}" ind2="{second}"><subfield code="{code}">'


FORMAT = InputFormat("MARCXML", "line", _recognises, _cut, _parse)
