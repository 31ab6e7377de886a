"""Counting how often each user does something."""

import time
from collections import Counter, deque

_WINDOW_SECONDS = 60


class RateLimit:
    """Allows each key so many uses in any minute."""

    def __init__(self, per_minute: int) -> None:
        self.per_minute = per_minute
        self._uses = deque[tuple[float, str]]()
        self._counts = Counter[str]()

    def take(self, key: str) -> bool:
        """Count a use and return true, unless it would be one too many."""
        now = time.monotonic()
        while self._uses and self._uses[0][0] < now - _WINDOW_SECONDS:
            _, old = self._uses.popleft()
            self._counts[old] -= 1
            if not self._counts[old]:
                del self._counts[old]
        if self._counts[key] >= self.per_minute:
            return False
        self._uses.append((now, key))
        self._counts[key] += 1
        return True
