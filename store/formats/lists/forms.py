"""The headings under which patrons seek what a list says of a book's format and its readers."""

import re

from store.folding import fold

_FOR_CHILDREN, _FOR_TEENAGERS = "Juvenile works", "Young adult works"
_FORMATS = {
    r"\bLARGE (PRINT|TYPE)\b|^LP$": "Large print books",
    r"\b(AUDIO ?(BOOK|CD)|TALKING BOOK)": "Audiobooks",
    r"\bBOARD BOOK": "Board books",
    r"\bPICTURE BOOK": "Picture books",
}
_TEENAGERS = "TEENS?|TEENAGERS?|YA|YOUNG ADULTS?|YOUTH|ADOS?|JUGEND(?:LICHE|BUCH)?"
_CHILDREN = (
    "CHILD|CHILDRENS?|KIDS?|JUNIORS?|JUVENILE|MIDDLE GRADE|PRESCHOOL|TODDLERS?"
    "|(?:BOARD|CHAPTER|PICTURE) BOOKS?|(?:EARLY|EASY) READERS?"
    "|ENFANTS?|JEUNESSE|KINDER(?:BUCH)?|INFANTIL"
)
# After these words, a genre is still named for its readers. Child care is not.
_KINDS = (
    "BIOGRAPHY|BOOKS?|CLASSICS?|COLLECTION|FANTASY|FICTION|GRAPHIC NOVELS?|LITERATURE|MYSTERY"
    "|NON ?FICTION|NOVELS?|PICTURE BOOKS?|POETRY|REFERENCE|ROMANCE"
)
_SCHOOL_YEAR = "(?:GRADES? |YEARS? |Y)"
# The first that an audience has decides.
_AUDIENCES = {
    "PARENTS?|TEACHERS?|LEADERS?": "",
    f"{_SCHOOL_YEAR}[1-6]|KS ?[12]|(?:PRE ?)?K|EYFS|KINDERGARTEN|RECEPTION": _FOR_CHILDREN,
    f"{_SCHOOL_YEAR}(?:[7-9]|1[0-3])|KS ?[345]": _FOR_TEENAGERS,
    f"{_TEENAGERS}|(?:HIGH|MIDDLE) SCHOOL|SECONDARY": _FOR_TEENAGERS,
    f"{_CHILDREN}|BABIES|ELEMENTARY|PRIMARY": _FOR_CHILDREN,
}
_AGES = re.compile(
    r"(?i)(?<![0-9])([0-9]{1,2}) ?(?:(?:[-–]|to) ?[0-9]{1,2}(?![0-9])|\+|and up|years|jahre)"
)
_FIRST_TEENAGE, _FIRST_ADULT = 12, 18
_LONGEST = 60


def heading_for_format(text: str) -> str:
    """Return the heading for a format such as Audio CD, if there is one."""
    words = fold(text)
    return next((heading for form, heading in _FORMATS.items() if re.search(form, words)), "")


def heading_for_genre(text: str) -> str:
    """Return the heading for the readers of a genre such as `Junior fiction`, if it names them."""
    words = fold(text[:_LONGEST])
    for readers, heading in ((_TEENAGERS, _FOR_TEENAGERS), (_CHILDREN, _FOR_CHILDREN)):
        if re.fullmatch(f"(?:{readers})(?: (?:{_KINDS}))?", words):
            return heading
    return ""


def heading_for_audience(text: str) -> str:
    """Return the heading for an audience such as `Teens`, `Grades 3-6` or `4-8`, if it is young."""
    words = fold(text[:_LONGEST])
    for readers, heading in _AUDIENCES.items():
        if re.search(rf"\b(?:{readers})\b", words):
            return heading
    if not (ages := _AGES.search(text[:_LONGEST])) or int(ages[1]) >= _FIRST_ADULT:
        return ""
    return _FOR_TEENAGERS if int(ages[1]) >= _FIRST_TEENAGE else _FOR_CHILDREN


def with_nonfiction_joined(text: str) -> str:
    """Write Non-fiction as one word, or a search for fiction would find it."""
    return re.sub(r"(?i)\b(non)[- ]fiction", r"\1fiction", text)
