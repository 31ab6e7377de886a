"""A record on the screen: as a catalogue card (USER), as its fields (MARC), or in a line."""

from collections.abc import Callable

from store.books import kind_of
from store.description import is_publication, readable, tagged_rows, trimmed
from store.formats.base import OutputFormat
from store.roles import AUTHOR, NAME_TAGS, roles_of
from tms import Description, Field, Record, Table, lay_out

# The lines of a card in their order, each with the ranges of tags that it shows.
_CARD = {
    "MEH": [("100", "130")],
    "TIT": [("245", "245"), ("250", "250")],
    "IMP": [("260", "264"), ("362", "362")],
    "IN": [("773", "773")],
    "PAG": [("300", "300")],
    "SER": [("400", "490")],
    "NOTE": [("020", "022"), ("500", "599")],
    "SUB": [("600", "699")],
    "OTH": [("240", "243"), ("246", "247"), ("700", "772"), ("774", "830")],
    "URL": [("856", "856")],
}
_STANDARD_NUMBERS = {"020": "ISBN", "022": "ISSN"}
# What the second indicator of a 264 says of those who did not publish the work.
_FUNCTIONS = {"0": "Produced", "2": "Distributed", "3": "Manufactured"}


def user_format(number: int, record: Record) -> Table:
    work = Description(record)
    if kind := kind_of(record):
        fields = [(f"{one.tag}:", readable(one)) for one in record.fields if not one.is_control]
        return Table([("REC: ", f"{number:07}  {kind.partition(' ')[2].upper()}"), *fields], gap=1)
    lines: dict[str, list[str]] = {mnemonic: [] for mnemonic in _CARD}
    for field in sorted(_with_880s_after_partners(work.record.fields), key=_is_lesser_imprint):
        tag = field.linked_tag
        for mnemonic, ranges in _CARD.items():
            if any(low <= tag <= high for low, high in ranges):
                lines[mnemonic] += _card_lines(field)
    identity = "  ".join(filter(None, [f"{number:07}", work.year, work.call_number]))
    rows = [(f"{mnemonic}:", text) for mnemonic, texts in lines.items() for text in texts if text]
    return Table([("REC: ", identity), *rows], gap=1)


def _is_lesser_imprint(field: Field) -> bool:
    return field.linked_tag == "264" and not is_publication(field)


def _card_lines(field: Field) -> list[str]:
    if field.linked_tag == "856":
        return [text for code, text in field.subfields if code == "u"]
    if name := _STANDARD_NUMBERS.get(field.linked_tag):
        return [f"{name} {field.text('aq').rstrip(' :')}"] if field.first("a") else []
    if field.linked_tag == "264" and (function := _FUNCTIONS.get(field.indicators[1:])):
        return [f"{function}: {readable(field)}"]
    if field.linked_tag in NAME_TAGS and field.first("4") and not field.text("ej"):
        roles = ", ".join(roles_of(field, Record("", [])))
        if roles not in ("", AUTHOR):
            return [f"{trimmed(readable(field))}, {roles}."]
    return [readable(field)]


def _with_880s_after_partners(fields: list[Field]) -> list[Field]:
    """A field's $6 reads `880-02`, and its partner's `245-02`."""

    def link(field: Field) -> tuple[str, str]:
        return field.linked_tag, field.first("6").partition("-")[2].partition("/")[0].strip()[:2]

    places = {link(field): at for at, field in enumerate(fields) if field.tag != "880"}
    ranks = [places.get(link(one), at) if one.tag == "880" else at for at, one in enumerate(fields)]
    return [field for _, field in sorted(zip(ranks, fields, strict=True), key=lambda pair: pair[0])]


def marc_format(number: int, record: Record) -> Table:
    return Table(tagged_rows(record), gap=1)


def brief_format(number: int, record: Record) -> tuple[str, str]:
    work = Description(record)
    author = work.main_entry.removesuffix(".")
    return work.year.ljust(4), f"{author}. {work.title}" if author else work.title


DISPLAY_FORMATS: dict[str, Callable[[int, Record], Table]] = {
    "USER": user_format,
    "MARC": marc_format,
}


def file_format(name: str, width: int) -> OutputFormat:
    """One of the store's; or `user`, which is cards of this width."""
    if name != "user":
        from store.formats.writing import OUTPUT_FORMATS  # slow to import

        return OUTPUT_FORMATS[name]

    def card(number: int, record: Record) -> bytes:
        return "\n".join([*lay_out([user_format(number, record)], width), "", ""]).encode()

    return OutputFormat(card)
