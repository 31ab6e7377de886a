"""The one function that is also written in C, and the hook that builds it.

Writing a record's directory in Python is a fifth of the time of a Z39.50 search with ten records.
The C is optional. Where it could not be compiled, `store.formats.iso2709` does all the work.
"""

try:
    from store.native._iso2709 import encode_usual
except ImportError:

    def encode_usual(packed: bytes, /) -> bytes | None:
        return None


__all__ = ["encode_usual"]
