"""Cutting a request into keys, operators, parentheses and stray words."""

import re
from typing import NamedTuple

from commands.cimaron.diagnostic import Diagnostic

KEY, SET, WORD, END = "key", "set", "word", "end"
OPERATORS = ("AND", "OR", "NOT")

_TOKEN = re.compile(
    r"""  ' (?P<apostrophes> (?: [^'] | '' )*+ ) '
        | " (?P<quotes> (?: [^"] | "" )*+ ) "
        | ['‘’] (?P<curly> .*? ) ['‘’] (?= \s* (?: $ | [()‘] | (?: AND | OR | NOT ) \b ) )
        | ["“”„] (?P<curly_quotes> .*? ) ["“”]
        | \# (?P<set> [0-9]+ )
        | [()]
        | (?P<unclosed> ['‘’"“”„] )
        | (?P<word> (?: [^\s()'‘’"“”„] | ['’] (?= \w ) (?! \w\w [/=] ) )+ )
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_DOUBLED = {"apostrophes": "'", "quotes": '"'}


class Token(NamedTuple):
    kind: str
    """One of the kinds above, an operator, or a parenthesis."""
    text: str
    """For a key, what stands between its apostrophes; for a set, its number."""
    place: int


def tokenize(request: str) -> list[Token]:
    """Return the tokens, ending with an END."""
    tokens = []
    for found in _TOKEN.finditer(request):
        group, place = found.lastgroup, found.start()
        if group is None or found[0].upper() in OPERATORS:
            tokens.append(Token(found[0].upper(), found[0], place))
        elif group in (SET, WORD):
            tokens.append(Token(group, found[group], place))
        elif group == "unclosed":
            advice = (
                "Close every key with an apostrophe, and double one inside a key: 'AU/O''NEIL'."
            )
            raise Diagnostic("DM2", place, advice)
        else:
            mark = _DOUBLED.get(group, "")
            tokens.append(Token(KEY, found[group].replace(mark * 2, mark), place))
    return [*tokens, Token(END, "", len(request))]


def quoted(index: str, text: str) -> str:
    """Return the key that asks for this text."""
    safe = text.replace("'", "''").replace("\\", " ")
    return f"'{index}/{safe}'"
