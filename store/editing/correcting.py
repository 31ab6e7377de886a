"""Putting a title or an imprint that was typed as plain text in place of a record's own.

Only what was typed changes. The rest of the field, and the fields beside it, stay as they were.
"""

import re
import unicodedata

from store.describing.description import TITLE_SUBFIELDS, find_year, publication_fields, readable
from store.editing.merging import with_field
from store.folding import fold
from store.record import SUBFIELD, Field, Record

_ARTICLES = {
    "eng": "the a an",
    "fre": "le la les l' un une",
    "ger": "der die das ein eine",
    "spa": "el la los las un una",
    "ita": "il lo la i gli le l' un uno una un'",
    "por": "o a os as um uma",
    "dut": "de het een",
}
_PAGINATION = re.compile(
    r"(?:(?<=[,.;] )|^)(?:[ivxlc]+, )?\[?[0-9]+\]?(?:, \[[0-9]+\])?"
    r" ?(?:pp?|v|pages|leaves|volumes?)\b"
)


def with_title(record: Record, text: str) -> Record:
    """Return the record with this title in its first 245.

    The statement of responsibility stays, unless the text has one after ` / `.
    """
    old = next(record.tagged("245"))
    title, _, responsibility = text.partition(" / ")
    proper, _, subtitle = title.partition(" : ")
    medium = old.first("h").rstrip(" /:;=.")
    parts = [
        ("a", "", proper),
        ("h", "", medium),
        ("b", " :", subtitle),
        ("c", " /", responsibility or old.first("c")),
    ]
    value = ""
    for code, punctuation, part in parts:
        if part.strip():
            value += punctuation + SUBFIELD + code + part.strip()
    others = [one for one in old.subfields if one.code not in TITLE_SUBFIELDS + "ch"]
    links = "".join(SUBFIELD + code + part for code, part in others)
    count = _nonfiling_count(proper.strip(), old, record.control("008")[35:38])
    return _replaced(record, old, Field("245", f"{old.indicators[0]}{count}{links}{value}"))


def _nonfiling_count(title: str, old: Field, language: str) -> int:
    """Keep the count if the title begins as it did, and else look for one of its articles."""
    count = int(old.indicators[1]) if old.indicators[1] in "123456789" else 0
    new, before = (unicodedata.normalize("NFD", one).lower() for one in (title, old.first("a")))
    if count and new[:count] == before[:count]:
        return count
    for article in _ARTICLES.get(language, _ARTICLES["eng"]).split():
        start = article if article.endswith("'") else article + " "
        if new.replace("’", "'").startswith(start):
            was_filed = not count and before.startswith(start)  # as in "A is for apple"
            return 0 if was_filed else len(start)
    return 0


def with_imprint(record: Record, text: str) -> Record:
    """Return the record with this place, publisher and date.

    The physical description changes only if the text ends in one, as in `Pike, 1999. 120 p.`
    """
    pages = _PAGINATION.search(text)
    imprint = text[: pages.start()].strip() if pages else text
    if imprint:
        record = _with_publication(record, imprint)
    return _with_collation(record, text[pages.start() :]) if pages else record


def _with_publication(record: Record, text: str) -> Record:
    old = next((one for one in publication_fields(record) if one.tag != "880"), None)
    year = re.search(r"(?:(?<=, )|^)\[?(?:c|©|ca\. )?[0-9]{4}[^A-Za-z]*$", text)
    names, date = (text[: year.start()], year[0]) if year else (text, "")
    place, publisher = _cut(names, " : ") if " : " in names else _cut(names, ", ")
    value = _subfields(a=place, b=publisher, c=date)
    if old is None:
        return with_field(record, Field("260", "  " + value))
    # Links to other fields stand first, and the printer last.
    links = "".join(SUBFIELD + code + part for code, part in old.subfields if code.isdigit())
    printer = "".join(SUBFIELD + code + part for code, part in old.subfields if code in "efg")
    record = _replaced(record, old, Field(old.tag, old.indicators + links + value + printer))
    fixed, new_year = record.control("008"), find_year(date)
    if new_year and fixed[7:11] == find_year(old.text("c")) != "":
        record = _replaced(
            record, Field("008", fixed), Field("008", fixed[:7] + new_year + fixed[11:])
        )
    return record


def _with_collation(record: Record, text: str) -> Record:
    old = next(record.tagged("300"), None)
    if old and fold(readable(old)) == fold(text):
        return record
    rest, size = _cut(text, " ; ")
    extent, details = _cut(rest, " : ")
    if old is None:
        return with_field(record, Field("300", "  " + _subfields(a=extent, b=details, c=size)))
    if details or size:
        return _replaced(record, old, Field("300", "  " + _subfields(a=extent, b=details, c=size)))
    before = old.first("a")
    punctuation = before[len(before.rstrip(" :;+")) :]
    value = old.value.replace(f"{SUBFIELD}a{before}", f"{SUBFIELD}a{extent}{punctuation}", 1)
    return _replaced(record, old, Field("300", value))


def _cut(text: str, punctuation: str) -> tuple[str, str]:
    """Cut the text after the first such punctuation, which stays with the first part."""
    before, found, after = text.partition(punctuation)
    return before + found, after


def _subfields(**texts: str) -> str:
    return "".join(SUBFIELD + code + text.strip() for code, text in texts.items() if text.strip())


def _replaced(record: Record, old: Field, new: Field) -> Record:
    fields = list(record.fields)
    fields[fields.index(old)] = new
    return Record(record.leader, fields)
