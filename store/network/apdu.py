"""Z39.50's messages, between bytes and dictionaries. `z3950.asn` names their parts."""

from functools import cache, lru_cache
from pathlib import Path
from struct import Struct
from typing import Any

from store.network.ber import BadMessage, members, tagged

Parts = dict[str, Any]

BIB1_ATTRIBUTES, BIB1_DIAGNOSTICS = "1.2.840.10003.3.1", "1.2.840.10003.4.1"
UNIMARC, MARC21 = "1.2.840.10003.5.1", "1.2.840.10003.5.10"
SUTRS, OPAC = "1.2.840.10003.5.101", "1.2.840.10003.5.102"
XML, APPLICATION_XML = "1.2.840.10003.5.109.10", "1.2.840.10003.5.110"
CQL = "1.2.840.10003.16.2"
CHARSET_NEGOTIATION, UTF8 = "1.2.840.10003.15.3", "1.0.10646.1.0.8"

# The encoded tags of a reply's records, as in `z3950.asn`.
_RECORDS, _PLACE, _DATABASE, _RECORD, _EXTERNAL = b"\xbc", b"\x30", b"\x80", b"\xa1", b"\x28"
_CONTENT_TAGS = {"value": b"\xa0", "octets": b"\x81"}
# A tag, the sign that a length of four bytes follows, and that length.
_HEAD, _FOUR_BYTES = Struct(">cBI"), 0x84


@cache
def specification() -> Any:
    import asn1tools  # slow to import

    return asn1tools.compile_string(Path(__file__).with_name("z3950.asn").read_text("ascii"))


def encode(value: object, kind: str = "Message") -> bytes:
    return bytes(specification().encode(kind, value, check_types=False))


def decode(data: bytes, kind: str = "Message") -> Any:
    """Return a value; for a message, its name and its parts. Raises `BadMessage`."""
    try:
        return specification().decode(kind, data)
    except Exception as error:  # damaged input raises several of Python's own errors there too
        raise BadMessage("it cannot be decoded, or is of a kind that is not supported") from error


def place_for(database: str, external: Parts) -> bytes:
    """Return a record as an encoded `Place`. `external` has its `syntax` and its `content`.

    Most of a reply is these, and the library takes ten times as long over one.
    """
    form, octets = external["content"]
    name, syntax = _labels(database, external["syntax"])
    # Each length takes in all that follows it.
    in_external = len(syntax) + _HEAD.size + len(octets)
    return b"".join(
        [
            _HEAD.pack(_PLACE, _FOUR_BYTES, len(name) + 3 * _HEAD.size + in_external),
            name,
            _HEAD.pack(_RECORD, _FOUR_BYTES, 2 * _HEAD.size + in_external),
            _HEAD.pack(_RECORD, _FOUR_BYTES, _HEAD.size + in_external),
            _HEAD.pack(_EXTERNAL, _FOUR_BYTES, in_external),
            syntax,
            _HEAD.pack(_CONTENT_TAGS[form], _FOUR_BYTES, len(octets)),
            octets,
        ]
    )


@lru_cache(maxsize=256)
def _labels(database: str, syntax: str) -> tuple[bytes, bytes]:
    return tagged(_DATABASE, database.encode()), encode(syntax, "Oid")


def with_places(reply: bytes, places: list[bytes]) -> bytes:
    """Return an encoded reply to a search or a present, with encoded `Place`s as its records."""
    [(tag, content)] = members(reply)
    return tagged(tag, content + tagged(_RECORDS, b"".join(places)))


def bits(*places: int) -> tuple[bytes, int]:
    """Return a string of 24 bits with these set."""
    return sum(1 << (23 - place) for place in places).to_bytes(3), 24


def text_of(octets: bytes) -> str:
    """Return the text of a term or a name. A client that does not send UTF-8 sends Latin-1."""
    try:
        return bytes(octets).decode()
    except UnicodeDecodeError:
        return bytes(octets).decode("latin-1")
