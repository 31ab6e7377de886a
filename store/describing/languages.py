"""MARC's language codes, which are those of ISO 639-2 for bibliographies."""

from contextlib import suppress
from functools import lru_cache


@lru_cache(maxsize=1024)
def language_name(code: str) -> str:
    """Return the English name of a language, or its code if the name is unknown."""
    from iso639 import Lang  # it reads a megabyte of tables
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    with suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        return Lang(code.lower()).name
    return code


@lru_cache(maxsize=1024)
def language_code(written: str) -> str:
    """Return the MARC code for a name or ISO code, such as `English` or `fra`, if it has one."""
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    word = written.strip().replace("_", "-").partition("-")[0]
    with suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        return Lang(word.lower() if len(word) <= 3 else word.title()).pt2b
    return ""
