"""The order of a list of references."""

import re

from store.describing.books import kind_of
from store.describing.cited import CitedWork
from store.describing.description import Description, without_article
from store.describing.styles import mla
from store.describing.styles.phrases import leading_names
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Record

# These file before any letter, so that Loft comes before Loftus, and Loft alone before both.
_AFTER_A_PART, _AFTER_A_NAME = "\1", "\2"
_AND_OTHERS = "\U0010ffff"


def filing_key(style: str, record: Record) -> str:
    """Return the text by which a work stands in a list in one of `STYLES`.

    Surnames go letter by letter, and a work without any goes by its title. One author's works go
    by date in APA, with the undated first, and otherwise by title.
    """
    if kind_of(record):
        return ""
    description = Description(record)
    work = CitedWork(description)
    counts = (field.indicators[1:] for field in MARC21["title"].fields(description.record))
    title = _filed(without_article(work.title, next(counts, "")))
    date = "".join(f"{part:04}" for part in work.date)
    if style == "APA":
        people, rest = [name.with_initials for name in work.authors or work.editors], (date, title)
    else:
        people, rest = leading_names(work), (title, date)
    names = [
        _AFTER_A_NAME.join((_filed(name.surname), fold(name.forenames), name.suffix))
        for name in people
    ]
    if style == "MLA" and len(names) > mla.MOST_NAMES:
        names[1:] = [_AND_OTHERS]
    return _AFTER_A_PART.join((_AFTER_A_NAME.join(names) or title, *rest))


def authors_and_year(key: str) -> tuple[str, str]:
    """Return the start of a key for APA, by which the text of a paper cites the work."""
    names, _, rest = key.partition(_AFTER_A_PART)
    return names, rest.partition(_AFTER_A_PART)[0][:4]


def _filed(text: str) -> str:
    return fold(re.sub(r"^\W*(The|An?) (?=\w)", "", text)).replace(" ", "")
