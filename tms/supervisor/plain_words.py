"""Telling a search from a program's name, at SPECIFY PROGRAM."""

import re
from collections.abc import Sequence
from contextlib import suppress

from store.catalog import Catalog
from store.errors import StoreError, counted, sentence
from store.folding import fold
from tms import messages
from tms.interface.catalogs import OpenCatalog
from tms.interface.session import Session

SEARCH_PROGRAM, SCREEN_PROGRAM = "FIND", "SCREEN"

_SHORTEST_BEGINNING = 3
# A name of this length may have two slips.
_LONG_NAME = 7
_PLAIN_WORDS = re.compile(r"[^\W\d][\w'’]*(?:[ ,.:;!?-]+[\w'’]+)*[.!?]?")


async def invitation(session: Session) -> list[str]:
    """Return the lines that ask a newcomer to search."""
    try:
        info = (await session.open()).info
    except StoreError as error:
        return [sentence(error)]
    records = counted(info.size, "record", with_commas=True)
    has_screen = session.can_show_frames and SCREEN_PROGRAM in await session.programs()
    return [
        messages.INVITATION.format(title=" ".join(info.title.split()), records=records),
        messages.FURTHER_HINT,
        *([messages.SCREEN_HINT] if has_screen else []),
    ]


def names_meant(word: str, names: Sequence[str]) -> list[str]:
    """Return the names of which a word in capitals is the beginning, or a near miss."""
    from rapidfuzz.distance import OSA  # slow to import

    begun = [name for name in names if len(word) >= _SHORTEST_BEGINNING and name.startswith(word)]
    slips = {name: 2 if len(name) >= _LONG_NAME else 1 for name in names}
    return begun or [name for name in names if OSA.distance(word[:40], name) <= slips[name]]


async def is_near_miss(session: Session, line: str, names: Sequence[str]) -> bool:
    """Return whether a line looks like a mistyped order, and no record has all its words."""
    word, *others = line.upper().split()
    meant = names_meant(word, names)
    # `four quartets` is no TOUR, but `toru demo` is, and so is `cimarn2 freud`.
    has_arguments = others and (not others[0].isalpha() or others[0] in await codes(session))
    is_telling = word in names or (len(word) >= _LONG_NAME and not word.isalpha())
    if not meant or (others and not (has_arguments or (is_telling and len(others) == 1))):
        return False
    return not await has_every_word(session, line)


async def has_every_word(session: Session, line: str) -> bool:
    """Return whether a record of the default catalogue has all the words of a line."""
    with suppress(StoreError):
        return await (await session.open()).read(_has_every_word, line)
    return False


async def has_known_words(session: Session, text: str) -> bool:
    """Return whether each word of a text is a number, English, or in the default catalogue."""
    with suppress(StoreError):
        return await (await session.open()).read(_has_known_words, text)
    return False


async def is_title(session: Session, line: str, catalogs: Sequence[OpenCatalog] = ()) -> bool:
    """Return whether a line of several words is a very title, as `Tour de France` may be.

    It is sought in these catalogues, or else in the default one.
    """
    second = line.upper().split()[1:2]
    if second and _PLAIN_WORDS.fullmatch(line) and second[0] not in await codes(session):
        with suppress(StoreError):
            for opened in catalogs or [await session.open()]:
                if await opened.read(lambda catalog: catalog.stems.titled(line)):
                    return True
    return False


async def codes(session: Session) -> list[str]:
    return [info.code for info in await session.catalogs()]


def _has_known_words(catalog: Catalog, text: str) -> bool:
    from store.finding import is_real_word  # slow to import, with NumPy
    from store.ranking.criteria import Word

    return all(
        word.isdecimal() or Word(word).find(catalog) or is_real_word(word)
        for word in fold(text).split()
    )


def _has_every_word(catalog: Catalog, line: str) -> bool:
    from store.ranking.criteria import Word  # slow to import, with NumPy
    from store.text.tokens import COMMON_WORDS

    words = fold(line).split()
    first, *others = (
        Word(word).find(catalog) for word in set(words) - COMMON_WORDS or words or [""]
    )
    return bool(first.intersection(*others) if others else first)
