"""Keys that have arrived and wait for a prompt. Nothing is echoed before its turn."""

import asyncio
from collections import deque
from collections.abc import Callable

from sessions.keys import Key, KeyDecoder
from sessions.link import Link

# Beyond this much type-ahead the client is made to wait; nothing is thrown away.
_MOST_CHARACTERS = 64 * 1024


class Keyboard:
    def __init__(self, link: Link, on_attention: Callable[[], None]) -> None:
        self.ended = False
        """Whether the client has said that it will send no more."""
        self._link = link
        self._on_attention = on_attention
        self._decoder = KeyDecoder()
        self._keys: deque[str | Key] = deque()
        self._characters = 0
        self._held = False
        self._arrived = asyncio.Event()

    def __bool__(self) -> bool:
        return bool(self._keys)

    @property
    def is_scripted(self) -> bool:
        """Whether later commands were sent already, so that nobody is waiting to read a page."""
        has_text = any(isinstance(key, str) for key in self._keys)
        return self.ended or (has_text and Key.ENTER in self._keys)

    def receive(self, data: bytes, *, final: bool = False) -> None:
        for key in self._decoder.feed(data, final=final):
            if key is Key.ATTENTION:
                self._on_attention()
            else:
                self._keys.append(key)
                self._characters += _size(key)
        self.ended |= final
        self._regulate()
        self._arrived.set()

    def take(self) -> str | Key:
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
            self._arrived.clear()
            await self._arrived.wait()

    def _regulate(self) -> None:
        held = self._characters > (_MOST_CHARACTERS // 2 if self._held else _MOST_CHARACTERS)
        if held != self._held:
            self._held = held
            self._link.hold_input(held)


def _size(key: str | Key) -> int:
    return len(key) if isinstance(key, str) else 1
