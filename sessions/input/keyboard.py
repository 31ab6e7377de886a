"""Keys that have arrived and wait for a prompt. Nothing is echoed before its turn."""

import asyncio
import re
import time
from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple, Protocol, TypeAlias

from sessions.input.editor import LineEditor
from sessions.input.keys import PAUSE_SECONDS, KeyDecoder, Keystroke, Mouse
from sessions.link import Link

# Beyond this much type-ahead the client is made to wait; nothing is thrown away.
_MOST_CHARACTERS = 64 * 1024
_MOST_BYTES_TYPED_AT_ONCE = 64
_SCRIPT_PAUSE_SECONDS = 0.5
_LONG_PAUSE_SECONDS = 1.0
_MESSAGE = re.compile(r"//(?:TELL|CALL)\b(.*)", re.IGNORECASE)


class InjectedLine(str):
    """A whole line that somebody else typed for the user."""


class _InjectedKey(NamedTuple):
    """A key that somebody else pressed for the user. It counts only in a frame."""

    key: str | Keystroke


_Queued: TypeAlias = str | Keystroke | Mouse | _InjectedKey


class Borrower(Protocol):
    """Whoever has taken a user's keyboard."""

    def note_user_typing(self) -> None: ...

    def note_user_message(self, text: str) -> None: ...

    def note_reclaimed(self) -> None: ...


class Cover(Protocol):
    """Whatever is being shown over a user's own work, such as a presentation."""

    def take_keys(self, keys: list[str | Keystroke | Mouse]) -> list[str | Keystroke | Mouse]:
        """Deal with some keys, and return those that are for the user's own work."""

    def note_notice(self, lines: Sequence[str]) -> None: ...

    def leave(self) -> None: ...


class Keyboard:
    def __init__(self, link: Link, on_attention: Callable[[], None]) -> None:
        self.ended = False
        """Whether the client has said that it will send no more."""
        self.was_cut_off = False
        """Whether that came well after the last key, as when a line drops and no script ends."""
        self.last_used = time.monotonic()
        self.borrower: Borrower | None = None
        """While there is one, the user's own keys are dropped, except for ATTN and //TELL."""
        self.cover: Cover | None = None
        self.is_full_screen = False
        self.uploads = 0
        """How many files the user is sending from a browser."""
        self._aside = LineEditor(0)
        """The line that the user is typing meanwhile."""
        self._link = link
        self._on_attention = on_attention
        self._decoder = KeyDecoder()
        self._keys: deque[_Queued] = deque()
        self._characters = 0
        self._held = False
        self._pause: asyncio.TimerHandle | None = None
        self._arrived = asyncio.Event()

    def __bool__(self) -> bool:
        return bool(self._keys)

    @property
    def is_flooded(self) -> bool:
        """Whether more is waiting than a person types, even while the server is behind."""
        return self._characters > _MOST_BYTES_TYPED_AT_ONCE

    @property
    def is_scripted(self) -> bool:
        """Whether later commands were sent already, so that nobody is waiting to read a page."""
        has_text = any(isinstance(key, str) for key in self._keys)
        return self.ended or (has_text and Keystroke.ENTER in self._keys)

    def receive(self, data: bytes, *, final: bool = False) -> None:
        if self._pause:
            self._pause.cancel()
        if final and not self.ended:
            self.ended = True
            self.was_cut_off = time.monotonic() - self.last_used > _SCRIPT_PAUSE_SECONDS
        if final and self.cover:
            self.cover.leave()
        self._decoder.is_full_screen = self.is_full_screen or bool(self.cover)
        self._accept(self._decoder.feed(data, final=final))
        if not self._decoder.is_unfinished:
            return
        # A long paste may be cut anywhere, and the rest may be slow to come.
        is_paste, loop = len(data) > _MOST_BYTES_TYPED_AT_ONCE, asyncio.get_running_loop()
        if self._decoder.is_full_screen and (is_paste or self._decoder.is_within_sequence):
            self._pause = loop.call_later(_LONG_PAUSE_SECONDS, self._finish_key)
        elif not is_paste:
            self._pause = loop.call_later(PAUSE_SECONDS, self._finish_key)

    def _finish_key(self) -> None:
        self._accept(self._decoder.feed(b"", final=True))

    def _accept(self, keys: list[str | Keystroke | Mouse]) -> None:
        for key in self.cover.take_keys(keys) if self.cover else keys:
            if key is Keystroke.ATTENTION:
                self._on_attention()
                continue
            if self.borrower:
                self.borrower.note_user_typing()  # which may give the keyboard back
            if self.borrower:
                self._press_aside(key, self.borrower)
            else:
                self._add(key)
        self.last_used = time.monotonic()
        self._regulate()
        self._arrived.set()

    def _press_aside(self, key: str | Keystroke | Mouse, borrower: Borrower) -> None:
        if isinstance(key, Mouse):
            return
        if key is not Keystroke.ENTER:
            self._aside.press(" " if key is Keystroke.TAB else key)
            return
        if message := _MESSAGE.search(self._aside.text):
            borrower.note_user_message(message[1].strip())
        self._aside.replace("")

    def lend(self, borrower: Borrower, aside: LineEditor) -> None:
        """Let somebody else type. The user's own keys go to the editor `aside`."""
        self.borrower, self._aside = borrower, aside

    def give_back(self) -> None:
        """End the loan. The lines dictated so far stay, and so does a half-typed //TELL."""
        self.borrower = None
        if (start := self._aside.text.find("/")) >= 0:
            for key in (Keystroke.END, Keystroke.ERASE_TO_START, self._aside.text[start:]):
                self._add(key)
            self._arrived.set()

    def dictate(self, line: str) -> bool:
        """Queue the borrower's line, unless too many are waiting. It must leave room for ATTN."""
        return self._inject(InjectedLine(line))

    def dictate_key(self, key: str | Keystroke) -> bool:
        return self._inject(_InjectedKey(key))

    def _inject(self, key: _Queued) -> bool:
        has_room = self._characters < _MOST_CHARACTERS // 2
        if has_room:
            self._add(key)
            self._arrived.set()
        return has_room

    def reclaim(self) -> bool:
        """Take the keyboard back, and drop the lines dictated so far. True if it was lent."""
        borrower, self.borrower = self.borrower, None
        injected = InjectedLine | _InjectedKey
        self._keys = deque(key for key in self._keys if not isinstance(key, injected))
        self._characters = sum(map(_size, self._keys))
        if borrower:
            borrower.note_reclaimed()
        return bool(borrower)

    def _add(self, key: _Queued) -> None:
        self._keys.append(key)
        self._characters += _size(key)

    def next_line(self) -> str | None:
        """Return the line that is waiting, if it came whole and unedited."""
        match list(islice(self._keys, 2)):
            case [Keystroke.ENTER, *_]:
                return ""
            case [str(line), Keystroke.ENTER]:
                return line
        return None

    def take_line(self) -> None:
        while self.take() is not Keystroke.ENTER:
            pass

    def take(self) -> str | Keystroke:
        """Return the next key, or all the text up to one, for a prompt."""
        key = self._take()
        return key if isinstance(key, str | Keystroke) else Keystroke.OTHER

    def take_singly(self) -> str | Keystroke | Mouse:
        """Return the next character, key or click, for a frame."""
        key = self._take()
        if isinstance(key, InjectedLine):
            keys: list[str | Keystroke] = [*key]
            if key and not key.startswith("//"):
                keys.insert(0, Keystroke.ERASE_TO_START)
            self._put_back(*map(_InjectedKey, keys), _InjectedKey(Keystroke.ENTER))
            return self.take_singly()
        if isinstance(key, str) and len(key) > 1:
            self._put_back(key[1:])
            return key[0]
        return key.key if isinstance(key, _InjectedKey) else key

    def _put_back(self, *keys: _Queued) -> None:
        self._keys.extendleft(reversed(keys))
        self._characters += sum(map(_size, keys))

    def _take(self) -> _Queued:
        key = self._keys.popleft()
        self._characters -= _size(key)
        self._regulate()
        return key

    def discard(self) -> None:
        self._keys.clear()
        self._characters = 0
        self._regulate()

    async def wait(self) -> None:
        """Return when there is a key to take, or there will be none."""
        while not (self._keys or self.ended):
            await self.wait_for_more()

    async def wait_for_more(self) -> None:
        self._arrived.clear()
        await self._arrived.wait()

    def wake(self) -> None:
        """End `wait_for_more`, though no key has come."""
        self._arrived.set()

    def _regulate(self) -> None:
        held = self._characters > (_MOST_CHARACTERS // 2 if self._held else _MOST_CHARACTERS)
        if held != self._held:
            self._held = held
            self._link.hold_input(held)


def _size(key: _Queued) -> int:
    return len(key) or 1 if isinstance(key, str) else 1
