"""`tms load` and `tms delete`."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from store.errors import StoreError, counted, first_few
from store.formats.names import INPUT_NAMES
from store.loading.report import Outcome, Summary
from tms.home.folder import Home
from tms.progress.findings import FindingsReport
from tms.shell.options import code_argument, dry_run_option
from tms.staff.disagreements import disagreement_lines
from tms.staff.report import Report, print_report

if TYPE_CHECKING:
    from store.loading.options import Options

_UNDO = "`tms undo {code} {change}`"


@click.command()
@code_argument
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@click.option("--title", help="The catalogue's title [default: its code].")
@click.option("--replace", is_flag=True, help="Discard the records that the catalogue has now.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(INPUT_NAMES, case_sensitive=False),
    help="The files' format [default: told from their content].",
)
@click.option("--encoding", help="Such as utf-8, marc-8 or cp1251 [default: told from the bytes].")
@click.option(
    "--mapping",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="What a list's columns hold, or a crosswalk from an ISIS data base's fields to MARC 21"
    " [default: told from their names].",
)
@click.option(
    "--rejects",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="Where to keep what cannot be read [default: in the home's rejects folder].",
)
@click.option(
    "--prefer-file",
    is_flag=True,
    help="Where the file and a cataloger have changed the same field, take the file's.",
)
@click.option(
    "--trust-numbers",
    is_flag=True,
    help="Replace the record that has the same 001, however different it is.",
)
@dry_run_option
@click.pass_obj
def load(
    home: Home, /, code: str, files: tuple[Path, ...], rejects: Path | None, **given: Any
) -> int:
    """Create or update a catalogue from MARC records, references or a CDS/ISIS data base.

    CODE is 2 to 8 letters or digits. A FILE may be compressed, an archive or a folder, and - is
    standard input. A record replaces its own earlier version, or deletes it if its leader says so.
    What catalogers have changed stays. A load that fails changes nothing, and `tms undo`
    takes back one that has succeeded.
    """
    from store.folder import checked_code
    from store.loading.options import Options
    from tms.progress.bars import ProgressBars
    from tms.shell.overwriting import check_output

    code, options = checked_code(code), Options(**given, user=home.shell_user)
    if rejects:
        check_output(rejects, appends=True)
    rejects = rejects or home.rejects_folder / rejects_name(code)
    bars = ProgressBars(None if options.dry_run else rejects)
    return print_report(load_catalog(home, code, files, options, bars, _UNDO))


def rejects_name(code: str) -> str:
    return f"{code}-{time.strftime('%Y%m%d-%H%M%S')}.txt"


def load_catalog(
    home: Home,
    code: str,
    files: Sequence[Path],
    options: "Options",
    observer: FindingsReport,
    undo: str,
) -> Report:
    """Load the files, and report on it.

    `undo` is the command that takes a load back, with places for `code` and `change`.
    """
    from store.managing.load import load as load_files
    from store.parallel.memory import tune_for_batches

    tune_for_batches()
    definitions = home.index_definitions()
    home.create()
    with observer:
        summary = load_files(home.library, code, files, definitions, options, observer)
    findings = summary.findings
    in_part = findings[Outcome.IN_PART]
    counts = [
        f"{summary.added} added",
        f"{summary.replaced} replaced"
        + (f" ({counted(in_part, 'row')} in part)" if in_part else ""),
        f"{summary.deleted} deleted",
    ]
    counts.append(f"{findings[Outcome.REJECTED]} rejected")
    counts += [
        f"{findings[outcome]} {outcome.value}"
        for outcome in (Outcome.REPAIRED, Outcome.ALTERED)
        if findings[outcome]
    ]
    if summary.unchanged:
        counts.append(f"{summary.unchanged} unchanged")
    remarks = list(disagreement_lines(summary.disagreements, options.prefer_file))
    if home.ledger.exists() and (summary.added or summary.replaced) and not options.dry_run:
        remarks += _on_cards(home)
    if options.replace or (summary.change and summary.size != summary.added):
        remarks += _losses(code, summary, options.dry_run, undo)
    outcome = _outcome(code, summary.size, ", ".join(counts), options.dry_run)
    return Report(remarks, outcome, summary.has_losses)


def _on_cards(home: Home) -> list[str]:
    from store.circulation.clashes import clashing_cards

    with suppress(StoreError):  # the load has said if the loans cannot be read
        if cards := clashing_cards(home.library, home.ledger):
            return [
                f"A borrower's card is also a barcode, and DESK takes it for the card:"
                f" {first_few(cards)}. Give the copy another barcode, or see `tms desk new-card`."
            ]
    return []


@click.command()
@code_argument
@click.argument("names", nargs=-1, required=True, metavar="ID...")
@click.option(
    "--number", "by_number", is_flag=True, help="The IDs are the records' numbers in TMS."
)
@dry_run_option
@click.pass_obj
def delete(home: Home, code: str, names: tuple[str, ...], by_number: bool, dry_run: bool) -> int:
    """Delete records by their 001, or by (003)001."""
    from store.managing import upkeep
    from tms.progress.bars import ProgressBars

    wanted = list(dict.fromkeys(names))
    with ProgressBars() as bars:
        summary = upkeep.delete(
            home.library,
            code,
            wanted,
            bars,
            by_number=by_number,
            dry_run=dry_run,
            user=home.shell_user,
        )
    code = code.upper()
    outcome = _outcome(code, summary.size, f"{summary.deleted} deleted", dry_run)
    remarks = _losses(code, summary, dry_run, _UNDO)
    return print_report(Report(remarks, outcome, has_findings=summary.deleted < len(wanted)))


def _losses(code: str, summary: Summary, dry_run: bool, undo: str) -> list[str]:
    """Name the catalogers' corrections that are gone, and say how to get everything back."""
    from store.describing.description import Description

    verb = "would lose" if dry_run else "has lost"
    lines = [
        f"Record {number} ({record.control('001').strip() or 'no 001'},"
        f" {Description(record).title}) {verb} the corrections that {change.user} made on"
        f" {change.local_time}."
        for number, record, change in summary.corrections
    ]
    if summary.change and not dry_run:
        lines.append(f"{undo.format(code=code, change=summary.change)} takes this back.")
    return lines


def _outcome(code: str, size: int, counts: str, dry_run: bool) -> str:
    verb, ending = ("would have", " Nothing was changed.") if dry_run else ("has", "")
    return f"{code} {verb} {counted(size, 'record')}: {counts}.{ending}"
