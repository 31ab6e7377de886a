"""MARC's language codes, which are those of ISO 639-2 for bibliographies."""

from contextlib import suppress
from functools import lru_cache

from store.folding import fold


@lru_cache(maxsize=1024)
def language_name(code: str) -> str:
    """Return the English name of a language, or its code if the name is unknown."""
    from iso639 import Lang  # it reads a megabyte of tables
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    with suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        return Lang(code.lower()).name
    return code


@lru_cache(maxsize=1024)
def language_tag(code: str) -> str:
    """Return the tag by which the web knows a language, such as `de` for `ger`, if it has one."""
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    with suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        language = Lang(code.lower())
        return language.pt1 or language.pt3 or language.pt5
    return ""


@lru_cache(maxsize=1024)
def language_code(written: str) -> str:
    """Return the MARC code for a name or ISO code, such as `English` or `fra`, if it has one."""
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    word = written.strip().replace("_", "-").partition("-")[0]
    with suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        return Lang(word.lower() if len(word) <= 3 else word.title()).pt2b
    return ""


@lru_cache(maxsize=1024)
def language_codes(written: str) -> tuple[str, ...]:
    """Return the MARC codes that a name or a code can mean. Greek is both ancient and modern."""
    from iso639 import iter_langs

    if code := language_code(written):
        return (code,)
    name = f" {fold(written)} "
    known = (
        (language for language in iter_langs() if language.pt2b) if len(name.strip()) > 3 else ()
    )
    return tuple(language.pt2b for language in known if name in f" {fold(language.name)} ")
