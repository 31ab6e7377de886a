"""The telnet options that the server performs, and so who echoes what the user types. No I/O.

A client that accepts both ECHO and SGA sends each key, and we echo it. One that refuses SGA sends
whole lines, and must echo them itself, except while a password is typed.
"""

from collections import Counter
from collections.abc import Callable

from telnetlib3.telopt import BINARY, ECHO, IAC, SGA, WILL, WONT

OURS = (ECHO, SGA, BINARY)


class LocalOptions:
    """The state of our options. As RFC 854 asks, each change is acknowledged exactly once."""

    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._offered = dict.fromkeys(OURS, False)
        """What we last said of each option."""
        self._agreed = dict.fromkeys(OURS, False)
        self._replies_due = Counter[bytes]()
        self._echoes_only_to_hide = False

    @property
    def is_settled(self) -> bool:
        return not any(self._replies_due.values())

    @property
    def is_character_mode(self) -> bool:
        return self._agreed[ECHO] and self._offered[SGA] and not self._echoes_only_to_hide

    def offer_all(self) -> None:
        for option in OURS:
            self._request(option, True)

    def hide_input(self, is_hidden: bool) -> None:
        """Make a client in line mode stop its own echo, or begin it again."""
        if is_hidden and not self._offered[ECHO]:
            self._echoes_only_to_hide = True
            self._request(ECHO, True)
        elif not is_hidden and self._echoes_only_to_hide:
            self._echoes_only_to_hide = False
            self._request(ECHO, False)

    def receive(self, option: bytes, is_wanted: bool) -> None:
        """Take the client's DO or DONT."""
        if self._replies_due[option]:
            self._replies_due[option] -= 1
            if not self._replies_due[option]:
                self._offered[option] = self._agreed[option] = self._offered[option] and is_wanted
        elif is_wanted != self._agreed[option]:
            is_granted = is_wanted and (option != ECHO or self._offered[SGA])
            self._offered[option] = self._agreed[option] = is_granted
            self._say(option)
            if option == SGA and is_granted:  # the client asks to send each key again
                self._echoes_only_to_hide = False
                self._request(ECHO, True)
        if not (self._offered[SGA] or self._echoes_only_to_hide):
            self._request(ECHO, False)

    def _request(self, option: bytes, is_offered: bool) -> None:
        if self._offered[option] != is_offered:
            self._offered[option], self._agreed[option] = is_offered, False
            self._replies_due[option] += 1
            self._say(option)

    def _say(self, option: bytes) -> None:
        self._send(IAC + (WILL if self._offered[option] else WONT) + option)
