"""Words that the user sees, but no recording and no watcher: the library cards that were typed."""

import re
from collections.abc import Iterable
from dataclasses import replace

from sessions.fullscreen.frames import Frame
from sessions.layout import Paragraph, parts_of, styled_like

_MOST_WORDS = 200


class Mask:
    """Puts a star for each character of its words, wherever a program repeats them."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words: list[str] = []
        self.unjudged: list[str] = []
        """The forms that a word has had which is still being typed into a frame."""
        self._pattern: re.Pattern[str] | None = None
        self.add(words)

    def add(self, words: Iterable[str]) -> None:
        self.words += [word for word in words if word not in self.words]
        del self.words[:-_MOST_WORDS]
        self._compile()

    def set_unjudged(self, forms: Iterable[str]) -> None:
        self.unjudged = list(forms)
        self._compile()

    def _compile(self) -> None:
        words = sorted({*self.words, *self.unjudged}, key=len, reverse=True)
        # After ESC [ ? a number is a terminal's mode. A scanner may put a prefix such as ]C0 first.
        start = r"(?<!\x1b\[\?)(?:(?<![0-9])|(?<=\][A-Z][0-9]))"
        pattern = f"{start}(?:{'|'.join(map(re.escape, words))})(?![0-9])"
        self._pattern = re.compile(pattern, re.IGNORECASE) if words else None

    def text(self, text: str) -> str:
        """Return a text or a styled line, masked. If it has none of the words, it is the same."""
        if not (self._pattern and self._pattern.search(text)):
            return text
        masked = self._pattern.sub(lambda found: "*" * len(found[0]), text)
        return with_text(text, masked) if isinstance(text, Paragraph) else masked

    def frame(self, frame: Frame) -> Frame:
        if not (self._pattern and any(map(self._pattern.search, frame.rows))):
            return frame
        return replace(frame, rows=[self.text(row) for row in frame.rows])


def with_text(line: str, text: str) -> str:
    """Return a text of the same length as a line, in that line's styles."""
    parts, at = [], 0
    for part in parts_of(line):
        parts.append(styled_like(part, text[at : at + len(part)]))
        at += len(part)
    return Paragraph(*parts)
