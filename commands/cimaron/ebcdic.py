r"""Hexadecimal in a key, as in `'SU/NURSING\FAA7\OBSTETRIC'`: the Berkeley variant of EBCDIC."""

_SUBFIELD = 0xFA
_SUBDIVISIONS = "vxyzVXYZ".encode("cp037")
_ENDS = {0x25, 0x26, 0x37}  # of line, field and record
_LAST_ACCENT = 0x31
# Where the library character set departs from code page 037.
_SPECIAL = {
    **dict(zip(b"\x51\x52\x53\x54\x6a", "ʹʺʼʻ£", strict=True)),
    **dict(zip(b"\x8a\x8b\x8c\x8d\x8e\x8f\x9a\x9b\x9c\x9d", "æđðıłœơøþư", strict=True)),
    **dict(zip(b"\xca\xcb\xce\xcf\xda\xdb\xdc\xdd", "ÆĐŁŒƠØÞƯ", strict=True)),
}


def decode(data: bytes) -> str:
    """Return the text, without accents, since folding drops them.

    A subfield's delimiter and code become a dash if they begin a subdivision, and else a blank.
    """
    text, remaining = "", iter(data)
    for byte in remaining:
        if byte == _SUBFIELD:
            code = next(remaining, None)
            if code is None:  # the next letter typed is the code, as after a `$`
                text += "$"
            else:
                text += "--" if code in _SUBDIVISIONS else " "
        elif byte in _ENDS:
            text += " "
        elif byte > _LAST_ACCENT:
            text += _SPECIAL.get(byte) or bytes([byte]).decode("cp037")
    return text
