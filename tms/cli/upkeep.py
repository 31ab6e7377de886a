"""`tms check`, `tms reindex`, `tms backup` and `tms restore`."""

from contextlib import suppress
from pathlib import Path

import click

from logs.characters import plain
from store.auditing.kinds import FAULT_KINDS
from store.errors import StoreError, counted, first_few
from tms.home.folder import Home
from tms.shell.options import code_argument, output_option


@click.command()
@code_argument
@click.option("--records", is_flag=True, help="Report what needs mending in the records instead.")
@click.option(
    "--kind",
    "kinds",
    type=click.Choice(list(FAULT_KINDS), case_sensitive=False),
    multiple=True,
    help="List the records with this kind of fault, as tms change --numbers takes them.",
)
@output_option(help="Write the records that need mending, in the format that its ending says.")
@click.pass_obj
def check(home: Home, code: str, records: bool, kinds: tuple[str, ...], output: Path | None) -> int:
    """Verify a catalogue's file, its records, that its indexes agree with them, and the loans."""
    if records or kinds:
        from tms.cli.auditing import check_records

        return check_records(home, code, kinds, output)
    if output:
        raise click.UsageError("-o goes with --records or --kind.")
    from store.managing.checking import check as find_faults
    from tms.progress.bars import ProgressBars

    home.furnish_for(code)
    with ProgressBars() as bars:
        faults = list(find_faults(home.library, code, bars))
    for fault in faults:
        click.echo(plain(f"{code.upper()}: {fault}."))
    if not faults:
        click.echo(f"{code.upper()} is sound: {counted(home.library.info(code).size, 'record')}.")
    of_the_desk = _check_the_desk(home) if home.ledger.exists() else []
    return 1 if faults or of_the_desk else 0


def _check_the_desk(home: Home) -> list[str]:
    from store.circulation.clashes import clashing_cards
    from store.following.step import follow_all
    from store.lending import all_borrowers, open_loans
    from store.lending.checking import ledger_faults

    if not (faults := ledger_faults(home.ledger)):
        follow_all(home.library, home.ledger)
        borrowers, loans = all_borrowers(home.ledger), open_loans(home.ledger)
        cards = clashing_cards(home.library, home.ledger)
        faults += [f"Card {card} is also a barcode: see tms desk new-card" for card in cards]
        faults += [
            f"{item.work.title} ({item.barcode or 'no barcode'}) is on loan, and no longer in"
            f" catalogue {item.work.catalog}"
            for item in (loan.item for loan in loans)
            if item.is_gone
        ]
        if not faults:
            sizes = f"{counted(len(borrowers), 'borrower')}, {counted(len(loans), 'open loan')}"
            click.echo(f"The desk's file is sound: {sizes}.")
    for fault in faults:
        click.echo(plain(f"{fault}."))
    return faults


@click.command()
@code_argument
@click.pass_obj
def reindex(home: Home, code: str) -> None:
    """Build a catalogue's indexes anew, as they are now defined."""
    from store.managing.upkeep import reindex as rebuild
    from tms.progress.bars import ProgressBars

    with ProgressBars() as bars:
        size = rebuild(home.library, code, home.index_definitions(), bars)
    click.echo(f"{code.upper()} has {counted(size, 'record')}, indexed anew.")


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.option("--force", is_flag=True, help="Replace an earlier backup even by a worse one.")
@click.pass_obj
def backup(home: Home, folder: Path, force: bool) -> int:
    """Copy the whole home, even while it is in use, and verify the copy. It is itself a home.

    DIR must be new, empty, or an earlier backup. That is kept if the new copy is damaged, or lacks
    a catalogue, the accounts, the loans or the settings that it has.
    """
    from tms.backup import back_up
    from tms.shell.overwriting import check_output

    check_output(folder)
    count, problems = back_up(home, folder, force=force)
    for problem in problems:
        click.echo(f"tms: {plain(problem)}", err=True)
    click.echo(plain(f"{counted(count, 'file')} copied to {folder}."))
    return 1 if problems else 0


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.pass_obj
def restore(home: Home, folder: Path, codes: tuple[str, ...]) -> None:
    """Verify the backup in DIR and put it back: all of it, or only the catalogues named.

    Stop the server first. Files that are replaced are kept in the home's folder `replaced`, and
    those that the backup lacks are left alone.
    """
    from tms.backup import restore as put_back

    lent = None if codes else _open_loans(home)
    restored = put_back(home, folder, codes)
    parts = list(restored.codes)
    if restored.other_files:
        parts.append(f"{restored.other_files} other file{'s' if restored.other_files > 1 else ''}")
    click.echo(plain(f"Restored from {folder}: {', '.join(parts)}."))
    if restored.kept_in:
        click.echo(plain(f"What was replaced is kept in {restored.kept_in}."))
    if not codes and (others := sorted(set(home.library.codes()) - set(restored.codes))):
        click.echo(f"Not in the backup, and left alone: {', '.join(others)}.")
    if home.ledger.exists():
        from store.following.step import follow_all, take_notices

        follow_all(home.library, home.ledger)
        for notice in [*take_notices(home.ledger), *_loans_set_back(lent, _open_loans(home))]:
            click.echo(plain(notice))


def _open_loans(home: Home) -> dict[object, str] | None:
    """Return a name for each loan's copy, unless the desk's file is lost or damaged."""
    from store.lending import open_loans

    with suppress(StoreError):
        return (
            {
                (item.id, borrower.id, lent): f"{item.work.title} ({item.barcode or 'no barcode'})"
                for item, borrower, lent, *_ in open_loans(home.ledger)
            }
            if home.ledger.exists()
            else None
        )
    return None


def _loans_set_back(before: dict[object, str] | None, after: dict[object, str] | None) -> list[str]:
    if before is None or after is None:
        return []
    differences = {
        "Lent since the backup, and now without a loan": (before, after),
        "Returned since the backup, and now on loan again": (after, before),
    }
    return [
        f"{heading} ({len(names):,}): {first_few(names)}."
        for heading, (own, others) in differences.items()
        if (names := [name for loan, name in own.items() if loan not in others])
    ]
