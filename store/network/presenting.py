"""A record in each syntax of Z39.50 and each schema of SRU."""

import html
import re
from dataclasses import replace

from store.catalog import Catalog
from store.describing.books import as_book
from store.describing.card import card_of
from store.describing.copies import Copy, Shelving, shelving_of
from store.describing.description import Description
from store.describing.materials import material_of
from store.describing.statuses import ON_THE_SHELF, CopyStatus
from store.describing.tags import MARC21
from store.errors import BadRecord
from store.formats import iso2709, marcxml
from store.formats.cells import FURTHER_CONTROLS
from store.formats.mending import data_field, declaring_unicode
from store.network import apdu
from store.network.apdu import Parts
from store.network.diagnostics import Diagnostic, Fault
from store.record import Field, Record

MARCXML, DUBLIN_CORE = "info:srw/schema/1/marcxml-v1.1", "info:srw/schema/1/dc-v1.1"
MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"
"""MARCXML holds only MARC 21. This schema has a record as it is stored, and names its format."""
SCHEMAS = {
    **dict.fromkeys([MARCXML, "marcxml", "marc21", "http://www.loc.gov/marc21/slim"], MARCXML),
    **dict.fromkeys([MARCXCHANGE, "marcxchange"], MARCXCHANGE),
    **dict.fromkeys([DUBLIN_CORE, "dc"], DUBLIN_CORE),
}
"""The identifier of each schema, by its names in small letters."""

_XML_SYNTAXES = (apdu.XML, apdu.APPLICATION_XML)
SYNTAXES = ("", apdu.MARC21, apdu.UNIMARC, apdu.SUTRS, apdu.OPAC, *_XML_SYNTAXES)
_ELEMENT_SETS = ("", "f", "fi", "b")  # FI is OCLC's full record, which Evergreen asks of everyone
_BRIEF_TAGS = ("001", "003", "008", "020", "022", "100", "110", "111", "245", "250", "260", "264")
_MARC21_TITLE = b"\x1e245\x1d"
_UNSAFE = re.compile(f"[\x00-\x08\x0b\x0c\x0e-\x1f{FURTHER_CONTROLS}\ud800-\udfff\ufffe\uffff]")


def escaped(text: object) -> str:
    """Return text that is safe in an element or an attribute of XML."""
    return html.escape(_UNSAFE.sub("\ufffd", str(text)))


def as_marc21(record: Record, shelving: Shelving | None = None) -> Record:
    """Return a record for someone who has asked for MARC 21. By default the shelving is its own."""
    if not record.is_unimarc:
        return record
    book = as_book(record)
    copies = (shelving or shelving_of(record)).in_local_fields(record)
    fields = [*book.fields, *map(_as_852, copies)]
    return Record(book.leader, sorted(fields, key=lambda field: field.tag))


def _as_852(copy: Copy) -> Field:
    texts = (copy.volume, copy.library, copy.location, copy.call_number, copy.barcode, copy.note)
    subfields = [(code, text) for code, text in zip("3bchpz", texts, strict=True) if text]
    return data_field(MARC21["shelf mark"].tag, "  ", subfields or [("z", copy.status_text)])


def as_xml(record: Record, schema: str, shelving: Shelving) -> str:
    if schema == DUBLIN_CORE:
        return _dublin_core(Description(record))
    if schema == MARCXCHANGE:
        own = "UNIMARC" if record.is_unimarc else "MARC21"
        start_tag = f'<record xmlns="{MARCXCHANGE}" format="{own}">'
        return marcxml.element(declaring_unicode(record), start_tag)
    return marcxml.element(as_marc21(record, shelving), f'<record xmlns="{marcxml.NAMESPACE}">')


def _dublin_core(work: Description) -> str:
    elements = {
        "title": [work.title],
        "creator": work.authors,
        "contributor": [name for name, _ in work.contributors if name not in work.authors],
        "type": [material_of(work.record.leader[6:8])],
        "publisher": [work.publisher],
        "date": [work.year],
        "language": [work.language],
        "description": [work.summary],
        "subject": work.subjects,
        "identifier": [*work.standard_numbers, work.doi, *work.links],
    }
    body = "".join(
        f"<dc:{name}>{escaped(text)}</dc:{name}>"
        for name, texts in elements.items()
        for text in dict.fromkeys(texts)
        if text
    )
    spaces = (
        'xmlns:srw_dc="info:srw/schema/1/dc-schema" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    )
    return f"<srw_dc:dc {spaces}>{body}</srw_dc:dc>"


def check_form(syntax: str, elements: str) -> None:
    """Raise `Diagnostic` unless records can be had in this syntax and element set."""
    if syntax not in SYNTAXES:
        raise Diagnostic(Fault.SCHEMA, apdu.MARC21)  # the standard wants a suggestion here
    schemas = SCHEMAS if syntax in ("", *_XML_SYNTAXES) else ()
    if elements.lower() not in (*_ELEMENT_SETS, *schemas):
        raise Diagnostic(Fault.ELEMENTS, elements)


def as_external(catalog: Catalog, number: int, packed: bytes, syntax: str, elements: str) -> Parts:
    """Return a record for Z39.50. Raises `Diagnostic` if this one cannot be had so.

    `packed` is what `Catalog.packed` gave. The forms that tell of copies need its holdings too.
    """
    elements = elements.lower()
    if elements == "b" or syntax in (apdu.SUTRS, apdu.OPAC):
        record = catalog.record(number)
        assert record
        if elements == "b" and not record.is_unimarc:
            copies = record.tagged("852", *shelving_of(record).layouts)
            record = replace(record, fields=[*record.tagged(*_BRIEF_TAGS), *copies])
        if syntax == apdu.SUTRS:
            return _card(record)
        if syntax == apdu.OPAC:
            return _opac(record)
        packed = record.pack()
    if syntax in _XML_SYNTAXES or elements in SCHEMAS:
        xml = as_xml(Record.unpack(packed), SCHEMAS.get(elements, MARCXML), catalog.shelving)
        return {"syntax": syntax or apdu.XML, "content": ("octets", xml.encode())}
    return _marc(packed, syntax, catalog.shelving)


def _card(record: Record) -> Parts:
    heading, lines = card_of(record)
    text = "\n".join([heading, *(f"{label}: {line}" for label, line in lines), ""])
    content = apdu.encode(_UNSAFE.sub(" ", text).encode(), "Text")
    return {"syntax": apdu.SUTRS, "content": ("value", content)}


def _opac(record: Record) -> Parts:
    holdings = [("copy", _holding(record, copy)) for copy in Description(record).copies_now]
    opac = {"record": _marc(record.pack(), "", shelving_of(record)), "holdings": holdings}
    return {"syntax": apdu.OPAC, "content": ("value", apdu.encode(opac, "Opac"))}


def _marc(packed: bytes, syntax: str, shelving: Shelving) -> Parts:
    own = apdu.MARC21
    if _MARC21_TITLE not in packed and (record := Record.unpack(packed)).is_unimarc:
        own = apdu.UNIMARC
        sent = as_marc21(record, shelving) if syntax == apdu.MARC21 else record
        packed = declaring_unicode(sent).pack()
    if syntax == apdu.UNIMARC != own:
        raise Diagnostic(Fault.RECORD_SCHEMA, own)
    try:
        return {"syntax": syntax or own, "content": ("octets", iso2709.encode_packed(packed))}
    except BadRecord:  # it is too long for ISO 2709
        raise Diagnostic(Fault.RECORD_SCHEMA, apdu.XML) from None


def _holding(record: Record, copy: Copy) -> Parts:
    def present(**texts: str) -> Parts:
        return {name: _UNSAFE.sub(" ", text).encode() for name, text in texts.items() if text}

    library, location = map(shelving_of(record).name_of, (copy.library, copy.location))
    circulation = {
        "isAvailable": copy.status in ON_THE_SHELF,
        "isRenewable": False,
        "isOnHold": copy.status is CopyStatus.ON_HOLD,
        **present(due=str(copy.due or ""), status=copy.status_text, barcode=copy.barcode),
    }
    place = present(library=library, location=location, callNumber=copy.call_number)
    return {**place, **present(note=copy.note, volume=copy.volume), "circulation": [circulation]}
