"""Text files, as editors and shells save them."""

import codecs
from collections.abc import Callable
from contextlib import suppress

from store.errors import BadInput


def decode_text(data: bytes, errors: str = "strict") -> str:
    """Decode UTF-8, or what a byte-order mark or UTF-16's zeros show. Every line will end in LF."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, errors).replace("\r\n", "\n").replace("\r", "\n")


def text_of(name: str, data: bytes, encoding: str | None, notice: Callable[[str], None]) -> str:
    """Decode a file. If it is not Unicode and no encoding is named, guess one and call `notice`."""
    from store.formats.encodings import checked_encoding, guess_code_page

    if not encoding:
        with suppress(UnicodeError):
            return decode_text(data)
        encoding = guess_code_page(data)
        notice(f"{name} is not UTF-8, and is read as {encoding.upper()}.")
    try:
        return decode_text(data.decode(checked_encoding(encoding)).encode())
    except (UnicodeError, LookupError):
        raise BadInput(f"{name} is not text in {encoding}; save it as UTF-8") from None
