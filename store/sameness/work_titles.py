"""The part of a title that names a work, and the words that only one edition may have around it."""

import re
from itertools import takewhile

from store.describing.description import without_article
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Field

AFTER_THE_TITLE = (
    r"[:;=]|, or[, ]| [(\[]|, (?:The|An?)\b(?! \w)|(?:, \w+| [0-9]+[a-z]{2}) [Ee]d(?:ition|\b)"
    r"|, (?:[Pp]rince|[Tt]he [Mm]oor) of "
)
"""A pattern for what follows a title where no subfield sets it apart, as in `Hobbit, The`."""

IN_A_SERIES = re.compile(r"\(([^()#]+?),? (?:#|[Bb]ook )([0-9]+(?:\.5)?)\)")
"""A series and a number, as booksellers add them: Catching Fire (The Hunger Games, #2)."""

OF_A_KIND = re.compile(
    r"(?:(?:COMPLETE|COLLECTED|SELECTED|NEW|AND|POETICAL|PROSE|DRAMATIC|LITERARY|SHORT|ANNUAL) )*"
    r"(?:WORKS|WRITINGS|SELECTIONS|POEMS|POETRY|VERSES?|PLAYS|ESSAYS|NOVELS|FICTION|STORIES|TALES"
    r"|LETTERS|CORRESPONDENCE|PAPERS|DIARIES|JOURNALS?|SPEECHES|SERMONS|LECTURES|INTERVIEWS|SONGS"
    r"|REPORTS?|CATALOG(?:UE)?|PROCEEDINGS|LAWS(?: ETC.*)?|TREATIES ETC|\w+ MUSIC"
    r"|OEUVRES|POEMES|POESIES?|WERKE|GEDICHTE|BRIEFE|OBRAS|POEMAS|POESIAS?|CUENTOS|OPERE)"
    r"(?: COMPLETES| COMPLETAS)?"
)
"""Titles that tell the kind of a book. One author may have several, each with other contents."""

SAYS_NOTHING = re.compile(
    r"THE|AN?|LARGE (?:PRINT|TYPE)(?: EDITION)?|PAPERBACK|HARDBACK|HARDCOVER|UNABRIDGED"
    r"|AUDIO ?(?:BOOK|CD)|(?:\w+ )?TIE IN(?: EDITION)?|REVISED(?: AND \w+)?"
    r"|(?:\w+ ){1,3}CLASSICS"
    r"|(?:[0-9]+[A-Z]+|SECOND|THIRD|FOURTH|FIFTH|SIXTH|NEW|REVISED|UPDATED|EXPANDED)"
    r"(?: ANNIVERSARY)? ED(?:ITION)?"
    r"|(?:OR|WITH|BY|TRANSLATED|EDITED) .*|(?:AN )?AUTHORITATIVE TEXTS?(?: .*)?"
    r"|(?:THE |AN? )?(?:NEW )?(?:ANNOTATED|BILINGUAL|CRITICAL|ILLUSTRATED|VARIORUM) EDITION"
    r"|(?:AN? )?(?:NOVEL|ROMANCE|TALE|STORY|POEMS?|PLAY|TRAGEDY|COMEDY|DRAMA|MEMOIR|MYSTERY"
    r"|THRILLER|BIOGRAPHY|HISTORY|ROMAN|NOVELA|ROMANZO)(?: IN \w+ ACTS?)?"
)
"""A subtitle that one edition may have and the next lack: a form, a second title, or a preface."""

DESCRIBES = re.compile(
    r"(?:BEING|COMPRISING|CONTAINING|EMBRACING|GIVING|IN WHICH|TOGETHER WITH|WRITTEN) .*"
    r"|(?:PRINCE|THE MOOR) OF \w+"
    r"|THE .* EDITION|AN? (?!.*\b(?:APPROACH|COMPANION|GRAPHIC|GUIDE|HANDBOOK|MANUAL|REPORT"
    r"|SCREENPLAY|SELECTION|SEQUEL|SUMMARY|SUPPLEMENT|WORKBOOK)\b).*"
)
"""A subtitle that tells more. An edition may lack it, but two such may be of two works."""

OTHER_VERSION = re.compile(
    r"\b(?:COMIC|GRAPHIC NOVEL|MANGA|PLAYSCRIPT|(?:CLIFFS?|SPARK|YORK) ?NOTE|STUDY GUIDE|WORKBOOK"
    r"|(?:INSTRUCTOR|TEACHER)(?=S? (?:BOOK|ED|GUIDE|HANDBOOK|MANUAL))|^(?:FOUNDATION|HIGHER)$)"
)
"""In a series or an edition statement, these show an adaptation or a companion of a work."""

_BEFORE_THE_TITLE = re.compile("(?:(?:THE|AN?) )?(?:(?:TRAGEDY|TRAGEDIE|COMEDY) OF (?:THE )?)?")
_BEFORE_A_NAME = frozenset(("OF", "BY", "DE", "DI", "VON"))


def work_named_by(uniform_title: Field) -> str:
    """Return a uniform title without its article, unless it is such as Poems or Selections."""
    count = uniform_title.indicators[0 if uniform_title.tag in MARC21["main entry"].tags else 1 :]
    title = without_article(uniform_title.first("a"), count[:1])
    is_collective = uniform_title.first("k") or OF_A_KIND.fullmatch(fold(title))
    return "" if is_collective else title


def bare_title(title: str, maker: str) -> str:
    """Return MACBETH for SHAKESPEARES TRAGEDY OF MACBETH. Both arguments are folded."""
    title = title.replace(" & ", " AND ")
    if maker and maker.partition(" ")[0] in title:
        bare = _unadorned(" ".join(_without_name(title.split(), maker.split())))
        if bare and not OF_A_KIND.fullmatch(bare):
            return bare
    return _unadorned(title)


def _unadorned(title: str) -> str:
    return _BEFORE_THE_TITLE.sub("", title, count=1)


def _without_name(words: list[str], name: list[str]) -> list[str]:
    """Take an author's name from either end of a title. An epithet may follow it."""
    surname = name[0]
    for at, word in enumerate(words):
        if word == f"{surname}S" and set(words[:at]) <= set(name):
            return words[at + 1 :]
        if word in _BEFORE_A_NAME:
            named = list(takewhile(name.__contains__, words[at + 1 :]))
            after = words[at + 1 + len(named) :]
            if surname in named and (not after or after[0] == "THE"):
                return words[:at]
    return words
