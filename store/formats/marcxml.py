"""MARCXML."""

import re
from html import escape

from store.record import Record

OPENING = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
)
CLOSING = b"</collection>\n"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _escaped(text: str) -> str:
    # A parser would read a bare carriage return as a line feed.
    return escape(_NOT_IN_XML.sub("\ufffd", text)).replace("\r", "&#13;")


def encode(record: Record) -> bytes:
    lines = ["<record>", f"  <leader>{_escaped(record.leader)}</leader>"]
    for field in record.fields:
        tag = _escaped(field.tag)
        if field.is_control:
            lines.append(f'  <controlfield tag="{tag}">{_escaped(field.value)}</controlfield>')
            continue
        first, second = map(_escaped, field.indicators)
        lines.append(f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">')
        lines += [
            f'    <subfield code="{_escaped(code)}">{_escaped(text)}</subfield>'
            for code, text in field.subfields
        ]
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>", ""]).encode()
