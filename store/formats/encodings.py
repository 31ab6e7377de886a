"""Turning a record's bytes into text."""

import codecs
import re

from store.errors import BadInput
from store.formats import marc8
from store.formats.base import Flaw
from store.record import FIELD_END

MARC8 = "marc-8"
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
    data: bytes, encoding: str | None, *, claims_unicode: bool
) -> tuple[list[str], list[Flaw]]:
    """The values of fields that are joined by field terminators, and what was wrong with them.

    Leaders lie, so the bytes have the first word: text in another encoding is hardly ever
    valid UTF-8 by chance.
    """
    if encoding is None:
        if data.isascii():
            # MARC-8 writes whole scripts in ASCII's bytes, after an escape.
            is_unicode = claims_unicode and not _MARC8_ESCAPE.search(data)
            encoding = "utf-8" if is_unicode else MARC8
        else:
            try:
                return data.decode().split(FIELD_END), []
            except UnicodeDecodeError:
                encoding = "utf-8" if claims_unicode and _is_mostly_utf8(data) else MARC8
    if encoding == MARC8:
        values = [marc8.decode(value) for value in data.split(FIELD_END.encode())]
    else:
        values = data.decode(encoding, "replace").split(FIELD_END)
    lost = "".join(values).count(marc8.UNKNOWN) - data.count(marc8.UNKNOWN.encode())
    if lost > 0:
        advice = "if the file has another encoding, name it with --encoding"
        return values, [Flaw(f"{lost} characters are not {encoding.upper()}; {advice}", lossy=True)]
    return values, []


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return text.count(marc8.UNKNOWN) * 2 <= sum(character > "\x7f" for character in text)
