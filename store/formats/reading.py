"""Opening a file of records: its compression and format are told from its content."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from io import BufferedIOBase, BufferedReader
from itertools import chain
from pathlib import Path

from store.errors import BadInput
from store.formats import iso2709, marcmaker
from store.formats.base import InputFormat, Piece

INPUT_FORMATS = {"marc": iso2709.FORMAT, "mrk": marcmaker.FORMAT}

_CHUNK_BYTES = 1024 * 1024
_DECOMPRESSORS: dict[bytes, Callable[[BufferedReader], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"BZh": bz2.open,
}
_LOOKS_LIKE = {
    b"<": "XML",
    b"{": "JSON",
    b"[": "JSON",
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"%PDF": "a PDF file",
}


class RecordFile(ExitStack):
    """A file opened for loading. Every failure is a `BadInput` that names it."""

    def __init__(self, path: Path, format_name: str | None = None) -> None:
        super().__init__()
        self.path = path
        try:
            self._raw = self.enter_context(path.open("rb"))
        except OSError as error:
            raise BadInput(f"cannot read {path}: {error.strerror}") from None
        try:
            self._chunks = _without_byte_order_mark(self._read())
            self._head = next(self._chunks, b"")
            self.format = INPUT_FORMATS[format_name] if format_name else self._recognise()
        except BaseException:
            self.close()
            raise

    @property
    def bytes_read(self) -> int:
        """How much of the file, as it lies on disk, has been read; 0 for a pipe."""
        return self._raw.tell() if self._raw.seekable() else 0

    def pieces(self) -> Iterator[Piece]:
        try:
            yield from self.format.cut(chain([self._head], self._chunks))
        except BadInput as error:
            named = str(self.path) in str(error)
            raise error if named else BadInput(f"{self.path}: {error}") from None

    def _read(self) -> Iterator[bytes]:
        stream: BufferedIOBase = self._raw
        try:
            for magic, decompressor in _DECOMPRESSORS.items():
                if self._raw.peek(len(magic)).startswith(magic):
                    stream = self.enter_context(decompressor(self._raw))
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise BadInput(f"{self.path} is damaged or cut short: {error}") from None

    def _recognise(self) -> InputFormat:
        if not self._head.strip():
            raise BadInput(f"{self.path} is empty")
        for candidate in INPUT_FORMATS.values():
            if candidate.recognises(self._head):
                return candidate
        start = self._head.lstrip()
        guess = next((kind for magic, kind in _LOOKS_LIKE.items() if start.startswith(magic)), "")
        titles = " or ".join(candidate.title for candidate in INPUT_FORMATS.values())
        raise BadInput(
            f"{self.path} does not hold MARC records as {titles}"
            + (f"; it looks like {guess}" if guess else "")
        )


def _without_byte_order_mark(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Text that Windows saved as "Unicode" is UTF-16; the formats are given it as UTF-8."""
    first = next(chunks, b"")
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        for text in codecs.iterdecode(chain([first], chunks), "utf-16", "replace"):
            yield text.encode()
    elif first:
        yield from chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
