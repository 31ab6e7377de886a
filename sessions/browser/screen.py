"""The page's transcript, and what stands at its foot."""

import json
from collections import deque
from collections.abc import Sequence
from itertools import groupby

from sessions.layout import Clickable, ScreenRow, parts_of, style_of, styled_like
from sessions.limits import Limits
from sessions.link import Link
from sessions.screen import Screen
from sessions.styles import Style, Styled

# How much of the transcript a page gets back when it is reloaded: a few screens.
_KEPT_BYTES = 12 * 1024
# What a page has not said that it has is kept too, up to this: a dead line may have swallowed it.
_MOST_UNCONFIRMED_BYTES = 256 * 1024
_GAP = "[Some lines were lost with the connection.]"
_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))


def event(**parts: object) -> bytes:
    return _ENCODER.encode(parts).encode(errors="replace") + b"\n"


class TypedLine(str):
    """A prompt and the user's answer to it."""

    is_private = False


class BrowserScreen(Screen):
    def __init__(self, link: Link, limits: Limits) -> None:
        super().__init__(link, limits)
        self.is_browser, self.type = True, "browser"
        self._kept: deque[bytes] = deque()
        self._kept_bytes = 0
        self._count = 0
        """How many events of the transcript there have been. Each has its number."""
        self._question: dict[str, object] = {}
        self._confirmed = 0
        self._banner = self._uploads = b""
        self.in_field = ""
        """What stands in the page's field, unless that may be a password."""
        self.is_resting = False

    def ask(self, prompt: str, offer: str, words: Sequence[str], *, is_hidden: bool) -> None:
        self._question = {"prompt": prompt, "words": words, "hidden": is_hidden}
        if self.takes_scans:
            self._question["scans"] = True
        if not self.feed:
            self._question["login"] = True
        self._send(event(ask={**self._question, "offer": offer}))

    def ask_again(self, *, keeps_text: bool) -> None:
        if self._question:
            self._send(event(ask={**self._question, "offer": self.in_field if keeps_text else ""}))

    def stop_asking(self) -> None:
        self._question = {}

    def show_banner(self, lines: Sequence[str]) -> None:
        banner = event(banner=[self._for_page(line, may_type=True) for line in lines])
        if banner != self._banner:
            self._banner = banner
            self._send(banner)

    def download(self, address: str) -> None:
        self.commit()
        self._send(self._keep(download=address))

    def offer_uploads(self, key: str) -> None:
        if key or self._uploads:
            self._uploads = event(uploads=key) if key else b""
            self._send(event(uploads=key))

    def rest(self) -> None:
        self.is_resting = True

    def ring(self) -> None:
        self._send(event(bell=True))

    def confirm(self, seen: int) -> None:
        """Note that the page has got so many events."""
        self.commit()
        if seen == self._count and self._question and self.on_all_seen:
            self.on_all_seen()
        self._confirmed = seen
        self._forget_oldest()

    def clear(self) -> None:
        super().clear()
        self._kept.clear()
        self._kept_bytes = 0
        self._send(self._keep(clear=True))

    def since(self, seen: int) -> bytes:
        """Return the events for a page that has come back, and has seen so many."""
        self.flush()
        missed = min(max(self._count - seen, 0), len(self._kept))
        events = [*list(self._kept)[len(self._kept) - missed :], self._banner, self._uploads]
        if seen and self._count - seen > missed:
            events.insert(0, event(lines=[_GAP]))
        if self._question:
            events.append(event(ask={**self._question, "offer": self.in_field}))
        return b"".join(events)

    def _encoded(self, text: str, lines: Sequence[str]) -> bytes:
        if not lines:
            return b""
        return self._keep(
            lines=[self._for_page(line, may_type=not self.is_spectating) for line in lines]
        )

    def _keep(self, **parts: object) -> bytes:
        self._count += 1
        self._kept.append(data := event(number=self._count, **parts))
        self._kept_bytes += len(data)
        self._forget_oldest()
        return data

    def _forget_oldest(self) -> None:
        while len(self._kept) > 1:
            is_confirmed = self._count - len(self._kept) < self._confirmed
            if self._kept_bytes <= (_KEPT_BYTES if is_confirmed else _MOST_UNCONFIRMED_BYTES):
                break
            self._kept_bytes -= len(self._kept.popleft())

    def _send(self, data: bytes) -> None:
        self.commit()
        self._committed += data
        self._flush_soon()

    def _for_page(self, line: str, *, may_type: bool) -> object:
        """Return a line as the page wants it: text, a typed line, a row, or a list of parts."""
        if isinstance(line, ScreenRow):
            return {"row": line}
        if isinstance(line, TypedLine):
            return {"typed": line, "private": True} if line.is_private else {"typed": line}
        if not any(isinstance(part, Styled) for part in parts_of(line)):
            return line
        parts: list[dict[str, object]] = []
        for click, own in groupby(_with_gaps_closed(line), _click_of):
            pieces = [self._styled_piece(part) for part in own]
            if not (click and may_type):
                parts += pieces
            elif len(pieces) == 1:
                parts.append(pieces[0] | click)
            else:  # one button or link, though some of its words are marked
                text = "".join(str(piece["text"]) for piece in pieces)
                parts.append({"text": text, "pieces": pieces, **click})
        return parts

    def _styled_piece(self, text: str) -> dict[str, object]:
        style = style_of(text) if self.in_colour else style_of(text) & Style.TITLE
        names = [str(own.name).lower() for own in style]
        return {"text": text, "styles": names} if names else {"text": text}


def _with_gaps_closed(line: str) -> list[str]:
    """Return a line's parts. A blank between two that do the same, does so too."""
    parts = list(filter(None, parts_of(line)))
    for at in range(1, len(parts) - 1):
        before = parts[at - 1]
        if parts[at] == " " and _click_of(before) and _click_of(before) == _click_of(parts[at + 1]):
            parts[at] = styled_like(before, " ")
    return parts


def _click_of(part: str) -> dict[str, object]:
    if not isinstance(part, Clickable):
        return {}
    return {"address": part.address} if part.address else {"line": part.line, "group": part.group}
