"""Where a command's results go: tables on standard output, and files that are whole or absent."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import click

from sessions.layout import Block, Table, lay_out

UNWRAPPED = 1_000_000
_ROWS_PER_TABLE = 5000


def output_width() -> int:
    """Return the terminal's width less one column, or for a pipe more than any line needs."""
    return shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else UNWRAPPED


def print_blocks(*blocks: Block, err: bool = False) -> None:
    """Print lines and tables, made safe for a terminal."""
    if lines := lay_out(blocks, output_width()):
        click.echo("\n".join(lines), err=err)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[str]], form: str) -> int:
    """Print rows as a table or, if the form is `csv`, as that. Return how many there were."""
    from store.formats.cells import csv_line

    count, remaining = 0, iter(rows)
    if form == "csv" and columns:
        sys.stdout.write(csv_line(name.lower() for name in columns) + "\n")
    while some := list(islice(remaining, _ROWS_PER_TABLE)):
        if form == "csv":
            sys.stdout.writelines(csv_line(row) + "\n" for row in some)
        else:
            print_blocks(Table(some, () if count else columns))
        count += len(some)
    return count


def conclude(summary: str, is_dry_run: bool) -> None:
    """End a command's report, on standard error."""
    lines = summary, "This was a dry run: nothing is changed." if is_dry_run else ""
    print_blocks(*filter(None, lines), err=True)


@contextmanager
def progress_bar(*, is_wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Show a progress bar on a terminal. The block gets a function to call with the share done."""
    if is_wanted and sys.stderr.isatty():
        from tms.progress.bars import ProgressBars  # slow to import

        with ProgressBars() as bars:
            yield lambda share: bars.progress("Reading", share)
    else:
        yield lambda share: None


@contextmanager
def output_file(path: Path | None, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Open standard output, or a file that replaces any old one only when it is complete.

    A file of a home, of an ISIS data base or of the command's input is refused.
    """
    if path is None or path == Path("-"):
        yield sys.stdout.buffer
    elif path.exists() and not path.is_file():  # such as a pipe; a folder fails by its own name
        with path.open("wb") as file:
            yield file
    else:
        from logs.private import sync
        from tms.shell.overwriting import check_output

        check_output(path)
        path = path.resolve()
        draft = path.with_name(f".{path.name[:200]}.{os.getpid()}")
        try:
            draft.touch(path.stat().st_mode & mode if path.exists() else mode)
            with draft.open("wb") as file:
                yield file
            sync(draft)
            draft.replace(path)
            sync(path.parent)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from error
        finally:
            draft.unlink(missing_ok=True)
