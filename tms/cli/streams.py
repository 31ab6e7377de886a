"""Standard output and error, made so that a reader who leaves changes no command's outcome."""

import io
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# A summary is shorter than this, so its command ends with its own status. A listing is not.
_MOST_UNREAD_BYTES = 64 * 1024


class _Results(io.FileIO):
    """Discards what nobody reads, and ends a command that goes on writing it."""

    _unread = 0
    _has_raised = False  # once is enough, or Python would complain again as it exits

    def write(self, data: "ReadableBuffer", /) -> int:
        size = memoryview(data).nbytes
        try:
            return size if self._has_raised else super().write(data)
        except BrokenPipeError:  # the reader, such as `head`, has all that it wants
            self._unread += size
            if self._unread <= _MOST_UNREAD_BYTES:
                return size
            self._has_raised = True
            sys.exit(0)
        except OSError:
            self._has_raised = True
            raise


class _Messages(io.FileIO):
    """A message that cannot be delivered must not stop the work that it tells of."""

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data)
        except OSError:
            return memoryview(data).nbytes


def prepare_streams() -> None:
    sys.stdout = _reopened(sys.stdout, _Results)
    sys.stderr = _reopened(sys.stderr, _Messages)


def _reopened(stream: TextIO, kind: type[io.FileIO]) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    return io.TextIOWrapper(
        io.BufferedWriter(kind(stream.fileno(), "w", closefd=False)),
        stream.encoding,
        errors="replace",
        line_buffering=stream.line_buffering or stream.write_through,
    )
