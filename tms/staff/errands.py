"""A session's LOAD or EXPORT, as the child process that does it sees it.

While it runs, the job sends its session lines to show, bytes of output and `Committing`. At the
end it returns a `Report`, or raises `ErrandFailed`.
"""

import io
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import click

from sessions.limits import Limits
from sessions.manager import Identity
from store.errors import StoreError
from store.loading.report import Finding
from store.parallel.child import Parent
from tms.accounts.authentication import revocation_of
from tms.accounts.storage import FileStore, GuestSpace
from tms.accounts.uploads import Draft
from tms.accounts.users import Role, User
from tms.errors import AccountError, FileError, SetupError
from tms.home.folder import Home
from tms.progress.findings import FindingsReport
from tms.staff.report import Report

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_BYTES_PER_MESSAGE = 64 * 1024
_LONGEST_LINE = 4096
_PROGRESS_SECONDS = 2
_NICENESS = 10


class Committing:
    """The news that the job can no longer be stopped."""


class Progress(str):
    """A line that says how far the job is. It is no part of a report that is kept."""


class ErrandFailed(Exception):
    """The job has changed nothing. The message names no folder of the server."""


class Order(NamedTuple):
    home: Path
    limits: Limits
    user: User
    caller: Identity
    job: "Callable[[Errand], Report]"

    def carry_out(self, parent: Parent) -> Report:
        os.nice(_NICENESS)  # sessions come first
        return Errand(self, parent).run()


class Errand(FindingsReport):
    """What a job has to work with, and the observer that passes its news to the session."""

    draft: Draft
    """A folder of the job's own, which is deleted after it."""

    def __init__(self, order: Order, parent: Parent) -> None:
        super().__init__()
        self.home, self.user = Home(order.home), order.user
        self.store = FileStore(
            order.limits, self.home.accounts, order.user.account, "", GuestSpace(0)
        )
        self._job, self._caller, self._parent = order.job, order.caller, parent
        self._folders = [self.home.path]
        self._stage, self._tenths, self._progress_time = "", 0, 0.0

    def run(self) -> Report:
        try:
            with closing(self.home.library), closing(self.store.new_draft()) as self.draft:
                self._folders.insert(0, self.draft.path)
                tempfile.tempdir = str(self.new_folder())
                report = self._job(self)
        except (click.ClickException, AccountError, FileError, SetupError, StoreError) as error:
            raise ErrandFailed(self._without_paths(str(error))) from None
        except OSError as error:
            raise ErrandFailed(f"the server's disk failed: {error.strerror}") from None
        return report._replace(remarks=list(map(self._without_paths, report.remarks)))

    def new_folder(self) -> Path:
        """Make a folder in the draft, which messages do not name."""
        folder = Path(tempfile.mkdtemp(dir=self.draft.path))
        self.hide_folder(folder)
        return folder

    def hide_folder(self, folder: Path) -> None:
        """Have messages name the files in a folder by their names alone."""
        self._folders.insert(0, folder)

    def output(self) -> BinaryIO:
        """Open the output of the session's command."""
        return io.BufferedWriter(_Output(self._parent), _BYTES_PER_MESSAGE)

    def notice(self, text: str) -> None:
        self._parent.tell(self._without_paths(text))

    def found(self, finding: Finding) -> None:
        # The finding heads its record in the rejects file, which the user reads too.
        file, reason = map(self._without_paths, (finding.file, finding.reason))
        super().found(replace(finding, file=file, reason=reason))

    def progress(self, stage: str, share_done: float) -> None:
        """Show the start of each stage, and then at most a line for each tenth of it."""
        tenths, now = min(int(share_done * 10), 9), time.monotonic()
        if stage != self._stage:
            self._parent.tell(Progress(f"{stage} ..."))
        elif tenths > self._tenths and now - self._progress_time > _PROGRESS_SECONDS:
            self._parent.tell(Progress(f"{stage}: {min(share_done, 0.99):.0%}"))
        else:
            return
        self._stage, self._tenths, self._progress_time = stage, tenths, now

    def committing(self) -> None:
        """Pass the point after which the job is not stopped, so that its user learns the truth."""
        account = self.home.accounts.with_id(self.user.account or "")
        if account is None or account.role < Role.CATALOGER:
            raise AccountError("you are no longer a cataloger")
        if revocation_of(self._caller, account):
            raise AccountError("the password or key that you logged in with no longer holds")
        self._parent.commit()
        self._parent.tell(Committing())

    def _without_paths(self, text: str) -> str:
        for folder in self._folders:
            for spelling in (folder.resolve(), folder):
                text = text.replace(f"{spelling}/", "")
        return text[:_LONGEST_LINE]


class _Output(io.RawIOBase):
    def __init__(self, parent: Parent) -> None:
        self._parent = parent

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer", /) -> int:
        part = bytes(memoryview(data)[:_BYTES_PER_MESSAGE])
        self._parent.tell(part)
        return len(part)
