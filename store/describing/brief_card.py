"""A card as a patron wants it: each fact once, in everyday words. `card.py` has the full one."""

from collections.abc import Iterator

from store.describing.card import CardPart, link_of, link_to_series
from store.describing.description import Description, name_in, readable, trimmed
from store.describing.languages import language_name
from store.describing.materials import material_of
from store.describing.tags import MARC21, NOTES
from store.folding import fold
from store.record import Record

_NOTES_WITH_OWN_LABELS = (*MARC21["contents"].tags, *MARC21["summary"].tags)


def brief_card(record: Record) -> list[CardPart]:
    """Return the parts that go under a work's title."""
    work = Description(record)
    book, series = work.record, work.series
    parts = [
        *_names(work),
        *_other_titles(work),
        CardPart("Edition", work.edition),
        CardPart("Published", _imprint(work)),
        CardPart("In", _host(work)),
        CardPart("Format", _format(work)),
        CardPart("Series", " ; ".join(filter(None, series)), link_to_series(series)),
        CardPart("Language", "" if work.language in ("", "eng") else language_name(work.language)),
        CardPart("Summary", work.summary),
        *(CardPart("Contents", readable(field)) for field in MARC21["contents"].fields(book)),
        *_notes(work),
        *_subjects(work),
        *_numbers(work),
        *(CardPart("Online", url) for url in work.links if not _is_doi(work, url)),
        *(CardPart("Where", line) for line in work.whereabouts),
    ]
    firsts: dict[tuple[str, str], CardPart] = {}
    for part in parts:
        if part.text:
            firsts.setdefault((part.label, fold(part.text) or part.text), part)
    return list(firsts.values())


def _names(work: Description) -> Iterator[CardPart]:
    """Yield the authors and then the others, each with their dates and their first role."""
    place = MARC21["author"]
    fields = {name_in(field): field for field in place.fields(work.record)}
    in_full = {name: trimmed(field.text("abcdnq")) for name, field in fields.items()}
    roles, authors = dict(reversed(work.contributors)), work.authors
    for name in authors:
        yield CardPart("Author", in_full[name], link_of(fields[name]))
    for name in dict.fromkeys(name for name, _ in work.contributors if name not in authors):
        yield CardPart("With", f"{in_full[name]} ({roles[name]})", link_of(fields[name]))


def _other_titles(work: Description) -> Iterator[CardPart]:
    """Yield the title in its own script, and that of the original."""
    uniform, title = MARC21["uniform title"], MARC21["title"]
    for field in work.record.fields:
        is_in_own_script = field.linked_tag == title.tag and field.tag != title.tag
        is_other = is_in_own_script or field.tag in uniform.tags
        if is_other and fold(field.first("a")) not in fold(work.title):
            yield CardPart("Title", trimmed(field.text(uniform.codes)))


def _imprint(work: Description) -> str:
    publisher = " : ".join(filter(None, [work.place, work.publisher]))
    return ", ".join(filter(None, [publisher, work.year]))


def _host(work: Description) -> str:
    title, volume, issue, pages = work.host
    labelled = (("vol. ", volume), ("no. ", issue), ("p. ", pages))
    return title and ", ".join([title, *(label + text for label, text in labelled if text)])


def _format(work: Description) -> str:
    material = material_of(work.record.leader[6:8])
    extents = [] if work.host.pages else map(readable, MARC21["pages"].fields(work.record))
    return ", ".join(filter(None, ["" if material == "Book" else material, *extents]))


def _notes(work: Description) -> Iterator[CardPart]:
    for field in work.record.fields:
        if NOTES.has(field.tag) and field.tag not in _NOTES_WITH_OWN_LABELS:
            yield CardPart("Notes", readable(field))


def _subjects(work: Description) -> Iterator[CardPart]:
    for field in MARC21["subject"].fields(work.record):
        yield CardPart("Subjects", trimmed(readable(field)), link_of(field))


def _numbers(work: Description) -> Iterator[CardPart]:
    for name in ("isbn", "issn"):
        fields = MARC21[name].fields(work.record)
        numbers = (trimmed(field.text("aq")) for field in fields if field.first("a"))
        yield CardPart(name.upper(), "; ".join(dict.fromkeys(numbers)))
    yield CardPart("DOI", work.doi)


def _is_doi(work: Description, url: str) -> bool:
    return bool(work.doi) and url.endswith(work.doi)
