"""MARCXML, under any prefix and inside anything, such as an OAI-PMH or SRU response.

Each `record` element is cut out and parsed alone. So a fault costs only its own record, no root is
needed, and no parser ever sees a DTD, with the entities that could be hidden there.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from xml.etree import ElementTree

from store.errors import BadInput, BadRecord
from store.formats.base import InputFormat, Parsed, Piece, check_size
from store.formats.encodings import Decoder
from store.formats.mending import checked_tag, data_field, mended
from store.formats.remarks import Flaw
from store.record import Field, Record

OPENING = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
)
CLOSING = b"</collection>\n"

_LANDMARK = re.compile(
    rb"<(?:(?P<end>/)?(?:[\w.-]{1,40}:)?record(?=[\s>])[^<>]{0,2000}+>|!--|!\[CDATA\[|!ENTITY)",
    re.IGNORECASE,
)
_LONGEST_LANDMARK = 2100
_ENDINGS = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_MARC = re.compile(
    rb"(?:<|&lt;)(?:[\w.-]{1,40}:)?(?:leader|controlfield|datafield)\b", re.IGNORECASE
)
_PREFIX = re.compile(r"(</?)[\w.-]+:")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Such a character is written as an instruction, which other readers pass over.
_INSTRUCTION = re.compile(r"<\?tms U\+([0-9A-F]{4})\?>")
_REFERENCE = re.compile(r"&(?:#x([0-9A-Fa-f]{1,6});|#([0-9]{1,7});|(\w{1,32});)?")
# During parsing, each is replaced by a character of Unicode's last plane.
_SHELTER = 0x100000
_SHELTERED = re.compile("[\U00100000-\U0010001f\U0010fffe\U0010ffff]")


def _recognises(head: bytes) -> bool:
    start = head[:1024].lstrip()
    return start.startswith(b"<") or b"<?xml" in start or bool(_MARC.search(head[:8192]))


def declared_encoding(head: bytes) -> str:
    found = re.search(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head[:1024])
    return found[1].decode() if found else ""


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    held, at, line = b"", 0, 1  # `line` is that on which `held` begins
    opened: int | None = None
    for chunk in chunks:
        held += chunk
        counted = 0
        while found := _LANDMARK.search(held, at):
            if found[0].upper() == b"<!ENTITY":
                raise BadInput("it declares XML entities, which MARCXML has no use for")
            if ending := _ENDINGS.get(found[0].upper()):
                if (end := held.find(ending, found.end())) < 0:
                    at = found.start()
                    break
                at = end
                continue
            at = found.end()
            if opened is not None:
                data = held[opened : at if found["end"] else found.start()]
                line, counted = line + _line_ends(held, counted, opened), opened
                check_size(len(data), "line", line)
                if found["end"] or _MARC.search(data):  # or else it was only a wrapper
                    yield Piece(line, data)
            opened = None if found["end"] or found[0].endswith(b"/>") else found.start()
        else:
            at = max(at, len(held) - _LONGEST_LANDMARK)
        kept = at if opened is None else opened
        line, held, at = line + _line_ends(held, counted, kept), held[kept:], at - kept
        opened = None if opened is None else 0
        check_size(len(held), "line", line)
    if opened is not None or _MARC.search(held):
        yield Piece(line, held)


def _line_ends(data: bytes, start: int, end: int) -> int:
    return data.count(b"\n", start, end) or data.count(b"\r", start, end)


def _parse(data: bytes, decoder: Decoder) -> Parsed:
    if not (first := _MARC.search(data)):
        is_deleted = re.search(rb"""status\s*=\s*["']deleted""", data)
        cause = "OAI-PMH calls it deleted, but gives no 001" if is_deleted else "it is not MARC"
        raise BadRecord(cause)
    text, flaws, guess = decoder.decode(data)
    if first[0].startswith(b"&"):  # SRU may pack a record as a string
        text = html.unescape(
            text[text.index("&lt;") : text.rindex("&gt;") + 4] if "&gt;" in text else ""
        )
    text = _INSTRUCTION.sub(lambda found: chr(_SHELTER + int(found[1], 16)), text)
    root, remarks = _element(text)
    leader, fields = "", []
    for element in root.iter():
        kind = element.tag.rpartition("}")[2].lower()
        if kind == "leader":
            leader = _text(element)
        elif kind == "controlfield":
            fields.append(Field(checked_tag(element.get("tag", "")), _text(element)))
        elif kind == "datafield":
            subfields = [(child.get("code", ""), _text(child)) for child in element]
            indicators = element.get("ind1"), element.get("ind2")
            subfields = subfields or [("a", _text(element).strip())]
            fields.append(data_field(checked_tag(element.get("tag", "")), indicators, subfields))
    if "\n" in leader:
        leader = leader.strip()
    return mended(leader, fields, flaws + remarks, guess)


def _element(text: str) -> tuple[ElementTree.Element, list[Flaw]]:
    # Prefixes and attributes may rest on declarations that stood outside the record.
    text = re.sub(r"^(?:\s*<\?xml[^>]*>)?\s*(<\w+)[^>]*", r"\1", _PREFIX.sub(r"\1", text), count=1)
    if "<!DOCTYPE" in text.upper():
        raise BadRecord("it has a DTD inside it")
    try:
        return ElementTree.fromstring(text), []
    except ElementTree.ParseError:
        text = re.sub(r"""\s[\w.-]+:[\w.-]+=("[^"<]*"|'[^'<]*')(?=[^<>]*>)""", "", text)
        text = _NOT_IN_XML.sub(
            lambda found: _sheltered(found[0]), _REFERENCE.sub(_sound_reference, text)
        )
    try:
        return ElementTree.fromstring(text), [Flaw("it was not well-formed XML")]
    except ElementTree.ParseError as error:
        cause = str(error).partition(":")[0]
        raise BadRecord(
            f"it is not well-formed XML: {cause} in its line {error.position[0]}"
        ) from None


def _sound_reference(found: re.Match[str]) -> str:
    """Return valid XML for a bare ampersand, an HTML entity or a control character's number."""
    if found[1] or found[2]:
        code = int(found[1], 16) if found[1] else int(found[2])
        return _sheltered(chr(code)) if code < 0x20 and _NOT_IN_XML.match(chr(code)) else found[0]
    return html.escape(html5.get(f"{found[3]};", found[0]))


def _sheltered(character: str) -> str:
    return chr(_SHELTER + ord(character))


def _text(element: ElementTree.Element) -> str:
    text = "".join(element.itertext()) if len(element) else element.text or ""
    return text if text.isascii() else _SHELTERED.sub(lambda one: chr(ord(one[0]) - _SHELTER), text)


def _escaped(text: str) -> str:
    if text.isprintable():
        return html.escape(text, quote=False)
    # A parser would read a bare carriage return as a line feed.
    text = html.escape(text, quote=False).replace("\r", "&#13;")
    return _NOT_IN_XML.sub(lambda found: f"<?tms U+{ord(found[0]):04X}?>", text)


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
