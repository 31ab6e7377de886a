"""A request as a tree.

    request = term { OR term }
    term    = factor { AND factor }
    factor  = [ NOT ] operand
    operand = 'XX/part key' | 'XX=whole entry' | #n | ( request )

Every fault shows as a token that may not follow the one before it, so the tokens are checked in
pairs first, and the tree is then built from what is known to be sound.
"""

import re
from collections import deque
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from commands.cimaron import ebcdic
from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.tokens import END, KEY, SET, WORD, Token, tokenize
from store import And, Key, Leaf, Not, Or, Query, fold

MOST_KEYS = 256
DEEPEST_NESTING = 64
LONGEST_REQUEST = 65536

_START = "start"
_BINARY = ("AND", "OR")
_OPERAND_ENDS, _OPERAND_STARTS = (KEY, SET, ")"), (KEY, SET, "(")


class TypedKey(NamedTuple):
    key: Key
    place: int
    """Where it stands in the request, so that a diagnostic can point at it."""


class EarlierSet(NamedTuple):
    number: int
    place: int


Operand: TypeAlias = TypedKey | EarlierSet


def parse(request: str, indexes: Collection[str]) -> Query[Operand]:
    """Return the query tree of a request whose keys may use these index codes.

    Raises `Diagnostic`.
    """
    if len(request) > LONGEST_REQUEST:
        raise Diagnostic("LIMIT", 0, f"A request may have {LONGEST_REQUEST} characters.")
    tokens = tokenize(request)
    operands = [token for token in tokens if token.kind in (KEY, SET)]
    if not operands:
        raise Diagnostic("DM5", 0, "A key is an index code, a slash and words, in apostrophes.")
    if len(operands) > MOST_KEYS:
        advice = f"A request may have {MOST_KEYS} keys; search in parts, and join them with #n."
        raise Diagnostic("LIMIT", operands[MOST_KEYS].place, advice)
    _check_parentheses(tokens)
    for before, token in pairwise([Token(_START, "", 0), *tokens]):
        _check_pair(before, token)
    return _Builder(tokens, indexes).chain("OR")


def _check_parentheses(tokens: list[Token]) -> None:
    opened: list[int] = []
    for token in tokens:
        if token.kind == "(":
            opened.append(token.place)
            if len(opened) > DEEPEST_NESTING:
                advice = f"Parentheses may be {DEEPEST_NESTING} levels deep."
                raise Diagnostic("LIMIT", token.place, advice)
        elif token.kind == ")":
            if not opened:
                raise Diagnostic("DM6", token.place, "Remove this ), or put a ( before it.")
            opened.pop()
    if opened:
        raise Diagnostic("DM6", opened[-1], "Remove this (, or close it with a ).")


def _check_pair(before: Token, token: Token) -> None:
    if token.kind == WORD:
        advice = "Outside apostrophes only AND, OR, NOT, parentheses and #n may stand."
        raise Diagnostic("DM3", token.place, advice)
    if before.kind in _OPERAND_ENDS:
        if token.kind == "NOT":
            raise Diagnostic("DM1", token.place, "To leave records out, write AND NOT.")
        if token.kind in _OPERAND_STARTS:
            raise Diagnostic("DM4", token.place, "Put AND or OR between them.")
    elif token.kind in _OPERAND_STARTS:
        return
    elif before.kind == "NOT":
        raise Diagnostic("DM1", before.place, "NOT must be followed by a key or a (.")
    elif token.kind in _BINARY and before.kind in _BINARY:
        raise Diagnostic("DM0", token.place, "Remove one, or put a key between them.")
    elif token.kind != "NOT":
        where = "at the end" if token.kind == END else f"before this {token.text.upper()}"
        raise Diagnostic("DM3", token.place, f"A key is missing {where}.")


class _Builder:
    def __init__(self, tokens: list[Token], indexes: Collection[str]) -> None:
        self._tokens = deque(tokens)
        self._indexes = indexes

    def chain(self, operator: str) -> Query[Operand]:
        operands: list[Query[Operand]] = []
        while not operands or self._took(operator):
            operands.append(self.chain("AND") if operator == "OR" else self._factor())
        if len(operands) == 1:
            return operands[0]
        return Or(tuple(operands)) if operator == "OR" else And(tuple(operands))

    def _factor(self) -> Query[Operand]:
        if self._took("NOT"):
            return Not(self._factor())
        if self._took("("):
            inner = self.chain("OR")
            self._took(")")
            return inner
        token = self._tokens.popleft()
        if token.kind == SET:
            return Leaf(EarlierSet(int(token.text[:18]), token.place))
        return Leaf(TypedKey(self._key(token), token.place))

    def _took(self, kind: str) -> bool:
        return self._tokens[0].kind == kind and bool(self._tokens.popleft())

    def _key(self, token: Token) -> Key:
        codes = ", ".join(self._indexes)
        parts = re.fullmatch(r"\s*(\w*)\s*([/=])(.*)", token.text, re.DOTALL)
        if not parts:
            advice = f"Begin the key with a code and a slash, as in 'AU/FREUD'. The codes: {codes}."
            raise Diagnostic("DM3", token.place + 1, advice)
        index = parts[1].upper()
        if index not in self._indexes:
            raise Diagnostic("DM8", token.place + 1, f"The codes are {codes}.", name=index[:20])
        text = _without_hexadecimal(parts[3], token.place + 1 + parts.start(3))
        if not fold(text):
            advice = "Put a word or a number after the slash."
            raise Diagnostic("DM3", token.place + 1 + parts.start(3), advice)
        return Key(index, text, is_whole_entry=parts[2] == "=")


def _without_hexadecimal(text: str, place: int) -> str:
    def decoded(found: re.Match[str]) -> str:
        if not found[1]:
            advice = r"Reverse slashes enclose pairs of hexadecimal digits, as in \FAA7\."
            raise Diagnostic("DM3", place + found.start(), advice)
        return ebcdic.decode(bytes.fromhex(found[1]))

    return re.sub(r"\\(?:((?:[0-9A-Fa-f]{2})+)\\)?", decoded, text)
