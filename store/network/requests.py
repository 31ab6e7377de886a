"""Decoding Z39.50's requests, with a quick way for the usual search.

The library takes as long over a search as the index does. But one client's searches differ only in
their terms, their operators and the names of their sets. Those are read here, and the library
decodes the rest once. Any other message goes to the library whole, and the result is the same.
"""

from functools import lru_cache
from typing import Any

from store.network import apdu
from store.network.apdu import Parts
from store.network.ber import BadMessage, Member, members, tagged


class _Tag:
    """As in `z3950.asn`, encoded."""

    SEARCH, REFERENCE, SET, QUERY = b"\xb6", b"\x82", b"\x91", b"\xb5"
    RPN, OID = b"\xa1", b"\x06"
    OPERAND, OPERATION, OPERATOR = b"\xa0", b"\xa1", b"\xbf\x2e"
    TERM, ATTRIBUTES, GENERAL = b"\xbf\x66", b"\xbf\x2c", b"\x9f\x2d"


_OPERATORS = {b"\x80\x00": ("and", None), b"\x81\x00": ("or", None), b"\x82\x00": ("andNot", None)}
_BLANK_QUERY = b"\xa0\x00"
# These bound the memory of what is remembered.
_REMEMBERED, _LONGEST_USUAL = 64, 2048


class _Unusual(Exception):
    """The message is not the usual search."""


def decode_request(message: bytes) -> tuple[str, Parts]:
    """Return what `apdu.decode` does. Do not change the parts, since requests share them."""
    try:
        return "search", _search(message)
    except (_Unusual, BadMessage):
        kind, parts = apdu.decode(message)
        return kind, parts


def _search(message: bytes) -> Parts:
    if not message.startswith(_Tag.SEARCH) or len(message) > _LONGEST_USUAL:
        raise _Unusual
    own: Parts = {}
    blanked = []
    for tag, content in members(members(message)[0][1]):
        if tag == _Tag.QUERY:
            own["query"], content = _query(content), _BLANK_QUERY
        elif tag == _Tag.SET:
            own["set"], content = content, b""
        elif tag == _Tag.REFERENCE:
            own["reference"], content = content, b""
        blanked.append((tag, content))
    return _blank_search(tuple(blanked)) | own


@lru_cache(_REMEMBERED)
def _blank_search(blanked: tuple[Member, ...]) -> Parts:
    if len(dict(blanked)) < len(blanked):
        raise _Unusual
    content = b"".join(tagged(*member) for member in blanked)
    return dict(apdu.decode(tagged(_Tag.SEARCH, content))[1])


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
