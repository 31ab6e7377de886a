"""MARC-8, the character encoding of MARC 21 before Unicode.

Bytes below 0x80 come from one character set (G0) and the rest from another (G1); escape
sequences change either. An accent comes before its letter, where Unicode puts it after.
The tables are pymarc's; its decoder is not used because it drops what it cannot map.
"""

import re
from functools import cache

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_ESCAPE = re.compile(rb"\x1b(?:([gbps])|(?:\$?([(,)\-])|\$)!?([\x30-\x7e]))")
_CHARACTER_REFERENCE = re.compile(b"&#x([0-9A-Fa-f]{4,6});")
# Some systems forget to leave Greek before punctuation and numbers, and escape into it again later.
_BACK_FROM_GREEK = re.compile(rb"\x1b\(S[^\x1b\x1f,.:=0-9]*")
_SUBFIELD = 0x1F
UNKNOWN = "\ufffd"


@cache
def _character_sets() -> dict[int, dict[int, tuple[str, bool]]]:
    """Return each set's characters and whether they combine, by code without its high bits."""
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    sets = {
        name: {code & 0x7F7F7F: (chr(point), bool(mark)) for code, (point, mark) in table.items()}
        for name, table in CODESETS.items()
    }
    sets[_EAST_ASIAN].update({code: (chr(point), False) for code, point in ODD_MAP.items()})
    return sets


def decode(data: bytes) -> str:
    """Decode one field of MARC-8, giving U+FFFD for each code that means nothing."""
    if data.isascii() and b"\x1b" not in data and b"&#x" not in data:
        return data.decode()
    text = _decode(data)
    if UNKNOWN in text and b"\x1b(S" in data:
        return _decode(_BACK_FROM_GREEK.sub(b"\\g<0>\x1b(B", data))
    return text


def _decode(data: bytes) -> str:
    sets, working = _character_sets(), [_ASCII, _ANSEL]
    text: list[str] = []
    accents: list[str] = []
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B and (escape := _ESCAPE.match(data, at)):
            shortcut, target, name = escape.groups()
            is_g1 = target in (b")", b"-")
            working[is_g1] = _ASCII if shortcut == b"s" else (shortcut or name)[0]
            at = escape.end()
            continue
        if byte == _SUBFIELD:  # its code is ASCII whatever the working set
            end = at + 1 + data[at + 1 : at + 2].isalnum()
            text += [*accents, data[at:end].decode()]
            accents.clear()
            at = end
            continue
        name = _ANSEL if 0x80 <= byte < 0xA0 else working[byte >= 0x80]
        width = 3 if name == _EAST_ASIAN and byte > 0x20 else 1
        code = int.from_bytes(data[at : at + width]) & 0x7F7F7F
        if name == _ASCII and (reference := _referenced(data, at)):
            (character, width), combines = reference, False
        elif (byte <= 0x20 and byte != 0x1B) or byte == 0x7F:
            character, combines = chr(byte), False
        else:
            character, combines = sets.get(name, {}).get(code, (UNKNOWN, False))
        if character in (UNKNOWN, "\x1b"):
            character, width = UNKNOWN, len(data[at : at + width].partition(b"\x1f")[0])
        if combines:
            accents.append(character)
        else:
            text += [character, *accents]
            accents.clear()
        at += width
    return "".join(text + accents)


def _referenced(data: bytes, at: int) -> tuple[str, int] | None:
    """Return the character and the length of any reference here, such as `&#x4E2D;`."""
    if data[at] == ord("&") and (found := _CHARACTER_REFERENCE.match(data, at)):
        point = int(found[1], 16)
        if 0x20 <= point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF:
            return chr(point), len(found[0])
    return None
