"""Words with which a patron asks for a kind of book, and which no record is expected to have."""

import re

from store.catalog import Catalog
from store.finding.naming import by_another_name, by_initials
from store.finding.references import by_author, name_orders
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where

_BOOKS = frozenset({"BOOK", "BOOKS", "NOVEL", "NOVELS"})
_KINDS_OF_BOOK = _BOOKS.union(
    """BIOGRAPHIES BIOGRAPHY COOKBOOK COOKBOOKS FANTASY FICTION MYSTERIES MYSTERY POEMS POETRY
    ROMANCE ROMANCES STORIES STORY THRILLER THRILLERS WESTERNS""".split()  # noqa: SIM905
)
_PRAISE = frozenset(
    """AMAZING AWESOME BEST COOL DECENT EXCITING FAVORITE FAVOURITE FUN GOOD GREAT GRIPPING
    INTERESTING LOVELY NICE POPULAR REALLY RECOMMENDED SOME ANY VERY""".split()  # noqa: SIM905
)
# These begin the names of things too, such as the Great Lakes and popular music.
_OF_NAMES = ("GREAT", "POPULAR")
_IN_ORDER = "(?:IN|READING|IN READING) ORDER"
_OF_A_SERIES = re.compile(
    f" (?:(?:BOOKS? )?(?:SERIES|TRILOGY|SAGA)(?: BOOKS)?(?: {_IN_ORDER})?|(?:BOOKS )?{_IN_ORDER})$"
)
_MOST_READ = 20


def is_mere_talk(catalog: Catalog, words: list[str], at: int) -> bool:
    """Return whether a line's word is as in `good science fiction` or `novels set in ireland`."""
    word, before, after = words[at], words[:at], words[at + 1 :]
    if word == "SET":
        return after[:1] == ["IN"] and not _KINDS_OF_BOOK.isdisjoint(before[-1:])
    if word in ("SOMETHING", "READ") and words[-2:] == ["TO", "READ"] and len(words) > 3:
        # It is as `something funny to read`, and not as `teaching kids to read`.
        return words[-3] in _KINDS_OF_BOOK or (words[0] == "SOMETHING" and words[1] not in _PRAISE)
    is_opening = _PRAISE.union(("A", "AN", "THE")).issuperset(before)
    if not (word in _PRAISE and is_opening) or _KINDS_OF_BOOK.isdisjoint(after):
        return False
    if after[0] in _BOOKS:
        return True
    if word in _OF_NAMES and after[0] not in _KINDS_OF_BOOK:
        return False
    # It may be part of a subject or a title: `good friday books`, `best american short stories`.
    of_a_subject = Phrase(" ".join(words[at : at + 2]), Where.SUBJECT)
    of_a_title = Phrase(" ".join(words[at : at + 3]), Where.TITLE)
    return not (of_a_subject.likely(catalog) or of_a_title.likely(catalog))


def asks_for_a_new_book(catalog: Catalog, words: list[str]) -> bool:
    """Return whether a line is as `new john grisham`, and not as `new york`."""
    if len(words) < 3 or words[0] != "NEW":
        return False
    by = catalog.find("AU", f"{words[-1]} {' '.join(words[1:-1])} ")
    return bool(by and by & catalog.found_by(Word(words[-1], Where.PERSON)))


def asks_for_a_life(catalog: Catalog, words: list[str], at: int) -> bool:
    """Return whether a line's word is LIFE as in `the life of john adams`, who is a subject."""
    is_worded_so = words[:at] in ([], ["THE"]) and words[at : at + 2] == ["LIFE", "OF"]
    name = words[at + 2 :]
    if not (is_worded_so and len(name) > 1 and all(map(str.isalpha, name))):
        return False
    return any(catalog.find("SU", f"{order} ") for order in name_orders(name)[1:])


def series_meant_by(catalog: Catalog, words: list[str]) -> list[str]:
    """Return the words without an ending such as SERIES or IN ORDER, unless that is of a name."""
    line = " ".join(words)
    ending = _OF_A_SERIES.search(line)
    if not (ending and (name := words[: -len(ending[0].split())])):
        return words
    # `time series` is a subject, and `put your house in order` a title.
    is_a_series = Phrase(" ".join(name), Where.SERIES).likely(catalog)
    whole = Phrase(line if is_a_series else name[-1] + ending[0], Where.SUBJECT | Where.TITLE)
    if whole.find(catalog, among=whole.likely(catalog)[:_MOST_READ]):
        return words
    # Many a series is known only by its titles, or by its author.
    if is_a_series or Phrase(" ".join(name), Where.TITLE).likely(catalog):
        return name
    return name if _is_an_author(catalog, name) else words


def _is_an_author(catalog: Catalog, name: list[str]) -> bool:
    if by_author(catalog, name):
        return True
    return any(by_initials(catalog, name, Where.AUTHOR)) or any(
        by_another_name(catalog, name, Where.AUTHOR)
    )
