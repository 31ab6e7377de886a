"""Z39.50's messages, between bytes and dictionaries. `z3950.asn` names their parts."""

import struct
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from store.network.ber import BadMessage, tagged, with_member

Parts = dict[str, Any]

BIB1_ATTRIBUTES, BIB1_DIAGNOSTICS = "1.2.840.10003.3.1", "1.2.840.10003.4.1"
UNIMARC, MARC21 = "1.2.840.10003.5.1", "1.2.840.10003.5.10"
SUTRS, OPAC = "1.2.840.10003.5.101", "1.2.840.10003.5.102"
XML, APPLICATION_XML = "1.2.840.10003.5.109.10", "1.2.840.10003.5.110"
CQL = "1.2.840.10003.16.2"
CHARSET_NEGOTIATION, UTF8 = "1.2.840.10003.15.3", "1.0.10646.1.0.8"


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


def place_for(database: str, syntax: str, record: bytes) -> bytes:
    """Return an encoded `Place` for a record that goes as octets.

    Most of a reply is these, and the library takes twenty times as long over one.
    """
    name, oid = _name_and_oid(database, syntax)
    external = len(oid) + 6 + len(record)
    # Each header is a tag, the byte that announces a length of four bytes, and that length.
    outer = struct.pack("!BBI", 0x30, 0x84, len(name) + 18 + external)
    inner = struct.pack(
        "!BBIBBIBBI", 0xA1, 0x84, 12 + external, 0xA1, 0x84, 6 + external, 0x28, 0x84, external
    )
    return b"".join([outer, name, inner, oid, struct.pack("!BBI", 0x81, 0x84, len(record)), record])


@lru_cache(maxsize=64)
def _name_and_oid(database: str, syntax: str) -> tuple[bytes, bytes]:
    return tagged(b"\x80", database.encode()), encode(syntax, "Oid")


def with_places(reply: bytes, places: list[bytes]) -> bytes:
    """Return an encoded reply to a search or a present, with encoded `Place`s as its records."""
    return with_member(reply, tagged(b"\xbc", b"".join(places)))


def bits(*places: int) -> tuple[bytes, int]:
    """Return a string of 24 bits with these set."""
    return sum(1 << (23 - place) for place in places).to_bytes(3), 24


def text_of(octets: bytes) -> str:
    """Return the text of a term or a name. A client that does not send UTF-8 sends Latin-1."""
    try:
        return bytes(octets).decode()
    except UnicodeDecodeError:
        return bytes(octets).decode("latin-1")
