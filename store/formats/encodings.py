"""Turning a record's bytes into text."""

import codecs
import re

from store.errors import BadInput
from store.formats import marc8
from store.formats.base import Flaw
from store.record import FIELD_END

MARC8 = "marc-8"
_ADVICE = "if the file has another encoding, name it with --encoding"
_MARC8_ESCAPE = re.compile(rb"\x1b[($),\-gbps]")
_EVERY_ASCII_BYTE = bytes(range(0x1D, 0x7F))


def checked_encoding(name: str) -> str:
    """The usual name of an encoding that a user asked for."""
    if re.fullmatch("marc[-_ ]?8", name.lower()):
        return MARC8
    try:
        if _EVERY_ASCII_BYTE.decode(name) == _EVERY_ASCII_BYTE.decode():
            return codecs.lookup(name).name
    except (LookupError, UnicodeError):
        pass
    raise BadInput(f"records cannot be read as {name}; try utf-8, marc-8, cp1252 or cp1251")


def decode_fields(
    data: bytes, encoding: str | None, *, claims_unicode: bool, legacy: str = MARC8
) -> tuple[list[str], list[Flaw]]:
    """The values of fields that are joined by field terminators, and what was wrong with them.

    Without an `encoding` they are UTF-8, or if they cannot be, the format's `legacy` encoding.
    """
    chosen = encoding or _likely_encoding(data, claims_unicode, legacy)
    if chosen == MARC8:
        values = [marc8.decode(value) for value in data.split(FIELD_END.encode())]
    else:
        values = data.decode(chosen, "replace").split(FIELD_END)
    if (lost := _lost_characters("".join(values), data)) > 0:
        return values, [Flaw(f"{lost} characters are not {chosen.upper()}; {_ADVICE}", lossy=True)]
    if claims_unicode and not encoding and chosen != "utf-8":
        return values, [Flaw(f"it is not UTF-8, and was read as {chosen.upper()}; {_ADVICE}")]
    return values, []


def _likely_encoding(data: bytes, claims_unicode: bool, legacy: str) -> str:
    """Leaders lie, so the bytes speak first: other text is hardly ever valid UTF-8 by chance."""
    if data.isascii():
        # MARC-8 writes whole scripts in ASCII's bytes, after an escape.
        is_marc8 = not claims_unicode or (
            _MARC8_ESCAPE.search(data) and marc8.UNKNOWN not in marc8.decode(data)
        )
        return MARC8 if is_marc8 else "utf-8"
    text = data.decode("utf-8", "replace")
    lost = _lost_characters(text, data)
    if lost and not (claims_unicode and lost * 2 <= sum(one > "\x7f" for one in text)):
        return legacy
    return "utf-8"


def _lost_characters(text: str, data: bytes) -> int:
    return text.count(marc8.UNKNOWN) - data.count(marc8.UNKNOWN.encode())
