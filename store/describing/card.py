"""A record as a card: labelled parts that know what they link to, for any display to lay out.

`full_card` has the cataloger's own words. `card_of` is the same under the labels of 1971, and
`brief_card.py` says it as a patron wants it.
"""

from typing import Literal, NamedTuple

from store.describing.books import as_book, kind_of
from store.describing.description import Description, Series, is_publication, readable, trimmed
from store.describing.roles import AUTHOR, NAME_TAGS, roles_of
from store.describing.series_numbers import title_and_number
from store.describing.tags import CARD_PARTS, MARC21, OTHER_SCRIPT
from store.record import Field, Record

_LABELS_OF_1971 = {
    "By": "MEH",
    "Title": "TIT",
    "Published": "IMP",
    "In": "IN",
    "Format": "PAG",
    "Series": "SER",
    "Notes": "NOTE",
    "Subjects": "SUB",
    "Also": "OTH",
    "Online": "URL",
}
_STANDARD_NUMBERS = {tag: name.upper() for name in ("isbn", "issn") for tag in MARC21[name].tags}
# What the second indicator of a 264 says of those who did not publish the work.
_FUNCTIONS = {"0": "Produced", "2": "Distributed", "3": "Manufactured"}


class CardLink(NamedTuple):
    """What a part of a card names, and other records share. `store.finding` makes it a search."""

    kind: Literal["author", "subject", "series"]
    text: str


class CardPart(NamedTuple):
    """One thing that a card says."""

    label: str
    text: str
    link: CardLink | None = None

    @property
    def address(self) -> str:
        """The page on the web that it names, if any."""
        is_page = self.label == "Online" and self.text.lower().startswith(("http://", "https://"))
        return self.text if is_page else ""


class Card(NamedTuple):
    """What a catalogue card says of a record."""

    heading: str
    """The year and call number, or the kind of a record that describes no work."""
    lines: list[tuple[str, str]]
    """Each label, such as TIT or SUB, with its text."""


def card_of(record: Record) -> Card:
    """Return the catalogue card of a record. Text in another script follows its romanised form."""
    lines = [(_LABELS_OF_1971.get(label, label), text) for label, text, _ in full_card(record)]
    if kind := kind_of(record):
        return Card(kind.partition(" ")[2].upper(), lines)
    work = Description(record)
    if work.whereabouts != [work.call_number]:
        lines += [("LOC", line) for line in work.whereabouts]
    return Card("  ".join(filter(None, [work.year, work.call_number])), lines)


def full_card(record: Record) -> list[CardPart]:
    """Return a part for each field that describes the work. Any other record shows its tags."""
    if kind_of(record):
        fields = (field for field in record.fields if not field.is_control)
        return [CardPart(field.tag, readable(field)) for field in fields]
    parts: dict[str, list[CardPart]] = {label: [] for label in CARD_PARTS}
    for field in sorted(_with_880s_after_partners(as_book(record).fields), key=_is_lesser_imprint):
        tag = field.linked_tag
        for label, ranges in CARD_PARTS.items():
            if any(tags.has(tag) for tags in ranges):
                parts[label] += [CardPart(label, text, link_of(field)) for text in _texts(field)]
    return [part for own in parts.values() for part in own if part.text]


def link_of(field: Field) -> CardLink | None:
    """Return what a field links to, if it names an author, a subject or a series."""
    tag = field.linked_tag
    if tag in MARC21["subject"].tags:
        link = CardLink("subject", trimmed(readable(field)))
    elif tag in MARC21["author"].tags:
        link = CardLink("author", trimmed(field.text(MARC21["author"].codes)))
    elif tag in (*MARC21["series"].tags, *MARC21["series title"].tags):
        link = link_to_series(Series(trimmed(field.first("a")), field.first("v")))
    elif tag in MARC21["author's series"].tags:
        link = CardLink("series", trimmed(field.first("t")))
    else:
        return None
    return link if link.text else None


def link_to_series(series: Series) -> CardLink:
    """Return the link to a whole series, even if this volume's number stands in its title."""
    return CardLink("series", series.title if series.number else title_and_number(series.title)[0])


def _is_lesser_imprint(field: Field) -> bool:
    return field.linked_tag in MARC21["other imprint"].tags and not is_publication(field)


def _texts(field: Field) -> list[str]:
    if field.linked_tag in MARC21["link"].tags:
        return [text for code, text in field.subfields if code == "u"]
    if name := _STANDARD_NUMBERS.get(field.linked_tag):
        return [f"{name} {field.text('aq').rstrip(' :')}"] if field.first("a") else []
    if field.linked_tag in MARC21["other imprint"].tags and (
        function := _FUNCTIONS.get(field.indicators[1:])
    ):
        return [f"{function}: {readable(field)}"]
    if field.linked_tag in NAME_TAGS and field.first("4") and not field.text("ej"):
        roles = ", ".join(roles_of(field, Record("", [])))
        if roles not in ("", AUTHOR):
            return [f"{trimmed(readable(field))}, {roles}."]
    return [readable(field)]


def _with_880s_after_partners(fields: list[Field]) -> list[Field]:
    """Return the fields with each 880 after its partner. A $6 of `880-02` pairs with `245-02`."""

    def pairing(field: Field) -> tuple[str, str]:
        return field.linked_tag, field.first("6").partition("-")[2].partition("/")[0].strip()[:2]

    places = {pairing(field): at for at, field in enumerate(fields) if field.tag != OTHER_SCRIPT}
    ranks = [
        places.get(pairing(field), at) if field.tag == OTHER_SCRIPT else at
        for at, field in enumerate(fields)
    ]
    return [field for _, field in sorted(zip(ranks, fields, strict=True), key=lambda pair: pair[0])]
