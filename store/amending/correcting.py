"""Putting a title or an imprint that was typed as plain text in place of a record's own.

Only what was typed changes. The rest of the field, and the fields beside it, stay as they were.
"""

import re
import unicodedata
from dataclasses import replace

from store.amending.merging import with_field
from store.amending.spelling import shared_runs, shown, tokens_of
from store.amending.wording import Wording, line_of, with_line
from store.describing.dates import find_year
from store.describing.description import TITLE_SUBFIELDS, publication_fields, readable
from store.describing.tags import CODED_DATA, MARC21, OTHER_SCRIPT
from store.folding import fold
from store.record import Field, Record

TITLE = Wording("ab", starts={"b": " [:=] "}, joints={"b": " : "}, passes="fghknps", ends_at="c")
"""The title and its subtitle. The number and name of a part, and the medium, are left alone."""
RESPONSIBILITY = Wording("c", joints={"c": " / "}, follows="fghknps")
IMPRINT_JOINTS = {"b": " : ", "c": ", "}
WHOLE_TITLE = replace(TITLE, codes=TITLE_SUBFIELDS, passes="h")
_IMPRINT = Wording(
    "abc",
    starts={"c": r", (?=\[?(?:c|©|ca\. )?[0-9]{4}[^A-Za-z]*$)", "b": " : |, (?!.* : )"},
    joints=IMPRINT_JOINTS,
)
_YEAR_ALONE = re.compile(r"\[?(?:c|©|ca\. )?[0-9]{4}[^A-Za-z]*")
_COLLATION = Wording("abce", starts={"b": " : ", "c": " ; "}, joints={"b": " : ", "c": " ; "})
_PAGES_TAG = MARC21["pages"].tag
_EXTENT = Wording("a", only_first=True)
_BY_SOMEBODY = re.compile(r"(?:[a-z]+ ){0,3}by [^\W\da-z]")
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
    """Return the record with this title and subtitle in its first 245.

    The number and name of a part stay, unless the text has them too.
    """
    old = MARC21["title"].fields(record)[0]
    wording = min(TITLE, WHOLE_TITLE, key=lambda wording: _distance(line_of(old, wording), text))
    return with_field_replaced(record, old, retitled(record, old, text, wording))


def _distance(line: str, typed: str) -> int:
    """Return how many words only one of two lines has."""
    old, new = fold(line).split(), fold(typed).split()
    return len(old) + len(new) - 2 * sum(run.length for run in shared_runs(old, new))


def retitled(record: Record, old: Field, text: str, wording: Wording = TITLE) -> Field:
    """Return a 245 with another title.

    What follows ` / ` is a part of it, unless that is plainly the statement of responsibility.
    """
    field, (title, slash, rest) = old, shown(text).rpartition(" / ")
    is_statement = rest.rstrip(".") == line_of(old, RESPONSIBILITY).rstrip(".")
    if slash and " / " not in line_of(old, wording) and (is_statement or _BY_SOMEBODY.match(rest)):
        text, field = title, with_line(old, RESPONSIBILITY, rest)
    field = with_line(field, wording, text)
    if tokens_of(field.first("a"))[:2] == tokens_of(old.first("a"))[:2]:
        return field
    count = _nonfiling_count(field.first("a"), old, record.control(CODED_DATA)[35:38])
    if count or old.indicators[1].isdigit():
        return Field(field.tag, f"{field.value[0]}{count}{field.value[2:]}")
    return field


def _nonfiling_count(title: str, old: Field, language: str) -> int:
    """Keep the count if the title begins as it did, and else look for one of its articles."""
    count = int(old.indicators[1]) if old.indicators[1] in "123456789" else 0
    new, before = (unicodedata.normalize("NFD", text).lower() for text in (title, old.first("a")))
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
    text = shown(text)
    stated = next(
        (field for field in publication_fields(record) if field.tag != OTHER_SCRIPT), None
    )
    others = MARC21["other imprint"].fields(record)
    old = stated or next((field for field in others if field.indicators[1] == "0"), None)
    collation = next(record.tagged(_PAGES_TAG), None)
    cut = _start_of_collation(old, collation, text)
    record = _with_publication(record, old, text[:cut].strip())
    return _with_collation(record, collation, text[cut:]) if text[cut:] else record


def _start_of_collation(imprint: Field | None, collation: Field | None, text: str) -> int:
    """Return where the physical description begins in a text, or else the text's length."""
    if imprint and collation:
        before = tokens_of(shown(readable(imprint)) + " ")
        old, new = [*before, *tokens_of(shown(readable(collation)))], tokens_of(text)
        for run in shared_runs(old, new):
            if run.old < len(before) <= run.old + run.length:
                return len("".join(new[: len(before) - run.old + run.new]))
    pages = _PAGINATION.search(text)
    return pages.start() if pages else len(text)


def _with_publication(record: Record, old: Field | None, text: str) -> Record:
    if not text:
        return record
    field, wording = old or Field(MARC21["imprint"].tags[-1], "  "), _IMPRINT
    if _YEAR_ALONE.fullmatch(text):
        wording = Wording("c", joints=IMPRINT_JOINTS)
    with_printer = replace(wording, codes=wording.codes + "efg")
    wording = min(wording, with_printer, key=lambda own: _distance(line_of(field, own), text))
    new = with_line(field, wording, text)
    if new.value.endswith(f"{text[-4:]}."):  # an imprint is shown with its point, and this has none
        new = Field(new.tag, new.value[:-1])
    if old is None:
        return with_field(record, new)
    record = with_field_replaced(record, old, new)
    fixed, year = next(record.tagged(CODED_DATA), None), find_year(new.text("c"))
    if fixed and year and fixed.value[7:11] == find_year(old.text("c")) != "":
        dated = Field(CODED_DATA, fixed.value[:7] + year + fixed.value[11:])
        record = with_field_replaced(record, fixed, dated)
    return record


def _with_collation(record: Record, old: Field | None, text: str) -> Record:
    if old is None:
        return with_field(record, with_line(Field(_PAGES_TAG, "  "), _COLLATION, text))
    wording = min(_EXTENT, _COLLATION, key=lambda own: _distance(line_of(old, own), text))
    if re.search(" [:;] ", text):
        wording = _COLLATION
    return with_field_replaced(record, old, with_line(old, wording, text))


def with_field_replaced(record: Record, old: Field, new: Field | None) -> Record:
    """Return the record with another field, or none, in place of this one and not of its twin."""
    fields = list(record.fields)
    itself = (at for at, field in enumerate(fields) if field is old)
    at = next(itself, fields.index(old))
    fields[at : at + 1] = [new] if new else []
    return Record(record.leader, fields)
