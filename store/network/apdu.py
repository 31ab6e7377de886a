"""Z39.50's messages, between bytes and dictionaries. `z3950.asn` names their parts."""

from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from struct import Struct
from typing import Any

from store.network.ber import BadMessage, tagged

Parts = dict[str, Any]

BIB1_ATTRIBUTES, BIB1_DIAGNOSTICS = "1.2.840.10003.3.1", "1.2.840.10003.4.1"
UNIMARC, MARC21 = "1.2.840.10003.5.1", "1.2.840.10003.5.10"
SUTRS, OPAC = "1.2.840.10003.5.101", "1.2.840.10003.5.102"
XML, APPLICATION_XML = "1.2.840.10003.5.109.10", "1.2.840.10003.5.110"
CQL = "1.2.840.10003.16.2"
CHARSET_NEGOTIATION, UTF8 = "1.2.840.10003.15.3", "1.0.10646.1.0.8"

_REPLY_TAGS = {"searchResponse": b"\xb7", "presentResponse": b"\xb9"}
# The members that such a reply has if it succeeds, in their order. To BER, true is the number 1.
_NUMBER_TAGS = {"count": 0x97, "returned": 0x98, "next": 0x99, "hasSucceeded": 0x96, "status": 0x9B}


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


def encode_reply(kind: str, reply: Parts) -> bytes:
    """Encode a server's reply. Its records are given as `places`, which are encoded already.

    A search or a present that has succeeded is written here, which is quicker than the library.
    """
    if kind not in _REPLY_TAGS or "records" in reply:
        return encode((kind, reply))
    parts = [tagged(b"\x82", reply["reference"])] if "reference" in reply else []
    for name, tag in _NUMBER_TAGS.items():
        if (number := reply.get(name)) is not None:
            size = number.bit_length() // 8 + 1
            parts.append(b"%c%c%b" % (tag, size, number.to_bytes(size)))
    if "places" in reply:
        parts.append(tagged(b"\xbc", b"".join(reply["places"])))
    return tagged(_REPLY_TAGS[kind], b"".join(parts))


@lru_cache(maxsize=64)
def place_encoder(database: str, syntax: str) -> Callable[[bytes], bytes]:
    """Return a function that makes an encoded `Place` of a record that goes as octets.

    Most of a reply is these, and the library takes twenty times as long over one.
    """
    name, oid = tagged(b"\x80", database.encode()), encode(syntax, "Oid")
    # Each header is a tag, the byte 84 that announces a length of four bytes, and that length.
    pack = Struct(f"!HI {len(name)}s HI HI HI {len(oid)}s HI").pack

    def place_for(record: bytes) -> bytes:
        external = len(oid) + 6 + len(record)
        opening = pack(
            0x3084, len(name) + 18 + external, name,
            0xA184, 12 + external,
            0xA184, 6 + external,
            0x2884, external, oid,
            0x8184, len(record),
        )  # fmt: skip
        return opening + record

    return place_for


def bits(*places: int) -> tuple[bytes, int]:
    """Return a string of 24 bits with these set."""
    return sum(1 << (23 - place) for place in places).to_bytes(3), 24


def text_of(octets: bytes) -> str:
    """Return the text of a term or a name. A client that does not send UTF-8 sends Latin-1."""
    try:
        return bytes(octets).decode()
    except UnicodeDecodeError:
        return bytes(octets).decode("latin-1")
