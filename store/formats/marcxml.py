"""MARCXML, under any prefix and inside anything, such as an OAI-PMH or SRU response."""

import html
import re
from collections.abc import Iterator

from store.errors import BadRecord
from store.formats.base import InputFormat, Parsed, Piece
from store.formats.encodings import Decoder
from store.formats.mending import checked_tag, data_field, mended
from store.formats.xmlrecords import NOT_IN_XML, cut_elements, parse_element, text_in
from store.record import Field, Record

OPENING = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
)
CLOSING = b"</collection>\n"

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


FORMAT = InputFormat("MARCXML", "line", _recognises, _cut, _parse)
