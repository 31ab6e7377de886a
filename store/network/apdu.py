"""Z39.50's messages, between bytes and dictionaries. `z3950.asn` names their parts."""

from functools import cache
from pathlib import Path
from typing import Any

from store.network.ber import BadMessage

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


def bits(*places: int) -> tuple[bytes, int]:
    """Return a string of 24 bits with these set."""
    return sum(1 << (23 - place) for place in places).to_bytes(3), 24


def text_of(octets: bytes) -> str:
    """Return the text of a term or a name. A client that does not send UTF-8 sends Latin-1."""
    try:
        return bytes(octets).decode()
    except UnicodeDecodeError:
        return bytes(octets).decode("latin-1")
