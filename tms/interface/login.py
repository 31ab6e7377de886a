"""One user's time at one terminal, from login to logout: what all their programs share."""

import itertools
from dataclasses import dataclass, field

from logs.searches import CommentRow, RequestRow
from sessions.terminal import Terminal
from tms.interface.files import FileStore
from tms.services import Services
from tms.workers import Lane


@dataclass(slots=True)
class Login:
    services: Services
    terminal: Terminal
    user: str
    id: str
    lane: Lane
    files: FileStore
    memories: dict[type, object] = field(default_factory=dict)
    requests: "itertools.count[int]" = field(default_factory=lambda: itertools.count(1))

    def mark(self, label: str) -> None:
        """Put a marker in the monitor file, after the output so far."""
        screen = self.terminal.screen
        if screen.monitor:
            screen.flush()
            screen.monitor.mark(label)

    def log(self, row: RequestRow | CommentRow) -> None:
        # A comment is addressed to the staff, so it is kept even where nothing else is.
        if self.services.home.settings.monitor.record or isinstance(row, CommentRow):
            self.services.recorder.log(row)
