r"""Hexadecimal in a key, as in `'SU/NURSING\FAA7\OBSTETRIC'`: the Berkeley variant of EBCDIC."""

_SUBFIELD = 0xFA
_ENDS = {0x25, 0x26, 0x37}  # of line, field and record
_LAST_ACCENT = 0x31
# Where the library character set departs from code page 037.
_SPECIAL = {
    **dict(zip(b"\x51\x52\x53\x54\x6a", "ʹʺʼʻ£", strict=True)),
    **dict(zip(b"\x8a\x8b\x8c\x8d\x8e\x8f\x9a\x9b\x9c\x9d", "æđðıłœơøþư", strict=True)),
    **dict(zip(b"\xca\xcb\xce\xcf\xda\xdb\xdc\xdd", "ÆĐŁŒƠØÞƯ", strict=True)),
}


def decode(data: bytes) -> str:
    """The text. A subfield's delimiter and code are a blank; accents go, as folding drops them."""
    text, remaining = "", iter(data)
    for byte in remaining:
        if byte == _SUBFIELD:
            # With no code after it, the code may be the next letter typed, as after a `$`.
            text += "$" if next(remaining, None) is None else " "
        elif byte in _ENDS:
            text += " "
        elif byte > _LAST_ACCENT:
            text += _SPECIAL.get(byte) or bytes([byte]).decode("cp037")
    return text
