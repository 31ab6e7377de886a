"""Records are compressed one by one, with a dictionary of what the catalogue's records share."""

import zstandard

from store.record import Record

UNREADABLE = (zstandard.ZstdError, ValueError, TypeError)
"""What damaged data raises."""

_DICTIONARY_BYTES = 96 * 1024
_FEWEST_SAMPLES = 500
_DICTIONARY_FLAG = 3  # in the fifth byte of a frame; RFC 8878, 3.1.1.1.1


def train_dictionary(samples: list[Record]) -> bytes | None:
    """Return a dictionary for records like these, unless they are too few to learn from."""
    if len(samples) < _FEWEST_SAMPLES:
        return None
    try:
        trained = zstandard.train_dictionary(
            _DICTIONARY_BYTES, [record.pack() for record in samples], k=400, d=8
        )
    except zstandard.ZstdError:
        return None
    return trained.as_bytes()


def checksum_of(data: bytes | None) -> bytes | None:
    """Return the checksum that ends a compressed record. The dictionary does not affect it."""
    return data[-4:] if data else None


class Codec:
    """Compresses and restores records. One thread at a time may use it."""

    def __init__(self, dictionary: bytes | None) -> None:
        trained = zstandard.ZstdCompressionDict(dictionary) if dictionary else None
        self._compressor = zstandard.ZstdCompressor(dict_data=trained, write_checksum=True)
        self._with_dictionary = zstandard.ZstdDecompressor(dict_data=trained)
        self._without = zstandard.ZstdDecompressor()

    def compress(self, record: Record) -> bytes:
        return self.compress_packed(record.pack())

    def compress_packed(self, packed: bytes) -> bytes:
        return self._compressor.compress(packed)

    def restore(self, data: bytes) -> Record:
        return Record.unpack(self.decompress(data))

    def decompress(self, data: bytes) -> bytes:
        # A catalogue that began small has records from before it had a dictionary.
        has_dictionary = len(data) > 4 and data[4] & _DICTIONARY_FLAG
        decompressor = self._with_dictionary if has_dictionary else self._without
        return decompressor.decompress(data)
