"""`tms change`, and the same work as a session's child process does it."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from store.errors import counted
from store.loading.report import Observer
from tms.home.folder import Home
from tms.shell.options import code_argument, dry_run_option
from tms.shell.output import conclude, print_blocks, progress_bar
from tms.shell.sources import read_bytes
from tms.staff.report import Report, print_report

if TYPE_CHECKING:
    from store.amending.lines.base import Line
    from store.catalog import Catalog, CatalogInfo
    from store.changing.selection import Selection
    from store.changing.tally import Tally
    from store.editing.revising import Reviser
    from store.storage.moments import Moment
    from tms.staff.errands import Errand

_LARGEST_FILE = 16 * 1024 * 1024
_RECORDS_SHOWN, _LINES_OF_EACH = 3, 7


@click.command()
@code_argument
@click.argument("lines", metavar="LINE...", nargs=-1, required=True)
@click.option(
    "--find", "words", metavar="WORDS", multiple=True, help="The records with these words."
)
@click.option(
    "--if",
    "conditions",
    metavar="CONDITION",
    multiple=True,
    help="Those that meet a condition of the Retriever's.",
)
@click.option(
    "--numbers",
    "files",
    type=click.Path(path_type=Path, allow_dash=True),
    metavar="FILE",
    multiple=True,
    help="Those whose barcodes, ISBNs or #numbers are in a file; - is standard input.",
)
@dry_run_option
@click.pass_obj
def change(
    home: Home,
    code: str,
    lines: tuple[str, ...],
    words: tuple[str, ...],
    conditions: tuple[str, ...],
    files: tuple[Path, ...],
    dry_run: bool,
) -> int:
    """Apply lines of EDIT's worksheet to many records, all or nothing.

    \b
        tms change DEMO --find 'dreams by freud' 'subject Psychoanalysis'
        tms change DEMO --if 'SCAN(TAG=250)' '250 -' --dry-run
        tms change DEMO --numbers scanned.txt 'location Cellar'

    --dry-run prints every field that would change.
    """
    from store.changing import numbers, selection  # slow to import
    from store.parallel.memory import tune_for_batches
    from tms.progress.bars import ProgressBars

    tune_for_batches()
    if len(words + conditions + files) != 1:
        raise click.UsageError("Say which records, with one of --find, --if and --numbers.")
    if not all(text.strip() for text in words + conditions):
        raise click.UsageError("The search is empty.")
    typed = tuple(map(_decoded, lines))
    parsed = lines_in(typed)
    data = read_bytes(files[0], _LARGEST_FILE) if files else b""

    def chosen(catalog: "Catalog", observer: Observer) -> "Selection":
        if words:
            return selection.with_words(catalog, _decoded(words[0]))
        if conditions:
            report = partial(observer.progress, "Reading")
            return selection.meeting(catalog, _decoded(conditions[0]), report)
        name = "the input" if files[0] == Path("-") else str(files[0])
        return numbers.named_in(catalog, name, data, observer.notice)

    if dry_run:
        with home.reading(code) as catalog:
            with ProgressBars() as bars:
                meant = chosen(catalog, bars)
            tally = _print_diff(catalog, meant, parsed)
        upsets = _upsets(home, catalog.info, meant, typed)
        remarks = [*meant.remarks, *tally.remarks(), *upsets, tally.summary(is_done=False)]
        conclude("\n".join(remarks), dry_run)
    else:
        with ProgressBars() as bars, home.revising(code, "", observer=bars) as reviser:
            meant = chosen(reviser.catalog, bars)
            tally = _store(reviser, meant, typed, bars)
        print_report(Report([*meant.remarks, *tally.remarks()], tally.summary(is_done=True)))
        if tally.changed:
            conclude(f"`tms undo {code.upper()} {reviser.id}` takes it back.", dry_run)
    return 1 if tally.left or meant.is_incomplete else 0


def _decoded(argument: str) -> str:
    return argument.encode(errors="replace").decode()


def lines_in(typed: Sequence[str]) -> "list[Line]":
    """Return lines that can be obeyed without a question. Raises `Refusal`."""
    from store.changing.bulk import complete_line  # slow to import

    return [complete_line(line) for line in typed]


def _print_diff(catalog: "Catalog", selection: "Selection", lines: "list[Line]") -> "Tally":
    from store.changing.bulk import BulkChange
    from store.changing.diff import diff_of

    bulk = BulkChange(catalog, selection, lines)
    with progress_bar(is_wanted=not sys.stdout.isatty()) as report:
        for changed in bulk.changes(report):
            print_blocks(*diff_of(changed))
    return bulk.tally


def _store(
    reviser: "Reviser",
    selection: "Selection",
    typed: Sequence[str],
    observer: Observer,
    seen_at: "Moment | None" = None,
) -> "Tally":
    from store.changing.bulk import BulkChange

    bulk = BulkChange(reviser.catalog, selection, lines_in(typed), seen_at)
    bulk.store(reviser, partial(observer.progress, "Changing"))
    reviser.summary = f"change {counted(bulk.tally.changed, 'record')}: {'; '.join(typed)}"
    return bulk.tally


def _upsets(
    home: Home,
    info: "CatalogInfo",
    selection: "Selection",
    typed: Sequence[str],
    seen_at: "Moment | None" = None,
) -> list[str]:
    from store.editing.revising import upsets_of

    job = partial(_store, selection=selection, typed=typed, observer=Observer(), seen_at=seen_at)
    return upsets_of(home.library, info.code, job, info.identity)


class ChangeOrder(NamedTuple):
    """A session's CHANGE."""

    info: "CatalogInfo"
    selection: "Selection"
    typed: Sequence[str]
    seen_at: "Moment"
    """The state of the catalogue from which the sample is taken."""


def sample(errand: "Errand", order: ChangeOrder) -> Report:
    """Return what would change. Its summary is the question to ask, unless nothing would."""
    from store.changing.bulk import BulkChange
    from store.changing.diff import diff_of

    info, selection, typed, seen_at = order
    shown: list[str] = []
    with errand.home.library.reading(info.code, info.identity, is_public=False) as catalog:
        bulk = BulkChange(catalog, selection, lines_in(typed), seen_at)
        for changed in bulk.changes(partial(errand.progress, "Comparing")):
            if bulk.tally.changed <= _RECORDS_SHOWN:
                diff = diff_of(changed, is_brief=True)
                shown += diff[:_LINES_OF_EACH] + (["  ..."] if diff[_LINES_OF_EACH:] else [])
    tally = bulk.tally
    if tally.changed > _RECORDS_SHOWN:
        shown.append(f"... and {tally.changed - _RECORDS_SHOWN} more.")
    upsets = _upsets(errand.home, info, selection, typed, seen_at)
    remarks = [*shown, *selection.remarks, *tally.remarks(), *upsets, tally.summary(is_done=False)]
    question = f"Change {counted(tally.changed, 'record')}? Type YES or NO."
    return Report(remarks, question if tally.changed else "")


def carry_out(errand: "Errand", order: ChangeOrder, keep: bool) -> Report:
    from store.editing.revising import revising

    info, user = order.info, errand.user
    with revising(
        errand.home.library,
        info.code,
        user.name,
        "",
        identity=info.identity,
        keep=keep,
        observer=errand,
        account=user.account or "",
    ) as reviser:
        tally = _store(reviser, order.selection, order.typed, errand, order.seen_at)
    undo = [f"EDIT UNDO takes back this change, number {reviser.id}."] if tally.changed else []
    return Report([*tally.remarks(), *undo], tally.summary(is_done=True))
