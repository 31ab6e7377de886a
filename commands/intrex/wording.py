"""Messages by their labels, in the long or the short set."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from store import counted
from tms import Paragraph, Session, Strong

_TEXTS: dict[str, Any] = tomllib.loads(Path(__file__).with_name("messages.toml").read_text("utf-8"))
CODES: dict[str, dict[str, str]] = _TEXTS["codes"]
ERRORS: dict[str, str] = {
    label: words
    for start, words in _TEXTS["errors"].items()
    for label in _TEXTS
    if label.startswith(start)
}
_TYPEWRITER_COLUMNS = 75
_LONGEST_WORD = 60


class RequestError(Exception):
    """Ends a command line. Its arguments are the labels of what the user is told."""

    def __init__(self, *labels: str, **values: object) -> None:
        super().__init__(*labels)
        self.labels, self.values = labels, values


class Messages:
    def __init__(self, session: Session, *, is_long: bool) -> None:
        self.is_long = is_long
        self._session = session

    def text(self, *labels: str, **values: object) -> Paragraph:
        """Return the labels' texts, joined by blanks."""
        if isinstance(word := values.get("word"), str):
            values["word"] = word[:_LONGEST_WORD]
        parts = self.marked(" ".join(filter(None, map(self._template, labels))))
        return self.paragraph(*(type(part)(part.format(**values)) for part in parts))

    def marked(self, text: str) -> Iterator[str]:
        """Yield the text in parts.

        Those between backquotes are bold, or quoted if bold is lacking.
        """
        for at, part in enumerate(text.split("`")):
            quote = "" if self._session.has_bold or part == "o" else "'" if '"' in part else '"'
            yield Strong(quote + part + quote) if at % 2 else part

    def paragraph(self, *parts: str, hang: int = 0) -> Paragraph:
        widest = None if self._session.has_window else _TYPEWRITER_COLUMNS
        return Paragraph(*parts, hang=hang, widest=widest)

    def indented(self, *parts: str) -> Paragraph:
        """Return a paragraph that is indented like the text of a field."""
        return self.paragraph("  ", *parts, hang=2)

    async def say(self, *labels: str, **values: object) -> None:
        if text := self.text(*labels, **values):
            await self._session.say(text)

    def documents(self, count: int, noun: str = "") -> str:
        return counted(count, noun or self._template("noun"))

    def _template(self, label: str) -> str:
        text = _TEXTS[label]
        return text if isinstance(text, str) else str(text["long" if self.is_long else "short"])
