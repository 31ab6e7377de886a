"""What the parsers of the query languages share: a run of tokens, and a fault with its place."""

import re
from collections.abc import Iterator
from contextlib import contextmanager


class BadSyntax(Exception):
    """A request cannot be parsed. The message says why, and `place` says where."""

    def __init__(self, reason: str, place: int = -1) -> None:
        super().__init__(reason)
        self.place = place
        """The index in the text of the character at fault."""


class Tokens:
    """The matches of a pattern in a text, taken from left to right. A group names a kind."""

    def __init__(self, pattern: re.Pattern[str], text: str) -> None:
        self._matches = list(pattern.finditer(text))
        self._at = self.depth = 0

    def __bool__(self) -> bool:
        return self._at < len(self._matches)

    def peek(self, ahead: int = 0) -> str:
        """Return a coming token in capitals without taking it, or an empty string at the end."""
        at = self._at + ahead
        return self._matches[at][0].upper() if at < len(self._matches) else ""

    @property
    def next(self) -> re.Match[str]:
        """The match of the next token, which must exist."""
        return self._matches[self._at]

    @property
    def kind(self) -> str | None:
        """The name of the group that matched the next token, or None at the end."""
        return self.next.lastgroup if self else None

    @property
    def place(self) -> int:
        """Where the next token begins, or else where the last one ended."""
        return self.next.start() if self else self.taken_end

    @property
    def taken_end(self) -> int:
        """Where the last token that was taken ended."""
        return self._matches[self._at - 1].end() if self._at else 0

    def take(self) -> str:
        """Take the next token, and return it as it is written."""
        written = self.next[0]
        self._at += 1
        return written

    def fault(self, reason: str, *, of_taken: bool = False) -> BadSyntax:
        """Return a syntax error that points at the next token, or at the one just taken."""
        return BadSyntax(reason, self._matches[self._at - 1].start() if of_taken else self.place)

    @contextmanager
    def nested(self, deepest: int) -> Iterator[None]:
        """Count one more level of nesting for the block, so that no text can exhaust the stack."""
        if self.depth >= deepest:
            raise self.fault(f"parentheses and NOTs may be nested {deepest} deep", of_taken=True)
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1
