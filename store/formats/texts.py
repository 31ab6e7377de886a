"""From bytes to text. chardet tells every encoding but MARC's own, which `encodings` has."""

import codecs
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from store.errors import BadInput

UTF8, MARC8, ISO5426 = "utf-8", "marc-8", "iso-5426"
WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
UNICODE = (UTF8, *WIDE)
CODE_PAGES = (
    *("cp1252", "iso8859-1", "cp850", "mac-roman"),
    *("cp1250", "iso8859-2", "cp852", "cp1254", "cp1257"),
    *("cp1251", "cp866", "koi8-r", "koi8-u", "iso8859-5"),
    *("cp1253", "cp1255", "cp1256", "cp874"),
    *("gb18030", "big5", "cp932", "cp949"),
)
# A narrower name stands for what is meant by it, as on the web.
_MEANT = {"ascii": UTF8, "iso8859-1": "cp1252"}
_EVERY_ASCII_BYTE = bytes(range(0x1D, 0x7F))
_CAPITALS = re.compile(rb"[A-Z]{2,}")


def encoding_of(data: bytes, among: Sequence[str]) -> str:
    """Return the likeliest of these encodings, or the first if none fits."""
    if UTF8 in among and _is_utf8(data):
        return UTF8
    import chardet  # its models take a tenth of a second and 25 MB

    # Its models know words in small letters, and card decks are all in capitals.
    data = _CAPITALS.sub(lambda word: word[0].lower(), data)
    found = chardet.detect(
        data, include_encodings=("ascii", *among), no_match_encoding=among[0], max_bytes=sys.maxsize
    )
    return as_meant(codecs.lookup(found["encoding"] or among[0]).name)


def _is_utf8(data: bytes) -> bool:
    """UTF-16 of Latin letters would decode as well, but it has a zero byte beside each."""
    try:
        return "\0" not in data.decode()
    except UnicodeDecodeError:
        return False


def checked_encoding(name: str) -> str:
    """Return the usual name of an encoding that a user asked for."""
    spelled = re.sub("[-_ ]", "", name.lower())
    if spelled in ("marc8", "ansel", "iso5426"):
        return ISO5426 if spelled == "iso5426" else MARC8
    with suppress(LookupError, ValueError):
        usual = codecs.lookup(name).name.removesuffix("-sig")
        if usual in WIDE or _EVERY_ASCII_BYTE.decode(name) == _EVERY_ASCII_BYTE.decode():
            return usual
    raise BadInput(f"records cannot be read as {name}; try utf-8, marc-8, cp1252 or cp1251")


def as_meant(encoding: str) -> str:
    return _MEANT.get(encoding, encoding)


def decode_text(data: bytes, errors: str = "strict") -> str:
    """Decode a text that is in some form of Unicode."""
    return tidied(data.decode(encoding_of(data, UNICODE), errors))


def tidied(text: str) -> str:
    """Return a file's text without its byte-order mark, and with every line ending in LF."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def text_of(name: str, data: bytes, encoding: str | None, notice: Callable[[str], None]) -> str:
    """Decode a file. If it is not Unicode and no encoding is named, guess one and call `notice`."""
    if not encoding:
        encoding = encoding_of(data, UNICODE + CODE_PAGES)
        if encoding not in UNICODE:
            notice(f"{name} is not UTF-8, and is read as {encoding.upper()}.")
    try:
        return tidied(data.decode(checked_encoding(encoding)))
    except (UnicodeError, LookupError):
        raise BadInput(f"{name} is not text in {encoding}; save it as UTF-8") from None
