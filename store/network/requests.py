"""Decoding Z39.50's requests, with a quick way for the usual search and present.

The library takes as long over a search as the index does. But one client's requests differ in
little besides their terms, their operators and the names of their sets. Those are read here, and
the library decodes the rest once. Any other message goes to the library whole.
"""

from functools import lru_cache
from typing import Any

from store.network import apdu
from store.network.apdu import Parts
from store.network.ber import BadMessage, Member, members, tagged


class _Tag:
    """As in `z3950.asn`, encoded."""

    SEARCH, PRESENT = b"\xb6", b"\xb8"
    REFERENCE, NEW_SET, SET, QUERY = b"\x82", b"\x91", b"\x9f\x1f", b"\xb5"
    RPN, OID = b"\xa1", b"\x06"
    OPERAND, OPERATION, OPERATOR = b"\xa0", b"\xa1", b"\xbf\x2e"
    TERM, ATTRIBUTES, GENERAL = b"\xbf\x66", b"\xbf\x2c", b"\x9f\x2d"


_OPERATORS = {b"\x80\x00": ("and", None), b"\x81\x00": ("or", None), b"\x82\x00": ("andNot", None)}
# The parts that are only octets, by the tag of their request and their own.
_OCTETS = {
    _Tag.SEARCH: {_Tag.REFERENCE: "reference", _Tag.NEW_SET: "set"},
    _Tag.PRESENT: {_Tag.REFERENCE: "reference", _Tag.SET: "set"},
}
_BLANK_QUERY = b"\xa0\x00"
# These bound the memory of what is remembered.
_REMEMBERED, _LONGEST_USUAL = 64, 2048


class _Unusual(Exception):
    """The message is not one of the usual ones."""


def decode_request(message: bytes) -> tuple[str, Parts]:
    """Return what `apdu.decode` does. Do not change the parts, since requests share them."""
    try:
        return _usual_request(message)
    except (_Unusual, BadMessage):
        kind, parts = apdu.decode(message)
        return kind, parts


def _usual_request(message: bytes) -> tuple[str, Parts]:
    request_tag = message[:1]
    if request_tag not in _OCTETS or len(message) > _LONGEST_USUAL:
        raise _Unusual
    own: Parts = {}
    names, blanked = _OCTETS[request_tag], []
    for tag, content in members(members(message)[0][1]):
        if tag in names:
            own[names[tag]], content = content, b""
        elif tag == _Tag.QUERY and request_tag == _Tag.SEARCH:
            own["query"], content = _query(content), _BLANK_QUERY
        blanked.append((tag, content))
    kind, shared = _blank_request(request_tag, tuple(blanked))
    if not own.keys() <= shared.keys():  # a part is out of its place
        raise _Unusual
    return kind, shared | own


@lru_cache(_REMEMBERED)
def _blank_request(tag: bytes, blanked: tuple[Member, ...]) -> Any:
    if len(dict(blanked)) < len(blanked):
        raise _Unusual
    return apdu.decode(tagged(tag, b"".join(tagged(*member) for member in blanked)))


def _query(content: bytes) -> tuple[str, Parts]:
    match members(content):
        case [(_Tag.RPN, rpn)]:
            match members(rpn):
                case [(_Tag.OID, oid), tree]:
                    attribute_set = _decoded(_Tag.OID, oid, "Oid")
                    return "rpn", {"attributeSet": attribute_set, "tree": _tree(*tree)}
    raise _Unusual


def _tree(tag: bytes, content: bytes) -> tuple[str, Any]:
    match tag, members(content):
        case _Tag.OPERAND, [(_Tag.TERM, term)]:
            return "operand", ("term", _term(term))
        case _Tag.OPERATION, [left, right, (_Tag.OPERATOR, operator)] if operator in _OPERATORS:
            sides = {"left": _tree(*left), "right": _tree(*right)}
            return "operation", {**sides, "operator": _OPERATORS[operator]}
    raise _Unusual


def _term(content: bytes) -> Parts:
    match members(content):
        case [(_Tag.ATTRIBUTES, listed), (_Tag.GENERAL, text)]:
            attributes = _decoded(_Tag.ATTRIBUTES, listed, "Attributes")
            return {"attributes": attributes, "term": ("general", text)}
    raise _Unusual


@lru_cache(_REMEMBERED)
def _decoded(tag: bytes, content: bytes, kind: str) -> Any:
    return apdu.decode(tagged(tag, content), kind)
