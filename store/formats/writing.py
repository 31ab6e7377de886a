"""The formats in which records can be written for other software."""

from collections.abc import Callable
from typing import NamedTuple

from store.formats import citations, iso2709, marcjson, marcmaker, marcxml
from store.record import Record


class OutputFormat(NamedTuple):
    """A file is the opening, each record encoded, and the closing, so writing can stream."""

    encode: Callable[[int, Record], bytes]
    """Takes a record's number and the record; raises `BadRecord` if the format cannot hold it."""
    opening: bytes = b""
    closing: bytes = b""


def _unnumbered(encode: Callable[[Record], bytes]) -> Callable[[int, Record], bytes]:
    return lambda number, record: encode(record)


OUTPUT_FORMATS = {
    "marc": OutputFormat(_unnumbered(iso2709.encode)),
    "marcxml": OutputFormat(_unnumbered(marcxml.encode), marcxml.OPENING, marcxml.CLOSING),
    "json": OutputFormat(_unnumbered(marcjson.encode)),
    "mrk": OutputFormat(_unnumbered(marcmaker.encode)),
    "ris": OutputFormat(citations.encode_ris),
    "bibtex": OutputFormat(citations.encode_bibtex),
    "csv": OutputFormat(citations.encode_csv, citations.CSV_OPENING),
}
