"""The formats in which records can be written for other software."""

from collections.abc import Callable

from store.formats import bibtex, iso2709, marcjson, marcmaker, marcxml, ris, spreadsheet
from store.formats.base import OutputFormat
from store.record import Record


def _unnumbered(encode: Callable[[Record], bytes]) -> Callable[[int, Record], bytes]:
    return lambda number, record: encode(record)


OUTPUT_FORMATS = {
    "marc": OutputFormat(_unnumbered(iso2709.encode)),
    "marcxml": OutputFormat(_unnumbered(marcxml.encode), marcxml.OPENING, marcxml.CLOSING),
    "json": OutputFormat(_unnumbered(marcjson.encode)),
    "mrk": OutputFormat(_unnumbered(marcmaker.encode)),
    "ris": OutputFormat(ris.encode),
    "bibtex": OutputFormat(bibtex.encode),
    "csv": OutputFormat(spreadsheet.encode, spreadsheet.OPENING),
}
