"""The formats in which records can be written for other software."""

from collections.abc import Callable, Iterable
from typing import BinaryIO, NamedTuple

from store.errors import BadRecord
from store.formats import bibtex, iso2709, marcjson, marcmaker, marcxml, ris, spreadsheet
from store.record import Record


class OutputFormat(NamedTuple):
    """A file is the opening, each record encoded, and the closing, so writing can stream."""

    encode: Callable[[int, Record], bytes]
    """Takes a record's number and the record; raises `BadRecord` if the format cannot hold it."""
    opening: bytes = b""
    closing: bytes = b""

    def write(
        self,
        records: Iterable[tuple[int, Record]],
        file: BinaryIO,
        on_left_out: Callable[[int, BadRecord], object],
    ) -> int:
        """Return how many records were written."""
        count = 0
        file.write(self.opening)
        for number, record in records:
            try:
                file.write(self.encode(number, record))
                count += 1
            except BadRecord as error:
                on_left_out(number, error)
        file.write(self.closing)
        file.flush()
        return count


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
