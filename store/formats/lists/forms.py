"""The headings under which patrons seek what a list says of a book's format and its readers."""

import re

from store.folding import fold

_FOR_CHILDREN, _FOR_TEENAGERS = "Juvenile works", "Young adult works"
_TEENAGERS = "TEENS?|TEENAGERS?|YA|YOUNG ADULTS?|ADOS?|JUGEND(?:LICHE|BUCH)?"
_CHILDREN = (
    "CHILD|CHILDRENS?|KIDS?|JUNIORS?|JUVENILE|MIDDLE GRADE|PRESCHOOL|TODDLERS?"
    "|(?:BOARD|CHAPTER|PICTURE) BOOKS?|(?:EARLY|EASY) READERS?"
    "|ENFANTS?|JEUNESSE|KINDER(?:BUCH)?|INFANTIL"
)
# After these words, a genre is still named for its readers. Child care is not.
_SHELVED = (
    "AREA|BIOGRAPHY|BOOKS?|CLASSICS?|COLLECTION|CORNER|FANTASY|FICTION|GRAPHIC NOVELS?|LIBRARY"
    "|LITERATURE|MYSTERY|NON ?FICTION|NOVELS?|PICTURE BOOKS?|POETRY|REFERENCE|ROMANCE|ROOM|SECTION"
)
_AGES = re.compile(
    r"(?:ages? |ab )?([0-9]{1,2}) ?(?:(?:[-–]|to) ?[0-9]{1,2}|\+|and up|years|jahren?)",
    re.IGNORECASE,
)
_FIRST_TEENAGE, _FIRST_ADULT = 12, 18
_LONGEST = 60


def heading_for_format(text: str) -> str:
    """Return the heading for a format such as Audio CD, if there is one."""
    if re.search(r"(?i)\blarge[ -](print|type)\b", text):
        return "Large print books"
    return "Audiobooks" if re.search(r"(?i)\b(audio ?(book|cd)|talking book)", text) else ""


def heading_for_readers(text: str) -> str:
    """Return the heading for an audience or a genre such as `Junior fiction`."""
    words = fold(text[:_LONGEST])
    for readers, heading in ((_TEENAGERS, _FOR_TEENAGERS), (_CHILDREN, _FOR_CHILDREN)):
        if re.fullmatch(f"(?:{readers})(?: (?:{_SHELVED}))?", words):
            return heading
    return ""


def heading_for_ages(text: str) -> str:
    """Return the heading for an audience such as `4-8` or `13+`."""
    if not (ages := _AGES.match(text)) or int(ages[1]) >= _FIRST_ADULT:
        return ""
    return _FOR_TEENAGERS if int(ages[1]) >= _FIRST_TEENAGE else _FOR_CHILDREN
