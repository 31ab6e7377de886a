"""`tms user`: accounts. A running server follows these changes within a second."""

import sys
from pathlib import Path

import click

from sessions.layout import Table
from store.formats.texts import decode_text
from tms.accounts.database import Account
from tms.accounts.users import Role
from tms.errors import AccountError
from tms.home.folder import Home
from tms.shell.output import print_blocks

ADDED = "{name} added, as {role}."
NEW_PASSWORD = "{name} has a new password."
CHANGED = "{name} changed."
REMOVED = "{name} removed."
NOTHING_TO_SET = "Give --role, --key, --clear-keys, --desk, --no-desk, --card or --no-card."

_EXTRA_ARGUMENT = "Give only the name. A password is asked for, or read with --password-stdin."
_ROLES = click.Choice([role.label for role in Role if role], case_sensitive=False)
_MOST_PIPED_BYTES = 64 * 1024

_password_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from the first line of input."
)
_key_option = click.option(
    "--key",
    "key_files",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A file of SSH public keys. May be given again.",
)
_desk_option = click.option(
    "--desk/--no-desk", default=None, help="Let a reader use DESK, or no longer."
)
_card_option = click.option("--card", help="Tie it to this borrower's card, for LOANS.")


class _AccountCommand(click.Command):
    """Does not repeat an argument too many, as click would. It is probably the password."""

    allow_extra_args = True

    def invoke(self, ctx: click.Context) -> object:
        if ctx.args:
            raise click.UsageError(_EXTRA_ARGUMENT, ctx)
        return super().invoke(ctx)


@click.group()
def user() -> None:
    """Add, list, change and remove accounts."""


@user.command(cls=_AccountCommand)
@click.argument("name")
@click.option("--role", type=_ROLES, default="reader", show_default=True, help="What it may do.")
@_password_option
@_key_option
@_desk_option
@_card_option
@click.pass_obj
def add(
    home: Home,
    name: str,
    role: str,
    password_stdin: bool,
    key_files: list[Path],
    desk: bool | None,
    card: str | None,
) -> None:
    """Make an account. Without a key or --password-stdin, a password is asked for."""
    from tms.staff.desk_rights import DeskRights

    home.accounts.check_free(name)
    keys, rights = _keys(key_files), DeskRights.checked(home, Role[role.upper()], desk, card)
    password = _new_password(password_stdin) if password_stdin or not keys else None
    home.create()
    home.accounts.add(name, Role[role.upper()], password, keys)
    click.echo(ADDED.format(name=name, role=role) + rights.give(home, home.accounts.require(name)))


@user.command("list")
@click.pass_obj
def list_accounts(home: Home) -> None:
    """List the accounts."""
    if accounts := home.accounts.all():
        print_blocks(accounts_table(accounts))
    else:
        click.echo("There are no accounts; make one with tms user add.", err=True)


def accounts_table(accounts: list[Account]) -> Table:
    rows = [
        (
            account.name,
            account.role.label + (", desk" if account.has_desk else ""),
            "yes" if account.password else "no",
            str(len(account.fingerprints)),
        )
        for account in accounts
    ]
    return Table(rows, heading=("NAME", "ROLE", "PASSWORD", "KEYS"))


@user.command(cls=_AccountCommand)
@click.argument("name")
@_password_option
@click.pass_obj
def passwd(home: Home, name: str, password_stdin: bool) -> None:
    """Set an account's password, and end its sessions."""
    account = home.accounts.require(name)
    home.accounts.set_password(account.id, _new_password(password_stdin))
    click.echo(NEW_PASSWORD.format(name=account.name))


@user.command("set", cls=_AccountCommand)
@click.argument("name")
@click.option("--role", type=_ROLES, help="What it may do from now on.")
@_key_option
@click.option("--clear-keys", is_flag=True, help="Remove the keys that it has now.")
@_desk_option
@_card_option
@click.option("--no-card", is_flag=True, help="Untie it from its card.")
@click.pass_obj
def change(
    home: Home,
    name: str,
    role: str | None,
    key_files: list[Path],
    clear_keys: bool,
    desk: bool | None,
    card: str | None,
    no_card: bool,
) -> None:
    """Change an account's role, keys or card, or give it the desk."""
    from tms.staff.desk_rights import DeskRights

    if not (role or key_files or clear_keys or card or no_card) and desk is None:
        raise click.UsageError(NOTHING_TO_SET)
    account, keys = home.accounts.require(name), _keys(key_files)
    new_role = Role[role.upper()] if role else account.role
    rights = DeskRights.checked(home, new_role, desk, card, no_card)
    home.accounts.change(account.id, new_role, keys, keep_keys=not clear_keys)
    click.echo(CHANGED.format(name=account.name) + rights.give(home, account))


@user.command()
@click.argument("name")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first, even at a terminal.")
@click.pass_obj
def remove(home: Home, name: str, yes: bool) -> None:
    """Delete an account with its files, and end its sessions."""
    account = home.accounts.require(name)
    if not yes and sys.stdin.isatty():
        click.confirm(f"Delete {account.name} and their files?", abort=True, err=True)
    home.accounts.remove(account.id)
    click.echo(REMOVED.format(name=account.name))


def _keys(paths: list[Path]) -> dict[str, str]:
    if not paths:
        return {}
    from tms.accounts.keys import read_keys

    return {fingerprint: key for path in paths for fingerprint, key in read_keys(path).items()}


def _new_password(from_stdin: bool) -> str:
    """Ask for a new password, and return its hash."""
    from tms.accounts.passwords import hash_password

    if sys.stdin.isatty():
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    elif from_stdin:
        try:
            password = decode_text(sys.stdin.buffer.read(_MOST_PIPED_BYTES)).partition("\n")[0]
        except UnicodeError:
            raise AccountError("the password is not in UTF-8") from None
    else:
        raise AccountError("there is no terminal to ask for a password on; use --password-stdin")
    return hash_password(password)
