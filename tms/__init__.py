"""The supervisor. What this module exports is the whole interface for programs.

A program is a module with a docstring, which is its help, and a function::

    async def main(session: Session, arguments: str) -> None

The names are imported on first use, so that a batch command does not pay for asyncio.

Each part imports only from those below it in this list.

cli/          the `tms` command
server        every port in one process, until a signal stops it
supervisor/   logging in, the SPECIFY PROGRAM loop, and its commands
network/      the HTTP port, SRU and Z39.50
pages/        what the HTTP port shows a browser
transfer/     SFTP and scp, and what a browser's uploads share with them
staff/        load, export, user and logs, which the shell and sessions share
patrons/      what FIND and SCREEN have in common
inquiry/      what the programs that scan have in common
interface/    what a program is given in a session
services/     what all the callers of one process share
logins/       those who are logged in
scheduling/   worker threads and processes, and whose turn it is
shell/        what a command is given in the shell
backup/       making and restoring backups
home/         the folder that holds everything, and its settings
lab/          classes, exercises, judgements and attempts
accounts/     users, their credentials and their files
progress/     progress bars, and a load's findings
messages      the supervisor's messages
errors        what can go wrong
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from logs.characters import text_width
    from sessions.attention import Attention
    from sessions.fullscreen.display import Resize
    from sessions.fullscreen.frames import Frame, boxed, crop, fit, rule, side_by_side
    from sessions.fullscreen.lines import Line
    from sessions.input.keys import Click, Wheel
    from sessions.layout import (
        Block,
        Clickable,
        Paragraph,
        Strong,
        Table,
        clip,
        lay_out,
        pointing_at,
        with_style,
    )
    from sessions.styles import Style, Styled
    from sessions.terminal import Pause
    from store.catalog import Catalog, CatalogInfo, Entry
    from store.describing.description import Description
    from store.errors import StoreError
    from store.record import Field, Record
    from tms.accounts.users import Role
    from tms.cli.main import shell_command
    from tms.errors import CannotShowFrames, FileError, ProgramFailed
    from tms.home.folder import Home
    from tms.inquiry.base import Inquiry
    from tms.inquiry.batch import inquire
    from tms.inquiry.dialogue import InquiryDialogue
    from tms.interface.catalogs import CatalogChosen, OpenCatalog, catalog_table, read_together
    from tms.interface.commands import BASE, QUIT, Command, Commands
    from tms.interface.cues import Cue
    from tms.interface.desk import DeskSession
    from tms.interface.drafts import Draft
    from tms.interface.editing import decide, fix_field, settle
    from tms.interface.files import Files
    from tms.interface.fullscreen import FullScreen
    from tms.interface.history import history_table
    from tms.interface.options import Mistyped, Syntax
    from tms.interface.requests import Request
    from tms.interface.saving import save_list, send_list
    from tms.interface.session import Session
    from tms.interface.undoing import catalog_to_undo, undo_change
    from tms.interface.worksheet import Wording, Worksheet
    from tms.patrons.current import (
        EVERY_CATALOG,
        CurrentSearch,
        catalogs_named,
        reopened,
        set_results,
    )
    from tms.patrons.display import (
        DELETED_HIT,
        Listing,
        card_lines,
        hit_facts,
        hit_lines,
        list_heading,
        marc_table,
        marked,
        title_for_heading,
    )
    from tms.patrons.following import (
        Followed,
        follow_search,
        followed_searches,
        news_of,
        unfollow_searches,
    )
    from tms.patrons.kept import KeptList
    from tms.patrons.saved import change_saved, read_saved
    from tms.patrons.taking import (
        LIST_FORMATS,
        ListForm,
        citations,
        print_cards,
        save_hits,
    )
    from tms.shell.options import (
        code_argument,
        dry_run_option,
        format_option,
        output_option,
        rows_format_option,
        term_list_options,
    )
    from tms.shell.output import (
        conclude,
        output_file,
        output_width,
        print_blocks,
        print_rows,
        progress_bar,
    )
    from tms.shell.sources import each_record, read_text
    from tms.supervisor.changing import change_list, means_change
    from tms.supervisor.reading import EVERYDAY_PROGRAMS
    from tms.supervisor.while_searching import obey_utility, utility_named

__all__ = [
    "BASE",
    "DELETED_HIT",
    "EVERYDAY_PROGRAMS",
    "EVERY_CATALOG",
    "LIST_FORMATS",
    "QUIT",
    "Attention",
    "Block",
    "CannotShowFrames",
    "Catalog",
    "CatalogChosen",
    "CatalogInfo",
    "Click",
    "Clickable",
    "Command",
    "Commands",
    "Cue",
    "CurrentSearch",
    "Description",
    "DeskSession",
    "Draft",
    "Entry",
    "Field",
    "FileError",
    "Files",
    "Followed",
    "Frame",
    "FullScreen",
    "Home",
    "Inquiry",
    "InquiryDialogue",
    "KeptList",
    "Line",
    "ListForm",
    "Listing",
    "Mistyped",
    "OpenCatalog",
    "Paragraph",
    "Pause",
    "ProgramFailed",
    "Record",
    "Request",
    "Resize",
    "Role",
    "Session",
    "StoreError",
    "Strong",
    "Style",
    "Styled",
    "Syntax",
    "Table",
    "Wheel",
    "Wording",
    "Worksheet",
    "boxed",
    "card_lines",
    "catalog_table",
    "catalog_to_undo",
    "catalogs_named",
    "change_list",
    "change_saved",
    "citations",
    "clip",
    "code_argument",
    "conclude",
    "crop",
    "decide",
    "dry_run_option",
    "each_record",
    "fit",
    "fix_field",
    "follow_search",
    "followed_searches",
    "format_option",
    "history_table",
    "hit_facts",
    "hit_lines",
    "inquire",
    "lay_out",
    "list_heading",
    "marc_table",
    "marked",
    "means_change",
    "news_of",
    "obey_utility",
    "output_file",
    "output_option",
    "output_width",
    "pointing_at",
    "print_blocks",
    "print_cards",
    "print_rows",
    "progress_bar",
    "read_saved",
    "read_text",
    "read_together",
    "reopened",
    "rows_format_option",
    "rule",
    "save_hits",
    "save_list",
    "send_list",
    "set_results",
    "settle",
    "shell_command",
    "side_by_side",
    "term_list_options",
    "text_width",
    "title_for_heading",
    "undo_change",
    "unfollow_searches",
    "utility_named",
    "with_style",
]

_EXPORTS = {
    "logs.characters": ("text_width",),
    "sessions.attention": ("Attention",),
    "sessions.fullscreen.display": ("Resize",),
    "sessions.fullscreen.frames": ("Frame", "boxed", "crop", "fit", "rule", "side_by_side"),
    "sessions.fullscreen.lines": ("Line",),
    "sessions.input.keys": ("Click", "Wheel"),
    "sessions.layout": (
        *("Block", "Clickable", "Paragraph", "Strong", "Table"),
        *("clip", "lay_out", "pointing_at", "with_style"),
    ),
    "sessions.styles": ("Style", "Styled"),
    "store.catalog": ("Catalog", "CatalogInfo", "Entry"),
    "store.describing.description": ("Description",),
    "store.errors": ("StoreError",),
    "store.record": ("Field", "Record"),
    "tms.accounts.users": ("Role",),
    "tms.cli.main": ("shell_command",),
    "tms.shell.options": (
        *("code_argument", "dry_run_option", "format_option", "output_option"),
        *("rows_format_option", "term_list_options"),
    ),
    "tms.shell.output": (
        *("conclude", "output_file", "output_width"),
        *("print_blocks", "print_rows", "progress_bar"),
    ),
    "tms.shell.sources": ("each_record", "read_text"),
    "tms.errors": ("CannotShowFrames", "FileError", "ProgramFailed"),
    "tms.home.folder": ("Home",),
    "tms.inquiry.base": ("Inquiry",),
    "tms.inquiry.batch": ("inquire",),
    "tms.inquiry.dialogue": ("InquiryDialogue",),
    "tms.interface.catalogs": ("CatalogChosen", "OpenCatalog", "catalog_table", "read_together"),
    "tms.interface.commands": ("BASE", "QUIT", "Command", "Commands"),
    "tms.interface.cues": ("Cue",),
    "sessions.terminal": ("Pause",),
    "tms.interface.desk": ("DeskSession",),
    "tms.interface.drafts": ("Draft",),
    "tms.interface.editing": ("decide", "fix_field", "settle"),
    "tms.interface.files": ("Files",),
    "tms.interface.fullscreen": ("FullScreen",),
    "tms.interface.history": ("history_table",),
    "tms.interface.options": ("Mistyped", "Syntax"),
    "tms.interface.requests": ("Request",),
    "tms.interface.saving": ("save_list", "send_list"),
    "tms.interface.session": ("Session",),
    "tms.interface.undoing": ("catalog_to_undo", "undo_change"),
    "tms.interface.worksheet": ("Wording", "Worksheet"),
    "tms.patrons.current": (
        "EVERY_CATALOG",
        "CurrentSearch",
        "catalogs_named",
        "reopened",
        "set_results",
    ),
    "tms.patrons.display": (
        *("DELETED_HIT", "Listing", "card_lines", "hit_facts", "hit_lines", "list_heading"),
        "marked",
        *("marc_table", "marked", "title_for_heading"),
    ),
    "tms.patrons.following": (
        *("Followed", "follow_search", "followed_searches", "news_of", "unfollow_searches"),
    ),
    "tms.patrons.kept": ("KeptList",),
    "tms.patrons.saved": ("change_saved", "read_saved"),
    "tms.patrons.taking": (
        *("LIST_FORMATS", "ListForm", "citations"),
        *("print_cards", "save_hits"),
    ),
    "tms.supervisor.changing": ("change_list", "means_change"),
    "tms.supervisor.reading": ("EVERYDAY_PROGRAMS",),
    "tms.supervisor.while_searching": ("obey_utility", "utility_named"),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'tms' has no attribute {name!r}")
