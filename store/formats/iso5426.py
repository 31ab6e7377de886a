"""ISO 5426, the Latin letters of UNIMARC before Unicode. An accent comes before its letter."""

import re

_ACCENTS = "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b"
_ACCENTS += "\u031b\u030c\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d"
_ACCENTS += "\ufffd\ufe20\ufe21\ufe23"
_SIGNS = "\ufffd¡„£$¥†§′‘“«♭©℗®ʻʼ‚\ufffd\ufffd\ufffd‡·″’”»♯ʹʺ¿"
_LETTERS = "\ufffdÆĐ\ufffd\ufffd\ufffdĲ\ufffdŁØŒ\ufffdÞ\ufffd\ufffd\ufffd"
_LETTERS += "\ufffdæđð\ufffdıĳ\ufffdłøœßþ\ufffd\ufffd\ufffd"
_TABLE = dict(enumerate(_SIGNS + _ACCENTS + _LETTERS, 0xA0))


def decode(data: bytes) -> str:
    """Decode ISO 5426, giving U+FFFD for each code that means nothing."""
    reordered = re.sub(rb"([\xc0-\xdf]+)([^\x1d-\x1f\xc0-\xdf])", rb"\2\1", data)
    return reordered.decode("latin-1").translate(_TABLE)
