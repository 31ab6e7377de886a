"""`tms export`."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from store.errors import BadRecord
from store.formats.names import OUTPUT_NAMES, format_asked
from store.loading.report import Observer
from store.record import Record
from tms.errors import SetupError
from tms.home.folder import Home
from tms.progress.findings import FindingsReport
from tms.shell.options import code_argument, format_option, output_option
from tms.shell.output import output_file
from tms.staff.report import Report, print_report

if TYPE_CHECKING:
    from pyroaring import BitMap

    from store.isis.exporting import Exporter

_FOR_ISIS = ("isis", "isis-iso")
_RECORDS_PER_NOTE = 1000


@click.command()
@code_argument
@format_option(
    *OUTPUT_NAMES,
    *_FOR_ISIS,
    help="By default the output file's ending says; with none, it is marc.",
)
@output_option()
@click.option("--encoding", help="For the ISIS formats [default: the data base's own, or UTF-8].")
@click.pass_obj
def export(
    home: Home, code: str, form: str | None, output: Path | None, encoding: str | None
) -> int:
    """Write all of a catalogue's records, in the order of their numbers.

    For the format isis, FILE is the name of the data base, to which its files' endings are added.
    No data base of that name may be there.
    """
    form = form or format_meant_by(output)
    if form in ("marc", "isis-iso") and not output and sys.stdout.isatty():
        raise click.UsageError("ISO 2709 is not text; send it to a file with -o FILE.")
    target = output or sys.stdout.buffer
    return print_report(export_catalog(home, code, form, target, encoding, FindingsReport()))


def format_meant_by(file: Path | str | None) -> str:
    return format_asked(file, (*OUTPUT_NAMES, "isis"))


def export_catalog(
    home: Home,
    code: str,
    form: str,
    output: Path | BinaryIO,
    encoding: str | None,
    observer: Observer,
    chosen: "BitMap | None" = None,
) -> Report:
    """Write the records, or some `chosen` ones in a format not for ISIS, and report how many."""
    from store.formats.writing import OUTPUT_FORMATS

    if form in _FOR_ISIS:
        return _export_to_isis(home, code, form, output, encoding, observer)
    if encoding:
        raise click.UsageError("--encoding is for the ISIS formats; the others are in UTF-8.")

    def leave_out(number: int, error: BadRecord) -> None:
        observer.notice(f"tms: record {number} left out: {error}")

    with home.reading(code, records_only=True) as catalog, _opened(output) as file:
        numbers = catalog.everything() if chosen is None else chosen
        size = len(numbers)
        records = _counted(catalog.records(numbers), size, observer)
        count = OUTPUT_FORMATS[form].write(records, file, leave_out)
    return Report([f"{count} of {size} records written."], has_findings=count < size)


def _opened(output: Path | BinaryIO) -> AbstractContextManager[BinaryIO]:
    return output_file(output) if isinstance(output, Path) else nullcontext(output)


def _counted(
    records: Iterable[tuple[int, Record]], size: int, observer: Observer
) -> Iterator[tuple[int, Record]]:
    for done, record in enumerate(records):
        if done % _RECORDS_PER_NOTE == 0:
            observer.progress("Writing", done / size)
        yield record


def _export_to_isis(
    home: Home,
    code: str,
    form: str,
    output: Path | BinaryIO,
    encoding: str | None,
    observer: Observer,
) -> Report:
    from store.isis.exporting import Exporter

    def note_loss(number: int, loss: str) -> None:
        losses.append(number)
        observer.notice(f"tms: record {number} {loss}")

    losses: list[int] = []
    remarks = []
    with home.reading(code, records_only=True) as catalog:
        exporter = Exporter(catalog, encoding, note_loss)
        if form == "isis-iso":
            with _opened(output) as file:
                exporter.write_exchange_file(file)
            if catalog.info.size and catalog.everything().max() != exporter.written:
                remarks.append("An exchange file has no MFNs: ISIS will close up their gaps.")
        elif isinstance(output, Path):
            _write_data_base(exporter, _master_path(output, code))
        else:
            raise click.UsageError("A data base is several files; name it with -o.")
    written = f"{exporter.written} of {catalog.info.size} records written"
    remarks.append(f"{written}, in {exporter.encoding.upper()}.")
    return Report(remarks, has_findings=bool(losses))


def _master_path(output: Path, code: str) -> Path:
    output = output / code.lower() if output.is_dir() else output
    return output.with_name(master_name(output.name))


def master_name(name: str) -> str:
    """Return the name of the master file of a data base, which may be named with its ending."""
    return f"{name[:-4] if name.lower().endswith('.mst') else name}.mst"


def _write_data_base(exporter: "Exporter", master: Path) -> None:
    from tempfile import TemporaryDirectory

    from logs.private import sync
    from tms.shell.overwriting import check_output

    check_output(master)
    master.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=master.parent, prefix=".") as draft:
        exporter.write_data_base(Path(draft), master.stem)
        targets = {path: master.with_name(path.name) for path in Path(draft).iterdir()}
        for target in targets.values():
            check_output(target)
            if target.exists():  # the user has not named this one
                raise SetupError(f"{target} is there already; give the data base another name")
        for path, target in targets.items():
            sync(path)
            path.replace(target)
    sync(master.parent)
