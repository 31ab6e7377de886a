"""Opening a file of records: its format and its encoding are told from its content."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from store.errors import BadInput, BadRecord, BadSource, UnknownFormat
from store.formats import (
    bibtex,
    csl,
    dublincore,
    iso2709,
    marcjson,
    marcmaker,
    marcxml,
    mods,
    ris,
    wos,
)
from store.formats.base import InputFormat, ListRow, Parsed, Piece, check_size
from store.formats.encodings import Decoder, EncodingDetector
from store.formats.foreign import foreign_format
from store.formats.former_exports import FORMER_ENCODERS
from store.formats.isis_definition import BaseDefinition
from store.formats.judged import documents
from store.formats.lists import delimited, workbook
from store.formats.lists.columns import Layout, ListMapping
from store.formats.lists.mappings import read_mapping
from store.formats.sources import Source
from store.formats.texts import UNICODE, UTF8, WIDE, as_meant, checked_encoding, encoding_of
from store.formats.writing import OUTPUT_FORMATS
from store.formats.xmlrecords import declared_encoding
from store.record import RECORD_END, Record

# The formats are tried in this order. Lists are not among them: how to read one depends on
# its columns.
INPUT_FORMATS = {
    "marc": iso2709.FORMAT,
    "smart": documents.SMART,
    "trec": documents.TREC,
    "beir": documents.BEIR,
    "time": documents.TIME,
    "npl": documents.NPL,
    "lisa": documents.LISA,
    "json": marcjson.FORMAT,
    "csl": csl.FORMAT,
    "mods": mods.FORMAT,
    "dc": dublincore.FORMAT,
    "marcxml": marcxml.FORMAT,
    "mrk": marcmaker.FORMAT,
    "medline": ris.MEDLINE,
    "ris": ris.RIS,
    "wos": wos.FORMAT,
    "bibtex": bibtex.FORMAT,
}
_MARC_FORMATS = ("marc", "json", "marcxml", "mrk")
_SAMPLE_BYTES = 256  # enough to show whether a text is UTF-16 or UTF-32
_COLLECTIONS = ("smart", "trec", "beir", "time", "npl", "lisa")
_TITLES = ", ".join(form.title for name, form in INPUT_FORMATS.items() if name not in _COLLECTIONS)
RECORDS_PER_BATCH = 2000
_BYTES_PER_BATCH = 4 * 1024 * 1024
_LOOKS_LIKE = {
    (b"{", b"["): "JSON without a leader, fields or a title",
    (b"%PDF",): "a PDF file",
    (b"SQLite format",): "an SQLite data base",
}


class RawBatch(NamedTuple):
    """Records that can be parsed anywhere, such as in another process."""

    pieces: list[Piece]
    parse: Callable[[bytes], Parsed]

    @property
    def is_iso2709(self) -> bool:
        """Whether this is ISO 2709 with no encoding named, and so may be read as UTF-8 if it looks
        so.
        """
        parse = self.parse
        return (
            isinstance(parse, _Parse)
            and parse.format is iso2709.FORMAT.parse
            and not parse.decoder.named
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the pieces as columns, which is several times quicker than named tuples."""
        return _batch_of, (list(zip(*self.pieces, strict=True)), self.parse)


def _batch_of(columns: list[tuple[Any, ...]], parse: Callable[[bytes], Parsed]) -> RawBatch:
    return RawBatch(list(map(Piece._make, zip(*columns, strict=True))), parse)


@dataclass(frozen=True, slots=True)
class _Parse:
    format: Callable[[bytes, Decoder], Parsed]
    decoder: Decoder

    def __call__(self, data: bytes) -> Parsed:
        return self.format(data, self.decoder)


class Readable(Protocol):
    name: str
    title: str
    """The title of the file's format."""
    unit: str
    """What the positions of its pieces count."""
    definition: BaseDefinition | None
    """If it is from CDS/ISIS, that of its data base."""
    columns: str
    """If it is a list, what its columns hold."""
    layout: Layout | None
    may_be_export: bool
    """Whether TMS could have written all that it says. A list may have further columns."""
    restate: Callable[[int, Record], Record] | None
    """If it holds references or rows, what it would say of a record that was exported to it."""
    restate_formerly: Callable[[int, Record], Record] | None
    """The same, if 0.2.0 exported the record in other words."""

    def batches(self) -> Iterator[RawBatch]: ...


class RecordFile:
    """A file of records. Every failure is a `BadInput` that names the file."""

    def __init__(
        self,
        source: Source,
        format_name: str | None = None,
        encoding: str | None = None,
        mapping: Path | None = None,
        notice: Callable[[str], None] = lambda text: None,
    ) -> None:
        self.name, self._mapping, self._notice = source.name, mapping, notice
        self._was_named = source.was_named
        head = next(source.chunks, b"")
        if not format_name and workbook.recognises(head):
            format_name = "workbook"
        self._chunks: Iterator[bytes] = chain([head], source.chunks)
        if format_name != "workbook" and not iso2709.FORMAT.recognises(head):  # so it is text
            found = encoding_of(head[:_SAMPLE_BYTES], UNICODE)
            if wide := next((name for name in (found, encoding) if name in WIDE), None):
                self._chunks, encoding = _as_utf8(self.name, self._chunks, wide), None
        self._head = next(self._chunks, b"").removeprefix(codecs.BOM_UTF8)
        format_name = format_name or self._recognise(encoding)
        self.format = self._format(format_name, encoding)
        self.title, self.unit, self.layout = self.format.title, self.format.unit, self.format.layout
        self.may_be_export = not self.format.layout or delimited.is_exported(self.format.layout)
        self.definition: BaseDefinition | None = None
        self.columns, self.restate = _columns(self.format), _restater(format_name, self.format)
        self.restate_formerly = _former_restater(format_name)
        decoder = Decoder(encoding, may_be_marc8=self.format.may_be_marc8)
        if stated := self._stated_code_page():
            decoder = decoder._replace(code_page=stated, is_code_page_stated=True)
        self._detective = EncodingDetector(decoder)

    def batches(self) -> Iterator[RawBatch]:
        with self._naming_the_file():
            for pieces in in_batches(self.format.cut(chain([self._head], self._chunks))):
                self._detective.examine(piece.data for piece in pieces)
                yield RawBatch(pieces, _Parse(self.format.parse, self._detective.decoder))

    def rows(self, reject: Callable[[ListRow, str], None]) -> Iterator[ListRow]:
        """Yield a list's rows as cells. `reject` is told of each that cannot be read, and why."""
        assert self.format.row
        pieces = (piece for batch in self.batches() for piece in batch.pieces)
        for position, data, _ in pieces:
            try:
                row, fault = self.format.row(data, self._detective.decoder), ""
            except BadRecord as error:
                row, fault = ListRow([], []), str(error)
            row = row._replace(data=data, position=position, unit=self.unit)
            if fault:
                reject(row, fault)
            else:
                yield row

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except BadSource:
            raise
        except BadInput as error:
            raise type(error)(f"{self.name}: {error}") from None

    @property
    def is_plain(self) -> bool:
        """Whether it begins as ISO 2709 in UTF-8, so that `blocks` can serve for `batches`."""
        if self.format is not iso2709.FORMAT or self._detective.decoder.named:
            return False
        return self._head[9:10] == b"a" and "\ufffd" not in self._head.decode(UTF8, "replace")[:-1]

    def blocks(self) -> Iterator[bytes]:
        """Yield whole records, a megabyte or two at a time."""
        rest, position = b"", 0
        for chunk in chain([self._head], self._chunks):
            end = chunk.rfind(RECORD_END.encode()) + 1
            if end:
                yield rest + chunk[:end]
                position, rest = position + len(rest) + end, b""
            rest += chunk[end:]
            check_size(len(rest), "byte", position)
        if rest.strip(b"\r\n \x1a\0"):
            yield rest

    def _recognise(self, encoding: str | None) -> str:
        """Return the name of the file's format."""
        if not self._head.strip():
            raise UnknownFormat(f"{self.name} is empty")
        if foreign := foreign_format(self._head):
            raise UnknownFormat(f"{self.name} cannot be loaded as it is: it is {foreign}")
        for name, candidate in INPUT_FORMATS.items():
            if candidate.recognises(self._head):
                return name
        mapping = self._list_mapping()
        if mapping.columns or delimited.recognises(self._head, Decoder(encoding), mapping):
            return "csv"
        start = self._head.lstrip()
        guess = next((kind for magic, kind in _LOOKS_LIKE.items() if start.startswith(magic)), "")
        other = f"it is not {_TITLES} or a list with a column Title (see --mapping for other names)"
        raise UnknownFormat(
            f"{self.name} does not hold MARC records or references: "
            + (f"it looks like {guess}" if guess else other)
        )

    def _format(self, name: str, encoding: str | None) -> InputFormat:
        if name in INPUT_FORMATS:
            if self._mapping:
                self._tell(f"the mapping is not used, since this is {INPUT_FORMATS[name].title}.")
            return INPUT_FORMATS[name]
        mapping = self._list_mapping()
        with self._naming_the_file():
            if name == "workbook":
                data = b"".join(chain([self._head], self._chunks))
                return workbook.list_format(data, mapping, self._tell)
            return delimited.list_format(self._head, Decoder(encoding), mapping, self._tell)

    def _list_mapping(self) -> ListMapping:
        """A folder may hold other tables than lists of books, so none of those is guessed at."""
        return replace(read_mapping(self._mapping), may_guess=self._was_named)

    def _tell(self, sentence: str) -> None:
        self._notice(f"{self.name}: {sentence}")

    def _stated_code_page(self) -> str:
        with suppress(BadInput):
            is_xml = self.format in (marcxml.FORMAT, mods.FORMAT, dublincore.FORMAT)
            if is_xml and (name := declared_encoding(self._head)):
                usual = as_meant(checked_encoding(name))
                return "" if usual in UNICODE else usual
        return ""


def _columns(form: InputFormat) -> str:
    columns = form.layout.columns if form.layout else ()
    return "\n".join(sorted(column.identity for column in columns))


def _restater(name: str, form: InputFormat) -> Callable[[int, Record], Record] | None:
    if form.layout:
        return partial(delimited.restated, form.layout)
    if name in _MARC_FORMATS:
        return None
    # RIS says about as much as the formats that TMS cannot write.
    name = name if name in OUTPUT_FORMATS else "ris"
    return partial(_written_and_read, name, OUTPUT_FORMATS[name].encode)


def _former_restater(name: str) -> Callable[[int, Record], Record] | None:
    encode = FORMER_ENCODERS.get(name)
    return partial(_written_and_read, name, encode) if encode else None


def _written_and_read(
    name: str, encode: Callable[[int, Record], bytes], number: int, record: Record
) -> Record:
    data = encode(number, record)
    piece = next(INPUT_FORMATS[name].cut(iter([data])))
    return INPUT_FORMATS[name].parse(piece.data, Decoder(UTF8)).record


def in_batches(pieces: Iterator[Piece]) -> Iterator[list[Piece]]:
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece.data)
        if len(batch) >= RECORDS_PER_BATCH or size >= _BYTES_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _as_utf8(name: str, chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from map(str.encode, codecs.iterdecode(chunks, encoding, "replace"))
    except UnicodeError:
        raise BadSource(f"{name} is not text in {encoding}; leave out --encoding") from None
